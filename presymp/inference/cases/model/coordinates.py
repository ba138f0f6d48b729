"""A second set of coordinates for the sampler's proposals, in terms of the serial interval.

Pairs with no windows fix the serial interval's mean and SD, but not how those divide between the
incubation period and TOST. In the prior's coordinates that is a thin curved ridge, along which
particles barely move. In these it is straight.
"""

from collections.abc import Sequence

import numpy as np

from presymp.distributions.families import Array


class SerialCoordinates:
    """Three columns become log(TOST's SD / the period's SD), log(the serial interval's SD), and
    the serial interval's mean. The Jacobian of that change is TOST's SD."""

    NAMES = ("log_incubation_mean", "log_incubation_cv", "log_tost_sd", "tost_mean_in_sds")

    def __init__(self, names: Sequence[str]) -> None:
        self._columns = [names.index(name) for name in self.NAMES]

    def forward(self, points: Array) -> Array:
        log_mean, log_cv, log_sd, ratio = points[:, self._columns].T
        log_serial_sd = np.logaddexp(2 * log_sd, 2 * (log_mean + log_cv)) / 2
        serial_mean = np.exp(log_mean) + ratio * np.exp(log_sd)
        return self._with(points, log_mean, log_sd - log_mean - log_cv, log_serial_sd, serial_mean)

    def back(self, points: Array) -> Array:
        log_mean, split, log_serial_sd, serial_mean = points[:, self._columns].T
        log_sd = log_serial_sd - np.logaddexp(0, -2 * split) / 2
        ratio = (serial_mean - np.exp(log_mean)) / np.exp(log_sd)
        return self._with(points, log_mean, log_sd - split - log_mean, log_sd, ratio)

    def log_jacobian(self, points: Array) -> Array:
        """At points in the prior's coordinates."""
        return points[:, self._columns[2]]

    def _with(self, points: Array, *columns: Array) -> Array:
        changed = points.copy()
        changed[:, self._columns] = np.column_stack(columns)
        return changed
