"""The windows of exposure in a table of contacts."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, warning
from presymp.core.text import Option
from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.data.columns import DayColumn, day_column, is_mapped
from presymp.inference.cases.data.links import Sources
from presymp.inference.cases.data.records import Case, in_order
from presymp.inference.events import Window, mistyped_years, with_windows
from presymp.tabular.dates import Calendar
from presymp.tabular.table import Table


def contact_onsets(contacts: Table, rows: Sequence[Case], sources: Mapping[int, Sources]) -> Array:
    """The infectee's onset for each row of the contacts, or NaN if it has none."""
    onsets = {
        row.number: rows[place].onset.start
        for place, own in sources.items()
        for named in own.infectors.values()
        for row in named
    }
    return np.array([onsets.get(row.number, math.nan) for row in contacts.rows])


def contact_windows(
    contacts: Table,
    onsets: Array,
    calendar: Calendar,
    mapping: Mapping[str, str],
    notes: list[Note],
) -> dict[int | None, Window]:
    """The windows of exposure in the contacts, by row number."""
    columns = [day_column(contacts, n, calendar, mapping, notes) for n in with_windows("exposure")]
    numbers = None if calendar.dates else columns[0]
    if numbers and not (is_mapped(contacts, numbers.name, mapping) or _are_days(numbers, onsets)):
        may_be_codes = warning(
            "day_column_not_used",
            "not used, as its numbers do not go with the onsets, and may be codes. If they are "
            "days, give {option}.",
            option=Option("columns", {"exposure": contacts.headings[numbers.name]}),
        )
        notes.append(contacts.locate(may_be_codes, numbers.name))
        columns[0] = None
    day, first, last = (
        np.array(column.days) if column else np.full(len(contacts.rows), math.nan)
        for column in columns
    )
    starts, ends = np.where(np.isnan(first), day, first), np.where(np.isnan(last), day, last) + 1
    windows = in_order(list(map(Window, starts.tolist(), ends.tolist())), contacts, notes)
    _refuse_long_lags(contacts, [column for column in columns if column], onsets, windows)
    return {
        row.number: window
        for row, window in zip(contacts.rows, windows, strict=True)
        if window.says_anything
    }


def _are_days(column: DayColumn, onsets: Array) -> bool:
    """Whether plain numbers are days, which precede their onsets and rise with them."""
    lags = onsets - column.days
    known = ~np.isnan(lags)
    if not known.any():
        return False
    if np.nanmedian(column.days) > constants.LARGEST_CODE:
        return bool(np.mean(lags[known] >= 0) > 0.8)
    own, for_all = (np.mean(abs(x - np.median(x))) for x in (lags[known], onsets[known]))
    return bool(own < 0.8 * for_all)


def _refuse_long_lags(
    contacts: Table, columns: Sequence[DayColumn], onsets: Array, windows: Sequence[Window]
) -> None:
    for column in columns:
        lags = [
            (row, contacts.headings[column.name], lag)
            for row, lag, window in zip(contacts.rows, onsets - column.days, windows, strict=True)
            if lag > 0 and window.says_anything
        ]
        if problems := mistyped_years(lags):
            raise InputError(*problems)
