"""A case's incubation period I, its TOST X and the generation time G = I + X, taken together.

I and X cannot be independent, since nobody transmits before they are infected: G >= 0. Unless a
source says how they are tied, they are taken to be as independent as that allows. Going through X
from its earliest value, each value's mass is shared in proportion among the unspent incubation
periods that are long enough for it. That keeps both distributions, and so the share before onset
and the mean of G.

There are enough long periods only if P(X < -a) <= P(I > a) for every a. Any mass that finds none
takes the longest that are left, and is put at the moment of infection.

The first axis of every array is the set: one for an estimate, or one for each draw.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from presymp.distributions.families import Array, Indices
from presymp.distributions.tabulated import Tabulated, interpolate_rows, scores_of

FINE_CELLS = np.linspace(-5.5, 5.5, 441)
"""The edges of the cells of each distribution, as normal scores."""
COARSE_CELLS = np.linspace(-4.2, 4.2, 43)
"""For draws, and for a copula."""
_KNOTS = np.linspace(-5.5, 5.5, 331)
_JUST_BEFORE = -1e-6
_FAR_TAIL = 3.5
"""As a normal score. Later than this, too few cells are left to give a ratio."""


@dataclass(frozen=True, eq=False)
class Coupled:
    """A table of I against X. Each cell of X is at its middle, and I is spread over its cells."""

    incubation: Tabulated
    tost: Tabulated
    tost_scores: Array
    """The edges of the cells of X."""
    periods: Array
    """The edges of the cells of I, in days."""
    masses: Array
    """Shape (sets, cells of X, cells of I)."""

    @classmethod
    def loosely(cls, incubation: Tabulated, tost: Tabulated, scores: Array) -> "Coupled":
        """As independent as G >= 0 allows."""
        # No cell of X has days on both sides of onset.
        onset = np.clip(scores_of(tost.cdf(0.0)), scores[0], scores[-1])
        tost_scores = _merged(scores[None], onset)
        shortest = -tost.at_score(_middles(tost_scores))
        # For any X, a cell of I is either all long enough or all too short.
        edges = incubation.at_score(scores)
        periods = _merged(edges, np.clip(shortest, edges[:, :1], edges[:, -1:]))

        unspent, wanted = _masses(incubation.cdf(periods)), _masses(special.ndtr(tost_scores))
        masses = np.empty((*wanted.shape, unspent.shape[1]))
        for cell in range(wanted.shape[1]):
            long_enough = periods[:, :-1] >= shortest[:, [cell]]
            masses[:, cell] = _spend(wanted[:, [cell]], unspent, long_enough)
            unspent = unspent - masses[:, cell]
        return cls(incubation, tost, tost_scores, periods, masses)

    @classmethod
    def by_copula(cls, incubation: Tabulated, tost: Tabulated, copula: Array) -> "Coupled":
        sets, edges = len(tost), incubation.at_score(COARSE_CELLS)
        return cls(
            incubation,
            tost,
            np.broadcast_to(COARSE_CELLS, (sets, len(COARSE_CELLS))),
            np.broadcast_to(edges, (sets, len(COARSE_CELLS))),
            np.broadcast_to(copula, (sets, *copula.shape)),
        )

    def generation_cdf(self, days: Array) -> Array:
        return self.by_tost(days[None]).sum(axis=1)

    def by_tost(self, days: Array) -> Array:
        """P(G <= g, X = x) = P(I <= g - x, X = x), with each set's own days g on the last axis."""
        return self._up_to(days[:, None] - self._middles)

    def later_if_still_well(self, days: Array) -> Array:
        """P(G > d and I > d) / P(I > d). Both are later if I > d + max(-X, 0)."""
        days = np.minimum(days, self.incubation.at_score(_FAR_TAIL))
        both = 1 - self._up_to(days[:, None] + np.maximum(-self._middles, 0)).sum(axis=1)
        so_far = _levels(self.incubation.cdf(self.periods))
        return np.maximum(both, 0) / (1 - interpolate_rows(days, self.periods, so_far))

    @cached_property
    def _middles(self) -> Array:
        return self.tost.at_score(_middles(self.tost_scores))[:, :, None]

    def _up_to(self, periods: Array) -> Array:
        """P(I <= period, X = x), for some periods for each cell of X."""
        cells, fractions = _locate(periods, self.periods)
        through = np.take_along_axis(self.masses.cumsum(axis=2), cells, axis=2)
        return through - (1 - fractions) * np.take_along_axis(self.masses, cells, axis=2)


