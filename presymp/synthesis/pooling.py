"""Meta-analysis of the logit pre-symptomatic proportion, counting no evidence twice.

A study's estimates share data, so they become one value: their mean, with the mean of their
standard errors, as if they were perfectly correlated. All studies share one incubation period, so
it is held fixed while they are pooled, and its uncertainty is added once, to the result.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from presymp import limits
from presymp.distributions.continuous import Interval
from presymp.distributions.convolution import COARSE, MEDIUM, Grid, presymptomatic_share, tabulate
from presymp.distributions.families import Z95, Array
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import make_groups
from presymp.estimators.parameters import (
    fixed_incubation_note,
    incubation_sets,
    parameter_sets,
    why_no_sets,
)
from presymp.estimators.summary import bound_quantities
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.loading import as_registry
from presymp.registry.selection import select
from presymp.registry.settings import RegistrySource
from presymp.results import Quantities, Quantity
from presymp.simulation.simulation_a import with_uncertainty
from presymp.synthesis.pooled_deconvolution import pool_serial_intervals
from presymp.synthesis.random_effects import RandomEffects, random_effects
from presymp.synthesis.settings import PoolSettings

_SMALLEST_SHARE = 1e-4
_SMALLEST_ERROR = 1e-3


@dataclass(frozen=True)
class _Study:
    name: str
    estimates: int
    logit: float
    error: float
    by_incubation: Array
    """The logit under each parameter set of the incubation period."""


class Pooled(Quantities):
    shown_as = "analyses.pool"


def pool(registry: RegistrySource, settings: PoolSettings) -> Pooled:
    selection = select(
        as_registry(registry, settings), settings.pathogen, settings.incubation, settings.only
    )
    estimates, left_out = with_uncertainty(selection, settings.impute_intervals)
    limits.check_sets(len(estimates), settings.parameter_draws)
    period = selection.incubation
    serial = [
        row for row in estimates if (settings.estimator == "deconvolve") and row.interval == "SI"
    ]
    quantities, notes = list[Quantity](), tuple[str, ...]()
    if serial:
        quantities, notes = pool_serial_intervals(
            serial, period, settings.seed, settings.parameter_draws
        )
    if subtracted := [row for row in estimates if row not in serial]:
        for name, studies in _studies(subtracted, period, settings).items():
            quantities += _analyse(name, studies) if studies else ()
        notes += fixed_incubation_note(period)
    if subtracted and (settings.estimator == "deconvolve"):
        group = make_groups(subtracted, weights="study")[-1]
        both = Deconvolution.of([group], period)
        quantities += bound_quantities("GT", both.found[group].bounds)
        notes += both.notes
    imputable = [
        row for row in selection.estimates if row.id in left_out and not why_no_sets(row, True)
    ]
    return Pooled(
        settings=selection.settings
        | settings.recorded("impute_intervals", "parameter_draws", "seed")
        | {"estimator": settings.estimator or "subtract"}
        | {"imputable": len(imputable)},
        notes=selection.notes + cautions(estimates, period) + notes,
        left_out=left_out,
        quantities=tuple(quantities),
    )


def _studies(
    estimates: Sequence[Estimate], incubation: Estimate, settings: PoolSettings
) -> dict[str, list[_Study]]:
    sets_from = settings.seed, settings.parameter_draws
    periods = tabulate(incubation_sets(incubation, *sets_from), COARSE)

    def logits(interval: Interval, grid: Grid, varied: bool = False) -> Array:
        subtracted = periods if varied else tabulate(incubation.distribution, grid)
        shares = presymptomatic_share(tabulate(interval, grid), subtracted, grid)
        return special.logit(np.clip(shares, _SMALLEST_SHARE, 1 - _SMALLEST_SHARE))

    def measure(estimate: Estimate) -> Array:
        error = logits(parameter_sets(estimate, *sets_from), COARSE).std(ddof=1)
        point = logits(estimate.distribution, MEDIUM)[0]
        by_incubation = logits(estimate.distribution, COARSE, varied=True)
        return np.r_[point, max(error, _SMALLEST_ERROR), by_incubation]

    measures = np.array(list(ordered_map(measure, estimates, settings.jobs, settings.progress)))
    studies: dict[str, list[_Study]] = {"SI": [], "GT": []}
    for group in make_groups(estimates, "study"):
        mean = measures[list(group.positions)].mean(axis=0)
        studies[group.interval].append(
            _Study(group.name, len(group.members), mean[0], mean[1], mean[2:])
        )
    return studies


def _combine(studies: Sequence[_Study]) -> RandomEffects:
    variances = np.array([study.error**2 for study in studies])
    fit = random_effects(np.array([study.logit for study in studies]), variances)
    weights = 1 / (variances + (fit.tau2 or 0))
    shared = Z95 * np.average([s.by_incubation for s in studies], axis=0, weights=weights).std()
    prediction = fit.prediction and np.hypot(fit.prediction, shared)
    return replace(fit, confidence=np.hypot(fit.confidence, shared), prediction=prediction)


def _share(model: str, name: str, logit: float, reach: float | None) -> Quantity:
    if reach is None:
        return Quantity(model, name, None)
    value, lower, upper = 100 * special.expit([logit, logit - reach, logit + reach])
    return Quantity(model, name, value, lower, upper)


def _analyse(interval: str, studies: list[_Study]) -> Iterator[Quantity]:
    analyses = {interval: studies}
    for omitted in studies if len(studies) > 1 else ():
        analyses[f"{interval} without {omitted.name}"] = [s for s in studies if s is not omitted]
    for model, members in analyses.items():
        fit = _combine(members)
        yield _share(model, "presymptomatic_pct", fit.mean, fit.confidence)
        yield _share(model, "prediction_pct", fit.mean, fit.prediction)
        yield Quantity(model, "tau2", fit.tau2)
        yield Quantity(model, "i2_pct", fit.i2)
        yield Quantity(model, "studies", len(members))
        yield Quantity(model, "estimates", sum(study.estimates for study in members))
