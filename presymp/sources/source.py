"""A source: a timing, with the facts and notes on where it came from."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.core.results import Result, plain
from presymp.core.text import Field
from presymp.core.values import frozen
from presymp.distributions.deconvolution import Bounds
from presymp.distributions.timing import Timing
from presymp.estimators.both_figures import lookback
from presymp.estimators.summary import STATISTICS, statistics_of
from presymp.registry.estimate import Estimate
from presymp.registry.selection import PeriodFacts
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings


class SourceName(NamedTuple):
    text: str
    is_default: bool = False
    """A default is never taken for the id of a row or for the name of a file."""

    @classmethod
    def default_for(cls, options: SourceSettings) -> "SourceName":
        return cls(options.default_source(bool(options.given("weights"))), is_default=True)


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
    """The bounds on the share before symptoms, which only deconvolution gives."""
    model: ModelKey | None = None
    """The fit's model, if the source is a fit."""
    used: tuple[Estimate, ...] = ()
    """The published estimates that were used. Empty for a fit."""
    origin: SourceName | SavedFit
    options: SourceSettings
    """If a later call gives other options, the source is rebuilt from these and `origin`."""
    for_table: "Source | None" = None
    """The source that a table for people would use, if that differs."""
    alone: "Source | None" = None
    """With `for_table`: this source as it was before the other's figures and notes were added."""

    def own_rows(self) -> list[dict[str, Any]]:
        values = statistics_of(self.timing.tost)[0]
        return [
            {"statistic": name, "value": plain(value)}
            for name, value in zip(STATISTICS, values, strict=True)
        ]
