"""The decisions behind a brief, all from one source."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

from presymp.core.results import Quantity
from presymp.decisions.control import lookback_days
from presymp.decisions.outlook import Outlook
from presymp.decisions.quarantine import Quarantine, quarantine
from presymp.decisions.settings import BriefSettings, QuarantineSettings
from presymp.decisions.tracing import Programme
from presymp.distributions.ranges import averaged, with_spread
from presymp.inference.cases.constants import FEW_PAIRS, LIKELY, MATERIAL_SHARE
from presymp.inference.cases.facts import Finding, LineListFacts, SampleFacts, is_true_of
from presymp.inference.facts import AVERAGE
from presymp.sources.saved import SavedFit
from presymp.sources.source import Source

REACHED = 0.9
"""The share of a case's transmission that the advised look-back reaches."""
_NO_DAYS = 0.05


class Stance(Enum):
    """Whether enough transmission comes before symptoms to plan for."""

    MATTERS = auto()
    NOT_SETTLED = auto()
    LITTLE = auto()


_STANCES = {
    **dict.fromkeys((Finding.SHOWN, Finding.INDIRECT, Finding.LIKELY), Stance.MATTERS),
    **dict.fromkeys((Finding.SMALL, Finding.UNLIKELY, Finding.LITTLE_OR_NONE), Stance.LITTLE),
}


def whole_days(days: float | None) -> int:
    """Rounded up, but not for a trace of a day."""
    return math.ceil((days or 0) - _NO_DAYS)


@dataclass(frozen=True)
class Brief:
    source: Source
    settings: BriefSettings

    @cached_property
    def quarantine(self) -> Quarantine | None:
        """None if a line list has too little for an incubation period."""
        if not (self.source.timing.incubation or self.source.timing.has_tost):
            return None
        # None leaves the source as it was made, where the defaults would make it again.
        options: dict[str, Any] = dict.fromkeys(("weights", "impute_intervals", "seed"))
        return quarantine(self.source, QuarantineSettings(**options))

    @property
    def has_timing(self) -> bool:
        return self.source.timing.tost.known

    @property
    def advises_on_timing(self) -> bool:
        return self.has_timing and self.is_sound and not self.saw_too_little

    @property
    def is_sound(self) -> bool:
        return not self.fit or self.fit.converged

    @cached_property
    def stance(self) -> Stance:
        """A line list's verdict decides. Any other source gets the same rule, from its draws."""
        if self.saw_too_little:
            return Stance.NOT_SETTLED
        if self.finding and self.is_model_average:
            return _STANCES.get(self.finding, Stance.NOT_SETTLED)
        shares = 100 * self.source.timing.cdfs(0.0)
        chance = 100 * np.mean((shares[1:] if len(shares) > 1 else shares) > MATERIAL_SHARE)
        if chance >= LIKELY:
            return Stance.MATTERS
        return Stance.LITTLE if chance <= 100 - LIKELY else Stance.NOT_SETTLED

    @cached_property
    def lookback(self) -> Quantity:
        return with_spread("", "lookback", lookback_days(self.source.timing, REACHED))

    @cached_property
    def advised_lookback(self) -> int:
        """While the share is not settled, it is a day at least, and likely to be enough."""
        if self.stance is not Stance.NOT_SETTLED:
            return whole_days(self.lookback.value)
        each = lookback_days(self.source.timing, REACHED)
        return max(whole_days(np.quantile(each, LIKELY / 100)), 1)

    @cached_property
    def outlook(self) -> Outlook:
        """It needs the timing of transmission."""
        given = self.settings
        programme = Programme(
            isolation_delay=given.isolation_delay,
            found=given.adherence,
            traced=given.traced,
            look_back=self.advised_lookback if given.look_back is None else given.look_back,
            tracing_delay=given.tracing_delay,
        )
        return Outlook.of(self.source, programme)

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
    def _timing_rests_on_few_pairs(self) -> bool:
        return bool(self.has_timing and self.sample and self.pairs < FEW_PAIRS)

    @property
    def is_provisional(self) -> bool:
        """Whether it is a fit to so few records that some more can move its answers."""
        if not self.fit:
            return False
        if any(
            each.code == "few_pairs" and is_true_of(each, self.group) for each in self.fit.own_notes
        ):
            return True
        facts = self.fit.facts
        if self.sample:
            return self._timing_rests_on_few_pairs
        return (facts.pairs or facts.n or facts.households or FEW_PAIRS) < FEW_PAIRS

    @property
    def saw_too_little(self) -> bool:
        """Whether the interval stops short of what so few pairs could have missed.

        An earlier release's bootstrap cannot reveal transmission earlier than any observed pair,
        and nor can the onset- models alone. But n pairs all miss a share of 1 - 0.05^(1 / n) one
        time in twenty. The timing then gives no advice.
        """
        if self.finding not in (None, Finding.ASSUMED) or not self._timing_rests_on_few_pairs:
            return False
        share = self.share
        return (share.upper or share.value or 0) < 100 * (1 - 0.05 ** (1 / max(self.pairs, 1)))

    @property
    def share(self) -> Quantity:
        return averaged("", "presymptomatic_pct", 100 * self.source.timing.cdfs(0.0))
