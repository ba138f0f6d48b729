"""Whether the column that divides a fit into groups holds ids, which no page may show."""

from collections.abc import Collection, Hashable, Mapping

from presymp.tabular.cells import key_of
from presymp.tabular.hints import words_of

_WORDS_FOR_IDS = frozenset(
    [
        "id",
        "ids",
        "uid",
        "identifier",
        "name",
        "names",
        "surname",
        "mrn",
        "infector",
        "infectors",
        "household",
        "hoconumber",
        "address",
    ]
)


def holds_ids(
    headings: Collection[str], units: Mapping[str, Collection[Hashable]], ids: Collection[str]
) -> bool:
    """Judged from the column's headings and from its values. A doubt counts as a yes.

    `headings` are the column's names, as written and as read. `units` has the infectors, or the
    households, in each group. `ids` are the ids of all cases or households.
    """
    if any(_WORDS_FOR_IDS.intersection(words_of(heading)) for heading in headings):
        return True
    # A group of one infector's cases, or of one household, stands for that person or household.
    if 2 * sum(len(own) == 1 for own in units.values()) >= len(units):
        return True
    # Small numbers are both ids and, say, waves by mere coincidence.
    known = set(map(key_of, ids))
    return any(key_of(name) in known and not (name.isdecimal() and len(name) < 3) for name in units)
