"""Whether the column that divides a fit into groups holds ids, which no page may show."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from presymp.tabular.hints import words_of

_WORDS_FOR_IDS = {"id", "ids", "uid", "identifier", "mrn", "name", "names", "surname", "address"}
_WORDS_FOR_IDS |= {"infector", "infectors", "index", "household", "hoconumber"}
_LONGEST_ID = 6
"""The most words of a group's name that are compared with one id."""


class Members(NamedTuple):
    """Who is in one group."""

    units: int
    """The number of infectors, or of households."""
    ids: Collection[str]
    """The ids of the group's cases and their infectors, or of its households."""


def holds_ids(
    headings: Collection[str], groups: Mapping[str, Members], ids: Collection[str]
) -> bool:
    """Judged from the column's headings and from its values. A doubt counts as a yes.

    `headings` are the column's names, as written and as read. `ids` are those of the whole list.
    """
    if any(_WORDS_FOR_IDS.intersection(words_of(heading)) for heading in headings):
        return True
    # A group of one infector's cases, or of one household, stands for that person or household.
    if 2 * sum(members.units == 1 for members in groups.values()) >= len(groups):
        return True
    known = set(map(_spelled, ids))
    named = {name: found for name in groups if (found := _phrases(name) & known)}
    if any(not each.isdecimal() for found in named.values() for each in found):
        return True
    # A wave or a year can equal a numeric id by chance. Ids name someone in their own groups.
    own = (found.intersection(map(_spelled, groups[name].ids)) for name, found in named.items())
    return bool(named) and all(own)


def _spelled(text: str) -> str:
    return " ".join(words_of(text.casefold().removesuffix(".0")))


def _phrases(name: str) -> set[str]:
    """Each run of words in the name, since a cluster is often named after its index case."""
    words = _spelled(name).split()
    starts = range(len(words))
    runs = {" ".join(words[at : at + n]) for at in starts for n in range(1, _LONGEST_ID + 1)}
    return (runs | {" ".join(words)}) - {""}
