"""TOST as it would be without isolation, which cuts off the end of what is observed."""

from collections.abc import Sequence

import numpy as np

from presymp.core import limits
from presymp.core.notes import Note, note, warning
from presymp.core.text import Rows, Term, Text
from presymp.distributions.timing import NO_ISOLATION
from presymp.inference.cases.data.line_list import FEWEST, LineList
from presymp.inference.cases.data.pairs import Mask, Pairs
from presymp.inference.cases.likelihood import CaseLikelihood
from presymp.inference.cases.mistakes import Mistakes
from presymp.inference.cases.summary import ASSUMPTIONS
from presymp.inference.cases.tost import TostFit, fit_models, link_days

WITHOUT_ISOLATION = "without-isolation"
AS_OBSERVED = note(
    "isolation_in_force",
    "The model average is transmission as it was observed, with isolation in force.",
)
ASSUMED = f"{ASSUMPTIONS} {NO_ISOLATION}"
_MOST_LEAKS = 0.05
"""Largest share of the windows that may start after isolation and still count as mistakes."""
_SOONEST_DAY, _SOONEST_IN_SDS = 3, 1.7
"""A quarter of the infectors must stay free for so long: in days, and in SDs of TOST."""
_MOST_UNSEEN = (0.35, 0.1)
"""Largest share of TOST allowed after the 75th percentile of the isolation day, and after twice
that day."""


class NotKnownError(Exception):
    """The data cannot say what would happen without isolation."""

    def __init__(self, template: str, **fields: str | float) -> None:
        self.reason = Text(template, **fields)
        super().__init__(self.reason)


def is_recorded(cases: LineList) -> bool:
    infectors = cases.pairs.isolation
    return bool(np.isfinite([*infectors, *(case.isolation for case in cases.cases.values())]).any())


def fit_without_isolation(
    cases: LineList, observed: TostFit, mistakes: Mistakes, names: Sequence[str], notes: list[Note]
) -> TostFit:
    """To the pairs whose infectors' isolation is known. Raises NotKnownError."""
    # An infector whose onset is a month early would seem to be the one who stayed free longest.
    known = ~observed.has_wrong_date & observed.pairs.all(~np.isnan(observed.pairs.isolation))
    pairs, grid = observed.pairs.where(known), observed.likelihood.grid
    if len(pairs) < FEWEST:
        raise NotKnownError(
            "it needs {fewest} pairs whose infector has a day of isolation, or the word never, "
            "and there are {pairs}",
            fewest=FEWEST,
            pairs=len(pairs),
        )
    if link_days(pairs, grid.lag) > limits.LINK_DAYS:
        raise NotKnownError(
            "its distinct links x days are past the limit of {limit:,}", limit=limits.LINK_DAYS
        )
    notes += _leak_cautions(cases, pairs, observed.posterior[0][known] > 0.5)
    chances = mistakes.chances(observed.masses)[:, known]
    likelihood = CaseLikelihood(pairs, grid, observed.likelihood.incubation, chances, isolated=True)
    free = fit_models(pairs, likelihood, names)
    _require_enough_seen(free, observed)
    return free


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
    if leaks.sum() > max(2, _MOST_LEAKS * windows):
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


def _require_enough_seen(free: TostFit, observed: TostFit) -> None:
    """Only infectors who stayed free can show how transmission falls off.

    A fit may take a quick isolation for a natural end, so the days themselves are judged too.
    """
    usual_day, late_day = np.quantile(free.pairs.isolation, [0.5, 0.75], method="lower")
    mean, sd = observed.moments
    if late_day == np.inf or mean + 2.5 * sd < usual_day:  # then isolation hid next to nothing
        return
    unseen = 1 - free.cdf((late_day + 0.5) * np.array([1, 2]))
    too_soon = late_day < max(_SOONEST_DAY, _SOONEST_IN_SDS * sd)
    if too_soon or np.any(unseen > _MOST_UNSEEN) or not free.fits[0].converged:
        raise NotKnownError(
            "isolation was too fast to show how transmission falls off. In three quarters of "
            "the pairs, the infector was isolated by day {day:.0f} from onset",
            day=late_day,
        )
