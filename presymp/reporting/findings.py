"""Everything that the tables, figures and report show, computed once."""

from dataclasses import dataclass, replace
from functools import partial

from presymp.parallel import Progress, stage
from presymp.registry.loading import Registry
from presymp.registry.selection import Selection, select
from presymp.simulation.parameters import why_no_sets
from presymp.simulation.simulation_a import simulate_a
from presymp.simulation.simulation_b import simulate_b
from presymp.simulation.summary import Simulation


@dataclass(frozen=True)
class Findings:
    selection: Selection
    seed: int
    b: Simulation
    a: Simulation | None = None
    """None if no estimate has intervals."""


def gather(
    registry: Registry,
    *,
    pathogen: str | None,
    incubation: str | None,
    repeats: int,
    seed: int,
    jobs: int | None,
    progress: Progress | None,
) -> Findings:
    selection = select(registry, pathogen, incubation)
    run_a, run_b = (
        partial(simulate, registry, pathogen=pathogen, incubation=incubation, seed=seed, jobs=jobs)
        for simulate in (simulate_a, simulate_b)
    )
    by = ("estimate", "location")
    findings = Findings(
        selection, seed, run_b(by=by, repeats=repeats, progress=stage(progress, 0, 0.9))
    )
    if not all(map(why_no_sets, selection.estimates)):
        findings = replace(findings, a=run_a(by=by, progress=stage(progress, 0.9, 1)))
    return findings
