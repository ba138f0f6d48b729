"""Find the delimiter, the heading row and the data in a table as someone saved it."""

import csv
import io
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
from presymp.tabular.headings import Schema, check_names
from presymp.tabular.rows import TITLE_ROWS, build_table
from presymp.tabular.sources import as_path, display_name, read_bytes
from presymp.tabular.table import Layout, Table
from presymp.tabular.workbook import Records, read_sheets

_DELIMITERS = (",", ";", "\t", "|")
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
        return build_table(frames.frame_records(content), name, schema, Layout(1, sheet=name), [])
    if content.startswith(_OLD_EXCEL):
        message = "an old or password-protected Excel file. Save it as plain .xlsx or as CSV."
        raise InputError(Problem(message, name))
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, name, schema)
    decoded = decode(content, name, reading.encoding)
    text = decoded.text.rstrip("\x1a")
    starts = {mark: list(islice(split(text, mark), TITLE_ROWS)) for mark in _DELIMITERS}
    headers = {mark: _find_header(records, schema) for mark, records in starts.items()}
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    score, header_row = headers[delimiter]
    if score[1] == 1:
        delimiter = "\t"  # one column, so a comma in it is a decimal comma
    records = list(islice(split(text, delimiter), limits.ROWS + TITLE_ROWS + 1))
    warnings = [decoded.guess] if decoded.guess else []
    return build_table(records, name, schema, Layout(header_row, decoded, delimiter), warnings)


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
    for number, record in records[:TITLE_ROWS]:
        filled = [cell for cell in map(cells.tidy, record[: limits.COLUMNS]) if cell]
        names = {schema.recognise(cell) for cell in filled if not cells.looks_numeric(cell)}
        known = len(names - {None})
        if known > best[0]:
            best, best_row = (known, len(record)), number
    if best_row or not records:
        return best, best_row
    # No heading is known. Take the row above the first one that has a number in it.
    above: tuple[int, list[str]] = (0, [""])
    for number, record in records[:TITLE_ROWS]:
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
    warnings = []
    if hidden := [row for row in book[title].hidden if row > headers[title][1]]:
        message = f"hidden rows are used like any other: {rows_named(hidden)}."
        warnings.append(Problem(f"{message} Delete any that is not data.", name))
    return build_table(
        sheets[title], name, schema, Layout(headers[title][1], sheet=title), warnings
    )
