"""The facts of a fit to households."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.inference.facts import FitFacts
from presymp.inference.households.data import ASYMPTOMATIC, SYMPTOMATIC, UNINFECTED, Household
from presymp.registry.selection import PeriodFacts


@dataclass(frozen=True, kw_only=True)
class HouseholdCounts(Facts):
    households: int
    people: int
    symptomatic: int
    asymptomatic: int
    uninfected: int

    @classmethod
    def of(cls, households: Sequence[Household]) -> "HouseholdCounts":
        statuses = [person.status for household in households for person in household.people]
        return cls(
            households=len(households),
            people=len(statuses),
            symptomatic=statuses.count(SYMPTOMATIC),
            asymptomatic=statuses.count(ASYMPTOMATIC),
            uninfected=statuses.count(UNINFECTED),
        )


@dataclass(frozen=True, kw_only=True)
class HouseholdFacts(FitFacts):
    period: PeriodFacts
    generation_family: str | None
    priors: Mapping[str, str]
    rho: float | None
    model: str
    scaling: str
    asymptomatic_infectiousness: float
    unknown: str
    max_gap: float
    by: str | None
    chains: int
    warmup: int
    draws: int
    target_ess: int
    seed: int
    counts: HouseholdCounts
    groups: Mapping[ModelKey, HouseholdCounts]
    thin: int
