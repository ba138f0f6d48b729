"""Casey's method with no Monte Carlo noise: TOST = the interval less the incubation period."""

from collections.abc import Sequence
from dataclasses import replace

from presymp.core.parallel import Progress, ordered_map
from presymp.distributions.continuous import Interval, Simple
from presymp.distributions.convolution import MEDIUM, add, presymptomatic_share, tabulate, tost
from presymp.distributions.tabulated import Tabulated, mix
from presymp.distributions.timing import GENERATION_TIME, SUBTRACTION, TOO_WIDE, Tie, Timing
from presymp.estimators.groups import Group
from presymp.estimators.sets import ParameterSets
from presymp.registry.estimate import Estimate
from presymp.registry.selection import Selection


def exact_tosts(
    selection: Selection,
    sets: ParameterSets,
    correlation: float = 0.0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Tabulated]:
    """Of each estimate, at the point values."""
    periods = {period: sets.point(period) for period in selection.periods}

    def one(row: Estimate) -> Tabulated:
        return tost(sets.point(row), periods[selection.period_of(row)], correlation=correlation)

    return list(ordered_map(one, selection.estimates, jobs, progress))


def subtracted_share(selection: Selection, sets: ParameterSets) -> float:
    """Casey's figure: the percentage before onset, with every estimate weighted alike."""
    shares = [
        presymptomatic_share(sets.point(row), sets.point(selection.period_of(row)), MEDIUM).item()
        for row in selection.estimates
    ]
    return 100 * sum(shares) / len(shares)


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
