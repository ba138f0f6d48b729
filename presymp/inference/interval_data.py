"""Observed intervals: a column of them, or the onset dates of pairs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from presymp import limits
from presymp.distributions.families import Array
from presymp.errors import InputError, listed, quoted
from presymp.inference.fit import FEWEST_ROWS
from presymp.inference.pairs.data import ONSET_ALIASES, PAIRS, follow_up
from presymp.tabular.cells import looks_numeric
from presymp.tabular.dates import calendar_of
from presymp.tabular.reader import Schema, plain_name, read_table
from presymp.tabular.table import Row, Table

_COLUMNS = {"serial_interval": "SI", "generation_time": "GT", "interval": "SI"}
_ONSETS = tuple(
    f"{who}_onset{end}" for who in ("infector", "infectee") for end in ("", "_start", "_end")
)
SCHEMA = Schema(
    known=(*_COLUMNS, *_ONSETS, *PAIRS.known, "max_interval"),
    aliases={
        "si": "serial_interval",
        "gt": "generation_time",
        "generation_interval": "generation_time",
        **ONSET_ALIASES,
    },
    sole_column="interval",
)


@dataclass(frozen=True, eq=False)
class Intervals:
    """In days from the start of the first event's window. Each window includes its last day."""

    first_width: Array
    earliest: Array
    latest: Array
    longest_seen: Array
    """The last day on which the second event could have been seen. Infinite if not truncated."""
    counts: Array
    interval: str
    exact: bool
    notes: tuple[str, ...]


def read_intervals(
    path: Path,
    column: str | None,
    exact: bool,
    right_truncation: bool,
    observed_until: str | None,
    date_order: str | None,
) -> Intervals:
    wanted = SCHEMA.name(column) if column else None
    table = read_table(path, SCHEMA.requiring(wanted))
    notes = list(map(str, table.warnings))
    if wanted or not set(_ONSETS) & set(table.columns):
        if observed_until:
            raise InputError(
                "--observed-until needs onset dates. Give a max_interval column instead."
            )
        wanted = wanted or _interval_column(table)
        values = _from_column(table, wanted, right_truncation)
        if not exact and (values[:, 1] % 1).any():
            exact = True
            notes.append("Some intervals are not whole days, so all are taken as exact.")
    else:
        values = _from_onsets(table, exact, right_truncation, observed_until, date_order)
    if len(values) < FEWEST_ROWS or not np.ptp(values[:, :3], axis=0).any():
        raise table.error(
            wanted or "", f"a fit needs at least {FEWEST_ROWS} intervals, not all equal."
        )
    distinct, counts = np.unique(values, axis=0, return_counts=True)
    width, earliest, latest, seen = distinct.T
    interval = _COLUMNS.get(wanted or "", "SI")
    return Intervals(
        width, earliest, latest, seen, counts.astype(float), interval, exact, tuple(notes)
    )


def _interval_column(table: Table) -> str:
    named = [column for column in table.columns if column in _COLUMNS]
    filled = [column for column in table.columns if any(column in row.cells for row in table.rows)]
    # With several columns, the only one that has numbers may as well be an id or an age.
    if len(choices := named or filled) == 1 and (named or not looks_numeric(choices[0])):
        return choices[0]
    raise table.error(
        "",
        "cannot tell which column has the intervals. Name it with --column, or give infector_onset "
        f"and infectee_onset. Found: {listed(quoted(plain_name(c)) for c in table.columns if c)}.",
    )


def _from_column(table: Table, column: str, right_truncation: bool) -> Array:
    if right_truncation and "max_interval" not in table.columns:
        raise table.error("max_interval", "--right-truncation needs this column. Add it.")

    def read(row: Row) -> tuple[float, ...]:
        value = row.value(column)
        if value is None:
            raise row.error(column, "is empty. Give the interval, or remove the row.")
        if abs(value) > limits.DAYS:
            raise row.error(column, f"is past the limit of {limits.DAYS:,} days. Correct it.")
        longest = row.value("max_interval") if right_truncation else None
        if longest is not None and longest < value:
            raise row.error("max_interval", "is shorter than the interval itself. Correct one.")
        return 1, value, value, np.inf if longest is None else longest

    return np.array(table.each_row(read))


def _from_onsets(
    table: Table,
    exact: bool,
    right_truncation: bool,
    observed_until: str | None,
    date_order: str | None,
) -> Array:
    for who in ("infector_onset", "infectee_onset"):
        if who not in table.columns and f"{who}_start" not in table.columns:
            raise table.error(who, "there is no such column. Add it, or name one with --column.")
    calendar = calendar_of(table, (*_ONSETS, *["observed_until"] * right_truncation), date_order)
    last_seen = follow_up(table, calendar, right_truncation, observed_until)

    def window(row: Row, who: str) -> tuple[float, float]:
        if not (row.text(f"{who}_start") or row.text(f"{who}_end")):
            onset = calendar.day(row, who)
            return onset, onset
        day = calendar.day(row, who) if row.text(who) else None
        start, end = (calendar.day(row, f"{who}_{side}", day) for side in ("start", "end"))
        if end < start:
            raise row.error(f"{who}_end", "is before the start of its window. Correct one.")
        if exact and end > start:
            raise row.error(f"{who}_end", "a window cannot be exact. Leave out --exact.")
        return start, end

    def read(row: Row) -> tuple[float, ...]:
        (start, end), (earliest, latest) = (
            window(row, "infector_onset"),
            window(row, "infectee_onset"),
        )
        if max(latest - start, end - earliest) > limits.DAYS:
            raise row.error(
                "infectee_onset", f"is over {limits.DAYS:,} days from the infector's. Correct it."
            )
        return end - start + 1, earliest - start, latest - start, last_seen(row, latest) - start

    return np.array(table.each_row(read))
