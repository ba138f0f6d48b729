"""A line list, and what each of its cases can be used for."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import Rows, Text
from presymp.distributions.families import Array, Indices
from presymp.inference.cases import constants
from presymp.inference.cases.checks.order import refuse_reversed
from presymp.inference.cases.data import growth, observation
from presymp.inference.cases.data.columns import CASES, CONTACTS, last_contact_cautions
from presymp.inference.cases.data.contacts import contact_onsets, contact_windows
from presymp.inference.cases.data.exposures import (
    Exposed,
    exposed,
    no_start_cautions,
    protocol_cautions,
)
from presymp.inference.cases.data.identity import with_columns_settled
from presymp.inference.cases.data.infectors import Infectors, cluster_weights
from presymp.inference.cases.data.links import Sources, sources_of
from presymp.inference.cases.data.pairs import Exposures, Mask, Pairs
from presymp.inference.cases.data.records import Case, read_rows
from presymp.inference.cases.data.reporting import Reporting
from presymp.inference.cases.facts import Counts
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays import incubation
from presymp.inference.delays.data import Observation
from presymp.inference.events import Events, Omissions, mistyped_years
from presymp.options.settings import TableSource
from presymp.tabular.dates import Calendar
from presymp.tabular.reader import read_tables
from presymp.tabular.table import Table

TOO_LONG = (
    f"A delay of over {limits.LONGEST_LAG:,} days is past the limit. "
    "Check the dates, and the incubation period's unit."
)


@dataclass(frozen=True)
class LineList:
    """The usable records of a list. A case is identified by its place among the table's rows."""

    table: Table
    calendar: Calendar
    cases: Mapping[int, Case]
    """The cases that have a usable onset."""
    last_day: float
    """The last day of observation. It is infinite if the outbreak is taken as over."""
    reporting: Reporting | None
    reports_without_onset: Array
    """The days of report of the rows that have no onset. Some may be NaN."""
    incubations: Mapping[int, Observation]
    pairs: Pairs
    infectors: Infectors | None
    """None unless the list is cut off, and some case names a single infector."""
    unsure: frozenset[int]
    """The cases that may have been infected by someone unknown, or with no onset."""
    set_by_protocol: frozenset[int]
    """The cases whose windows were set by a tracing protocol."""
    clusters: Indices
    """A number for each row, which the cases of one infector share."""
    notes: tuple[Note, ...]
    omissions: Omissions

    @property
    def truncated(self) -> bool:
        return self.last_day < math.inf

    @cached_property
    def onsets(self) -> Array:
        return _onset_days(self.cases)

    @property
    def periods(self) -> list[Observation]:
        return list(self.incubations.values())

    @cached_property
    def pair_weights(self) -> Array:
        return cluster_weights(self.pairs, self.clusters[self.pairs.infectees])

    @property
    def unpaired(self) -> list[int]:
        """The places of the cases that have a window of exposure and are in no pair."""
        paired = set(self.pairs.infectees.tolist())
        return [place for place in self.incubations if place not in paired]

    @property
    def closed_windows(self) -> int:
        return sum(period.closed for period in self.periods)

    @property
    def sure(self) -> Mask:
        """Whether each pair's infector is known to be among those that it names."""
        return ~np.isin(self.pairs.infectees, list(self.unsure))

    @property
    def early(self) -> Mask:
        """Whether each pair's exposure ended before the day of onset of every possible infector."""
        pairs = self.pairs
        return self.sure & pairs.all(np.minimum(pairs.exposure_end, pairs.latest_onset) < 0)

    @property
    def exposed_after_onset(self) -> list[int]:
        return [place for place, case in self.cases.items() if case.exposed_after_onset]

    @property
    def counts(self) -> Counts:
        return Counts(
            cases=len(self.cases),
            windows=len(self.incubations),
            pairs=len(self.pairs),
            pairs_exposed_before_onset=int(self.early.sum()),
        )

    def among(self, places: Collection[int]) -> "LineList":
        """The list with only these cases' records. Their infectors may be any of the cases."""
        return replace(
            self,
            cases={at: case for at, case in self.cases.items() if at in places},
            incubations={at: period for at, period in self.incubations.items() if at in places},
            pairs=self.pairs.where(np.isin(self.pairs.infectees, list(places))),
            infectors=self.infectors
            and self.infectors.where(np.isin(self.infectors.places, list(places))),
            set_by_protocol=self.set_by_protocol.intersection(places),
        )


