"""Find the delimiter, the heading row and the data in a table as someone saved it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from presymp import limits
from presymp.errors import InputError, Problem, listed, rows_named
from presymp.settings import Reading, TableSource
from presymp.tabular import cells, frames
from presymp.tabular.choosing import check_mapped, matching
from presymp.tabular.decoding import decode
from presymp.tabular.headings import Schema, check_names, split_unit
from presymp.tabular.sources import as_path, display_name, read_bytes
from presymp.tabular.table import Layout, Row, Table
from presymp.tabular.workbook import TOTAL, Records, read_sheets

_DELIMITERS = (",", ";", "\t", "|")
_TITLE_ROWS = 50
_TOTALS = re.compile(
    r"(grand|sub)?totals?(cases|pairs|n)?|sum|summe|gesamt|totale?|totaal|mean|average|median|合计|总计|合計"
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(source: TableSource, schema: Schema, reading: Reading | None = None) -> Table:
    """Read CSV, TSV, xlsx or a DataFrame. The path `-` is standard input."""
    return read_tables([(source, schema)], reading or Reading())[0]


def read_tables(sources: Sequence[tuple[Any, Schema]], reading: Reading) -> list[Table]:
    """A data set's tables, of which any but the first may be None.

    `columns` may be of any of them, and `where` is of the first.
    """
    given = [sources[0], *(each for each in sources[1:] if each[0] is not None)]
    check_names(reading.columns or {}, *(schema for _, schema in given))
    tables = [parse_table(*_content(source), schema, reading) for source, schema in given]
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError(*faults)
    check_mapped(reading, tables)
    first, *rest = tables
    rows, notes = matching(reading, [first], first.rows)
    return [replace(first, rows=tuple(rows), warnings=(*first.warnings, *notes)), *rest]


def _content(source: object) -> tuple[Any, str]:
    if frames.is_frame(source):
        return source, frames.NAME
    return read_bytes(as_path(source)), display_name(as_path(source))


def parse_table(content: Any, name: str, schema: Schema, reading: Reading | None = None) -> Table:
    """Rows that cannot be split into cells are left in `faults`, to report with any others."""
    reading = reading or Reading()
    mapping = {key: str(heading) for key, heading in (reading.columns or {}).items()}
    schema = schema.mapped(mapping) if mapping else schema
    if frames.is_frame(content):
        limits.check_total("The number of rows", len(content), limits.ROWS)
        return _build(frames.frame_records(content), name, schema, Layout(1, sheet=name), [])
    if content.startswith(_OLD_EXCEL):
        message = "an old or password-protected Excel file. Save it as plain .xlsx or as CSV."
        raise InputError(Problem(message, name))
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, name, schema)
    decoded = decode(content, name, reading.encoding)
    text = decoded.text.rstrip("\x1a")
    starts = {mark: list(islice(split(text, mark), _TITLE_ROWS)) for mark in _DELIMITERS}
    headers = {mark: _find_header(records, schema) for mark, records in starts.items()}
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    score, header_row = headers[delimiter]
    if score[1] == 1:
        delimiter = "\t"  # one column, so a comma in it is a decimal comma
    records = list(islice(split(text, delimiter), limits.ROWS + _TITLE_ROWS + 1))
    warnings = [decoded.guess] if decoded.guess else []
    return _build(records, name, schema, Layout(header_row, decoded, delimiter), warnings)


def split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that have anything in them, with their numbers."""
    # A closing line of its own shows whether the last quote was ever closed.
    stream = io.StringIO(text + "\n\0", newline="")
    number = 0
    try:
        for record in csv.reader(stream, delimiter=delimiter, skipinitialspace=True):
            number += 1
            if record != ["\0"] and any(map(str.strip, record)):
                yield number, record
    except csv.Error:
        yield number + 1, ["\0"]


def _find_header(records: Records, schema: Schema) -> tuple[tuple[int, int], int]:
    """The first row with the most known headings: its (count, width) and its number."""
    best, best_row = (0, 0), 0
    for number, record in records[:_TITLE_ROWS]:
        filled = [cell for cell in map(cells.tidy, record[: limits.COLUMNS]) if cell]
        names = {schema.recognise(cell) for cell in filled if not cells.looks_numeric(cell)}
        known = len(names - {None})
        if known > best[0]:
            best, best_row = (known, len(record)), number
    if best_row or not records:
        return best, best_row
    # No heading is known. Take the row above the first one that has a number in it.
    above: tuple[int, list[str]] = (0, [""])
    for number, record in records[:_TITLE_ROWS]:
        if any(cells.looks_numeric(cells.tidy(cell)) for cell in record):
            return (0, len(above[1])), above[0]
        above = number, record
    return (0, len(records[0][1])), records[0][0]


