"""Add one row to a table, leaving its other rows and the way it was saved as they are."""

import csv
import io
import re
from collections.abc import Mapping

from presymp.core.text import Quoted
from presymp.tabular.cells import as_text_cell
from presymp.tabular.table import Table
from presymp.tabular.workbook_append import workbook_with_row

Cells = Mapping[str, str | float]


def written(table: Table, value: float) -> str:
    """A number with the table's decimal mark."""
    comma = bool(table.rows) and table.rows[0].marks == {","}
    return f"{value:.6g}".replace(".", "," if comma else ".")


def with_row(content: bytes, table: Table, cells: Cells) -> bytes:
    """The file with the row at its end. A column that it lacks is added after the others."""
    added = [column for column in cells if column not in table.columns]
    values = [cells.get(column, "") for column in (*table.columns, *added)]
    if table.layout.decoded is None:
        return workbook_with_row(content, table, added, values)

    decoded, delimiter = table.layout.decoded, table.layout.delimiter
    text = decoded.text.rstrip("\x1a")
    line_end = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    if added:
        text = _with_columns(text, table, added)
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerow(
        as_text_cell(value) if isinstance(value, str) else written(table, value) for value in values
    )
    text += ("" if text.endswith(("\n", "\r")) else line_end) + out.getvalue()
    try:
        return decoded.mark + text.encode(decoded.encoding)
    except UnicodeEncodeError as error:
        lacking = Quoted(error.object[error.start : error.end])
        raise table.error("", f"its encoding has no {lacking}. Save it as CSV UTF-8.") from error


def _with_columns(text: str, table: Table, added: list[str]) -> str:
    """Lengthen the heading and each row below it, keeping the characters that are there."""
    delimiter, lines = table.layout.delimiter, io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    data_rows, last_lines = {row.number for row in table.rows}, {}
    for number, _ in enumerate(reader, start=1):
        if number == table.layout.header_row:
            last_lines[reader.line_num - 1] = delimiter + delimiter.join(added)
        elif number in data_rows:
            last_lines[reader.line_num - 1] = delimiter * len(added)
    for index, extra in last_lines.items():
        body = lines[index].rstrip("\r\n")
        lines[index] = body + extra + lines[index][len(body) :]
    return "".join(lines)
