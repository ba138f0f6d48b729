"""Households as read from a tidy table, or from the workbook that Hart et al. published."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.places import grouped
from presymp.core.text import Private, Quoted, Rows, Term, Text, listed, plural
from presymp.inference.doubts import non_case_cautions
from presymp.inference.events import Omissions
from presymp.inference.households.settings import HouseholdSettings
from presymp.options.settings import TableSource
from presymp.tabular.cells import is_unknown, key_of, parse_range, word_of
from presymp.tabular.choosing import comparable
from presymp.tabular.counts import counts_of
from presymp.tabular.dates import Calendar, calendar_of, is_no_day
from presymp.tabular.headings import Schema
from presymp.tabular.reader import read_table
from presymp.tabular.table import Row, Table
from presymp.tabular.weeks import weekly_columns

SYMPTOMATIC, ASYMPTOMATIC, UNINFECTED, UNKNOWN = STATUSES = (
    "symptomatic",
    "asymptomatic",
    "uninfected",
    "unknown",
)
UNDATED = "undated"
"""Symptomatic, with no onset. Such a person counts only in the household's size."""
_YES_OR_NO = dict.fromkeys(("1", "yes", "y", "true", "infected", "positive"), True)
_YES_OR_NO |= dict.fromkeys(("0", "no", "n", "false", "notinfected", "negative"), False)
_OF_SYMPTOMS = re.compile(r"sympt|\bill|sick|\bcase", re.IGNORECASE)
_DAYS = ("onset", "positive_test")
_WEEKS_AS_DAYS = warning(
    "dates_are_weeks",
    "the onsets fall on the same day of the week, so the dates may stand for whole weeks. This "
    "fit takes each as an exact day, and its results are then wrong. It needs days of onset.",
)
_WORKBOOK = (
    "hoconumber",
    "infected",
    "case_swab_ill",
    "swab1",
    "swab2",
    "case_swab_swab1",
    "case_swab_swab2",
)
SCHEMA = Schema(
    known=("household", "status", "onset", "positive_test", "household_size", "count", *_WORKBOOK),
    aliases={
        "household_id": "household",
        "onset_date": "onset",
        "symptom_onset": "onset",
        "freq": "count",
        "frequency": "count",
    },
)


@dataclass(frozen=True)
class Person:
    row: Row
    household: str
    status: str
    onset: float | None
    infected_by: float
    """The day of the first positive test, or infinity."""
    size: float | None


@dataclass(frozen=True)
class Household:
    name: str
    size: int
    """Everyone who lives there, whether or not their status is known."""
    people: tuple[Person, ...]

    @property
    def cases(self) -> list[Person]:
        return [person for person in self.people if person.status != UNINFECTED]

    @property
    def onset_gaps(self) -> list[float]:
        onsets = sorted(person.onset for person in self.cases if person.onset is not None)
        return [later - earlier for earlier, later in pairwise(onsets)]


@dataclass(frozen=True)
class HouseholdData:
    households: list[Household]
    name: str
    notes: list[Note]
    omissions: Omissions
    headings: Mapping[str, str]


def read_households(source: TableSource, settings: HouseholdSettings) -> HouseholdData:
    """The households to fit, and notes that say whom that leaves out."""
    schema = SCHEMA.mapped(settings.columns or {}).requiring(settings.by)
    table = read_table(source, schema, settings)
    unknown, max_gap, omissions = settings.unknown, settings.max_gap, Omissions()
    used = ["status", "household_size", "count", schema.name(settings.by or "")]
    if "hoconumber" in table.columns:
        people, table = _from_workbook(table), table.warned(*table.unused([*used, *_WORKBOOK]))
    else:
        if "infected" in table.columns and "status" not in table.columns:
            table = replace(table, hints={**table.hints, "status": table.headings["infected"]})
        table.require("household", "status", "onset")
        calendar = calendar_of(table, _DAYS, settings.date_order)
        people = _from_tidy(table, calendar, omissions)
        unused = table.unused([*used, "household", *_DAYS])
        if weekly_columns(table, calendar, "onset", ["onset"]):
            table = table.warned(table.locate(_WEEKS_AS_DAYS, "onset"))
        table = table.warned(
            *non_case_cautions(table, "onset"),
            *calendar.notes,
            *_yes_or_no_notes(table, people),
            *unused,
        )
    members: dict[str, list[Person]] = defaultdict(list)
    count, cautions = counts_of(
        table, "hoconumber" if "hoconumber" in table.columns else "household"
    )
    for person, times in zip(people, table.each_row(count), strict=True):
        members[key_of(person.household)] += [person] * min(times, limits.HOUSEHOLD_SIZE + 1)

    notes = [*table.notes, *cautions, *omissions.notes, *_mistyped_years(members.values())]
    if rows := [person.row.number for person in people if person.status == UNKNOWN]:
        notes.append(_unknown_status_note(rows, unknown))
    kept, dropped = [], defaultdict(list)
    for found in filter(None, members.values()):
        household = Household(found[0].household, _size(found), tuple(_resolved(found, unknown)))
        if len(household.people) < 2:
            dropped["fewer than two people of known status"].append(household)
        elif not household.cases:
            dropped["nobody infected"].append(household)
        elif max(household.onset_gaps, default=0) > max_gap:
            dropped[f"over {max_gap:g} days between successive onsets"].append(household)
        else:
            kept.append(household)
    notes += [
        note(
            "households_left_out",
            "Dropped for {reason}: {households} ({people} people).",
            reason=Term(reason),
            households=_named(lost),
            people=sum(len(household.people) for household in lost),
        )
        for reason, lost in dropped.items()
    ]
    if not kept:
        raise table.error("", " ".join(["no household is left to fit.", *notes]))
    return HouseholdData(kept, table.name, notes, omissions, table.headings)


