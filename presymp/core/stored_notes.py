"""Notes as JSON holds them: see docs/formats.md.

The template is stored too, so a later release can word a note whose code it no longer gives.
Reading raises ValueError, TypeError or KeyError if the JSON is not as it was written.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

from presymp.core.notes import Note, Severity
from presymp.core.text import (
    TERMINAL,
    Cited,
    Field,
    File,
    Listing,
    Option,
    Part,
    Private,
    Quoted,
    Rows,
    Term,
    Text,
    as_field,
    as_file,
    pieces_of,
)

_PLAIN_KINDS: dict[str, type[Field]] = {"term": Term, "file": File}
_STYLE = re.compile(r",?(\.\d)?[fg%]?|[^|]*\|[^|]*")
"""The formats that a stored template may use. A huge width in a damaged one would fill memory."""


def note_to_json(note: Note) -> dict[str, Any]:
    saved: dict[str, Any] = {
        "code": note.code,
        "severity": note.severity.value,
        "text": note.worded(TERMINAL),
    }
    saved |= _text_to_json(note.message)
    context = {"file": as_file(note.file), "row": note.row, "column": as_field(note.column)}
    context |= {"other_rows": note.other_rows, "subject": note.subject}
    saved |= {name: _part_to_json(part) for name, part in context.items() if part}
    return saved | ({"from_fit": True} if note.from_fit else {})


def note_from_json(saved: Mapping[str, Any]) -> Note:
    code: Any = str(saved["code"])
    note = Note(code, Severity(saved["severity"]), _text(saved))
    file, column = (_field(saved[name]) if name in saved else "" for name in ("file", "column"))
    note = note.at(file, int(saved["row"]["value"]) if "row" in saved else None, column)
    if "other_rows" in saved:
        note = note.also_in(_rows(saved["other_rows"]))
    if "subject" in saved:
        note = note.about(_field(saved["subject"]))
    return note.repeated_from_fit() if saved.get("from_fit") else note


def _text_to_json(text: Text) -> dict[str, Any]:
    fields = {name: _part_to_json(part) for name, part in text.parts.items()}
    return {"template": text.template, "fields": fields}


def _part_to_json(part: Part) -> dict[str, Any]:
    if not isinstance(part, Field):
        value = part if math.isfinite(part) else str(part)  # JSON has no infinity
        return {"kind": "number", "value": value, "shareable": True}
    kind, structure = _kind_and_structure(part)
    return {"kind": kind, "value": part.value, "shareable": part.shareable, **structure}


def _kind_and_structure(field: Field) -> tuple[str, dict[str, Any]]:
    match field:
        case Text():
            return "text", _text_to_json(field)
        case Rows():
            return "rows", {}
        case Cited():
            return "citation", {"instead": field.instead}
        case Private():
            return "private", {"instead": field.instead}
        case Quoted():
            return "quoted", {"inner": _part_to_json(field.inner)}
        case Listing():
            items = list(map(_part_to_json, field.items))
            return "list", {"items": items, "more": field.more, "separator": field.separator}
        case Option(setting=Mapping() as setting):
            by_key = {key: _part_to_json(each) for key, each in setting.items()}
            return "option", {"name": field.name, "mapping": by_key}
        case Option(setting=Field() | int() | float() as setting):
            return "option", {"name": field.name, "setting": _part_to_json(setting)}
        case Option():
            return "option", {"name": field.name}
    return next(kind for kind, cls in _PLAIN_KINDS.items() if isinstance(field, cls)), {}


def _text(saved: Mapping[str, Any]) -> Text:
    template = saved["template"]
    if not all(_STYLE.fullmatch(style) for *_, style in pieces_of(template)):
        raise ValueError("the template has a format that presymp never writes")
    return Text(template, **{name: _part(each) for name, each in saved["fields"].items()})


def _part(saved: Mapping[str, Any]) -> Part:
    if saved["kind"] != "number":
        return _field(saved)
    return saved["value"] if isinstance(saved["value"], int) else float(saved["value"])


def _rows(saved: Mapping[str, Any]) -> Rows:
    return Rows(map(int, saved["value"]))


def _field(saved: Mapping[str, Any]) -> Field:
    """A kind that a later release may add is read as private."""
    match saved["kind"]:
        case "text":
            return _text(saved)
        case "rows":
            return _rows(saved)
        case "private":
            return Private(saved["value"], str(saved["instead"]))
        case "citation":
            return Cited(saved["value"], str(saved["instead"]))
        case "quoted":
            return Quoted(_field(saved["inner"]))
        case "list":
            return Listing(map(_field, saved["items"]), int(saved["more"]), saved["separator"])
        case "option" if "mapping" in saved:
            return Option(saved["name"], {k: _field(v) for k, v in saved["mapping"].items()})
        case "option":
            return Option(saved["name"], _part(saved["setting"]) if "setting" in saved else None)
    return _PLAIN_KINDS.get(saved["kind"], Private)(saved["value"])
