"""One household model with all its choices made."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.families import GAMMA, LOGNORMAL, REPORTED, Values
from presymp.errors import InputError
from presymp.inference.households.models import Independent, Mechanistic
from presymp.inference.households.priors import Prior
from presymp.registry.estimate import Estimate
from presymp.simulation.parameters import has_intervals, incubation_sets

_SETS_FOR_A_PRIOR = 50_000


@dataclass(frozen=True)
class Specification:
    model: str
    generation_family: str
    incubation: Simple
    priors: Mapping[str, Prior]
    """Of the parameters that are fitted."""
    rho: float
    others_only: bool
    """Infectiousness scales with n - 1 rather than n."""
    asymptomatic_infectiousness: float

    @property
    def incubation_family(self) -> str | None:
        """None if the incubation period is neither a plain gamma nor a plain lognormal."""
        period = self.incubation
        if self.model == "mechanistic":
            return "gamma"
        if not isinstance(period, Distribution) or period.shift:
            return None
        return period.family.name if period.family in (GAMMA, LOGNORMAL) else None

    @property
    def fixed(self) -> dict[str, float]:
        """Values of the parameters that need not be fitted."""
        meanlog, sdlog = LOGNORMAL.from_moments(*self.incubation.moments)
        return {"rho": self.rho, "incubation_meanlog": meanlog, "incubation_sdlog": sdlog}

    def scaling_size(self, size: int) -> int:
        return size - self.others_only

    def at(self, fitted: Mapping[str, Values]) -> Independent | Mechanistic:
        """The model at one set of parameters, or at a batch of them."""
        values, period = {**self.fixed, **fitted}, self.incubation
        if self.incubation_family:
            family = REPORTED[self.incubation_family]
            moments = LOGNORMAL.moments(values["incubation_meanlog"], values["incubation_sdlog"])
            period = Distribution(family, family.from_moments(*moments))
        if self.model == "mechanistic":
            assert isinstance(period, Distribution)
            return Mechanistic(
                values["latent_fraction"], values["symptomatic_period"], values["alpha_p"], period
            )
        family = REPORTED[self.generation_family]
        parameters = family.from_moments(values["generation_mean"], values["generation_sd"])
        return Independent(Distribution(family, parameters), period)


def incubation_priors(period: Estimate) -> dict[str, Prior]:
    """Normal priors, from the row's intervals, on the lognormal that has its mean and SD."""
    if not has_intervals(period):
        raise InputError(
            f"--uncertain-incubation needs 95% intervals, which {period.id} lacks. Add them."
        )
    # A fixed stream: these draws only measure the intervals, so the prior is the same in every run.
    sets = LOGNORMAL.from_moments(*incubation_sets(period, 0, _SETS_FOR_A_PRIOR).moments)
    return {
        name: Prior("normal", float(np.mean(values)), max(float(np.std(values)), 1e-4))
        for name, values in zip(("incubation_meanlog", "incubation_sdlog"), sets, strict=True)
    }
