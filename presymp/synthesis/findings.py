"""Everything that the tables, figures and report show, computed once."""

from dataclasses import dataclass, replace

from presymp.core.parallel import stage
from presymp.distributions.tabulated import Tabulated
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.groups import make_groups
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import exact_tosts, pooled
from presymp.estimators.summary import Simulation, SimulationFacts
from presymp.options import defaults
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, select
from presymp.simulation.settings import SettingsA, SettingsB
from presymp.simulation.simulation_a import simulate_a
from presymp.simulation.simulation_b import simulate_b
from presymp.synthesis.best import BestEstimate
from presymp.synthesis.pathogens import Pathogens, pathogens
from presymp.synthesis.pooling import Pooled, best_figures_of, pool
from presymp.synthesis.sensitivity import Sensitivity, sensitivity
from presymp.synthesis.settings import BuildSettings, PoolSettings

_BY = ("estimate", "location")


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
    meta: Pooled | None
    deconvolved: Simulation
    """Each estimate and the pooled rows, with intervals wherever a row has intervals or n."""
    best: BestEstimate | None
    """None if there is no serial interval."""
    deconvolved_meta: Pooled | None
    pathogens: Pathogens

    @property
    def best_tost(self) -> Tabulated | None:
        return self.best.tost if self.best and self.best.tost.known else None


def gather(registry: Registry, settings: BuildSettings) -> Findings:
    selection = select(registry, settings.pathogen, settings.incubation)
    sets = ParameterSets(settings.seed, defaults.PARAMETER_DRAWS)
    shared = settings.recorded("pathogen", "incubation", "seed", "jobs")
    # Roughly Simulation B's share of the time. Four steps share the rest.
    after_b = settings.repeats / (settings.repeats + 5000)
    steps = [stage(stage(settings.progress, after_b, 1), n / 4, (n + 1) / 4) for n in range(3)]

    of_b = stage(settings.progress, 0, after_b)
    b = simulate_b(registry, SettingsB(by=_BY, repeats=settings.repeats, progress=of_b, **shared))
    a = parameter = meta = deconvolved_meta = None
    if any(sets.vary(row) for row in selection.estimates):
        a = simulate_a(registry, SettingsA(by=_BY, progress=steps[0], **shared), sets)
    if any(sets.vary(row, impute=True) for row in selection.estimates):
        shared["impute_intervals"] = True
        by_set = SettingsA(uncertainty="parameter", progress=steps[1], **shared)
        parameter = simulate_a(registry, by_set, sets)
        meta = pool(registry, PoolSettings(estimator="subtract", progress=steps[2], **shared), sets)
        deconvolved_meta = pool(registry, PoolSettings(estimator="deconvolve", **shared), sets)

        meta = replace(meta, best_figures=best_figures_of(meta, deconvolved_meta))
    has_serial = bool(selection.of_interval("SI").estimates)
    tosts = exact_tosts(selection, sets, jobs=settings.jobs)
    pooled_groups = [summary.group for summary in reversed(b.ranked("pooled"))]
    return Findings(
        selection=selection,
        seed=settings.seed,
        b=b,
        pooled_tost={group.interval: pooled(group, tosts) for group in pooled_groups},
        sensitivity=sensitivity(registry, selection),
        a=a,
        parameter=parameter,
        meta=meta,
        deconvolved=_deconvolved(selection, sets, settings.jobs),
        best=BestEstimate.of(selection, sets) if has_serial else None,
        deconvolved_meta=deconvolved_meta,
        pathogens=pathogens(registry, sets, settings.jobs),
    )


def _deconvolved(selection: Selection, sets: ParameterSets, jobs: int | None) -> Simulation:
    """Each serial interval, and their mixture."""
    groups = [group for group in make_groups(selection.estimates) if group.interval == "SI"]
    deconvolution = Deconvolution.of(groups, selection, sets, jobs)
    return Simulation(
        facts=SimulationFacts(
            pathogen=selection.pathogen,
            period=selection.period_facts,
            estimator="deconvolve",
            uncertainty="parameter",
        ),
        summaries=tuple(deconvolution.marked(deconvolution.summary(group)) for group in groups),
    )