def _from_workbook(content: bytes, name: str, schema: Schema) -> Table:
    book = read_sheets(content, name)
    sheets = {title: sheet.records for title, sheet in book.items()}
    headers = {title: _find_header(records, schema) for title, records in sheets.items()}
    if not headers:
        raise InputError(Problem("has no visible sheet. Unhide the one with the data.", name))
    title = max(headers, key=lambda sheet: (headers[sheet][0][0], bool(sheets[sheet])))
    enough = max(2, len(schema.required), headers[title][0][0] // 2)
    rivals = [sheet for sheet in headers if headers[sheet][0][0] >= enough]
    if len(rivals) > 1:
        message = f"sheets {listed(rivals)} all look like data. Keep one sheet of data in a file."
        raise InputError(Problem(message, name))
    hidden = [row for row in book[title].hidden if row > headers[title][1]]
    message = (
        f"hidden rows are used like any other: {rows_named(hidden)}. Delete any that is not data."
    )
    warnings = [Problem(message, name)] * bool(hidden)
    return _build(sheets[title], name, schema, Layout(headers[title][1], sheet=title), warnings)


def _build(
    records: Records, name: str, schema: Schema, layout: Layout, warnings: list[Problem]
) -> Table:
    if not records:
        raise InputError(Problem("the file is empty. It needs headings and rows.", name))
    header = dict(records[:_TITLE_ROWS]).get(layout.header_row, [schema.sole_column])
    if not layout.header_row and not schema.sole_column:
        header = records[0][1]
    if len(header) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS} columns. Remove some.", name))
    try:
        columns = schema.columns(header)
    except ValueError as error:
        message = (
            f"two columns have this meaning. Pick one with `columns={{'{error}': 'HEADING'}}`."
        )
        raise InputError(Problem(message, name, layout.header_row, str(error))) from error
    warnings += [
        Problem(message, name, layout.header_row, column)
        for column, message in schema.near_misses(columns)
    ]
    body = [(number, record) for number, record in records if number > layout.header_row]
    if len(body) > limits.ROWS:
        raise InputError(Problem(f"more than the limit of {limits.ROWS:,} rows. Split it.", name))

    kept, problems = [], []
    headings = list(map(cells.tidy, header))
    for number, record in body:
        tidied = [cells.tidy(cell) if cell else "" for cell in record]
        if tidied == headings or (tidied[0].startswith("#") and _is_comment(tidied)):
            continue
        if fault := _fault(record, tidied, columns, layout):
            problems.append(Problem(fault, name, number))
            continue
        filled = {
            column: content
            for column, cell in zip(columns, tidied, strict=False)
            if cell and column and (content := cells.content_of(cell, column in schema.categories))
        }
        if filled and len(record) < len(columns) and any(columns[len(record) :]):
            message = f"has {len(record)} of {len(columns)} cells; the last are taken as empty."
            warnings.append(Problem(message, name, number))
        if filled:
            kept.append((number, filled))
        elif any(tidied):
            warnings.append(Problem("has no value, so it is skipped.", name, number))

    problems += _totals(kept, name, schema)
    named = dict(zip(columns, headings, strict=True))
    for twin, heading in schema.mapping.items():  # one heading may serve under several names
        if heading and twin not in named and (first := schema.recognise(heading)) in named:
            named[twin], columns = named[first], (*columns, twin)
            kept = [(n, row | {twin: row[first]} if first in row else row) for n, row in kept]
    recognised = frozenset(column for column in columns if schema.standard(column))
    used = recognised - {"ref"} or columns
    marks = cells.decimal_marks(row[c] for _, row in kept for c in used if c in row)
    if layout.sheet:
        marks |= {"."}
    elif not marks and layout.delimiter == ";":
        marks = frozenset(".,")
    rows = tuple(Row(name, number, filled, marks) for number, filled in kept)
    units = {column: unit for column, h in named.items() if (unit := split_unit(h)[1])}
    table = Table(
        name, columns, rows, layout, tuple(warnings), tuple(problems), recognised, named, units
    )
    table.require(*schema.required)
    return table


def _totals(rows: list[tuple[int, dict[str, str]]], name: str, schema: Schema) -> list[Problem]:
    """Takes them out of `rows`. An estimate may be called Total, and so may a group of rows."""
    firsts = [next(iter(row.values())) for _, row in rows]
    labels = {text for text in set(firsts) if _TOTALS.fullmatch(cells.word_of(text))}
    found = [
        at
        for at, ((_, row), first) in enumerate(zip(rows, firsts, strict=True))
        if TOTAL in row.values()
        or (
            first in labels
            and firsts.count(first) == 1
            and not ("interval" in schema.required and "interval" in row)
        )
    ]
    message = "this is a totals row, and not data. Delete it."
    return [Problem(message, name, rows.pop(at)[0]) for at in reversed(found)][::-1]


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
        return (
            f"has {len(record)} cells under {len(columns)} headings. Put quotes around any cell "
            f"that holds {layout.delimiter!r}, such as a number with a decimal comma."
        )
    return ""
