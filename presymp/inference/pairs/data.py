"""Transmission pairs, and contacts who were not infected, as read from their tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from presymp.core import limits
from presymp.core.notes import Note, warning
from presymp.core.places import grouped
from presymp.core.text import Quoted, listed
from presymp.inference.events import (
    MOMENTS,
    ONSET_ALIASES,
    ONSETS,
    Events,
    Omissions,
    repeated_id_cautions,
    with_windows,
)
from presymp.inference.fit import FEWEST_ROWS
from presymp.inference.pairs.settings import PairSettings
from presymp.options.settings import TableSource
from presymp.tabular import counts
from presymp.tabular.cells import key_of
from presymp.tabular.dates import calendar_of
from presymp.tabular.headings import Schema
from presymp.tabular.reader import read_tables
from presymp.tabular.table import Row, Table

_EXPOSURES = tuple(
    f"{who}_exposure_{end}" for who in ("infector", "infectee") for end in ("start", "end")
)
PAIRS = Schema(
    known=(
        *with_windows(*ONSETS),
        *_EXPOSURES,
        *MOMENTS,
        "dataset",
        "observed_until",
        "growth_rate",
        "count",
        "unit",
    ),
    aliases={**ONSET_ALIASES, **counts.ALIASES, "units": "unit"},
)
UNINFECTED = Schema(
    known=("dataset", "exposure_start", "exposure_end", "count"),
    required=("exposure_start", "exposure_end"),
    aliases={**counts.ALIASES, "contacts": "count"},
)


_FAR_FROM_ONSET = warning(
    "year_may_be_mistyped", "is nearly a year from onset, or more. Check the year."
)


class Link(NamedTuple):
    """One way that a pair came about, in whole days from that onset of the infector.

    Each window includes its last day, and an open end is infinite.
    """

    earliest_onset: float
    latest_onset: float
    infector_start: float = -math.inf
    infector_end: float = math.inf
    infectee_start: float = -math.inf
    infectee_end: float = math.inf
    observed_until: float = math.inf
    growth_rate: float = 0.0

    def from_day(self, day: float) -> "Link":
        return Link._make([*(value - day for value in self[:-1]), self.growth_rate])

    def seen(self) -> "Link":
        """Any pair with this infector that could have been observed."""
        anywhere = {"infectee_start": -math.inf, "infectee_end": math.inf}
        return self._replace(earliest_onset=-math.inf, latest_onset=self.observed_until, **anywhere)


@dataclass(frozen=True)
class Pair:
    row: Row
    links: tuple[Link, ...]
    """One for each day on which the infector's symptoms may have started."""
    dataset: str = ""
    count: int = 1

    @property
    def serial_interval(self) -> float:
        """From the middles of its onsets."""
        total = sum(link.earliest_onset + link.latest_onset for link in self.links)
        return total / 2 / len(self.links)


@dataclass(frozen=True)
class Uninfected:
    row: Row
    dataset: str
    window: tuple[float, float]
    contacts: int


@dataclass(frozen=True)
class PairData:
    pairs: list[Pair]
    uninfected: list[Uninfected]
    name: str
    notes: tuple[Note, ...]
    omissions: Omissions


def size_of(pairs: Sequence[Pair]) -> int:
    return sum(pair.count for pair in pairs)


