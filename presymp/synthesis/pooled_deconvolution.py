"""Meta-analysis for deconvolution: pool the serial intervals, and deconvolve once.

A study in conflict with the incubation period has no share to pool, and leaving it out would keep
only the studies that came out wide. Its mean and variance are as good as any other's. So the means
get random effects, the variances are averaged, and the errors that all studies share (the
incubation period, and the shape of TOST) enter once.
"""

from collections.abc import Sequence

import numpy as np

from presymp.distributions.deconvolution import confined, share_bounds
from presymp.distributions.families import Z95, Indices
from presymp.distributions.ranges import range_around
from presymp.distributions.tabulated import Tabulated, mix
from presymp.estimators.by_group import compatibility_notes
from presymp.estimators.deconvolved import Deconvolved, Uncertain, central_tost, with_draws
from presymp.estimators.groups import make_groups
from presymp.estimators.summary import bound_quantities
from presymp.registry.estimate import Estimate
from presymp.results import Quantity
from presymp.seeds import stream
from presymp.synthesis.random_effects import random_effects

_SMALLEST_ERROR = 1e-3


def pool_serial_intervals(
    rows: Sequence[Estimate], incubation: Estimate, seed: int, count: int
) -> tuple[list[Quantity], tuple[str, ...]]:
    """All the studies, and then each left out in turn."""
    period = Uncertain.of_row(incubation, seed, count)
    inputs = {row: Uncertain.of_row(row, seed, count) for row in rows}
    studies = make_groups(rows, "study")
    # A study's estimates share data, so their errors are averaged and do not cancel.
    means, errors, variances, variance_errors = np.array(
        [np.mean([_moments(inputs[row]) for row in study.members], axis=0) for study in studies]
    ).T
    # In skewed data a low mean comes with a low SD, so a study's own SD would bias the weights.
    errors = errors * np.sqrt(variances.mean() / variances)
    shapes = [each.table.with_moments(0.0, 1.0) for each in inputs.values()]
    shape = mix(shapes, make_groups(rows, weights="study")[-1].weights)
    z_mean, z_variance = stream(seed, "pool").standard_normal((2, count))

    def analyse(model: str, kept: Indices) -> tuple[list[Quantity], Deconvolved]:
        fit = random_effects(means[kept], np.maximum(errors[kept], _SMALLEST_ERROR) ** 2)
        variance, k = variances[kept].mean(), len(kept)
        scatter = variances[kept].var(ddof=1) if k > 1 else 0.0
        spread = np.sqrt(max(scatter, np.mean(variance_errors[kept] ** 2)))
        serial = shape.with_moments(fit.mean, np.sqrt(variance))
        bounds = share_bounds("SI", serial, period.table)
        nothing = Deconvolved(Tabulated.unknown(serial.mean - period.table.mean), bounds)

        def drawn(reach: float, error: float) -> Deconvolved:
            mean = fit.mean + reach / Z95 * z_mean - period.means
            varied = variance * np.exp(error / variance * z_variance) - period.variances
            return with_draws(nothing, mean, varied, seed)

        average = drawn(fit.confidence, spread / np.sqrt(k))
        tost = central_tost(Uncertain(serial, serial.mean, serial.sd**2), period, average.draws)
        share = 100 * confined(tost, bounds).cdf(0.0)[0]

        def with_range(name: str, found: Deconvolved | None) -> Quantity:
            if not (found and found.draws):
                return Quantity(model, name, share[0] if found else None)
            lower, upper = range_around(share, 100 * found.draws.cdf(0.0))
            return Quantity(model, name, share[0], lower[0], upper[0])

        new = drawn(fit.prediction, spread) if fit.prediction else None
        estimates = sum(len(studies[at].members) for at in kept)
        plain = {"tau2": fit.tau2, "i2_pct": fit.i2, "studies": k, "estimates": estimates}
        plain["tost_mean"] = tost.mean.item()
        return [
            with_range("presymptomatic_pct", average),
            with_range("prediction_pct", new),
            *(Quantity(model, name, value) for name, value in plain.items()),
            *bound_quantities(model, bounds),
        ], average

    every = np.arange(len(studies))
    quantities, found = analyse("SI", every)
    for at, study in enumerate(studies if len(studies) > 1 else ()):
        quantities += analyse(f"SI without {study.name}", np.delete(every, at))[0]
    return quantities, compatibility_notes({"SI": found})


def _moments(each: Uncertain) -> tuple[float, float, float, float]:
    """The mean and the variance, each followed by its standard error."""
    table = each.table
    return table.mean.item(), each.means.std(), table.sd.item() ** 2, each.variances.std()
