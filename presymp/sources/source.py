"""A timing, with what a result says of where it came from."""

from dataclasses import dataclass, replace
from typing import Any

from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.core.results import Result, plain
from presymp.core.text import Field
from presymp.core.values import frozen
from presymp.distributions.deconvolution import Bounds
from presymp.distributions.timing import Timing
from presymp.estimators.default import lookback
from presymp.estimators.summary import STATISTICS, statistics_of
from presymp.registry.estimate import Estimate
from presymp.registry.selection import PeriodFacts
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings


@dataclass(frozen=True, kw_only=True)
class SourceFacts(Facts):
    pathogen: str | None = None
    period: PeriodFacts
    source: str
    seed: int | None = None
    estimator: str | None = None
    uncertainty: str | None
    """What the intervals come from, in words. None if there are no intervals."""
    studies: int | None = None
    """Only the best estimate has this and the next."""
    new_setting_pct: list[float | None] | None = None
    """The two ends of the prediction interval of the share before symptoms."""
    subtracted_pct: float | None = None
    """With deconvolution, this and the next are what Casey's method gives."""
    subtracted_lookback_days_for_90: float | None = None

    def with_subtraction(self, subtracted: Timing) -> "SourceFacts":
        return replace(
            self,
            subtracted_pct=100 * subtracted.tost.cdf(0.0).item(),
            subtracted_lookback_days_for_90=lookback(subtracted.tost),
        )


@frozen
class Source(Result):
    """What `timing_source` returns, and `scenario`, `control` and `daily_probabilities` take."""

    shown_as = "decisions.source"

    facts: SourceFacts
    timing: Timing
    label: Field
    """The source's name, for a page."""
    bounds: Bounds | None = None
    """With deconvolution."""
    model: ModelKey | None = None
    """The fit's model, if the source is a fit."""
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
