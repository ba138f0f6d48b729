"""Simulation A of Casey et al. 2020: estimates with the uncertainty of their parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from presymp import limits
from presymp.distributions.convolution import COARSE, presymptomatic_share, tabulate
from presymp.distributions.families import Array
from presymp.distributions.ranges import range_95
from presymp.errors import InputError, listed
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import Group, make_groups
from presymp.estimators.parameters import (
    fixed_incubation_note,
    incubation_sets,
    is_imputed,
    parameter_sets,
    why_no_sets,
)
from presymp.estimators.subtraction import tost_sets
from presymp.estimators.summary import Simulation, Summary, statistics_of
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.loading import as_registry
from presymp.registry.selection import Selection, select
from presymp.registry.settings import RegistrySource
from presymp.seeds import stream
from presymp.simulation.resampling import resample, stacked_interval
from presymp.simulation.settings import SettingsA


def simulate_a(registry: RegistrySource, settings: SettingsA) -> Simulation:
    uncertainty = settings.uncertainty or (
        "parameter" if (settings.estimator == "deconvolve") else "bootstrap"
    )
    selection, seed = (
        select(
            as_registry(registry, settings), settings.pathogen, settings.incubation, settings.only
        ),
        settings.seed,
    )
    estimates, left_out = with_uncertainty(selection, settings.impute_intervals)
    groups, period = make_groups(estimates, settings.by, settings.weights), selection.incubation
    measure, combine = _METHODS[uncertainty]
    subtracted = [
        row for row in estimates if settings.estimator != "deconvolve" or row.interval == "GT"
    ]
    each = ordered_map(
        measure(len(estimates), period, settings), subtracted, settings.jobs, settings.progress
    )
    results = dict(zip(subtracted, each, strict=True))
    both = Deconvolution.of(
        groups * (settings.estimator == "deconvolve"),
        period,
        seed,
        settings.parameter_draws,
        settings.jobs,
    )

    def summarise(group: Group) -> Summary:
        if group.members[0] in results:
            found = combine([results[row] for row in group.members], group.weights)
        elif uncertainty == "bootstrap" and (tosts := both.found[group].draws):
            rng = stream(seed, "a", *group.key)
            draws = tosts.at_score(rng.standard_normal((len(tosts), settings.samples))).ravel()
            found = combine(
                [resample(draws, rng, settings.resamples, settings.resample_size)], np.ones(1)
            )
        else:
            return both.summary(group)
        return Summary(group, *found, imputed=any(map(is_imputed, group.members)))

    sizes = ("samples", "resamples", "resample_size") * (uncertainty == "bootstrap")
    return Simulation(
        settings=selection.settings
        | {"uncertainty": uncertainty}
        | settings.recorded("by", "weights", "impute_intervals", "parameter_draws", "seed", *sizes)
        | {"estimator": settings.estimator or "subtract"},
        notes=selection.notes
        + cautions(estimates, period)
        + (both.notes if (settings.estimator == "deconvolve") else fixed_incubation_note(period)),
        summaries=tuple(both.marked(summarise(group)) for group in groups),
        left_out=left_out,
    )


def parameter_ranges(registry: RegistrySource, settings: SettingsA) -> dict[tuple[str, ...], Any]:
    """Each group's parameter interval for the share alone, which is much less work."""
    selection, sets = (
        select(
            as_registry(registry, settings), settings.pathogen, settings.incubation, settings.only
        ),
        (settings.seed, settings.parameter_draws),
    )
    estimates, _ = with_uncertainty(selection, settings.impute_intervals)
    limits.check_sets(len(estimates), settings.parameter_draws)
    period = tabulate(incubation_sets(selection.incubation, *sets), COARSE)

    def one(row: Estimate) -> Array:
        return 100 * presymptomatic_share(
            tabulate(parameter_sets(row, *sets), COARSE), period, COARSE
        )

    shares = list(ordered_map(one, estimates, settings.jobs))
    return {
        group.key: tuple(
            _stacked_percentiles([shares[at] for at in group.positions], group.weights)[1:]
        )
        for group in make_groups(estimates, settings.by, settings.weights)
    }


def _resampled(
    estimates: int, incubation: Estimate, settings: SettingsA
) -> Callable[[Estimate], Array]:
    seed, shape = settings.seed, (settings.parameter_draws, settings.samples)
    limits.check_total("Parameter draws x samples", shape[0] * shape[1], limits.POOL_OF_DRAWS)
    total = estimates * settings.resamples * settings.resample_size
    limits.check_total("Estimates x resamples x size", total, limits.TOTAL_DRAWS // 100)
    shared = incubation_sets(incubation, seed, shape[0]).draw(
        stream(seed, "a", incubation.id), shape
    )

    def one(estimate: Estimate) -> Array:
        rng = stream(seed, "a", estimate.id)
        draws = parameter_sets(estimate, seed, shape[0]).draw(rng, shape) - shared
        return resample(draws.ravel(), rng, settings.resamples, settings.resample_size)

    return one


def _by_set(
    estimates: int, incubation: Estimate, settings: SettingsA
) -> Callable[[Estimate], Array]:
    limits.check_sets(estimates, settings.parameter_draws)
    sets_of = tost_sets(incubation, settings.seed, settings.parameter_draws)
    return lambda estimate: statistics_of(sets_of(estimate))


def with_uncertainty(selection: Selection, impute: bool) -> tuple[list[Estimate], dict[str, str]]:
    """The estimates that parameter sets can be drawn for, and why each other row is left out."""
    reasons = {row.id: why for row in selection.estimates if (why := why_no_sets(row, impute))}
    estimates = [row for row in selection.estimates if row.id not in reasons]
    if not estimates:
        raise InputError(
            f"No row has the 95% intervals that this needs ({listed(reasons, 5)}). Add them for "
            "mean and sd, or give n and use `impute_intervals=True`. simulate-b needs neither."
        )
    return estimates, reasons | selection.left_out


def _stacked_percentiles(members: Sequence[Array], weights: Array) -> tuple[Array, Array, Array]:
    """The mean, and the 2.5th and 97.5th percentiles, of all the members' parameter sets."""
    values, each = np.concatenate(members), np.repeat(weights, len(members[0]))
    lower, upper = range_95(values, each)
    return np.average(values, axis=0, weights=each), lower, upper


_METHODS = {
    "bootstrap": (_resampled, stacked_interval),
    "parameter": (_by_set, _stacked_percentiles),
}
"""What to find for each estimate, and how to combine those of a group."""
