"""Recorded days in bins, beside what a fit predicts for them. Figures draw these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array

if TYPE_CHECKING:  # a decision reads saved histograms, and need not load the readers of data
    from presymp.inference.delays.data import Delays

_MOST_BINS = 150


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: Array
    recorded: Array
    """The number of records in each bin. A record that is a window is spread over several."""
    predicted: Array | None = None
    """The same under the fit, allowing for how the records were observed."""

    @property
    def middles(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def density(self, counts: Array) -> Array:
        return counts / self.recorded.sum() / np.diff(self.edges)

    def as_settings(self) -> dict[str, list[float]]:
        arrays = vars(self).items()
        return {name: each.round(3).tolist() for name, each in arrays if each is not None}

    @classmethod
    def from_settings(cls, saved: Mapping[str, Any]) -> Self:
        """Raises ValueError, TypeError or KeyError at anything that is not as it was written."""
        arrays = {name: np.asarray_chkfinite(each, float) for name, each in saved.items()}
        edges = arrays.pop("edges")
        has_bins = all(each.shape == np.diff(edges).shape for each in arrays.values())
        if not (has_bins and np.diff(edges).min() > 0 and arrays["recorded"].sum() > 0):
            raise ValueError("each bin has a width and a count")
        return cls(edges, **arrays)


def edges_around(days: Array) -> Array:
    """Bins of one or more whole days that hold all these days."""
    step = np.ceil((np.ptp(days) + 1) / _MOST_BINS)
    return np.arange(np.floor(days.min()) - 0.5, days.max() + step, step)


def of_delays(data: "Delays", best: Simple, growth_rate: float | None = None) -> Histogram:
    """A delay that is known only within a window is spread over it, as the best fit has it.

    There is a prediction only if truncation or growth makes it differ from the fitted curve.
    """
    unit = min(np.median(data.first_width[data.first_width > 0.02].tolist() or [1]), 1)
    shortest, longest = data.earliest - data.first_width + unit / 2, data.latest - unit / 2
    low, high = min(longest.min(), best.at_score(-2.6), 0), max(shortest.max(), best.at_score(2.6))
    step = unit * max(1, np.ceil((high - low) / unit / 50))
    edges = step * np.arange(np.floor(low / step), np.ceil(high / step) + 2) - unit / 2
    if data.exact:
        recorded = np.histogram(data.earliest, edges, weights=data.counts)[0]
    else:
        ends = (
            np.sort([shortest, longest], axis=0)[:, :, None]
            + np.array([-1e-6, 1e-6])[:, None, None]
        )
        within = np.clip(edges, *ends)
        mass = np.diff(best.cdf(within)) + 1e-12 * np.diff(within)
        recorded = data.counts @ (mass / mass.sum(axis=1, keepdims=True))

    seen_until, index = np.unique(data.seen_until - data.first_width / 2, return_inverse=True)
    if not (growth_rate or np.isfinite(seen_until).any()):
        return Histogram(edges, recorded)
    tilt = np.exp(-(growth_rate or 0) * (edges[1:] + edges[:-1]) / 2)
    mass = np.diff(best.cdf(edges)) * tilt * (edges[:-1] < seen_until[:, None])
    shares = mass / np.maximum(mass.sum(axis=1, keepdims=True), 1e-300)
    return Histogram(edges, recorded, np.bincount(index, data.counts) @ shares)
