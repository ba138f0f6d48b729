"""Dates whose day and month a spreadsheet swapped.

A spreadsheet that expects the month first takes 07/02/2032 for 2 July, and leaves 23/01/2032 as
text. So the sign is a column of both kinds, in which no date cell has a day above 12. Such a column
may also be right, and the dates that cannot have been swapped show which is likelier.
"""

import datetime
import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import mean, median

from presymp.core.notes import Note, note, warning
from presymp.core.text import Quoted, Rows, Text
from presymp.tabular.dates import clock_of, day_and_month, is_year_first, parse_date
from presymp.tabular.table import Table

Dates = dict[int, datetime.date]
"""By the row's place."""

_BY_CHANCE = 12 / 30.4
"""That a date which is right has a day of 12 or less."""
_SCATTER = 3
"""Days. Nearer than this to where it is expected, a date is no likelier for being nearer still."""
_LIKELIER, _FAR_LIKELIER = 1.0, 1.5
"""Log odds: for a whole column, and for one date."""


@dataclass(frozen=True)
class _Column:
    name: str
    suspects: Dates
    """The date cells that a swap would change."""
    sure: Dates
    typed: list[tuple[int, int]]
    """The first two numbers of each date that is text."""
    unswappable: int
    """The number of date cells with a day above 12."""

    @classmethod
    def read(cls, table: Table, name: str, order: str | None) -> "_Column":
        suspects, sure, typed, unswappable = {}, {}, [], 0
        for place, row in enumerate(table.rows):
            text, date = row.text(name), None
            with suppress(ValueError):
                date = parse_date(text, order)
            if two := day_and_month(text):
                typed.append(two)
            is_cell = is_year_first(text)  # as a workbook's date cells are written
            if date and is_cell and date.month != date.day <= 12:
                suspects[place] = date
            elif date:
                sure[place] = date
                unswappable += is_cell and date.day > 12
        if unswappable and not typed:  # a column of real dates
            return cls(name, {}, sure | suspects, typed, unswappable)
        return cls(name, suspects, sure, typed, unswappable)


def unswapped(table: Table, names: Sequence[str], order: str | None, told: str | None) -> Table:
    """`told` is the user's own word on it: swapped, or right."""
    if told == "right":
        return table
    columns = [_Column.read(table, name, order) for name in names]
    any_swapped = False
    # A column with no text shows no sign itself, so it follows those that do.
    for column in sorted(columns, key=lambda column: not column.typed):
        if not column.suspects or not (told or column.typed or any_swapped):
            continue
        swap, doubtful = (True, False) if told else _judge(column, columns)
        if swap or doubtful:
            table = table.warned(_note(table, column, swap, bool(told)))
        if swap:
            texts = {table.rows[at].text(column.name): date for at, date in column.suspects.items()}
            meant = {text: f"{_swap(date)}{clock_of(text)}" for text, date in texts.items()}
            table, any_swapped = table.with_cells([column.name], meant), True
    return table


def _judge(column: _Column, columns: Sequence[_Column]) -> tuple[bool, bool]:
    """Whether to swap its suspects, and if not, whether that is in doubt."""
    by_row = _odds_by_row(column, columns)
    if column.unswappable:
        # Someone may have retyped a few. With the sign spoilt, only the rows' own dates can tell.
        few_retyped = column.unswappable < len(column.suspects) / 4
        odds = list(by_row.values()) or [0.0]
        return mean(odds) > _FAR_LIKELIER, few_retyped or max(odds) > _FAR_LIKELIER
    total = sum((_odds_by_table(column, columns) | by_row).values())
    # Text that reads either way would not have been left as text.
    if column.typed and all(max(two) > 12 for two in column.typed):
        total -= len(column.suspects) * math.log(_BY_CHANCE)
    return total > _LIKELIER, bool(column.typed)


def _swap(date: datetime.date) -> datetime.date:
    return date.replace(month=date.day, day=date.month)


def _log_odds(date: datetime.date, expected: Sequence[float]) -> float:
    """For the swap, if a date's chance falls as one over its distance from an expected day.

    `expected` is in order.
    """

    def distance(day: int) -> float:
        at = bisect_left(expected, day)
        return _SCATTER + min(abs(day - near) for near in expected[max(at - 1, 0) : at + 1])

    return math.log(distance(date.toordinal()) / distance(_swap(date).toordinal()))


def _odds_by_row(column: _Column, columns: Sequence[_Column]) -> dict[int, float]:
    """A date is expected at the usual lag from each sure date in its row."""
    lags: list[tuple[Mapping[int, datetime.date], float]] = []
    for other in columns:
        own = [
            (column.sure[at] - date).days for at, date in other.sure.items() if at in column.sure
        ]
        if own and other is not column:
            lags.append((other.sure, median(own)))
    odds = {}
    for at, date in column.suspects.items():
        if expected := sorted(sure[at].toordinal() + lag for sure, lag in lags if at in sure):
            odds[at] = _log_odds(date, expected)
    return odds


def _odds_by_table(column: _Column, columns: Sequence[_Column]) -> dict[int, float]:
    """A date is expected near a sure one of its column or, for want of those, of any."""
    sure = column.sure.values() or [date for other in columns for date in other.sure.values()]
    days = sorted({date.toordinal() for date in sure})
    return {at: _log_odds(date, days) for at, date in column.suspects.items()} if days else {}


def _note(table: Table, column: _Column, swap: bool, told: bool) -> Note:
    rows = Rows(table.rows[place].number for place in column.suspects)
    saved = next(iter(column.suspects.values()))
    example = Text("{saved} is read as {meant}", saved=Quoted(str(saved)), meant=str(_swap(saved)))
    if told:
        found = note(
            "dates_swapped",
            "day and month are swapped in {rows}: {example}.",
            rows=rows,
            example=example,
        )
    elif swap:
        found = warning(
            "dates_swapped",
            "a spreadsheet seems to have swapped day and month in {rows}, so {example}. Confirm "
            "it with `date_cells='swapped'`, or keep them with `date_cells='right'`.",
            rows=rows,
            example=example,
        )
    else:
        found = warning(
            "dates_may_be_swapped",
            "mixes text with date cells whose day and month a spreadsheet may have swapped: "
            "{rows}. They are read as saved, as in {saved}. Confirm it with "
            "`date_cells='right'`, or swap them with `date_cells='swapped'`.",
            rows=rows,
            saved=str(saved),
        )
    return table.locate(found, column.name)
