"""Text that is kept as a template and typed fields, and worded separately for each audience.

Every field is a `str`, worded for Python. Its class says whether a shared page may show it.
A plain `str` counts as `Private`, so a page shows only what was declared shareable.
"""

import string
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Any, Self, TypeAlias

from presymp.core.arguments import as_flags, flag_with_value

HIDDEN = "[…]"
_LONGEST_QUOTE = 60
_MOST_ROWS = 12


@dataclass(frozen=True)
class Audience:
    uses_flags: bool = False
    """Whether options are written as command-line flags or as Python arguments."""
    is_public: bool = False
    """Whether private fields are hidden."""
    citations: Container[str] = ()
    """The registry text that a public page may show. See `Cited`."""


PYTHON = Audience()
TERMINAL = Audience(uses_flags=True)


def public(citations: Container[str] = ()) -> Audience:
    """The readers of an HTML page, which may be passed on to anyone."""
    return Audience(uses_flags=True, is_public=True, citations=citations)


class Worded(str):
    """A string that remembers what it was made from, so that it can be worded again."""

    def worded(self, audience: Audience) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)


class Field(Worded):
    @property
    def value(self) -> Any:
        """The field as plain data, for scripts and for JSON."""
        return str(self)

    @property
    def shareable(self) -> bool:
        return False


Part: TypeAlias = Field | int | float
"""What fills a gap in a template. Numbers are always shareable."""


class Term(Field):
    """presymp's own words, such as the name of a family or of a standard column."""

    @property
    def shareable(self) -> bool:
        return True


class Private(Field):
    """A user's text, such as a cell, a heading or an id. A page shows `instead`."""

    instead: str

    def __new__(cls, text: str, instead: str = HIDDEN) -> Self:
        field = super().__new__(cls, text)
        field.instead = instead
        return field

    def worded(self, audience: Audience) -> str:
        return self.instead if audience.is_public else str(self)


class Cited(Private):
    """Text from a registry, such as a row's id or a pathogen's name.

    A page shows it only if the page lists it among its citations, and otherwise shows `instead`.
    """

    def worded(self, audience: Audience) -> str:
        return str(self) if self in audience.citations else super().worded(audience)


class File(Field):
    """A path. A page shows the file's name, but not its folders."""

    def worded(self, audience: Audience) -> str:
        # A Windows path splits at both kinds of slash, and a saved fit may come from either system.
        return PureWindowsPath(self).name if audience.is_public else str(self)


class Quoted(Field):
    """Another field in quotation marks, shortened to fit a message."""

    inner: Field

    def __new__(cls, text: str) -> Self:
        shown = text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."
        field = super().__new__(cls, f"'{shown}'")
        field.inner = text if isinstance(text, Field) else Private(shown)
        return field

    @property
    def value(self) -> Any:
        return self.inner.value

    @property
    def shareable(self) -> bool:
        return self.inner.shareable

    def worded(self, audience: Audience) -> str:
        inner = self.inner.worded(audience)
        return str(self) if inner == self.inner else inner


class Listing(Field):
    """Several fields, and a count of any further ones that are not named."""

    items: tuple[Field, ...]
    more: int
    separator: str

    def __new__(cls, items: Iterable[str], more: int = 0, separator: str = ", ") -> Self:
        fields = tuple(map(as_field, items))
        field = super().__new__(cls, _joined(fields, more, separator))
        field.items, field.more, field.separator = fields, more, separator
        return field

    @property
    def value(self) -> Any:
        return [item.value for item in self.items]

    @property
    def shareable(self) -> bool:
        return all(item.shareable for item in self.items)

    def worded(self, audience: Audience) -> str:
        words = [item.worded(audience) for item in self.items]
        if audience.is_public and set(words) == {HIDDEN}:
            return HIDDEN
        return _joined(words, self.more, self.separator)


class Rows(Term):
    """Row numbers, as in "rows 2, 7". Only the first few are written out."""

    numbers: tuple[int | None, ...]

    def __new__(cls, numbers: Iterable[int | None]) -> Self:
        every = tuple(numbers)
        named = _joined(map(str, every[:_MOST_ROWS]), max(len(every) - _MOST_ROWS, 0), ", ")
        field = super().__new__(cls, f"{plural('row', len(every))} {named}")
        field.numbers = every
        return field

    @property
    def value(self) -> Any:
        return list(self.numbers)


