"""Find the delimiter, the heading row and the data in a table as someone saved it."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from presymp import limits
from presymp.errors import InputError, Problem, listed, quoted
from presymp.tabular import cells
from presymp.tabular.decoding import decode
from presymp.tabular.sources import display_name, read_bytes
from presymp.tabular.table import Layout, Row, Table, closest
from presymp.tabular.workbook import Records, read_sheets

_DELIMITERS = (",", ";", "\t", "|")
_TITLE_ROWS = 50
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Schema:
    """The columns that a kind of table can have. Any other column is kept as it is."""

    known: Collection[str]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    extra: Callable[[str], str | None] = lambda name: None
    """Gives the standard name of a column that follows a pattern, such as a quantile."""
    sole_column: str = ""
    """What to call a lone column of numbers that has no heading."""

    @cached_property
    def _by_word(self) -> dict[str, str]:
        names = {**{name: name for name in self.known}, **self.aliases}
        return {_word(spelling): name for spelling, name in names.items()}

    def recognise(self, heading: str) -> str | None:
        plain = plain_name(heading)
        return self.extra(plain) or self._by_word.get(_word(plain))

    def requiring(self, column: str | None) -> "Schema":
        """Also with a column that the user named, if there is one."""
        if not column:
            return self
        return replace(self, known=(*self.known, column), required=(*self.required, column))

    def name(self, heading: str) -> str:
        return self.recognise(heading) or plain_name(heading)


def _word(name: str) -> str:
    """Punctuation is ignored, except between digits: 2.5 is not 25."""
    return cells.word_of(re.sub(r"(?<=\d)[\W_]+(?=\d)", "point", name))


def plain_name(heading: str) -> str:
    name = re.sub(r" ?[(\[]((in )?(days?|d)|95 ?% ?cr?i)[)\]]$", "", cells.tidy(heading).casefold())
    return re.sub(r"[ _-]+", "_", name)


def read_table(path: Path, schema: Schema) -> Table:
    """Read CSV, TSV or xlsx. The path `-` is standard input."""
    table = parse_table(read_bytes(path), display_name(path), schema)
    if table.faults:
        raise InputError(*table.faults)
    return table


def parse_table(content: bytes, name: str, schema: Schema) -> Table:
    """Rows that cannot be split into cells are left in `faults`, to report with any others."""
    if content.startswith(_OLD_EXCEL):
        message = "an old or password-protected Excel file. Save it as plain .xlsx or as CSV."
        raise InputError(Problem(message, name))
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, name, schema)
    decoded = decode(content, name)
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
        known = len({schema.recognise(cell) for cell in filled} - {None})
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
    sheets = read_sheets(content, name)
    headers = {title: _find_header(records, schema) for title, records in sheets.items()}
    if not headers:
        raise InputError(Problem("has no visible sheet. Unhide the one with the data.", name))
    title = max(headers, key=lambda sheet: (headers[sheet][0][0], bool(sheets[sheet])))
    enough = max(2, len(schema.required), headers[title][0][0] // 2)
    rivals = [sheet for sheet in headers if headers[sheet][0][0] >= enough]
    if len(rivals) > 1:
        message = f"sheets {listed(rivals)} all look like data. Keep one sheet of data in a file."
        raise InputError(Problem(message, name))
    return _build(sheets[title], name, schema, Layout(headers[title][1], sheet=title), [])


def _columns(header: list[str], name: str, row: int, schema: Schema) -> tuple[str, ...]:
    if len(header) > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS} columns. Remove some.", name, row))
    columns: list[str] = []
    for heading in header:
        column = schema.name(heading)
        if column and column in columns:
            if schema.recognise(heading):
                message = "two columns have this meaning. Remove or rename one."
                raise InputError(Problem(message, name, row, column))
            column = f"{column}_{len(columns) + 1}"
        columns.append(column)
    if missing := [column for column in schema.required if column not in columns]:
        found = listed(quoted(cells.tidy(heading)) for heading in header if heading.strip())
        message = f"no column named {' or '.join(missing)}. Add or rename one. Found: {found}."
        raise InputError(Problem(message, name, row or 1, missing[0]))
    return tuple(columns)


def _near_misses(columns: tuple[str, ...], schema: Schema) -> Iterator[tuple[str, str]]:
    absent = [name for name in schema.known if name not in columns]
    for column in columns:
        if column and not schema.recognise(column):
            stem = re.split(r"_?[(\[]", column)[0]
            if match := closest(stem, absent, cutoff=0.75):
                yield column, f"not a known column, so it is not used. Did you mean '{match}'?"


def _build(
    records: Records, name: str, schema: Schema, layout: Layout, warnings: list[Problem]
) -> Table:
    if not records:
        raise InputError(Problem("the file is empty. It needs headings and rows.", name))
    header = dict(records[:_TITLE_ROWS]).get(layout.header_row, [schema.sole_column])
    if not layout.header_row and not schema.sole_column:
        header = records[0][1]
    columns = _columns(header, name, layout.header_row, schema)
    warnings += [
        Problem(message, name, layout.header_row, column)
        for column, message in _near_misses(columns, schema)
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
            if cell and column and (content := cells.content_of(cell))
        }
        if filled and len(record) < len(columns) and any(columns[len(record) :]):
            message = f"has {len(record)} of {len(columns)} cells; the last are taken as empty."
            warnings.append(Problem(message, name, number))
        if filled:
            kept.append((number, filled))
        elif any(tidied):
            warnings.append(Problem("has no value, so it is skipped.", name, number))

    used = [column for column in columns if schema.recognise(column) and column != "ref"] or columns
    marks = cells.decimal_marks(row[c] for _, row in kept for c in used if c in row)
    if layout.sheet:
        marks |= {"."}
    elif not marks and layout.delimiter == ";":
        marks = frozenset(".,")
    rows = tuple(Row(name, number, filled, marks) for number, filled in kept)
    return Table(name, columns, rows, layout, tuple(warnings), tuple(problems))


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
