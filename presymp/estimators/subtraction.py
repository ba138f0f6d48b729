"""Casey's method with no Monte Carlo noise: TOST = the interval less the incubation period."""

from collections.abc import Sequence
from dataclasses import replace

from presymp.distributions.continuous import Interval, Simple
from presymp.distributions.convolution import add, tabulate, tost
from presymp.distributions.tabulated import Tabulated, mix
from presymp.distributions.timing import GENERATION_TIME, SUBTRACTION, TOO_WIDE, Tie, Timing
from presymp.estimators.groups import Group
from presymp.estimators.sets import ParameterSets
from presymp.parallel import Progress, ordered_map
from presymp.registry.estimate import Estimate


def exact_tosts(
    estimates: Sequence[Estimate],
    incubation: Estimate,
    sets: ParameterSets,
    correlation: float = 0.0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Tabulated]:
    """At the point values."""
    period = sets.point(incubation)

    def one(estimate: Estimate) -> Tabulated:
        return tost(sets.point(estimate), period, correlation=correlation)

    return list(ordered_map(one, estimates, jobs, progress))


def timing_by_subtraction(name: str, kind: str, interval: Interval, incubation: Simple) -> Timing:
    """The timing that an SI or GT implies if it is independent of the incubation period."""
    table, period = tabulate(interval), tabulate(incubation)
    timing = Timing(
        name=name,
        assumptions=SUBTRACTION,
        estimator="subtract",
        incubation=incubation,
        tost=tost(table, period),
        tie=Tie.ONSET,
        serial_interval=table,
    )
    if kind == "SI":
        return timing
    # The serial interval is TOST plus the infectee's own incubation period.
    return replace(
        timing,
        assumptions=f"{GENERATION_TIME} {TOO_WIDE}",
        tie=Tie.INFECTION,
        serial_interval=add(timing.tost, period),
        own_generation_time=table,
    )


def pooled(group: Group, tables: Sequence[Tabulated]) -> Tabulated:
    """The group's mixture, from a table for each of the estimates that were grouped."""
    return mix([tables[position] for position in group.positions], group.weights)
