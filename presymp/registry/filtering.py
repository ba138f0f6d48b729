"""The rows of a registry that `where` keeps. A fault in any other is no matter."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import Cited, listed
from presymp.options.settings import Reading
from presymp.registry.estimate import read_estimate
from presymp.registry.schema import INTERVAL_WORDS
from presymp.tabular.cells import word_of
from presymp.tabular.choosing import matching, row_filter
from presymp.tabular.table import Row, Table


class Filtered(NamedTuple):
    rows: list[Row]
    """To be read, in order."""
    only_parents: set[str]
    """The ids, in lower case, of those that are read only because a kept row derives from them."""
    notes: list[Note]


def filtered(tables: Sequence[Table], reading: Reading) -> Filtered:
    """An incubation period is not filtered out, or another would silently take its place."""
    rows = [row for table in tables for row in table.rows]
    if not reading.where:
        return Filtered(rows, set(), [])
    intervals = [row for row in rows if not _is_incubation(row)]
    kept, notes = matching(reading, tables, intervals)
    matches = row_filter(reading, tables, intervals)
    ids = {_id(row) for row in rows if matches(row)}
    parents = {row.text("derived_from").casefold() for row in kept} - ids - {""}

    read, unmatched = [], []
    for row in rows:
        if matches(row) or _id(row) in parents:
            read.append(row)
        elif _is_incubation(row) and _id(row) not in ids and _is_readable(row):
            read.append(row)
            unmatched.append(row.text("id"))
        elif _is_incubation(row) and _id(row) not in ids:
            left_out = warning(
                "faulty_incubation_dropped",
                "this incubation period has a fault and `where` drops it, so it is left out.",
            )
            notes.append(row.locate(left_out))
    if unmatched:
        stay = note(
            "incubation_not_filtered",
            "`where` drops no incubation period, so these stay: {ids}.",
            ids=listed(map(Cited, unmatched), 12),
        )
        notes.append(tables[0].locate(stay))
    return Filtered(read, parents, notes)


def without_dropped_rows(table: Table, reading: Reading) -> Table:
    """For one table, before its rows are joined. A condition that is amiss is refused later."""
    try:
        matches = row_filter(reading, [table], table.rows)
    except InputError:
        return table
    rows = tuple(row for row in table.rows if matches(row) or _is_incubation(row))
    return replace(table, rows=rows or table.rows)


def _id(row: Row) -> str:
    return row.text("id").casefold()


def _is_incubation(row: Row) -> bool:
    return INTERVAL_WORDS.get(word_of(row.text("interval"))) == "IP"


def _is_readable(row: Row) -> bool:
    try:
        read_estimate(row)
    except InputError:
        return False
    return True
