"""Add a row to a workbook by editing its XML, so that every other part keeps its bytes.

A library that loads and saves a workbook drops what it does not know: macros, drawings, the
values of formulas.
"""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape

from presymp.core.text import listed
from presymp.tabular.markup import letters_of, place_of, related, sheet_parts
from presymp.tabular.table import Table
from presymp.tabular.workbook import ZIPPED

_INSTEAD = "Append to a CSV file beside it."


def workbook_with_row(
    content: bytes, table: Table, added: Sequence[str], values: Sequence[str | float]
) -> bytes:
    if not content.startswith(ZIPPED) or b"opendocument" in content[:200]:
        raise table.error("", f"only an .xlsx workbook can be added to. {_INSTEAD}")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if any(name.startswith("_xmlsignatures") for name in archive.namelist()):
            raise table.error("", f"is signed, and a new row would break that. {_INSTEAD}")
        try:
            edited = _edited_parts(archive, table, added, values)
        except (AttributeError, KeyError, StopIteration, TypeError, UnicodeError) as error:
            raise table.error(
                "", f"is laid out in a way that cannot be added to. {_INSTEAD}"
            ) from error
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as longer:
            for member in archive.infolist():
                longer.writestr(member, edited.get(member.filename) or archive.read(member))
    return out.getvalue()


def _edited_parts(
    archive: zipfile.ZipFile, table: Table, added: Sequence[str], values: Sequence[str | float]
) -> dict[str, str]:
    part = sheet_parts(archive)[table.layout.sheet]
    xml, header = archive.read(part).decode(), table.layout.header_row

    filled = (found for found in _rows(xml) if re.search(r"<(\w+:)?(v|is|f)[ >]", found[0]))
    row = 1 + max(int(_attribute(found[0], "r")) for found in filled)
    xml = _with_cells(xml, header, dict(enumerate(added, start=len(table.columns) + 1)))
    xml = _with_cells(xml, row, {at: v for at, v in enumerate(values, start=1) if v != ""})
    edited = {part: _extended(re.sub(r"<(\w+:)?dimension [^>]*/>", "", xml), header, row)}
    for name in related(archive, part, "table").values():
        inner = archive.read(name).decode()
        if re.search(rf' ref="[A-Z]+{header}:', inner):
            if added:
                raise table.error("", f"its Excel table lacks {listed(added)}. Add those columns.")
            if re.search(r'totalsRowCount="[1-9]', inner):
                raise table.error("", "its Excel table has a totals row. Turn that off.")
            edited[name] = _extended(inner, header, row)
    return edited


def _extended(xml: str, header: int, row: int) -> str:
    """An Excel table or a filter that starts at the headings then reaches the new row."""
    pattern = rf'(<(?:\w+:)?(?:table|autoFilter)\b[^>]*? ref="[A-Z]+{header}:[A-Z]+)(\d+)'
    return re.sub(pattern, lambda found: f"{found[1]}{max(int(found[2]), row)}", xml)


def _elements(tag: str, xml: str) -> list[re.Match[str]]:
    return list(re.finditer(rf"(?s)<((?:\w+:)?){tag}\b([^>]*?)(?:/>|>(.*?)</\1{tag}>)", xml))


def _rows(xml: str) -> list[re.Match[str]]:
    return _elements("row", xml[: xml.rindex("sheetData>")])


def _attribute(element: str, name: str) -> Any:
    found = re.search(rf"""\s{name}=["']([^"']*)""", element.partition(">")[0])
    return found and found[1]


def _with_cells(xml: str, row: int, values: Mapping[int, str | float]) -> str:
    """The row may be there already, with empty cells that keep their formats."""
    if not values:
        return xml
    before = [found for found in _rows(xml) if int(_attribute(found[0], "r")) <= row][-1]
    exists, p = int(_attribute(before[0], "r")) == row, before[1]
    cells = {
        place_of(_attribute(cell[0], "r"))[1]: cell[0]
        for cell in _elements("c", (before[3] or "") if exists else "")
    }
    for column, value in values.items():
        style = _attribute(cells.get(column, ""), "s")
        start = f'<{p}c r="{letters_of(column)}{row}"' + (f' s="{style}"' if style else "")
        if isinstance(value, str):
            cells[column] = (
                f'{start} t="inlineStr"><{p}is><{p}t>{escape(value)}</{p}t></{p}is></{p}c>'
            )
        else:
            cells[column] = f"{start}><{p}v>{value:.15g}</{p}v></{p}c>"
    attributes = re.sub(r' (spans|hidden)="[^"]*"', "", before[2]) if exists else f' r="{row}"'
    element = f"<{p}row{attributes}>{''.join(cells[at] for at in sorted(cells))}</{p}row>"
    return xml[: before.start() if exists else before.end()] + element + xml[before.end() :]
