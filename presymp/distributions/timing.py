"""What every method ends in, and every decision starts from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from presymp.core.notes import Note, note
from presymp.distributions import joint
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.convolution import COARSE, tabulate, tabulate_each
from presymp.distributions.families import Array, Indices, Values
from presymp.distributions.joint import Joint
from presymp.distributions.tabulated import Tabulated

_MOST_JOINT_DRAWS = 500

TOO_WIDE = "Subtracting independent draws makes TOST too wide, which matters for its tails."
SUBTRACTION = f"The interval and the incubation period are taken as independent. {TOO_WIDE}"
GENERATION_TIME = (
    "A generation time is subtracted, which assumes that infectiousness does not depend on when "
    "symptoms start."
)
GENERATION_TIME_NOTE = note("generation_time_subtracted", GENERATION_TIME)
NO_ISOLATION = (
    "This is the timing with no one isolated. Isolation is taken to have stopped all "
    "transmission, and its day to say nothing else of an infector."
)
DECONVOLUTION = (
    "Deconvolution takes TOST as independent of the infectee's incubation period, and averages "
    "over its possible shapes."
)


class Tie(StrEnum):
    """How TOST is tied to the infector's incubation period."""

    INFECTION = "infection"
    """Infectiousness follows infection: the generation time is independent of incubation."""
    ONSET = "onset"
    """It follows onset: TOST is as independent of incubation as it can be. See `joint`."""
    MODEL = "model"
    """It follows both, as a model of pairs or households says."""


@dataclass(frozen=True, eq=False)
class EstimatorInputs:
    """What an estimator turned into a fit's timing, kept so that the other one can be applied."""

    kind: str
    """SI or GT."""
    interval: Distribution
    refits: Distribution | None
    """A batch."""
    incubation_sets: Distribution | None
    """A batch, with one for each refit."""
    seed: int


