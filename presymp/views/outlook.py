"""The brief's fourth answer, and its table of programmes, in plain words."""

from presymp.core.results import Quantity
from presymp.decisions.baseline import Isolation
from presymp.decisions.brief import Brief
from presymp.decisions.control import HIGHEST_R
from presymp.decisions.outlook import Change, Order, Outcome, Outlook, Plan
from presymp.decisions.tracing import Programme
from presymp.inference.cases.verdict import chance_in_words
from presymp.views.decisions import day_in_words, in_days
from presymp.views.render import View, number

_R = "R, the number of people whom each case infects,"
_INSTRUCTIONS = {
    Order.KEEP_PRESENT: "Keep the present measures in place.",
    Order.KEEP_ISOLATING: "Keep isolating cases, trace their contacts, and prepare other measures.",
    Order.FIND_OUT_R: "Find out how fast it spreads before you rely on them alone.",
    Order.ADD_TO_PRESENT: "Add to the present isolation, which beats the proposed programme.",
    Order.RUN: "Run the programme that is proposed below.",
    Order.RUN_AND_PREPARE: "Run the programme that is proposed below, and prepare other measures.",
    Order.RUN_AND_ADD: "Add other measures now to the programme that is proposed below.",
}


def instruction(outlook: Outlook) -> str:
    return f"{outlook.prospect.capitalize()}. {_INSTRUCTIONS[outlook.order]}"


def present_r(brief: Brief) -> str:
    """A sentence on R, which a list can give even if it gives no timing. Empty if it has none."""
    numbers = brief.source.timing.reproduction
    return "" if numbers is None else f"{_now(brief, Outcome.of(numbers))}."


def _now(brief: Brief, present: Outcome | None) -> str:
    if not present:
        return f"{_R} is not known here"
    period = brief.sample.reproduction_period if brief.sample else None
    when = f" from {' to '.join(map(day_in_words, period))}" if period else ""
    return f"{_R} averaged {_r(present.number)}{when}"


def detail(brief: Brief) -> str:
    outlook = brief.outlook
    present, proposed, now = outlook.present, outlook.proposed, _now(brief, outlook.present)
    if present and not outlook.chances_hold:
        return (
            "Recent cases may be missing from the list, so the outbreak may be spreading faster "
            f"than it seems. On the list as it stands, {now}."
        )
    if present and outlook.is_under_control:
        return f"{now}. {_chance(present, 'is already')}, and an outbreak then dies out."
    if not proposed:
        return (
            f"{now}. Cases are already being isolated, and the records cannot show how much a "
            "stronger programme would add."
        )
    if proposed.outcome:
        chance = _chance(proposed.outcome, "falls", "the proposed programme")
        return f"{now}. {chance}{_best_change(outlook)}."
    free = " with nobody isolated" if outlook.isolation is Isolation.REMOVED and not present else ""
    return (
        f"{now}. The proposed programme, below, stops an outbreak whose R{free} is up to "
        f"{_r(proposed.largest_r)}{_best_change(outlook)}."
    )


def condition(outlook: Outlook) -> str:
    """What the answer depends on, if anything."""
    if outlook.is_under_control:
        return "This holds only if no recent cases are missing from the list."
    if outlook.isolation is Isolation.NOT_RECORDED:
        return "This holds only if the cases in the data were not yet being isolated."
    return ""


def summary(outlook: Outlook) -> str:
    known = f", with R at {number(outlook.present.number.value, 1)}" if outlook.present else ""
    return f"{outlook.prospect.capitalize()}{known}"


def _r(r: Quantity) -> str:
    """An empty value is an infinite one."""
    value, lower, upper = (
        f"over {HIGHEST_R}" if each is None or each > HIGHEST_R else number(each, 1)
        for each in (r.value, r.lower, r.upper)
    )
    return value if r.lower is None or r.lower > HIGHEST_R else f"{value} ({lower} to {upper})"


def _chance(outcome: Outcome, verb: str, under: str = "") -> str:
    if outcome.chance is None:
        return f"The proposed programme would make it about {_r(outcome.number)}"
    under = f" under {under}" if under else ""
    return f"The chance that R {verb} below 1{under} is {chance_in_words(outcome.chance)}"


def _best_change(outlook: Outlook) -> str:
    if not outlook.best_change:
        return ""
    return f", and it would help most to {_change(*outlook.best_change)}"


def _change(change: Change, plan: Plan) -> str:
    delay, found, traced, look_back, tracing_delay = map(float, plan.programme)
    return {
        Change.FIND_MORE: f"find and isolate {_percent(found)} of cases",
        Change.ISOLATE_SOONER: f"isolate cases {_after(delay, 'their symptoms begin')}",
        Change.TRACE_MORE: f"quarantine {_percent(traced)} of contacts",
        Change.LOOK_FURTHER_BACK: f"trace from {in_days(look_back)} before symptoms",
        Change.TRACE_SOONER: f"quarantine contacts {_after(tracing_delay, 'the case is isolated')}",
    }[change]


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _after(days: float, event: str) -> str:
    if not days:
        return f"as soon as {event}"
    return f"{f'{24 * days:.3g} hours' if days < 1 else in_days(days)} after {event}"


def _described(programme: Programme) -> str:
    delay, found, traced, look_back, tracing_delay = map(float, programme)
    isolation = f"isolate {_percent(found)} of cases {_after(delay, 'their symptoms begin')}"
    if not traced:
        return f"{isolation}, with no tracing"
    start = f"{in_days(look_back)} before symptoms" if look_back else "the start of symptoms"
    return (
        f"{isolation}. Trace from {start}, and quarantine {_percent(traced)} of contacts "
        f"{_after(tracing_delay, 'the case is isolated')}, until their watch ends"
    )


def _present(brief: Brief) -> str:
    if not (recorded := brief.sample and brief.sample.isolation):
        return "Now: the list does not record any isolation"
    cases = "the recent cases"
    if not recorded.is_full:
        cases += f" with a record (only {recorded.isolation_known_pct:.0f}% have one)"
    if (days := recorded.median_days_to_isolation) is None:
        return f"Now: none of {cases} is isolated"
    when = f"{in_days(abs(days))} {'after' if days > 0 else 'before'} their symptoms begin"
    if not days:
        when = "on the day when their symptoms begin"
    return f"Now: {recorded.isolated_pct:.0f}% of {cases} are isolated, typically {when}"


def programmes(brief: Brief) -> View | None:
    """The present programme beside the proposed one. None if there is nothing to compare."""
    outlook, plans = brief.outlook, {}
    if outlook.proposed:
        plans[f"Proposed: {_described(outlook.proposed.programme)}"] = outlook.proposed
    if outlook.best_change:
        plans[f"Better: the same, but {_change(*outlook.best_change)}"] = outlook.best_change[1]
    title = "Isolation and tracing"
    if not outlook.present:
        rows = [[f"{words}.", _r(plan.largest_r)] for words, plan in plans.items()]
        return View(title, ["Programme", "Largest R that it stops"], rows) if rows else None
    outcomes = {
        "With nobody isolated": outlook.without_isolation,
        _present(brief): outlook.present,
        **{words: plan.outcome for words, plan in plans.items()},
    }
    rows = []
    for words, each in outcomes.items():
        if each:
            chance = each.chance if outlook.chances_hold else None
            in_words = "not known" if chance is None else chance_in_words(chance)
            rows.append([f"{words}.", _r(each.number), in_words])
    if not outlook.chances_hold:
        title += " (each R may be too low)"
    return View(title, ["Programme", "R", "Chance of R below 1"], rows)
