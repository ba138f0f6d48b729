"""From TOST in continuous time to records in whole days.

Time runs from the start of the infector's day of onset. Its symptoms start at any moment of that
day, so transmission comes at t = U + TOST, with U uniform from 0 to 1. With h the density of t and
G the incubation period's CDF, a link with the window W and an onset on day s has the chance

    integral over t in W of h(t) (G(s + 1 - t) - G(s - t)).

So both days of each lag are censored. The integral is summed by half days. It is linear in the
mass that TOST has in each of some cells, so one matrix serves every model.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array, Indices
from presymp.inference.cases.data.pairs import Pairs

_MIDDLES = np.array([0.25, 0.75])
"""Of the halves of a day."""
_CELL_SCALE, _CELL_GROWTH = 1.5, 0.085
"""Cells are 3 hours wide at onset, and a twelfth of their lag far from it."""
SLIPS = 0.01
"""The share of onsets that are taken to be a few days off, and half of those by one day."""


@dataclass(frozen=True, eq=False)
class Grid:
    days: Array
    """Minus to plus the longest lag."""
    edges: Array
    """Of the cells of TOST. Onset is one."""
    spread: Array
    """By half, day and cell: the chance that t is in that half day if TOST is in that cell."""

    @classmethod
    def of(cls, lag: int) -> "Grid":
        reach = np.arcsinh(lag / _CELL_SCALE)
        after = _CELL_SCALE * np.sinh(np.linspace(0, reach, int(reach / _CELL_GROWTH) + 2))
        edges, days = np.append(-after[:0:-1], after), np.arange(-lag, lag + 1.0)
        # P(U + TOST < y) is the mean of clip(y - TOST, 0, 1) over the cell, and this its integral.
        z = np.arange(-lag, lag + 1.5, 0.5)[:, None] - edges
        integral = np.clip(z, 0, 1) ** 2 / 2 + np.maximum(z - 1, 0)
        below = -np.diff(integral, axis=1) / np.diff(edges)
        by_half_day = np.maximum(np.diff(below, axis=0), 0)
        spread = by_half_day.reshape(len(days), 2, -1).transpose(1, 0, 2)
        return cls(days, edges, _with_slips(spread))

    @property
    def lag(self) -> int:
        return int(self.days[-1])

    @property
    def middles(self) -> Array:
        """Of the cells."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    def onset_by(self, incubation: Simple) -> Array:
        """G from the middle of each half day to the start of the day 0, 1, 2... days later."""
        cdf = incubation.cdf(np.arange(2 * self.lag + 2) - _MIDDLES[:, None])
        return np.column_stack([np.zeros(2), cdf[:, 1:], np.ones(2)])


def _with_slips(spread: Array) -> Array:
    slipped = (1 - SLIPS) * spread
    for days, share in ((1, 1 / 2), (2, 1 / 4), (3, 1 / 8), (4, 1 / 8)):
        slipped[:, days:] += SLIPS * share / 2 * spread[:, :-days]
        slipped[:, :-days] += SLIPS * share / 2 * spread[:, days:]
    return slipped


def distinct_links(pairs: Pairs, lag: int) -> tuple[Array, Indices]:
    """Their onsets, windows and days of isolation as five rows, and each link's place in them."""
    last_exposure = np.minimum(pairs.exposure_end, pairs.latest_onset)
    # An isolation after the last possible exposure makes no difference.
    isolation = np.where(pairs.isolation <= last_exposure, pairs.isolation, np.inf)
    columns = pairs.earliest_onset, pairs.latest_onset, pairs.exposure_start, pairs.exposure_end
    days = np.clip([*columns, isolation], -lag - 1, lag + 1)
    keys = np.ravel_multi_index(tuple((days + lag + 1).astype(int)), (2 * lag + 3,) * 5)
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    return days[:, first], index


class Sums:
    """What some pairs' dates allow, whatever the incubation period. Pairs alike share a row."""

    def __init__(self, pairs: Pairs, grid: Grid) -> None:
        self._grid, days = grid, grid.days
        (earliest, latest, start, end, isolation), link = distinct_links(pairs, grid.lag)
        exposed = (start[:, None] <= days) & (days <= end[:, None])
        # In quarters, to save memory. Isolation may start at any time on its day.
        self._free = [
            exposed * np.uint8(4) * (days < isolation[:, None])
            + exposed * np.uint8(4 * (1 - middle)) * (days == isolation[:, None])
            for middle in _MIDDLES
        ]
        onsets, self._onset = np.unique([earliest, latest], axis=1, return_inverse=True)
        ever = 2 * grid.lag + 2
        self._from = np.clip(onsets[0, :, None] - days, 0, ever).astype(int)
        self._to = np.clip(onsets[1, :, None] + 1 - days, 0, ever).astype(int)
        self._to[onsets[1] > grid.lag] = ever

        by_pair = sparse.csr_array((pairs.weight, (pairs.pair, link)), (len(pairs), len(start)))
        places: dict[tuple[bytes, bytes], int] = {}
        self.index = np.array(
            [
                places.setdefault((by_pair.indices[a:b].tobytes(), by_pair.data[a:b].tobytes()), at)
                for at, (a, b) in enumerate(zip(by_pair.indptr, by_pair.indptr[1:], strict=False))
            ]
        )
        """Each pair's row."""
        firsts, self.index = np.unique(self.index, return_inverse=True)
        self._by_pair = by_pair[firsts]

    def matrix(self, onset_by: Array, spread: Array) -> Array:
        """A row for each distinct pair, and a column for each of `spread`."""
        by_link = np.zeros((self._by_pair.shape[1], spread.shape[-1]))
        for half, cdf in enumerate(onset_by):
            chances = (cdf[self._to] - cdf[self._from])[self._onset.ravel()]
            chances *= self._free[half]
            by_link += chances @ spread[half]
        return self._by_pair @ (by_link / 4)
