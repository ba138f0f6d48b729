"""Maximum likelihood, and quick refits for the bootstrap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from presymp.distributions.families import SIGNED_PARAMETERS, Array, Values

LogLikelihood = Callable[[Array], Array]
"""Of several sets of parameters at once, shaped (parameters, sets, 1)."""

_EDGE = 12.0
"""How far a search may go from its start: in logs, or else in tens of days."""
_HOPELESS = 1e100
_PROBE = 1e-5
_FLAT = 0.02


@dataclass(frozen=True, eq=False)
class Optimum:
    parameters: Array
    loglik: float
    converged: bool
    at_limit: bool
    """The likelihood rises towards a limiting form of the family, as when t becomes normal."""


class Search:
    """Maximises one likelihood. Positive parameters are searched on a log scale."""

    def __init__(self, loglik: LogLikelihood, names: Sequence[str], start: Sequence[float]) -> None:
        self._loglik = loglik
        self._signed = np.array([name in SIGNED_PARAMETERS for name in names])
        self._start = np.array(start, float)

    def _parameters(self, x: Array) -> Array:
        x = np.minimum(np.maximum(x, -_EDGE), _EDGE)
        return np.where(self._signed, self._start + 10 * x, self._start * np.exp(x))

    def _costs(self, points: Array, loglik: LogLikelihood) -> Array:
        with np.errstate(all="ignore"):
            values = loglik(self._parameters(points).T[:, :, None])
        return np.where(np.isfinite(values), -values, _HOPELESS)

    @cached_property
    def _best(self) -> tuple[Array, float, bool]:
        """Nelder-Mead, restarted until a restart gains nothing."""
        from scipy import optimize  # slow to import, and households need only `hessian`

        x, cost, settled = np.zeros(len(self._start)), np.inf, False
        steps = np.vstack([np.zeros(len(x)), np.diag(np.where(self._signed, 0.05, 0.3))])
        for _ in range(6):
            options = {"initial_simplex": x + steps, "xatol": 1e-5, "fatol": 1e-7, "maxfev": 600}
            found = optimize.minimize(
                lambda at: self._costs(at[None], self._loglik)[0],
                x,
                method="Nelder-Mead",
                options=options,
            )
            x, settled, cost = np.clip(found.x, -_EDGE, _EDGE), cost - found.fun < 1e-4, found.fun
            if settled:
                break
        return x, cost, settled

    def maximise(self) -> Optimum:
        return self._optimum(*self._best)

    def _optimum(self, x: Array, cost: float, settled: bool) -> Optimum:
        possible, at_limit = cost < _HOPELESS, abs(x).max() > 0.75 * _EDGE
        return Optimum(
            self._parameters(x), -cost if possible else -np.inf, settled and possible, at_limit
        )

    @cached_property
    def _rounding(self) -> Array:
        return whitening(hessian(lambda points: self._costs(points, self._loglik), self._best[0]))

    def refit(self, loglik: LogLikelihood) -> Optimum:
        """Maximise a likelihood much like this one, such as that of a resample.

        In coordinates where the peak is round, BFGS takes only a few steps. It stops within about
        2% of a standard error. SciPy's cannot take a point and its neighbours in one call.
        """
        x, inverse = self._best[0], np.eye(len(self._start))
        probes = _PROBE * np.vstack([0 * x, self._rounding.T])

        def survey(at: Array) -> tuple[float, Array]:
            costs = self._costs(at + probes, loglik)
            return costs[0], np.clip((costs[1:] - costs[0]) / _PROBE, -1e6, 1e6)

        (cost, slope), reach = survey(x), 3.0
        for _ in range(100):
            if abs(slope).max() < _FLAT or reach < 1e-4:
                break
            step = -inverse @ slope
            length = min(float(np.sqrt(step @ step)), reach)
            step *= length / np.sqrt(step @ step)
            new_cost, new_slope = survey(x + self._rounding @ step)
            if not new_cost < cost:
                reach = length / 3
                continue
            if (curvature := step @ (change := new_slope - slope)) > 1e-12:
                turn = np.eye(len(x)) - np.outer(step, change) / curvature
                inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
            else:
                inverse = 3 * inverse
            x, cost, slope, reach = (
                x + self._rounding @ step,
                new_cost,
                new_slope,
                max(reach, 2 * length),
            )
        return self._optimum(x, cost, True)


class GradientSearch(Search):
    """For a smooth likelihood with more parameters than Nelder-Mead is quick with."""

    @cached_property
    def _best(self) -> tuple[Array, float, bool]:
        """L-BFGS-B, restarted until a restart gains nothing."""
        from scipy import optimize

        size = len(self._start)
        probes = _PROBE * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        # Its first step has a length of 1, which in these units stays near the start.
        units = np.where(self._signed, 0.03, 0.3)

        def survey(at: Array) -> tuple[float, Array]:
            costs = np.minimum(self._costs(at * units + probes, self._loglik), 1e12)
            return costs[0], units * (costs[1 : size + 1] - costs[size + 1 :]) / (2 * _PROBE)

        x, cost, settled = np.zeros(size), np.inf, False
        bounds = np.column_stack([-_EDGE / units, _EDGE / units])
        for _ in range(6):
            options = {"maxiter": 200, "ftol": 1e-9, "gtol": 1e-3}
            found = optimize.minimize(
                survey, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options
            )
            x, settled, cost = found.x, cost - found.fun < 0.01, found.fun
            if settled:
                break
        return x * units, float(self._costs((x * units)[None], self._loglik)[0]), settled


def resamples(counts: Array, rng: np.random.Generator, times: int) -> Iterator[Array]:
    """How often each distinct observation comes up in each bootstrap resample."""
    total = counts.sum()
    return (rng.multinomial(round(total), counts / total).astype(float) for _ in range(times))


def hessian(costs: Callable[[Array], Values], at: Array, step: float = 1e-3) -> Array:
    """`costs` takes one point a row."""
    moves, found = step * np.eye(len(at)), np.empty((len(at), len(at)))
    for i, j in zip(*np.triu_indices(len(at)), strict=True):
        a, b = moves[i], moves[j]
        corners = costs(at + np.array([a + b, -a - b, a - b, b - a]))
        found[i, j] = found[j, i] = (corners[0] + corners[1] - corners[2] - corners[3]) / (
            4 * step**2
        )
    return found


def whitening(curvature: Array) -> Array:
    """Maps a unit step to about one standard error, and to at most 1 along a flat ridge."""
    values, axes = np.linalg.eigh(curvature)
    return axes / np.sqrt(np.maximum(values, 1))
