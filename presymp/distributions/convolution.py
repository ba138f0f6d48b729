"""Sums and differences of intervals by quadrature, with no Monte Carlo noise.

P(A + B <= t) is the average over B's normal score z of P(A <= t - B(z) | z). Under a Gaussian
copula with correlation r, that probability is Phi((score of A at t - B(z) - r z) / sqrt(1 - r^2)).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy import special

from presymp.distributions.continuous import Derived, Distribution, Interval
from presymp.distributions.families import Array
from presymp.distributions.tabulated import (
    Tabulated,
    interpolate_rows,
    normal_weights,
    scores_of,
    stack,
)

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Grid:
    nodes: Array
    """Scores at which the inputs are tabulated and integrated."""
    passes: tuple[Array, ...]
    """Scores at which the result gets its knots. Each pass places those of the next."""


FINE = Grid(
    np.linspace(-7, 7, 1401), (np.linspace(-7, 7, 57), np.sinh(np.linspace(-2.55, 2.55, 361)))
)
MEDIUM = Grid(
    np.linspace(-6, 6, 301), (np.linspace(-6, 6, 25), np.sinh(np.linspace(-2.4, 2.4, 81)))
)
"""For sweeps, where about 0.01 points is enough."""
COARSE = Grid(np.linspace(-4.2, 4.2, 49), (np.sinh(np.linspace(-2.1, 2.1, 31)),))
"""For thousands of parameter sets, whose spread dwarfs its error of about 0.1 points."""


def tabulate(interval: Interval, grid: Grid = FINE) -> Tabulated:
    if isinstance(interval, Derived):
        incubation = tabulate(interval.incubation, grid)
        noise = add(incubation, -incubation, grid)
        return add(tabulate(interval.generation_time, grid), noise, grid)
    days = np.atleast_2d(interval.at_score(grid.nodes))
    mean, sd = (np.ravel(moment).astype(float) for moment in interval.moments)
    return Tabulated(days, np.broadcast_to(grid.nodes, days.shape), mean, sd)


def tabulate_each(distributions: Sequence[Distribution], grid: Grid) -> Tabulated:
    """One set for each. Neighbours of one family are tabulated as a batch."""
    runs = (list(run) for _, run in groupby(distributions, lambda each: (each.family, each.shift)))
    return stack([tabulate(run[0].batch([each.parameters for each in run]), grid) for run in runs])


def tost(
    interval: Tabulated, incubation: Tabulated, grid: Grid = FINE, correlation: float = 0.0
) -> Tabulated:
    """Time from onset of symptoms to transmission: the interval less the incubation period."""
    return add(interval, -incubation, grid, -correlation)


def presymptomatic_share(
    interval: Tabulated, incubation: Tabulated, grid: Grid, correlation: float = 0.0
) -> Array:
    """P(TOST < 0) for each set, without the work of placing the other knots."""
    return tost(interval, incubation, Grid(grid.nodes, (np.zeros(1),)), correlation).cdf(0.0)[:, 0]


def add(a: Tabulated, b: Tabulated, grid: Grid = FINE, correlation: float = 0.0) -> Tabulated:
    """The distribution of A + B, set by set."""
    sets = max(len(a), len(b))
    step = max(1, _CELLS_AT_ONCE // (len(grid.nodes) * len(grid.passes[-1])))
    blocks = [slice(start, start + step) for start in range(0, sets, step)]
    return stack(
        [
            _add(a[block] if len(a) > 1 else a, b[block] if len(b) > 1 else b, grid, correlation)
            for block in blocks
        ]
    )


def _add(a: Tabulated, b: Tabulated, grid: Grid, correlation: float) -> Tabulated:
    # Integrating over the narrower variable leaves the smoother integrand.
    first, second = np.broadcast_arrays(a.at_score(grid.nodes), b.at_score(grid.nodes))
    middle = np.searchsorted(grid.nodes, [-1.0, 1.0])
    swap = np.diff(first[:, middle]) < np.diff(second[:, middle])
    wide, narrow = np.where(swap, second, first), np.where(swap, first, second)
    weights = normal_weights(grid.nodes)

    def scores_at(days: Array) -> Array:
        needed = days[:, :, None] - narrow[:, None, :]
        z = interpolate_rows(needed, wide, grid.nodes[None])
        if correlation:
            z = (z - correlation * grid.nodes) / np.sqrt(1 - correlation**2)
        return scores_of(special.ndtr(z, out=z) @ weights)

    days = _rough_quantiles(a, b, grid.passes[0], correlation)
    for wanted in grid.passes[1:]:
        days = interpolate_rows(wanted[None], scores_at(days), days)
    # Zero is always a knot, so the pre-symptomatic share needs no interpolation.
    days = np.sort(np.pad(days, ((0, 0), (0, 1))), axis=1)
    # Var(A + B) = Var(A) + Var(B) + 2 Cov(A, B)
    variance = a.sd**2 + b.sd**2
    if correlation:
        variance = variance + 2 * _covariance(a, b, correlation)
    return Tabulated(days, scores_at(days), a.mean + b.mean, np.sqrt(np.maximum(variance, 0)))


def _rough_quantiles(a: Tabulated, b: Tabulated, scores: Array, correlation: float) -> Array:
    """Right for normal variables and in heavy tails, and otherwise close enough to place knots."""
    middle_a, middle_b = a.at_score(0.0), b.at_score(0.0)
    x, y = a.at_score(scores) - middle_a, b.at_score(scores) - middle_b
    reach = np.sqrt(x**2 + y**2 + 2 * max(correlation, 0) * x * y)
    return middle_a + middle_b + np.sign(scores) * reach


def _covariance(a: Tabulated, b: Tabulated, correlation: float) -> Array:
    """By quadrature. Given A's score z, B's is r z + sqrt(1 - r^2) x a standard normal."""
    z = np.linspace(-7, 7, 141)
    weights = normal_weights(z)
    coupled = correlation * z[:, None] + np.sqrt(1 - correlation**2) * z
    b_given_a = b.at_score(coupled[None]) @ weights
    return ((a.at_score(z) - a.mean[:, None]) * (b_given_a - b.mean[:, None])) @ weights
