"""What is wrong with a user's input, and where."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Self

from presymp.core.arguments import as_flags
from presymp.core.notes import Note
from presymp.core.places import grouped, with_place
from presymp.core.text import PYTHON, Audience, Field, Quoted, Rows, Text, listed


@dataclass(frozen=True)
class Problem:
    """One fault in the input. Rows count from 1, as a spreadsheet shows them."""

    message: str
    """A fault that can recur in many rows is a `Text`, so that its repeats can be grouped."""
    file: str = ""
    row: int | None = None
    column: str = ""
    other_rows: Rows | None = None

    def __str__(self) -> str:
        return self.worded(PYTHON)

    def worded(self, audience: Audience) -> str:
        if isinstance(self.message, Field):
            return with_place(self.message.worded(audience), self, audience)
        message = as_flags(self.message) if audience.uses_flags else self.message
        return with_place(message, self, audience)

    @property
    def kind(self) -> Hashable:
        return self.message.template if isinstance(self.message, Text) else self.message

    def also_in(self, rows: Rows) -> Self:
        return replace(self, other_rows=rows)


class InputError(ValueError):
    """Input that cannot be used. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem | str, warnings: Iterable[Note] = ()) -> None:
        self.warnings = tuple(warnings)  # a misspelled heading often explains the faults
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(map(str, grouped(self.problems))))


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise InputError(
            f"`{name}` cannot be {Quoted(str(value))}. Choose from: {listed(choices)}."
        )
