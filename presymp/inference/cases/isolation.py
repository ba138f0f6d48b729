"""TOST as it would be without isolation, which cuts off the end of what is observed."""

from dataclasses import replace

import numpy as np

from presymp.core.notes import Note, note, warning
from presymp.core.text import Rows, Term, Text
from presymp.distributions.ranges import range_95
from presymp.distributions.timing import NO_ISOLATION
from presymp.inference.cases import constants
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Mask, Pairs
from presymp.inference.cases.summary import ASSUMPTIONS, Summary

WITHOUT_ISOLATION = "without-isolation"
AS_OBSERVED = note(
    "isolation_in_force",
    "The model average is transmission as it was observed, with isolation in force.",
)
ASSUMED = f"{ASSUMPTIONS} {NO_ISOLATION}"


class NotKnownError(Exception):
    """The data cannot say what would happen without isolation."""

    def __init__(self, template: str, **fields: str | float) -> None:
        self.reason = Text(template, **fields)
        super().__init__(self.reason)


def is_recorded(cases: LineList) -> bool:
    infectors = cases.pairs.isolation
    return bool(np.isfinite([*infectors, *(case.isolation for case in cases.cases.values())]).any())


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
