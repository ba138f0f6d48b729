"""A column that says how many times each row was observed."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import Option, Term, Text
from presymp.tabular.cells import looks_numeric, word_of
from presymp.tabular.columns import two_columns
from presymp.tabular.hints import words_of
from presymp.tabular.table import Row, Table

ALIASES = dict.fromkeys(
    ("counts", "freq", "frequency", "n_obs")
    + tuple(
        f"{n}_{what}" for n in ("n", "num", "number_of", "no_of") for what in ("pairs", "cases")
    ),
    "count",
)
_PERHAPS = re.compile(
    r"n|num(ber)?|cases|pairs|people|total|obs(ervations)?|weights?|wt|percent(age)?|proportion"
    r"|size|0"  # as pandas heads the sizes of groups
    r"|(case|pair|si|interval|total|observed|abs|rel)(counts?|freq|frequency)"
    r"|(count|freq|frequency|number)of.+"
)
_LAST_WORDS = {"count", "counts", "freq", "frequency", "n", "cases", "pairs"}
"""A heading that ends in one of these may be that of a count."""
_MOST = 10_000_000
_PLAIN_TO_SEE = 8
"""Rows. Fewer real counts can run 1, 2, 3 by chance."""


def counts_of(table: Table, members_of: str = "") -> tuple[Callable[[Row], int], tuple[Note, ...]]:
    """A function that gives a row's count, and notes on which column that is and which it is not.

    `members_of` names a column such as household, if several rows make up one of those. A column
    `n` is then as likely to be its size as a count.
    """
    column = _headed_count(table) if "count" in table.columns else ""
    if not (column or members_of) and "n" in table.columns and "count" not in table.mapping:
        column = "n"
    notes: list[Note] = []
    if column and "count" not in table.mapping and (reason := _why_no_count(table, column)):
        notes.append(_not_a_count(table, column, reason))
        column = ""
    elif not column and "count" not in table.mapping:
        notes += [
            _not_a_count(table, name, "may be a count, but")
            for name in table.columns
            if _may_be_a_count(table, name, members_of)
        ]

    def count(row: Row) -> int:
        found = row.value(column, whole=True) if column else 1
        if found is None or not 0 <= found <= _MOST:
            raise row.error(column, f"must be a count from 0 to {_MOST:,}. Correct it.")
        return int(found)

    if column:
        notes += _as_counted(table, column)
    return count, tuple(notes)


def _headed_count(table: Table) -> str:
    """Of several columns that are headed as counts, the one that holds whole numbers."""
    headed = ["count", *table.rivals.get("count", ())]
    first, *others = [column for column in headed if _holds_counts(table, column)] or headed
    if others:
        raise table.error(
            "count", two_columns("count", *(table.headings[c] for c in (first, others[0])))
        )
    return first


def _holds_counts(table: Table, column: str) -> bool:
    numbers = _whole_numbers(table.rows, column)
    return len(numbers) == len(table.rows) and min(numbers, default=0) >= 0 and any(numbers)


def _may_be_a_count(table: Table, column: str, members_of: str) -> bool:
    """For a column with another heading, such as weight or Fever count."""
    if column in table.recognised or not any(looks_numeric(row.text(column)) for row in table.rows):
        return False
    if not any(table.has_values(name) for name in table.columns if name != column):
        return False  # this column is what is fitted
    if members_of:
        sizes = {(row.text(members_of), row.text(column)) for row in table.rows}
        if len(sizes) == len({group for group, _ in sizes}) < len(table.rows):
            return False  # it is the same for all the members, so it describes the group
    if _PERHAPS.fullmatch(word_of(column)):
        return True
    rows = _every_row(table)
    if len(rows) >= _PLAIN_TO_SEE and _is_a_tally(table, column):  # whatever the heading
        return _holds_counts(table, column) and not _in_step(_whole_numbers(rows, column))
    so_headed = [
        name for name in table.columns if _LAST_WORDS & set(words_of(table.headings[name])[-1:])
    ]
    return column in so_headed and not _rows_repeat(table, so_headed, with_ids=False)


def _not_a_count(table: Table, column: str, reason: str) -> Note:
    """The option is offered only if the column would then be read."""
    advice = Text("A count must be a whole number in every row.")
    if _holds_counts(table, column):
        option = Option("columns", {"count": table.headings[column]})
        advice = Text("If it is, add {option}.", option=option)
    not_used = warning(
        "count_not_used",
        "{reason} is not used as one. {advice}",
        reason=Term(reason),
        advice=advice,
    )
    return table.locate(not_used, column)


def _whole_numbers(rows: Iterable[Row], column: str) -> list[int]:
    numbers = []
    for row in rows:
        with suppress(InputError):
            if (number := row.value(column, whole=True)) is not None:
                numbers.append(int(number))
    return numbers


def _every_row(table: Table) -> list[Row]:
    return sorted((*table.rows, *table.dropped), key=lambda row: row.number or 0)


def _why_no_count(table: Table, column: str) -> str:
    """Empty if it may be one. A heading that says count is believed over a few rows."""
    rows = _every_row(table)
    numbers = _whole_numbers(rows, column)
    if rows and not numbers:
        return "may be a count, but holds no whole number, so it"
    if len(numbers) < (3 if column == "n" else _PLAIN_TO_SEE):
        return ""
    if _is_a_tally(table, column):
        # Counts often rise with the delay. Only a column n that never stops rising is doubted.
        numbers_rows = column == "n" and _in_step(numbers) and numbers == sorted(set(numbers))
    else:
        numbers_rows = (
            _in_step(numbers)
            or _were_in_step(numbers)
            or _unique_to_repeated_rows(numbers, table, column)
        )
    if numbers_rows:
        return "may be a count, but seems to number the rows, so it"
    if column == "n" and len(set(numbers)) == 1 and numbers[0] == len(rows):
        return "may be a count, but seems to be the sample's size, so it"
    return ""


def _in_step(numbers: Sequence[int]) -> bool:
    """As row numbers are, even with a few rows deleted or a second table below."""
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if len(numbers) < _PLAIN_TO_SEE:
        return min(steps) > 0 and sum(steps) <= len(numbers)
    return steps.count(1) >= 0.75 * len(steps)


def _is_a_tally(table: Table, column: str) -> bool:
    """Whether one column has each whole delay once, with few gaps. Cases' own delays would tie."""
    rows = _every_row(table)
    others = [name for name in table.columns if name != column and table.has_values(name)]
    known = [name for name in others if name in table.recognised and name != "unit"] or others
    delays = _whole_numbers(rows, known[0]) if len(known) == 1 else []
    return len(set(delays)) == len(rows) and max(delays) - min(delays) < 2 * len(rows)


