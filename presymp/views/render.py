"""The one renderer: in every format, a user's text stays text."""

import csv
import io
import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from presymp.core.results import Quantity
from presymp.core.version import JSON_FORMAT_VERSION, __version__
from presymp.tabular.cells import as_text_cell
from presymp.tabular.workbook import as_workbook

WIDTH = 100

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]")
_MARKDOWN = re.compile(r"[\\`*|$~]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])|^[#+-](?= )")


@dataclass(frozen=True)
class View:
    """A table for people to read."""

    title: str
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    text_columns: int = 1
    """How many columns, from the left, are words. The rest are numbers."""
    links: Sequence[str] = ()
    """For HTML: an address for the first cell of each row."""


def number(value: float | None, digits: int = 2) -> str:
    if value is None or not abs(value) < float("inf"):
        return "-"
    return f"{value:.3g}" if abs(value) >= 1e6 else f"{value:z.{digits}f}"


def bounds(lower: float | None, upper: float | None, digits: int = 2) -> str:
    return "" if lower is None else f"{number(lower, digits)} to {number(upper, digits)}"


class ValueAndInterval(str):
    """A table's cell that keeps its two parts, so that HTML can set the interval smaller."""

    value: str
    interval: str

    def __new__(cls, value: str, lower: str, upper: str) -> Self:
        interval = f"({lower}, {upper})"
        cell = super().__new__(cls, f"{value} {interval}")
        cell.value, cell.interval = value, interval
        return cell


def with_interval(
    value: float | None, lower: float | None, upper: float | None, digits: int = 2
) -> str:
    if lower is None:
        return number(value, digits)
    return ValueAndInterval(*(number(each, digits) for each in (value, lower, upper)))


def digits_of(quantity: Quantity) -> int:
    if quantity.quantity == "growth_rate":
        return 3
    return 1 if quantity.quantity.endswith("_pct") else 2


def quantity_cell(quantity: Quantity | None, digits: int | None = None) -> str:
    if quantity is None:
        return "-"
    return with_interval(
        quantity.value, quantity.lower, quantity.upper, digits or digits_of(quantity)
    )


def printable(text: str) -> str:
    """Without the characters that a terminal would obey, or that XML forbids."""
    return _CONTROL.sub("\ufffd", text)


def as_csv(
    rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = (), delimiter: str = ","
) -> str:
    out = io.StringIO()
    writer = csv.DictWriter(
        out, columns or list(rows[0] if rows else ()), delimiter=delimiter, lineterminator="\n"
    )
    writer.writeheader()
    for row in rows:
        writer.writerow({column: _csv_cell(value) for column, value in row.items()})
    return out.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return as_text_cell(printable(value)) if isinstance(value, str) else value


def as_xlsx(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> bytes:
    header = columns or list(rows[0] if rows else ())
    cells = ([row.get(column) for column in header] for row in rows)
    return as_workbook(
        header, ([printable(x) if isinstance(x, str) else x for x in row] for row in cells)
    )


def as_json(
    rows: Sequence[Mapping[str, Any]], settings: Mapping[str, Any], extra: Mapping[str, Any]
) -> str:
    head = {"format_version": JSON_FORMAT_VERSION, "presymp": __version__}
    text = json.dumps(
        {**head, "settings": settings, "results": rows, **extra}, indent=1, allow_nan=False
    )
    # A list of numbers stays on one line. No string can match: its line ends are escaped.
    return re.sub(r"\[\n[-\d\s.,e+]+\]", lambda found: "".join(found[0].split()), text) + "\n"


def as_text(views: Sequence[View], style: str, wide: bool = False) -> str:
    """`style` is table or markdown. A `wide` table may pass the terminal's width."""
    if style == "table":
        return "\n".join(_terminal(view, wide) for view in views)
    return "\n".join(map(_markdown, views))


def _grid(view: View, escape: Any, style: str, **options: Any) -> str:
    from tabulate import tabulate

    numbers = len(view.headers) - view.text_columns
    return tabulate(
        [[escape(cell) for cell in row] for row in view.rows],
        [escape(header) for header in view.headers],
        style,
        disable_numparse=True,
        colalign=["left"] * view.text_columns + ["right"] * numbers,
        **options,
    )


def _terminal(view: View, wide: bool) -> str:
    def wrap(text: str) -> str:
        return textwrap.fill(printable(text), WIDTH, break_on_hyphens=False)

    parts = [wrap(view.title)] if view.title else []
    if view.rows:
        parts.append(_grid(view, printable, "simple", **({} if wide else _fitted(view))))
    if view.notes:
        parts.append("\n".join(map(wrap, view.notes)))
    return "\n\n".join(parts) + "\n"


def _fitted(view: View) -> dict[str, Any]:
    """Wrap the widest columns of words until the table fits."""
    least = [len(header) + 2 for header in view.headers]
    widths = [max(map(len, column)) for column in zip(*view.rows, strict=True)]
    widths = [min(max(pair), WIDTH) for pair in zip(widths, least, strict=True)]
    if sum(widths) + 2 * (len(widths) - 1) <= WIDTH:
        return {}
    while sum(widths) + 2 * (len(widths) - 1) > WIDTH:
        roomy = [column for column in range(view.text_columns) if widths[column] > least[column]]
        if not roomy:
            break
        widths[max(roomy, key=widths.__getitem__)] -= 1
    return {"maxcolwidths": widths}


def _escape_markdown(text: str) -> str:
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(r"\\\g<0>", text)


def _markdown(view: View) -> str:
    parts = [f"**{_escape_markdown(view.title)}**"] if view.title else []
    if view.rows:
        parts.append(_grid(view, _escape_markdown, "pipe"))
    return "\n\n".join([*parts, *map(_escape_markdown, view.notes)]) + "\n"
