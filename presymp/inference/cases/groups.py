"""A line list divided by the values of one column, and the differences between its parts."""

from collections.abc import Mapping

from presymp.core import limits
from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, note, warning
from presymp.core.results import Quantity
from presymp.core.text import Quoted, Rows, Text, listed
from presymp.distributions.ranges import averaged
from presymp.inference.cases.constants import FEW_RECORDS, FEWEST
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.sample import Sample
from presymp.inference.identifiers import Members, holds_ids
from presymp.tabular.cells import is_unknown
from presymp.tabular.choosing import comparable, sort_key

DIFFERENCE = "difference"


def names_are_shareable(whole: LineList, groups: Mapping[str, LineList], column: str) -> bool:
    rows = whole.table.rows

    def members(part: LineList) -> Members:
        places = {*part.cases, *part.pairs.infector.tolist()}
        infectors = len(set(part.clusters[part.pairs.infectees]))
        return Members(infectors, [rows[place].text("id") for place in places])

    # An infector who is not in the list is named only in that column.
    ids = {row.text(name) for row in (*rows, *whole.table.dropped) for name in ("id", "infector")}
    by_group = {name: members(part) for name, part in groups.items()}
    return not holds_ids((column, whole.table.headings[column]), by_group, ids)


def split_by(cases: LineList, column: str, notes: list[Note]) -> dict[str, LineList]:
    """The groups with enough pairs, in order. A pair goes by its infectee's row."""
    spellings: dict[str, str] = {}
    members: dict[str, set[int]] = {}
    texts = {place: case.row.text(column) for place, case in cases.cases.items()}
    signs = any(set(text) == {"+"} for text in texts.values())
    for place, text in texts.items():
        unknown = is_unknown(text) or (text == "-" and not signs)
        name = "" if unknown else spellings.setdefault(comparable(text), text)
        members.setdefault(name, set()).add(place)
    heading, linked = Quoted(cases.table.heading(column)), set(cases.pairs.infectees.tolist())
    if blank := sorted(members.pop("", set()) & (linked | cases.incubations.keys())):
        ungrouped = note(
            "ungrouped_left_out",
            "Left out the records of {count:,} cases with nothing in column {column}: {rows}.",
            count=len(blank),
            column=heading,
            rows=Rows(cases.cases[place].row.number for place in blank),
        )
        notes.append(ungrouped)

    sizes = {name: len(members[name] & linked) for name in sorted(members, key=sort_key)}
    fewest = FEWEST
    if sum(size >= fewest for size in sizes.values()) > limits.GROUPS:
        fewest = FEW_RECORDS
    enough = [name for name, size in sizes.items() if size >= fewest]
    limits.check_total("The number of groups", len(enough), limits.GROUPS, "Merge some values.")
    small = {name: size for name, size in sizes.items() if 0 < size < fewest}
    few = listed((Text("{name} ({pairs})", name=Quoted(n), pairs=small[n]) for n in small), 12)
    if not enough:
        message = (
            f"no value has the {fewest} cases with an infector that TOST needs: "
            f"{few or 'it is empty'}. Merge some values, or leave out `by`."
        )
        raise cases.table.error(column, message)
    if few:
        too_small = warning(
            "small_groups_left_out",
            "Left out the values of column {column} with under {fewest} pairs: {groups}.",
            column=heading,
            fewest=fewest,
            groups=few,
        )
        notes.append(too_small)
    return {name: cases.among(members[name]) for name in enough}


def differences(samples: Mapping[str, Sample]) -> list[Quantity]:
    """Each other group less the reference, which is the first group that is not tiny."""
    first_name = min(samples, key=lambda name: len(samples[name].cases.pairs) < FEW_RECORDS)
    first, later = samples[first_name], [each for each in samples.items() if each[0] != first_name]
    return [
        averaged(
            ModelKey(DIFFERENCE, f"{name} - {first_name}"),
            quantity,
            values - first.observed.values[quantity],
        )
        for name, sample in later
        for quantity, values in sample.observed.values.items()
    ]
