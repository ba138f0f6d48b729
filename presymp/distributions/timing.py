"""What every method ends in: a TOST distribution, in a form that can be saved."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from presymp.distributions.families import Array, Values
from presymp.distributions.tabulated import Tabulated, scores_of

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
GENERATION_TIME = (
    "A generation time is subtracted, which assumes that infectiousness does not depend on when "
    "symptoms start."
)
NO_ISOLATION = (
    "This is the timing with no one isolated. Isolation is taken to have stopped all "
    "transmission, and its day to say nothing else of an infector."
)
DECONVOLUTION = (
    "Deconvolution takes TOST as independent of the infectee's incubation period, and averages "
    "over its possible shapes."
)


@dataclass(frozen=True, eq=False)
class Timing:
    name: str
    assumptions: str
    tost: Tabulated
    tost_draws: Tabulated | None = None
    """One set for each parameter set, bootstrap refit or posterior draw."""
    serial_interval: Tabulated | None = None
    generation_time: Tabulated | None = None

    def cdfs(self, days: Values) -> Array:
        """The TOST's CDF in the first row, and each draw's in the rest."""
        return np.vstack([table.cdf(days) for table in (self.tost, self.tost_draws) if table])

    def quantiles(self, probability: float) -> Array:
        return np.vstack([t.quantile(probability) for t in (self.tost, self.tost_draws) if t])

    def to_json(self) -> dict[str, Any]:
        """Each distribution as its quantiles at fixed normal scores: docs/formats.md."""
        saved: dict[str, Any] = {"assumptions": self.assumptions}
        for field, scores in _TABLES.items():
            if (table := getattr(self, field)) is not None and not table.known:
                saved[f"{field}_mean"] = table.mean.item()
            elif table is not None:
                days = table.at_score(scores).round(5)
                # A TOST's density can jump at onset, so that point is never interpolated.
                at_zero = scores_of(table.cdf(0.0))[:, 0].round(5)
                saved[field] = {
                    "scores": scores.round(5).tolist(),
                    "days": days.tolist(),
                    "score_at_zero": at_zero.tolist(),
                }
        return saved

    @classmethod
    def from_json(cls, name: str, saved: dict[str, Any]) -> "Timing":
        """Raises ValueError, TypeError or KeyError if it is not what `to_json` writes."""
        tables = {field: _table(**saved[field]) for field in _TABLES if field in saved}
        if "tost" not in tables:
            tables["tost"] = Tabulated.unknown(np.array([float(saved["tost_mean"])]))
        if any(len(table) > 1 for field, table in tables.items() if field != "tost_draws"):
            raise ValueError("only draws have several sets")
        return cls(name, str(saved["assumptions"]), **tables)


def _table(days: Any, scores: Any, score_at_zero: Any) -> Tabulated:
    days, scores = np.array(days, float), np.array(scores, float)
    for array, dimensions in ((days, 2), (scores, 1)):
        ordered = array.ndim == dimensions and array.size > 1 and (np.diff(array) >= 0).all()
        if not ordered or not np.isfinite(array).all() or not np.ptp(array):
            raise ValueError("quantiles must be finite and rising")
    scores = np.column_stack(
        [np.broadcast_to(scores, days.shape), np.asarray_chkfinite(score_at_zero, float)]
    )
    return Tabulated.from_cdf(
        np.sort(np.pad(days, ((0, 0), (0, 1)))), special.ndtr(np.sort(scores))
    )
