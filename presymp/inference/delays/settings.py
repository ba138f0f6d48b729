"""The options of fits to delays."""

from collections.abc import Sequence

from presymp.core.errors import InputError
from presymp.core.values import frozen
from presymp.inference.settings import Truncation
from presymp.options import shared
from presymp.options.estimator import Estimating
from presymp.options.settings import Dated, setting
from presymp.registry.settings import RegistrySource


@frozen
class DelaySettings(Dated):
    column: str | None = setting(None, "The column of delays, if unclear.", "NAME")
    models: Sequence[str] = setting((), "Fit just this family.", "FAMILY", shareable=True)
    exact: bool = setting(False, "Take values as they are, not as whole days.")
    shift: float = setting(0.0, "Where gamma, lognormal and Weibull start.", "DAYS")
    bootstrap: int = setting(500, "Refits, for the 95% intervals.", "N")
    growth_rate: float | None = setting(
        None, "The daily growth of cases, if the delays were found by their later event.", "R"
    )
    right_truncation: bool = shared.right_truncation()
    observed_until: object = shared.observed_until()

    @property
    def truncation(self) -> Truncation:
        return Truncation(self.right_truncation, self.observed_until)

    def check(self) -> None:
        if self.growth_rate is not None and self.truncation.applies:
            raise InputError(
                "`growth_rate` and right truncation would correct twice. Use `observed_until` if "
                "cases were followed forward from the first event, and `growth_rate` if they were "
                "found by the second."
            )


@frozen
class IntervalSettings(Estimating, DelaySettings):
    interval: str | None = setting(
        None, "Default: by the column's name, or SI.", "SI|GT", shareable=True
    )
    registry: RegistrySource = shared.registry()
    pathogen: str | None = shared.pathogen()
    incubation: str | None = shared.incubation()


@frozen
class IncubationSettings(DelaySettings):
    pathogen: str | None = setting(
        None, "Of the row that is appended. Default: SARS-CoV-2.", "NAME"
    )
