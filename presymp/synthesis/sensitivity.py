"""How the pooled share moves with the two assumptions behind it."""

from dataclasses import dataclass

import numpy as np

from presymp.distributions.convolution import MEDIUM, presymptomatic_share, tabulate
from presymp.estimators.groups import make_groups
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, incubation_periods

_CORRELATIONS = (-0.5, -0.25, 0.0, 0.25, 0.5, 0.65, 0.8, 0.9)
_MOST_PERIODS = 20


@dataclass(frozen=True)
class Case:
    incubation: Estimate
    correlation: float
    shares: dict[str, float]
    """The pooled pre-symptomatic percentage, by interval."""


@dataclass(frozen=True)
class Sensitivity:
    by_correlation: tuple[Case, ...]
    by_incubation: tuple[Case, ...]


def sensitivity(registry: Registry, selection: Selection) -> Sensitivity:
    groups = [group for group in make_groups(selection.estimates) if group.kind == "pooled"]

    tables = [tabulate(row.distribution, MEDIUM) for row in selection.estimates]

    def case(incubation: Estimate, correlation: float) -> Case:
        period = tabulate(incubation.distribution, MEDIUM)
        each = np.concatenate(
            [presymptomatic_share(t, period, MEDIUM, correlation) for t in tables]
        )
        shares = {g.interval: float(100 * g.weights @ each[list(g.positions)]) for g in groups}
        return Case(incubation, correlation, shares)

    used = selection.incubation
    others = [row for row in incubation_periods(registry, selection.pathogen) if row is not used]
    periods = sorted([used, *others][:_MOST_PERIODS], key=lambda row: row.distribution.moments[0])
    return Sensitivity(
        tuple(case(used, correlation) for correlation in _CORRELATIONS),
        tuple(case(period, 0.0) for period in periods),
    )
