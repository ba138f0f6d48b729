"""The models of when transmission happens, each as TOST given the incubation period.

To add one, write a subclass of `Model` here and put it in `MODELS`.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from presymp.distributions.families import Array, Family, Indices
from presymp.distributions.further_families import FAMILIES
from presymp.distributions.timing import TOO_WIDE, Tie
from presymp.inference.pairs.days import Days, Weights, edges


@dataclass(frozen=True)
class Model:
    """A new one needs only `assumptions` and `cdf`. The rest is there to be made quicker."""

    name: str
    family: Family

    assumptions: ClassVar[str]
    tie: ClassVar[Tie] = Tie.MODEL
    describes: ClassVar[str] = ""
    """`generation` or `tost`, if that has the family's own distribution."""

    def cdf(self, parameters: Array, days: Days, tost: Array) -> Array:
        """Transmission up to `tost`, with one row for each incubation period."""
        raise NotImplementedError

    def start(self, serial_mean: float, sd: float, days: Days) -> tuple[float, ...]:
        return self.family.from_moments(serial_mean - days.onset_on @ days.incubation, sd)

    def daily(self, parameters: Array, days: Days) -> Array:
        """The paper's W: one row for each incubation period, one column for each TOST."""
        return np.diff(self.cdf(parameters, days, edges(days.tost)))

    def profile(self, parameters: Array, days: Days) -> Array:
        """As much of W as `chances` needs, for parameters shaped (parameters, sets, 1)."""
        return np.array([self.daily(each, days) for each in parameters[:, :, 0].T])

    def chances(self, weights: Weights, profile: Array) -> Array:
        """Each pair's likelihood, with a row for each set."""
        return np.array([weights.chances(each) for each in profile])

    def by_tost(self, parameters: Array, days: Days) -> Array:
        """The chance of each TOST, whatever the incubation period."""
        return days.onset_on @ self.daily(parameters, days)

    def tost_cdf(self, parameters: Array, days: Days, tost: Array) -> Array:
        return days.onset_on @ self.cdf(parameters, days, tost) / days.onset_on.sum()

    def generation_cdf(self, parameters: Array, days: Days, time: Array) -> Array:
        """Without any transmission that the model puts before infection."""
        since_infection = np.r_[0, np.maximum(time, 0), 1e9] - days.incubation[:, None]
        mass = self.tost_cdf(parameters, days, since_infection)
        return (mass[1:-1] - mass[0]) / (mass[-1] - mass[0])


class SinceInfection(Model):
    assumptions = (
        f"Infectiousness follows the time since infection, whenever symptoms start. {TOO_WIDE}"
    )
    tie = Tie.INFECTION
    describes = "generation"

    def cdf(self, parameters: Array, days: Days, tost: Array) -> Array:
        return self.family.cdf(days.incubation[:, None] + tost, *parameters)

    def start(self, serial_mean: float, sd: float, days: Days) -> tuple[float, ...]:
        return self.family.from_moments(max(serial_mean, sd), sd)

    def daily(self, parameters: Array, days: Days) -> Array:
        generation = days.incubation[:, None] + days.tost
        each = np.diff(self.family.cdf(edges(np.arange(generation.max() + 1)), *parameters))
        return np.where(generation < 0, 0, each[generation.astype(int)])

    def profile(self, parameters: Array, days: Days) -> Array:
        return np.diff(self.family.cdf(edges(days.incubation), *parameters))

    def chances(self, weights: Weights, profile: Array) -> Array:
        return profile @ weights.by_generation_time.T

    def generation_cdf(self, parameters: Array, days: Days, time: Array) -> Array:
        return self.family.cdf(time, *parameters)


class SinceOnset(Model):
    assumptions = (
        "Infectiousness follows the time since symptom onset, whatever the incubation period."
    )
    tie = Tie.ONSET
    describes = "tost"

    def cdf(self, parameters: Array, days: Days, tost: Array) -> Array:
        return self.family.cdf(tost, *parameters) + np.zeros_like(days.incubation[:, None])

    def profile(self, parameters: Array, days: Days) -> Array:
        return np.diff(self.family.cdf(edges(days.tost), *parameters))

    def chances(self, weights: Weights, profile: Array) -> Array:
        return profile @ weights.by_tost.T

    def by_tost(self, parameters: Array, days: Days) -> Array:
        return self.profile(parameters, days)


