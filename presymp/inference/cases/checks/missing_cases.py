"""Signs that recent cases are missing from a list, which would make its R too low."""

import numpy as np
from scipy import special

from presymp.core.notes import Note, warning
from presymp.core.text import Term
from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.data.recent import RecentPeriod


def missing_onset_cautions(period: RecentPeriod, counted: int) -> list[Note]:
    """The latest cases are often the ones whose onsets are not yet known."""
    missing = int(np.sum(period.cases.reports_without_onset >= period.first))
    if missing < max(constants.MOST_MISSING_ONSETS * counted, constants.FEWEST):
        return []
    return [
        warning(
            "recent_onsets_missing",
            "R leaves out {count:,} rows that were reported in its period and have no onset. If "
            "they are cases, R may be too low. Add their onsets, even as windows.",
            count=missing,
        )
    ]


def sudden_fall_cautions(
    period: RecentPeriod, lags: Array, serial: Array, dispersion: float
) -> list[Note]:
    """A list that was last updated some days ago looks like an outbreak that is dying out.

    Each recent day is tried as the last for which the list is complete. R over the generation up
    to that day predicts the later onsets, and the most significant shortfall is reported.
    """
    cases, generation = period.cases, round(period.generation)
    days = np.arange(period.first - 2 * generation, period.last + 1)
    onsets, counts = np.unique(cases.onsets, return_counts=True)
    of_one_case = np.interp(days[:, None] - onsets, lags, serial, left=0, right=0)
    of_one_case *= period.completeness(days)[:, None]
    infectiousness = of_one_case @ counts
    recorded = period.onsets_on(days)
    falls = []
    for place in range(generation, len(days)):
        before = slice(place - generation, place)
        if days[place] <= period.first_generation_ends + 1:
            continue  # imported cases would pass for a high R
        number = recorded[before].sum() / max(infectiousness[before].sum(), 1)
        later, predicted = recorded[place:].sum(), number * infectiousness[place:].sum()
        # Negative binomial, since that R is from a count of cases, who may have few infectors.
        own = of_one_case[before].sum(axis=0)
        superspreading = own**2 @ counts / max(own @ counts, 1e-9) ** 2 / dispersion
        size = 1 / (1 / max(recorded[before].sum(), 1) + superspreading)
        p_value = special.betainc(size, later + 1, size / (size + predicted))
        if later < constants.SUDDEN_FALL * predicted and p_value < constants.SUDDEN_FALL_LEVEL:
            falls.append((p_value, days[place] - 1, predicted, later))
    if not falls:
        return []
    _, day, predicted, later = min(falls)
    return [
        warning(
            "cases_fall_suddenly",
            "Cases fall suddenly after {day}: the trend until then predicts about {predicted:,.0f} "
            "more, and the list has {recorded:,}. If the list is complete only to that day, R is "
            "too low, so give that day as `observed_until`. If the fall is real, R stands.",
            day=Term(cases.calendar.written(day)),
            predicted=predicted,
            recorded=later,
        )
    ]
