"""What a fitted delay implies: its statistics, and for an interval the share before symptoms."""

from dataclasses import replace

import numpy as np

from presymp.core.notes import Note
from presymp.core.results import Quantity
from presymp.distributions.ranges import averaged, with_spread
from presymp.distributions.solve import implied
from presymp.distributions.timing import Basis, Timing, of_incubation
from presymp.estimators.fitted import bounds_of, deconvolved, inputs_of, subtracted
from presymp.estimators.summary import bound_quantities
from presymp.inference.delays.data import Delays
from presymp.inference.delays.models import FittedFamily
from presymp.inference.delays.settings import IntervalSettings
from presymp.registry.estimate import Estimate


def statistics(fitted: FittedFamily, *quantiles: str) -> list[Quantity]:
    batch = fitted.distribution.batch([fitted.optimum.parameters, *fitted.refits])
    names = dict.fromkeys((*batch.family.parameters, "mean", "sd", "median", *quantiles))
    with np.errstate(all="ignore"):  # a refit to a lopsided resample may be extreme
        return [with_spread(fitted.name, name, implied(batch, name)) for name in names]


def shares(
    fitted: FittedFamily, kind: str, period: Estimate, settings: IntervalSettings
) -> tuple[list[Quantity], Timing, tuple[Note, ...]]:
    """The share before symptoms and what goes with it, its timing, and any notes."""
    name = fitted.name
    inputs = inputs_of(kind, fitted.distribution, fitted.refits, period, settings.seed)
    timing = subtracted(name, inputs, period.simple, Basis(period.n))
    quantities = [with_spread(name, "presymptomatic_pct", 100 * timing.cdfs(0.0))]
    notes: tuple[Note, ...] = ()
    if settings.chosen_estimator != "deconvolve":
        return quantities, timing, notes
    if kind == "SI":
        timing, notes = deconvolved(timing)
        quantities = [
            averaged(name, "presymptomatic_pct", 100 * timing.cdfs(0.0)),
            replace(quantities[0], quantity="subtracted_pct"),
        ]
    quantities += bound_quantities(name, bounds_of(inputs, period.simple))
    return [*quantities, Quantity(name, "tost_mean", timing.tost.mean.item())], timing, notes


def incubation_timing(fitted: FittedFamily, delays: Delays) -> Timing:
    draws = fitted.distribution.batch(fitted.refits).each() if len(fitted.refits) > 1 else ()
    basis = Basis(int(delays.counts.sum()), float(delays.at_least.max()))
    return of_incubation(fitted.name, fitted.distribution, draws, basis)
