"""Isolation and tracing as tables for people."""

from collections.abc import Mapping

from presymp.core.results import Quantity
from presymp.decisions.control import HIGHEST_R, TARGETS, Control, ControlFacts
from presymp.estimators.summary import BOUND_STATISTICS
from presymp.views.decisions import days_shown, in_days, source_lines, source_name
from presymp.views.render import ValueAndInterval, View, number, quantity_cell
from presymp.views.simulations import share_bounds

_OVER = f"over {HIGHEST_R}"
_SHORTEST_LOOKBACK = 7


def control(result: Control, every_day: bool = True) -> list[View]:
    facts, quantities = result.facts, result.of(result.models[0])
    views = []
    if share := quantities.get("presymptomatic_pct"):
        allowed = share_bounds(quantities[name].value for name in BOUND_STATISTICS)
        views.append(View(f"Per cent before symptoms: {quantity_cell(share)}. Bounds: {allowed}."))
    reached = "neither measure reaches them"
    if facts.traced is not None:
        reached = "they are never found, though they can be traced"
    people = (
        f"{100 * facts.never_symptomatic:g}% of infections never have symptoms "
        f"(--never-symptomatic), and {reached}."
    )
    notes = [*source_lines(facts.source), people, *facts.caveats]
    return [
        *views,
        _isolation(result, every_day),
        *_reproduction(result, every_day),
        _tracing(result, every_day),
        View("", notes=notes),
    ]


def _r_text(value: float | None) -> str:
    """Of a known timing, so that an empty R is an infinite one."""
    return _OVER if value is None or value > HIGHEST_R else number(value)


def _r_cell(r: Quantity, result: Control) -> str:
    if not result.timing.tost.known:
        return "-"
    value, lower, upper = map(_r_text, (r.value, r.lower, r.upper))
    if r.lower is None or value == lower == _OVER:
        return value
    return ValueAndInterval(value, lower, upper)


def _isolation(result: Control, every_day: bool) -> View:
    facts, quantities = result.facts, result.of(result.models[0])
    columns, notes = {"isolation": "Largest R controlled"}, []
    if facts.traced is not None:
        columns["tracing"] = f"With {100 * facts.traced:g}% traced"
        notes.append(_how_tracing_works(facts))
    rows = [
        [
            str(day),
            quantity_cell(quantities[f"isolation_day_{day}_prevented_pct"]),
            *(_r_cell(quantities[f"{kind}_day_{day}_max_r"], result) for kind in columns),
        ]
        for day in days_shown(0, facts.max_days, every_day)
    ]
    title = (
        f"Isolation after symptom onset, at {100 * facts.adherence:g}% adherence: "
        f"{source_name(facts.source)}"
    )
    return View(
        title, ["Days after onset", "Transmission prevented %", *columns.values()], rows, notes
    )


def _how_tracing_works(facts: ControlFacts) -> str:
    reach, stop = "without limit", "at the moment when"
    if facts.look_back is not None:
        reach = f"to {in_days(facts.look_back)} before onset"
    if facts.tracing_delay:
        stop = f"{in_days(facts.tracing_delay)} after"
    return (
        f"Tracing starts only from cases who are found, and reaches back {reach} (--look-back). "
        f"Traced contacts stop transmitting {stop} the case is isolated (--tracing-delay)."
    )


def _reproduction(result: Control, every_day: bool) -> list[View]:
    facts, quantities = result.facts, result.of(result.models[0])
    if not (own := quantities.get("reproduction_number")):
        return []
    columns = {"isolation": "Isolation alone"}
    if facts.traced is not None:
        columns["tracing"] = f"With {100 * facts.traced:g}% traced"
    headers = ["Days after onset"]
    for heading in columns.values():
        headers += [heading, "Chance of R < 1, %"]
    rows = []
    for day in days_shown(0, facts.max_days, every_day):
        rows.append([str(day)])
        for name in (f"{kind}_day_{day}_r" for kind in columns):
            chance = quantities[f"{name}_below_1_pct"].value
            rows[-1] += [quantity_cell(quantities[name]), number(chance, 0)]
    state = "without isolation" if result.timing.without_isolation else "now"
    title = f"R under each programme. This outbreak's R {state} is {quantity_cell(own)}"
    return [View(title, headers, rows)]


def _last_lookback(quantities: Mapping[str, Quantity], most: int) -> int:
    """Where looking further back gains next to nothing."""
    missed = [quantities[f"lookback_{day}_missed_pct"].value or 0 for day in range(1, most + 1)]
    return max(sum(each > missed[-1] + 0.05 for each in missed) + 1, min(most, _SHORTEST_LOOKBACK))


def _tracing(result: Control, every_day: bool) -> View:
    quantities, last = result.of(result.models[0]), result.facts.max_days
    if not every_day:
        last = _last_lookback(quantities, last)
    scopes = {"": "of all transmission"}
    if "lookback_1_missed_of_symptomatic_pct" in quantities:
        scopes["_of_symptomatic"] = "from symptomatic cases"
    rows = [
        [str(day)] + [quantity_cell(quantities[f"lookback_{day}_missed{s}_pct"]) for s in scopes]
        for day in days_shown(1, last, every_day)
    ]
    notes = []
    for suffix, scope in scopes.items():
        for target in TARGETS:
            days = quantities[f"lookback_days_for_{target}{suffix}"]
            if days.value is not None:
                answer = f"look back {quantity_cell(days, 1)} days"
            elif quantities["lookback_1_missed_pct"].value is not None:
                answer = "impossible, for lack of symptoms"
            else:
                answer = "unknown, because the inputs are in conflict"
            notes.append(f"To reach {target}% {scope}: {answer}.")
    headers = ["Days before onset", *(f"Missed % {scope}" for scope in scopes.values())]
    return View("Tracing contacts back from symptom onset", headers, rows, notes)
