"""Refits that carry the incubation period's uncertainty, the choice of model and the clustering."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from presymp.core.parallel import ordered_map
from presymp.core.seeds import stream
from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array, Indices
from presymp.estimators.parameters import incubation_draws
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.incubation import FittedIncubation, Incubation
from presymp.inference.cases.models import Curve, akaike_weights
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.cases.tost import TostFit
from presymp.inference.search import Optimum

FEW_INFECTORS = 10
_OUT_OF_THE_RUNNING = 40
"""A model that is this far behind in AIC is not refitted."""


@dataclass(frozen=True)
class Resampler:
    """The Bayesian bootstrap of infectors, which unlike a resample never leaves no pairs.

    An infector has one weight in all the fits to a list, so their refits can be compared in turn.
    """

    cases: LineList
    settings: CaseSettings
    group: str = ""

    @cached_property
    def effective_infectors(self) -> float:
        """How many infectors with equally many infectees would give a mean as precise."""
        infectees = self.cases.pairs.infectees
        if not len(infectees):  # then each case stands alone
            return len(self.cases.cases)
        return len(infectees) ** 2 / np.sum(np.bincount(self.cases.clusters[infectees]) ** 2)

    def incubations(self, incubation: Incubation) -> list[Simple]:
        """Each refits every family and draws one by its AIC, or is a draw of a published one."""
        seed, count = self.settings.seed, self.settings.bootstrap
        if not isinstance(incubation, FittedIncubation):
            return list(incubation_draws(incubation, seed, count))
        likelihood, families = incubation.likelihood, incubation.families

        def one(number: int) -> Simple:
            weights = self._weights(number, np.array(incubation.places))
            counts = np.bincount(likelihood.data.index, weights).astype(float)
            optima = [fitted.refit(likelihood, counts) for fitted in families]
            drawn = _drawn(optima, stream(seed, "family", self.group, number))
            return replace(families[drawn].distribution, parameters=tuple(optima[drawn].parameters))

        return list(ordered_map(one, range(count), self.settings.jobs or 1))

    def curves(self, tost: TostFit, incubations: Sequence[Simple]) -> list[Curve]:
        """Each refits every model with one of these, and draws one by its AIC."""
        best = min(fitted.aic for fitted in tost.weights)
        fits = [fitted for fitted in tost.weights if fitted.aic < best + _OUT_OF_THE_RUNNING]
        settings = self.settings

        def one(number: int) -> Curve:
            likelihood = tost.likelihood.given(incubations[number])
            weights = self._weights(number, tost.pairs.infectees)
            optima = [fitted.refit(likelihood, weights) for fitted in fits]
            drawn = _drawn(optima, stream(settings.seed, "model", self.group, number))
            return Curve(fits[drawn].curve.name, optima[drawn].parameters)

        numbers = range(len(incubations))
        return list(ordered_map(one, numbers, settings.jobs or 1, settings.progress))

    def _weights(self, number: int, places: Indices) -> Array:
        """A few infectors cannot show how much they differ, so then each case is reweighted too."""
        rng, clusters = stream(self.settings.seed, "cases", number), self.cases.clusters
        weights = rng.standard_exponential(len(clusters))[clusters[places]]
        if self.effective_infectors < FEW_INFECTORS:
            weights *= rng.standard_exponential(len(places))
        return weights / weights.mean()


def _drawn(optima: Sequence[Optimum], rng: np.random.Generator) -> int:
    aics = [2 * (len(each.parameters) - max(each.loglik, -1e100)) for each in optima]
    return int(rng.choice(len(optima), p=akaike_weights(aics)))
