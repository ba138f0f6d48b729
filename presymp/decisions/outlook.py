"""Whether a programme of isolation and tracing brings R below 1, and what would help most."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

import numpy as np

from presymp.core.codes import Code
from presymp.core.results import Quantity
from presymp.decisions.baseline import Baseline, Isolation, chance_below_1
from presymp.decisions.tracing import Programme, largest_r
from presymp.distributions.families import Array
from presymp.distributions.ranges import averaged
from presymp.sources.source import Source

LIKELY, UNLIKELY = 90, 20
"""The chances of an R below 1, in per cent, at which the answer changes. A wrong "likely" costs
more than a wrong "unlikely", so it takes more certainty. The benchmark `programme` covers both."""
OF_MISSING_CASES: tuple[Code, ...] = (
    "outbreak_not_over",
    "reports_may_be_late",
    "curve_stops_dead",
    "cases_fall_suddenly",
    "reporting_delay_not_used",
    "recent_onsets_missing",
)


class Prospect(StrEnum):
    LIKELY = "likely"
    UNCERTAIN = "uncertain"
    UNLIKELY = "unlikely"


class Order(Enum):
    """What to do about the outlook."""

    KEEP_PRESENT = auto()
    KEEP_ISOLATING = auto()
    """The recorded isolation hides what a programme would add."""
    FIND_OUT_R = auto()
    ADD_TO_PRESENT = auto()
    """The proposed programme would prevent less than the recorded isolation does."""
    RUN = auto()
    RUN_AND_PREPARE = auto()
    RUN_AND_ADD = auto()


_ORDERS = {
    Prospect.LIKELY: Order.RUN,
    Prospect.UNCERTAIN: Order.RUN_AND_PREPARE,
    Prospect.UNLIKELY: Order.RUN_AND_ADD,
}


class Change(Enum):
    FIND_MORE = auto()
    ISOLATE_SOONER = auto()
    TRACE_MORE = auto()
    LOOK_FURTHER_BACK = auto()
    TRACE_SOONER = auto()


@dataclass(frozen=True)
class Outcome:
    """An R, and the chance in per cent that it is below 1."""

    number: Quantity
    chance: float | None

    @classmethod
    def of(cls, numbers: Array) -> "Outcome":
        return cls(averaged("", "reproduction_number", numbers), chance_below_1(numbers))

    @property
    def prospect(self) -> Prospect:
        if self.chance is None or UNLIKELY < self.chance < LIKELY:
            return Prospect.UNCERTAIN
        return Prospect.LIKELY if self.chance >= LIKELY else Prospect.UNLIKELY


@dataclass(frozen=True)
class Plan:
    programme: Programme
    largest_r: Quantity
    outcome: Outcome | None
    """None if the source has no R."""


@dataclass(frozen=True)
class Outlook:
    isolation: Isolation
    present: Outcome | None
    without_isolation: Outcome | None
    proposed: Plan | None
    """None if a programme would count the recorded isolation twice."""
    best_change: tuple[Change, Plan] | None
    may_lack_cases: bool
    """Whether the fit warns that recent cases may be missing, which would make R too low."""

    @classmethod
    def of(cls, source: Source, programme: Programme) -> "Outlook":
        baseline, own = Baseline.of(source), source.timing
        present = own.reproduction
        if present is not None and own.let_through is not None:
            present = present * own.let_through
        free = baseline.timing.reproduction if baseline.timing.without_isolation else None
        proposed, best_change = None, None
        if baseline.isolation is not Isolation.NOT_REMOVED:
            proposed, best_change = _plans(baseline, programme)
        return cls(
            isolation=baseline.isolation,
            present=None if present is None else Outcome.of(present),
            without_isolation=None if free is None else Outcome.of(free),
            proposed=proposed,
            best_change=best_change,
            may_lack_cases=any(each.code in OF_MISSING_CASES for each in own.warnings),
        )

    @property
    def is_under_control(self) -> bool:
        """Whether the present measures are likely to be enough."""
        is_low = self.present is not None and self.present.prospect is Prospect.LIKELY
        return is_low and not self.may_lack_cases

    @property
    def chances_hold(self) -> bool:
        """Missing cases make R too low, which can only confirm an "unlikely"."""
        return not self.may_lack_cases or self.prospect is Prospect.UNLIKELY

    @property
    def order(self) -> Order:
        if self.is_under_control:
            return Order.KEEP_PRESENT
        if not self.proposed:
            return Order.KEEP_ISOLATING
        if not (self.present and self.proposed.outcome):
            return Order.FIND_OUT_R
        now, then = self.present.number.value or 0, self.proposed.outcome.number.value or 0
        if self.isolation is Isolation.REMOVED and then > now:
            return Order.ADD_TO_PRESENT
        return _ORDERS[self.prospect]

    @property
    def prospect(self) -> Prospect:
        if self.is_under_control:
            return Prospect.LIKELY
        if not (self.proposed and self.proposed.outcome):
            return Prospect.UNCERTAIN
        found = self.proposed.outcome.prospect
        return Prospect.UNCERTAIN if found is Prospect.LIKELY and self.may_lack_cases else found


def _changed(programme: Programme) -> dict[Change, Programme]:
    """Each change halves one shortfall, so that they can be compared. The look-back is doubled."""
    return {
        Change.FIND_MORE: programme._replace(found=(1 + programme.found) / 2),
        Change.ISOLATE_SOONER: programme._replace(isolation_delay=programme.isolation_delay / 2),
        Change.TRACE_MORE: programme._replace(traced=(1 + programme.traced) / 2),
        Change.LOOK_FURTHER_BACK: programme._replace(
            look_back=np.maximum(2 * programme.look_back, 1)
        ),
        Change.TRACE_SOONER: programme._replace(tracing_delay=programme.tracing_delay / 2),
    }


def _plans(baseline: Baseline, proposed: Programme) -> tuple[Plan, tuple[Change, Plan] | None]:
    """The proposed programme, and the change that lowers R most, if any lowers it by 1%."""
    changes = _changed(proposed)
    programmes = [proposed, *changes.values()]
    left = baseline.left_by(Programme(*np.array(programmes, float).T))
    numbers = None if baseline.reproduction is None else baseline.reproduction_with(left)
    plans = [
        Plan(
            programme,
            averaged("", "max_r", largest_r(left[:, place])),
            None if numbers is None else Outcome.of(numbers[:, place]),
        )
        for place, programme in enumerate(programmes)
    ]
    usual = np.median(left, axis=0)
    best = int(usual[1:].argmin())
    if usual[1 + best] >= 0.99 * usual[0]:
        return plans[0], None
    return plans[0], (list(changes)[best], plans[1 + best])
