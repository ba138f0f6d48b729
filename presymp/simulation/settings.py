"""The options of the two simulations."""

from collections.abc import Sequence
from typing import Literal

from presymp import defaults, options
from presymp.estimators.settings import Selecting
from presymp.settings import frozen, setting


@frozen
class SettingsA(Selecting):
    uncertainty: Literal["bootstrap", "parameter"] | None = setting(
        None,
        "The paper's intervals, which measure resampling noise, or the studies'. Default: "
        "bootstrap, or parameter with deconvolution. The terminal has both.",
    )
    samples: int = setting(1_000, "Draws from each parameter set.", "N")
    resamples: int = setting(10_000, "Resamples of the draws.", "N")
    resample_size: int = setting(1_000, "Draws in a resample.", "N")
    parameter_draws: int = options.parameter_draws()
    impute_intervals: bool = options.impute_intervals()
    by: str | Sequence[str] = options.by()
    weights: options.Weighting = options.weights()


@frozen
class SettingsB(Selecting):
    method: Literal["draws", "exact"] = setting(
        "draws", "Real draws, or numerical convolution with no noise."
    )
    samples: int = setting(defaults.SAMPLES_B, "Draws of each estimate in a repeat.", "N")
    repeats: int = options.repeats()
    correlation: float = options.correlation()
    by: str | Sequence[str] = options.by()
    weights: options.Weighting = options.weights()

    def check(self) -> None:
        options.check_correlation(self.correlation, self.estimator)
