"""The facts that every fit has, and that decisions and pages read from a saved one."""

from collections.abc import Iterable
from dataclasses import dataclass

from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.core.text import Field, Private, Term, Text
from presymp.registry.selection import PeriodFacts

AVERAGE = "average"
"""The model of a posterior that averages over the families."""
FITTED = Term("fitted")
"""Stands in for the id of an incubation period that was fitted to the user's data."""


@dataclass(frozen=True, kw_only=True)
class FitFacts(Facts):
    command: str
    pathogen: str | None = None
    pathogen_given: bool | None = None
    """Whether the user named the pathogen. If not, `pathogen` may only be the default."""
    period: PeriodFacts | None = None
    """None for `fit incubation`, and for an interval whose pathogen has no incubation period."""
    estimator: str | None = None
    right_truncation: bool | None = None
    interval: str | None = None
    n: int | None = None
    """The number of delays."""
    pairs: int | None = None
    households: int | None = None
    particles: int | None = None
    """The sampler's population, if the model `average` is a posterior. Up to 0.3.0 it was not."""
    group_names_shareable: bool | None = None
    """For a fit by groups: whether its column was found not to hold ids."""

    def group_name(self, key: ModelKey, keys: Iterable[ModelKey]) -> Field:
        """The name of a model's group. A page gives its number if the name may be an id."""
        if self.group_names_shareable:
            return Term(key.group)
        groups = list(dict.fromkeys(each.group for each in keys))
        return Private(key.group, instead=f"group {groups.index(key.group) + 1}")

    def model_name(self, key: ModelKey, keys: Iterable[ModelKey]) -> Field:
        if not key.group:
            return Term(key.model)
        return Text("{model}: {group}", model=Term(key.model), group=self.group_name(key, keys))
