"""Delays among which a few dates are wrong."""

import numpy as np

from presymp.distributions.continuous import Distribution
from presymp.distributions.families import Array
from presymp.inference.delays.data import Delays
from presymp.inference.delays.likelihood import DelayLikelihood

_PRIOR_WRONG, _PRIOR_RIGHT = 0.1, 20.0
"""The share's prior, as if so many records of each kind had been seen already."""


def reach_of_typos(lags: Array) -> float:
    """A wrong date is taken as equally likely anywhere within so many days of the right one."""
    return max(60, 4 * float(np.median(abs(lags))))


def chances_if_wrong(data: Delays) -> Array:
    """The chance of each distinct record if one of its dates is wrong."""
    reach = reach_of_typos(((data.earliest + data.latest - data.first_width) / 2)[data.index])
    widths = 1.0 if data.exact else data.latest - data.earliest
    return widths / (2 * reach + data.first_width)


class WithMistakes(DelayLikelihood):
    """Each record's chance is (1 - e) L + e u, where u is flat and the share e is fitted."""

    def __init__(self, data: Delays, growth_rate: float | None = None) -> None:
        super().__init__(data, growth_rate)
        self.if_wrong = chances_if_wrong(data)

    def if_right(self, distribution: Distribution) -> Array:
        with np.errstate(all="ignore"):
            chances = np.exp(self.each(distribution))
        # Far in a tail, rounding can leave any number.
        return np.where(chances <= (np.inf if self.data.exact else 1.001), chances, 0)

    def _share(self, if_right: Array, counts: Array) -> Array:
        """By expectation-maximisation, which is quick as the two parts hardly overlap."""
        share = np.full((*if_right.shape[:-1], 1), 0.02)
        for _ in range(3):
            wrong = share * self.if_wrong
            expected = (wrong / (wrong + (1 - share) * if_right)) @ counts
            share = (expected[..., None] + _PRIOR_WRONG) / (counts.sum() + _PRIOR_RIGHT)
        return share

    def loglik(self, like: Distribution, counts: Array, parameters: Array) -> Array:
        if_right = self.if_right(Distribution(like.family, tuple(parameters), like.shift))
        share = self._share(if_right, counts)
        prior = _PRIOR_WRONG * np.log(share) + _PRIOR_RIGHT * np.log1p(-share)
        return np.log((1 - share) * if_right + share * self.if_wrong) @ counts + prior[..., 0]

    def wrong(self, distribution: Distribution) -> Array:
        """Each distinct observation's chance to be a mistake."""
        if_right = self.if_right(distribution)
        share = self._share(if_right, self.data.counts)
        return share * self.if_wrong / (share * self.if_wrong + (1 - share) * if_right)
