"""Which columns hold the ids and the links, where several could. Links must name ids."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from presymp.core.notes import Note, note, warning
from presymp.core.text import Option, Quoted, Term, listed
from presymp.inference.cases.constants import FEW_RECORDS
from presymp.inference.cases.data.links import Ids
from presymp.tabular.cells import word_of
from presymp.tabular.columns import two_columns
from presymp.tabular.dates import calendar_of
from presymp.tabular.headings import is_system_heading
from presymp.tabular.table import Table

_SIMILAR = {
    "id": re.compile(
        r"(case|patient|person|participant|record|subject|epi)(id|no|nr|num|number|code)"
    ),
    "from": re.compile(r"infect(or|edby)(id)?|source(id|case)"),
    "to": re.compile(r"infectee(id)?|secondary(id|case)"),
}
"""Headings that are not known ones, but suggest that meaning."""
_PLAUSIBLE = 0.5
"""A column is ruled out if its share of links that name an id is under this part of the best one's.
A smaller lead shows nothing, since some infectors may not be listed."""
_WIDER = 1.5
"""A column of ids is also ruled out if its serial intervals are this many times as spread out as
another's. The same links under the right ids and under shuffled ones usually differ far more."""


class _Heading(IntEnum):
    """How strongly a heading claims a meaning."""

    OTHER = 0
    SYSTEM = 1
    """A known heading that a form added itself, such as _id."""
    SIMILAR = 2
    KNOWN = 3


@dataclass(frozen=True)
class _Candidate:
    column: str
    heading: _Heading
    named: Sequence[int | None]
    """For each name in a link, the place of the row that it names if this column is chosen."""

    @property
    def share_found(self) -> float:
        return sum(place is not None for place in self.named) / max(len(self.named), 1)


def with_columns_settled(cases: Table, contacts: Table | None) -> tuple[Table, Table | None]:
    """Both tables, with the likeliest columns under the names id, infector, from and to."""
    cases = _with_ids_settled(cases, contacts)
    cases = _with_links_settled(cases, "infector", cases)
    if contacts:
        contacts = _with_links_settled(_with_links_settled(contacts, "from", cases), "to", cases)
    return cases, contacts


def _with_ids_settled(cases: Table, contacts: Table | None) -> Table:
    """In a short list, ages or row numbers can match the links by chance. So a column with an
    unrelated heading is considered only if the column that is headed id is a system's own."""
    if "id" in cases.mapping:
        return cases
    columns = _headed(cases, "id")
    if _heading(cases, "id", "id") is _Heading.SYSTEM:
        columns += [
            each for each in cases.columns if each and each not in {*columns, *cases.recognised}
        ]
    if len(columns) > 1:
        columns = [
            each
            for each in columns
            if _could_be_ids(cases, each) or (each == "id" and "id" not in cases.rivals)
        ]
    if len(columns) < 2:  # one of several columns that are headed id may be all that is left
        return cases.with_column("id", columns[0]) if columns else cases
    links = [(cases, "infector"), *((contacts, name) for name in ("from", "to") if contacts)]
    texts = [
        text
        for table, name in links
        for column in _headed(table, name)
        for text in _texts(table, column)
    ]
    candidates = [
        _candidate(cases, "id", each, Ids(_texts(cases, each)), texts) for each in columns
    ]
    return _settled(cases, "id", candidates, partial(_spread_of_lags, cases, contacts))


def _with_links_settled(table: Table, name: str, cases: Table) -> Table:
    if name in table.mapping or len(columns := _headed(table, name)) < 2:
        return table
    ids = Ids(_texts(cases, "id"))
    candidates = [_candidate(table, name, each, ids, _texts(table, each)) for each in columns]
    return _settled(table, name, candidates)


def _headed(table: Table, name: str) -> list[str]:
    """The columns whose headings give or suggest this meaning."""
    return [each for each in table.columns if _heading(table, name, each) > _Heading.OTHER]


def _heading(table: Table, name: str, column: str) -> _Heading:
    is_system = is_system_heading(table.headings[column])
    if column == name or column in table.rivals.get(name, ()):
        return _Heading.SYSTEM if is_system else _Heading.KNOWN
    if is_system or column in table.recognised or name not in _SIMILAR:
        return _Heading.OTHER
    return _Heading.SIMILAR if _SIMILAR[name].fullmatch(word_of(column)) else _Heading.OTHER


def _texts(table: Table, column: str) -> list[str]:
    return [row.text(column) for row in table.rows]


def _could_be_ids(cases: Table, column: str) -> bool:
    texts = list(filter(None, _texts(cases, column)))
    return len(set(texts)) == len(texts) > len(cases.rows) / 2


def _candidate(table: Table, name: str, column: str, ids: Ids, texts: Sequence[str]) -> _Candidate:
    named = [ids.find(each) for text in texts if text for each in ids.named_in(text)]
    return _Candidate(column, _heading(table, name, column), named)


def _spread_of_lags(cases: Table, contacts: Table | None, column: str) -> float:
    """The mean absolute deviation of the serial intervals, if this column holds the ids.

    The wrong ids join cases at random, which spreads their onsets. NaN if there are too few links.
    """
    ids, calendar = Ids(_texts(cases, column)), calendar_of(cases, ["onset"], None)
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
    most = max(each.share_found for each in candidates)
    plausible = [each for each in candidates if each.share_found >= _PLAUSIBLE * most]
    if spread and len(plausible) > 1:
        spreads = np.array([spread(each.column) for each in plausible])
        too_wide = spreads > _WIDER * np.fmin.reduce(spreads)
        plausible = [each for each, drop in zip(plausible, too_wide, strict=True) if not drop]
    best = max(plausible, key=lambda each: each.heading)
    rivals = [each for each in plausible if most and each.named != best.named]
    if best.heading > _Heading.SYSTEM:
        rivals = [each for each in rivals if each.heading > _Heading.OTHER]
    if equals := [each for each in rivals if each.heading == best.heading]:
        headings = (table.headings[each.column] for each in (best, equals[0]))
        raise table.error(name, two_columns(name, *headings))
    passed_over = [
        each
        for each in candidates
        if most and each is not best and each.heading in (_Heading.SYSTEM, _Heading.KNOWN)
    ]
    notes = _on_the_choice(table, name, rivals, passed_over)
    return table.warned(*(table.locate(each, best.column) for each in notes)).with_column(
        name, best.column
    )


def _on_the_choice(
    table: Table, name: str, rivals: Sequence[_Candidate], passed_over: Sequence[_Candidate]
) -> list[Note]:
    if rivals:
        unsure = warning(
            "column_guessed",
            "read as the column '{name}', though {other} fits the links too. If that is the one, "
            "add {option}.",
            name=Term(name),
            other=Quoted(table.heading(rivals[0].column)),
            option=Option("columns", {name: table.headings[rivals[0].column]}),
        )
        return [unsure]
    if not passed_over:
        return []
    return [
        note(
            "column_guessed",
            "read as the column '{name}'. {others} could have had that meaning too, but the links "
            "fit this column at least as well.",
            name=Term(name),
            others=listed(Quoted(table.heading(each.column)) for each in passed_over),
        )
    ]
