"""The eight statistics of a TOST distribution, and a simulation's table of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated
from presymp.results import Result
from presymp.simulation.groups import Group

STATISTICS = ("presymptomatic_pct", "mean", "sd", "q2.5", "q25", "q50", "q75", "q97.5")
PROBABILITIES = np.array([0.025, 0.25, 0.5, 0.75, 0.975])


def statistics_of(tost: Tabulated) -> Array:
    """Shape (sets, 8)."""
    return np.column_stack([100 * tost.cdf(0.0), tost.mean, tost.sd, tost.quantile(PROBABILITIES)])


@dataclass(frozen=True, eq=False)
class Summary:
    """One group's statistics, in the order of STATISTICS."""

    group: Group
    value: Array
    lower: Array | None = None
    upper: Array | None = None
    imputed: bool = False

    def cell(self, index: int) -> tuple[float, float | None, float | None]:
        if self.lower is None or self.upper is None:
            return float(self.value[index]), None, None
        return float(self.value[index]), float(self.lower[index]), float(self.upper[index])


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Result):
    summaries: tuple[Summary, ...]

    def rows(self) -> list[dict[str, Any]]:
        marked = self.settings.get("impute_intervals")
        return [
            {"group": s.group.kind, "name": s.group.name, "interval": s.group.interval}
            | {"statistic": statistic}
            | dict(zip(("value", "lower", "upper"), s.cell(index), strict=True))
            | ({"imputed": s.imputed} if marked else {})
            for s in self.summaries
            for index, statistic in enumerate(STATISTICS)
        ]

    def ranked(self, *kinds: str) -> list[Summary]:
        """In the paper's order: GT before SI, then by falling median; pooled rows last."""
        median = STATISTICS.index("q50")
        return sorted(
            (s for s in self.summaries if not kinds or s.group.kind in kinds),
            key=lambda s: (s.group.kind == "pooled", s.group.interval, -s.value[median]),
        )
