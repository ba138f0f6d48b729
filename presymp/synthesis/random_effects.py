"""Random-effects meta-analysis of independent studies.

It equals metafor's `rma(method="REML", test="adhoc")`: REML for tau^2, and the Hartung-Knapp
interval, kept from being narrower than the usual one. That holds up with few studies.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from presymp.distributions.families import Z95, Array


@dataclass(frozen=True)
class RandomEffects:
    mean: float
    confidence: float
    """Half the width of the 95% interval for the mean."""
    prediction: float | None = None
    """The same for a new study. Like the rest, None when there is only one study."""
    tau2: float | None = None
    i2: float | None = None


def random_effects(effects: Array, variances: Array) -> RandomEffects:
    df = len(effects) - 1
    if not df:
        return RandomEffects(effects[0], Z95 * np.sqrt(variances[0]))

    def at(tau2: float) -> tuple[Array, float, float]:
        """The weights w = 1 / (v + tau^2), the weighted mean, and Q = sum of w (y - mean)^2."""
        weights = 1 / (variances + tau2)
        mean = weights @ effects / weights.sum()
        return weights, mean, weights @ (effects - mean) ** 2

    def deviance(tau: float) -> float:
        """-2 x the restricted log-likelihood, but for a constant."""
        weights, _, residual = at(tau**2)
        return residual - np.log(weights).sum() + np.log(weights.sum())

    # The restricted likelihood can have two peaks, so a scan picks the one to climb.
    scan = np.linspace(0, np.ptp(effects) + 1e-6, 101)
    best = int(np.argmin([deviance(tau) for tau in scan]))
    around = scan[max(best - 1, 0)], scan[min(best + 1, 100)]
    tau = optimize.minimize_scalar(deviance, bounds=around, options={"xatol": 1e-9}).x
    tau2 = tau**2 if deviance(tau) < deviance(0) - 1e-12 else 0.0

    weights, mean, residual = at(tau2)
    # Hartung and Knapp scale the usual variance, 1 / sum of w, by Q / df.
    variance = max(residual / df, 1) / weights.sum()
    # I^2 sets tau^2 against a typical study's own variance.
    precision = 1 / variances
    typical = df * precision.sum() / (precision.sum() ** 2 - (precision**2).sum())
    t = special.stdtrit(df, 0.975)
    i2 = 100 * tau2 / (tau2 + typical)
    return RandomEffects(mean, t * np.sqrt(variance), t * np.sqrt(variance + tau2), tau2, i2)
