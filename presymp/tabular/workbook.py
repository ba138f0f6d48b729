"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from typing import Any

from presymp import limits
from presymp.errors import InputError, Problem

Records = list[tuple[int, list[str]]]
"""Row numbers, each with its cells."""

# Shaped like a spreadsheet error (#REF!), so that it is not read as a comment.
_UNCOMPUTED = "#UNCALCULATED formula: open and save the workbook"


def has_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets)


def open_workbook(content: bytes, name: str, values: bool = True) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size <= limits.UNZIPPED_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter
                return openpyxl.load_workbook(io.BytesIO(content), data_only=values)
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = "not a readable .xlsx workbook. Save it again as .xlsx or as CSV."
        raise InputError(Problem(message, name)) from error
    limit = limits.UNZIPPED_BYTES // 10**6
    raise InputError(Problem(f"unpacks past the limit of {limit} MB. Save it as CSV.", name))


def read_sheets(content: bytes, name: str) -> dict[str, Records]:
    """Every visible sheet."""
    book = open_workbook(content, name)
    formulas = open_workbook(content, name, values=False) if has_formulas(content) else None
    return {
        sheet.title: _records(sheet, formulas[sheet.title] if formulas else None, name)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }


def _records(sheet: Any, formulas: Any, name: str) -> Records:
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    # iter_rows would create every empty cell up to the last one that has a format.
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            rows[row][column] = _text(cell.value)
        elif formulas and cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            rows[row][column] = _UNCOMPUTED
    for merged in sheet.merged_cells.ranges:
        # A cell merged down a column belongs to each row that it spans.
        if text := rows.get(merged.min_row, {}).get(merged.min_col):
            for row in range(merged.min_row + 1, merged.max_row + 1):
                if row in rows:
                    rows[row][merged.min_col] = text
    width = max((max(cells) for cells in rows.values()), default=0)
    if width > limits.COLUMNS:
        raise InputError(Problem(f"more than {limits.COLUMNS} columns. Remove some.", name))
    return [
        (row, [rows[row].get(column, "") for column in range(1, width + 1)]) for row in sorted(rows)
    ]


def _text(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)
