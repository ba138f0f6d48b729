"""Dates that stand for whole weeks, as in a list that was kept by epidemiological week."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from presymp.tabular.dates import Calendar, parse_date
from presymp.tabular.table import Table

_FEWEST_MATCHES = 4
"""Onsets on the same weekday as the commonest date, but in other weeks. Four of them happen by
chance about once in 2,400 lists."""
_NEARLY_ALL = 0.9
"""A few dates may be mistyped."""


def weekly_columns(
    table: Table, calendar: Calendar, onset: str, columns: Sequence[str]
) -> frozenset[str]:
    """Those whose dates nearly all fall on one weekday, if those of the onsets do too.

    The onsets decide, because exposures can truly all be on a Sunday.
    """
    onsets = _days(table, calendar, onset) if calendar.dates else []
    if not onsets:
        return frozenset()
    commonest = Counter(onsets).most_common(1)[0][0]

    def is_weekly(days: Sequence[int]) -> bool:
        return sum((day - commonest) % 7 == 0 for day in days) >= _NEARLY_ALL * len(days) > 0

    matches = sum((day - commonest) % 7 == 0 for day in onsets if day != commonest)
    if matches < _FEWEST_MATCHES or not is_weekly(onsets):
        return frozenset()
    return frozenset(column for column in columns if is_weekly(_days(table, calendar, column)))


def _days(table: Table, calendar: Calendar, column: str) -> list[int]:
    """A cell that cannot be read is left for the fit to name."""
    days = []
    for row in (*table.rows, *table.dropped):
        with suppress(ValueError):
            if date := parse_date(row.text(column), calendar.order):
                days.append(date.toordinal())
    return days
