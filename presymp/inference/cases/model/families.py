"""The families of the incubation period and of TOST. Each is chosen by a mean and an SD."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from presymp.distributions.families import (
    GAMMA,
    LOGLOGISTIC,
    LOGNORMAL,
    NORMAL,
    WEIBULL,
    Array,
    Family,
    Values,
)
from presymp.distributions.further_families import FAMILIES, PEARSON


class Model(NamedTuple):
    """A family, with the name that its rows have in a result."""

    name: str
    family: Family
    shape: Callable[[Values], Values] | None = None
    """For a family with three parameters: its shape, given about the skewness that is wanted."""

    def parameters(self, mean: Values, sd: Values, skewness: Values = 0.0) -> tuple[Values, ...]:
        if self.shape is None:
            return self.family.from_moments(mean, sd)
        shape = self.shape(skewness)
        standard_mean, standard_sd = self.family.moments(shape, 0.0, 1.0)
        scale = sd / standard_sd
        return shape, mean - scale * standard_mean, scale


def _skew_normal_shape(skewness: Values) -> Values:
    """A skew-normal's skewness is under 0.995, so a larger one is mapped smoothly below that."""
    root = np.cbrt(2 * 0.99 * np.tanh(skewness) / (4 - np.pi))
    delta = np.sqrt(np.pi / 2) * root / np.hypot(1, root)
    return delta / np.sqrt(1 - delta**2)


def _skew_logistic_shape(skewness: Values) -> Values:
    """Its skewness is close to log(alpha) / 1.2 while that lies between -1 and 1."""
    return np.exp(1.2 * skewness)


TOST_MODELS = {
    model.name: model
    for model in (
        Model("tost-normal", NORMAL),
        Model("tost-skewnormal", FAMILIES["skewnormal"], _skew_normal_shape),
        Model("tost-skewlogistic", FAMILIES["skewlogistic"], _skew_logistic_shape),
        Model("tost-pearson3", PEARSON, np.positive),  # its shape is its skewness
        *(Model(f"onset-{family.name}", family) for family in (GAMMA, LOGNORMAL, WEIBULL)),
    )
}
"""The models named onset- have no transmission before onset."""
INCUBATION_MODELS = tuple(
    Model(f"incubation-{family.name}", family)
    for family in (GAMMA, LOGNORMAL, WEIBULL, LOGLOGISTIC)
)


def cdfs(models: Sequence[Model], chosen: Array, days: Array, *moments: Array) -> Array:
    """The CDF at these days, with a row for each draw.

    `chosen` has each draw's place in `models`, and `moments` its mean, SD and any skewness.
    """
    found = np.zeros((len(chosen), len(days)))
    for place, model in enumerate(models):
        if (rows := np.flatnonzero(chosen == place)).size:
            first = np.searchsorted(days, 0, side="right") if model.family.positive else 0
            parameters = model.parameters(*(moment[rows, None] for moment in moments))
            found[rows, first:] = model.family.cdf(days[first:], *parameters)
    return found


def after_infection(tost_cdf: Array, incubation_cdf: Array) -> Array:
    """The masses of TOST, once transmission cannot precede the infector's own infection.

    An infector with the incubation period I transmits with the density f(x) / P(X > -I) for
    x > -I, where f is the family's density. Averaging over I gives

        f(x) E[1(I > -x) / P(X > -I)].

    `incubation_cdf` has the shape (draws, K + 1), at edges from 0 up. `tost_cdf` has the shape
    (draws, 2K + 1), at the same edges mirrored around onset. The result has one column fewer.
    """
    cells = incubation_cdf.shape[1] - 1
    periods = np.diff(incubation_cdf, append=1)  # the last is all that lies past the edges
    too_early = tost_cdf[:, cells::-1]
    too_early = np.column_stack([(too_early[:, :-1] + too_early[:, 1:]) / 2, too_early[:, -1]])
    weights = periods / np.maximum(1 - too_early, 1e-12)
    at_least_as_long = weights[:, ::-1].cumsum(axis=1)
    masses = np.diff(tost_cdf)
    # Half of the periods in a cell are long enough for a TOST in the mirrored cell.
    masses[:, :cells] *= (at_least_as_long[:, :-1] + at_least_as_long[:, 1:]) / 2
    masses[:, cells:] *= at_least_as_long[:, -1:]
    return np.maximum(masses, 0)
