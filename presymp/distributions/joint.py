"""The generation time G = I + X, from a case's incubation period I and its TOST X.

The two cannot be independent, since nobody transmits before they are infected: G >= 0. They are
taken to be as independent as that allows. Going through X from its earliest value, each value's
mass is shared in proportion among the unspent incubation periods that are long enough for it. That
keeps both distributions, and so the share before onset and the mean of G.

There are enough long periods only if P(X < -a) <= P(I > a) for every a. Any mass that finds none
takes the longest that are left, and is put at the moment of infection.
"""

import numpy as np
from scipy import special

from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated, scores_of

_EDGES = np.linspace(-5.5, 5.5, 441)
"""Of the cells of each distribution, as normal scores."""
_KNOTS = np.linspace(-5.5, 5.5, 331)
_JUST_BEFORE = -1e-6


def generation_time(incubation: Tabulated, tost: Tabulated) -> Tabulated:
    values, masses = _cells(tost)
    edges = _incubation_edges(incubation, shortest_needed=-values)
    unspent = np.diff(np.r_[0, incubation.cdf(edges[1:-1])[0], 1])
    days = _days_of_sum(incubation, tost)

    cdf = np.zeros(len(days))
    for value, mass in zip(values, masses, strict=True):
        spent = _spend(mass, unspent, first=int(np.searchsorted(edges, -value)))
        unspent = unspent - spent
        # P(G <= g, X = x) = P(I <= g - x, X = x)
        cdf += np.interp(days - value, edges, np.r_[0, spent.cumsum()])
    return Tabulated.from_cdf(np.r_[_JUST_BEFORE, days], np.r_[0, cdf[:-1], 1])


def from_infection(interval: Tabulated) -> Tabulated:
    """The same distribution, with any negative values put at the moment of infection."""
    days = np.union1d(0.0, np.maximum(interval.days, 0))
    return Tabulated.from_cdf(np.r_[_JUST_BEFORE, days], np.r_[0, interval.cdf(days)[0]])


def _cells(tost: Tabulated) -> tuple[Array, Array]:
    """Each cell's middle and its mass, earliest first. No cell has days on both sides of onset."""
    onset = np.clip(scores_of(tost.cdf(0.0)), _EDGES[0], _EDGES[-1])
    scores = np.union1d(_EDGES, onset)
    masses = np.diff(np.r_[0, special.ndtr(scores[1:-1]), 1])
    return tost.at_score((scores[1:] + scores[:-1]) / 2)[0], masses


def _incubation_edges(incubation: Tabulated, shortest_needed: Array) -> Array:
    """So that, for any TOST, a cell is either all long enough or all too short."""
    edges = incubation.at_score(_EDGES)[0]
    return np.union1d(edges, np.clip(shortest_needed, edges[0], edges[-1]))


def _days_of_sum(incubation: Tabulated, tost: Tabulated) -> Array:
    """However the two are tied, their sum lies within the sums of their extremes."""
    sums = incubation.at_score(_KNOTS)[0] + tost.at_score(_KNOTS)[0]
    first_days = np.linspace(0, max(incubation.at_score(0.0).item(), 0.1), 50)
    return np.union1d(np.maximum(sums, 0), first_days)


def _spend(mass: float, unspent: Array, first: int) -> Array:
    """How much of this mass each cell takes. The cells from `first` on are long enough."""
    available = unspent[first:].sum()
    if mass < available:
        spent = np.zeros(len(unspent))
        spent[first:] = unspent[first:] * (mass / available)
        return spent
    in_longer_cells = unspent[::-1].cumsum()[::-1] - unspent
    return np.clip(mass - in_longer_cells, 0, unspent)
