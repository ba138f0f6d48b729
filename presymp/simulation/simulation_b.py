"""Simulation B of Casey et al. 2020: every estimate at its point values."""

from collections.abc import Iterator

from presymp import limits
from presymp.distributions.tabulated import Tabulated
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import Group, make_groups
from presymp.estimators.subtraction import exact_tosts, pooled
from presymp.estimators.summary import Simulation, Summary, statistics_of
from presymp.registry.estimate import Estimate
from presymp.registry.loading import as_registry
from presymp.registry.selection import select
from presymp.registry.settings import RegistrySource
from presymp.simulation.running import mean_and_range
from presymp.simulation.settings import SettingsB


def simulate_b(registry: RegistrySource, settings: SettingsB) -> Simulation:
    selection = select(
        as_registry(registry, settings), settings.pathogen, settings.incubation, settings.only
    )
    estimates, period = selection.estimates, selection.incubation
    groups = make_groups(estimates, settings.by, settings.weights)
    both = Deconvolution.of(
        groups * (settings.estimator == "deconvolve"), period, jobs=settings.jobs
    )
    subtracted = [
        group for group in groups if settings.estimator != "deconvolve" or group.interval == "GT"
    ]
    found = {group: both.summary(group) for group in both.found if group.interval == "SI"}

    sizes = ("samples", "repeats", "seed") * (settings.method == "draws")
    if sizes:
        draws = len(estimates) * settings.samples * settings.repeats
        limits.check_total("Estimates x samples x repeats", draws, limits.TOTAL_DRAWS)
        known = {group: both.found[group].tost for group in found if both.found[group].tost.known}
        found |= {summary.group: summary for summary in _drawn(subtracted, known, period, settings)}
    else:
        tosts = exact_tosts(
            estimates, period.distribution, settings.correlation, settings.jobs, settings.progress
        )
        found |= {g: Summary(g, statistics_of(pooled(g, tosts))[0]) for g in subtracted}
    return Simulation(
        settings=selection.settings
        | settings.recorded("by", "weights", "method", *sizes, "correlation")
        | {"estimator": settings.estimator or "subtract"},
        notes=selection.notes + cautions(estimates, period) + both.notes,
        summaries=tuple(both.marked(found[group]) for group in groups),
        left_out=selection.left_out,
    )


def _drawn(
    subtracted: list[Group], tosts: dict[Group, Tabulated], period: Estimate, settings: SettingsB
) -> Iterator[Summary]:
    from presymp.simulation import sampler  # imports numba, which the exact method spares

    for groups, plan in (
        (
            subtracted,
            sampler.subtraction(
                subtracted, period, settings.seed, settings.correlation, settings.jobs
            ),
        ),
        (list(tosts), sampler.of_tosts(tosts, settings.seed)),
    ):
        if plan:
            blocks = sampler.sample_repeats(
                plan, settings.samples, settings.repeats, settings.jobs, settings.progress
            )
            yield from map(Summary, groups, *mean_and_range(blocks, settings.repeats))
