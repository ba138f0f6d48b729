"""The options that choose and shape a source."""

from presymp.core.values import frozen
from presymp.options import shared
from presymp.options.estimator import Estimating
from presymp.options.settings import setting
from presymp.registry.settings import RegistrySource


@frozen
class SourceSettings(Estimating):
    model: str | None = setting(None, "One of a fit's models. Default: its best.", "NAME")
    weights: shared.Weighting = shared.weights()
    impute_intervals: bool = shared.impute_intervals()
    registry: RegistrySource = shared.registry()
    pathogen: str | None = shared.pathogen()
    incubation: str | None = shared.incubation()
