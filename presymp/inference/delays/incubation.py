"""Observed incubation periods: a window of exposure and an onset, or a column of periods."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import Quoted, Term
from presymp.inference.delays.data import (
    Delay,
    DelayData,
    Observation,
    counted,
    event_notes,
    from_column,
    from_events,
    named_column,
    read_delays,
)
from presymp.inference.delays.settings import DelaySettings
from presymp.inference.events import MOMENTS, Events, Omissions, Window, with_windows
from presymp.options.settings import TableSource
from presymp.tabular import counts
from presymp.tabular.cells import is_unknown, looks_numeric
from presymp.tabular.dates import has_shape_of_date, is_no_day
from presymp.tabular.headings import Schema
from presymp.tabular.table import Row, Table

EVENTS = ("exposure", "onset")
_SPELLINGS = {
    "onset": "onset_date date_onset date_of_onset dt_onset symptom_onset symptom_onset_date "
    "date_of_symptom_onset",
    "exposure": "exposure_date date_exposure date_of_exposure",
    "exposure_start": "start_date_of_exposure exposure_start_date first_exposure exposure_from",
    "exposure_end": "end_date_of_exposure exposure_end_date last_exposure exposure_to",
}
EVENT_ALIASES = {each: name for name, others in _SPELLINGS.items() for each in others.split()}
_PERIOD = "incubation_period"
SCHEMA = Schema(
    known=(
        *with_windows(*EVENTS),
        *MOMENTS,
        _PERIOD,
        "max_interval",
        "observed_until",
        "count",
        "unit",
    ),
    aliases={
        **EVENT_ALIASES,
        **counts.ALIASES,
        "incubation": _PERIOD,
        "ip": _PERIOD,
        "units": "unit",
    },
    sole_column=_PERIOD,
)
_OPEN_START = 10
"""A window with no start is this many times the longest lag that any row states."""


def read_incubation(source: TableSource, settings: DelaySettings) -> DelayData:
    table, notes = read_delays(source, SCHEMA, settings)
    omissions, exact = Omissions(), settings.exact
    column = named_column(table, SCHEMA, settings, [_PERIOD])
    if _PERIOD in table.columns and not {*with_windows("exposure"), *MOMENTS} & table.recognised:
        column = column or _PERIOD
    if column:
        read, exact = from_column(table, column, settings, notes, omissions)
    else:
        events = Events.of(
            without_places(table), EVENTS, settings.date_order, settings.truncation.columns
        )
        notes += event_notes(events, [_PERIOD])
        if exact:
            read = from_events(events, settings, omissions)
        else:
            last_seen = events.follow_up(settings.truncation)
            each = events.table.each_row(lambda row: (row, *windows_of(events, row)))
            read = periods(
                (row, exposure, onset, last_seen(row, onset))
                for row, exposure, onset in each
                if _has_both(row, exposure, onset, omissions)
            )
            notes += open_window_notes(read)
            read = [each._replace(column=events.column(0, each.open_start)) for each in read]
    if problems := [
        each.row.problem(each.column, "an incubation period must be above 0. Correct it.")
        for each in read
        if (each.delay.earliest <= 0 if exact else each.delay.latest <= 0)
    ]:
        raise InputError(*problems)
    data = counted(table, read, exact, "IP", notes, omissions, column)
    if not any(each.closed for each in read):
        raise omissions.too_few(
            table,
            "no window of exposure has both ends, so nothing fixes the "
            "period. Add exposure_start and exposure_end.",
        )
    return data


def without_places(table: Table) -> Table:
    """A column `exposure` may as well say where it happened as when."""
    texts = [text for row in table.rows if not is_unknown(text := row.text("exposure"))]
    with_digits = [text for text in texts if not is_no_day(text)]
    dates = sum(map(has_shape_of_date, with_digits))
    if {"exposure_start", "exposure_end"} <= set(table.columns):
        of_days = not any(text[0].isalpha() for text in texts) and len(with_digits) > len(texts) / 2
    else:
        of_days = len(with_digits) > len(texts) / 2 or dates > len(with_digits) / 2
    if of_days or not texts:
        return table
    if numbers := [text for text in with_digits if has_shape_of_date(text) or looks_numeric(text)]:
        not_used = warning(
            "day_column_not_used",
            "holds words, so it is not used, though {cell} may be a day. "
            "If it is a column of days, clear the words.",
            cell=Quoted(numbers[0]),
        )
    else:
        not_used = note("day_column_not_used", "holds words and no days, so it is not used.")
        not_used = not_used.as_warning("exposure" in table.mapping)
    table = table.warned(table.locate(not_used, "exposure"))
    rows = (
        replace(row, cells={c: x for c, x in row.cells.items() if c != "exposure"})
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def windows_of(events: Events, row: Row) -> tuple[Window, Window]:
    exposure, onset = events.window(row, 0), events.window(row, 1)
    if exposure.start >= onset.end:
        raise row.error(events.column(0, 0), "exposure starts after onset. Correct one.")
    return exposure, onset


def says_when(exposure: Window, onset: Window) -> bool:
    """With no start, a window says something only if it ends before onset."""
    return not math.isnan(exposure.start) or exposure.end < onset.end


def _has_both(row: Row, exposure: Window, onset: Window, omissions: Omissions) -> bool:
    if not (found := onset.known and says_when(exposure, onset)):
        omissions.add(row, "no window of exposure" if onset.known else "no onset")
    return found


def periods(cases: Iterable[tuple[Row, Window, Window, float]]) -> list[Observation]:
    """From each row's exposure, onset and end of observation.

    A window ends at onset at the latest, as nobody is infected after that. Under truncation a later
    end is kept, because it bears on the chance that the case had been seen yet.
    """
    cases = list(cases)
    lags = (onset.end - (e.end if math.isnan(e.start) else e.start) for _, e, onset, _ in cases)
    long, found = _OPEN_START * max(lags, default=0), []
    for row, (start, end), onset, until in cases:
        if (open_end := math.isnan(end)) or (end > onset.end and until == math.inf):
            end = onset.end
        open_start = math.isnan(start)
        delay = Delay.between(Window(end - long if open_start else start, end), onset, until)
        column = "exposure_end" if open_start else "exposure_start"
        found.append(Observation(row, column, delay, open_start, open_end))
    return found


def open_window_notes(read: Sequence[Observation]) -> list[Note]:
    notes = []
    if no_end := sum(each.open_end for each in read):
        are_many = no_end > len(read) / 4
        without_end = note(
            "windows_without_end",
            "{count:,} of {windows:,} windows have no end, and are taken to end at onset.{risk}",
            count=no_end,
            windows=len(read),
            risk=Term(" So many can make the incubation period too short." if are_many else ""),
        )
        notes.append(without_end.as_warning(are_many))
    if no_start := sum(each.open_start for each in read):
        without_start = note(
            "windows_without_start",
            "{count:,} of {windows:,} windows have no start, and say only that infection came "
            "before their end.",
            count=no_start,
            windows=len(read),
        )
        notes.append(without_start)
    return notes
