"""The delay from onset to report, which hides the latest onsets while an outbreak goes on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from presymp.distributions.families import Array, Values
from presymp.inference.cases.records import Case

_FEWEST_DELAYS = 10
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Reporting:
    last_report: float
    """The last day on which a report would have been in the list."""
    cdf: Array
    """Of the delay, for 0 days and up."""

    @classmethod
    def of(cls, cases: Mapping[int, Case], last_report: float) -> "Reporting | None":
        """The product-limit estimate under right truncation, run from the longest delay down."""
        rows = [
            (case.report - case.onset_day, last_report - case.onset_day)
            for case in cases.values()
            if _has_delay(case, last_report)
        ]
        if len(rows) < _FEWEST_DELAYS:
            return None
        delays, room = np.transpose(rows)
        # Few cases had room for a very long delay, so one mistyped date would weigh heavily.
        lower, upper = np.quantile(delays, [0.25, 0.75])
        usual = delays <= upper + 4 * (upper - lower) + 7
        delays, room = np.sort(delays[usual]), np.sort(room[usual])
        days = np.arange(delays.max() + 1)
        up_to = np.searchsorted(delays, days, side="right")
        at_risk = up_to - np.searchsorted(room, days)  # delay <= day <= room
        # D(day - 1) = D(day) (1 - hazard). The half keeps a hazard of 1 from hiding all the rest.
        hazard = np.diff(up_to, prepend=0) / (at_risk + 0.5)
        return cls(last_report, np.append(np.cumprod(1 - hazard[:0:-1])[::-1], 1.0))

    @property
    def mean(self) -> float:
        return float(np.sum(1 - self.cdf))

    def completeness(self, onset_day: Values) -> Array:
        """The share of that day's onsets that have been reported."""
        room = np.clip(self.last_report - onset_day, 0, len(self.cdf) - 1)
        return self.cdf[room.astype(int)]

    def last_days(self, cases: Mapping[int, Case]) -> dict[int, float]:
        """The last onset with which each case would be in the list, given its own delay.

        Cases with no day of report take delays that are spread evenly over those that they can
        have had.
        """
        last_days = {}
        for rank, place in enumerate(sorted(cases, key=lambda place: cases[place].onset_day)):
            case = cases[place]
            if _has_delay(case, self.last_report):
                delay = case.report - case.onset_day
            else:
                probability = (rank + 1) * _GOLDEN % 1 * self.completeness(case.onset_day)
                delay = float(np.searchsorted(self.cdf, probability))
            last_days[place] = max(self.last_report - delay, case.onset.days[1])
        return last_days


def _has_delay(case: Case, last_report: float) -> bool:
    return case.onset_day <= case.report <= last_report
