"""Each model of TOST, fitted to some pairs with a given incubation period."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from presymp.core import limits
from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array
from presymp.inference.cases.data.pairs import FEWER_LINKS, Mask, Pairs
from presymp.inference.cases.days import Grid, distinct_links
from presymp.inference.cases.likelihood import CaseLikelihood
from presymp.inference.cases.mistakes import KINDS, Mistakes
from presymp.inference.cases.models import FittedCurve, akaike_weights, fit_curve
from presymp.inference.fitted import best_first

_FIRST_MODELS = ("tost-skewlogistic", "onset-gamma")
"""One with transmission before onset, and one without."""


@dataclass(frozen=True)
class TostFit:
    pairs: Pairs
    likelihood: CaseLikelihood
    fits: Sequence[FittedCurve]
    """Best first."""

    @cached_property
    def weights(self) -> dict[FittedCurve, float]:
        """Akaike's, of the models that converged if any did."""
        usable = [fitted for fitted in self.fits if fitted.converged] or self.fits
        return dict(zip(usable, akaike_weights([f.aic for f in usable]), strict=True))

    def cdf(self, days: Array) -> Array:
        return np.sum([w * f.curve.cdf(days) for f, w in self.weights.items()], axis=0)

    @property
    def masses(self) -> Array:
        """In the grid's cells."""
        return np.diff(self.cdf(self.likelihood.grid.edges))

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and SD within the grid."""
        middles, masses = self.likelihood.grid.middles, self.masses
        mean = np.average(middles, weights=masses)
        return float(mean), float(np.sqrt(np.average((middles - mean) ** 2, weights=masses)))

    @cached_property
    def posterior(self) -> Array:
        """Each pair's chance to be right, in the first row, and then to be each kind of mistake."""
        each = [
            weight * self.likelihood.posterior(fitted.curve.family, fitted.curve.values)
            for fitted, weight in self.weights.items()
        ]
        return np.sum(each, axis=0)

    @property
    def has_wrong_date(self) -> Mask:
        """Whether each pair is likelier than not to have one."""
        return self.posterior[1 + KINDS.index("date")] > 0.5

    @property
    def shares(self) -> Array:
        """Of right records, and then of each kind of mistake."""
        return np.sum([w * fitted.curve.shares for fitted, w in self.weights.items()], axis=0)

    @property
    def chance_of_none(self) -> float:
        """The weight of the models with no transmission before onset."""
        return sum(w for fitted, w in self.weights.items() if fitted.curve.family.positive)

    def of_models(self, names: Sequence[str]) -> "TostFit":
        return replace(self, fits=[fitted for fitted in self.fits if fitted.curve.name in names])


def grid_for(pairs: Pairs, incubation: Simple) -> Grid:
    """Over as many days as these delays need."""
    longest_incubation = min(incubation.at_score(4.0), 3 * incubation.at_score(2.5))
    lag = int(min(max(2 * pairs.longest_lag, longest_incubation, 10), limits.LONGEST_LAG))
    never_isolated = replace(pairs, isolation=np.full(len(pairs.weight), np.inf))
    limits.check_total(
        "Distinct links x days", link_days(never_isolated, lag), limits.LINK_DAYS, FEWER_LINKS
    )
    return Grid.of(lag)


def link_days(pairs: Pairs, lag: int) -> int:
    """The size of the largest table that a fit makes."""
    return distinct_links(pairs, lag)[0].shape[1] * (2 * lag + 1)


def fit_tost(pairs: Pairs, incubation: Simple, names: Sequence[str]) -> tuple[TostFit, Mistakes]:
    """These models, and always one of each kind, so that the kinds can be compared."""
    grid = grid_for(pairs, incubation)
    mistakes = Mistakes(pairs, grid, incubation)
    mean, sd = _guess(pairs, incubation)
    guessed = np.diff(special.ndtr((grid.edges - mean) / sd))
    likelihood = CaseLikelihood(pairs, grid, incubation, mistakes.chances(guessed))
    first = fit_models(pairs, likelihood, _FIRST_MODELS)
    likelihood = likelihood.with_mistakes(mistakes.chances(first.masses))
    return fit_models(pairs, likelihood, dict.fromkeys([*names, *_FIRST_MODELS])), mistakes


def fit_models(pairs: Pairs, likelihood: CaseLikelihood, names: Iterable[str]) -> TostFit:
    fits = [fit_curve(likelihood, name, *_guess(pairs, likelihood.incubation)) for name in names]
    return TostFit(pairs, likelihood, best_first(fits))


def _guess(pairs: Pairs, incubation: Simple) -> tuple[float, float]:
    """TOST's mean and SD, from quartiles, which mistakes hardly move."""
    lower, median, upper = np.quantile(pairs.serial_intervals, [0.25, 0.5, 0.75])
    serial_sd = (upper - lower) / 1.35
    return median - incubation.at_score(0.0), max(serial_sd / 1.4, 1.0)