def _were_in_step(numbers: Sequence[int]) -> bool:
    """As row numbers are after sorting or filtering. Counts tie, and crowd at the low end."""
    ties, span = Counter(numbers), max(numbers) - min(numbers) + 1
    if len(ties) < len(numbers):  # a slip, or two or three tables in one
        return len(ties) >= max(10, 0.8 * span) and max(ties.values()) <= 3
    # The chance that k counts within this span have no tie is under exp(-k^2 / 2 span).
    too_few_ties = math.exp(-(len(numbers) ** 2) / (2 * span)) < 0.05
    return too_few_ties or (len(numbers) > 5 and list(numbers) == sorted(numbers))


def _unique_to_repeated_rows(numbers: Sequence[int], table: Table, column: str) -> bool:
    return len(set(numbers)) == len(numbers) and _rows_repeat(table, [column], with_ids=True)


def _rows_repeat(table: Table, apart_from: Sequence[str], with_ids: bool) -> bool:
    """Whether two rows say the same, apart from these columns. In a tally none do."""
    rows = _every_row(table)
    others = [name for name in table.columns if name and name not in apart_from]
    if not with_ids:
        others = [
            name
            for name in others
            if name in table.recognised or len({row.text(name) for row in rows}) < len(rows)
        ]
    return bool(others) and len({tuple(map(row.text, others)) for row in rows}) < len(rows)


def _as_counted(table: Table, column: str) -> list[Note]:
    """A note on the counts. It is a warning if a column that is called n may be something else."""
    numbers = _whole_numbers(table.rows, column)
    if set(numbers) <= {1}:
        return []
    every = _whole_numbers(_every_row(table), column)
    is_doubtful = column == "n" and (
        len(set(every)) in (1, len(every)) or _rows_repeat(table, [column], with_ids=False)
    )
    advice = Text(" If it is not one, add {option}.", option=Option("columns", {"count": ""}))
    counted = note(
        "read_as_count",
        "read as a count, so {rows:,} rows stand for {total:,}.{advice}",
        rows=len(numbers),
        total=sum(numbers),
        advice=advice if is_doubtful else Text(""),
    )
    return [table.locate(counted.as_warning(is_doubtful), column)]
