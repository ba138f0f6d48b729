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
from presymp.distributions.convolution import MEDIUM, presymptomatic_share, tabulate
from presymp.distributions.families import Z95, Array
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import make_groups, selected
from presymp.estimators.parameters import fixed_incubation_note, why_no_sets, with_uncertainty
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import bound_quantities
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.settings import RegistrySource
from presymp.results import Quantities, Quantity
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
    shown_as = "synthesis.pool"


def pool(
    registry: RegistrySource, settings: PoolSettings, sets: ParameterSets | None = None
) -> Pooled:
    """`sets` saves drawing them again."""
    sets = sets or ParameterSets(settings.seed, settings.parameter_draws)
    selection = selected(registry, settings)
    estimates, left_out = with_uncertainty(selection, settings.impute_intervals)
    limits.check_sets(len(estimates), settings.parameter_draws)
    period = selection.incubation
    if settings.estimator == "deconvolve":
        quantities, notes = _deconvolved(estimates, period, sets, settings)
    else:
        quantities, notes = _subtracted(estimates, period, sets, settings)
    imputable = [
        row
        for row in selection.estimates
        if row.id in left_out and not why_no_sets(row, impute=True)
    ]
    return Pooled(
        settings=selection.settings
        | settings.recorded("impute_intervals", "parameter_draws", "seed")
        | {"estimator": settings.estimator or "subtract", "imputable": len(imputable)},
        notes=selection.notes + cautions(estimates, period) + notes,
        left_out=left_out,
        quantities=tuple(quantities),
    )


def _subtracted(
    estimates: Sequence[Estimate], period: Estimate, sets: ParameterSets, settings: PoolSettings
) -> tuple[list[Quantity], tuple[str, ...]]:
    quantities: list[Quantity] = []
    for interval, studies in _studies(estimates, period, sets, settings).items():
        if studies:
            quantities += _analyse(interval, studies)
    return quantities, fixed_incubation_note(period)


def _deconvolved(
    estimates: Sequence[Estimate], period: Estimate, sets: ParameterSets, settings: PoolSettings
) -> tuple[list[Quantity], tuple[str, ...]]:
    """Generation times are subtracted all the same, and get bounds."""
    quantities: list[Quantity] = []
    notes: tuple[str, ...] = ()
    if serial := [row for row in estimates if row.interval == "SI"]:
        quantities, notes = pool_serial_intervals(serial, period, sets, settings.jobs)
    if generation := [row for row in estimates if row.interval == "GT"]:
        pooled, more_notes = _subtracted(generation, period, sets, settings)
        group = make_groups(generation, weights="study")[-1]
        bounded = Deconvolution.of([group], period, ParameterSets())
        quantities += pooled + bound_quantities("GT", bounded.found[group].bounds)
        notes += more_notes + bounded.notes
    return quantities, notes


def _studies(
    estimates: Sequence[Estimate], period: Estimate, sets: ParameterSets, settings: PoolSettings
) -> dict[str, list[_Study]]:
    """By interval."""
    at_point = tabulate(period.distribution, MEDIUM)

    def measure(row: Estimate) -> _Study:
        share = presymptomatic_share(tabulate(row.distribution, MEDIUM), at_point, MEDIUM)
        error = _logit(sets.shares(row, period, vary_incubation=False)).std(ddof=1)
        by_incubation = _logit(sets.shares(row, period, vary_row=False))
        return _Study(row.id, 1, _logit(share)[0], max(error, _SMALLEST_ERROR), by_incubation)

    measured = list(ordered_map(measure, estimates, settings.jobs, settings.progress))
    studies: dict[str, list[_Study]] = {"SI": [], "GT": []}
    for group in make_groups(estimates, "study"):
        members = [measured[position] for position in group.positions]
        study = _Study(
            name=group.name,
            estimates=len(members),
            logit=float(np.mean([member.logit for member in members])),
            error=float(np.mean([member.error for member in members])),
            by_incubation=np.mean([member.by_incubation for member in members], axis=0),
        )
        studies[group.interval].append(study)
    return studies


def _logit(shares: Array) -> Array:
    return special.logit(np.clip(shares, _SMALLEST_SHARE, 1 - _SMALLEST_SHARE))


def _combine(studies: Sequence[_Study]) -> RandomEffects:
    variances = np.array([study.error**2 for study in studies])
    fit = random_effects(np.array([study.logit for study in studies]), variances)
    weights = 1 / (variances + (fit.tau2 or 0))
    # The pooled logit's spread across incubation periods adds to each half-width in quadrature.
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
    if len(studies) > 1:
        for omitted in studies:
            analyses[f"{interval} without {omitted.name}"] = [
                s for s in studies if s is not omitted
            ]
    for model, members in analyses.items():
        fit = _combine(members)
        yield _share(model, "presymptomatic_pct", fit.mean, fit.confidence)
        yield _share(model, "prediction_pct", fit.mean, fit.prediction)
        yield Quantity(model, "tau2", fit.tau2)
        yield Quantity(model, "i2_pct", fit.i2)
        yield Quantity(model, "studies", len(members))
        yield Quantity(model, "estimates", sum(study.estimates for study in members))
