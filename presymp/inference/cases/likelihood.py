"""The likelihood of a line list's pairs, any of which may be a mistake.

A pair's chance is w0 L / S + sum over kinds of w[kind] M[kind]. L is its chance if it is right, S
the chance that its infector's transmission was seen at all, and M its chance as a mistake of that
kind. The shares w are fitted with TOST. M is worked out beforehand, from a first fit, so that
mistakes say nothing about TOST.
"""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array, Family, Values
from presymp.inference.cases.data.pairs import Pairs
from presymp.inference.cases.days import Grid, Sums
from presymp.inference.cases.mistakes import KINDS, RAREST_SEEN, any_record
from presymp.inference.search import LogLikelihood

_PRIOR_MISTAKES = np.array([0.05, 0.05, 0.025, 0.025])
_PRIOR_RIGHT = 5.0
_NEXT_TO_NONE = 0.004
_USUAL_SKIPPED = 0.03


def log_prior(odds: Array) -> Array:
    """As if a few records of each kind had been seen already, with a peak at next to no mistakes.

    So the first mistakes cost the most, and a list with many is not held to have fewer.
    """
    total = odds.sum(axis=-1)
    records = _PRIOR_RIGHT + _PRIOR_MISTAKES.sum()
    seen_already = np.log(odds) @ _PRIOR_MISTAKES - records * np.log1p(total)
    # An honest long tail looks like skipped generations, so those need more evidence.
    skipped = odds[..., KINDS.index("skipped")]
    return seen_already - np.log1p(total / _NEXT_TO_NONE) / 2 - skipped / _USUAL_SKIPPED


def _chances_to_escape(pairs: Pairs, grid: Grid) -> Array:
    """That a transmission in each cell comes before its infector's isolation."""
    return 1 - np.searchsorted(np.sort(pairs.isolation), grid.middles) / len(pairs.isolation)


class CaseLikelihood:
    """Its parameters are a family's, and then the odds of each kind of mistake."""

    def __init__(
        self, pairs: Pairs, grid: Grid, incubation: Simple, mistakes: Array, isolated: bool = False
    ) -> None:
        """If `isolated`, TOST is that without isolation, which cuts each infector's short."""
        if not isolated:
            pairs = replace(pairs, isolation=np.full(len(pairs.weight), np.inf))
        self.grid, self._observed = grid, Sums(pairs, grid)
        self._escaping = _chances_to_escape(pairs, grid) if isolated else None
        self._seen = None
        if isolated or np.isfinite(pairs.observed_until).any():
            self._seen = Sums(any_record(pairs), grid)
        seen = self._seen.index if self._seen else np.zeros(len(pairs), int)
        keys = self._observed.index * len(pairs) + seen
        _, self._firsts, self.index = np.unique(keys, return_index=True, return_inverse=True)
        self._rows = self._observed.index[self._firsts], seen[self._firsts]
        self._links = pairs.total(np.ones(len(pairs.weight)))[self._firsts]
        self._mistakes = mistakes[:, self._firsts]
        self._weigh(incubation)

    def _weigh(self, incubation: Simple) -> None:
        onset_by = self.grid.onset_by(incubation)
        self.incubation = incubation
        self._of_record = self._observed.matrix(onset_by, self.grid.spread).T.copy()
        if self._seen:
            self._of_being_seen = self._seen.matrix(onset_by, self.grid.spread).T.copy()

    def given(self, incubation: Simple) -> "CaseLikelihood":
        """The same pairs with another incubation period."""
        if incubation is self.incubation:
            return self
        other = copy(self)
        other._weigh(incubation)
        return other

    def with_mistakes(self, mistakes: Array) -> "CaseLikelihood":
        other = copy(self)
        other._mistakes = mistakes[:, self._firsts]
        return other

    def _masses(self, family: Family, parameters: Array) -> Array:
        cdf = family.cdf(self.grid.edges, *parameters)
        return cdf[..., 1:] - cdf[..., :-1]

    def _if_right(self, masses: Array) -> Array:
        chances = (masses @ self._of_record).take(self._rows[0], axis=-1)
        if not self._seen:
            return chances / self._links
        seen = np.maximum(masses @ self._of_being_seen, RAREST_SEEN)
        return chances / seen.take(self._rows[1], axis=-1)

    def loglik(self, family: Family, weights: Array) -> LogLikelihood:
        """With one weight for each pair."""
        return partial(self._loglik, family, np.bincount(self.index, weights))

    def _loglik(self, family: Family, counts: Values, parameters: Array) -> Array:
        odds = parameters[-len(KINDS) :, :, 0].T
        masses = self._masses(family, parameters[: -len(KINDS)])
        chances = self._if_right(masses) + odds @ self._mistakes
        # Each share is its odds over 1 + their sum.
        divisor = 1 + odds.sum(axis=1)
        total = np.log(chances) @ counts - counts.sum() * np.log(divisor) + log_prior(odds)
        if self._escaping is not None:
            # Or else a curve could drift to a long tail that no one was free to show.
            total += np.log(masses @ self._escaping)
        return total

    def posterior(self, family: Family, parameters: Array) -> Array:
        """Each pair's chance to be right, in the first row, and then to be each kind of mistake."""
        own, odds = parameters[: -len(KINDS)], parameters[-len(KINDS) :]
        with np.errstate(all="ignore"):
            if_right = self._if_right(self._masses(family, own))
            chances = np.vstack([if_right, odds[:, None] * self._mistakes])
        chances = np.maximum(np.nan_to_num(chances), 0)
        return (chances / chances.sum(axis=0))[:, self.index]
