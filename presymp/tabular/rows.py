"""From a file's records to a table: its columns, and the rows that hold data."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import NamedTuple

from presymp.core import limits
from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note, warning
from presymp.core.text import Quoted, Rows, Term, Text
from presymp.tabular import cells
from presymp.tabular.columns import columns_of, hinted, unused_columns
from presymp.tabular.headings import Schema, split_unit
from presymp.tabular.markup import TOTAL
from presymp.tabular.table import Layout, Row, Table
from presymp.tabular.workbook import Records

_TOTALS = re.compile(
    r"(grand|sub)?totals?(cases|pairs|n)?|sum|summe|gesamt|totale?|totaal|mean|average|median|合计|总计|合計"
)


_COMMENT = note("row_skipped", "starts with #, so it is skipped.")
_EMPTY = note("row_skipped", "has no value, so it is skipped.")


class _Filled(NamedTuple):
    """A row's number, and its cells that have a value."""

    number: int
    cells: dict[str, str]


def build_table(
    records: Records, name: str, schema: Schema, layout: Layout, warnings: list[Note]
) -> Table:
    headings = list(map(cells.tidy, _header(records, name, schema, layout)))
    body = [(number, record) for number, record in records if number > layout.header_row]
    if len(body) > limits.ROWS:
        raise InputError(Problem(f"more than the limit of {limits.ROWS:,} rows. Split it.", name))
    columns, rivals, set_aside = columns_of(headings, body, schema, name, layout.header_row)
    filled, faults, skipped = _body(body, headings, columns, name, schema, layout)
    filled, totals = _without_totals(filled, name, schema)

    named = dict(zip(columns, headings, strict=True))
    for twin, first in _twins(schema, named).items():
        named[twin], columns = named[first], (*columns, twin)
        for row in filled:
            if first in row.cells:
                row.cells[twin] = row.cells[first]
    recognised = frozenset(column for column in columns if schema.standard(column))
    marks = _decimal_marks(filled, recognised - {"ref"} or columns, layout)
    rows = tuple(Row(name, row.number, row.cells, marks) for row in filled)
    table = Table(
        name=name,
        columns=columns,
        rows=rows,
        layout=layout,
        warnings=(*warnings, *_start_notes(records, name, layout), *set_aside),
        faults=(*faults, *totals),
        recognised=recognised,
        headings=named,
        mapping=schema.mapping,
        hints=hinted(named, rows, schema),
        rivals=rivals,
        units={column: unit for column, text in named.items() if (unit := split_unit(text)[1])},
    )
    table.require(*schema.required)
    return table.warned(*unused_columns(table, schema), *skipped)


def _header(records: Records, name: str, schema: Schema, layout: Layout) -> list[str]:
    if not records:
        raise InputError(Problem("the file is empty. It needs headings and rows.", name))
    header = dict(records[: limits.TITLE_ROWS]).get(layout.header_row, [schema.sole_column])
    if not layout.header_row and not schema.sole_column:
        header = records[0][1]
    if len(header) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS} columns. Remove some.", name))
    return header


def _start_notes(records: Records, name: str, layout: Layout) -> list[Note]:
    """Where the data start is a guess, if there are numbers above them or no headings."""
    start = records[: limits.TITLE_ROWS]
    if not layout.header_row:
        number, (first, *_) = start[0]
        may_be_a_heading = cells.tidy(first) == "0"  # as pandas heads a column that has no name
        headless = note(
            "no_heading",
            "there is no heading, so {cell} is the first value.{advice}",
            cell=Quoted(first),
            advice=Term(" If it is a heading, write a word there." if may_be_a_heading else ""),
        )
        return [headless.as_warning(may_be_a_heading).at(name, number)]
    above = [
        number
        for number, record in start
        if number < layout.header_row and _has_a_number(list(map(cells.tidy, record)))
    ]
    if not above:
        return []
    not_read = warning(
        "numbers_above_headings",
        "the headings are taken to be in row {header_row}, so the numbers above them are "
        "not read: {rows}. If they are data, move them below.",
        header_row=layout.header_row,
        rows=Rows(above),
    )
    return [not_read.at(name)]


def _has_a_number(tidied: list[str]) -> bool:
    return not tidied[0].startswith("#") and any(map(cells.is_amount, tidied))


