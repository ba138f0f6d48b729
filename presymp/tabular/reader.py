"""Find the delimiter, the heading row and the data in a table as someone saved it."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.notes import Note
from presymp.options.settings import Dated, Reading, TableSource
from presymp.tabular import formats, frames
from presymp.tabular.choosing import about_kept_rows, unused_options
from presymp.tabular.conditions import matching, truncation_cautions
from presymp.tabular.dates import day_and_month, has_shape_of_date, order_of
from presymp.tabular.decoding import decode
from presymp.tabular.header_row import Header, find_header
from presymp.tabular.headings import Schema, check_names
from presymp.tabular.rows import build_table
from presymp.tabular.sheets import table_in_workbook
from presymp.tabular.sources import as_path, display_name, read_bytes
from presymp.tabular.swapped import unswapped
from presymp.tabular.table import Layout, Table
from presymp.tabular.workbook import BINARY, ZIPPED
from presymp.tabular.zones import in_one_zone

_NEVER_DATES = ("id", "infector", "household", "dataset", "from", "to")
_DELIMITERS = (",", ";", "\t", "|")


def read_table(source: TableSource, schema: Schema, reading: Reading | None = None) -> Table:
    """Read CSV, TSV, a workbook, a Stata file or a DataFrame. The path `-` is standard input."""
    return read_tables([(source, schema)], reading or Reading())[0]


def read_tables(sources: Sequence[tuple[Any, Schema]], reading: Reading) -> list[Table]:
    """A data set's table, and a further one that may be None.

    `columns` may be of either, and `where` and `sheet` are of the first.
    """
    (source, schema), *further = [sources[0], *(s for s in sources[1:] if s[0] is not None)]
    check_names(reading.columns or {}, schema, *(other for _, other in further))
    beside = further[0][1] if further else None
    tables = [parse_table(*_content(source), schema, reading, beside)]
    for other_source, other in further:
        content, name = _content(other_source)
        tables.append(parse_table(content, name, other, replace(reading, sheet=None), schema))
    if faults := [fault for table in tables for fault in table.faults]:
        raise InputError(*faults)
    warnings = unused_options(reading, tables)
    if isinstance(reading, Dated):
        tables = _with_dates_as_meant(tables, reading)
    first, *rest = tables
    rows, notes = matching(reading, [first], first.rows)
    if isinstance(reading, Dated):
        notes += truncation_cautions(reading, first, schema)
    kept = {row.number for row in rows}
    dropped = tuple(row for row in first.rows if row.number not in kept)
    warnings = [*about_kept_rows(first.warnings, first.rows, rows), *warnings, *notes]
    return [replace(first, rows=tuple(rows), dropped=dropped, warnings=tuple(warnings)), *rest]


def _with_dates_as_meant(tables: Sequence[Table], reading: Dated) -> list[Table]:
    meant, typed, swapped = [], False, False
    for table in tables:
        texts = {
            column: {row.text(column) for row in table.rows}
            for column in table.columns
            if column in table.recognised and column not in _NEVER_DATES
        }
        columns = [column for column, own in texts.items() if any(map(has_shape_of_date, own))]
        dates = [text for column in columns for text in texts[column]]
        order = reading.date_order or order_of(dates)
        mended = unswapped(table, columns, order, reading.date_cells)
        typed, swapped = typed or any(map(day_and_month, dates)), swapped or mended is not table
        meant.append(in_one_zone(mended, columns, order))
    until = str(getattr(reading, "observed_until", ""))
    unused: list[Note] = []
    if not (typed or day_and_month(until)):
        unused += reading.not_used("date_order", because="no date is written like 03/04/2020")
    if not (swapped or (typed and reading.date_cells == "right")):
        unused += reading.not_used("date_cells", because="no date cell can have been swapped")
    return [meant[0].warned(*unused), *meant[1:]]


def _content(source: object) -> tuple[Any, str]:
    if frames.is_frame(source):
        return source, frames.NAME
    return read_bytes(as_path(source)), display_name(as_path(source))


def parse_table(
    content: Any,
    name: str,
    schema: Schema,
    reading: Reading | None = None,
    beside: Schema | None = None,
) -> Table:
    """Rows that cannot be split into cells are left in `faults`, to report with any others."""
    reading = reading or Reading()
    mapping = {key: str(heading) for key, heading in (reading.columns or {}).items()}
    schema = schema.mapped(mapping) if mapping else schema
    if isinstance(content, bytes):
        formats.refuse_other_formats(content, name)
        if formats.is_stata(content):
            content = formats.stata_frame(content, name, schema)
    if frames.is_frame(content):
        limits.check_total("The number of rows", len(content), limits.ROWS)
        return build_table(frames.frame_records(content), name, schema, Layout(1), [])
    if content.startswith((ZIPPED, BINARY)):
        beside = beside and beside.mapped(mapping)
        return table_in_workbook(content, name, schema, reading.sheet, beside)
    decoded = decode(content, name, reading.encoding)
    text = decoded.text.rstrip("\x1a")
    delimiter, header = _delimiter_and_header(text, schema)
    if header.width == 1:
        delimiter = "\t"  # one column, so a comma in it is a decimal comma
    records = list(islice(split(text, delimiter), limits.ROWS + limits.TITLE_ROWS + 1))
    warnings = [decoded.guess] if decoded.guess else []
    return build_table(records, name, schema, Layout(header.number, decoded, delimiter), warnings)


def _delimiter_and_header(text: str, schema: Schema) -> tuple[str, Header]:
    """The first delimiter that gives the most known headings, and then the widest row of them."""
    headers: dict[str, Header] = {}
    for mark in _DELIMITERS:
        records = list(islice(split(text, mark), limits.TITLE_ROWS))
        most_known = max((len(each.known) for each in headers.values()), default=0)
        if not most_known or any(len(record) >= most_known for _, record in records):
            headers[mark] = find_header(records, schema)
    return max(headers.items(), key=lambda each: each[1].score)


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
