"""Meta-analysis of the logit pre-symptomatic proportion, counting no evidence twice.

A study's estimates share data, so they become one value: their mean, with the mean of their
standard errors, as if they were perfectly correlated. An incubation period that studies share is
held fixed while they are pooled, and its uncertainty is added once, to the result.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.core.notes import Note
from presymp.core.parallel import ordered_map
from presymp.core.results import BestFigure, Quantities, Quantity
from presymp.core.text import Option, Text, sentences
from presymp.core.values import frozen
from presymp.distributions.convolution import MEDIUM, presymptomatic_share, tabulate
from presymp.distributions.families import Z95, Array
from presymp.estimators.both_figures import DECONVOLVE, SUBTRACTION, both_figures, combined_notes
from presymp.estimators.by_group import Deconvolution, compatibility_notes
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import make_groups, selected
from presymp.estimators.parameters import (
    fixed_incubation_note,
    needs_imputing,
    with_uncertainty,
)
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import subtracted_share
from presymp.estimators.summary import bound_quantities
from presymp.registry.estimate import Estimate
from presymp.registry.selection import PeriodFacts, Selection
from presymp.registry.settings import RegistrySource
from presymp.synthesis.pooled_deconvolution import Studies
from presymp.synthesis.random_effects import RandomEffects, random_effects
from presymp.synthesis.settings import PoolSettings

_SMALLEST_SHARE = 1e-4
_SMALLEST_ERROR = 1e-3
_TYPICAL_TAU = 0.3
"""In logits. It is about what Casey's serial intervals show."""


@dataclass(frozen=True)
class _Study:
    name: str
    estimates: int
    logit: float
    error: float
    by_incubation: Array
    """How far the logit moves under each parameter set of a shared incubation period."""


@dataclass(frozen=True, kw_only=True)
class PoolFacts(Facts):
    pathogen: str
    period: PeriodFacts
    impute_intervals: bool
    parameter_draws: int
    seed: int
    estimator: str
    imputable: int
    """The number of estimates that were left out, but that imputed intervals would bring in."""
    subtracted_pct: float | None = None
    """With deconvolution: the share that Casey's method gives for the serial intervals."""


@frozen
class Pooled(Quantities):
    shown_as = "synthesis.pool"

    facts: PoolFacts


def pool(
    registry: RegistrySource, settings: PoolSettings, sets: ParameterSets | None = None
) -> Pooled:
    """`sets` saves drawing them again."""
    sets = sets or ParameterSets(settings.seed, settings.parameter_draws)
    whole = selected(registry, settings)
    result, for_table = _pooled(whole, sets, settings), settings.preferring_best()
    lacks_studies = for_table.takes_every_study and result.facts.imputable
    if settings.table_has_other_estimator or lacks_studies:
        with suppress(InputError), np.errstate(all="ignore"):
            return _beside_best(result, _pooled(whole, sets, for_table))
    return result


def best_figures_of(result: Pooled, best: Pooled) -> tuple[BestFigure, ...]:
    """The figure in `best` for each row of `result`. Generation times are always subtracted."""
    return tuple(
        BestFigure.of(
            "deconvolve" if each.key.model == "SI" else "subtract",
            best.of(each.model).get(each.quantity),
        )
        for each in result.quantities
    )


def _beside_best(result: Pooled, best: Pooled) -> Pooled:
    comparison = []
    if best_share := best.of("SI").get("presymptomatic_pct"):
        share = result.of("SI").get("presymptomatic_pct")
        impute = Option("impute_intervals", True)
        options, method = sentences(DECONVOLVE, impute), SUBTRACTION
        if result.facts.estimator == "deconvolve":
            options, method = sentences(impute), Text("Leaving out the rows that lack intervals")
        given = share.value if share else None
        both = both_figures(given, best_share.value, options, method, has_rows=share is not None)
        comparison.append(both)
    notes = combined_notes(result.notes, best.notes, *comparison)
    return replace(result, notes=notes, best_figures=best_figures_of(result, best))


def _pooled(whole: Selection, sets: ParameterSets, settings: PoolSettings) -> Pooled:
    imputes = settings.impute_intervals or settings.takes_every_study
    estimator = settings.chosen_estimator
    estimates, left_out = with_uncertainty(whole, imputes)
    limits.check_sets(len(estimates), settings.parameter_draws)
    selection, subtracted_pct = whole.among(estimates), None
    if estimator == "deconvolve":
        quantities, notes = _deconvolved(selection, sets, settings)
        if (serial := whole.of_interval("SI")).estimates:
            subtracted_pct = subtracted_share(serial, sets)
    else:
        quantities, notes = _subtracted(selection, sets, settings)
    imputable = [row for row in whole.estimates if row.id in left_out and needs_imputing(row)]
    return Pooled(
        facts=PoolFacts(
            pathogen=selection.pathogen,
            period=selection.period_facts,
            impute_intervals=imputes,
            parameter_draws=settings.parameter_draws,
            seed=settings.seed,
            estimator=estimator,
            imputable=len(imputable),
            subtracted_pct=subtracted_pct,
        ),
        notes=selection.notes + cautions(selection, estimator) + notes,
        left_out=left_out,
        quantities=tuple(quantities),
    )