class Rescaled(Model):
    """Before onset, time is stretched by incubation / reference, and stops at infection."""

    assumptions = (
        "Infectiousness follows symptom onset, and starts earlier after a longer incubation."
    )

    def cdf(self, parameters: Array, days: Days, tost: Array) -> Array:
        incubation = days.incubation[:, None]
        stretch = np.maximum(incubation, 0.25) / days.reference
        start, tost = -(incubation + 0.5) / stretch, np.atleast_2d(tost)
        early = (tost < 0).any(axis=0)  # only these columns depend on the stretch
        clock = np.clip(tost[:, early] / stretch, start, 0)
        before = self.family.cdf(np.hstack([start, clock]), *parameters)
        after = self.family.cdf(np.maximum(np.hstack([0 * tost[:, :1], tost]), 0), *parameters)
        first, onset = before[:, :1], after[:, :1]
        # Before onset the CDF is stretch x (F(t / stretch) - F(infection)). After it, F goes on.
        so_far = stretch * (onset - first) + after[:, 1:] - onset
        so_far[:, early] += stretch * (before[:, 1:] - onset)
        return so_far / self.divisor(stretch * (onset - first) + 1 - onset, days)

    def profile(self, parameters: Array, days: Days) -> Array:
        """The same as from `cdf`, without the half of W that comes before infection."""
        stretch, clock, places = _clocks(len(days.incubation), days.reference)
        cdf = self.family.cdf(clock, *parameters)
        onset, starts = cdf[:, :1], np.cumsum(np.arange(len(stretch)) + 2) - 1
        masses = np.append(-np.diff(cdf[:, : starts[-1] + 1]), 0 * onset, axis=1)
        table = np.zeros((len(cdf), len(stretch), len(days.tost)))
        table[:, :, : len(stretch)] = masses[:, places] * stretch
        table[:, :, len(stretch) - 1 :] += np.diff(cdf[:, starts[-1] + 1 :])[:, None]
        table /= self.divisor(
            stretch * (onset - cdf[:, starts])[:, :, None] + 1 - onset[:, :, None], days
        )
        return table

    def daily(self, parameters: Array, days: Days) -> Array:
        return self.profile(parameters[:, None, None], days)[0]

    def divisor(self, totals: Array, days: Days) -> Array:
        """Everyone's total infectiousness is the same."""
        return totals


@lru_cache(maxsize=4)
def _clocks(size: int, reference: float) -> tuple[Array, Array, Indices]:
    """Each incubation period's stretch, the edges of days, and each day's place among them.

    For each period in turn the edges run on its clock from onset back to infection. Those after
    onset come last, once for all.
    """
    periods, halves = np.arange(size)[:, None], np.maximum(np.arange(size + 1) - 0.5, 0)
    stretch = np.maximum(periods, 0.25) / reference
    clock = np.append((-halves / stretch)[np.arange(size + 1) <= periods + 1], halves)
    back = np.arange(size)[::-1]
    return stretch, clock, np.where(back <= periods, periods * (periods + 3) // 2 + back, -1)


class RescaledPeak(Rescaled):
    """Everyone's peak infectiousness is the same, rather than their total."""

    def divisor(self, totals: Array, days: Days) -> Array:
        return (days.onset_on @ totals)[..., None] / days.onset_on.sum()

    def chances(self, weights: Weights, profile: Array) -> Array:
        """Totals differ between infectors, so each pair is conditioned on its own infector."""
        return super().chances(weights, profile) / [
            weights.of_infectors(each) for each in profile.sum(axis=2)
        ]


MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        *(SinceInfection(f"gt-{name}", f) for name, f in FAMILIES.items() if f.positive),
        *(SinceOnset(f"tost-{name}", f) for name, f in FAMILIES.items() if not f.positive),
        Rescaled("tost-rescaled", FAMILIES["skewlogistic"]),
        RescaledPeak("tost-rescaled-peak", FAMILIES["skewlogistic"]),
    )
}
