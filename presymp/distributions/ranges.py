"""The 95% range of draws: bootstrap refits, parameter sets or a posterior."""

from typing import Any

import numpy as np

from presymp.core.results import Quantity
from presymp.distributions.families import Array, Values

TAIL = 0.025


def range_95(draws: Array, weights: Array | None = None) -> tuple[Values, Values]:
    """The 2.5th and 97.5th percentiles along the first axis. NaN from fewer than two draws."""
    if len(draws) < 2:
        unknown = np.full(draws.shape[1:], np.nan)
        return unknown, unknown
    method: Any = "linear"
    if weights is not None:
        method = "inverted_cdf"  # the only one that takes weights
    elif np.isinf(draws).any():
        method = "nearest"  # nothing lies between a number and infinity
    lower, upper = np.quantile(draws, [TAIL, 1 - TAIL], axis=0, weights=weights, method=method)
    return lower, upper


def range_around(estimate: Values, draws: Array) -> tuple[Values, Values]:
    """The 95% range, widened to hold an estimate that averages models of which a draw has one."""
    lower, upper = range_95(draws)
    return np.minimum(lower, estimate), np.maximum(upper, estimate)


def scaled_by(values: Array, factors: Array) -> Array:
    """Their product, where each has an estimate in its first row and any draws in the rest.

    The estimate moves as the median of the draws does, so it stays in the middle of them, and
    factors of 1 leave it as it is.
    """
    product = values * factors
    if len(product) > 1:
        product[0] = values[0] * np.median(product[1:], axis=0) / np.median(values[1:], axis=0)
    return product


def symmetric(model: str, name: str, value: float, half_width: float) -> Quantity:
    """The value, with an interval that reaches as far on each side."""
    return Quantity(model, name, value, value - half_width, value + half_width)


def with_spread(model: str, name: str, values: Values, **extra: float) -> Quantity:
    """The first value, with the 95% range of any others. An infinite end is left empty."""
    values = np.ravel(values)
    return Quantity(model, name, values[0], *range_95(values[1:]), extra)


def averaged(model: str, name: str, values: Values) -> Quantity:
    """Like `with_spread`, for a first value that is an average over models."""
    values = np.ravel(values)
    return Quantity(model, name, values[0], *range_around(values[0], values[1:]))
