"""Simulation B of Casey et al. 2020: every estimate at its point values."""

from collections.abc import Sequence

from presymp import defaults, limits
from presymp.errors import require_choice
from presymp.parallel import Progress
from presymp.registry.selection import RegistrySource, select
from presymp.simulation.exact import exact_tosts, pooled
from presymp.simulation.groups import make_groups
from presymp.simulation.ranges import mean_and_range
from presymp.simulation.summary import Simulation, Summary, statistics_of


def simulate_b(
    registry: RegistrySource = None,
    *,
    pathogen: str | None = None,
    incubation: str | None = None,
    only: Sequence[str] = (),
    by: str | Sequence[str] = "estimate",
    weights: str = "equal",
    method: str = "draws",
    samples: int = defaults.SAMPLES_B,
    repeats: int = defaults.REPEATS,
    correlation: float = 0.0,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Subtract the incubation period from each serial interval and generation time.

    With `method="draws"` each statistic is a mean over repeats, with its 95% range. With
    `method="exact"` it comes from numerical convolution and has no interval.
    """
    require_choice("--method", method, ("draws", "exact"))
    limits.check(samples=samples, repeats=repeats, correlation=correlation, seed=seed, jobs=jobs)
    selection = select(registry, pathogen, incubation, only)
    estimates, period = selection.estimates, selection.incubation
    groups = make_groups(estimates, by, weights)
    settings = selection.settings | {"by": by, "weights": weights, "method": method}

    if method == "exact":
        tosts = exact_tosts(estimates, period.distribution, correlation, jobs, progress)
        summaries = [Summary(group, statistics_of(pooled(group, tosts))[0]) for group in groups]
    else:
        from presymp.simulation import sampler  # imports numba, which the exact method spares

        draws = len(estimates) * samples * repeats
        limits.check_total("Estimates x samples x repeats", draws, limits.TOTAL_DRAWS)
        tosts = exact_tosts(estimates, period.distribution, correlation, jobs)
        plan = sampler.make_plan(estimates, period, tosts, seed, correlation)
        blocks = sampler.sample_repeats(plan, groups, samples, repeats, jobs, progress)
        summaries = list(map(Summary, groups, *mean_and_range(blocks, repeats)))
        settings |= {"samples": samples, "repeats": repeats, "seed": seed}
    return Simulation(
        settings={**settings, "correlation": correlation},
        notes=selection.notes,
        summaries=tuple(summaries),
        left_out=selection.left_out,
    )
