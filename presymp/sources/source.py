"""A timing, with what a result says of where it came from."""

from typing import Any

from presymp.core.results import Result, plain
from presymp.core.values import frozen
from presymp.distributions.deconvolution import Bounds
from presymp.distributions.timing import Timing
from presymp.estimators.default import lookback
from presymp.estimators.summary import STATISTICS, statistics_of
from presymp.registry.estimate import Estimate
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings


@frozen
class Source(Result):
    """What `timing_source` returns, and `scenario`, `control` and `daily_probabilities` take."""

    shown_as = "decisions.source"

    timing: Timing
    bounds: Bounds | None = None
    """With deconvolution."""
    model: str = ""
    """Of a fit."""
    used: tuple[Estimate, ...] = ()
    """The published intervals, if it is not a fit."""
    origin: str | SavedFit
    options: SourceSettings
    """It is made again from these two, if a later call gives other options."""

    def rows(self) -> list[dict[str, Any]]:
        values = statistics_of(self.timing.tost)[0]
        return [
            {"statistic": name, "value": plain(value)}
            for name, value in zip(STATISTICS, values, strict=True)
        ]


def by_subtraction(subtracted: Timing) -> dict[str, float]:
    """What Casey's method gives, for the settings of a source that was deconvolved."""
    return {
        "subtracted_pct": 100 * subtracted.tost.cdf(0.0).item(),
        "subtracted_lookback_days_for_90": lookback(subtracted.tost),
    }
