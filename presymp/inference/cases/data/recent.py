"""The last days of a line list, for which its reproduction number is estimated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Mask


@dataclass(frozen=True)
class RecentPeriod:
    """The days that R is estimated for, and the cases that fell ill in them."""

    cases: LineList
    generation: float
    """The mean serial interval, in days."""
    first_generation_ends: float
    """Up to this day, a case with no known infector is taken as imported."""
    last: float

    @cached_property
    def first(self) -> float:
        delay = self.cases.reporting.mean if self.cases.reporting else 0
        return self.last + 1 - round(constants.GENERATIONS_FOR_R * self.generation + delay)

    @property
    def first_listed(self) -> float:
        """A young list starts after the period does."""
        return max(self.first, self.cases.onsets.min())

    @cached_property
    def is_linked(self) -> Mask:
        return np.isin(list(self.cases.cases), self.cases.pairs.infectees)

    def holds(self, days: Array) -> Mask:
        return (self.first <= days) & (days <= self.last)

    def onsets_on(self, days: Array) -> Array:
        """The number of listed onsets on each of these consecutive days."""
        return np.diff(np.searchsorted(np.sort(self.cases.onsets), np.append(days, days[-1] + 1)))

    def completeness(self, days: Array) -> Array:
        """The share of each day's onsets that are in the list."""
        reported = self.cases.reporting.completeness(days) if self.cases.reporting else 1.0
        return np.where(days <= self.cases.last_day, reported, 0.0)

    def infectors(self, reach: int) -> tuple[Array, Array]:
        """The days of onset from which the period can be reached, and the cases on each.

        Cases that are not yet ill, or not yet reported, may already have infected someone who is.
        They are filled in at the rate of the last generation.
        """
        days = np.arange(self.first - reach, self.last + reach + 1)
        listed = self.onsets_on(days)
        seen = self.completeness(days)
        recent = (days > self.last - (self.last + 1 - self.first) / 2) & (days <= self.last)
        rate = listed[recent].sum() / max(seen[recent].sum(), 1)
        return days, listed + (1 - seen) * rate