def _subtracted(
    selection: Selection,
    sets: ParameterSets,
    settings: PoolSettings,
    typical_tau: float | None = None,
) -> tuple[list[Quantity], tuple[Note, ...]]:
    quantities: list[Quantity] = []
    for interval in ("SI", "GT"):
        if (own := selection.of_interval(interval)).estimates:
            quantities += _analyse(interval, _studies(own, sets, settings), typical_tau)
    return quantities, fixed_incubation_note(*selection.periods)


def _deconvolved(
    selection: Selection, sets: ParameterSets, settings: PoolSettings
) -> tuple[list[Quantity], tuple[Note, ...]]:
    """Generation times are subtracted all the same, and get bounds."""
    quantities: list[Quantity] = []
    notes: tuple[Note, ...] = ()
    if (serial := selection.of_interval("SI")).estimates:
        studies = Studies.of(serial, sets)
        quantities, notes = studies.quantities("SI"), compatibility_notes({"SI": studies.average})
        for rest in ordered_map(
            lambda study: studies.without(study).quantities(ModelKey("SI", without=study.name)),
            studies.each if len(studies.each) > 1 else (),
            settings.jobs,
        ):
            quantities += rest
    if (generation := selection.of_interval("GT")).estimates:
        pooled, more_notes = _subtracted(generation, sets, settings, _TYPICAL_TAU)
        group = make_groups(generation.estimates, weights="study")[-1]
        bounded = Deconvolution.of([group], generation, ParameterSets())
        quantities += pooled + bound_quantities("GT", bounded.found[group].bounds)
        notes += more_notes + bounded.notes
    return quantities, notes


def _studies(selection: Selection, sets: ParameterSets, settings: PoolSettings) -> list[_Study]:
    """From the estimates of one interval."""
    groups = make_groups(selection.estimates, "study")
    at_point = {period: tabulate(period.distribution, MEDIUM) for period in selection.periods}
    users = Counter(p for group in groups for p in selection.among(group.members).periods)

    def measure(row: Estimate) -> _Study:
        period = selection.period_of(row)
        share = presymptomatic_share(tabulate(row.distribution, MEDIUM), at_point[period], MEDIUM)
        error = _logit(sets.shares(row, period, vary_incubation=False)).std(ddof=1)
        by_incubation = np.broadcast_to(
            _logit(sets.shares(row, period, vary_row=False)), sets.count
        )
        if users[period] == 1 and len(users) > 1:  # its own, so it counts as the study's error
            error, by_incubation = np.hypot(error, by_incubation.std()), np.zeros(sets.count)
        moves = by_incubation - by_incubation.mean()
        return _Study(row.id, 1, _logit(share)[0], max(error, _SMALLEST_ERROR), moves)

    measured = list(ordered_map(measure, selection.estimates, settings.jobs, settings.progress))
    studies = []
    for group in groups:
        members = [measured[position] for position in group.positions]
        study = _Study(
            name=group.name,
            estimates=len(members),
            logit=float(np.mean([member.logit for member in members])),
            error=float(np.mean([member.error for member in members])),
            by_incubation=np.mean([member.by_incubation for member in members], axis=0),
        )
        studies.append(study)
    return studies


def _logit(shares: Array) -> Array:
    return special.logit(np.clip(shares, _SMALLEST_SHARE, 1 - _SMALLEST_SHARE))


def _combine(studies: Sequence[_Study], typical_tau: float | None) -> RandomEffects:
    variances = np.array([study.error**2 for study in studies])
    fit = random_effects(np.array([study.logit for study in studies]), variances, typical_tau)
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


def _analyse(interval: str, studies: list[_Study], typical_tau: float | None) -> Iterator[Quantity]:
    analyses = {interval: studies}
    if len(studies) > 1:
        for omitted in studies:
            analyses[ModelKey(interval, without=omitted.name)] = [
                s for s in studies if s is not omitted
            ]
    for model, members in analyses.items():
        fit = _combine(members, typical_tau)
        yield _share(model, "presymptomatic_pct", fit.mean, fit.confidence)
        yield _share(model, "prediction_pct", fit.mean, fit.prediction)
        yield Quantity(model, "tau2", fit.tau2)
        yield Quantity(model, "i2_pct", fit.i2)
        yield Quantity(model, "studies", len(members))
        yield Quantity(model, "estimates", sum(study.estimates for study in members))
