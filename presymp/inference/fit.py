"""What the three fits return, and how their intervals are summarised."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from presymp.distributions.continuous import Distribution
from presymp.distributions.timing import Timing
from presymp.registry.append import FittedInterval
from presymp.results import Quantities, Quantity
from presymp.simulation.ranges import range_95

FEWEST_ROWS = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Quantities):
    converged: bool
    timings: Mapping[str, Timing]
    """By model, best first."""
    fitted_interval: FittedInterval | None = None
    """The best fit that a registry can hold."""


def with_percentiles(
    model: str, values: Mapping[str, float], replicates: Sequence[Mapping[str, float]]
) -> Iterator[Quantity]:
    for name, value in values.items():
        again = np.array([replicate[name] for replicate in replicates])
        yield Quantity(model, name, value, *range_95(again))


def ranking(model: str, loglik: float, aic: float, best: float, converged: bool) -> list[Quantity]:
    scores = {"loglik": loglik, "aic": aic, "delta_aic": aic - best, "converged": float(converged)}
    return [Quantity(model, name, value) for name, value in scores.items()]


def for_registry(
    interval: str,
    distribution: Distribution,
    mean: Quantity,
    sd: Quantity,
    pathogen: str,
    size: tuple[int, str],
    source: str,
) -> FittedInterval | None:
    """None if the fit has no intervals."""
    if mean.lower is None or mean.upper is None or sd.lower is None or sd.upper is None:
        return None
    bounds = {"mean": (mean.lower, mean.upper), "sd": (sd.lower, sd.upper)}
    return FittedInterval(interval, distribution, bounds, pathogen, *size, source)
