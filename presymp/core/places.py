"""Where in a file a note or an error belongs, and the grouping of those that recur in many rows."""

from collections.abc import Hashable, Iterable
from typing import Protocol, Self, TypeVar

from presymp.core.text import Audience, Option, Rows, as_field, as_file

_REPEATS_SHOWN = 3


class Placed(Hashable, Protocol):
    @property
    def file(self) -> str:
        """A path, or the `Option` whose value stands in for a file."""

    @property
    def row(self) -> int | None: ...

    @property
    def column(self) -> str: ...

    @property
    def other_rows(self) -> Rows | None:
        """Further rows with the same message."""

    @property
    def kind(self) -> Hashable:
        """Equal for messages that differ only in their fields."""

    def also_in(self, rows: Rows) -> Self: ...


AnyPlaced = TypeVar("AnyPlaced", bound=Placed)


def with_place(message: str, place: Placed, audience: Audience) -> str:
    """The message, after its file, row and column."""
    parts = []
    if place.file:
        parts.append(as_file(place.file).worded(audience))
    if place.row:
        parts.append(f"row {place.row}")
    if place.column and place.file:
        parts.append(f"column {as_field(place.column).worded(audience)}")
    elif place.column:  # the cell came from an argument
        parts.append(Option(place.column).worded(audience))
    if rows := place.other_rows:
        message += f" Likewise {len(rows.numbers):,} more: {rows}."
    return f"{', '.join(parts)}: {message}" if parts else message


def grouped(messages: Iterable[AnyPlaced]) -> list[AnyPlaced]:
    """A message that recurs in many rows of a column is kept once, with its other rows."""
    alike: dict[Hashable, list[AnyPlaced]] = {}
    for message in messages:
        key = (message.file, message.column, message.kind) if message.row else message
        alike.setdefault(key, []).append(message)
    kept: list[AnyPlaced] = []
    for first, *rest in alike.values():
        if len(rest) < _REPEATS_SHOWN or not first.row:
            kept += (first, *rest)
        else:
            kept.append(first.also_in(Rows(each.row for each in rest)))
    return kept