class Option(Field):
    """An option, with any value to give it. Text in the value is private unless it is a `Term`."""

    name: str
    setting: "Part | Mapping[str, Field] | None"

    def __new__(cls, name: str, setting: str | float | Mapping[str, str] | None = None) -> Self:
        field = super().__new__(cls, _as_argument(name, setting))
        field.name = name
        if isinstance(setting, Mapping):
            field.setting = {key: as_field(each) for key, each in setting.items()}
        else:
            field.setting = None if setting is None else as_part(setting)
        return field

    @property
    def value(self) -> Any:
        return {self.name: self._setting_for(PYTHON)}

    @property
    def shareable(self) -> bool:
        return self._setting_for(public()) == self._setting_for(PYTHON)

    def worded(self, audience: Audience) -> str:
        write = flag_with_value if audience.uses_flags else _as_argument
        return write(self.name, self._setting_for(audience))

    def _setting_for(self, audience: Audience) -> object:
        if self.name == "where" and self.setting is not None and audience.is_public:
            return HIDDEN  # its keys are a user's headings
        if isinstance(self.setting, Mapping):
            return {
                key: each.worded(audience) if each else "" for key, each in self.setting.items()
            }
        return self.setting.worded(audience) if isinstance(self.setting, Field) else self.setting


class Text(Field):
    """A template with its fields filled in. It can itself be a field of a longer text.

    The template is presymp's own wording, and never holds a user's text. A gap is written as for
    `str.format`, as in `{count:,}`. The form `{count:row|rows}` picks the singular or the plural,
    by a number or by the length of a list. Options are written in backticks.
    """

    template: str
    parts: Mapping[str, Part]

    def __new__(cls, template: str, /, **fields: str | float) -> Self:
        parts = {name: as_part(each) for name, each in fields.items()}
        text = super().__new__(cls, _filled(template, parts, PYTHON))
        text.template, text.parts = template, parts
        return text

    @property
    def shareable(self) -> bool:
        return all(part.shareable for part in self.parts.values() if isinstance(part, Field))

    def worded(self, audience: Audience) -> str:
        return _filled(self.template, self.parts, audience)


def as_field(text: str) -> Field:
    return text if isinstance(text, Field) else Private(text)


def as_file(path: str) -> Field:
    return path if isinstance(path, Field) else File(path)


def as_part(value: Any) -> Part:
    """NumPy's numbers become Python's, which JSON can hold."""
    if isinstance(value, str):
        return as_field(value)
    return value.item() if hasattr(value, "item") else value


def listed(names: Iterable[str], most: int = 30, separator: str = ", ") -> Listing:
    """The first `most` names, and a count of the rest."""
    items = list(names)
    return Listing(items[:most], max(len(items) - most, 0), separator)


def sentences(*texts: str) -> Listing:
    """These texts one after another, without the empty ones."""
    return Listing(filter(None, texts), separator=" ")


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun


@lru_cache(maxsize=1024)
def pieces_of(template: str) -> tuple[tuple[str, str | None, str], ...]:
    """Each stretch of literal text, with the name and the format of the gap that follows it."""
    pieces = string.Formatter().parse(template)
    return tuple((literal, name, style or "") for literal, name, style, _ in pieces)


def _filled(template: str, parts: Mapping[str, Part], audience: Audience) -> str:
    words = []
    for literal, name, style in pieces_of(template):
        words.append(as_flags(literal) if audience.uses_flags else literal)
        if name is None:
            continue
        part = parts[name]
        if "|" in style:
            singular, several = style.split("|")
            words.append(singular if _count_of(part) == 1 else several)
        else:
            words.append(part.worded(audience) if isinstance(part, Field) else format(part, style))
    return "".join(words)


def _count_of(part: Part) -> float:
    if isinstance(part, Listing):
        return len(part.items) + part.more
    return len(part.value) if isinstance(part, Field) else part


def _joined(words: Iterable[str], more: int, separator: str) -> str:
    return separator.join(words) + (f" and {more:,} more" if more else "")


def _as_argument(name: str, value: object) -> str:
    return f"`{name}`" if value is None else f"`{name}={value!r}`"
