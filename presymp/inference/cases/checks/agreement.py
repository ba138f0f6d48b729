"""The posterior predictive check: does the fit describe the lags that were recorded?

Each lag is given its rank in the distribution that the fit predicts for it, allowing for how long
its case was observed. If the fit is right, those ranks are uniform from 0 to 1.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import special

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Pairs
from presymp.inference.histograms import Histogram, edges_around


class Departure(StrEnum):
    """How some recorded lags differ from those that the fit predicts."""

    SHORTER = "shorter"
    LONGER = "longer"
    NARROWER = "less spread out"
    WIDER = "more spread out"


@dataclass(frozen=True)
class LateOnsets:
    """The pairs whose infectee fell ill after some day, as recorded and as predicted."""

    day: float
    recorded: int
    predicted: float
    p_value: float


@dataclass(frozen=True)
class SerialIntervals:
    """A list's recorded serial intervals, beside the fit's prediction for that list."""

    cases: LineList
    days: Array
    cdf: Array
    """The predictive CDF on those days, with mistakes, for an infector who is followed for ever."""

    @cached_property
    def pairs(self) -> Pairs:
        """Those with one possible infector. The serial interval of any other is not recorded."""
        return self.cases.pairs.where(self.cases.pairs.has_one_infector)

    @cached_property
    def _weights(self) -> Array:
        """As in the likelihood, the many infectees of one infector count for fewer."""
        return self.cases.pair_weights[self.cases.pairs.has_one_infector]

    @cached_property
    def _seen(self) -> Array:
        return self._by(self.pairs.mean(self.pairs.observed_until))

    def _by(self, days: Array) -> Array:
        return np.interp(days, self.days, self.cdf, left=0, right=1)

    @property
    def recorded_moments(self) -> tuple[float, float]:
        if len(self.pairs) < 2:
            return np.nan, np.nan
        lags = np.sort(self.pairs.serial_intervals)
        return float(lags.mean()), float(lags.std(ddof=1))

    @cached_property
    def predicted(self) -> Array:
        """The share of these pairs that the fit expects on each day, given the right truncation."""
        until = self.pairs.mean(self.pairs.observed_until)
        places = np.searchsorted(self.days, until, side="right")
        weights = np.bincount(places, 1 / self._seen, len(self.days) + 1)[::-1].cumsum()[::-1][1:]
        masses = np.diff(self.cdf, prepend=self.cdf[0]) * weights
        return masses / (masses.sum() or 1)

    def histogram(self) -> Histogram:
        """If every pair has several possible infectors, each link counts, with no prediction."""
        pairs = self.pairs or self.cases.pairs
        lags = (pairs.earliest_onset + pairs.latest_onset) / 2
        weights = pairs.weight / pairs.total(np.ones(len(lags)))[pairs.pair]
        edges = edges_around(np.append(lags, np.interp([0.02, 0.98], self.cdf, self.days)))
        recorded = np.histogram(lags, edges, weights=weights)[0]
        if not len(self.pairs):
            return Histogram(edges, recorded)
        predicted = np.histogram(self.days, edges, weights=len(pairs) * self.predicted)[0]
        return Histogram(edges, recorded, predicted)

    def departure(self, narrowing_tolerated: bool) -> Departure | None:
        pairs = self.pairs
        below = self._by(pairs.mean(pairs.earliest_onset) - 1) / self._seen
        through = self._by(pairs.mean(pairs.latest_onset)) / self._seen
        return _departure(below, through, self._weights, narrowing_tolerated)

    def missing_late_onsets(self) -> LateOnsets | None:
        """The most significant shortfall among the list's last days, if there is one.

        Infectors who fell ill near the end have further infectees to come. If the list has too few
        of those, it was cut off before the day that the fit takes as its end.
        """
        pairs = self.pairs
        if not len(pairs):
            return None
        origins = pairs.mean(pairs.origin)
        onsets = np.round(origins + pairs.serial_intervals)
        usual = max(np.median(pairs.serial_intervals), 1)
        last = np.quantile(onsets, 1 - constants.STRAGGLERS, method="higher")
        shortfalls = []
        for day in np.unique(onsets[onsets >= last - usual / 2]):
            chances = np.clip(1 - self._by(day - origins) / self._seen, 0, 1)
            is_late, weights = onsets > day, self._weights
            recorded, predicted = weights @ is_late, weights @ chances
            if recorded < constants.CUT_OFF_DEFICIT * predicted:
                # The binomial with the same mean and variance as the sum of these chances.
                chance = weights @ chances**2 / predicted
                p_value = special.betainc(
                    predicted / chance - recorded, recorded + 1, max(1 - chance, 0)
                )
                shortfalls.append(LateOnsets(day, int(is_late.sum()), chances.sum(), p_value))
        return min(shortfalls, key=lambda each: each.p_value, default=None)


def departure_of_periods(cases: LineList, incubation: Simple) -> Departure | None:
    """The check of the lags from exposure to onset.

    It takes only narrow windows, since TOST decides where infection lies in a wide one. A window
    may have been cut short at onset, so the ranks are conditional on an onset after its end.
    """
    delays = [period.delay for period in cases.periods if period.closed]
    width, earliest, latest, until, _ = np.reshape(delays, (-1, 5)).T
    kept = (width <= max(incubation.moments[1], 1)) & (earliest >= width)
    start, below, through, seen = (
        incubation.cdf(np.minimum(moment, 1e6)[kept] - width[kept] / 2)
        for moment in (width, earliest, latest, until)
    )
    possible = np.maximum(seen - start, 1e-12)
    ranks = (below - start) / possible, (through - start) / possible
    return _departure(*ranks, np.ones(len(start)), narrowing_tolerated=True)


def _departure(
    below: Array, through: Array, weights: Array, narrowing_tolerated: bool
) -> Departure | None:
    """A lag in whole days has a rank that is anywhere from `below` to `through`."""
    if not (count := weights.sum()):
        return None
    low, high = below - 0.5, np.maximum(through, below + 1e-9) - 0.5
    location = weights @ (low + high) / 2 / count
    distances = (high * abs(high) - low * abs(low)) / (2 * (high - low))
    spread = weights @ distances / count - 0.25
    # A uniform rank has a variance of 1/12, and its distance from the middle has one of 1/48.
    errors = constants.MISFIT_ERRORS / np.sqrt(12 * count)
    if abs(location) > constants.MISFIT_TOLERANCE + errors:
        return Departure.LONGER if location > 0 else Departure.SHORTER
    tolerance = constants.MISFIT_TOLERANCE if spread > 0 or narrowing_tolerated else 0
    if abs(spread) > tolerance + errors / 2:
        return Departure.WIDER if spread > 0 else Departure.NARROWER
    return None
