"""The options of the decisions, each of which also takes those of its source."""

from collections.abc import Collection
from typing import TypeAlias

from presymp.core.errors import InputError
from presymp.core.values import frozen
from presymp.options import defaults
from presymp.options.settings import TableSource, setting
from presymp.sources.settings import SourceSettings

Sweep: TypeAlias = float | Collection[float] | None


@frozen
class ScenarioSettings(SourceSettings):
    peak: Sweep = setting(None, f"The day of peak infectiousness. Default: {defaults.PEAK:g}.", "X")
    duration: Sweep = setting(
        None, f"Days that hold 98% of transmission. Default: {defaults.DURATION:g}.", "X"
    )
    never_symptomatic: Sweep = setting(0.3, "Share of infections. Default: 0.3.", "X")
    relative_infectiousness: Sweep = setting(
        defaults.RELATIVE_INFECTIOUSNESS,
        f"Of never-symptomatic people. Default: {defaults.RELATIVE_INFECTIOUSNESS}.",
        "X",
    )


@frozen
class ControlSettings(SourceSettings):
    adherence: float = setting(1.0, "Share of symptomatic cases who are found and isolate.", "X")
    traced: float | None = setting(
        None, "Share of their contacts who are traced and stop too.", "P"
    )
    never_symptomatic: float = setting(0.0, "Share of infections.", "X")
    relative_infectiousness: float = setting(
        defaults.RELATIVE_INFECTIOUSNESS, "Of never-symptomatic people.", "X"
    )
    max_days: int | None = setting(
        None,
        "The longest delay and look-back. Default: 7, or for people what the pathogen needs.",
        "N",
    )


@frozen
class QuarantineSettings(SourceSettings):
    start: float = setting(0.0, "The day on which quarantine begins, from exposure.", "DAY")
    max_days: int | None = setting(
        None, "The last day of release. Default: 28, or more if the pathogen needs it.", "N"
    )
    test_day: int | None = setting(
        None, "Test on this day. Anyone who is positive stays to the last day of release.", "DAY"
    )
    test_sensitivity: "float | TableSource | None" = setting(
        None, "From 0 to 1, or a table of day and sensitivity.", "X|FILE", str | None
    )

    def check(self) -> None:
        if (self.test_day is None) != (self.test_sensitivity is None):
            raise InputError(
                "`test_day` and `test_sensitivity` go together, as no sensitivity is assumed. "
                "Give both."
            )
        if self.test_day is not None and self.test_day < self.start:
            raise InputError(
                "`test_day` comes before `start`. Both count from exposure: change one."
            )
        for name, day in self.recorded("start", "test_day").items():
            if day and self.max_days and day >= self.max_days:
                raise InputError(f"`{name}` must come before `max_days`. Change one.")


@frozen
class DailySettings(SourceSettings):
    interval: str | None = setting(None, "Default: TOST, or SI for EpiEstim.", "TOST|SI|GT")
    epiestim: bool = setting(False, "As EpiEstim's si_distr: from day 0, which is zero.")
    max_days: int | None = setting(None, "Cut the tails here.", "N")
