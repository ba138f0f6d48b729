"""Which columns hold the ids and the links, where several could. Links must name ids."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from presymp.core.notes import note, warning
from presymp.core.text import Option, Quoted, Term, listed
from presymp.inference.cases.constants import FEW_RECORDS
from presymp.inference.cases.data.links import Ids
from presymp.tabular.cells import word_of
from presymp.tabular.columns import two_columns
from presymp.tabular.dates import calendar_of
from presymp.tabular.headings import is_system_heading
from presymp.tabular.table import Table

_LIKE = {
    "id": re.compile(r"(case|patient|person|record|subject|epi)(id|no|nr|num|number|code)|\w+id"),
    "from": re.compile(r"infect(or|edby)(id)?|source(id|case)"),
    "to": re.compile(r"infectee(id)?|secondary(id|case)"),
}
"""Headings that are not known ones, but suggest that meaning."""
_PLAUSIBLE = 0.5
"""A column is ruled out if it fits under this share of the links that the best one fits. A smaller
lead shows nothing: if some infectors are not listed, row numbers can match more links than ids."""

_WIDER = 1.5
"""A column of ids is also ruled out if its serial intervals are this many times as spread out as
another's. The same links under the right ids and under shuffled ones usually differ far more."""


class _Heading(IntEnum):
    """How strongly a heading claims a meaning."""

    SYSTEM = 0
    OTHER = 1
    SIMILAR = 2
    KNOWN = 3


@dataclass(frozen=True)
class _Candidate:
    column: str
    heading: _Heading
    links: Sequence[tuple[int | None, ...]]
    """For each cell of a link, the rows that it names if this column is chosen."""

    @property
    def matches(self) -> int:
        return sum(place is not None for places in self.links for place in places)


def with_columns_settled(cases: Table, contacts: Table | None) -> tuple[Table, Table | None]:
    """Both tables, with the likeliest columns under the names id, infector, from and to."""
    links = [(cases, "infector"), *((contacts, name) for name in ("from", "to") if contacts)]
    if "id" not in cases.mapping and len(columns := list(_unique_columns(cases))) > 1:
        texts = [
            text
            for table, name in links
            for column in _headed(table, name)
            for text in _texts(table, column)
        ]
        candidates = [_candidate(cases, "id", each, _ids(cases, each), texts) for each in columns]
        cases = _settled(cases, "id", candidates, partial(_spread_of_lags, cases, contacts))
    cases = _with_links_settled(cases, "infector", cases)
    if contacts:
        contacts = _with_links_settled(_with_links_settled(contacts, "from", cases), "to", cases)
    return cases, contacts


def _with_links_settled(table: Table, name: str, cases: Table) -> Table:
    if name in table.mapping or len(columns := _headed(table, name)) < 2:
        return table
    ids = _ids(cases, "id")
    candidates = [_candidate(table, name, each, ids, _texts(table, each)) for each in columns]
    return _settled(table, name, candidates)


def _headed(table: Table, name: str) -> list[str]:
    """The columns whose headings give or suggest this meaning."""
    return [
        column
        for column in table.columns
        if column in (name, *table.rivals.get(name, ()))
        or _heading(table, name, column) is _Heading.SIMILAR
    ]


def _heading(table: Table, name: str, column: str) -> _Heading:
    if is_system_heading(table.headings[column]):
        return _Heading.SYSTEM
    if column == name or column in table.rivals.get(name, ()):
        return _Heading.KNOWN
    is_like = (
        column not in table.recognised and name in _LIKE and _LIKE[name].fullmatch(word_of(column))
    )
    return _Heading.SIMILAR if is_like else _Heading.OTHER


def _texts(table: Table, column: str) -> list[str]:
    return [row.text(column) for row in table.rows]


def _unique_columns(cases: Table) -> Iterator[str]:
    """The columns that are headed id, and any other that could identify the rows."""
    for column in cases.columns:
        if column == "id" or column in cases.rivals.get("id", ()):
            yield column
        elif column and column not in cases.recognised:
            texts = [text for text in _texts(cases, column) if text]
            if len(set(texts)) == len(texts) > len(cases.rows) / 2:
                yield column


def _ids(cases: Table, column: str) -> Ids:
    return Ids(_texts(cases, column))


def _candidate(table: Table, name: str, column: str, ids: Ids, texts: Sequence[str]) -> _Candidate:
    links = [tuple(map(ids.find, ids.named_in(text))) for text in texts if text]
    return _Candidate(column, _heading(table, name, column), links)


def _spread_of_lags(cases: Table, contacts: Table | None, column: str) -> float:
    """The mean absolute deviation of the serial intervals, if this column holds the ids.

    The wrong ids join cases at random, which spreads their onsets. NaN if there are too few links.
    """
    ids, calendar = _ids(cases, column), calendar_of(cases, ["onset"], None)
    onsets = {}
    for place, row in enumerate(cases.rows):
        with suppress(ValueError):
            onsets[place] = calendar.span(row.text("onset"), row.marks)[0]
    links = [(ids.find(row.text("infector")), at) for at, row in enumerate(cases.rows)]
    for row in contacts.rows if contacts else ():
        if (infectee := ids.find(row.text("to"))) is not None:
            links.append((ids.find(row.text("from")), infectee))
    lags = np.array([onsets[b] - onsets[a] for a, b in links if a in onsets and b in onsets])
    return float(np.mean(abs(lags - np.median(lags)))) if len(lags) >= FEW_RECORDS else np.nan


def _settled(
    table: Table,
    name: str,
    candidates: Sequence[_Candidate],
    spread: Callable[[str], float] | None = None,
) -> Table:
    """Among the columns that fit the links, the heading decides. Equal headings are refused."""
    most = max(each.matches for each in candidates)
    if not most:  # there is nothing to decide by, and nothing that the choice could change
        return table
    plausible = [each for each in candidates if each.matches >= _PLAUSIBLE * most]
    if spread and len(plausible) > 1:
        spreads = np.array([spread(each.column) for each in plausible])
        too_wide = spreads > _WIDER * np.fmin.reduce(spreads)
        plausible = [each for each, drop in zip(plausible, too_wide, strict=True) if not drop]
    best = max(plausible, key=lambda each: each.heading)
    # A column that only numbers the rows is no rival to one that is headed as this.
    rivals = [
        each
        for each in plausible
        if each.links != best.links
        and (each.heading >= min(best.heading, _Heading.SIMILAR) or each.column == name)
    ]
    chosen = table.headings[best.column]
    if equals := [each for each in rivals if each.heading == best.heading]:
        raise table.error(name, two_columns(name, chosen, table.headings[equals[0].column]))
    if rivals:
        said = warning(
            "column_guessed",
            "read as {name}, though {other} fits the links too. If that is the one, add {option}.",
            name=Term(name),
            other=Quoted(table.heading(rivals[0].column)),
            option=Option("columns", {name: table.headings[rivals[0].column]}),
        )
    elif best.column != name or name in table.rivals:
        passed_over = [
            each
            for each in candidates
            if each is not best and (each.column == name or each.heading is _Heading.KNOWN)
        ]
        said = note(
            "column_guessed",
            "read as {name}, in place of {others}, because it fits the links.",
            name=Term(name),
            others=listed(Quoted(table.heading(each.column)) for each in passed_over),
        )
    else:
        return table
    return table.warned(table.locate(said, best.column)).with_column(name, best.column)