def _unknown_status_note(rows: Sequence[int | None], unknown: str) -> Note:
    fate = "Dropped, but counted in household size" if unknown == "drop" else f"Taken as {unknown}"
    return note(
        "unknown_status",
        "{fate}: {count} people of unknown status ({rows}).",
        fate=Term(fate),
        count=len(rows),
        rows=Rows(rows),
    )


def _named(households: Sequence[Household]) -> Private:
    """A page shows only how many there are."""
    names, count = listed(household.name for household in households), len(households)
    return Private(f"households {names}", instead=f"{count:,} {plural('household', count)}")


def _resolved(people: list[Person], unknown: str) -> Iterator[Person]:
    for person in people:
        if person.status == UNDATED:
            continue
        if person.status != UNKNOWN:
            yield person
        elif unknown == "uninfected":
            yield replace(person, status=UNINFECTED, onset=None)
        elif unknown == "infected":
            yield replace(person, status=ASYMPTOMATIC if person.onset is None else SYMPTOMATIC)


def _size(people: list[Person]) -> int:
    size = next((person.size for person in people if person.size is not None), len(people))
    for person in people:
        if person.size not in (None, size) or size < len(people):
            message = Text(
                "must be the same in all the household's rows, and at least their number, {rows}.",
                rows=len(people),
            )
            raise person.row.error("household_size", message)
    if size > limits.HOUSEHOLD_SIZE:
        raise people[0].row.error(
            "household", f"has more than the limit of {limits.HOUSEHOLD_SIZE} people."
        )
    return int(size)


def _mistyped_years(households: Iterable[list[Person]]) -> list[Note]:
    """Days far from that one of the household's which is nearest to the study's middle."""
    days = [
        [
            (person.row, column, day)
            for person in people
            for column, day in (("onset", person.onset), ("positive_test", person.infected_by))
            if day is not None and day < np.inf
        ]
        for people in households
    ]
    usual = np.median([day for found in days for *_, day in found] or [0])
    far = warning(
        "year_may_be_mistyped",
        "is nearly a year or more from its household's other days. Check the year.",
    )
    warnings = [
        row.locate(far, column)
        for found in filter(None, days)
        for anchor in [min((day for *_, day in found), key=lambda day: abs(day - usual))]
        for row, column, day in found
        if abs(day - anchor) > limits.NEARLY_A_YEAR
    ]
    return grouped(warnings)


def _name(row: Row, column: str) -> str:
    if not row.text(column):
        raise row.error(column, "is empty. Give every person's household.")
    return row.text(column).removesuffix(".0")


def _infected(row: Row) -> bool | None:
    """None unless the status only says whether."""
    return _YES_OR_NO.get(comparable(row.text("status")))


def _yes_or_no_notes(table: Table, people: Sequence[Person]) -> list[Note]:
    if all(_infected(row) is None for row in table.rows):
        return []
    count = sum(bool(_infected(p.row)) and p.status == ASYMPTOMATIC for p in people)
    may_mean_ill = bool(_OF_SYMPTOMS.search(table.headings["status"]))
    are_most = count > sum(person.status == SYMPTOMATIC for person in people)
    taken = Text(
        " Those who were, and have no onset, are taken as asymptomatic: {count:,}.", count=count
    )
    advice = Text(
        " If it says who was ill, write one of these in it: {statuses}.",
        statuses=listed(map(Term, STATUSES)),
    )
    read = note(
        "status_read_as_infected",
        "read as whether each person was infected.{asymptomatic}{advice}",
        asymptomatic=taken if count else Text(""),
        advice=advice if may_mean_ill else Text(""),
    )
    return [table.locate(read.as_warning(may_mean_ill or are_most), "status")]


