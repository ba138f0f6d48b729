"""The transmission that a programme of isolation and tracing is applied to.

The observed timing and the observed R both include the isolation that was in force, so applying a
programme to them would count that isolation twice. If a fit has the timing without isolation, a
programme replaces the recorded isolation:

    R under the programme = observed R x (share that it lets through) / (share let through now).

Both shares are of the transmission without isolation.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, note, warning
from presymp.core.text import Option
from presymp.decisions.tracing import Programme, left_by_tracing
from presymp.distributions.families import Array, Values
from presymp.distributions.ranges import scaled_by
from presymp.distributions.timing import Timing
from presymp.inference.cases.facts import WITHOUT_ISOLATION, LineListFacts, is_true_of
from presymp.inference.facts import AVERAGE
from presymp.sources.saved import SavedFit
from presymp.sources.source import Source

_NOT_REMOVED = warning(
    "isolation_not_removed",
    "Cases in this list were already being isolated, and this model has no timing without "
    "isolation. The figures for isolation and tracing are therefore gains on top of the present "
    "isolation, so `adherence` must count only the cases that it misses.",
)
_SAVED_TOO_LITTLE = warning(
    "earlier_fit_incomplete",
    "Cases in this list were already being isolated, so isolation and tracing are applied to the "
    "timing without isolation. An earlier release did not save what the recorded isolation "
    "prevented. Each R is therefore an R with nobody isolated, which is higher than the R that "
    "you observe. Refit to compare with that.",
)


class Isolation(Enum):
    """What is known of the isolation that was in force."""

    NOT_RECORDED = auto()
    NONE = auto()
    """The list says that nobody was isolated."""
    REMOVED = auto()
    NOT_REMOVED = auto()
    """It was recorded, but there is no timing without it."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """Each array has the estimate, and then a value for each of the timing's draws."""

    timing: Timing
    isolation: Isolation
    let_through: Array
    """The share of this timing's transmission that the source's own R stands for."""
    reproduction: Array | None
    """The source's own R. None if it has none, or if a programme cannot be applied to it."""
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, source: Source, never: float = 0.0) -> "Baseline":
        """`never` is the share of transmission from people who never have symptoms."""
        timing, fit, model = source.timing, source.origin, source.model
        whole = np.ones(1 + len(timing.tost_draws or ()))
        if timing.without_isolation:
            return cls(timing, Isolation.REMOVED, whole, timing.reproduction)
        if not (isinstance(fit, SavedFit) and isinstance(fit.facts, LineListFacts) and model):
            return cls(timing, Isolation.NOT_RECORDED, whole, timing.reproduction)
        if not _records_isolation(fit, model.group):
            recorded = fit.facts.of_group(model.group).isolation
            state = Isolation.NONE if recorded and recorded.is_full else Isolation.NOT_RECORDED
            return cls(timing, state, whole, timing.reproduction)
        free = fit.timings.get(key := ModelKey(WITHOUT_ISOLATION, model.group))
        if not (free and free.tost.known and model.model == AVERAGE):
            return cls(timing, Isolation.NOT_REMOVED, whole, None, (_NOT_REMOVED,))
        if free.let_through is None:
            whole = np.ones(1 + len(free.tost_draws or ()))
            return cls(free, Isolation.REMOVED, whole, None, (_SAVED_TOO_LITTLE,))
        let_through = never + (1 - never) * free.let_through
        counted_once = note(
            "isolation_counted_once",
            "The recorded isolation already prevents about {prevented_pct:.0f}% of transmission. "
            "Each programme here replaces it, and is compared with transmission and R as they are "
            "now, so a weaker one prevents a negative share. To compare with no isolation at all, "
            "give {option}.",
            prevented_pct=100 * (1 - let_through[0]),
            option=Option("model", fit.facts.model_name(key, fit.timings)),
        )
        return cls(free, Isolation.REMOVED, let_through, timing.reproduction, (counted_once,))

    def left_by_isolation(self, days: Values, found: Values) -> Array:
        """R under isolation on each day over the source's own R: 1 - found x P(TOST > day)."""
        return (1 - found * (1 - self.timing.cdfs(days))) / self.let_through[:, None]

    def left_by(self, programme: Programme) -> Array:
        """The same with tracing, for the timing's `rows_in_joints`, with a column a programme."""
        left = np.vstack([left_by_tracing(joint, programme) for joint in self.timing.joints])
        return left / self.let_through[self.timing.rows_in_joints, None]

    def reproduction_with(self, left: Array) -> Array:
        """R under each programme, from the result of either of those two methods."""
        assert self.reproduction is not None
        has_every_draw = len(left) == len(self.reproduction)
        rows = ... if has_every_draw else self.timing.rows_in_joints
        return scaled_by(self.reproduction[rows, None], left)


def chance_below_1(numbers: Array) -> float | None:
    """In per cent, from an estimate of R and then its draws. None if there are no draws."""
    return float(100 * np.mean(numbers[1:] < 1)) if len(numbers) > 1 else None


def _records_isolation(fit: SavedFit, group: str) -> bool:
    """A list with dates of isolation has either a second timing or the warning that it has none."""
    if ModelKey(WITHOUT_ISOLATION, group) in fit.timings:
        return True
    return any(
        each.code == "without_isolation_not_known" and is_true_of(each, group)
        for each in fit.own_notes
    )
