"""The options of a fit to households."""

from collections.abc import Sequence
from typing import Literal

from presymp.core.errors import InputError
from presymp.core.values import frozen
from presymp.options import shared
from presymp.options.settings import Dated, setting
from presymp.registry.settings import RegistrySource


@frozen
class HouseholdSettings(Dated):
    model: Literal["independent", "mechanistic"] = setting(
        "independent", "Whether infectiousness is tied to symptoms."
    )
    generation_family: Literal["lognormal", "gamma"] = setting(
        "lognormal", "In the independent model."
    )
    by: str | None = setting(None, "Fit each value of this column apart.", "COLUMN")
    periods: Sequence[str] = setting((), "A range of that column's values, as in 3-4.", "A-B")
    unknown: Literal["drop", "uninfected", "infected"] = setting(
        "drop", "What to do with people of unknown status."
    )
    max_gap: float = setting(28, "Drop a household with a longer gap between onsets.", "DAYS")
    rho: float = setting(1.0, "Infectiousness scales as size to the power -rho.", "X")
    fit_rho: bool = setting(False, "Fit rho.")
    scaling: Literal["n", "n-1"] = setting("n", "The size that it scales with.")
    asymptomatic_infectiousness: float = setting(0.35, "Relative to a symptomatic case.", "X")
    uncertain_incubation: bool = setting(False, "Fit it too, with its 95% intervals as the prior.")
    prior: Sequence[str] = setting((), "As in beta0=lognormal:0.7,0.8.", "SPEC", shareable=True)
    chains: int = setting(4, "Chains.", "N")
    warmup: int = setting(1_000, "Sweeps before a chain keeps draws.", "N")
    draws: int = setting(20_000, "The most draws that a chain keeps.", "N")
    target_ess: int = setting(
        1_000, "Stop at this effective sample size, if R-hat is at most 1.01.", "N"
    )
    registry: RegistrySource = shared.registry()
    pathogen: str | None = shared.pathogen()
    incubation: str | None = shared.incubation()

    def check(self) -> None:
        if self.periods and not self.by:
            raise InputError("`periods` needs `by`, to name the column that the ranges are of.")
        if self.model != "independent" and self.generation_family != "lognormal":
            raise InputError("`generation_family` is for the independent model. Leave it out.")
