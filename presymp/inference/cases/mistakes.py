"""The chance of each pair's record if it is wrong, in each of the ways that records go wrong.

With X a TOST and I an incubation period, the case was infected at this time from the onset of the
one who is named as its infector:

    a sibling, whom the same person infected    X - (X' + I)
    a skipped generation                        X' + I + X

In a link that is the wrong way round, the case's own onset is at -(X + I).
"""

from dataclasses import replace

import numpy as np

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array
from presymp.inference.cases.data.pairs import Pairs
from presymp.inference.cases.days import Grid, Sums
from presymp.inference.delays.mistakes import reach_of_typos

KINDS = ("date", "sibling", "backwards", "skipped")
RAREST_SEEN = 1e-3
"""A pair that had less chance than this to be seen at all is more likely a mistake."""
_STEP = 0.25


def any_record(pairs: Pairs) -> Pairs:
    """Every record that these infectors could have left by the end of observation."""
    never = np.full(len(pairs.weight), np.inf)
    return replace(
        pairs,
        earliest_onset=-never,
        latest_onset=pairs.observed_until,
        exposure_start=-never,
        exposure_end=never,
    )


class Mistakes:
    def __init__(self, pairs: Pairs, grid: Grid, incubation: Simple) -> None:
        self._pairs = replace(pairs, isolation=np.full(len(pairs.weight), np.inf))
        self._grid, self._incubation = grid, incubation
        self._onset_by = grid.onset_by(incubation)
        self._flat = 1 / (2 * reach_of_typos(pairs.serial_intervals) + 1)

    def chances(self, tost: Array) -> Array:
        """By kind and pair, if TOST has these masses in the grid's cells."""
        pairs, seen = self._pairs, any_record(self._pairs)
        # Sums of delays are convolutions, which need even steps.
        lags = np.arange(-self._grid.lag, self._grid.lag + _STEP, _STEP)
        steps, cells = np.append(lags, lags[-1] + _STEP) - _STEP / 2, self._grid.edges
        x = _regrouped(tost, cells, steps)
        serial_interval = np.convolve(x, np.diff(self._incubation.cdf(steps)), "same")
        sibling = _regrouped(np.convolve(x, serial_interval[::-1], "same"), steps, cells)
        skipped = _regrouped(np.convolve(x, serial_interval, "same"), steps, cells)

        # Of two siblings, the one who fell ill first is usually named as the infector.
        order = np.sign(pairs.earliest_onset + pairs.latest_onset)
        named_first = replace(pairs, weight=pairs.weight * (1 + order))
        named_last = replace(pairs, weight=pairs.weight * (1 - order))
        seen_later = sum(
            self._sum(replace(seen, earliest_onset=np.full_like(order, day)), sibling)
            for day in (0, 1)
        )
        return np.array(
            [
                self.of_wrong_dates(tost).mean(axis=0),
                self._given(self._sum(named_first, sibling), seen_later),
                self._given(
                    self._sum(named_last, sibling) + self._if_backwards(lags, serial_interval),
                    2 * pairs.total(np.ones_like(order)),
                ),
                self._given(self._sum(pairs, skipped), self._sum(seen, skipped)),
            ]
        )

    def of_wrong_dates(self, tost: Array) -> Array:
        """Three rows: if the infector's onset is wrong, the infectee's, or the window."""
        pairs, flat = self._pairs, self._flat
        never = np.full(len(pairs.weight), np.inf)
        links = pairs.total(np.ones_like(never))
        onset_days = pairs.latest_onset - pairs.earliest_onset + 1
        window_days = pairs.exposure_end - pairs.exposure_start + 1

        of_infector = self._sum(pairs, flat * np.diff(self._grid.edges)) / links
        any_onset = replace(pairs, earliest_onset=-never, latest_onset=never)
        of_infectee = self._sum(replace(any_onset, weight=pairs.weight * onset_days * flat), tost)
        any_window = replace(pairs, exposure_start=-never, exposure_end=never)
        weight = pairs.weight * np.minimum(window_days * flat, 0.5)
        of_window = self._sum(replace(any_window, weight=weight), tost)
        no_window = pairs.all(np.isinf(pairs.exposure_start) & np.isinf(pairs.exposure_end))
        of_window = np.where(no_window, of_infectee, of_window)
        # Several may be wrong at once, so that no record is impossible.
        all_wrong = flat**2 * pairs.mean(np.minimum(window_days * flat, 1) * onset_days)
        return np.array([of_infector, of_infectee / links, of_window / links]) + all_wrong

    def _sum(self, pairs: Pairs, masses: Array) -> Array:
        sums = Sums(pairs, self._grid)
        return sums.matrix(self._onset_by, self._grid.spread @ masses[:, None])[sums.index, 0]

    @staticmethod
    def _given(chance: Array, seen: Array | float) -> Array:
        return chance / np.maximum(seen, RAREST_SEEN)

    def _if_backwards(self, lags: Array, serial_interval: Array) -> Array:
        """The serial interval is reversed, and the window depends on the case's own onset alone."""
        pairs = self._pairs
        reversed_ = -(pairs.earliest_onset + pairs.latest_onset) / 2
        weight = pairs.weight * np.interp(reversed_, lags, serial_interval / _STEP)
        return self._sum(replace(pairs, weight=weight), np.diff(self._grid.edges))


def _regrouped(masses: Array, edges: Array, new_edges: Array) -> Array:
    return np.diff(np.interp(new_edges, edges, np.append(0, np.cumsum(masses))))
