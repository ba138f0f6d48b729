"""Meta-analysis for deconvolution: pool the serial intervals, and deconvolve once.

A study in conflict with the incubation period has no share to pool, and leaving it out would keep
only the studies that came out wide. Its mean and variance are as good as any other's. So the means
get random effects, the variances are averaged, and the errors that all studies share (the
incubation period, and the shape of TOST) enter once.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from presymp.distributions.deconvolution import confined, share_bounds
from presymp.distributions.families import Z95, Array, Indices
from presymp.distributions.ranges import averaged
from presymp.distributions.tabulated import Tabulated, mix
from presymp.estimators.by_group import compatibility_notes
from presymp.estimators.deconvolved import Deconvolved, Uncertain, central_tost, with_draws
from presymp.estimators.groups import Group, make_groups
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import bound_quantities
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.results import Quantity
from presymp.seeds import stream
from presymp.synthesis.random_effects import random_effects

_SMALLEST_ERROR = 1e-3


class _Moments(NamedTuple):
    """Of each study's serial interval, with their standard errors."""

    means: Array
    mean_errors: Array
    variances: Array
    variance_errors: Array

    def among(self, studies: Indices) -> "_Moments":
        return _Moments(*(values[studies] for values in self))


def pool_serial_intervals(
    rows: Sequence[Estimate], incubation: Estimate, sets: ParameterSets, jobs: int | None
) -> tuple[list[Quantity], tuple[str, ...]]:
    """All the studies, and then each left out in turn."""
    inputs = {row: Uncertain.of_row(row, sets) for row in rows}
    studies = make_groups(rows, "study")
    moments = _moments_by_study(studies, inputs)
    shapes = [each.table.with_moments(0.0, 1.0) for each in inputs.values()]
    shape = mix(shapes, make_groups(rows, weights="study")[-1].weights)
    period = Uncertain.of_row(incubation, sets)

    def analyse(model: str, kept: Indices) -> tuple[list[Quantity], Deconvolved]:
        estimates = sum(len(studies[at].members) for at in kept)
        return _analyse(model, moments.among(kept), estimates, shape, period, sets)

    def without(at: int) -> list[Quantity]:
        return analyse(f"SI without {studies[at].name}", np.delete(every, at))[0]

    every = np.arange(len(studies))
    quantities, average = analyse("SI", every)
    if len(studies) > 1:
        for rest in ordered_map(without, range(len(studies)), jobs):
            quantities += rest
    return quantities, compatibility_notes({"SI": average})


def _moments_by_study(studies: Sequence[Group], inputs: Mapping[Estimate, Uncertain]) -> _Moments:
    def of(row: Estimate) -> tuple[float, ...]:
        each = inputs[row]
        mean, variance = each.table.mean.item(), each.table.sd.item() ** 2
        return mean, each.means.std(), variance, each.variances.std()

    # A study's estimates share data, so their errors are averaged and do not cancel.
    by_study = [np.mean([of(row) for row in study.members], axis=0) for study in studies]
    means, mean_errors, variances, variance_errors = np.array(by_study).T
    # In skewed data a low mean comes with a low SD, so a study's own SD would bias the weights.
    mean_errors = mean_errors * np.sqrt(variances.mean() / variances)
    return _Moments(means, mean_errors, variances, variance_errors)


def _analyse(
    model: str,
    moments: _Moments,
    estimates: int,
    shape: Tabulated,
    period: Uncertain,
    sets: ParameterSets,
) -> tuple[list[Quantity], Deconvolved]:
    """`shape` is the serial interval's, with a mean of 0 and an SD of 1."""
    fit = random_effects(moments.means, np.maximum(moments.mean_errors, _SMALLEST_ERROR) ** 2)
    studies, variance = len(moments.means), moments.variances.mean()
    # Variances differ between studies by as much as was seen, and at least by their errors.
    scatter = moments.variances.var(ddof=1) if studies > 1 else 0.0
    spread = np.sqrt(max(scatter, np.mean(moments.variance_errors**2)))
    serial = shape.with_moments(fit.mean, np.sqrt(variance))
    bounds = share_bounds("SI", serial, period.table)
    z_mean, z_variance = stream(sets.seed, "pool").standard_normal((2, sets.count))

    def drawn(half_width: float, variance_error: float) -> Deconvolved:
        """The mean is drawn as a normal, and the variance as a lognormal, to stay above zero."""
        means = fit.mean + half_width / Z95 * z_mean
        variances = variance * np.exp(variance_error / variance * z_variance)
        unknown = Deconvolved(Tabulated.unknown(serial.mean - period.table.mean), bounds)
        return with_draws(unknown, means - period.means, variances - period.variances, sets.seed)

    average = drawn(fit.confidence, spread / np.sqrt(studies))
    tost = central_tost(Uncertain(serial, serial.mean, serial.sd**2), period, average.draws)
    share = 100 * confined(tost, bounds).cdf(0.0).item()

    def with_range(name: str, draws: Tabulated | None) -> Quantity:
        return averaged(model, name, np.append(share, 100 * draws.cdf(0.0) if draws else []))

    prediction = Quantity(model, "prediction_pct", None)
    if fit.prediction:
        prediction = with_range("prediction_pct", drawn(fit.prediction, spread).draws)
    return [
        with_range("presymptomatic_pct", average.draws),
        prediction,
        Quantity(model, "tau2", fit.tau2),
        Quantity(model, "i2_pct", fit.i2),
        Quantity(model, "studies", studies),
        Quantity(model, "estimates", estimates),
        Quantity(model, "tost_mean", tost.mean.item()),
        *bound_quantities(model, bounds),
    ], average
