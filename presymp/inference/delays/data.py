"""Observed delays: a column of them, or the times of the two events that each lies between."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from presymp.core import limits
from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note, warning
from presymp.core.text import Option, Quoted, Term, Text
from presymp.distributions.families import Array, Indices
from presymp.inference.delays.headings import interval_column, other_quantity, unit_within
from presymp.inference.delays.settings import DelaySettings
from presymp.inference.doubts import non_case_cautions
from presymp.inference.events import (
    MOMENTS,
    ONSETS,
    Events,
    Omissions,
    Window,
    long_lag_cautions,
    mistyped_years,
    repeated_id_cautions,
    with_windows,
)
from presymp.inference.fit import FEWEST_ROWS
from presymp.inference.pairs.data import PAIRS
from presymp.options.settings import TableSource
from presymp.tabular import counts
from presymp.tabular.cells import is_unknown, says_days
from presymp.tabular.codes import codes_for_no_value
from presymp.tabular.dates import has_shape_of_date
from presymp.tabular.frames import as_frame
from presymp.tabular.headings import DAYS_IN, Schema, unit_named
from presymp.tabular.reader import read_table
from presymp.tabular.table import Row, Table

_COLUMNS = {"serial_interval": "SI", "generation_time": "GT", "interval": "SI"}
SCHEMA = Schema(
    known=(*_COLUMNS, *PAIRS.known, "max_interval"),
    aliases={
        **dict.fromkeys(("si", "serial", "serial_intervals"), "serial_interval"),
        **dict.fromkeys(("gt", "generation_interval"), "generation_time"),
        **PAIRS.aliases,
    },
    sole_column="interval",
)
_ALWAYS = ("count", "unit")
"""Columns that are read beside any others."""
_INSTANT = 0.01
"""Days. An event at a known moment is given a window this wide."""


class Delay(NamedTuple):
    """In days from the start of the first event's window."""

    first_width: float
    earliest: float
    latest: float
    """The second event's window."""
    seen_until: float
    """When observation ended. Infinite if it was not truncated."""
    lean: float = 0.0
    """The first event has a chance of (1 + lean) / 2 to be in the later half of its window."""

    @classmethod
    def between(cls, first: Window, second: Window, seen_until: float) -> "Delay":
        start, end, earliest, latest = (
            at + side * _INSTANT / 2 if window.start == window.end else at
            for window in (first, second)
            for at, side in zip(window, (-1, 1), strict=True)
        )
        return cls(end - start, earliest - start, latest - start, max(seen_until, latest) - start)


@dataclass(frozen=True, eq=False)
class Delays:
    """The distinct observations, as arrays of `Delay`'s fields, with how often each was seen."""

    first_width: Array
    earliest: Array
    latest: Array
    seen_until: Array
    lean: Array
    counts: Array
    index: Indices
    """Of each observation as it was given, among the distinct ones."""
    exact: bool = False
    """Then `earliest` is the delay itself."""

    @classmethod
    def of(cls, delays: list[Delay], weights: Sequence[float], exact: bool = False) -> "Delays":
        distinct, index = np.unique(delays, axis=0, return_inverse=True)
        first_width, earliest, latest, seen_until, lean = distinct.T
        counts = np.bincount(index.ravel(), weights).astype(float)
        return cls(first_width, earliest, latest, seen_until, lean, counts, index.ravel(), exact)

    @property
    def middles(self) -> Array:
        return self.earliest if self.exact else (self.earliest + self.latest - self.first_width) / 2

    @property
    def at_least(self) -> Array:
        """From the last day of the first event's window to the first day of the second's."""
        return self.earliest if self.exact else self.earliest - np.maximum(self.first_width - 1, 0)


@dataclass(frozen=True)
class DelayData:
    delays: Delays
    interval: str
    name: str
    notes: tuple[Note, ...]
    omissions: Omissions
    rows: tuple[Row, ...]
    """One for each observation as it was given."""


