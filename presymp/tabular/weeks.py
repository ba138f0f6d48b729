"""Dates that stand for whole weeks, as in a list that was kept by epidemiological week."""

from collections.abc import Sequence
from contextlib import suppress

from presymp.tabular.dates import Calendar, parse_date
from presymp.tabular.table import Table

_FEWEST_DATES, _FEWEST_CELLS = 5, 10
"""Five different dates share a weekday by chance once in 2,400. In a list of ten cases or more,
two different dates will do, because cases do not all fall ill on exactly the same days."""


def weekly_columns(
    table: Table, calendar: Calendar, onset: str, columns: Sequence[str]
) -> frozenset[str]:
    """Those whose dates all fall on the same weekday as every date in the column of onsets.

    The onsets decide, because exposures can truly all be on a Sunday.
    """
    onsets = _days(table, calendar, onset) if calendar.dates else []
    different = len(set(onsets))
    are_many = different >= _FEWEST_DATES or (different > 1 and len(onsets) >= _FEWEST_CELLS)
    if not are_many or len(weekday := {day % 7 for day in onsets}) > 1:
        return frozenset()
    return frozenset(
        column
        for column in columns
        if {day % 7 for day in _days(table, calendar, column)} == weekday
    )


def _days(table: Table, calendar: Calendar, column: str) -> list[int]:
    """A cell that cannot be read is left for the fit to name."""
    days = []
    for row in (*table.rows, *table.dropped):
        with suppress(ValueError):
            if date := parse_date(row.text(column), calendar.order):
                days.append(date.toordinal())
    return days
