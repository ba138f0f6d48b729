"""Deconvolution of a serial interval or a group of them, with the uncertainty of both inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from presymp.distributions.continuous import Distribution, Interval
from presymp.distributions.convolution import tabulate
from presymp.distributions.deconvolution import (
    NARROWEST,
    Bounds,
    confined,
    deconvolve,
    plausible_tosts,
    share_bounds,
)
from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated, mix
from presymp.distributions.timing import DECONVOLUTION, Timing
from presymp.estimators.groups import owners_of_sets
from presymp.estimators.sets import ParameterSets
from presymp.registry.estimate import Estimate
from presymp.seeds import stream

_FEWEST_COMPATIBLE = 0.01
"""With a smaller share of compatible sets, sampling error does not explain a conflict."""


@dataclass(frozen=True, eq=False)
class Uncertain:
    """An interval at its point values, and its mean and variance in each parameter set."""

    table: Tabulated
    means: Array
    variances: Array

    @classmethod
    def of(cls, point: Interval, sets: Interval | None = None) -> "Uncertain":
        mean, sd = (sets or point).moments
        return cls(tabulate(point), np.ravel(mean), np.ravel(sd) ** 2)

    @classmethod
    def of_row(cls, row: Estimate, sets: ParameterSets) -> "Uncertain":
        """Its sets come from its intervals, or else its n."""
        interval = sets.of(row) if sets.vary(row, impute=True) else row.distribution
        mean, sd = interval.moments
        return cls(sets.point(row), np.ravel(mean), np.ravel(sd) ** 2)

    def conflicts_with(self, period: "Uncertain") -> bool:
        """No TOST can give both."""
        narrower = bool(self.table.sd <= period.table.sd)
        return narrower or share_bounds("SI", self.table, period.table).crossed

    def strains(self, period: "Uncertain") -> bool:
        """In conflict, or too near it for the point values to be taken at their word."""
        close = bool(self.table.sd < np.hypot(1, NARROWEST) * period.table.sd)
        return close or self.conflicts_with(period)


@dataclass(frozen=True, eq=False)
class Deconvolved:
    tost: Tabulated
    """Unknown but for its mean if the inputs are in conflict and no parameter set resolves it."""
    bounds: Bounds
    draws: Tabulated | None = None
    """One for each compatible parameter set."""
    sets: int = 0
    kept: tuple[int, ...] = ()
    """Which sets are compatible."""

    @property
    def compatible(self) -> int:
        return len(self.kept)


def shape_chances(seed: int, count: int) -> Array:
    """The same for every estimate, because all share the doubt about the shape of TOST."""
    return stream(seed, "shapes").random(count)


def deconvolve_group(
    members: Sequence[Uncertain], weights: Array, period: Uncertain, seed: int = 0
) -> Deconvolved:
    """The mixture of the members' TOSTs. No member is ever dropped.

    A variance falls below the incubation period's by chance as well as by error, so dropping the
    rows in conflict would keep only those that came out too wide. If there is any such row, each
    member keeps its mean and takes the group's average variance.
    """
    serial = mix([member.table for member in members], weights)
    bounds = share_bounds("SI", serial, period.table)
    count = max(len(member.means) for member in members)
    strained = any(member.strains(period) for member in members)
    if strained and len(members) > 1:
        members = with_common_variance(members, weights)

    found = Deconvolved(Tabulated.unknown(serial.mean - period.table.mean), bounds)
    if count > 1:
        owners = owners_of_sets(weights, count), np.arange(count)
        means = np.array([np.broadcast_to(m.means, count) for m in members])[owners]
        variances = np.array([np.broadcast_to(m.variances, count) for m in members])[owners]
        # SI = TOST + incubation period, which are independent, so means and variances subtract.
        found = with_draws(found, means - period.means, variances - period.variances, seed)

    parts = [central_tost(member, period, found.draws) for member in members]
    if not all(part.known for part in parts):
        return found
    return replace(found, tost=confined(mix(parts, weights), bounds))


def with_common_variance(members: Sequence[Uncertain], weights: Array) -> list[Uncertain]:
    sd = np.sqrt(weights @ [member.table.sd**2 for member in members])
    variances = weights @ np.broadcast_arrays(*(member.variances for member in members))
    return [Uncertain(m.table.with_moments(m.table.mean, sd), m.means, variances) for m in members]


def with_draws(found: Deconvolved, means: Array, variances: Array, seed: int) -> Deconvolved:
    """From TOST's mean and variance in each set. A compatible set's variance is positive."""
    fine = (variances > 0) & np.isfinite(means + variances)
    found = replace(found, sets=len(fine), kept=tuple(np.flatnonzero(fine).tolist()))
    if found.compatible < max(2, _FEWEST_COMPATIBLE * found.sets):
        return found
    chances = shape_chances(seed, found.sets)[fine]
    return replace(found, draws=plausible_tosts(means[fine], np.sqrt(variances[fine]), chances))


def central_tost(member: Uncertain, period: Uncertain, draws: Tabulated | None) -> Tabulated:
    """At the point values or, if those are in or near conflict, at the compatible sets' SD."""
    serial, spread = member.table, period.table.sd
    if member.strains(period):
        if draws is None and member.conflicts_with(period):
            return Tabulated.unknown(serial.mean - period.table.mean)
        sd = np.maximum(np.median(draws.sd) if draws else 0, NARROWEST * spread)
        serial = serial.with_moments(serial.mean, np.maximum(np.hypot(sd, spread), serial.sd))
    return deconvolve(serial, period.table)


def timing_by_deconvolution(
    subtracted: Timing, found: Deconvolved, incubation_sets: Distribution | None
) -> Timing:
    """A serial interval's timing, with this TOST in place of subtraction's."""
    periods: tuple[Distribution, ...] = ()
    if found.draws and incubation_sets:
        every = incubation_sets.each()
        periods = tuple(every[number] for number in found.kept)
    return replace(
        subtracted,
        assumptions=DECONVOLUTION,
        estimator="deconvolve",
        tost=found.tost,
        tost_draws=found.draws,
        incubation_draws=periods,
    )
