"""A line list, and what each of its cases can be used for."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from presymp.distributions.families import Array, Indices
from presymp.errors import InputError
from presymp.inference.cases import growth
from presymp.inference.cases.links import infectors_of
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays import incubation
from presymp.inference.delays.data import Observation
from presymp.inference.events import Events, Omissions, Window, mistyped_years, with_windows
from presymp.inference.pairs.data import Link, Pair
from presymp.settings import TableSource
from presymp.tabular.headings import Schema
from presymp.tabular.reader import read_tables
from presymp.tabular.table import Row, Table

CASES = Schema(
    known=("id", "infector", *with_windows(*incubation.EVENTS)),
    required=("id",),
    aliases={
        **incubation.EVENT_ALIASES,
        **dict.fromkeys(("case_id", "case", "uid"), "id"),
        **dict.fromkeys(("infectors", "infector_id", "infected_by", "source_id"), "infector"),
    },
)
CONTACTS = Schema(
    known=("from", "to"), required=("from", "to"), aliases={"source": "from", "target": "to"}
)
_WIDEST_ONSET = 60


class Case(NamedTuple):
    row: Row
    exposure: Window
    onset: Window


@dataclass(frozen=True)
class LineList:
    table: Table
    dates: bool
    onsets: Array
    """The middle day of each case's onset."""
    last_day: float
    """Of observation. Infinite if it was not given."""
    periods: list[Observation]
    pairs: list[Pair]
    period_clusters: Indices
    pair_clusters: Indices
    """Cases that have one infector share a number."""
    notes: tuple[str, ...]
    omissions: Omissions

    @property
    def closed_windows(self) -> int:
        return sum(each.closed for each in self.periods)

    @cached_property
    def early_pairs(self) -> list[Pair]:
        """The pairs whose exposure ended before the day of onset of every possible infector."""
        return [
            p for p in self.pairs if all(min(x.infectee_end, x.latest_onset) < 0 for x in p.links)
        ]


def read_cases(source: TableSource, settings: CaseSettings) -> LineList:
    table, *contacts = read_tables([(source, CASES), (settings.contacts, CONTACTS)], settings)
    table = incubation.without_places(table)
    events = Events.of(table, incubation.EVENTS, settings.date_order, ["exposure"])
    if events.moments:
        raise table.lacks(["onset"])
    read = table.each_row(lambda row: Case(row, *incubation.windows_of(events, row)))
    last_day = events.cut_off(settings.observed_until)
    cases, omissions = _with_usable_onsets(read, last_day)
    linked, link_notes = _linked(cases, table, contacts[0] if contacts else None)

    timed = [at for at, case in cases.items() if incubation.says_when(case.exposure, case.onset)]
    periods = incubation.periods((*cases[at], last_day + 1) for at in timed)
    pairs = [
        _pair(cases[at], [cases[i] for i in infectors], last_day)
        for at, infectors in linked.items()
    ]
    _refuse_mistyped_years(periods, pairs, events.column(1, 0))

    notes = [note for each in (table, *contacts) for note in each.notes]
    notes += [*omissions.notes, *link_notes, *incubation.open_window_notes(periods)]
    days = {at: sum(case.onset.days) // 2 for at, case in cases.items()}
    onsets = np.array(list(days.values()), float)
    if last_day < math.inf:
        periods = growth.leaning(periods, [days[at] for at in timed], onsets, last_day)
    elif linked:
        serial_interval = sum(days[at] - days[of[0]] for at, of in linked.items()) / len(linked)
        notes += growth.cut_off_cautions(onsets, serial_interval)
    clusters = _clusters(timed, linked)
    return LineList(
        table=table,
        dates=events.calendar.dates,
        onsets=onsets,
        last_day=last_day,
        periods=periods,
        pairs=pairs,
        period_clusters=np.array([clusters[at] for at in timed], int),
        pair_clusters=np.array([clusters[at] for at in linked], int),
        notes=tuple(notes),
        omissions=omissions,
    )


def _with_usable_onsets(read: list[Case], last_day: float) -> tuple[dict[int, Case], Omissions]:
    """The cases by their places among the rows."""
    omissions, cases = Omissions(), {}
    for place, case in enumerate(read):
        if not case.onset.known:
            omissions.add(case.row, "no onset")
        elif case.onset.end > last_day + 1:
            omissions.add(case.row, "an onset after the last day of observation")
        elif case.onset.end - case.onset.start > _WIDEST_ONSET:
            omissions.add(case.row, f"an onset that is not known to within {_WIDEST_ONSET} days")
        else:
            cases[place] = case
    return cases, omissions


def _linked(
    cases: dict[int, Case], table: Table, contacts: Table | None
) -> tuple[dict[int, list[int]], list[str]]:
    """Each case's possible infectors among these cases, and notes."""
    named, notes = infectors_of(table, contacts)
    linked = {at: known for at in cases if (known := [i for i in named.get(at, ()) if i in cases])}
    if lost := sum(at in named and at not in linked for at in cases):
        notes.append(
            f"Left out the links of {lost:,} of the cases, as their infector was left out."
        )
    return linked, notes


def _refuse_mistyped_years(periods: list[Observation], pairs: list[Pair], column: str) -> None:
    lags = [(p.row, column, max((link.latest_onset for link in p.links), key=abs)) for p in pairs]
    if problems := mistyped_years(each.lag for each in periods) or mistyped_years(lags):
        raise InputError(*problems)


def _clusters(timed: list[int], linked: dict[int, list[int]]) -> dict[int, int]:
    """A number for each case, shared by those of one infector. A case with none has its own."""
    keys = {at: linked[at][0] if at in linked else -1 - at for at in (*timed, *linked)}
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys.values()))}
    return {at: numbers[key] for at, key in keys.items()}


def _pair(case: Case, infectors: list[Case], last_day: float) -> Pair:
    """Each possible infector has the same weight, spread over its possible days of onset."""
    (start, end), links = case.exposure, list[Link]()
    link = Link(*case.onset.days, observed_until=last_day)._replace(
        infectee_start=-math.inf if math.isnan(start) else start,
        infectee_end=math.inf if math.isnan(end) else end - 1,
    )
    for first, last in (infector.onset.days for infector in infectors):
        days = range(first, last + 1)
        links += map(link._replace(weight=1 / len(days)).from_day, days)
    return Pair(case.row, tuple(links))
