"""Priors: those of Hart et al. 2022 (Tables S2 and S3), or a user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from presymp.distributions.families import LOGNORMAL, NORMAL, Array
from presymp.errors import InputError, listed, quoted

KINDS = ("lognormal", "normal", "beta", "uniform")


@dataclass(frozen=True)
class Prior:
    kind: str
    a: float
    b: float

    def __str__(self) -> str:
        return f"{self.kind}({self.a:.4g}, {self.b:.4g})"

    def pdf(self, x: Array) -> Array:
        if self.kind == "uniform":
            return ((self.a <= x) & (x <= self.b)) / (self.b - self.a)
        if self.kind == "beta":
            x = np.clip(x, 1e-9, 1 - 1e-9)
            return x ** (self.a - 1) * (1 - x) ** (self.b - 1) / special.beta(self.a, self.b)
        return np.exp((NORMAL if self.kind == "normal" else LOGNORMAL).logpdf(x, self.a, self.b))

    def start(self, rng: np.random.Generator) -> float:
        """A point in the prior's middle, on the sampler's scale: log, plain or logit."""
        if self.kind in ("lognormal", "normal"):
            return self.a + self.b * rng.uniform(-1, 1)
        return rng.uniform(-1, 1) + (np.log(self.a / self.b) if self.kind == "beta" else 0)


_BETA0 = Prior("lognormal", 0.7, 0.8)
PAPER = {
    "independent": {
        "generation_mean": Prior("lognormal", 1.6, 0.35),
        "generation_sd": Prior("lognormal", 0.7, 0.65),
        "beta0": _BETA0,
    },
    "mechanistic": {
        "latent_fraction": Prior("beta", 2.1, 2.1),
        "symptomatic_period": Prior("lognormal", 1.6, 0.8),
        "alpha_p": Prior("lognormal", 0, 0.8),
        "beta0": _BETA0,
    },
}
RHO = Prior("uniform", 0, 1)

_NUMBER = r"\s*([+-]?\d*\.?\d+)\s*"
_SETTING = re.compile(rf"\s*(\w+)\s*=\s*(\w+)\s*[:(]{_NUMBER},{_NUMBER}\)?\s*")


def with_own(priors: dict[str, Prior], settings: Sequence[str]) -> dict[str, Prior]:
    """Replace priors by settings such as `beta0=lognormal:0.7,0.8`."""
    priors = dict(priors)
    for text in settings:
        found = _SETTING.fullmatch(text)
        if not found or found[2] not in KINDS:
            raise InputError(
                f"--prior: cannot read {quoted(text)}. Write NAME=KIND:A,B, "
                f"with KIND one of {listed(KINDS)}."
            )
        name, prior = found[1], Prior(found[2], float(found[3]), float(found[4]))
        if name not in priors:
            raise InputError(
                f"--prior: {quoted(name)} is not fitted here. Choose from: {listed(priors)}."
            )
        legal = {
            "lognormal": prior.b > 0 and abs(prior.a) + prior.b < 20,
            "normal": prior.b > 0 and (prior.a > 0 or name == "incubation_meanlog"),
            "beta": min(prior.a, prior.b) > 0,
            "uniform": 0 <= prior.a < prior.b,
        }
        within_one = prior.kind == "beta" or (prior.kind == "uniform" and prior.b <= 1)
        if not legal[prior.kind] or (name == "latent_fraction" and not within_one):
            raise InputError(f"--prior: {prior} is not a possible prior for {name}. Correct it.")
        priors[name] = prior
    return priors