def read_cases(source: TableSource, settings: CaseSettings) -> LineList:
    events, contacts, notes = _tables(source, settings)
    table, mapping = events.table, settings.columns or {}
    rows = read_rows(events, mapping, notes)
    sources, link_notes = sources_of(table, contacts)
    windows = {}
    if contacts:
        onsets = contact_onsets(contacts, rows, sources)
        windows = contact_windows(contacts, onsets, events.calendar, mapping, notes)

    cut_off = events.cut_off(settings.observed_until)
    last_day, last_report = observation.ends(rows, cut_off, events.calendar, notes)
    cases, omissions = _with_usable_onsets(rows, last_day)
    notes += [*omissions.notes, *link_notes]
    reporting = observation.reporting(cases, last_report, events.calendar, notes)
    last_days = dict.fromkeys(cases, last_day)
    if reporting:
        last_days = {at: min(day, last_day) for at, day in reporting.last_days.items()}

    exposures = {
        place: exposed(case, sources.get(place, Sources()), cases, windows, settings.traced_from)
        for place, case in cases.items()
    }
    linked, unsure = _linked(cases, sources, exposures, notes)
    pairs = Pairs.of(cases, linked, last_days)
    cases = {at: case._replace(exposure=exposures[at].overall) for at, case in cases.items()}
    incubations = _incubations(cases, last_days)
    _refuse_long_lags(list(incubations.values()), pairs, cases, events.column(1, 0))
    notes += incubation.open_window_notes(list(incubations.values()))
    notes += no_start_cautions(list(incubations.values()))
    set_by_protocol = frozenset(at for at, each in exposures.items() if each.by_protocol)
    notes += protocol_cautions(pairs, settings.traced_from, len(set_by_protocol))

    _refuse_reversed(pairs, table, contacts)

    infectors = None
    if last_day < math.inf and cases:
        infectors = Infectors.of(cases, pairs, last_day, reporting)
        own_onsets = [cases[place].onset_day for place in incubations]
        weighted = growth.weight_windows_for_growth(
            list(incubations.values()), own_onsets, _onset_days(cases), last_day, reporting
        )
        incubations = dict(zip(incubations, weighted, strict=True))
    return LineList(
        table=table,
        calendar=events.calendar,
        cases=cases,
        last_day=last_day,
        reporting=reporting,
        reports_without_onset=np.array([case.report for case in rows if not case.onset.known]),
        incubations=incubations,
        pairs=pairs,
        infectors=infectors,
        unsure=unsure,
        set_by_protocol=set_by_protocol,
        clusters=_clusters(pairs, rows),
        notes=tuple(notes),
        omissions=omissions,
    )


def _tables(source: TableSource, settings: CaseSettings) -> tuple[Events, Table | None, list[Note]]:
    """The cases, any contacts, and notes on how they were read."""
    schema = CASES.mapped(settings.columns or {}).grouped_by(settings.by)
    table, *further = read_tables([(source, schema), (settings.contacts, CONTACTS)], settings)
    table, contacts = with_columns_settled(table, further[0] if further else None)
    tables = [table, contacts] if contacts else [table]
    events = Events.of(
        incubation.without_places(table), incubation.EVENTS, settings.date_order, ["exposure"]
    )
    notes = [note for each in (events.table, *tables[1:]) for note in each.notes]
    notes += [note for each in tables for note in last_contact_cautions(each)]
    return events, contacts, notes


def _onset_days(cases: Mapping[int, Case]) -> Array:
    return np.array([case.onset_day for case in cases.values()], float)


def _refuse_reversed(pairs: Pairs, table: Table, contacts: Table | None) -> None:
    file = table.name
    advice = "The column of infectors must name who infected each case, and not whom it infected."
    if contacts:
        file = contacts.name
        advice = "The columns from and to look swapped: from is the infector. Swap their headings."
    positive = int(pairs.all(pairs.earliest_onset > 0).sum())
    refuse_reversed(pairs.negative, positive, len(pairs), file, advice)


