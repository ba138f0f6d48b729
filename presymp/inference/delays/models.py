"""Each of the registry's families, fitted to delays by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, note
from presymp.core.parallel import ordered_map
from presymp.core.seeds import stream
from presymp.core.text import Option
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import REPORTED, Array, ReportedFamily
from presymp.distributions.solve import usable
from presymp.inference.delays.data import Delays
from presymp.inference.delays.likelihood import DelayLikelihood
from presymp.inference.delays.settings import DelaySettings
from presymp.inference.fit import models_named
from presymp.inference.fitted import Fitted, best_first
from presymp.inference.search import Optimum, Search, resamples
from presymp.registry.schema import FAMILY_WORDS
from presymp.tabular.cells import word_of

INCUBATION_FAMILIES = [family for family in REPORTED.values() if family.positive]
_NARROWEST_SD = 0.1
"""In windows of the first event. Below this, the data cannot tell one SD from another."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedFamily(Fitted):
    distribution: Distribution
    refits: Sequence[Array] = ()
    """Each one's parameters."""

    @property
    def name(self) -> str:
        return self.distribution.family.name

    def refit(self, likelihood: DelayLikelihood, counts: Array) -> Optimum:
        return self.search.refit(partial(likelihood.loglik, self.distribution, counts))


def fit_family(likelihood: DelayLikelihood, family: ReportedFamily, shift: float) -> FittedFamily:
    data = likelihood.data
    middles, unit = data.middles - shift, min(data.first_width.min(), 1)
    weights = data.counts / np.maximum(data.first_width, 1)  # a wide window says little
    mean = np.average(middles, weights=weights)
    variance = np.average((middles - mean) ** 2, weights=weights)
    if not data.exact:
        variance += unit**2 / 6  # that of the gap between two events, each anywhere in its day
    sd = np.sqrt(variance)
    start = family.from_moments(max(mean, sd / 4) if family.positive else mean, sd)
    search = Search(
        partial(likelihood.loglik, Distribution(family, start, shift), data.counts),
        family.parameters,
        start,
    )
    optimum = search.maximise()
    distribution = Distribution(family, tuple(map(float, optimum.parameters)), shift)
    with np.errstate(all="ignore"):
        sensible = usable(distribution) and (
            data.exact or distribution.moments[1] > _NARROWEST_SD * unit
        )
    converged = bool(optimum.converged and sensible and not optimum.at_limit)
    return FittedFamily(
        distribution=distribution, search=search, optimum=optimum, converged=converged
    )


def fit_families(
    data: Delays, settings: DelaySettings, usual: Sequence[ReportedFamily]
) -> tuple[list[FittedFamily], list[Note]]:
    """Best first, with their refits, and a note if the data rule some out."""
    named = models_named(
        [FAMILY_WORDS.get(word_of(name), name) for name in settings.models], REPORTED
    )
    families, notes = named or usual, []
    if (data.earliest if data.exact else data.latest).min() <= settings.shift:
        shortest = data.middles.min()
        reason = note(
            "families_ruled_out",
            "A delay of {days:g} days rules out gamma, lognormal and Weibull. To fit them, "
            "shift them below it, as in {option}.",
            days=shortest,
            option=Option("shift", int(np.floor(shortest)) - 1),
        )
        families = [family for family in families if not family.positive]
        if len(families) < max(len(named), 1):
            raise InputError(reason.message)
        if not named:
            notes.append(reason)
    likelihood = DelayLikelihood(data, settings.growth_rate)

    def fit(family: ReportedFamily) -> FittedFamily:
        fitted = fit_family(likelihood, family, settings.shift if family.positive else 0.0)
        if not fitted.converged:
            return fitted
        rng = stream(settings.seed, "intervals", family.name)
        each = resamples(data.counts, rng, settings.bootstrap)
        return replace(fitted, refits=[fitted.refit(likelihood, c).parameters for c in each])

    fits = ordered_map(fit, families, settings.jobs or 1, settings.progress)
    return best_first(fits), notes
