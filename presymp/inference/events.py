"""When a row's events happened: on a day, within a window of days, or between two moments."""

import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from presymp.core import limits
from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note, warning
from presymp.core.places import grouped
from presymp.core.text import Option, Quoted, Rows, Term, Text
from presymp.inference.doubts import copied_onset_cautions, non_case_cautions
from presymp.inference.settings import Truncation
from presymp.tabular.cells import is_unknown, key_of, word_of
from presymp.tabular.dates import Calendar, calendar_of
from presymp.tabular.table import Row, Table
from presymp.tabular.weeks import weekly_columns

_SLOW = 45
"""Days. Delays that are usually longer than this can run to years."""
_TAIL = 4
"""A long tail may reach this many times its 90th percentile."""
_AN_ID = re.compile(r"(case|patient|person|subject|participant|pair|infectee)(id|no|number)?|u?id")
MOMENTS = ("EL", "ER", "SL", "SR")
"""The layout of EpiEstim and coarseDataTools: the ends of the first event, and of the second."""
ONSETS = ("infector_onset", "infectee_onset")
ONSET_ALIASES = {
    f"{who}_onset{date}": name
    for name, people in zip(
        ONSETS, (("infector", "primary", "index"), ("infectee", "secondary")), strict=True
    )
    for who in people
    for date in ("", "_date")
}


def with_windows(*names: str) -> tuple[str, ...]:
    return tuple(name + end for name in names for end in ("", "_start", "_end"))


class Window(NamedTuple):
    """Between two moments, so that day 4 runs from 4 to 5. An end that is not known is NaN."""

    start: float
    end: float

    @property
    def known(self) -> bool:
        return not math.isnan(self.start + self.end)

    @property
    def says_anything(self) -> bool:
        return not (math.isnan(self.start) and math.isnan(self.end))

    @property
    def days(self) -> tuple[int, int]:
        """The first and last whole day that it touches."""
        return math.floor(self.start), max(math.ceil(self.end) - 1, math.floor(self.start))


@dataclass(frozen=True)
class Events:
    """The two events of each row of a table."""

    table: Table
    calendar: Calendar
    names: tuple[str, str]
    moments: bool
    columns: tuple[str, ...]
    """Those that are read, if the table has them."""

    @classmethod
    def of(
        cls, table: Table, names: tuple[str, str], date_order: str | None, more: Sequence[str] = ()
    ) -> "Events":
        """`more` names the table's other columns of days, and any event that it may lack."""
        present = {name for name in table.columns if name in table.recognised}
        missing = [name for name in names if not present & set(with_windows(name))]
        if present >= set(MOMENTS):
            # A date of onset beside all four moments is no reason to do without the exposure.
            moments = not all(any(map(table.has_values, with_windows(name))) for name in names)
        else:
            moments = len(missing) == 2 and bool(present & set(MOMENTS))
        if moments:
            table.require(*MOMENTS)
        elif needed := [name for name in missing if name not in more]:
            raise table.lacks(needed, f" (for a window, {needed[0]}_start and {needed[0]}_end)")
        elif present >= set(MOMENTS) and not table.mapping.keys() & with_windows(*names):
            without = dict.fromkeys((name for name in with_windows(*names) if name in present), "")
            passed_over = warning(
                "moments_not_used",
                "EL to SR are not used. To read them instead, add {option}.",
                option=Option("columns", without),
            )
            table = table.warned(table.locate(passed_over))
        columns = tuple(dict.fromkeys((*(MOMENTS if moments else with_windows(*names)), *more)))
        calendar = calendar_of(table, columns, date_order)
        events = cls(table.warned(*calendar.notes), calendar, names, moments, columns)
        return events._with_doubts() if moments else events._with_weeks()._with_doubts()

    def _with_weeks(self) -> "Events":
        """Onsets that are all on one weekday are weeks, unless the table gives their windows."""
        onset = self.column(1, 0)
        if onset != self.column(1, 1):
            return self
        if not (weekly := weekly_columns(self.table, self.calendar, onset, self.columns)):
            return self
        as_weeks = warning(
            "dates_are_weeks",
            "the dates fall on the same day of the week, so each is read as the week that starts "
            "on it{others}. If a week ends on its date, or the dates are exact days, give each "
            "event's first and last day in two columns, such as {name}_start and {name}_end.",
            others=Term(", as in the other such columns" if len(weekly) > 1 else ""),
            name=Term(self.names[1]),
        )
        table = self.table.warned(self.table.locate(as_weeks, onset))
        return replace(self, table=table, calendar=replace(self.calendar, weekly=weekly))

    def _with_doubts(self) -> "Events":
        onset = self.column(1, 0)
        doubts = non_case_cautions(self.table, onset)
        if not self.calendar.weekly:  # a report is often in the week of onset
            doubts += copied_onset_cautions(self.table, self.calendar, onset)
        return replace(self, table=self.table.warned(*doubts))

    def column(self, event: int, end: int) -> str:
        """The one to name in a message."""
        if self.moments:
            return MOMENTS[2 * event + end]
        sided = self.names[event] + ("_start", "_end")[end]
        return sided if sided in self.table.columns else self.names[event]

    def window(self, row: Row, event: int, any_order: bool = False) -> Window:
        start, end = (self._end(row, event, side) for side in (0, 1))
        if end < start and not any_order:
            raise row.error(
                self.column(event, 1), "is before the start of its window. Correct one."
            )
        return Window(start, end + (not self.moments))

    def _end(self, row: Row, event: int, side: int) -> float:
        """An empty end of a window falls back on the event's own column."""
        column = self.column(event, side)
        if self.moments:
            return self.calendar.day(row, column, whole=False)
        alone = self.calendar.end(row, self.names[event], side)
        return alone if column == self.names[event] else self.calendar.end(row, column, side, alone)

    def cut_off(self, observed_until: object) -> float:
        """The last day of observation, or in a table of moments the last moment."""
        if observed_until is None:
            return math.inf
        try:
            if self.moments:
                return self.calendar.moment(str(observed_until), frozenset("."))
            return self.calendar.span(str(observed_until))[1]
        except ValueError as error:
            raise InputError(f"`observed_until`: {error}") from error

    def follow_up(self, truncation: Truncation) -> Callable[[Row, Window], float]:
        """A function of a row and its second event that gives the moment when observation ended."""
        right_truncation, for_all = truncation.by_row, self.cut_off(truncation.until)
        if right_truncation and for_all == math.inf and "observed_until" not in self.table.columns:
            message = "`right_truncation` needs this column, or `observed_until`."
            raise self.table.error("observed_until", message)

        def last_seen(row: Row, second: Window) -> float:
            last = for_all
            if right_truncation:
                last = self.calendar.day(row, "observed_until", for_all, not self.moments)
            if (last := last + (not self.moments)) < second.end:
                raise row.error(
                    "observed_until", "observation ends before this onset. Correct one."
                )
            return last

        return last_seen


