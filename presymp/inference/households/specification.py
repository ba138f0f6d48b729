"""One household model with all its choices made."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from presymp.core.errors import InputError
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.families import GAMMA, LOGNORMAL, REPORTED, ReportedFamily, Values
from presymp.estimators.parameters import draw_sets, has_intervals
from presymp.inference.households.models import MODELS, Model
from presymp.inference.households.priors import RHO, Normal, Prior, with_own
from presymp.inference.households.settings import HouseholdSettings
from presymp.registry.estimate import Estimate

_SETS_FOR_A_PRIOR = 50_000


@dataclass(frozen=True)
class Specification:
    settings: HouseholdSettings
    incubation: Simple
    priors: Mapping[str, Prior]
    """Of the parameters that are fitted."""

    @classmethod
    def of(cls, settings: HouseholdSettings, period: Estimate) -> "Specification":
        fitted = MODELS[settings.model].priors | ({"rho": RHO} if settings.fit_rho else {})
        fitted |= incubation_priors(period) if settings.uncertain_incubation else {}
        found = cls(settings, period.simple, with_own(fitted, settings.prior))
        if settings.uncertain_incubation and not found.incubation_family:
            raise InputError(
                "`uncertain_incubation` needs a gamma or lognormal with no shift. Choose one."
            )
        return found

    @property
    def model(self) -> type[Model]:
        return MODELS[self.settings.model]

    @property
    def generation_family(self) -> ReportedFamily:
        """The stages have none, and a gamma stands in for them in a registry."""
        return GAMMA if self.model.staged else REPORTED[self.settings.generation_family]

    @property
    def incubation_family(self) -> ReportedFamily | None:
        """None if the incubation period is neither a plain gamma nor a plain lognormal."""
        period = self.incubation
        if self.model.staged:
            return GAMMA
        plain = isinstance(period, Distribution) and not period.shift and period.family
        return plain if plain and plain in (GAMMA, LOGNORMAL) else None

    @property
    def fixed(self) -> dict[str, float]:
        """Values of the parameters that need not be fitted."""
        meanlog, sdlog = LOGNORMAL.from_moments(*self.incubation.moments)
        return {"rho": self.settings.rho, "incubation_meanlog": meanlog, "incubation_sdlog": sdlog}

    def scaling_size(self, size: int) -> int:
        return size - (self.settings.scaling == "n-1")

    def at(self, fitted: Mapping[str, Values]) -> Model:
        """The model at one set of parameters, or at a batch of them."""
        values, period = {**self.fixed, **fitted}, self.incubation
        if family := self.incubation_family:
            moments = LOGNORMAL.moments(values["incubation_meanlog"], values["incubation_sdlog"])
            period = Distribution(family, family.from_moments(*moments))
        return self.model.at(values, self.generation_family, period)


def incubation_priors(period: Estimate) -> dict[str, Prior]:
    """Normal priors, from the row's intervals, on the lognormal that has its mean and SD."""
    if not has_intervals(period):
        raise InputError(
            f"`uncertain_incubation` needs 95% intervals, which {period.id} lacks. Add them."
        )
    # A fixed stream: these draws only measure the intervals, so the prior is the same in every run.
    sets = LOGNORMAL.from_moments(*draw_sets(period, 0, _SETS_FOR_A_PRIOR).moments)
    return {
        name: Normal(float(np.mean(values)), max(float(np.std(values)), 1e-4))
        for name, values in zip(("incubation_meanlog", "incubation_sdlog"), sets, strict=True)
    }
