"""The families that papers report. Every function broadcasts over its parameters.

They are written on `scipy.special`, because `scipy.stats` takes a second to import and is slow to
call. The tests compare the two.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Values: TypeAlias = Any
"""A number, or an array of them."""

Z95 = 1.96
"""Standard errors in half a 95% interval, rounded as the papers round it."""

SIGNED_PARAMETERS = frozenset({"mean", "meanlog", "location", "mu", "skew"})
"""Every other parameter of every family is positive."""


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    parameters: tuple[str, ...]
    positive: bool
    """Whether it lives on the positive half line."""
    cdf: Callable[..., Values]
    moments: Callable[..., tuple[Values, Values]]
    """Mean and SD."""
    from_moments: Callable[[Values, Values], tuple[Values, ...]]
    """Parameters for a mean and SD: exact in a `ReportedFamily`, else a start for a fit."""


@dataclass(frozen=True, eq=False)
class ReportedFamily(Family):
    """A family that a `Distribution` can have. The registry takes those in `REPORTED`."""

    at_score: Callable[..., Values]
    """The quantile at probability Phi(z). Unlike a probability, z is precise in both tails."""
    logpdf: Callable[..., Values]
    overshoot: Callable[..., Values]
    """E[max(side * (X - x), 0)], called as (x, side, *parameters) with side +1 or -1."""
    draw: Callable[..., Array]
    spellings: tuple[str, ...] = ()
    """Besides its name."""
    also: Mapping[str, "Reexpression"] = field(default_factory=dict)
    """Other ways in which papers give a parameter."""
    scaling: "Scaling | None" = None
    """Every positive family of the registry has one."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name, because the functions cannot be pickled."""
        return _reported_family, (self.name,)


def _reported_family(name: str) -> ReportedFamily:
    return SAVED_FAMILIES[name]


class Reexpression(NamedTuple):
    parameter: str
    to_parameter: Callable[[Values], Values]
    from_parameter: Callable[[Values], Values]


class Scaling(NamedTuple):
    """A family as a shape and a scale in days."""

    shape: str
    """The parameter that a change of unit leaves alone."""
    shapes: tuple[float, float]
    """The range in which to search for it."""
    parameters: Callable[[Values, Values], tuple[Values, Values]]
    correlation: Callable[[Values], Values] = lambda shape: 0.0
    """Of the maximum likelihood estimates of the logs of its two parameters."""
    least_shape: float = 0.0


def _above_zero(x: Values) -> Values:
    return np.maximum(x, 1e-300)


def _gamma_tail(shape: Values, x: Values, side: Values) -> Values:
    return np.where(side > 0, special.gammaincc(shape, x), special.gammainc(shape, x))


def _gamma_at_score(z: Values, shape: Values, rate: Values) -> Values:
    if isinstance(z, float):  # as in solving for a shape, which asks very often
        inverse = special.gammaincinv if z < 0 else special.gammainccinv
        return inverse(shape, special.ndtr(-abs(z))) / rate
    z, shape = np.broadcast_arrays(z, shape)
    x = np.empty(z.shape)
    lower, tail = z < 0, special.ndtr(-np.abs(z))
    x[lower] = special.gammaincinv(shape[lower], tail[lower])
    x[~lower] = special.gammainccinv(shape[~lower], tail[~lower])
    return x / rate


def _gamma_overshoot(x: Values, side: Values, shape: Values, rate: Values) -> Values:
    y = rate * np.maximum(x, 0)
    return side * (shape / rate * _gamma_tail(shape + 1, y, side) - x * _gamma_tail(shape, y, side))


def _log_score(x: Values, meanlog: Values, sdlog: Values) -> Values:
    return (np.log(_above_zero(x)) - meanlog) / sdlog


def _lognormal_moments(meanlog: Values, sdlog: Values) -> tuple[Values, Values]:
    mean = np.exp(meanlog + np.square(sdlog) / 2)
    return mean, mean * np.sqrt(np.expm1(np.square(sdlog)))


def _lognormal_from_moments(mean: Values, sd: Values) -> tuple[Values, Values]:
    # sdlog^2 = log(1 + CV^2), and the mean is exp(meanlog + sdlog^2 / 2).
    variance_log = np.log1p(np.square(sd / mean))
    return np.log(mean) - variance_log / 2, np.sqrt(variance_log)


