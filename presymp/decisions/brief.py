"""The decisions behind a brief, all from one source."""

from dataclasses import dataclass
from typing import Any

from presymp.core.results import Quantity
from presymp.decisions.control import Control, control
from presymp.decisions.quarantine import Quarantine, quarantine
from presymp.decisions.settings import ControlSettings, QuarantineSettings
from presymp.decisions.tracing import left_by_tracing
from presymp.distributions.ranges import averaged
from presymp.estimators.sets import ParameterSets
from presymp.inference.cases.constants import FEW_PAIRS
from presymp.inference.cases.facts import Finding, LineListFacts, SampleFacts
from presymp.inference.facts import AVERAGE
from presymp.options import defaults
from presymp.registry.loading import library
from presymp.sources.saved import SavedFit
from presymp.sources.source import Source
from presymp.synthesis.pathogens import Pathogens, pathogens

FOUND = TRACED = 0.8
"""An illustration, which the page states. `control` takes any others."""
FEWER_FOUND = 0.5
SOON = 1
"""Days from onset to isolation."""


@dataclass(frozen=True)
class Brief:
    source: Source
    quarantine: Quarantine | None
    """None if a line list has too little for an incubation period."""
    control: Control | None
    """None if the timing of transmission is not known."""
    library: Pathogens

    @classmethod
    def of(cls, source: Source) -> "Brief":
        # None leaves the source as it was made, where the defaults would make it again.
        options: dict[str, Any] = dict.fromkeys(("weights", "impute_intervals", "seed"))
        controlled, watched = None, None
        if source.timing.incubation or source.timing.has_tost:
            watched = quarantine(source, QuarantineSettings(**options))
        if source.timing.tost.known:
            settings = ControlSettings(adherence=FOUND, traced=TRACED, prefers_best=True, **options)
            controlled = control(source, settings)
        sets = ParameterSets(defaults.SEED, defaults.PARAMETER_DRAWS)
        return cls(
            source=source,
            quarantine=watched,
            control=controlled,
            library=pathogens(library(), sets, source.options.jobs),
        )

    @property
    def fit(self) -> SavedFit | None:
        return self.source.origin if isinstance(self.source.origin, SavedFit) else None

    @property
    def pathogen(self) -> str:
        """Empty if nothing named one."""
        return self.fit.pathogen if self.fit else self.source.facts.pathogen or ""

    @property
    def group(self) -> str:
        """Of a fit by groups."""
        return self.source.model.group if self.source.model else ""

    @property
    def line_list(self) -> LineListFacts | None:
        """The fit's facts, if the source is a fit to a line list."""
        return self.fit.facts if self.fit and isinstance(self.fit.facts, LineListFacts) else None

    @property
    def sample(self) -> SampleFacts | None:
        """The counts and the verdict of a line list, or of its group."""
        return self.line_list.of_group(self.group) if self.line_list else None

    @property
    def pairs(self) -> int:
        """The number of a line list's cases that have a known infector."""
        return self.sample.counts.pairs if self.sample else 0

    @property
    def is_model_average(self) -> bool:
        return self.source.model is not None and self.source.model.model == AVERAGE

    @property
    def borrows_incubation(self) -> bool:
        """Whether a fit took a published incubation period, and did not fit its own."""
        if self.sample:
            return not self.sample.incubation_fitted
        return bool(self.fit and self.fit.facts.period and self.source.timing.incubation)

    @property
    def finding(self) -> Finding | None:
        """What a line list's verdict says. An earlier release's fit has only the words."""
        return self.sample.finding if self.sample else None

    @property
    def is_provisional(self) -> bool:
        return bool(self.control and self.sample and self.pairs < FEW_PAIRS)

    @property
    def saw_too_little(self) -> bool:
        """Whether the interval stops short of what so few pairs could have missed.

        An earlier release's bootstrap cannot reveal transmission earlier than any observed pair,
        and nor can the onset- models alone. But n pairs all miss a share of 1 - 0.05^(1 / n) one
        time in twenty. The timing then gives no advice.
        """
        if self.finding not in (None, Finding.ASSUMED) or not self.is_provisional:
            return False
        share = self.share
        return (share.upper or share.value or 0) < 100 * (1 - 0.05 ** (1 / max(self.pairs, 1)))

    @property
    def r_with_fewer_found(self) -> float:
        return 1 / left_by_tracing(self.source.timing.joints[0], SOON, FEWER_FOUND, TRACED).item()

    @property
    def share(self) -> Quantity:
        return averaged("", "presymptomatic_pct", 100 * self.source.timing.cdfs(0.0))
