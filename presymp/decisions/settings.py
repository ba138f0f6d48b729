"""The options of the decisions, each of which also takes those of its source."""

from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

from presymp.core.errors import InputError
from presymp.core.notes import Note
from presymp.core.values import frozen
from presymp.options import defaults
from presymp.options.settings import Settings, TableSource, options_of, setting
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
    look_back: float | None = setting(
        None, "Tracing reaches this many days before onset. Default: no limit.", "DAYS"
    )
    tracing_delay: float = setting(
        0.0, "Days from a case's isolation to its contacts' quarantine. Default: 0.", "DAYS"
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
class BriefSettings(Settings):
    title: str | None = setting(None, "The outbreak's name, for the brief.", "TEXT", shareable=True)
    since: Path | None = setting(
        None, "An earlier fit's JSON. The brief says what has changed.", "OLD.json"
    )
    adherence: float = setting(0.8, "In the brief: the share of cases found. Default: 0.8.", "X")
    isolation_delay: float = setting(
        1.0, "In the brief: days from onset to isolation. Default: 1.", "DAYS"
    )
    traced: float = setting(0.8, "In the brief: the share of contacts traced. Default: 0.8.", "P")
    look_back: float | None = setting(
        None, "In the brief: days before onset that tracing reaches. Default: its advice.", "DAYS"
    )
    tracing_delay: float = setting(
        1.0, "In the brief: days from isolation to contacts' quarantine. Default: 1.", "DAYS"
    )

    @property
    def without_a_brief(self) -> tuple[Note, ...]:
        names = (each.name for each in options_of(BriefSettings))
        return self.not_used(*names, because="the output is not a brief")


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
    interval: str | None = setting(None, "Default: TOST, or SI for EpiEstim.", "TOST|SI|GT|IP")
    draws: int | None = setting(
        None, "Write this many draws, which carry the uncertainty.", "N", limit="exported_draws"
    )
    epiestim: bool = setting(False, "As EpiEstim's si_distr: from day 0, which is zero.")
    max_days: int | None = setting(None, "Cut the tails here.", "N")
