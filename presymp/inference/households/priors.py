"""Priors: their kinds, and a user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from presymp.core.errors import InputError
from presymp.core.text import Quoted, listed
from presymp.distributions.families import LOGNORMAL, NORMAL, Array
from presymp.inference.households import kernel


@dataclass(frozen=True)
class Prior:
    a: float
    b: float
    kind: ClassVar[int]

    def __str__(self) -> str:
        return f"{type(self).__name__.lower()}({self.a:.4g}, {self.b:.4g})"

    def pdf(self, x: Array) -> Array:
        raise NotImplementedError

    def suits(self, parameter: str) -> bool:
        raise NotImplementedError

    def start(self, rng: np.random.Generator) -> float:
        """A point in the prior's middle, on the sampler's scale: log, plain or logit."""
        return self.a + self.b * rng.uniform(-1, 1)


class Lognormal(Prior):
    kind = kernel.LOGNORMAL_PRIOR

    def pdf(self, x: Array) -> Array:
        return np.exp(LOGNORMAL.logpdf(x, self.a, self.b))

    def suits(self, parameter: str) -> bool:
        return self.b > 0 and abs(self.a) + self.b < 20 and parameter != "latent_fraction"


class Normal(Prior):
    kind = kernel.NORMAL_PRIOR

    def pdf(self, x: Array) -> Array:
        return np.exp(NORMAL.logpdf(x, self.a, self.b))

    def suits(self, parameter: str) -> bool:
        return (
            self.b > 0
            and (self.a > 0 or parameter == "incubation_meanlog")
            and parameter != "latent_fraction"
        )


class Beta(Prior):
    kind = kernel.BETA_PRIOR

    def pdf(self, x: Array) -> Array:
        x = np.clip(x, 1e-9, 1 - 1e-9)
        return x ** (self.a - 1) * (1 - x) ** (self.b - 1) / special.beta(self.a, self.b)

    def suits(self, parameter: str) -> bool:
        return min(self.a, self.b) > 0

    def start(self, rng: np.random.Generator) -> float:
        return rng.uniform(-1, 1) + np.log(self.a / self.b)


class Uniform(Prior):
    kind = kernel.UNIFORM_PRIOR

    def pdf(self, x: Array) -> Array:
        return ((self.a <= x) & (x <= self.b)) / (self.b - self.a)

    def suits(self, parameter: str) -> bool:
        return 0 <= self.a < self.b and (self.b <= 1 or parameter != "latent_fraction")

    def start(self, rng: np.random.Generator) -> float:
        return rng.uniform(-1, 1)


KINDS = {kind.__name__.lower(): kind for kind in Prior.__subclasses__()}
BETA0 = Lognormal(0.7, 0.8)
RHO = Uniform(0, 1)

_NUMBER = r"\s*([+-]?\d*\.?\d+)\s*"
_SETTING = re.compile(rf"\s*(\w+)\s*=\s*(\w+)\s*[:(]{_NUMBER},{_NUMBER}\)?\s*")


def with_own(priors: dict[str, Prior], settings: Sequence[str]) -> dict[str, Prior]:
    """Replace priors by settings such as `beta0=lognormal:0.7,0.8`."""
    priors = dict(priors)
    for text in settings:
        found = _SETTING.fullmatch(text)
        if not found or found[2] not in KINDS:
            raise InputError(
                f"`prior`: cannot read {Quoted(text)}. Write NAME=KIND:A,B, "
                f"with KIND one of {listed(KINDS)}."
            )
        name, prior = found[1], KINDS[found[2]](float(found[3]), float(found[4]))
        if name not in priors:
            raise InputError(
                f"`prior`: {Quoted(name)} is not fitted here. Choose from: {listed(priors)}."
            )
        if not prior.suits(name):
            raise InputError(f"`prior`: {prior} is not a possible prior for {name}. Correct it.")
        priors[name] = prior
    return priors
