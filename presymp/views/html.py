"""Views as HTML, for the report and for notebooks."""

import re
from collections.abc import Sequence
from html import escape

from presymp.views.render import ValueAndInterval, View, printable

_MOST_ROWS = 100
"""Of a table in a notebook."""


def _text(text: str) -> str:
    return escape(printable(text))


def _cell(text: str, is_number: bool, link: str) -> str:
    if is_number:
        shown = _text(text)
        if isinstance(text, ValueAndInterval):
            shown = f"{_text(text.value)} <small>{_text(text.interval)}</small>"
        return f'<td class="number">{shown}</td>'
    if re.fullmatch(r"(?i)https?://\S+", link):
        return f'<td><a href="{escape(printable(link))}" rel="noreferrer">{_text(text)}</a></td>'
    if link:
        return f"<td>{_text(text)} <small>{_text(link)}</small></td>"
    return f"<td>{_text(text)}</td>"


def _table(view: View, most_rows: int | None) -> str:
    head = ""
    for at, header in enumerate(view.headers):
        kind = ' class="number"' if at >= view.text_columns else ""
        head += f'<th scope="col"{kind}>{_text(header)}</th>'
    rows = []
    for number, row in enumerate(view.rows[:most_rows]):
        link = view.links[number] if number < len(view.links) else ""
        cells = (
            _cell(text, at >= view.text_columns, link if at == 0 else "")
            for at, text in enumerate(row)
        )
        rows.append(f"<tr>{''.join(cells)}</tr>")
    body = "\n".join(rows)
    table = f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table>"
    return f'<div class="scroll" tabindex="0">{table}</div>\n'


def table_html(view: View, most_rows: int | None = None) -> str:
    html, notes = "", list(view.notes)
    if view.title:
        html += f"<h3>{_text(view.title)}</h3>\n"
    if view.rows:
        html += _table(view, most_rows)
    if most_rows and len(view.rows) > most_rows:
        notes.insert(0, f"The first {most_rows} of {len(view.rows):,} rows.")
    return html + "".join(f'<p class="note">{_text(note)}</p>\n' for note in notes)


def as_html(views: Sequence[View], notes: Sequence[str]) -> str:
    tables = (table_html(view, _MOST_ROWS) for view in (*views, View("", notes=notes[:_MOST_ROWS])))
    # Without those classes, a notebook sets what lies between dollar signs as mathematics.
    return f'<div class="presymp tex2jax_ignore mathjax_ignore">{"".join(tables)}</div>'
