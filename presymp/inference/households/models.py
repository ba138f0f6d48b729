"""The two models of infectiousness, relative to an average case's total.

Parameters are numbers, or arrays of shape (sets, 1) for a batch of posterior draws.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self, TypeAlias

import numpy as np
from scipy import special

from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.convolution import COARSE, presymptomatic_share, tabulate, tost
from presymp.distributions.families import GAMMA, Array, ReportedFamily, Values
from presymp.distributions.tabulated import Tabulated, normal_weights
from presymp.distributions.timing import SUBTRACTION, Tie
from presymp.inference.households.priors import BETA0, Beta, Lognormal

_SCORES = np.linspace(-5, 5, 61)


@dataclass(frozen=True)
class Independent:
    """The generation time does not depend on when symptoms start."""

    generation_time: Distribution
    incubation: Simple

    priors: ClassVar = {
        "generation_mean": Lognormal(1.6, 0.35),
        "generation_sd": Lognormal(0.7, 0.65),
        "beta0": BETA0,
    }
    """Table S2 of Hart et al. 2022."""
    assumptions: ClassVar = SUBTRACTION
    tie: ClassVar = Tie.INFECTION
    staged: ClassVar = False
    """Whether every case passes through the stages, whose sum must then be a gamma."""

    @classmethod
    def at(cls, values: Mapping[str, Values], family: ReportedFamily, incubation: Simple) -> Self:
        moments = values["generation_mean"], values["generation_sd"]
        return cls(Distribution(family, family.from_moments(*moments)), incubation)

    def implied(self) -> dict[str, Array]:
        """In a large population, as opposed to what was realised within the households."""
        return {"presymptomatic_pct": 100 * presymptomatic_share(*self._tables, COARSE)}

    @property
    def _tables(self) -> tuple[Tabulated, Tabulated]:
        return tabulate(self.generation_time, COARSE), tabulate(self.incubation, COARSE)

    def tost_cdf(self, days: Values) -> Values:
        return tost(*self._tables, COARSE).cdf(days)

    def generation_cdf(self, time: Values) -> Values:
        return self.generation_time.cdf(time)

    def total(self, incubation: Values) -> Values:
        return np.ones_like(incubation)

    def draw_generation_times(self, rng: np.random.Generator, incubation: Array) -> Array:
        return self.generation_time.draw(rng, incubation.shape)


@dataclass(frozen=True)
class Mechanistic:
    """Latent (E), pre-symptomatic (P) and symptomatic (I) stages: Hart et al. 2022, supplement.

    E and P are gamma with one scale and add up to the incubation period. I is exponential.
    Infectiousness is constant within P and within I.
    """

    latent_fraction: Values
    """k_E / k_inc."""
    symptomatic_period: Values
    """1 / mu."""
    alpha_p: Values
    """Infectiousness in P relative to I."""
    incubation: Distribution
    """A gamma distribution: shape k_inc, and rate k_inc x gamma."""

    priors: ClassVar = {
        "latent_fraction": Beta(2.1, 2.1),
        "symptomatic_period": Lognormal(1.6, 0.8),
        "alpha_p": Lognormal(0, 0.8),
        "beta0": BETA0,
    }
    """Table S3."""
    assumptions: ClassVar = (
        "Latent, pre-symptomatic and symptomatic stages, "
        "with constant infectiousness in the last two."
    )
    tie: ClassVar = Tie.MODEL
    staged: ClassVar = True

    @classmethod
    def at(cls, values: Mapping[str, Values], family: ReportedFamily, incubation: Simple) -> Self:
        assert isinstance(incubation, Distribution)
        return cls(
            values["latent_fraction"], values["symptomatic_period"], values["alpha_p"], incubation
        )

    def implied(self) -> dict[str, Array]:
        mean, sd = self.generation_moments
        return {
            "presymptomatic_pct": 100 * self.presymptomatic,
            "generation_mean": mean,
            "generation_sd": sd,
        }

    @property
    def _stages(self) -> tuple[Values, Values, Values]:
        """k_E, k_P and their rate."""
        shape, rate = self.incubation.parameters
        return self.latent_fraction * shape, (1 - self.latent_fraction) * shape, rate

    @property
    def _level(self) -> Values:
        """C = 1 / (alpha_P E[y_P] + E[y_I]): infectiousness in I, so that the total is 1."""
        _, k_p, rate = self._stages
        return 1 / (self.alpha_p * k_p / rate + self.symptomatic_period)

    @property
    def presymptomatic(self) -> Values:
        """q_P = 1 - C E[y_I], which is all but the I stage's share."""
        return 1 - self._level * self.symptomatic_period

    def infectiousness(self, time: Values, incubation: Values) -> Values:
        """Expected at a time since infection, given the incubation period."""
        k_e, k_p, _ = self._stages
        # E's part of the incubation period is Beta(k_E, k_P), so this is alpha_P x P(E is over).
        before = self.alpha_p * special.betainc(k_e, k_p, np.clip(time / incubation, 0, 1))
        after = np.exp(-np.maximum(time - incubation, 0) / self.symptomatic_period)
        return self._level * np.where(time < incubation, before, after)

    def cumulative(self, time: Values, incubation: Values) -> Values:
        """The integral of `infectiousness` from infection to this time."""
        k_e, k_p, _ = self._stages
        part = np.clip(time / incubation, 0, 1)
        before = (1 - self.latent_fraction) * special.betainc(k_e, k_p + 1, part)
        before = incubation * (before - (1 - part) * special.betainc(k_e, k_p, part))
        after = -np.expm1(-np.maximum(time - incubation, 0) / self.symptomatic_period)
        return self._level * (self.alpha_p * before + self.symptomatic_period * after)

    def total(self, incubation: Values) -> Values:
        before = self.alpha_p * (1 - self.latent_fraction) * incubation
        return self._level * (before + self.symptomatic_period)

    def tost_cdf(self, tost: Values) -> Values:
        """Up to t days before onset, a case has spent E[max(y_P - t, 0)] in the P stage."""
        _, k_p, rate = self._stages
        before = self.alpha_p * GAMMA.overshoot(np.maximum(-tost, 0), 1, k_p, rate)
        after = -np.expm1(-np.maximum(tost, 0) / self.symptomatic_period)
        return self._level * (before + self.symptomatic_period * after)

    def generation_cdf(self, time: Values) -> Values:
        return sum(weight * self.cumulative(time, period) for weight, period in self._periods())

    def _periods(self) -> list[tuple[float, Values]]:
        """Quadrature over the incubation period."""
        return list(
            zip(normal_weights(_SCORES), map(self.incubation.at_score, _SCORES), strict=True)
        )

    def _powers(self) -> tuple[list[Values], list[Values]]:
        """E[y^m] for m from 0 to 3, of the P stage and of the I stage."""
        _, k_p, rate = self._stages
        return (
            [special.poch(k_p, m) / rate**m for m in range(4)],
            [special.poch(1, m) * self.symptomatic_period**m for m in range(4)],
        )

    @property
    def generation_moments(self) -> tuple[Values, Values]:
        """Mean and SD. The supplement misprints the last term, E[y_I^3], as a square."""
        (k_e, _, rate), (p, i) = self._stages, self._powers()
        first = self._level / 2 * (self.alpha_p * p[2] + 2 * p[1] * i[1] + i[2])
        second = self._level / 3 * (self.alpha_p * p[3] + 3 * p[2] * i[1] + 3 * p[1] * i[2] + i[3])
        return k_e / rate + first, np.sqrt(k_e / rate**2 + second - first**2)

    def draw_generation_times(self, rng: np.random.Generator, incubation: Array) -> Array:
        """Before onset, a draw is uniform in a P stage picked in proportion to its length."""
        (k_e, k_p, _), size = self._stages, incubation.shape
        late = rng.random(size) < self._level * self.symptomatic_period / self.total(incubation)
        before = incubation * rng.beta(k_p + 1, k_e, size) * rng.random(size)
        return incubation + np.where(late, rng.exponential(self.symptomatic_period, size), -before)


Model: TypeAlias = Independent | Mechanistic
MODELS: dict[str, type[Model]] = {"independent": Independent, "mechanistic": Mechanistic}
