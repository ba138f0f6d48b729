"""What a fitted delay implies: its statistics, and for an interval the share before symptoms."""

from dataclasses import replace

import numpy as np

from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.deconvolution import share_bounds
from presymp.distributions.ranges import range_around, with_spread
from presymp.distributions.solve import implied
from presymp.distributions.timing import DECONVOLUTION, Timing
from presymp.estimators.by_group import compatibility_notes
from presymp.estimators.deconvolved import Uncertain, deconvolve_group
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.estimators.summary import bound_quantities
from presymp.inference.delays.models import FittedFamily
from presymp.registry.estimate import Estimate
from presymp.results import Quantity


def statistics(fitted: FittedFamily, *quantiles: str) -> list[Quantity]:
    batch = fitted.batch([fitted.optimum.parameters, *fitted.refits])
    names = dict.fromkeys((*batch.family.parameters, "mean", "sd", "median", *quantiles))
    with np.errstate(all="ignore"):  # a refit to a lopsided resample may be extreme
        return [with_spread(fitted.name, name, implied(batch, name)) for name in names]


def subtracted(fitted: FittedFamily, kind: str, period: Estimate) -> tuple[list[Quantity], Timing]:
    """With the incubation period at its point values."""
    draws = None
    if fitted.refits:
        with np.errstate(all="ignore"):
            tables = (
                tabulate(fitted.batch(fitted.refits), COARSE),
                tabulate(period.distribution, COARSE),
            )
            draws = tost(*tables, COARSE)
        draws = draws[np.isfinite(draws.days).all(axis=1)]
    timing = timing_by_subtraction(
        fitted.name, kind, fitted.distribution, period.distribution, draws
    )
    return [with_spread(fitted.name, "presymptomatic_pct", 100 * timing.cdfs(0.0))], timing


def deconvolved(
    fitted: FittedFamily, kind: str, period: Estimate, seed: int
) -> tuple[list[Quantity], Timing, tuple[str, ...]]:
    """Each refit meets one parameter set of the incubation period."""
    (found, timing), name, notes = subtracted(fitted, kind, period), fitted.name, tuple[str, ...]()
    count = len(fitted.refits) * (len(fitted.refits) > 1)
    incubation = Uncertain.of_row(period, ParameterSets(seed, count))
    with np.errstate(all="ignore"):
        interval = Uncertain.of(fitted.distribution, fitted.batch(fitted.refits) if count else None)
    if kind == "SI":
        result = deconvolve_group([interval], np.ones(1), incubation, seed)
        timing = replace(
            timing, assumptions=DECONVOLUTION, tost=result.tost, tost_draws=result.draws
        )
        share, *draws = 100 * timing.cdfs(0.0)[:, 0]
        lower, upper = map(float, range_around(share, np.array(draws))) if draws else (None, None)
        found = [
            Quantity(name, "presymptomatic_pct", share, lower, upper),
            replace(found[0], quantity="subtracted_pct"),
        ]
        notes = compatibility_notes({name: result})
    found += bound_quantities(name, share_bounds(kind, interval.table, incubation.table))
    return [*found, Quantity(name, "tost_mean", timing.tost.mean.item())], timing, notes
