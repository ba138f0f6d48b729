"""The options of a source, and of the decisions that start from one."""

from collections.abc import Collection
from typing import TypeAlias

from presymp import defaults, options
from presymp.registry.settings import RegistrySource
from presymp.settings import Run, frozen, setting

Sweep: TypeAlias = float | Collection[float] | None


@frozen
class SourceSettings(Run):
    model: str | None = setting(None, "One of a fit's models. Default: its best.", "NAME")
    estimator: options.Estimator = options.estimator()
    weights: options.Weighting = options.weights()
    impute_intervals: bool = options.impute_intervals()
    registry: RegistrySource = options.registry()
    pathogen: str | None = options.pathogen()
    incubation: str | None = options.incubation()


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
    adherence: float = setting(1.0, "Share of symptomatic cases who isolate.", "X")
    never_symptomatic: float = setting(0.0, "Share of infections.", "X")
    relative_infectiousness: float = setting(
        defaults.RELATIVE_INFECTIOUSNESS, "Of never-symptomatic people.", "X"
    )
    max_days: int = setting(7, "The longest delay and look-back shown.", "N")


@frozen
class DailySettings(SourceSettings):
    interval: str | None = setting(None, "Default: TOST, or SI for EpiEstim.", "TOST|SI|GT")
    epiestim: bool = setting(False, "As EpiEstim's si_distr: from day 0, which is zero.")
    max_days: int | None = setting(None, "Cut the tails here.", "N")
