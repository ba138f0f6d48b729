"""TOST as it would be without isolation, which cuts off the end of what is observed."""

from dataclasses import dataclass, replace

import numpy as np

from presymp.core import limits
from presymp.core.notes import Note, note, warning
from presymp.core.text import Rows, Term, Text
from presymp.distributions.families import Array
from presymp.distributions.ranges import range_95
from presymp.distributions.timing import NO_ISOLATION
from presymp.inference.cases import constants
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Mask, Pairs
from presymp.inference.cases.facts import WITHOUT_ISOLATION, RecordedIsolation
from presymp.inference.cases.summary import ASSUMPTIONS, Summary

AS_OBSERVED = note(
    "isolation_in_force",
    "The model average is transmission as it was observed, with isolation in force.",
)
ASSUMED = f"{ASSUMPTIONS} {NO_ISOLATION}"


_WITHIN_A_DAY = np.array([-0.55, -0.23, 0.0, 0.23, 0.55])
"""Equally likely errors in a lag between two events, each of which is known only to the day."""


class NotKnownError(Exception):
    """The data cannot say what would happen without isolation."""

    def __init__(self, template: str, **fields: str | float) -> None:
        self.reason = Text(template, **fields)
        super().__init__(self.reason)


def is_recorded(cases: LineList) -> bool:
    infectors = cases.pairs.isolation
    return bool(np.isfinite([*infectors, *(case.isolation for case in cases.cases.values())]).any())


@dataclass(frozen=True)
class InForce:
    """The recorded days from onset to isolation, and the share of the infectors with each."""

    days: Array
    shares: Array
    known_share: float

    @classmethod
    def of(cls, cases: LineList, infectiousness: Array | None) -> "InForce | None":
        """Each case counts as much as it does for R. None if no case's isolation is known."""
        days = np.array([case.isolation for case in cases.cases.values()]) - cases.onsets
        if not (known := ~np.isnan(days)).any():
            return None
        # If no recent case has a record, the earlier ones stand in.
        weights = np.ones(len(days)) if infectiousness is None else infectiousness + 1e-9
        distinct, index = np.unique(days[known], return_inverse=True)
        total = weights[known].sum()
        return cls(distinct, np.bincount(index, weights[known]) / total, total / weights.sum())

    def let_through(self, free: Summary) -> Array:
        """The mean of F(day of isolation), in the estimate and in each draw.

        F is the CDF of TOST without isolation.
        """
        days = np.minimum(self.days, limits.DAYS)
        so_far = np.mean([free.tost_cdf(days + error) for error in _WITHIN_A_DAY], axis=0)
        return np.maximum(so_far @ self.shares, 1e-3)

    @property
    def facts(self) -> RecordedIsolation:
        isolated, median = np.isfinite(self.days), None
        if isolated.any():
            days, shares = self.days[isolated], self.shares[isolated]
            median = float(np.quantile(days, 0.5, weights=shares, method="inverted_cdf"))
        return RecordedIsolation(
            isolation_known_pct=100 * float(self.known_share),
            isolated_pct=100 * float(self.shares[isolated].sum()),
            median_days_to_isolation=median,
        )

    def cautions(self) -> list[Note]:
        if self.facts.is_full:
            return []
        return [
            warning(
                "isolation_often_unknown",
                "Isolation is not recorded for {share_pct:.0f}% of the recent cases, who are taken "
                "to have been isolated like the rest. If they were not isolated, write never in "
                "their cells. Otherwise a programme will seem to add less than it would.",
                share_pct=100 * (1 - self.known_share),
            )
        ]


def with_known_isolation(mistakes: Mistakes, notes: list[Note]) -> LineList:
    """The list with only the pairs whose infectors' isolation is known. Raises NotKnownError."""
    cases = mistakes.cases
    # An infector whose onset is a month early would seem to be the one who stayed free longest.
    known = ~mistakes.has_wrong_date & cases.pairs.all(~np.isnan(cases.pairs.isolation))
    pairs = cases.pairs.where(known)
    if len(pairs) < constants.FEWEST:
        raise NotKnownError(
            "it needs {fewest} pairs whose infector has a day of isolation, or the word never, "
            "and there are {pairs}",
            fewest=constants.FEWEST,
            pairs=len(pairs),
        )
    notes += _leak_cautions(cases, pairs, mistakes.believed[known])
    return replace(cases, pairs=pairs)


def _leak_cautions(cases: LineList, pairs: Pairs, believed: Mask) -> list[Note]:
    """A few exposures that began after isolation are mistakes. Many raise NotKnownError."""
    leaks = believed & pairs.all(pairs.exposure_start > pairs.isolation)
    if not leaks.any():
        return []
    windows = np.sum(pairs.all(np.isfinite(pairs.exposure_start)))
    infectors = np.unique(pairs.infector[leaks[pairs.pair]])
    rows = Rows(cases.table.rows[place].number for place in infectors)
    found = Text(
        "{count:,} of {windows:,} exposures began after the infector's isolation",
        count=leaks.sum(),
        windows=int(windows),
    )
    if leaks.sum() > max(2, constants.MOST_LEAKS * windows):
        raise NotKnownError(
            "isolation did not stop transmission, or is misdated: {found} ({rows})",
            found=found,
            rows=rows,
        )
    return [
        warning(
            "exposure_after_isolation",
            "{found}, which {model} takes for mistakes. Check {rows}.",
            found=found,
            model=Term(WITHOUT_ISOLATION),
            rows=rows,
        )
    ]


def require_enough_seen(pairs: Pairs, free: Summary) -> None:
    """Only infectors who stayed free can show how transmission falls off. Raises NotKnownError."""
    day = np.quantile(pairs.isolation, 0.75, method="lower")
    if day == np.inf:
        return
    _, most_hidden = range_95(1 - free.tost_cdf(day + 0.5)[1:, 0])
    if most_hidden > constants.MOST_HIDDEN_BY_ISOLATION:
        raise NotKnownError(
            "isolation was too fast to show how transmission falls off. In three quarters of "
            "the pairs, the infector was isolated by day {day:.0f} from onset",
            day=day,
        )
