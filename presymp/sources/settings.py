"""The options that choose and shape a source."""

from presymp.core.values import frozen
from presymp.options import defaults, shared
from presymp.options.settings import Preferred, Run, setting
from presymp.registry.settings import RegistrySource


@frozen
class SourceSettings(Run):
    model: str | None = setting(None, "One of a fit's models. Default: its best.", "NAME")
    estimator: shared.Estimator = shared.estimator()
    weights: shared.Weighting = shared.weights()
    impute_intervals: bool = shared.impute_intervals()
    registry: RegistrySource = shared.registry()
    pathogen: str | None = shared.pathogen()
    incubation: str | None = shared.incubation()

    @property
    def usual_source(self) -> str:
        """The best estimate, unless these ask for what only a mixture of rows has."""
        of_mixture = self.estimator == "subtract" or self.given("weights")
        return Preferred(defaults.SOURCE if of_mixture else defaults.BEST)
