"""The shapes of TOST that a line list is fitted with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from presymp.distributions.families import REPORTED, Array, Family, Values
from presymp.distributions.further_families import FAMILIES, PEARSON
from presymp.inference.cases.likelihood import CaseLikelihood
from presymp.inference.cases.mistakes import KINDS
from presymp.inference.fitted import Fitted
from presymp.inference.search import GradientSearch, Optimum

MODELS: dict[str, Family] = {
    **{f"tost-{name}": FAMILIES[name] for name in ("normal", "skewnormal", "skewlogistic")},
    "tost-pearson3": PEARSON,
    **{f"onset-{name}": family for name, family in REPORTED.items() if family.positive},
}
"""Those named onset- have no transmission before onset."""
_FIRST_ODDS = (0.02, 0.02, 0.005, 0.005)


@dataclass(frozen=True, eq=False)
class Curve:
    """A model of TOST with its parameters, and the odds of each kind of mistake."""

    name: str
    values: Array

    @property
    def family(self) -> Family:
        return MODELS[self.name]

    @property
    def parameters(self) -> Array:
        return self.values[: -len(KINDS)]

    @property
    def shares(self) -> Array:
        """Of right records, and then of each kind of mistake."""
        odds = np.append(1, self.values[-len(KINDS) :])
        return odds / odds.sum()

    def cdf(self, days: Values) -> Array:
        with np.errstate(all="ignore"):  # a model that did not converge may have any parameters
            return self.family.cdf(days, *self.parameters)


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedCurve(Fitted):
    curve: Curve

    def refit(self, likelihood: CaseLikelihood, weights: Array) -> Optimum:
        return self.search.refit(likelihood.loglik(self.curve.family, weights))


def fit_curve(likelihood: CaseLikelihood, name: str, mean: float, sd: float) -> FittedCurve:
    """From a guess at TOST's mean and SD."""
    family, weights = MODELS[name], np.ones(len(likelihood.index))
    start = family.from_moments(max(mean, sd) if family.positive else mean, sd)
    search = GradientSearch(
        likelihood.loglik(family, weights), (*family.parameters, *KINDS), (*start, *_FIRST_ODDS)
    )
    optimum = search.maximise()
    curve = Curve(name, optimum.parameters)
    # With most of its mass past the longest lag, the data do not fix a shape.
    within = np.ptp(curve.cdf(likelihood.grid.edges[[0, -1]]))
    converged = bool(optimum.converged and within > 0.5)
    return FittedCurve(curve=curve, search=search, optimum=optimum, converged=converged)


def akaike_weights(aics: Sequence[float] | Values) -> Array:
    """In proportion to exp(-AIC / 2)."""
    weights = np.exp((np.min(aics) - np.array(aics)) / 2)
    return weights / weights.sum()
