"""What the rows of a line list say, one by one."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, warning
from presymp.core.text import Rows, Term
from presymp.inference.cases import constants
from presymp.inference.cases.data.columns import columns_for, day_column
from presymp.inference.events import Events, Window
from presymp.tabular.cells import word_of
from presymp.tabular.table import Row, Table

NO_WINDOW = Window(math.nan, math.nan)
_NEVER_ISOLATED = re.compile(r"no|(never|not)(isolated)?|noisolation")


class Case(NamedTuple):
    row: Row
    exposure: Window
    onset: Window
    isolation: float = math.nan
    """The day of isolation. It is infinite if the case was never isolated."""
    report: float = math.nan

    @property
    def onset_day(self) -> int:
        """The day of onset, or the middle day if the onset is a window."""
        return sum(self.onset.days) // 2

    @property
    def exposed_after_onset(self) -> bool:
        return self.exposure.start >= self.onset.end

    @property
    def exposed_from(self) -> float:
        """The first day on which the case can have been infected, as far as its window says."""
        return self.exposure.start if self.exposure.start < self.onset.end else -math.inf


def read_rows(events: Events, mapping: Mapping[str, str], notes: list[Note]) -> list[Case]:
    """One case for each row, even if it has no onset."""
    table = events.table
    cases = table.each_row(
        lambda row: Case(row, events.window(row, 0, any_order=True), events.window(row, 1))
    )
    _refuse_many_impossible(cases, events)
    windows = in_order([case.exposure for case in cases], table, notes)
    isolations = _days_after_onset(events, "isolation", cases, mapping, notes)
    reports = _days_after_onset(events, "report", cases, mapping, notes)
    return [
        Case(case.row, window, case.onset, isolation, report)
        for case, window, isolation, report in zip(cases, windows, isolations, reports, strict=True)
    ]


def _refuse_many_impossible(cases: Sequence[Case], events: Events) -> None:
    problems = []
    for case in cases:
        if case.exposure.end <= case.exposure.start:
            message = "is before the start of its window. Correct one."
            problems.append(case.row.problem(events.column(0, 1), message))
        elif case.exposed_after_onset:
            message = "exposure starts after onset. Correct one."
            problems.append(case.row.problem(events.column(0, 0), message))
    windows = sum(not math.isnan(case.exposure.start) for case in cases)
    if len(problems) > constants.MOST_IMPOSSIBLE_WINDOWS * windows:
        raise InputError(*problems, warnings=events.table.warnings)


def in_order(windows: Sequence[Window], table: Table, notes: list[Note]) -> list[Window]:
    """A window that ends before it starts becomes no window."""
    rows = [row for row, w in zip(table.rows, windows, strict=True) if w.end <= w.start]
    if rows:
        reversed_ends = warning(
            "reversed_windows",
            "left out the windows that end before they start: {rows}. Check their dates.",
            rows=Rows(row.number for row in rows),
        )
        notes.append(table.locate(reversed_ends))
    return [NO_WINDOW if window.end <= window.start else window for window in windows]


def _says_only_never(table: Table) -> str:
    """The one column of isolation, if it has no days because nobody was isolated."""
    names = columns_for(table, "isolation")
    words = {word_of(row.text(name)) for name in names for row in table.rows} - {""}
    return (
        names[0] if len(names) == 1 and words and all(map(_NEVER_ISOLATED.fullmatch, words)) else ""
    )


def _days_after_onset(
    events: Events,
    meaning: str,
    cases: Sequence[Case],
    mapping: Mapping[str, str],
    notes: list[Note],
) -> list[float]:
    """Each case's day of isolation, or of report."""
    table, nothing = events.table, [math.nan] * len(cases)
    if meaning == "isolation" and (name := _says_only_never(table)):
        return [math.inf if row.text(name) else math.nan for row in table.rows]
    if not (column := day_column(table, meaning, events.calendar, mapping, notes)):
        return nothing
    lags = np.array(column.days) - [case.onset.start for case in cases]
    if np.isnan(lags).all():
        return nothing
    if np.nanmedian(lags) < constants.EARLIEST_USUAL_LAG[meaning]:
        too_early = warning(
            "day_column_not_used",
            "not used, as most of its days are too early to be days of {event}.",
            event=Term(meaning),
        )
        notes.append(table.locate(too_early, column.name))
        return nothing
    if meaning == "report":
        return column.days
    return [
        math.inf if _NEVER_ISOLATED.fullmatch(word_of(row.text(column.name))) else day
        for row, day in zip(table.rows, column.days, strict=True)
    ]
