"""The families that only fits use, each from its standard form. The tests hold them to SciPy's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from presymp.distributions.families import REPORTED, Family, Values
from presymp.distributions.tabulated import normal_weights

Function = Callable[..., Values]
_SCORES = np.linspace(-8, 8, 321)


class FurtherFamily(Family):
    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name, because the functions cannot be pickled."""
        return _further_family, (self.name,)


def _further_family(name: str) -> Family:
    return PEARSON if name == PEARSON.name else FAMILIES[name]


def _scaled(name: str, parameters: str, cdf: Function, power: Function, start: Function) -> Family:
    """On the half line, with shapes and last a scale. `power(k, *shapes)` is the mean of z^k."""

    def moments(*values: Values) -> tuple[Values, Values]:
        with np.errstate(all="ignore"):
            first, second = (power(k, *np.array(values[:-1])) for k in (1, 2))
            return values[-1] * first, values[-1] * np.sqrt(
                second - first**2 if second < np.inf else np.inf
            )

    def scaled(x: Values, *values: Values) -> Values:
        with np.errstate(all="ignore"):
            return np.where(np.asarray(x) > 0, cdf(np.abs(x) / values[-1], *values[:-1]), 0)

    return FurtherFamily(name, tuple(parameters.split()), True, scaled, moments, start)


def _located(
    name: str, parameters: str, cdf: Function, moments: Function, start: Function
) -> Family:
    """On the whole line, with any shapes, a location and a scale."""

    def moved(*values: Values) -> tuple[Values, Values]:
        mean, sd = moments(*values[:-2])
        return values[-2] + values[-1] * mean, values[-1] * sd

    return FurtherFamily(
        name,
        tuple(parameters.split()),
        False,
        lambda x, *values: cdf((x - values[-2]) / values[-1], *values[:-2]),
        moved,
        start,
    )


def _below(k: int, limit: Values, power: Values) -> Values:
    return power if k < limit else np.inf


def _skew_logistic_cdf(z: Values, alpha: Values) -> Values:
    """NumPy's exp and log run on vectors, which SciPy's log_expit does not."""
    return np.exp(alpha * (np.minimum(z, 0) - np.log(1 + np.exp(-np.abs(z)))))


def _skew_normal_moments(skew: Values) -> tuple[Values, Values]:
    mean = np.sqrt(2 / np.pi) * skew / np.hypot(1, skew)
    return mean, np.sqrt(1 - mean**2)


def _pearson_cdf(z: Values, skew: Values) -> Values:
    skew = np.copysign(np.maximum(np.abs(skew), 0.02), skew)
    below = special.gammainc(4 / skew**2, np.maximum(4 / skew**2 + 2 * z / skew, 0))
    return np.where(skew > 0, below, 1 - below)


PEARSON = _located(
    "pearson3", "skew location scale", _pearson_cdf, lambda _: (0, 1), lambda m, s: (0.1, m, s)
)
"""A gamma that is shifted, and perhaps mirrored. It is not among the models of Ferretti et al."""

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        *REPORTED.values(),
        _scaled(
            "gengamma",
            "shape power scale",
            lambda z, a, c: special.gammainc(a, z**c),
            lambda k, a, c: special.poch(a, k / c),
            lambda m, s: (1, m / s, m),
        ),
        _scaled(
            "gompertz",
            "shape scale",
            lambda z, c: -np.expm1(-c * np.expm1(z)),
            lambda k, c: normal_weights(_SCORES) @ np.log1p(-special.log_ndtr(_SCORES) / c) ** k,
            lambda m, s: (np.exp(-m / s), s),
        ),
        _scaled(
            "invgamma",
            "shape scale",
            lambda z, a: special.gammaincc(a, 1 / z),
            lambda k, a: _below(k, a, special.poch(a, -k)),
            lambda m, s: (5, 4 * m),
        ),
        _scaled(
            "loglogistic",
            "shape scale",
            lambda z, c: 1 / (1 + z**-c),
            lambda k, c: _below(k, c, 1 / np.sinc(k / c)),
            lambda m, s: (1.8 * m / s, m),
        ),
        _scaled(
            "frechet",
            "shape scale",
            lambda z, c: np.exp(-(z**-c)),
            lambda k, c: _below(k, c, special.gamma(1 - k / c)),
            lambda m, s: (3, 0.8 * m),
        ),
        _scaled(
            "betaprime",
            "alpha beta scale",
            lambda z, a, b: special.betainc(a, b, z / (1 + z)),
            lambda k, a, b: _below(k, b, special.poch(a, k) * special.poch(b, -k)),
            lambda m, s: (8, 12, 1.4 * m),
        ),
        _scaled(
            "levy",
            "scale",
            lambda z: special.erfc(np.sqrt(0.5 / z)),
            lambda k: np.inf,
            lambda m, s: (m,),
        ),
        _located(
            "t",
            "df location scale",
            lambda z, df: special.stdtr(df, z),
            lambda df: (_below(1, df, 0), np.sqrt(df / (df - 2)) if df > 2 else np.inf),
            lambda m, s: (5, m, s),
        ),
        _located(
            "cauchy",
            "location scale",
            lambda z: np.arctan2(1, -z) / np.pi,
            lambda: (np.nan, np.nan),
            lambda m, s: (m, s / 2),
        ),
        _located(
            "skewnormal",
            "skew location scale",
            lambda z, skew: np.clip(special.ndtr(z) - 2 * special.owens_t(z, skew), 0, 1),
            _skew_normal_moments,
            lambda m, s: (1, m - s / 2, s),
        ),
        _located(
            "skewlogistic",
            "alpha mu sigma",
            _skew_logistic_cdf,
            lambda alpha: (
                np.euler_gamma + special.digamma(alpha),
                np.sqrt(np.pi**2 / 6 + special.zeta(2, alpha)),
            ),
            lambda m, s: (1, m, s / 2),
        ),
    )
}
