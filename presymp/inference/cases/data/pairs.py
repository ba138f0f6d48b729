"""The linked cases of a line list, in days from their infectors' onsets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from presymp.core import limits
from presymp.distributions.families import Array, Indices
from presymp.inference.cases.data.records import Case
from presymp.inference.events import Window

Mask: TypeAlias = NDArray[np.bool_]
Exposures: TypeAlias = Mapping[int, Sequence[Window]]
"""One case's possible infectors, each with the windows in which it may have infected the case."""
FEWER_LINKS = "Name fewer possible infectors, or fit a part of the list with `where`."


@dataclass(frozen=True, eq=False)
class Pairs:
    """A pair is a case with its possible infectors. The arrays have one entry for each link.

    A link is one way in which a pair came about: one infector, one day on which its symptoms may
    have started, and one window. Days are whole, and count from that onset. Each range includes
    its last day, and an open end is infinite.
    """

    infectee: Indices
    infector: Indices
    """These two are places among the rows. The links are sorted by infectee."""
    weight: Array
    origin: Array
    """The day of the infector's onset, in the list's own calendar."""
    earliest_onset: Array
    latest_onset: Array
    exposure_start: Array
    exposure_end: Array
    observed_until: Array
    """The last day on which this infectee's onset would have been in the list."""
    isolation: Array
    """The infector's day of isolation, or NaN if it is not known."""
    infector_exposed_from: Array
    """The first day on which the infector can itself have been infected."""

    @classmethod
    def of(
        cls,
        cases: Mapping[int, Case],
        exposures: Mapping[int, Exposures],
        last_days: Mapping[int, float],
    ) -> "Pairs":
        """Each possible infector has the same weight, spread over its possible days of onset."""
        rows = [
            (infectee, infector, *window)
            for infectee in sorted(exposures)
            for infector, windows in exposures[infectee].items()
            for window in windows
        ]
        links = np.array(rows, float).reshape(-1, 4)
        about = np.zeros((max(cases, default=0) + 1, 5))
        for place, case in cases.items():
            about[place] = *case.onset.days, case.isolation, last_days[place], case.exposed_from
        first_day, last_day, isolation, observed_until, exposed_from = about.T

        days_of_onset = (last_day - first_day + 1)[links[:, 1].astype(int)].astype(int)
        limits.check_total(
            "Links x their infectors' possible days of onset",
            days_of_onset.sum(),
            limits.LINKS,
            FEWER_LINKS,
        )
        links = np.repeat(links, days_of_onset, axis=0)
        (infectee, infector), (start, end) = links[:, :2].T.astype(int), links[:, 2:].T
        later = np.arange(len(links)) - np.repeat(
            np.cumsum(days_of_onset) - days_of_onset, days_of_onset
        )
        origin = first_day[infector] + later
        return cls(
            infectee=infectee,
            infector=infector,
            weight=1 / np.repeat(days_of_onset, days_of_onset),
            origin=origin,
            earliest_onset=first_day[infectee] - origin,
            latest_onset=last_day[infectee] - origin,
            exposure_start=np.where(np.isnan(start), -math.inf, start) - origin,
            exposure_end=np.where(np.isnan(end), math.inf, end - 1) - origin,
            observed_until=observed_until[infectee] - origin,
            isolation=isolation[infector] - origin,
            infector_exposed_from=exposed_from[infector] - origin,
        )

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def firsts(self) -> Indices:
        """Each pair's first link."""
        return np.flatnonzero(np.diff(self.infectee, prepend=-1))

    @cached_property
    def pair(self) -> Indices:
        """The pair that each link belongs to."""
        return np.cumsum(np.diff(self.infectee, prepend=-1) != 0) - 1

    @property
    def infectees(self) -> Indices:
        """The place of each pair's infectee."""
        return self.infectee[self.firsts]

    @property
    def has_one_infector(self) -> Mask:
        return self.all(self.infector == self.infector[self.firsts][self.pair])

    def total(self, by_link: Array) -> Array:
        """The weighted sum of this value over each pair's links."""
        return np.bincount(self.pair, self.weight * by_link, len(self)).astype(float)

    def mean(self, by_link: Array) -> Array:
        return self.total(by_link) / self.total(np.ones(len(self.weight)))

    def all(self, by_link: Mask) -> Mask:
        """For each pair, whether the condition holds for all its links."""
        return np.bincount(self.pair, ~by_link, len(self)) == 0

    def where(self, by_pair: Mask) -> "Pairs":
        kept = by_pair[self.pair]
        return Pairs(**{each.name: getattr(self, each.name)[kept] for each in fields(self)})

    @property
    def serial_intervals(self) -> Array:
        """Each pair's serial interval, between the middles of its windows of onset."""
        return self.mean((self.earliest_onset + self.latest_onset) / 2)

    @property
    def negative(self) -> int:
        """The number of pairs whose infectee fell ill before every possible infector."""
        return int(self.all(self.latest_onset < 0).sum())

    @property
    def longest_lag(self) -> float:
        """The longest lag from an infector's onset to an onset or a window of exposure."""
        ends = abs(self.earliest_onset), abs(self.latest_onset), self.exposure_start
        return float(np.max([*ends, -self.exposure_end], initial=0))
