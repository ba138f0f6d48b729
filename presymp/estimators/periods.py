"""The published incubation periods behind a group of estimates, with their uncertainty.

Each function takes one period and one weight for each member of the group.
"""

from collections import defaultdict
from collections.abc import Sequence

from presymp.distributions.continuous import Distribution, Mixture
from presymp.distributions.families import Array
from presymp.distributions.timing import Basis
from presymp.estimators.groups import owners_of_sets
from presymp.estimators.sets import ParameterSets
from presymp.registry.estimate import Estimate


def basis_of(periods: Sequence[Estimate], weights: Array, sets: ParameterSets) -> Basis:
    """Of their mixture, whose set i mixes set i of each."""
    total: dict[Estimate, float] = defaultdict(float)
    for period, weight in zip(periods, weights, strict=True):
        total[period] += weight
    sizes = [period.n or 0 for period in total]
    cases = sum(sizes) if all(sizes) else None
    if not any(sets.vary(period, impute=True) for period in total):
        return Basis(cases)
    parts, shares = [], []
    for period, weight in total.items():
        if sets.vary(period, impute=True):
            batches = [sets.drawn(period)]
        else:
            fixed = (
                period.simple.components if isinstance(period.simple, Mixture) else [period.simple]
            )
            batches = [each.batch([each.parameters] * sets.count) for each in fixed]
        parts += batches
        shares += [weight / len(batches)] * len(batches)
    return Basis(cases, sets=Mixture(tuple(parts), tuple(shares)))


def periods_of_sets(
    periods: Sequence[Estimate], weights: Array, sets: ParameterSets, impute: bool
) -> tuple[Distribution, ...]:
    """That of the member whom each set comes from. Empty if one period serves for them all."""
    each: dict[Estimate, Sequence[Distribution]] = {}
    for period in dict.fromkeys(periods):
        if sets.vary(period, impute):
            each[period] = sets.drawn(period).each()
        elif len(set(periods)) > 1 and isinstance(period.simple, Distribution):
            each[period] = [period.simple] * sets.count
        else:
            return ()
    owners = owners_of_sets(weights, sets.count)
    return tuple(each[periods[owner]][number] for number, owner in enumerate(owners))