@dataclass(frozen=True, eq=False)
class Independent:
    """G is independent of I, and X is their difference."""

    incubation: Tabulated
    tost: Tabulated
    generation_time: Tabulated
    scores: Array

    @property
    def tost_scores(self) -> Array:
        return np.broadcast_to(self.scores, (len(self.tost), len(self.scores)))

    def generation_cdf(self, days: Array) -> Array:
        return self.generation_time.cdf(days)

    def by_tost(self, days: Array) -> Array:
        """P(G <= g, X in a cell), for days that are close together: X <= x if I >= G - x."""
        edges, ages = self.tost.at_score(self.scores), np.hstack([days[:, :1], _middles(days)])
        needed = ages[:, :, None] - edges[:, None]
        in_cells = _masses(1 - self.incubation.cdf(needed))
        at_ages = np.diff(self.generation_time.cdf(days), prepend=0)
        return (at_ages[:, :, None] * in_cells).cumsum(axis=1).swapaxes(1, 2)

    def later_if_still_well(self, days: Array) -> Array:
        return 1 - self.generation_time.cdf(days)


Joint: TypeAlias = Coupled | Independent


def generation_time(incubation: Tabulated, tost: Tabulated) -> Tabulated:
    days = _days_of_sum(incubation, tost)
    cdf = Coupled.loosely(incubation, tost, FINE_CELLS).generation_cdf(days)[0]
    return Tabulated.from_cdf(np.r_[_JUST_BEFORE, days], np.r_[0, cdf[:-1], 1])


def from_infection(interval: Tabulated) -> Tabulated:
    """The same distribution, with any negative values put at the moment of infection."""
    days = np.union1d(0.0, np.maximum(interval.days, 0))
    return Tabulated.from_cdf(np.r_[_JUST_BEFORE, days], np.r_[0, interval.cdf(days)[0]])


def copula_of(
    incubation: Tabulated, tost: Tabulated, so_far: Callable[[Array, Array], Array]
) -> Array:
    """How a model ties the two, as the mass in each pair of their coarse cells.

    `so_far(periods, tosts)` is the transmission up to each TOST, with a row for each period.
    """
    chances = tost_masses(COARSE_CELLS)
    periods = incubation.at_score(_middles(COARSE_CELLS))[0]
    given = np.diff(so_far(periods, tost.at_score(COARSE_CELLS)[0]))
    masses = np.maximum(given.T, 0) * chances
    masses[masses.sum(axis=1) == 0, -1] = 1  # so early that only the longest period could do
    return masses * (chances / masses.sum(axis=1))[:, None]


def tost_masses(scores: Array) -> Array:
    """Of the cells between these scores."""
    return _masses(special.ndtr(scores))


def tost_cells(joint: Joint, days: Array) -> tuple[Indices, Array]:
    """The cell of TOST that holds each day, and how much of its mass comes before that day."""
    return _locate(joint.tost.cdf(days), _levels(special.ndtr(joint.tost_scores)))


def _locate(values: Array, edges: Array) -> tuple[Indices, Array]:
    """The cell that holds each value, and how far through that cell it lies."""
    numbers = np.arange(edges.shape[1], dtype=float)[None]
    places = interpolate_rows(values, edges, numbers)
    cells = np.minimum(places.astype(int), numbers.size - 2)
    return cells, places - cells


def _middles(edges: Array) -> Array:
    return (edges[..., 1:] + edges[..., :-1]) / 2


def _merged(shared: Array, own: Array) -> Array:
    return np.sort(np.hstack([np.broadcast_to(shared, (len(own), shared.shape[1])), own]))


def _levels(cdf: Array) -> Array:
    """The outer cells take what lies beyond them."""
    levels = cdf.copy()
    levels[..., 0], levels[..., -1] = 0, 1
    return levels


def _masses(cdf: Array) -> Array:
    return np.diff(_levels(cdf))


def _days_of_sum(incubation: Tabulated, tost: Tabulated) -> Array:
    """However the two are tied, their sum lies within the sums of their extremes."""
    sums = incubation.at_score(_KNOTS)[0] + tost.at_score(_KNOTS)[0]
    first_days = np.linspace(0, max(incubation.at_score(0.0).item(), 0.1), 50)
    return np.union1d(np.maximum(sums, 0), first_days)


def _spend(mass: Array, unspent: Array, long_enough: NDArray[np.bool_]) -> Array:
    """How much of this mass each cell of I takes."""
    usable = np.where(long_enough, unspent, 0)
    available = usable.sum(axis=1, keepdims=True)
    in_proportion = usable * (mass / np.maximum(available, 1e-300))
    in_longer_cells = unspent[:, ::-1].cumsum(axis=1)[:, ::-1] - unspent
    longest_left = np.clip(mass - in_longer_cells, 0, unspent)
    return np.where(mass < available, in_proportion, longest_left)