def _body(
    body: Records,
    headings: list[str],
    columns: tuple[str, ...],
    name: str,
    schema: Schema,
    layout: Layout,
) -> tuple[list[_Filled], list[Problem], list[Note]]:
    """The rows of data, the faults of those that cannot be split into cells, and warnings."""
    rows, faults, warnings = [], [], []
    for number, record in body:
        tidied = [cells.tidy(cell) if cell else "" for cell in record]
        if tidied == headings:
            continue
        if tidied[0].startswith("#") and _is_comment(tidied):
            if len(tidied) == len(headings) and any(map(cells.is_amount, tidied[1:])):
                warnings.append(_COMMENT.at(name, number))
            continue
        if fault := _fault(record, tidied, columns, layout):
            faults.append(Problem(fault, name, number))
        elif values := _values(tidied, columns, schema):
            rows.append(_Filled(number, values))
            if any(columns[len(record) :]):
                warnings.append(_short_row(len(record), len(columns)).at(name, number))
        elif any(tidied):
            warnings.append(_EMPTY.at(name, number))
    return rows, faults, warnings


@lru_cache(maxsize=64)
def _short_row(cells: int, columns: int) -> Note:
    """Cached, because every row of a long file may be short."""
    return note(
        "short_row",
        "has {cells} of {columns} cells; the last are taken as empty.",
        cells=cells,
        columns=columns,
    )


def _values(tidied: list[str], columns: tuple[str, ...], schema: Schema) -> dict[str, str]:
    return {
        column: content
        for column, cell in zip(columns, tidied, strict=False)
        if cell and column and (content := _content(cell, column, schema))
    }


def _content(cell: str, column: str, schema: Schema) -> str:
    if schema.keeps_none and cell.casefold() == "none" and not schema.standard(column):
        return cell
    return cells.content_of(cell, column in schema.categories)


def _without_totals(
    rows: list[_Filled], name: str, schema: Schema
) -> tuple[list[_Filled], list[Problem]]:
    """An estimate may be called Total, and so may a group of rows."""
    firsts = [next(iter(row.cells.values())) for row in rows]
    labels = {
        text
        for text, count in Counter(firsts).items()
        if count == 1 and _TOTALS.fullmatch(cells.word_of(text))
    }
    kept, faults = [], []
    for row, first in zip(rows, firsts, strict=True):
        is_estimate = "interval" in schema.required and "interval" in row.cells
        if TOTAL in row.cells.values() or (first in labels and not is_estimate):
            message = "this is a totals row, and not data. Delete it."
            faults.append(Problem(message, name, row.number))
        else:
            kept.append(row)
    return kept, faults


def _twins(schema: Schema, named: Mapping[str, str]) -> dict[str, str]:
    """One heading may serve under several names. For each further name, the first."""
    twins = {}
    for twin, heading in schema.mapping.items():
        first = schema.recognise(heading) if heading else None
        if first is not None and first in named and twin not in named:
            twins[twin] = first
    return twins


def _decimal_marks(rows: list[_Filled], used: Collection[str], layout: Layout) -> frozenset[str]:
    marks = cells.decimal_marks(row.cells[c] for row in rows for c in used if c in row.cells)
    if not layout.decoded:
        return marks | {"."}
    if not marks and layout.delimiter == ";":
        return frozenset(".,")
    return marks


def _is_comment(record: list[str]) -> bool:
    """`# a remark`, as opposed to a household called `#12` or a spreadsheet's `#REF!`."""
    return (
        record[0] == "#" or record[0][1] in " #" or not (any(record[1:]) or record[0][1].isupper())
    )


def _fault(record: list[str], tidied: list[str], columns: tuple[str, ...], layout: Layout) -> str:
    runaway = any(
        "\n" in cell.replace("\r", "\n")
        and cell.count(layout.delimiter) >= max(2 * len(columns) - 3, 4)
        for cell in record
        if len(cell) > 4 and layout.decoded
    )
    if record[-1].endswith("\0") or runaway:
        return 'a quote (") opens here and is not closed, or a cell is far too long. Correct it.'
    if any(tidied[len(columns) :]):
        return Text(
            "has {cells} cells under {columns} headings. Put quotes around any cell "
            "that holds {delimiter}, such as a number with a decimal comma.",
            cells=len(record),
            columns=len(columns),
            delimiter=repr(layout.delimiter),
        )
    return ""