class Observation(NamedTuple):
    row: Row
    column: str
    """The one to name if the delay is impossible."""
    delay: Delay
    open_start: bool = False
    """Then the first event's window only stands in for a long one."""
    open_end: bool = False

    @property
    def closed(self) -> bool:
        return not (self.open_start or self.open_end)

    @property
    def lag(self) -> tuple[Row, str, float]:
        longest, shortest = self.delay.latest - 1, self.delay.earliest - self.delay.first_width + 1
        return (
            self.row,
            self.column,
            shortest if self.open_start else max(longest, shortest, key=abs),
        )


def read_intervals(source: TableSource, settings: DelaySettings) -> DelayData:
    table, notes = read_delays(source, SCHEMA, settings)
    omissions, column = Omissions(), named_column(table, SCHEMA, settings, _COLUMNS)
    if not column and {*with_windows(*ONSETS), *MOMENTS} & table.recognised:
        events = Events.of(table, ONSETS, settings.date_order, settings.truncation.columns)
        read = from_events(events, settings, omissions)
        notes += event_notes(events, _COLUMNS)
        return counted(table, read, settings.exact, "SI", notes, omissions)

    column = column or interval_column(table, _COLUMNS)
    if other := other_quantity(table.heading(column)):
        doubt = warning("not_an_interval", "is fitted as an interval, but {reason}", reason=other)
        table = table.warned(table.locate(doubt, column))
    elif column not in table.recognised:
        sole = note("sole_column", "is the only column, so it is fitted as the intervals.")
        table = table.warned(table.locate(sole, column))
    read, exact = from_column(table, column, settings, notes, omissions)
    return counted(table, read, exact, _COLUMNS.get(column, "SI"), notes, omissions, column)


def read_delays(
    source: object, schema: Schema, settings: DelaySettings
) -> tuple[Table, list[Note]]:
    """The table, and any warning on how a Series became one."""
    frame, notes = as_frame(source, schema.mapped(settings.columns or {}))
    schema = schema.mapped(settings.columns or {}).requiring(settings.column)
    return read_table(frame, schema, settings), notes


def named_column(
    table: Table, schema: Schema, settings: DelaySettings, names: Collection[str]
) -> str:
    """The column of delays that the user named, with `column` or as one of these in `columns`."""
    if settings.column:
        return schema.mapped(settings.columns or {}).name(settings.column)
    return next((name for name in names if table.mapping.get(name) and name in table.columns), "")


def event_notes(events: Events, passed_over: Collection[str]) -> list[Note]:
    """On how the table was read. `passed_over` names the columns that may hold the delays too."""
    table = events.table
    for column in table.columns:
        if column in passed_over and table.has_values(column):
            not_used = warning(
                "delay_column_not_used",
                "not used, as the delays are worked out from the days of their events. To fit "
                "this column instead, give {option}.",
                option=Option("column", table.headings[column]),
            )
            table = table.warned(table.locate(not_used, column))
    return list(table.warned(*table.unused({*events.columns, *passed_over, *_ALWAYS})).notes)


def counted(
    table: Table,
    read: list[Observation],
    exact: bool,
    interval: str,
    notes: list[Note],
    omissions: Omissions,
    column: str = "",
) -> DelayData:
    """`column` is that of the delays, if they are not worked out from two events."""
    count, cautions = counts.counts_of(table)
    weights = replace(table, rows=tuple(row for row, *_ in read)).each_row(count) if read else []
    kept = [(each, weight) for each, weight in zip(read, weights, strict=True) if weight]
    lags = [each.lag for each, _ in kept]
    if problems := _past_the_limit(lags) or ([] if column else _mistyped_years(lags)):
        raise InputError(*problems)
    cautions += (*long_lag_cautions(table, lags), *repeated_id_cautions(table))
    if sum(weights) < FEWEST_ROWS or len({each.delay[:3] for each, _ in kept}) < 2:
        message = (
            f"a fit needs at least {FEWEST_ROWS} delays, not all equal, and has {sum(weights)}."
        )
        raise omissions.too_few(table, message)
    delays = Delays.of([each.delay for each, _ in kept], [weight for _, weight in kept], exact)
    every_note, rows = (*notes, *cautions, *omissions.notes), tuple(each.row for each, _ in kept)
    return DelayData(delays, interval, table.name, every_note, omissions, rows)


