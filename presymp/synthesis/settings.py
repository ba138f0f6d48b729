"""The options of `pool` and of the output folder."""

from presymp import options
from presymp.estimators.settings import Selecting
from presymp.settings import Run, frozen


@frozen
class PoolSettings(Selecting):
    parameter_draws: int = options.parameter_draws()
    impute_intervals: bool = options.impute_intervals()


@frozen
class BuildSettings(Run):
    repeats: int = options.repeats()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()