@dataclass
class Omissions:
    """The rows that a fit leaves out, by reason."""

    rows: dict[str, list[Row]] = field(default_factory=dict)

    def add(self, row: Row, reason: str) -> Any:
        """Leave a row out, for a reason in presymp's own words. Returns None in the row's place."""
        self.rows.setdefault(reason, []).append(row)

    @property
    def left_out(self) -> Mapping[str, str]:
        return {f"row {row.number}": reason for reason, rows in self.rows.items() for row in rows}

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(
            note(
                "rows_left_out",
                "Left out {count:,} {count:row|rows} with {reason}: {rows}.",
                count=len(rows),
                reason=Term(reason),
                rows=Rows(row.number for row in rows),
            )
            for reason, rows in self.rows.items()
        )

    def too_few(self, table: Table, message: str, notes: Sequence[Note] = ()) -> InputError:
        return InputError(
            Problem(message, table.name), warnings=notes or (*table.notes, *self.notes)
        )


def mistyped_years(lags: Iterable[tuple[Row, str, float]]) -> list[Problem]:
    """Lags of nearly a year or more. Where many are of months, they may be real."""
    ranked = sorted(lags, key=lambda lag: abs(lag[2]))
    lengths = [abs(lag) for *_, lag in ranked]
    limit: float = limits.DAYS
    if lengths and lengths[len(lengths) // 4] <= _SLOW:
        within_a_year = bisect_right(lengths, limits.NEARLY_A_YEAR)
        limit = max(limits.NEARLY_A_YEAR, _TAIL * lengths[int(0.9 * within_a_year)])
    template = "a lag of {lag:.0f} days is past the limit of {limit:,.0f}. Check the year."
    return [
        row.problem(column, Text(template, lag=lag, limit=limit))
        for row, column, lag in sorted(ranked, key=lambda lag: lag[0].number or 0)
        if abs(lag) > limit
    ]


def long_lag_cautions(table: Table, lags: Sequence[tuple[Row, str, float]]) -> list[Note]:
    """For lags of nearly a year or more that are fitted, where the usual one is far shorter."""
    lengths = sorted(abs(lag) for *_, lag in lags)
    if not lengths or lengths[len(lengths) // 4] > _SLOW:
        return []
    return grouped(
        warning(
            "year_may_be_mistyped",
            "a delay of {days:.0f} days is fitted as it stands. Check it for a mistyped year.",
            days=lag,
        ).at(row.file, row.number, table.heading(column) if column in table.columns else column)
        for row, column, lag in lags
        if abs(lag) > limits.NEARLY_A_YEAR
    )


def repeated_id_cautions(table: Table) -> list[Note]:
    """For a fit in which each row is one case or pair, and which reads no id."""
    for column, heading in table.headings.items():
        if not _AN_ID.fullmatch(word_of(heading)):
            continue
        seen: set[str] = set()
        again = []
        for row in table.rows:
            if not is_unknown(name := key_of(row.text(column))) and name in seen:
                again.append(row)
            seen.add(name)
        if 0 < len(again) < 2 * len(seen):  # with far fewer values, it holds a kind of case
            repeated = warning(
                "repeated_ids",
                "ids such as {id} come again, in {rows}. Each row is fitted as a case of its "
                "own. If they are one person's, keep one row, with one window for all exposures.",
                id=Quoted(again[0].text(column)),
                rows=Rows(row.number for row in again),
            )
            return [table.locate(repeated, column)]
    return []