def _mistyped_years(lags: Sequence[tuple[Row, str, float]]) -> list[Problem]:
    """Day numbers have no year to mistype, unless they were worked out from dates that had."""
    dated = any(has_shape_of_date(row.text(column)) for row, column, _ in lags)
    near_a_year = {row.number for row, _, lag in lags if abs(math.remainder(lag, 365.25)) <= 31}
    return [problem for problem in mistyped_years(lags) if dated or problem.row in near_a_year]


def _past_the_limit(lags: Sequence[tuple[Row, str, float]]) -> list[Problem]:
    return [
        row.problem(column, f"is past the limit of {limits.DAYS:,} days. Check it, and any year.")
        for row, column, lag in lags
        if abs(lag) > limits.DAYS
    ]


def from_column(
    table: Table, column: str, settings: DelaySettings, notes: list[Note], omissions: Omissions
) -> tuple[list[Observation], bool]:
    """Also whether they are exact. Whole hours or weeks are censored to the hour or the week."""
    exact, right_truncation = settings.exact, settings.right_truncation
    if settings.observed_until is not None:
        raise InputError("`observed_until` needs dates. Give a max_interval column instead.")
    if right_truncation and "max_interval" not in table.columns:
        raise table.error("max_interval", "`right_truncation` needs this column. Add it.")
    headed = table.units.get(column) or unit_within(table.headings[column])
    if table.units.get("max_interval", headed) != headed:
        raise table.error("max_interval", f"must have the same unit as {column}. Convert one.")

    def read(row: Row) -> tuple[Row, str, float, float] | None:
        if is_unknown(row.text(column)):
            return omissions.add(row, "no interval")
        unit = unit_named(row.text("unit") or headed or "days")
        if says_days(row.text(column)):
            unit = "days"
        elif not unit or headed not in (None, unit):
            message = Text(
                "{unit} is not {expected}. Correct it.",
                unit=Quoted(row.text("unit")),
                expected=headed or "a unit of time",
            )
            raise row.error("unit", message)
        value, longest = (
            row.value(column) or 0.0,
            row.value("max_interval") if right_truncation else None,
        )
        if longest is not None:  # a duration cell is in days, whatever its heading says
            own_unit = "days" if says_days(row.text("max_interval")) else headed or unit
            longest *= DAYS_IN[own_unit] / DAYS_IN[unit]
        if longest is not None and longest < value:
            raise row.error("max_interval", "is shorter than the interval itself. Correct one.")
        return row, unit, value, np.inf if longest is None else longest

    found = list(filter(None, table.each_row(read)))
    used = {column, "max_interval" if right_truncation else "", *_ALWAYS}
    codes = codes_for_no_value(table, [(row, column, row.text(column)) for row, *_ in found])
    notes += table.warned(*codes, *non_case_cautions(table, column), *table.unused(used)).notes
    units = dict.fromkeys(unit for _, unit, *_ in found if unit != "days")
    notes += [
        note("converted_to_days", "Converted {unit} to days.", unit=Term(unit)) for unit in units
    ]
    if not exact and any(value % 1 for _, _, value, _ in found):
        exact = True
        notes.append(
            note("taken_as_exact", "Some intervals are not whole days, so all are taken as exact.")
        )
    return [
        Observation(
            row,
            column,
            Delay(*(DAYS_IN[unit] * x for x in (1, value, value + 1, longest + (not exact)))),
        )
        for row, unit, value, longest in found
    ], exact


def from_events(events: Events, settings: DelaySettings, omissions: Omissions) -> list[Observation]:
    last_seen, exact = events.follow_up(settings.truncation), settings.exact

    def read(row: Row) -> Observation | None:
        first, second = windows = events.window(row, 0), events.window(row, 1)
        if not (first.known and second.known):
            return omissions.add(
                row, "no onset" if first.known or events.names == ONSETS else "no exposure"
            )
        for event, window in enumerate(windows):
            if exact and window.end - window.start > (not events.moments):
                raise row.error(
                    events.column(event, 1), "a window cannot be exact. Leave out `exact`."
                )
        until = last_seen(row, second)
        if exact:
            lag = second.start - first.start
            return Observation(row, events.column(1, 0), Delay(1, lag, lag + 1, until - first.end))
        return Observation(row, events.column(1, 0), Delay.between(first, second, until))

    return list(filter(None, events.table.each_row(read)))
