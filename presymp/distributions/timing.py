"""What every method ends in: a TOST distribution, in a form that can be saved."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated

_SCORES = np.linspace(-5, 5, 251)
_SCORES_OF_DRAWS = np.linspace(-3.6, 3.6, 49)
_TABLES = {
    "tost": _SCORES,
    "tost_draws": _SCORES_OF_DRAWS,
    "serial_interval": _SCORES,
    "generation_time": _SCORES,
}

TOO_WIDE = "Subtracting independent draws makes TOST too wide, which matters for its tails."
SUBTRACTION = f"The interval and the incubation period are taken as independent. {TOO_WIDE}"


@dataclass(frozen=True, eq=False)
class Timing:
    name: str
    assumptions: str
    tost: Tabulated
    tost_draws: Tabulated | None = None
    """One set for each parameter set, bootstrap refit or posterior draw."""
    serial_interval: Tabulated | None = None
    generation_time: Tabulated | None = None

    def to_json(self) -> dict[str, Any]:
        """Each distribution as its quantiles at fixed normal scores: docs/formats.md."""
        saved: dict[str, Any] = {"assumptions": self.assumptions}
        for field, scores in _TABLES.items():
            if (table := getattr(self, field)) is not None:
                days = table.at_score(scores).round(5)
                saved[field] = {"scores": scores.round(5).tolist(), "days": days.tolist()}
        return saved

    @classmethod
    def from_json(cls, name: str, saved: dict[str, Any]) -> "Timing":
        """Raises ValueError, TypeError or KeyError if it is not what `to_json` writes."""
        tables = {field: _table(**saved[field]) for field in _TABLES if field in saved}
        return cls(name, str(saved["assumptions"]), **tables)


def _table(days: Any, scores: Any) -> Tabulated:
    arrays: list[Array] = [np.array(days, float), np.array(scores, float)]
    for array, dimensions in zip(arrays, (2, 1), strict=True):
        ordered = array.ndim == dimensions and array.size > 1 and (np.diff(array) >= 0).all()
        if not ordered or not np.isfinite(array).all() or not np.ptp(array):
            raise ValueError("quantiles must be finite and rising")
    return Tabulated.from_cdf(arrays[0], special.ndtr(arrays[1]))