def _with_usable_onsets(rows: Sequence[Case], last_day: float) -> tuple[dict[int, Case], Omissions]:
    omissions, cases = Omissions(), {}
    for place, case in enumerate(rows):
        if not case.onset.known:
            omissions.add(case.row, "no onset")
        elif case.onset.end > last_day + 1:
            omissions.add(case.row, "an onset after the last day of observation")
        elif case.onset.end - case.onset.start > constants.WIDEST_ONSET:
            omissions.add(
                case.row, f"an onset that is not known to within {constants.WIDEST_ONSET} days"
            )
        else:
            cases[place] = case
    return cases, omissions


def _linked(
    cases: Mapping[int, Case],
    sources: Mapping[int, Sources],
    exposures: Mapping[int, Exposed],
    notes: list[Note],
) -> tuple[dict[int, Exposures], frozenset[int]]:
    """The cases that make pairs, and those whose infector may be someone with no known onset."""
    linked = {at: each.by_infector for at, each in exposures.items() if each.by_infector}
    if lost := sum(bool(sources[at].infectors) for at in cases.keys() & sources - linked.keys()):
        notes.append(
            note(
                "links_left_out",
                "Left out the links of {count:,} of the cases, as their infector was left out.",
                count=lost,
            )
        )
    unsure = [
        place
        for place, known in linked.items()
        if sources[place].others or len(known) < len(sources[place].infectors)
    ]
    if unsure:
        who = Text(
            "{count:,} of the cases, who may have been infected by someone unknown or with no "
            "onset ({rows})",
            count=len(unsure),
            rows=Rows(cases[place].row.number for place in unsure),
        )
        if len(linked) - len(unsure) >= constants.FEWEST:
            notes.append(note("links_left_out", "Left out the links of {cases}.", cases=who))
            for place in unsure:
                del linked[place]
        else:
            notes.append(
                warning(
                    "uncertain_links_used",
                    "The other links are too few, so the fit rests on the links of {cases}.",
                    cases=who,
                )
            )
    return linked, frozenset(unsure)


def _incubations(
    cases: Mapping[int, Case], last_days: Mapping[int, float]
) -> dict[int, Observation]:
    timed = {
        place: (case.row, case.exposure, case.onset, last_days[place] + 1)
        for place, case in cases.items()
        if incubation.says_when(case.exposure, case.onset) and not case.exposed_after_onset
    }
    return dict(zip(timed, incubation.periods(timed.values()), strict=True))


def _refuse_long_lags(
    periods: Sequence[Observation], pairs: Pairs, cases: Mapping[int, Case], column: str
) -> None:
    """Refuse a mistyped year. Of a pair's two onsets, the one further from the rest is named."""
    usual_day = np.median(_onset_days(cases)) if cases else 0
    serial_intervals: dict[int, float] = {}
    for links in np.split(np.arange(len(pairs.weight)), pairs.firsts)[1:]:
        link = links[np.argmax(abs(pairs.latest_onset[links]))]
        ends = int(pairs.infectee[link]), int(pairs.infector[link])
        place = max(ends, key=lambda place: abs(cases[place].onset_day - usual_day))
        lag = pairs.latest_onset[link]
        serial_intervals[place] = max(lag, serial_intervals.get(place, 0), key=abs)
    by_row = [(cases[place].row, column, lag) for place, lag in serial_intervals.items()]
    if problems := mistyped_years(by_row) or mistyped_years(period.lag for period in periods):
        raise InputError(*problems)
    if pairs.longest_lag > limits.LONGEST_LAG:
        raise InputError(TOO_LONG)


def _clusters(pairs: Pairs, rows: Sequence[Case]) -> Indices:
    """A case goes with its earliest possible infector. One with none is a cluster of its own."""
    infectors = sorted(
        set(pairs.infector.tolist()), key=lambda at: (rows[at].onset, rows[at].row.text("id"))
    )
    ranks = np.zeros(len(rows), int)
    ranks[infectors] = np.arange(len(infectors))
    keys = len(rows) + np.arange(len(rows))
    keys[pairs.infectees] = np.minimum.reduceat(ranks[pairs.infector], pairs.firsts)
    return np.unique(keys, return_inverse=True)[1]
