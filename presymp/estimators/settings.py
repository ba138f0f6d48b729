"""The options of `estimate`, and of every analysis of a registry's rows."""

from collections.abc import Sequence

from presymp import options
from presymp.registry.settings import RegistrySource
from presymp.settings import Run, frozen


@frozen
class Selecting(Run):
    """Which rows to use, and how. The two simulations and `pool` take these."""

    only: Sequence[str] = options.only()
    estimator: options.Estimator = options.estimator()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()


@frozen
class EstimateSettings(Run):
    correlation: float = options.correlation()
    estimator: options.Estimator = options.estimator()
    parameter_draws: int = options.parameter_draws()
    impute_intervals: bool = options.impute_intervals()
    registry: RegistrySource = options.registry()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()

    def check(self) -> None:
        options.check_correlation(self.correlation, self.estimator)