def _lognormal_overshoot(x: Values, side: Values, meanlog: Values, sdlog: Values) -> Values:
    z, mean = _log_score(x, meanlog, sdlog), np.exp(meanlog + sdlog**2 / 2)
    return side * (mean * special.ndtr(side * (sdlog - z)) - x * special.ndtr(-side * z))


def _weibull_spread(shape: Values) -> Values:
    """log(1 + CV^2)."""
    return special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)


def _weibull_moments(shape: Values, scale: Values) -> tuple[Values, Values]:
    mean = scale * special.gamma(1 + 1 / shape)
    return mean, mean * np.sqrt(np.expm1(_weibull_spread(shape)))


def _weibull_from_moments(mean: Values, sd: Values) -> tuple[Values, Values]:
    cv = np.divide(sd, mean)
    target, shape = np.log1p(cv**2), np.maximum(cv**-1.086, 0.1)
    # Newton's method on log(spread) against log(shape), which is nearly a straight line.
    for _ in range(5):
        spread = _weibull_spread(shape)
        slope = 2 / shape * (special.digamma(1 + 1 / shape) - special.digamma(1 + 2 / shape))
        shape = shape * np.exp(np.log(target / spread) * spread / slope)
    return shape, mean / special.gamma(1 + 1 / shape)


def _weibull_hazard(x: Values, shape: Values, scale: Values) -> Values:
    """Cumulative hazard, capped so that it cannot overflow."""
    return np.exp(np.minimum(shape * np.log(_above_zero(x) / scale), 700)) * (np.asarray(x) > 0)


def _weibull_overshoot(x: Values, side: Values, shape: Values, scale: Values) -> Values:
    y, mean = _weibull_hazard(x, shape, scale), scale * special.gamma(1 + 1 / shape)
    return side * (mean * _gamma_tail(1 + 1 / shape, y, side) - x * _gamma_tail(1, y, side))


def _loglogistic_score(x: Values, shape: Values, scale: Values) -> Values:
    return shape * np.log(_above_zero(x) / scale)


def _loglogistic_moments(shape: Values, scale: Values) -> tuple[Values, Values]:
    """With b = pi / shape, the mean is scale b / sin(b), and 1 + CV^2 = tan(b) / b."""
    angle = np.pi / shape
    mean = scale * angle / np.sin(angle)
    return mean, mean * np.sqrt(np.tan(angle) / angle - 1)


def _loglogistic_from_moments(mean: Values, sd: Values) -> tuple[Values, Values]:
    """Newton's method on b = arctan((1 + CV^2) b), from a start just above the root."""
    cv = np.divide(sd, mean)
    ratio, angle = 1 + cv**2, np.minimum(np.sqrt(3) * cv, np.pi / 2)
    for _ in range(6):
        slope = 1 - ratio / (1 + (ratio * angle) ** 2)
        angle = angle - (angle - np.arctan(ratio * angle)) / slope
    return np.pi / angle, mean * np.sin(angle) / angle


def _loglogistic_overshoot(x: Values, side: Values, shape: Values, scale: Values) -> Values:
    beyond = special.expit(-side * _loglogistic_score(x, shape, scale))
    share_of_mean = special.betainc(1 - side / shape, 1 + side / shape, beyond)
    return side * (_loglogistic_moments(shape, scale)[0] * share_of_mean - x * beyond)


def _loglogistic_logpdf(x: Values, shape: Values, scale: Values) -> Values:
    score = _loglogistic_score(x, shape, scale)
    return np.log(shape / x) + special.log_expit(score) + special.log_expit(-score)


def _normal_logpdf(x: Values, mean: Values, sd: Values) -> Values:
    return -np.square((x - mean) / sd) / 2 - np.log(sd * np.sqrt(2 * np.pi))


def _normal_overshoot(x: Values, side: Values, mean: Values, sd: Values) -> Values:
    z = side * (mean - x) / sd
    return sd * (z * special.ndtr(z) + np.exp(_normal_logpdf(z, 0, 1)))


def _on_half_line(logpdf: Callable[..., Values]) -> Callable[..., Values]:
    return lambda x, *p: np.where(np.asarray(x) > 0, logpdf(_above_zero(x), *p), -np.inf)


