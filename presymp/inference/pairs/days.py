"""The whole days that the likelihood sums over, and what each pair says of them.

A pair's likelihood is the sum over the infector's incubation period a and the TOST t of
u[a] W[a, t] v[t]. Only W depends on the model: u has the infector's window, incubation and growth
correction, and v the infectee's window and incubation. When W depends on t alone, or on a + t
alone, the other sum is done once, in advance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from presymp.distributions.continuous import Interval, Simple
from presymp.distributions.convolution import tabulate
from presymp.distributions.families import Array, Indices
from presymp.inference.pairs.data import Link

TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Days:
    """The whole days that the likelihood sums over. Day d runs from d - 0.5 to d + 0.5."""

    incubation: Array
    """0 to the longest lag."""
    tost: Array
    """Minus to plus the longest lag."""
    onset_on: Array
    """The probability of each incubation period."""
    reference: float
    """The incubation period at which the rescaled models are not stretched."""

    @classmethod
    def of(cls, incubation: Interval, lag: int, reference: float) -> "Days":
        days = np.arange(lag + 1.0)
        onset_on = np.diff(tabulate(incubation).cdf(edges(days))[0])
        return cls(days, np.arange(-lag, lag + 1.0), onset_on, reference)

    def given(self, incubation: Simple) -> "Days":
        return replace(self, onset_on=np.diff(incubation.cdf(edges(self.incubation))))

    def onset_between(self, shortest: Array, longest: Array) -> Array:
        """The probability of an incubation period of so many days, or any number between."""
        # From the far end, so that the tail is not lost to rounding.
        at_least = np.append(np.cumsum(self.onset_on[::-1])[::-1], 0)
        first, after = (
            np.clip(x, 0, len(at_least) - 1).astype(int) for x in (shortest, longest + 1)
        )
        return at_least[first] - at_least[after]

    @cached_property
    def after_infection(self) -> Array:
        """1 where that TOST is possible after that incubation period, else 0."""
        return (self.tost >= -self.incubation[:, None]).astype(float)


def edges(days: Array) -> Array:
    return np.arange(days[0] - 0.5, days[-1] + 1)


class Windows:
    """What some pairs' dates allow, whatever the incubation period. Links alike share a row."""

    def __init__(self, pairs: Sequence[Sequence[Link]], days: Days) -> None:
        self.sizes = np.array([len(links) for links in pairs])
        self.starts = np.cumsum(self.sizes) - self.sizes
        link: Any = Link._make(np.array([each for links in pairs for each in links]).T)
        later = np.arange(self.sizes.sum()) - np.repeat(self.starts, self.sizes)
        self.priors = np.exp(link.growth_rate * later)

        (start, end, rate), self.infector = _distinct(
            link.infector_start, link.infector_end, link.growth_rate
        )
        infected_on = -days.incubation
        self.infection = ((start <= infected_on) & (infected_on <= end)) * np.exp(
            rate * infected_on
        )
        (earliest, latest), self.infectee = _distinct(link.earliest_onset, link.latest_onset)
        self.incubation = earliest - days.tost, latest - days.tost
        self.exposed = (link.infectee_start[:, None] <= days.tost) & (
            days.tost <= link.infectee_end[:, None]
        )


def _distinct(*columns: Array) -> tuple[Array, Indices]:
    rows, index = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    return rows.T[:, :, None], index.ravel()


class Weights:
    """A row of u for each kind of infector, and of v for each link."""

    def __init__(self, windows: Windows, days: Days, any_onset: bool = False) -> None:
        self._windows, self.days, self.u = windows, days, windows.infection * days.onset_on
        totals = self.by_pair(windows.priors * self.u.sum(axis=1)[windows.infector])
        self._shares = windows.priors / np.repeat(np.maximum(totals, TINY), windows.sizes)
        onset = 1.0 if any_onset else days.onset_between(*windows.incubation)[windows.infectee]
        self.v = windows.exposed * self._shares[:, None] * onset

    def by_pair(self, values: Array) -> Array:
        starts = self._windows.starts
        return values if len(starts) == len(values) else np.add.reduceat(values, starts)

    def joint(self, profile: Array) -> Array:
        """Each pair's likelihood with each TOST, given W."""
        return self.by_pair((self.u @ profile)[self._windows.infector] * self.v)

    def chances(self, profile: Array) -> Array:
        return self.by_pair(
            np.einsum("lt,lt->l", (self.u @ profile)[self._windows.infector], self.v)
        )

    def of_infectors(self, by_incubation: Array) -> Array:
        """The mean of something that depends on the infector's incubation period."""
        return self.by_pair(self._shares * (self.u @ by_incubation)[self._windows.infector])

    @cached_property
    def by_tost(self) -> Array:
        return self.joint(self.days.after_infection)

    @cached_property
    def by_generation_time(self) -> Array:
        u, size = self.u[self._windows.infector], self.u.shape[1]
        summed = np.zeros_like(u)
        for a in range(size):
            summed += u[:, a, None] * self.v[:, size - 1 - a : 2 * size - 1 - a]
        return self.by_pair(summed)
