"""The timing of an interval that was fitted to raw data, by either estimator."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from presymp.core.notes import Note
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.deconvolution import Bounds, share_bounds
from presymp.distributions.families import Array
from presymp.distributions.timing import Basis, EstimatorInputs, Timing
from presymp.estimators.by_group import compatibility_notes
from presymp.estimators.deconvolved import Deconvolved, deconvolve_group, timing_by_deconvolution
from presymp.estimators.inputs import Inputs, Uncertain
from presymp.estimators.parameters import draw_sets, why_no_sets
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.registry.estimate import Estimate


def inputs_of(
    kind: str, interval: Distribution, refits: Sequence[Array], period: Estimate, seed: int
) -> EstimatorInputs:
    """`refits` has each one's parameters. One alone shows no uncertainty."""
    if len(refits) < 2:
        return EstimatorInputs(kind, interval, None, None, seed)
    sets = None if why_no_sets(period, impute=True) else draw_sets(period, seed, len(refits))
    return EstimatorInputs(kind, interval, interval.batch(refits), sets, seed)


def subtracted(name: str, inputs: EstimatorInputs, incubation: Simple, basis: Basis) -> Timing:
    """Each refit meets the incubation period at its point values."""
    timing = timing_by_subtraction(name, inputs.kind, inputs.interval, incubation)
    timing = replace(timing, inputs=inputs, basis=basis)
    if not inputs.refits:
        return timing
    with np.errstate(all="ignore"):  # a refit to a lopsided resample may be extreme
        intervals = tabulate(inputs.refits, COARSE)
        draws = tost(intervals, tabulate(incubation, COARSE), COARSE)
    finite = np.isfinite(draws.days).all(axis=1)
    own = intervals[finite] if inputs.kind == "GT" else None
    return replace(timing, tost_draws=draws[finite], generation_draws=own)


def deconvolved(timing: Timing) -> tuple[Timing, tuple[Note, ...]]:
    """Of a serial interval, with notes."""
    assert timing.inputs and timing.incubation
    found = _deconvolved(timing.inputs, timing.incubation)
    notes = compatibility_notes({timing.name: found})
    sets = timing.inputs.incubation_sets
    periods = sets.each() if sets else ()
    return timing_by_deconvolution(timing, found, periods).warned(notes), notes


def _deconvolved(inputs: EstimatorInputs, incubation: Simple) -> Deconvolved:
    """Each refit meets one set of the incubation period."""
    period = Uncertain.of(incubation, inputs.incubation_sets)
    with np.errstate(all="ignore"):
        interval = Uncertain.of(inputs.interval, inputs.refits)
    return deconvolve_group([Inputs(interval, period)], np.ones(1), inputs.seed)


def bounds_of(inputs: EstimatorInputs, incubation: Simple) -> Bounds:
    if inputs.kind == "SI":
        return _deconvolved(inputs, incubation).bounds
    return share_bounds(inputs.kind, tabulate(inputs.interval), tabulate(incubation))