def _from_tidy(table: Table, calendar: Calendar, omissions: Omissions) -> list[Person]:
    def read(row: Row) -> Person:
        status = UNKNOWN if is_unknown(row.text("status")) else word_of(row.text("status"))
        onset = calendar.day(row, "onset") if not is_no_day(row.text("onset")) else None
        if _infected(row) is not None:
            status = SYMPTOMATIC if onset is not None else ASYMPTOMATIC
            status = status if _infected(row) else UNINFECTED
        tested = calendar.day(row, "positive_test", np.inf)
        if status not in STATUSES:
            message = Text(
                "{status} is not known. Write one of: {statuses}. "
                "Or write 1 for infected, and 0 for not.",
                status=Quoted(row.text("status")),
                statuses=listed(STATUSES),
            )
            raise row.error("status", message)
        if status == SYMPTOMATIC and onset is None:
            omissions.add(row, "symptoms but no onset")
            status, tested = UNDATED, np.inf
        if status in (ASYMPTOMATIC, UNINFECTED) and onset is not None:
            raise row.error("onset", f"an {status} person has none. Clear it, or change status.")
        if status in (UNINFECTED, UNKNOWN) and tested < np.inf:
            raise row.error("positive_test", f"contradicts the status {status}. Correct one.")
        if onset is not None and onset - tested > 365:
            raise row.error("positive_test", "is over a year before onset. Correct one.")
        return Person(
            row,
            _name(row, "household"),
            status,
            onset,
            tested,
            row.value("household_size", whole=True),
        )

    return table.each_row(read)


def _from_workbook(table: Table) -> list[Person]:
    """Days count from the index case's positive swab."""
    table.require("status", *_WORKBOOK)

    def read(row: Row) -> Person:
        onset, code = row.value("case_swab_ill"), row.value("infected")
        statuses = {
            0.0: UNINFECTED,
            1.0: ASYMPTOMATIC if onset is None else SYMPTOMATIC,
            9.0: UNKNOWN,
            999.0: UNKNOWN,
        }
        if code is None or code not in statuses:
            raise row.error("infected", "must be 0, 1, or 9 for unknown. Correct it.")
        positive = [
            row.value(f"case_swab_{swab}") for swab in ("swab1", "swab2") if row.value(swab) == 1
        ]
        if word_of(row.text("status")) == "case":
            positive.append(0.0)
        tested = min((day for day in positive if day is not None), default=np.inf)
        size = row.value("household_size", whole=True)
        return Person(
            row, _name(row, "hoconumber"), statuses[code], onset if code else None, tested, size
        )

    return table.each_row(read)


def split_by(
    households: list[Household], column: str, periods: Sequence[str]
) -> tuple[dict[str, list[Household]], list[Note]]:
    """Group by a column's values or, with `periods` such as 3-4, by ranges of them."""
    try:
        ranges = {
            text: parse_range(f"{text} to {text}" if text.isdigit() else text) for text in periods
        }
    except ValueError as error:
        raise InputError(f"`periods`: {error}") from error
    groups: dict[str, list[Household]] = {text: [] for text in ranges}
    spellings: dict[str, str] = {}
    outside = []
    for household in households:
        rows = [person.row for person in household.people if person.row.text(column)]
        if len({key_of(row.text(column)) for row in rows}) != 1:
            raise household.people[0].row.error(
                column, "must have one value for the whole household."
            )
        text, value = rows[0].text(column), rows[0].value(column) if ranges else None
        names = [
            name
            for name, (low, high) in ranges.items()
            if value is not None and low <= value <= high
        ]
        if not ranges:
            names = [spellings.setdefault(key_of(text), text)]
        for name in names:
            groups.setdefault(name, []).append(household)
        if not names:
            outside.append(household)
    if empty := [name for name, found in groups.items() if not found]:
        raise InputError(
            f"`periods`: no household is in {listed(empty)}. Correct it or leave it out."
        )
    limits.check_total("The number of groups", len(groups), limits.GROUPS)
    if outside:
        dropped = note(
            "households_left_out",
            "Dropped, being in no period: {households}.",
            households=_named(outside),
        )
        return groups, [dropped]
    return groups, []
