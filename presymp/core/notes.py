"""Notes: what a user should know about a result, as typed values that are also strings."""

from collections.abc import Hashable, Iterable
from enum import StrEnum
from typing import Any, Self

from presymp.core.codes import Code
from presymp.core.places import with_place
from presymp.core.text import PYTHON, Audience, Field, Option, Rows, Text, Worded, as_field, listed

_OF_UNUSED_OPTIONS: tuple[Code, ...] = ("option_not_used", "nothing_to_draw")


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    """The result may be wrong, or an option had no effect."""


class Note(Worded):
    """As a string, a note is its wording for Python. Code that needs its meaning reads `code`."""

    code: Code
    severity: Severity
    message: Text
    file: str = ""
    row: int | None = None
    column: str = ""
    other_rows: Rows | None = None
    subject: Field | None = None
    """The group, pathogen or entry that the note is about, if not the whole result."""
    from_fit: bool = False
    """Whether a decision repeats the note from the fit that is its source."""

    def __new__(cls, code: Code, severity: Severity, message: Text) -> Self:
        made = super().__new__(cls, message)
        made.code, made.severity, made.message = code, severity, message
        return made

    @property
    def fields(self) -> dict[str, Any]:
        """The values in the message as plain data, by name."""
        parts = self.message.parts.items()
        return {name: part.value if isinstance(part, Field) else part for name, part in parts}

    @property
    def is_warning(self) -> bool:
        return self.severity is Severity.WARNING

    @property
    def is_of_unused_option(self) -> bool:
        return self.code in _OF_UNUSED_OPTIONS

    @property
    def doubts_the_answer(self) -> bool:
        """Whether it warns that the result may be wrong. An unused option does not."""
        return self.is_warning and not self.is_of_unused_option

    @property
    def kind(self) -> Hashable:
        return self.code, self.message.template

    def worded(self, audience: Audience) -> str:
        message = str(self.message) if audience is PYTHON else self.message.worded(audience)
        text = with_place(message, self, audience)
        if self.subject:
            text = f"{self.subject.worded(audience)}: {text}"
        # A page lists each of the fit's notes once, wherever the note was repeated.
        return f"From the fit: {text}" if self.from_fit and not audience.is_public else text

    def at(self, file: str, row: int | None = None, column: str = "") -> Self:
        """The same note, placed in a file. `column` is private unless it is a field."""
        return self._with(file=file, row=row, column=column)

    def also_in(self, rows: Rows) -> Self:
        return self._with(other_rows=rows)

    def about(self, subject: str | None) -> Self:
        return self._with(subject=None if subject is None else as_field(subject))

    def repeated_from_fit(self) -> Self:
        return self._with(from_fit=True)

    def as_warning(self, is_warning: bool = True) -> Self:
        return self._with(severity=Severity.WARNING if is_warning else Severity.NOTE)

    def _with(self, **changes: Any) -> Self:
        """A string is immutable, so a draft takes the changes and supplies the new wording."""
        draft = str.__new__(type(self))
        vars(draft).update(vars(self), **changes)
        changed = str.__new__(type(self), draft.worded(PYTHON))
        vars(changed).update(vars(draft))
        return changed


def note(code: Code, template: str, /, **fields: str | float) -> Note:
    """A note with these fields. `Text` describes the template."""
    return Note(code, Severity.NOTE, Text(template, **fields))


def warning(code: Code, template: str, /, **fields: str | float) -> Note:
    return Note(code, Severity.WARNING, Text(template, **fields))


def options_not_used(*options: Option, because: str, code: Code = "option_not_used") -> Note:
    """The warning that these options had no effect. `because` is a template or a `Text`."""
    return warning(
        code,
        "{options} {options:was|were} not used: {reason}.",
        options=listed(options),
        reason=because if isinstance(because, Text) else Text(because),
    )


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [each for each in notes if each.is_warning]
