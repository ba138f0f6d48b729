"""The likelihood of incubation periods that are known only by a window of exposure and an onset.

A record's chance is (1 - e) L / S + e u. L is the chance of its onset given its window, S the
chance that the onset came before observation ended, u its chance if a date is wrong, and e the
share of wrong dates. L and S are linear in the masses that the period has in some cells, so the
same two matrices serve every family.
"""

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases.model.grid import blurred_cdf
from presymp.inference.delays.data import Delays


class WindowLikelihood:
    def __init__(
        self, data: Delays, edges: Array, if_wrong: Array, growth_rate: float | None = None
    ) -> None:
        """`if_wrong` is u for each record, and `growth_rate` is as in `DelayLikelihood`."""
        self.data, self._if_wrong = data, if_wrong
        # One more cell holds every period that is longer than the last edge.
        edges = np.append(edges, 2 * edges[-1] - edges[0])
        self._tilt = np.exp(-(growth_rate or 0) * (edges[1:] + edges[:-1] - 2 * edges[0]) / 2)
        if data.exact:
            cells = np.searchsorted(edges, data.earliest) - 1
            is_in_cell = cells == np.arange(len(edges) - 1)[:, None]
            self._of_onset = is_in_cell / np.diff(edges)[:, None]
        else:
            before = _onset_by(data.earliest, data, edges)
            self._of_onset = np.maximum(_onset_by(data.latest, data, edges) - before, 0)
        # The end of observation can be infinite, where every period is seen.
        self._of_being_seen = None
        if np.isfinite(data.seen_until).any():
            until = np.minimum(data.seen_until, edges[-1] + data.first_width)
            self._of_being_seen = _onset_by(until, data, edges)

    def _chances(self, incubation_cdf: Array, odds_of_wrong: Array) -> tuple[Array, Array]:
        """The two terms of each distinct record's chance, with a row for each draw."""
        masses = np.diff(incubation_cdf, append=1) * self._tilt
        seen = masses.sum(axis=1, keepdims=True)
        if self._of_being_seen is not None:
            seen = masses @ self._of_being_seen
        share = (odds_of_wrong / (1 + odds_of_wrong))[:, None]
        return (1 - share) * (masses @ self._of_onset) / (seen + 1e-200), share * self._if_wrong

    def log_likelihood(self, incubation_cdf: Array, odds_of_wrong: Array) -> Array:
        return np.log(np.add(*self._chances(incubation_cdf, odds_of_wrong))) @ self.data.counts

    def chances_of_being_wrong(self, incubation_cdf: Array, odds_of_wrong: Array) -> Array:
        """For each distinct record, averaged over the draws."""
        right, wrong = self._chances(incubation_cdf, odds_of_wrong)
        return np.mean(wrong / (right + wrong), axis=0)


def _onset_by(moments: Array, data: Delays, edges: Array) -> Array:
    """The chance of an onset by each record's moment, with a row for each cell of the period."""
    width = np.full(len(moments), 1e-6) if data.exact else data.first_width
    early = blurred_cdf(moments, edges, width / 2)
    late = blurred_cdf(moments - width / 2, edges, width / 2)
    return ((1 - data.lean) * early + (1 + data.lean) * late) / 2