@dataclass(frozen=True, eq=False)
class Basis:
    """What an incubation period rests on, which says how far its tail can be trusted."""

    cases: int | None = None
    longest: float | None = None
    """In days, from the end of a case's exposure to its onset. Only a fit knows it."""
    sets: tuple[Simple, ...] = ()
    """Published periods' parameter sets, in a batch for each period, whether or not a TOST goes
    with each set."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Timing:
    name: str
    assumptions: str
    estimator: str
    """`subtract`, `deconvolve`, or `likelihood` for a model that was fitted to raw data."""
    incubation: Simple | None
    """None if an earlier release's cannot be found again, or if a line list has too little."""
    incubation_draws: tuple[Distribution, ...] = ()
    """One for each of `tost_draws`. Empty if the period was taken as known."""
    basis: Basis = Basis()
    tost: Tabulated
    """In a conflict only its mean is known, and for an incubation period alone not even that."""
    tost_draws: Tabulated | None = None
    """One set for each parameter set, bootstrap refit or posterior draw."""
    tie: Tie
    serial_interval: Tabulated | None = None
    own_generation_time: Tabulated | None = None
    """For every tie but `ONSET`."""
    generation_draws: Tabulated | None = None
    """For `INFECTION`, one for each of `tost_draws`. Earlier releases saved none."""
    copula: Array | None = None
    """For `MODEL`: see `joint.copula_of`. Earlier releases saved none."""
    without_isolation: bool = False
    """Otherwise it is as observed, with whatever isolation was in force."""
    reproduction: Array | None = None
    """The R that goes with this timing: its estimate, and then one for each of `tost_draws`."""
    let_through: Array | None = None
    """Likewise, for a timing without isolation: the share of its transmission that the recorded
    isolation did not prevent. Earlier releases saved neither."""
    inputs: EstimatorInputs | None = None
    warnings: tuple[Note, ...] = ()

    @property
    def has_tost(self) -> bool:
        return not np.isnan(self.tost.mean).all()

    @cached_property
    def generation_time(self) -> Tabulated | None:
        if self.own_generation_time is not None:
            return self.own_generation_time
        if self.incubation is None or not self.has_tost:
            return None
        incubation = tabulate(self.incubation)
        if self.tost.known:
            return joint.generation_time(incubation, self.tost)
        # A conflict leaves TOST no spread, so G = I + X is distributed as the serial interval is.
        moved = incubation.with_moments(incubation.mean + self.tost.mean, incubation.sd)
        return joint.from_infection(self.serial_interval or moved)

    @cached_property
    def every_incubation_draw(self) -> tuple[Simple, ...]:
        """All of them: deconvolution keeps only the narrower ones for TOST. A batch is one item."""
        if self.basis.sets:
            return self.basis.sets
        if self.inputs and self.inputs.incubation_sets:
            return (self.inputs.incubation_sets,)
        return self.incubation_draws if len(set(self.incubation_draws)) > 1 else ()

    @property
    def lacks_own_joint(self) -> bool:
        """Whether an earlier release saved too little of it to go with the draws."""
        if self.tie is Tie.INFECTION:
            return bool(self.tost_draws) and not self.generation_draws
        return self.tie is Tie.MODEL and self.copula is None

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        """The estimate's, and then one that holds the draws, if there are any. TOST is known."""
        assert self.incubation
        period = tabulate(self.incubation)
        estimate = self._joint(period, self.tost, self.own_generation_time, joint.FINE_CELLS)
        if not self.tost_draws or self.lacks_own_joint:
            return (estimate,)
        return estimate, self.joint_of(self.rows_in_joints[1:] - 1)

    @cached_property
    def rows_in_joints(self) -> Indices:
        """The rows of `cdfs` that `joints` holds: the estimate's, and evenly spaced draws."""
        if not self.tost_draws or self.lacks_own_joint:
            return np.zeros(1, int)
        count = len(self.tost_draws)
        return np.append(0, np.arange(1, count + 1, math.ceil(count / _MOST_JOINT_DRAWS)))

    def joint_of(self, draws: Indices) -> Joint:
        """The joint distribution in each of these draws, on a coarse grid."""
        assert self.tost_draws
        generation = self.generation_draws[draws] if self.generation_draws else None
        tost = self.tost_draws[draws]
        return self._joint(self.periods_of(draws), tost, generation, joint.COARSE_CELLS)

    def generation_times_of(self, draws: Indices) -> Tabulated:
        """The generation time in each of these draws."""
        assert self.generation_time
        # Close together where the estimate has its mass, and reaching far beyond it.
        days = self.generation_time.quantile(0.99).item() / 5 * np.sinh(np.linspace(0, 4.6, 200))
        blocks = np.array_split(draws, math.ceil(len(draws) / _MOST_JOINT_DRAWS))
        cdfs = np.vstack([self.joint_of(block).generation_cdf(days) for block in blocks])
        return Tabulated.from_cdf(np.append(-1e-6, days), np.pad(cdfs, ((0, 0), (1, 0))))

    def periods_of(self, draws: Indices) -> Tabulated:
        """The incubation period that goes with each of these draws, or one for them all."""
        assert self.incubation
        if not self.incubation_draws:
            return tabulate(self.incubation)
        return tabulate_each([self.incubation_draws[draw] for draw in draws], COARSE)

    def _joint(
        self, period: Tabulated, tost: Tabulated, generation: Tabulated | None, cells: Array
    ) -> Joint:
        if self.tie is Tie.INFECTION and generation:
            return joint.Independent(period, tost, generation, cells)
        if self.copula is not None:
            return joint.Coupled.by_copula(period, tost, self.copula)
        return joint.Coupled.loosely(period, tost, cells)

    def cdfs(self, days: Values) -> Array:
        """The TOST's CDF in the first row, and each draw's in the rest."""
        return np.vstack([table.cdf(days) for table in (self.tost, self.tost_draws) if table])

    def quantiles(self, probability: float) -> Array:
        return np.vstack([t.quantile(probability) for t in (self.tost, self.tost_draws) if t])

    def warned(self, notes: Iterable[Note]) -> "Timing":
        """The same timing, also carrying those of these notes that warn that it may be wrong."""
        new = [each for each in notes if each.doubts_the_answer]
        return replace(self, warnings=tuple(dict.fromkeys([*self.warnings, *new])))


def of_incubation(
    name: str, incubation: Simple | None, draws: Iterable[Distribution], basis: Basis
) -> Timing:
    """An incubation period alone, which says nothing of transmission."""
    return Timing(
        name=name,
        assumptions="Only the incubation period was fitted.",
        estimator="likelihood",
        incubation=incubation,
        incubation_draws=tuple(draws),
        basis=basis,
        tost=Tabulated.unknown(np.array([np.nan])),
        tie=Tie.ONSET,
    )