GAMMA = ReportedFamily(
    "gamma",
    ("shape", "rate"),
    positive=True,
    cdf=lambda x, shape, rate: special.gammainc(shape, rate * np.maximum(x, 0)),
    moments=lambda shape, rate: (shape / rate, np.sqrt(shape) / rate),
    from_moments=lambda mean, sd: (np.square(mean / sd), mean / np.square(sd)),
    at_score=_gamma_at_score,
    logpdf=_on_half_line(
        lambda x, k, rate: k * np.log(rate * x) - np.log(x) - rate * x - special.gammaln(k)
    ),
    overshoot=_gamma_overshoot,
    draw=lambda rng, size, shape, rate: rng.standard_gamma(shape, size) / rate,
    also={"scale": Reexpression("rate", lambda scale: 1 / scale, lambda rate: 1 / rate)},
    scaling=Scaling(
        "shape",
        (0.02, 1e6),
        lambda shape, scale: (shape, 1 / scale),
        lambda shape: 1 / np.sqrt(shape * special.polygamma(1, shape)),
        least_shape=0.02,
    ),
)
LOGNORMAL = ReportedFamily(
    "lognormal",
    ("meanlog", "sdlog"),
    positive=True,
    cdf=lambda x, meanlog, sdlog: special.ndtr(_log_score(x, meanlog, sdlog)),
    moments=_lognormal_moments,
    from_moments=_lognormal_from_moments,
    at_score=lambda z, meanlog, sdlog: np.exp(meanlog + sdlog * z),
    logpdf=_on_half_line(lambda x, *p: _normal_logpdf(np.log(x), *p) - np.log(x)),
    overshoot=_lognormal_overshoot,
    draw=lambda rng, size, meanlog, sdlog: rng.lognormal(meanlog, sdlog, size),
    spellings=("lnorm", "lognorm", "normallog"),
    also={"dispersion": Reexpression("sdlog", np.log, np.exp)},
    scaling=Scaling("sdlog", (1e-3, 3), lambda sdlog, scale: (np.log(scale), sdlog)),
)
WEIBULL = ReportedFamily(
    "weibull",
    ("shape", "scale"),
    positive=True,
    cdf=lambda x, shape, scale: -np.expm1(-_weibull_hazard(x, shape, scale)),
    moments=_weibull_moments,
    from_moments=_weibull_from_moments,
    at_score=lambda z, shape, scale: scale * (-special.log_ndtr(-z)) ** (1 / shape),
    logpdf=_on_half_line(
        lambda x, k, scale: np.log(k / x) + k * np.log(x / scale) - _weibull_hazard(x, k, scale)
    ),
    overshoot=_weibull_overshoot,
    draw=lambda rng, size, shape, scale: scale * rng.weibull(shape, size),
    scaling=Scaling(
        "shape",
        (0.17, 1e3),
        lambda shape, scale: (shape, scale),
        lambda shape: (1 - np.euler_gamma) / np.hypot(1 - np.euler_gamma, np.pi / np.sqrt(6)),
    ),
)
NORMAL = ReportedFamily(
    "normal",
    ("mean", "sd"),
    positive=False,
    cdf=lambda x, mean, sd: special.ndtr((x - mean) / sd),
    moments=lambda mean, sd: (mean, sd),
    from_moments=lambda mean, sd: (mean, sd),
    at_score=lambda z, mean, sd: mean + sd * z,
    logpdf=_normal_logpdf,
    overshoot=_normal_overshoot,
    draw=lambda rng, size, mean, sd: rng.normal(mean, sd, size),
    spellings=("norm", "gaussian"),
)
REPORTED = {family.name: family for family in (GAMMA, LOGNORMAL, WEIBULL, NORMAL)}

LOGLOGISTIC = ReportedFamily(
    "loglogistic",
    ("shape", "scale"),
    positive=True,
    cdf=lambda x, *parameters: special.expit(_loglogistic_score(x, *parameters)),
    moments=_loglogistic_moments,
    from_moments=_loglogistic_from_moments,
    at_score=lambda z, shape, scale: (
        scale * np.exp((special.log_ndtr(z) - special.log_ndtr(-z)) / shape)
    ),
    logpdf=_on_half_line(_loglogistic_logpdf),
    overshoot=_loglogistic_overshoot,
    draw=lambda rng, size, shape, scale: scale * np.exp(rng.logistic(size=size) / shape),
)
"""An incubation period whose tail is heavier than a lognormal's. Its shape must be above 2, so
that it has an SD. A posterior may hold it, but a registry may not."""
SAVED_FAMILIES = REPORTED | {LOGLOGISTIC.name: LOGLOGISTIC}
"""The families that a saved fit may name."""
