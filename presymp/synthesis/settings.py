"""The options of `pool` and of the output folder."""

from collections.abc import Sequence

from presymp import options
from presymp.settings import Run, frozen


@frozen
class PoolSettings(Run):
    parameter_draws: int = options.parameter_draws()
    impute_intervals: bool = options.impute_intervals()
    only: Sequence[str] = options.only()
    estimator: options.Estimator = options.estimator()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()


@frozen
class BuildSettings(Run):
    repeats: int = options.repeats()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()
