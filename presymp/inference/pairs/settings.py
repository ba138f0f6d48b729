"""The options of a fit to pairs."""

from collections.abc import Sequence
from pathlib import Path

from presymp.core.values import frozen
from presymp.inference.settings import Truncation
from presymp.options import shared
from presymp.options.settings import Dated, TableSource, setting
from presymp.registry.settings import RegistrySource


@frozen
class PairSettings(Dated):
    models: Sequence[str] = setting(
        (), "Such as gt-weibull, tost-t or tost-rescaled. Default: all.", "NAME", shareable=True
    )
    exclude_datasets: Sequence[str] = setting((), "Leave out this data set.", "NAME")
    leave_one_out: bool = setting(False, "Refit without each data set.")
    uninfected: "TableSource | None" = setting(
        None, "Contacts who were not infected.", "FILE", Path | None
    )
    growth_rate: float | None = setting(None, "Give R0 for this daily growth.", "R")
    max_lag: int = setting(60, "The longest delay of any kind.", "DAYS")
    reference_incubation: float | None = setting(
        None, "The rescaled models' unstretched incubation period.", "DAYS"
    )
    uncertain_incubation: bool = setting(
        False, "Add the incubation period's uncertainty to the intervals."
    )
    bootstrap: int = setting(200, "Refits, for the 95% intervals.", "N")
    right_truncation: bool = shared.right_truncation()
    observed_until: object = shared.observed_until()
    registry: RegistrySource = shared.registry()
    pathogen: str | None = shared.pathogen()
    incubation: str | None = shared.incubation()

    @property
    def truncation(self) -> Truncation:
        return Truncation(self.right_truncation, self.observed_until)
