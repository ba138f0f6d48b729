"""What the epidemic curve says about the windows of exposure of cases with no known infector."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.data.reporting import Reporting
from presymp.inference.delays.data import Observation

_RATES = np.linspace(-0.5, 0.5, 101)


def weight_windows_for_growth(
    periods: Sequence[Observation],
    own_onsets: Sequence[int],
    onsets: Array,
    last_day: float,
    reporting: Reporting | None,
) -> list[Observation]:
    """While cases grow, an infection is likelier late in its window than early.

    The window's halves are weighted so that its mean is that of an exponential curve with the
    growth rate of that time.
    """
    lags = [each.delay.earliest - each.delay.first_width / 2 for each in periods]
    closed = [lag for lag, each in zip(lags, periods, strict=True) if each.closed]
    usual, onsets = max(float(np.median(closed or [0])), 4), np.sort(onsets)
    step = max(usual // 20, 1)  # where delays are months, growth changes little from day to day

    @cache
    def growth_rate(day: float) -> float:
        """The rate of an exponential curve that is fitted to the onsets near that day."""
        days = np.arange(-round(3 * usual), min(3 * usual, last_day - day) + 1)
        near = np.exp(-((days / usual) ** 2) / 2)
        counts = np.diff(np.searchsorted(onsets, day + np.append(days, days[-1] + 1)))
        if not (seen := near * counts).any():
            return 0.0
        curves = near * np.exp(np.clip(_RATES[:, None] * days, -300, 300))
        if reporting:
            curves *= reporting.completeness(day + days)
        return np.interp(seen @ days / seen.sum(), curves @ days / curves.sum(axis=1), _RATES)

    def weighted(period: Observation, infection: float) -> Observation:
        day = round(min(infection + usual, last_day)) // step * step
        x = period.delay.first_width / 2 * growth_rate(day)
        if not period.closed or abs(x) < 1e-3:
            return period
        lean = np.clip(2 * (1 / np.tanh(x) - 1 / x), -constants.MOST_LEAN, constants.MOST_LEAN)
        return period._replace(delay=period.delay._replace(lean=round(lean, 2)))

    return list(map(weighted, periods, np.subtract(own_onsets, lags)))
