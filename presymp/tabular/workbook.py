"""The cells of a workbook, as text: .xlsx, .ods or .xls."""

import datetime
import io
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from presymp.core import limits
from presymp.core.errors import InputError, Problem
from presymp.core.text import Quoted
from presymp.tabular import markup
from presymp.tabular.markup import Block, Markup

Records = list[tuple[int, list[str]]]
"""Row numbers, each with its cells."""

ZIPPED = b"PK\x03\x04"
BINARY = b"\xd0\xcf\x11\xe0"
"""How an .xls file starts, and any workbook with a password."""


class Sheet(NamedTuple):
    records: Records
    hidden: list[int]
    """Rows that have cells but do not show."""
    visible: bool
    fault: Problem | None = None
    """Why it was not read. That matters only if it is the sheet of data."""


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the parsers raise what they like, and a panic is no Exception
        message = (
            "presymp cannot open this as a workbook. It may have a password, be of another kind, "
            "or be incomplete. Save it again as plain .xlsx or as CSV."
        )
        raise InputError(Problem(message, name)) from error


def read_sheets(content: bytes, name: str) -> dict[str, Sheet]:
    """Every sheet of cells, in order."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(name):
        markups = _markups(content, name) if content.startswith(ZIPPED) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(_closed_up(content, markups)))
        return {
            about.name: _sheet(
                book, about.name, markups, about.visible == SheetVisibleEnum.Visible, name
            )
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
        }


def _markups(content: bytes, name: str) -> dict[str, Markup]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNZIPPED_BYTES:
            message = f"unpacks past the limit of {limits.UNZIPPED_BYTES // 10**6} MB."
            raise InputError(Problem(f"{message} Save it as CSV.", name))
        if "content.xml" in archive.namelist():
            return markup.of_ods(archive)
        return markup.of_xlsx(archive)


def _is_sparse(marked: Markup) -> bool:
    return bool(marked.filled) and marked.height > 2 * limits.ROWS


def _closed_up(content: bytes, markups: dict[str, Markup]) -> bytes:
    """Without the empty rows of a sheet that has a stray cell far below its data."""
    if not (sparse := {title: each for title, each in markups.items() if _is_sparse(each)}):
        return content
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(out, "w") as copy:
        parts = markup.sheet_parts(archive)
        rows = {parts[title]: sorted(each.filled) for title, each in sparse.items()}
        for part in archive.namelist():
            xml = archive.read(part)
            copy.writestr(part, markup.closed_up(xml, rows[part]) if part in rows else xml)
    return out.getvalue()


def _sheet(book: Any, title: str, markups: dict[str, Markup], visible: bool, name: str) -> Sheet:
    marked = markups[title] if markups else _markup_of_xls(book.get_sheet_by_name(title))
    laid_out = sorted(marked.filled) if _is_sparse(marked) else range(1, marked.height + 1)
    if marked.width > limits.COLUMNS or len(laid_out) * marked.width > limits.SHEET_CELLS:
        message = (
            f"sheet {Quoted(title)} has values as far out as row {marked.height:,} and column "
            f"{markup.letters_of(marked.width)}, past the limit of {limits.COLUMNS} columns or "
            f"{limits.SHEET_CELLS:,} cells. Delete what is not data."
        )
        return Sheet([], [], visible, Problem(message, name))
    values = book.get_sheet_by_name(title)
    rows: dict[int, list[str]] = {}
    for number, cells in zip(laid_out, values.iter_rows() if values.start else (), strict=False):
        if cells.count("") < len(cells):
            before, after = values.start[1], marked.width - values.start[1] - len(cells)
            rows[number] = [""] * before + list(map(_text, cells)) + [""] * after
        if len(rows) > limits.ROWS + limits.TITLE_ROWS:  # enough to be refused
            break
    for (number, column), text in marked.stand_ins.items():
        if number not in rows:
            rows[number] = [""] * marked.width
        rows[number][column - 1] = text
    numbers = sorted(rows)

    def within(top: int, bottom: int) -> list[int]:
        return numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]

    for block in marked.merged:
        if block.left <= marked.width:
            _merge(block, rows, within(block.top, block.bottom))
    hidden = [number for run in marked.hidden for number in within(run.start, run.stop - 1)]
    return Sheet([(number, rows[number]) for number in numbers], hidden, visible)


def _markup_of_xls(values: Any) -> Markup:
    """The little that the reader of values passes on. It counts from 0."""
    blocks = [
        Block(top + 1, left + 1, bottom + 1, right + 1)
        for (top, left), (bottom, right) in values.merged_cell_ranges or ()
    ]
    last_row, last_column = values.end or (-1, -1)
    return Markup(merged=blocks, height=last_row + 1, width=last_column + 1)


def _merge(block: Block, rows: dict[int, list[str]], numbers: list[int]) -> None:
    """A cell merged down a column belongs to each row that it spans, and covers what was there."""
    first = block.left - 1
    text = rows[block.top][first] if block.top in rows else ""
    for number in numbers:
        covered = len(rows[number][block.left : block.right])
        rows[number][first : block.right] = [text] + [""] * covered


def _text(value: object) -> str:
    if isinstance(value, datetime.time):  # a duration of under a day, or a time with no date
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(days=1):.10g} days"
    if isinstance(value, datetime.date):
        return value.isoformat()[:19].removesuffix("T00:00:00")
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)


def as_workbook(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """One sheet, in which text is never a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("presymp")

    def as_text(text: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        return cell

    for row in chain([header], rows):
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
    book.save(out)
    return out.getvalue()
