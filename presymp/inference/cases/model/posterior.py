"""The joint posterior of the incubation period, TOST and the shares of mistakes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.model import families
from presymp.inference.cases.model.grid import mirrored
from presymp.inference.cases.model.priors import JointPrior, odds_of_mistakes
from presymp.inference.cases.model.sampler import Draws, sample
from presymp.inference.cases.model.window_likelihood import WindowLikelihood

if TYPE_CHECKING:  # it imports numba, which a fit with no pairs can do without
    from presymp.inference.cases.model.kernel import Curves
    from presymp.inference.cases.model.pair_likelihood import PairLikelihood


@dataclass(frozen=True)
class Posterior:
    """Each method takes points of the prior, one a row, and gives a row for each."""

    prior: JointPrior
    edges: Array
    """The edges of the incubation period's cells, in days from its start."""
    windows: WindowLikelihood | None
    pairs: "PairLikelihood | None" = None
    given: Simple | None = None
    """The incubation period, if it is not estimated."""

    def sample(self, rng: np.random.Generator, particles: int) -> Draws:
        with np.errstate(all="ignore"):  # a wild proposal may overflow, and is then rejected
            return sample(self.prior, self.log_likelihood, rng, particles)

    def log_likelihood(self, points: Array) -> Array:
        with np.errstate(all="ignore"):  # a proposal may be far outside what a family can compute
            found = np.concatenate([self._log_likelihood(each) for each in self.blocks(points)])
        return np.where(np.isfinite(found), found, -np.inf)

    def blocks(self, points: Array) -> Iterator[Array]:
        """The points in parts that are small enough for the processor's cache and the memory."""
        size = self.pairs.size if self.pairs else 0
        size += 4 * len(self.windows.data.counts) if self.windows else 0
        step = max(constants.NUMBERS_AT_ONCE // (size + 1), 1)
        return (points[start : start + step] for start in range(0, len(points), step))

    def _log_likelihood(self, points: Array) -> Array:
        point, total = self.prior.named(points), np.zeros(len(points))
        incubation = self.incubation_cdfs(points, self.edges)
        if self.windows:
            total += self.windows.log_likelihood(incubation, odds_of_mistakes(point)["date"])
        if self.pairs:
            total += self.pairs.log_likelihood(self.curves(points, incubation), point)
        return total

    def curves(self, points: Array, incubation_cdfs: Array | None = None) -> "Curves":
        assert self.pairs
        if incubation_cdfs is None:
            incubation_cdfs = self.incubation_cdfs(points, self.edges)
        masses = self.tost_masses(points, self.edges, incubation_cdfs)
        return self.pairs.curves(masses, incubation_cdfs, self.prior.named(points))

    def incubation_moments(self, points: Array) -> tuple[Array, Array]:
        point = self.prior.named(points)
        mean = np.exp(point["log_incubation_mean"])
        return mean, mean * np.exp(point["log_incubation_cv"])

    def incubation_cdfs(self, points: Array, days: Array) -> Array:
        if self.given:
            return np.tile(np.where(days > 0, self.given.cdf(days), 0), (len(points), 1))
        chosen = self.prior.named(points)["incubation_family"]
        moments = self.incubation_moments(points)
        return families.cdfs(self.prior.incubation_models, chosen, days, *moments)

    def tost_moments(self, points: Array) -> tuple[Array, Array, Array]:
        """The mean, SD and skewness of the family, before it is cut at the infector's infection."""
        point = self.prior.named(points)
        sd = np.exp(point["log_tost_sd"])
        return sd * point["tost_mean_in_sds"], sd, point["tost_skewness"]

    def tost_masses(self, points: Array, edges: Array, incubation_cdfs: Array) -> Array:
        """The masses in the cells between the mirrored edges. The CDFs are at those from 0 up."""
        chosen = self.prior.named(points)["tost_family"]
        cdfs = families.cdfs(
            self.prior.tost_models, chosen, mirrored(edges), *self.tost_moments(points)
        )
        return families.after_infection(cdfs, incubation_cdfs)
