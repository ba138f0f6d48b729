"""The days on which reports came in: the first, the last, and those that were batches.

Each function takes one day for each case, with NaN where there is none.
"""

import math

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases.curve import STRAGGLERS, end_of

_BY_CHANCE = 0.05


def first_report(reports: Array) -> float:
    """But for one or two, which may be mistyped."""
    days = np.sort(reports[~np.isnan(reports)])
    return float(days[2]) if len(days) > 2 else math.inf


def last_report(reports: Array) -> float:
    """But for days with far too few, which are mistyped or not yet complete."""
    reports = reports[~np.isnan(reports)]
    days, counts = np.unique(reports[reports <= end_of(reports)], return_counts=True)
    last = len(days) - 1
    while last > 0 and counts[last:].sum() <= max(STRAGGLERS * len(reports), 1):
        week = counts[(days[last - 1] - 7 < days) & (days <= days[last - 1])].sum()
        if counts[last] >= 0.2 * week / 7 * (days[last] - days[last - 1]):
            break
        last -= 1
    return float(days[last])


def earliest_ready(reports: Array) -> Array:
    """A case in a batch, as after a weekend, was ready on any day since the reports before it."""
    days, index, counts = np.unique(reports, return_inverse=True, return_counts=True)
    gaps = np.diff(days, prepend=days[0] - 1)
    # Had reports come daily, all would fall on the gap's last day with a chance of gap^-count.
    batch = (counts > 1) & (counts * np.log(gaps) > -math.log(_BY_CHANCE))
    return np.where(batch, days - gaps + 1, days)[index]
