"""A model at the peak of its likelihood."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from presymp.core.results import Quantity
from presymp.inference.search import Optimum, Search


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitted:
    """Each kind of data adds what its model is."""

    search: Search
    """It refits the model to a resample."""
    optimum: Optimum
    converged: bool
    """The search settled, and on a shape that the data can fix."""
    nuisance_parameters: int = 0
    """Those that have a closed form, and so are not searched for."""

    @property
    def aic(self) -> float:
        """2 x the number of parameters - 2 x the log-likelihood."""
        return 2 * (len(self.optimum.parameters) + self.nuisance_parameters - self.optimum.loglik)

    def scores(self, model: str, best_aic: float) -> list[Quantity]:
        return [
            Quantity(model, "loglik", self.optimum.loglik),
            Quantity(model, "aic", self.aic),
            Quantity(model, "delta_aic", self.aic - best_aic),
            Quantity(model, "converged", float(self.converged)),
        ]


AnyFitted = TypeVar("AnyFitted", bound=Fitted)


def best_first(fits: Iterable[AnyFitted]) -> list[AnyFitted]:
    """By AIC, with those that did not converge last."""
    return sorted(fits, key=lambda fitted: (not fitted.converged, fitted.aic))
