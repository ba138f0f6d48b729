"""Monitoring and quarantine as tables for people."""

from presymp.core.results import Quantity
from presymp.decisions.monitoring import TARGETS
from presymp.decisions.quarantine import DAY_0, Quarantine
from presymp.views.decisions import days_shown, source_name
from presymp.views.render import ValueAndInterval, View, number, quantity_cell
from presymp.views.simulations import incubation_line

ONSETS, PREVENTED, ESCAPED = (
    "onset_after_day_{}_pct",
    "release_day_{}_prevented_pct",
    "release_day_{}_escaped_pct",
)
UNTESTED = "release_day_{}_prevented_without_test_pct"
_TOO_SMALL = 0.005
"""A percentage below this would be rounded to 0.00."""
_NEARLY_OVER = 0.5
"""Percentage points. With less than this still to come, the table ends with the week."""


def quarantine(result: Quarantine, every_day: bool = True) -> list[View]:
    facts, quantities = result.facts, result.of(result.models[0])
    watch = View(
        f"How long to watch contacts: {source_name(facts.source)}",
        ["To see onset in", "Days from exposure"],
        [
            [
                f"{target}% of those who fall ill",
                quantity_cell(quantities[f"monitoring_days_for_{target}"], 1),
            ]
            for target in TARGETS
        ],
        [DAY_0],
    )
    notes = [incubation_line(facts.source.period), _intervals(result)]
    notes += [caveat for caveat in facts.caveats if caveat != DAY_0]
    return [watch, _by_day(result, every_day), View("", notes=notes)]


def last_day_of_note(result: Quarantine) -> int:
    """The end of the week in which onsets and transmission are nearly over."""
    facts, quantities = result.facts, result.of(result.models[0])
    most, begun = facts.max_days, max(facts.start, facts.test_day or 0)

    def value(pattern: str, day: int) -> float:
        quantity = quantities.get(pattern.format(day))
        return (quantity and quantity.value) or 0

    for day in range(7, most, 7):
        to_come = max(value(ONSETS, day), value(PREVENTED, most) - value(PREVENTED, day))
        if day > begun and to_come < _NEARLY_OVER:
            return day
    return most


def _by_day(result: Quarantine, every_day: bool) -> View:
    facts, quantities = result.facts, result.of(result.models[0])
    headers = {
        ONSETS: "Fall ill later %",
        PREVENTED: "Prevented %",
        UNTESTED: "Without the test %",
        ESCAPED: "Escapes %",
    }
    columns = [pattern for pattern in headers if pattern.format(1) in quantities]
    last = facts.max_days
    if not every_day:
        last = last_day_of_note(result)
    days = set(days_shown(1, last, every_day))
    title, notes = "Onsets by day", []
    if PREVENTED in columns:
        title = f"Release on each day, from a quarantine that begins on day {facts.start:g}"
        notes = [
            "Prevented: of an infected contact's transmission, the part that falls in quarantine.",
            "Escapes: the part that comes after release, if anyone who is ill by then stays in.",
        ]
    if UNTESTED in columns:
        days.add(max(facts.test_day or 0, 1))
    rows = [
        [
            str(day),
            *(_cell(quantities[each.format(day)], each in (ONSETS, ESCAPED)) for each in columns),
        ]
        for day in sorted(days)
    ]
    return View(title, ["Day", *(headers[each] for each in columns)], rows, notes, text_columns=0)


def _cell(quantity: Quantity, is_tail: bool) -> str:
    """A small tail keeps a further digit, and is never rounded to nothing."""
    if not is_tail:
        return quantity_cell(quantity)

    def text(value: float | None) -> str:
        if value is not None and value < _TOO_SMALL:
            return "<0.01"
        return number(value, 2 if (value or 0) < 10 else 1)

    value, lower, upper = map(text, (quantity.value, quantity.lower, quantity.upper))
    if quantity.lower is None or (quantity.upper is not None and quantity.upper < _TOO_SMALL):
        return value
    return ValueAndInterval(value, lower, upper)


def _intervals(result: Quarantine) -> str:
    quantities, parts = result.of(result.models[0]), []
    if quantities["monitoring_days_for_95"].lower is not None:
        parts.append("Onsets are averaged over the draws of the incubation period.")
    if meaning := result.facts.source.uncertainty:
        parts.append(f"Intervals: 95%, from {meaning}.")
    elif parts:
        parts.append("Intervals: 95%, from those draws alone.")
    return " ".join(parts) or "This source has no intervals."
