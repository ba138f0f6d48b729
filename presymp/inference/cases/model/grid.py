"""From delays in continuous time to records in whole days.

Time runs from the start of the infector's day of onset. Its symptoms start at any moment of that
day, so transmission comes at t = U + TOST, with U uniform from 0 to 1. With h the density of t and
G the incubation period's CDF, a link with the window W and an onset on day s has the chance

    integral over t in W of h(t) (G(s + 1 - t) - G(s - t)).

Both days of each lag are therefore interval-censored. The integral is summed by half days.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases import constants


def reach_for(lags: Array) -> float:
    """The days that a grid needs for delays like these, of which a few may be mistyped."""
    usual = float(np.quantile(lags, constants.USUAL_LAG_QUANTILE))
    return float(
        np.clip(
            lags.max() + usual, constants.SHORTEST_REACH * usual, constants.LONGEST_REACH * usual
        )
    )


def cell_edges(reach: float, finest: float, growth: float = constants.CELL_GROWTH) -> Array:
    """Edges from 0 to `reach`, of cells that are `finest` wide at 0 and widen with the lag."""
    scale = finest / growth
    end = np.arcsinh(reach / scale)
    return scale * np.sinh(np.linspace(0, end, int(end / growth) + 2))


def mirrored(edges: Array) -> Array:
    return np.append(-edges[:0:-1], edges)


@dataclass(frozen=True)
class Grid:
    reach: int
    """The grid runs this many days to each side of onset. A record beyond it is a mistake."""

    @cached_property
    def days(self) -> Array:
        return np.arange(-self.reach, self.reach + 1.0)

    @cached_property
    def edges(self) -> Array:
        """The edges of the incubation period's cells, which TOST has on both sides of onset."""
        return cell_edges(self.reach, constants.FINEST_CELL)

    def transmission(self, tost_masses: Array) -> Array:
        """The chance that t falls in each half day, with the shape (draws, halves, days)."""
        return (tost_masses @ self._to_half_days).reshape(len(tost_masses), 2, -1)

    def onsets(self, incubation_cdf: Array) -> Array:
        """The chance of onset 0, 1, 2... days after the day of infection, for each half of it."""
        return (np.diff(incubation_cdf) @ self._to_onset_days).reshape(len(incubation_cdf), 2, -1)

    @cached_property
    def _to_half_days(self) -> Array:
        ends = np.arange(-self.reach, self.reach + 1.5, 0.5)
        by_half_day = np.diff(blurred_cdf(ends, mirrored(self.edges), 1.0))
        by_half = np.maximum(by_half_day, 0).reshape(-1, len(self.days), 2).swapaxes(1, 2)
        return _with_slips(by_half).reshape(len(by_half), -1)

    @cached_property
    def _to_onset_days(self) -> Array:
        """Infection is taken to come at the middle of its half day."""
        ends = np.arange(self.reach + 2) - np.array([[0.25], [0.75]])
        starts, widths = self.edges[:-1, None, None], np.diff(self.edges)[:, None, None]
        return np.diff(np.clip((ends - starts) / widths, 0, 1)).reshape(len(widths), -1)


def blurred_cdf(at: Array, edges: Array, width: Array | float) -> Array:
    """P(X + U < at), where X is uniform in a cell and U is uniform from 0 to `width`.

    The result has a row for each cell, and a column for each of `at`.
    """
    room = at - edges[:, None]
    # The integral of clip(room / width, 0, 1), whose mean over a cell is the chance.
    integral = np.clip(room, 0, width) ** 2 / (2 * width) + np.maximum(room - width, 0)
    return -np.diff(integral, axis=0) / np.diff(edges)[:, None]


def _with_slips(by_day: Array) -> Array:
    """Allow for onsets that were recalled a few days early or late."""
    slipped = (1 - sum(constants.SLIPS.values())) * by_day
    for days, share in constants.SLIPS.items():
        slipped[..., days:] += share / 2 * by_day[..., :-days]
        slipped[..., :-days] += share / 2 * by_day[..., days:]
    return slipped
