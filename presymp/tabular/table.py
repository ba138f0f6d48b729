"""A table once it is read: rows that know where they came from."""

import difflib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note, options_not_used
from presymp.core.places import grouped
from presymp.core.text import Option, Private, Quoted, Term, Text, listed
from presymp.tabular import cells
from presymp.tabular.decoding import Decoded
from presymp.tabular.markup import letters_of

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Row:
    file: str
    number: int | None
    cells: Mapping[str, str]
    """The cells that have a value, by column."""
    marks: frozenset[str] = frozenset(".")

    def problem(self, column: str, message: str) -> Problem:
        return Problem(message, self.file, self.number, column)

    def error(self, column: str, message: str) -> InputError:
        return InputError(self.problem(column, message))

    def locate(self, note: Note, column: str = "") -> Note:
        """The note, placed in this row. `column` must be a standard name, not a user's heading."""
        return note.at(self.file, self.number, Term(column))

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def parse(self, column: str, parser: Callable[[str], Parsed]) -> Parsed | None:
        """None for an empty cell. The parser's ValueError becomes a message with its place."""
        if column not in self.cells:
            return None
        try:
            return parser(self.cells[column])
        except ValueError as error:
            raise self.error(column, error.args[0]) from error

    def value(self, column: str, whole: bool = False) -> float | None:
        return self.parse(column, lambda text: cells.parse_number(text, self.marks, whole))


@dataclass(frozen=True)
class Layout:
    """How the file was saved, so that a row can be added in the same way."""

    header_row: int
    decoded: Decoded | None = None
    delimiter: str = ","
    sheet: str = ""
    """A DataFrame and a Stata file have neither this nor `decoded`."""


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    """In the file's order, under their standard names. A column with no heading is ""."""
    rows: tuple[Row, ...]
    layout: Layout
    warnings: tuple[Note, ...]
    faults: tuple[Problem, ...]
    recognised: frozenset[str]
    headings: Mapping[str, str]
    """Each column's heading as it was written."""
    units: Mapping[str, str]
    """Of the columns whose headings name a unit of time."""
    mapping: Mapping[str, str]
    """The user's heading for each of some names. An empty one says that there is none."""
    hints: Mapping[str, str]
    """The same, for the absent columns that an unknown heading may mean."""
    rivals: Mapping[str, Sequence[str]]
    """For some names, the further columns whose headings have that meaning too."""
    dropped: tuple[Row, ...] = ()
    """By `where`. They still show how a column is to be read."""

    def heading(self, column: str) -> Private:
        """The column's heading, for a note."""
        written = self.headings[column]
        places = (at for at, each in enumerate(self.columns) if self.headings[each] == written)
        return heading_at(next(places), written)

    def locate(self, note: Note, column: str = "") -> Note:
        """The note, placed in this table, and in a column if one is given."""
        return note.at(self.name, column=self.heading(column) if column else "")

    def warned(self, *warnings: Note) -> "Table":
        return replace(self, warnings=(*self.warnings, *warnings))

    def has_values(self, column: str) -> bool:
        return column in self.columns and any(column in row.cells for row in self.rows)

    def with_column(self, name: str, column: str) -> "Table":
        """With this column under that name. The two change places."""
        if column == name:
            return self
        swap = {name: column, column: name}

        def swapped(by_column: Mapping[str, str]) -> dict[str, str]:
            return {swap.get(key, key): value for key, value in by_column.items()}

        return replace(
            self,
            columns=tuple(swap.get(each, each) for each in self.columns),
            rows=tuple(replace(row, cells=swapped(row.cells)) for row in self.rows),
            dropped=tuple(replace(row, cells=swapped(row.cells)) for row in self.dropped),
            headings=swapped(self.headings),
            units=swapped(self.units),
        )

    def with_cells(self, columns: Collection[str], texts: Mapping[str, str]) -> "Table":
        """With each of these texts replaced, wherever it stands in these columns."""
        rows = []
        for row in self.rows:
            new = {c: texts[row.text(c)] for c in columns if row.text(c) in texts}
            rows.append(replace(row, cells={**row.cells, **new}) if new else row)
        return replace(self, rows=tuple(rows))

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(grouped(self.warnings))

    def lacks(self, names: Sequence[str], otherwise: str = "") -> InputError:
        """Gives the whole mapping to paste, with HEADING where there is no hint."""
        as_windows = [name for name in names if {f"{name}_start", f"{name}_end"} <= {*self.hints}]
        unknown = [name for name in names if name not in self.hints and name not in as_windows]
        maps = {**self.mapping, **dict.fromkeys(unknown, "HEADING"), **self.hints}
        found = listed(Quoted(heading) for heading in self.headings.values() if heading)
        message = (
            f"no column named {' or '.join(names)}. Say which heading to use with "
            f"`columns={maps}`{otherwise}. Found: {found}."
        )
        return InputError(Problem(message, self.name, self.layout.header_row or 1, names[0]))

    def unused(self, used: Collection[str]) -> list[Note]:
        """Notes on the known columns that have values but are not in `used`.

        It is a warning where the user mapped the column, and otherwise a note.
        """
        spare = [
            column
            for column in self.columns
            if column in self.recognised and column not in used and self.has_values(column)
        ]
        notes = []
        if mapped := {name: self.mapping[name] for name in spare if name in self.mapping}:
            option = Option("columns", mapped)
            notes.append(options_not_used(option, because="this fit reads other columns"))
        if rest := [self.heading(column) for column in spare if column not in mapped]:
            hint = ""
            if {"observed_until", "max_interval"} & set(spare):
                hint = " `right_truncation` allows for when observation ended."
            passed_over = note(
                "column_not_used",
                "this fit does not use the {columns:column|columns} {columns}.{hint}",
                columns=listed(rest),
                hint=Text(hint),
            )
            notes.append(self.locate(passed_over))
        return notes

    def require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self.columns]:
            raise self.lacks(missing)

    def error(self, column: str, message: str) -> InputError:
        return InputError(Problem(message, self.name, self.layout.header_row, column))

    def each_row(self, read: Callable[[Row], Parsed]) -> list[Parsed]:
        """Read every row, and report all the bad ones together."""
        results, problems = [], list[Problem]()
        for row in self.rows:
            try:
                results.append(read(row))
            except InputError as error:
                problems.extend(error.problems)
        if problems:
            raise InputError(*problems, warnings=self.warnings)
        if not results:
            raise self.error("", "there are headings but no rows. Add the data below them.")
        return results


def heading_at(place: int, written: str) -> Private:
    """A heading is a user's text, so a page shows the column's letter. Places count from 0."""
    return Private(written, instead=letters_of(place + 1))


def did_you_mean(name: str, known: Iterable[str]) -> str:
    matches = difflib.get_close_matches(name, list(known)[:2000], n=1)
    return f" Did you mean '{matches[0]}'?" if matches else ""
