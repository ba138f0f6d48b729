"""What the epidemic curve says about the delays in a line list."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases.data.reporting import Reporting
from presymp.inference.delays.data import Observation

_RATES = np.linspace(-0.5, 0.5, 101)
_MOST_LEAN = 0.9


def leaning(
    periods: Sequence[Observation],
    own_onsets: Sequence[int],
    onsets: Array,
    last_day: float,
    reporting: Reporting | None,
) -> list[Observation]:
    """While cases grow, an infection is likelier late in its window than early.

    The window's halves are weighted to give it the mean that the growth of that time does.
    """
    lags = [each.delay.earliest - each.delay.first_width / 2 for each in periods]
    closed = [lag for lag, each in zip(lags, periods, strict=True) if each.closed]
    usual, onsets = max(float(np.median(closed or [0])), 4), np.sort(onsets)
    step = max(usual // 20, 1)  # where delays are months, growth changes little from day to day

    @cache
    def rate(day: float) -> float:
        """Of an exponential curve fitted to the onsets near that day."""
        days = np.arange(-round(3 * usual), min(3 * usual, last_day - day) + 1)
        near = np.exp(-((days / usual) ** 2) / 2)
        counts = np.diff(np.searchsorted(onsets, day + np.append(days, days[-1] + 1)))
        if not (seen := near * counts).any():
            return 0.0
        curves = near * np.exp(np.clip(_RATES[:, None] * days, -300, 300))
        if reporting:
            curves *= reporting.completeness(day + days)
        return np.interp(seen @ days / seen.sum(), curves @ days / curves.sum(axis=1), _RATES)

    def leant(period: Observation, infection: float) -> Observation:
        day = round(min(infection + usual, last_day)) // step * step
        x = period.delay.first_width / 2 * rate(day)
        if not period.closed or abs(x) < 1e-3:
            return period
        lean = np.clip(2 * (1 / np.tanh(x) - 1 / x), -_MOST_LEAN, _MOST_LEAN)
        return period._replace(delay=period.delay._replace(lean=round(lean, 2)))

    return list(map(leant, periods, np.subtract(own_onsets, lags)))
