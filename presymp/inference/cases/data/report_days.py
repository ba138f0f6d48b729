"""The days on which reports came in: the first, the last, and those that were batches.

Each function takes one day for each case, with NaN where there is none.
"""

import math
from itertools import pairwise

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases.data.curve import STRAGGLERS, end_of

_BY_CHANCE = 0.05
_QUIET = 0.15
_MISTYPED = 2
"""Reports that may be out of place at either end, however short the list."""


def first_report(reports: Array) -> float:
    days = np.sort(reports[~np.isnan(reports)])
    return float(days[_MISTYPED]) if len(days) > _MISTYPED else math.inf


def last_report(reports: Array) -> float:
    """But for days with far too few, which are mistyped or not yet complete."""
    reports = reports[~np.isnan(reports)]
    days, counts = np.unique(reports[reports <= end_of(reports, _MISTYPED)], return_counts=True)
    last = len(days) - 1
    while last > 0 and counts[last:].sum() <= max(STRAGGLERS * len(reports), _MISTYPED):
        week = counts[(days[last - 1] - 7 < days) & (days <= days[last - 1])].sum()
        if counts[last] >= 0.2 * week / 7 * (days[last] - days[last - 1]):
            break
        last -= 1
    return float(days[last])


def earliest_ready(reports: Array) -> Array:
    """A case in a batch, as after a weekend, was ready on any day since the batch before.

    A batch is the first day after a quiet spell, or all of a run that is no longer than the spell.
    """
    ready = reports.copy()
    for before, run in pairwise(_busy_runs(reports)):
        quiet = run[0] - before[-1] - 1
        batch = run if len(run) <= quiet else run[:1]
        in_batch, cycle = np.isin(reports, batch), quiet + len(batch)
        count = in_batch.sum()
        if count > 1 and (len(batch) / cycle) ** count < _BY_CHANCE:
            ready[in_batch] -= cycle - 1
    return ready


def _busy_runs(reports: Array) -> list[Array]:
    """Of days in a row. A day with next to none, beside those that follow it, does not count."""
    days, counts = np.unique(reports[~np.isnan(reports)], return_counts=True)
    most = np.array([counts[(day <= days) & (days < day + 7)].max() for day in days])
    busy = days[counts > _QUIET * most]
    return np.split(busy, np.flatnonzero(np.diff(busy) > 1) + 1)
