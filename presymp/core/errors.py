"""What is wrong with a user's input, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_REPEATS_SHOWN = 3


@dataclass(frozen=True)
class Problem:
    """One fault or warning. Rows count from 1, as a spreadsheet shows them."""

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        if self.column and not self.file:  # the cell came from an argument
            return f"`{self.column}`: {self.message}"
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class Doubt(Problem):
    """A reading that may well be wrong. Among a result's notes it becomes a `Caution`."""


class Unused(Doubt):
    """An option that had no effect on the reading. It becomes a `NotUsed`."""


class Caution(str):
    """A note that says that a result may be wrong. The command line shows it as a warning."""


class NotUsed(Caution):
    """Says that an option had no effect. Unlike other warnings, it is not about the answer."""


_AS_A_NOTE: dict[type, type[str]] = {Doubt: Caution, Unused: NotUsed}


class InputError(ValueError):
    """Input that cannot be used. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem | str, warnings: Iterable[Problem] = ()) -> None:
        self.warnings = tuple(warnings)  # a misspelled heading often explains the faults
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(grouped(self.problems)))


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def listed(names: Iterable[str], most: int = 30) -> str:
    items = list(names)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def grouped(problems: Iterable[Problem]) -> list[str]:
    """One line each, but the same fault in many rows is shown once, with its other rows."""
    alike: dict[object, list[Problem]] = {}
    for problem in problems:
        pattern = re.sub(r"'.*'|-?[\d.]+", "", problem.message)
        key = (problem.file, problem.column, pattern) if problem.row else problem
        alike.setdefault(key, []).append(problem)
    lines: list[str] = []
    for first, *rest in alike.values():
        kind = _AS_A_NOTE.get(type(first), str)
        if len(rest) < _REPEATS_SHOWN:
            lines += map(kind, (first, *rest))
        else:
            others = rows_named(problem.row for problem in rest)
            lines.append(kind(f"{first} Likewise {len(rest):,} more: {others}."))
    return lines


def plural(noun: str, count: int) -> str:
    return f"{noun}s" if count > 1 else noun


def rows_named(numbers: Iterable[int | None]) -> str:
    rows = list(map(str, numbers))
    return f"{plural('row', len(rows))} {listed(rows, 12)}"


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise InputError(
            f"`{name}` cannot be {quoted(str(value))}. Choose from: {listed(choices)}."
        )
