"""Everything that the tables, figures and report show, computed once."""

from dataclasses import dataclass

from presymp import defaults
from presymp.distributions.tabulated import Tabulated
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.groups import make_groups
from presymp.estimators.parameters import why_no_sets
from presymp.estimators.subtraction import exact_tosts, pooled
from presymp.estimators.summary import Simulation
from presymp.parallel import Progress, stage
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, select
from presymp.results import Quantities
from presymp.simulation.settings import SettingsA, SettingsB
from presymp.simulation.simulation_a import simulate_a
from presymp.simulation.simulation_b import simulate_b
from presymp.synthesis.pathogens import Pathogens, pathogens
from presymp.synthesis.pooling import pool
from presymp.synthesis.sensitivity import Sensitivity, sensitivity
from presymp.synthesis.settings import BuildSettings, PoolSettings


@dataclass(frozen=True)
class Findings:
    selection: Selection
    seed: int
    b: Simulation
    pooled_tost: dict[str, Tabulated]
    """By interval, exactly."""
    sensitivity: Sensitivity
    a: Simulation | None
    """The paper's method. None if no estimate has intervals."""
    parameter: Simulation | None
    """Like `meta`, with imputed intervals. None if no estimate has intervals or a sample size."""
    meta: Quantities | None
    deconvolved: Simulation
    """Each estimate and the pooled rows, with intervals wherever a row has intervals or n."""
    deconvolved_tost: Tabulated | None
    """Of the pooled serial intervals. None if there are none, or all are in conflict."""
    deconvolved_meta: Quantities | None
    pathogens: Pathogens


def gather(registry: Registry, settings: BuildSettings) -> Findings:
    selection = select(registry, settings.pathogen, settings.incubation)
    shared = settings.recorded("pathogen", "incubation", "seed", "jobs")
    repeats, seed, jobs, progress = (
        settings.repeats,
        settings.seed,
        settings.jobs,
        settings.progress,
    )
    by = ("estimate", "location")
    long = repeats / (repeats + 5000)  # roughly Simulation B's share of the time

    def part(index: int) -> Progress | None:
        return stage(stage(progress, long, 1), index / 4, (index + 1) / 4)

    b = simulate_b(
        registry, SettingsB(by=by, repeats=repeats, progress=stage(progress, 0, long), **shared)
    )
    a = parameter = meta = deconvolved_meta = None
    if not all(map(why_no_sets, selection.estimates)):
        a = simulate_a(registry, SettingsA(by=by, progress=part(0), **shared))
    if not all(why_no_sets(row, impute=True) for row in selection.estimates):
        shared["impute_intervals"] = True
        parameter = simulate_a(
            registry, SettingsA(uncertainty="parameter", progress=part(1), **shared)
        )
        meta = pool(registry, PoolSettings(progress=part(2), **shared))
        deconvolved_meta = pool(registry, PoolSettings(estimator="deconvolve", **shared))
    serial = [group for group in make_groups(selection.estimates) if group.interval == "SI"]
    both = Deconvolution.of(serial, selection.incubation, seed, defaults.PARAMETER_DRAWS, jobs)
    deconvolved = Simulation(
        settings=selection.settings | {"estimator": "deconvolve", "uncertainty": "parameter"},
        summaries=tuple(both.marked(both.summary(group)) for group in serial),
    )
    lead = both.found[serial[-1]].tost if serial else None
    tosts = exact_tosts(selection.estimates, selection.incubation.distribution, jobs=jobs)
    pooled_tost = {s.group.interval: pooled(s.group, tosts) for s in reversed(b.ranked("pooled"))}
    return Findings(
        selection,
        seed,
        b,
        pooled_tost,
        sensitivity(registry, selection),
        a,
        parameter,
        meta,
        deconvolved,
        lead if lead and lead.known else None,
        deconvolved_meta,
        pathogens(registry, seed, jobs),
    )