def read_pairs(source: TableSource, settings: PairSettings) -> PairData:
    table, *more = read_tables([(source, PAIRS), (settings.uninfected, UNINFECTED)], settings)
    events, exclude = (
        Events.of(table, ONSETS, settings.date_order, _EXPOSURES + settings.truncation.columns),
        settings.exclude_datasets,
    )
    last_seen = events.follow_up(settings.truncation)
    count, cautions = counts.counts_of(table)
    datasets, omissions = _datasets(table, exclude), Omissions()

    def read(row: Row) -> Pair | None:
        if (dataset := datasets.get(key_of(row.text("dataset")))) is None or not count(row):
            return None
        infector, infectee = events.window(row, 0), events.window(row, 1)
        if not (infector.known and infectee.known):
            return omissions.add(row, "no onset")
        first, last = infector.days
        if max(last - first, infectee.end - infectee.start) > limits.NEARLY_A_YEAR:
            column = events.column(0 if last - first > limits.NEARLY_A_YEAR else 1, 1)
            raise row.error(column, "its window is nearly a year long, or more. Check the year.")
        growth_rate = row.value("growth_rate") or 0.0
        if abs(growth_rate) > 1:
            raise row.error("growth_rate", "must be between -1 and 1 a day. Write 14% as 0.14.")
        exposures = _exposures(events, row, last, infectee.days[1])
        until = last_seen(row, infectee) - 1
        link = Link._make([*infectee.days, *exposures, until, growth_rate])
        return Pair(row, tuple(map(link.from_day, range(first, last + 1))), dataset, count(row))

    pairs = [pair for pair in table.each_row(read) if pair]
    if size_of(pairs) < FEWEST_ROWS:
        raise omissions.too_few(
            table, f"a fit needs at least {FEWEST_ROWS} pairs, and has {size_of(pairs)}."
        )
    far = grouped(
        pair.row.locate(_FAR_FROM_ONSET, column)
        for pair in pairs
        for column, day in zip(_EXPOSURES, pair.links[0][2:6], strict=True)
        if limits.NEARLY_A_YEAR < abs(day) < math.inf
    )
    contacts, notes = _uninfected(more[0]) if more else ([], ())
    unused = table.unused({*events.columns, "dataset", "growth_rate", "count", "unit"})
    cautions += (*repeated_id_cautions(table), *far)
    notes = (*events.table.warned(*unused).notes, *cautions, *omissions.notes, *notes)
    return PairData(pairs, matched_contacts(pairs, contacts, exclude), table.name, notes, omissions)


def _datasets(table: Table, exclude: Sequence[str]) -> dict[str, str]:
    """The first spelling of each that is not excluded."""
    found = {key_of(row.text("dataset")): row.text("dataset") for row in reversed(table.rows)}
    for name in exclude:
        if key_of(name) not in found:
            present = listed(sorted(filter(None, found.values()))) or "none"
            raise table.error(
                "dataset", f"no data set is called {Quoted(name)}. There are: {present}."
            )
    return {key: name for key, name in found.items() if key not in map(key_of, exclude)}


def _exposures(events: Events, row: Row, infector_onset: int, infectee_onset: int) -> list[float]:
    days: list[float] = []
    for who, onset in (("infector", infector_onset), ("infectee", infectee_onset)):
        start = events.calendar.end(row, f"{who}_exposure_start", 0, -math.inf)
        end = events.calendar.end(row, f"{who}_exposure_end", 1, math.inf)
        if start > min(end, onset):
            later = "its end" if start > end else f"the {who}'s onset"
            raise row.error(
                f"{who}_exposure_start", f"impossible pair: it is after {later}. Correct one."
            )
        days += start, end
    if days[0] > min(days[3], infectee_onset):
        message = "impossible pair: the infectee was infected before it. Check who infected whom."
        raise row.error("infector_exposure_start", message)
    return days


def _uninfected(table: Table) -> tuple[list[Uninfected], tuple[Note, ...]]:
    days = replace(calendar_of(table, UNINFECTED.required, "dmy"), dates=False)
    count, cautions = counts.counts_of(table)

    def read(row: Row) -> Uninfected:
        start, end = (
            days.day(row, "exposure_start", -math.inf),
            days.day(row, "exposure_end", math.inf),
        )
        if start > end:
            raise row.error("exposure_start", "is after exposure_end. Correct one.")
        return Uninfected(row, row.text("dataset"), (start, end), count(row))

    return table.each_row(read), (*table.warned(*days.notes).notes, *cautions)


def matched_contacts(
    pairs: Sequence[Pair], uninfected: Sequence[Uninfected], excluded: Sequence[str]
) -> list[Uninfected]:
    """Uninfected contacts inform the fit only beside the pairs from the same tracing."""
    dropped = set(map(key_of, excluded))
    kept = [
        group for group in uninfected if key_of(group.dataset) not in dropped and group.contacts
    ]
    datasets = {key_of(pair.dataset) for pair in pairs}
    for group in kept:
        if group.dataset and key_of(group.dataset) not in datasets:
            present = (
                listed(dict.fromkeys(pair.dataset for pair in pairs if pair.dataset)) or "none"
            )
            message = (
                f"no pair is from {Quoted(group.dataset)} (there are: {present}). "
                "Correct or clear it."
            )
            raise group.row.error("dataset", message)
    return kept
