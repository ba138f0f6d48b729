"""How long to watch contacts: the tail of the incubation period, averaged over its draws.

The tail is convex in the parameters, so its value at the point estimate is too small.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from presymp.core.notes import Note, Severity, note, warning
from presymp.core.results import Quantity
from presymp.core.text import Term, Text, listed
from presymp.distributions.continuous import Mixture, Simple
from presymp.distributions.families import Array
from presymp.distributions.ranges import averaged
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Timing

TARGETS = (95, 99)
_IN_MEDIANS = np.geomspace(0.3, 100, 170)
"""The days among which those targets are looked for."""
_TAKEN_AS_KNOWN = warning(
    "late_onsets_understated",
    "The incubation period is taken as known exactly, so late onsets may be several times as "
    "common as this.",
)
_FEW_CASES = 50


def with_average(draws: Array) -> Array:
    """The average in the first row, and then the draws, if there are several."""
    return np.vstack([draws.mean(axis=0), draws]) if len(draws) > 1 else draws


@dataclass(frozen=True)
class Monitoring:
    timing: Timing

    def still_well(self, days: Array) -> Array:
        """P(I > d) in each draw, or in one row if the period is taken as known."""
        if not self._draws:
            return np.atleast_2d(1 - self._period.cdf(days))
        with np.errstate(all="ignore"):  # a refit to a lopsided resample may be extreme
            tails = 1 - np.vstack([each.cdf(days) for each in self._draws])
        return np.clip(np.where(np.isfinite(tails), tails, 1 - self._period.cdf(days)), 0, 1)

    @cached_property
    def lengths(self) -> dict[int, Quantity]:
        """The day by which each of the targets, in per cent, has fallen ill."""
        name = self.timing.name
        return {
            target: averaged(
                name, f"monitoring_days_for_{target}", self._table.quantile(target / 100)
            )
            for target in TARGETS
        }

    def days_for(self, target: int) -> float:
        return self._table.quantile(target / 100)[0].item()

    @property
    def is_uncertain(self) -> bool:
        return bool(self._draws)

    @cached_property
    def reach(self) -> float | None:
        """The last day that the data could show."""
        basis, ends = self.timing.basis, []
        if basis.cases:
            # A further case is later than all of n with a chance of 1 / (n + 1).
            score = special.ndtri(basis.cases / (basis.cases + 1))
            ends.append(float(self._period.at_score(score)))
        if basis.longest is not None:
            ends.append(max(basis.longest, 0))
        return min(ends, default=None)

    @property
    def beyond_reach(self) -> list[int]:
        """The targets whose days are."""
        if self.reach is None:
            return []
        return [target for target in TARGETS if self.days_for(target) > round(self.reach)]

    def runs_short(self, is_truncated: bool) -> bool:
        """Families that fit such data alike have other tails, and the lighter ones often win."""
        basis = self.timing.basis
        is_few = (basis.cases or 0) < _FEW_CASES
        return basis.longest is not None and self.is_uncertain and (is_few or is_truncated)

    @property
    def of_each_part(self) -> list[float]:
        """The days for 95%, if the incubation period is a mixture."""
        parts = self._period.components if isinstance(self._period, Mixture) else ()
        return [float(part.at_score(special.ndtri(0.95))) for part in parts]

    def notes(self) -> tuple[Note, ...]:
        notes = [self._beyond_the_data()]
        if not self.is_uncertain:
            notes.append(_TAKEN_AS_KNOWN)
        if days := self.of_each_part:
            mixture = note(
                "incubation_is_a_mixture",
                "The incubation period is a mixture, and the intervals {treat} how its parts "
                "differ. Alone, they give {shortest:.1f} to {longest:.1f} days for 95%.",
                treat=Term("include" if len(self.timing.basis.sets) > 1 else "leave out"),
                shortest=min(days),
                longest=max(days),
            )
            notes.append(mixture)
        return tuple(notes)

    def _beyond_the_data(self) -> Note:
        """Where extrapolation starts. It is a warning if a day to watch until lies beyond that."""
        cases = self.timing.basis.cases
        if self.reach is None or cases is None:
            return note(
                "tail_extrapolated",
                "The incubation period's number of cases is not given, so the late days may lie "
                "beyond what its data could show.",
            )
        reach = Text(
            "The incubation period's {cases:,} cases show little past day {day:.0f}, so later "
            "days rest on the shape of the fitted curve.",
            cases=cases,
            day=self.reach,
        )
        if not self.beyond_reach:
            return Note("tail_extrapolated", Severity.NOTE, reach)
        return warning(
            "days_beyond_data",
            "The {targets:day|days} for {targets} {targets:lies|lie} beyond what the data could "
            "show. {reach}",
            targets=listed((Term(f"{each}%") for each in self.beyond_reach), separator=" and "),
            reach=reach,
        )

    @property
    def _period(self) -> Simple:
        assert self.timing.incubation
        return self.timing.incubation

    @property
    def _draws(self) -> tuple[Simple, ...]:
        return self.timing.every_incubation_draw

    @cached_property
    def _table(self) -> Tabulated:
        days = float(self._period.at_score(0.0)) * _IN_MEDIANS
        with np.errstate(all="ignore"):  # its moments are not used
            return Tabulated.from_cdf(days, 1 - with_average(self.still_well(days)))
