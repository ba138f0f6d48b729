"""Who may have infected whom: from a column of infectors, and from a table of contacts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import File, Quoted, Rows, Term, Text, listed
from presymp.inference.cases import constants
from presymp.tabular.cells import is_unknown, key_of
from presymp.tabular.table import Row, Table

_MOST_CYCLES_NAMED = 100


@dataclass
class Sources:
    """Who may have infected one case. Cases are known by their places among the rows."""

    infectors: dict[int, tuple[Row, ...]] = field(default_factory=dict)
    """Each possible infector, with the rows of the contacts that name that infector."""
    others: list[Row] = field(default_factory=list)
    """The rows that name someone who is unknown, or not in the list."""


@lru_cache(maxsize=2**17)
def _key(name: str) -> str:
    """An id in a form for comparing. A column of whole numbers with gaps often has 7.0 for 7."""
    return re.sub(r"^(\d+)\.0+$", r"\1", key_of(name))


class Ids:
    """Finds the place of the row that a link names. Of rows with the same id, it is the first."""

    def __init__(self, names: Sequence[str]) -> None:
        self._places: dict[str, int] = {}
        for place, name in enumerate(names):
            if name:
                self._places.setdefault(_key(name), place)
        # A spreadsheet drops leading zeros, and may do so in one column alone.
        bare = {key.lstrip("0"): place for key, place in self._places.items() if key.isdecimal()}
        self._bare = bare if len(bare) == sum(map(str.isdecimal, self._places)) else {}

    def find(self, name: str) -> int | None:
        return self._places.get(key := _key(name), self._bare.get(key.lstrip("0")))

    def named_in(self, text: str) -> list[str]:
        """A slash or a space may be part of an id, so it divides only ids that are all here."""
        if text and self.find(text) is not None:
            return [text]
        names: list[str] = []
        for part in filter(None, map(str.strip, re.split(r"[;,|]", text))):
            if self.find(part) is not None:
                names.append(part)
                continue
            pieces = re.split(r"\s+(?:or|and)\s+|[\s/&+]+", part.strip("?[]() "))
            finer = [piece for piece in pieces if piece]
            if finer and all(self.find(name) is not None or is_unknown(name) for name in finer):
                names += finer
            else:
                names.append(part)
        return names


def _refuse_duplicates(rows: Sequence[Row], ids: Ids) -> None:
    problems = []
    for place, row in enumerate(rows):
        if (name := row.text("id")) and (first := ids.find(name)) is not None and first != place:
            message = Text(
                "duplicate id: {name} is also in {row}. "
                "Give each case one row, with its possible infectors as in 3; 7.",
                name=Quoted(name),
                row=Rows([rows[first].number]),
            )
            problems.append(row.problem("id", message))
    if problems:
        raise InputError(*problems)


def sources_of(cases: Table, contacts: Table | None) -> tuple[dict[int, Sources], list[Note]]:
    """Each case's possible infectors, and notes. Links that cannot be true are left out."""
    ids = Ids([row.text("id") for row in cases.rows])
    _refuse_duplicates(cases.rows, ids)
    sources: dict[int, Sources] = defaultdict(Sources)
    strangers: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)

    def stated() -> Iterator[tuple[Row, str, int]]:
        yield from ((row, "infector", place) for place, row in enumerate(cases.rows))
        for row in contacts.rows if contacts else ():
            for name in ids.named_in(row.text("to")):
                if (place := ids.find(name)) is not None:
                    yield row, "from", place
                elif not is_unknown(name):
                    strangers["to contacts", row.file][name] = row

    for row, column, place in stated():
        names = ids.named_in(row.text(column))
        contact_rows = (row,) if column == "from" else ()
        for name in names:
            if (infector := ids.find(name)) is not None:
                infectors = sources[place].infectors
                infectors[infector] = infectors.get(infector, ()) + contact_rows
            elif not is_unknown(name):
                strangers["from infectors", row.file].setdefault(name, row)
                sources[place].others.append(row)
            elif len(names) > 1 or contact_rows:  # alone, it only says that the cell is empty
                sources[place].others.append(row)
        if place in sources and len(sources[place].infectors) > constants.MOST_INFECTORS:
            raise row.error(
                column, f"a case may have at most {constants.MOST_INFECTORS} possible infectors."
            )
    notes = [
        note(
            "links_to_unlisted_cases",
            "Left out links {kind} who are not in the list: {ids} ({file}, {rows}).",
            kind=Term(kind),
            ids=listed(map(Quoted, names), 5),
            file=File(file),
            rows=Rows(row.number for row in names.values()),
        )
        for (kind, file), names in strangers.items()
    ]
    return dict(sources), notes + _remove_cycles(sources, cases.rows)


def _remove_cycles(sources: dict[int, Sources], rows: Sequence[Row]) -> list[Note]:
    """Remove impossible links, with a warning. A cycle stays if another infector leads into it."""

    def named(places: Sequence[int]) -> Text:
        return Text(
            "{ids} ({rows})",
            ids=listed((Quoted(rows[place].text("id")) for place in places), 12),
            rows=Rows(rows[place].number for place in places),
        )

    impossible, averaged = [], []
    for place, own in sources.items():
        if own.infectors.pop(place, None) is not None:
            impossible.append(Text("{case} is its own infector", case=named([place])))
    for cycle in _cycles(sources, len(rows)):
        members = set(cycle)
        if any(sources[case].others or sources[case].infectors.keys() - members for case in cycle):
            averaged.append(named(cycle))
            continue
        impossible.append(Text("{cases} form a cycle", cases=named(cycle)))
        for case in cycle:
            sources[case].infectors.clear()
    warnings = []
    if impossible:
        warnings.append(
            warning(
                "impossible_links",
                "Left out links that cannot be true: {links}.",
                links=listed(impossible, _MOST_CYCLES_NAMED, "; "),
            )
        )
    if averaged:
        warnings.append(
            warning(
                "links_in_a_cycle",
                "The possible links of {cases} form a cycle. They cannot all be true, but each is "
                "averaged over.",
                cases=listed(averaged, _MOST_CYCLES_NAMED, "; "),
            )
        )
    return warnings


def _cycles(sources: dict[int, Sources], size: int) -> list[list[int]]:
    """The strongly connected components of the graph of links."""
    from scipy.sparse import coo_array, csgraph

    infectees = [place for place, own in sources.items() for _ in own.infectors]
    infectors = [infector for own in sources.values() for infector in own.infectors]
    graph = coo_array((np.ones(len(infectees)), (infectors, infectees)), shape=(size, size))
    members = defaultdict(list)
    for place, label in enumerate(csgraph.connected_components(graph, connection="strong")[1]):
        members[label].append(place)
    return [places for places in members.values() if len(places) > 1]
