"""The chance of each link's record, whether the record is right or a mistake.

The tests hold this compiled code to records that are drawn at random.

With X a TOST and I an incubation period, the case was infected at this time from the onset of the
person who is named as its infector:

    a right link                                X
    a sibling, whom the same person infected    X - (X' + I)
    a skipped generation                        X' + I + X

In a link that is the wrong way round, the case's own onset is at -(X + I). A wrong date is equally
likely on any day, with the chance `flat`.
"""

from typing import Any, NamedTuple

import numpy as np

from presymp.core.compiled import compiled, inner

KINDS = ("right", "infector_onset", "own_onset", "window", "sibling", "backwards", "skipped")
"""The kinds of record. The three after the first are the dates that may be wrong."""
RIGHT, INFECTOR_ONSET, OWN_ONSET, WINDOW, SIBLING, BACKWARDS, SKIPPED = range(len(KINDS))
OPEN = 10**6
"""Stands for infinity in a range of days."""


_NEGLIGIBLE = 1e-9
"""A convolution skips masses below this. The chance of being seen starts from all that they
could add up to."""


class Curves(NamedTuple):
    """Each array has a row for each draw."""

    transmission: Any
    onsets: Any
    """These two are those of the `Grid`."""
    shares: Any
    """A column for each of `KINDS`."""

    def without_mistakes(self) -> "Curves":
        return self._replace(shares=self.shares * (np.arange(len(KINDS)) == RIGHT))


class Scratch(NamedTuple):
    """One draw's distributions by day, with the infector's day of onset in the middle."""

    observed: Any
    """The day of transmission, with isolation in force. It sums to the share that escapes."""
    serial: Any
    sibling: Any
    skipped: Any
    """The day of infection under each of those two mistakes."""
    sibling_serial: Any
    skipped_serial: Any
    seen_if_right: Any
    seen_if_wrong: Any
    """The chances of an onset by each day."""
    early: Any
    late: Any
    either: Any
    """The incubation period from each half of the day. These are laid out backwards, so that the
    sum over a window of exposure runs forwards."""


@compiled
def link_chances(
    curves: Curves,
    escape: Any,
    flat: float,
    links: Any,
    follow_ups: Any,
    of_links: Any,
    of_follow_ups: Any,
    scratch: Scratch,
) -> None:
    """Fill `of_links` and `of_follow_ups`, which have a row for each draw.

    `escape` is the chance that an infector is still free on each day. Each row of `links` has the
    first and last day of onset, the first and last day of exposure, the infector's day of
    isolation, and 1 if the link can be right. Each row of `follow_ups` has the last day of
    observation and the infector's day of isolation. Its result is the sum of the chances of all
    the records that could have been seen by then.
    """
    for draw in range(len(curves.shares)):
        transmission, shares = curves.transmission[draw], curves.shares[draw]
        escaped = _fill(scratch, transmission, curves.onsets[draw], escape)
        for row in range(len(links)):
            of_links[draw, row] = _of_link(links[row], transmission, shares, scratch, escaped, flat)
        if len(follow_ups):
            _accumulate(scratch, shares)
        for row in range(len(follow_ups)):
            until, isolation, reach = follow_ups[row, 0], follow_ups[row, 1], len(escape) // 2
            day, flat_share = (
                min(max(until + reach, 0), 2 * reach),
                min(max(until * flat + 0.5, flat), 1.0),
            )
            right = scratch.seen_if_right[day]
            if until > reach or escape[2 * reach] < 1:
                right = _seen(transmission, scratch, until, isolation)
            wrong_onset = (shares[INFECTOR_ONSET] + shares[OWN_ONSET]) * escaped * flat_share
            of_follow_ups[draw, row] = (
                shares[RIGHT] * right + scratch.seen_if_wrong[day] + wrong_onset
            )


@inner(fastmath=True)
def _fill(scratch: Scratch, transmission: Any, onsets: Any, escape: Any) -> float:
    """Work out the distributions that the links need. Returns the share that escapes isolation."""
    days, reach, escaped = len(escape), len(escape) // 2, 1e-300
    for day in range(days):
        scratch.serial[day] = scratch.sibling[day] = scratch.skipped[day] = 0.0
        scratch.sibling_serial[day] = scratch.skipped_serial[day] = 0.0
    for lag in range(reach + 1):
        scratch.early[reach - lag], scratch.late[reach - lag] = onsets[0, lag], onsets[1, lag]
        scratch.either[reach - lag] = (onsets[0, lag] + onsets[1, lag]) / 2
    for day in range(days):
        for half in range(2):
            _add_shifted(scratch.serial, onsets[half], day, transmission[half, day] * escape[day])
        scratch.observed[day] = (transmission[0, day] + transmission[1, day]) * escape[day]
        escaped += scratch.observed[day]
    for day in range(days):
        _add_shifted(scratch.sibling, scratch.observed, reach - day, scratch.serial[day] / escaped)
        _add_shifted(scratch.skipped, scratch.observed, day - reach, scratch.serial[day] / escaped)
    return escaped


@inner(fastmath=True)
def _of_link(
    link: Any, transmission: Any, shares: Any, scratch: Scratch, escaped: float, flat: float
) -> float:
    start, end, isolation, reach = link[2], link[3], link[4], transmission.shape[1] // 2
    in_window = _sum(scratch.observed, max(start + reach, 0), min(end, reach) + reach)
    has_window, window_if_wrong = start > -OPEN or end < OPEN, min((end - start + 1) * flat, 0.5)
    total = 0.0
    for onset in range(link[0], link[1] + 1):
        # The days of infection that the window and the longest incubation period allow.
        first, last = max(start, onset - reach) + reach, min(end, onset) + reach
        incubated = _sum(scratch.either, first - onset, last - onset)
        total += shares[INFECTOR_ONSET] * escaped * flat * incubated
        total += (shares[OWN_ONSET] + (0.0 if has_window else shares[WINDOW])) * flat * in_window
        # All the dates may be wrong at once, so that no record is impossible.
        total += shares[WINDOW] * escaped * flat * flat * window_if_wrong
        if abs(onset) > reach:
            continue
        if has_window:
            total += shares[WINDOW] * window_if_wrong * scratch.serial[reach + onset]

        first, day = max(first, 0), isolation + reach
        right = _dot(transmission[0], scratch.early, first, min(last, day - 1), -onset)
        right += _dot(transmission[1], scratch.late, first, min(last, day - 1), -onset)
        if first <= day <= last:  # isolation may start at any time on its day
            right += 0.75 * transmission[0, day] * scratch.early[day - onset]
            right += 0.25 * transmission[1, day] * scratch.late[day - onset]
        total += shares[RIGHT] * link[5] * right
        total += _wrong_links(
            shares,
            onset,
            _dot(scratch.sibling, scratch.either, first, last, -onset),
            scratch.serial[reach - onset] * incubated,
            _dot(scratch.skipped, scratch.either, first, last, -onset),
        )
    return total


@inner(fastmath=True)
def _wrong_links(
    shares: Any, onset: int, sibling: float, backwards: float, skipped: float
) -> float:
    """Of two siblings, the one who fell ill first is usually named as the infector."""
    order = np.sign(onset)
    return (
        shares[SIBLING] * (1 + order) * sibling
        + shares[BACKWARDS] * ((1 - order) * sibling + backwards) / 2
        + shares[SKIPPED] * skipped
    )


@inner(fastmath=True)
def _accumulate(scratch: Scratch, shares: Any) -> None:
    """Work out the chances of an onset by each day. `early` and `late` become CDFs.

    They are sums of the same terms as the links' chances. If they lost mass at the grid's ends
    that a link keeps, the ratio of the two could grow without limit.
    """
    serial, reach = scratch.serial, len(scratch.serial) // 2
    for lag in range(reach + 1):
        _add_shifted(scratch.sibling_serial, scratch.sibling, lag, scratch.either[reach - lag])
        _add_shifted(scratch.skipped_serial, scratch.skipped, lag, scratch.either[reach - lag])
    right = wrong = len(serial) * _NEGLIGIBLE
    for day in range(len(serial)):
        sibling, skipped = scratch.sibling_serial[day], scratch.skipped_serial[day]
        wrong += _wrong_links(shares, day - reach, sibling, serial[2 * reach - day], skipped)
        wrong += shares[WINDOW] * serial[day]
        right += serial[day]
        scratch.seen_if_right[day], scratch.seen_if_wrong[day] = right, wrong
    for at in range(reach - 1, -1, -1):
        scratch.early[at] += scratch.early[at + 1]
        scratch.late[at] += scratch.late[at + 1]


@inner(fastmath=True)
def _seen(transmission: Any, scratch: Scratch, until: int, isolation: int) -> float:
    """The chance of transmission before isolation, with an onset by the day `until`."""
    reach, total = transmission.shape[1] // 2, 0.0
    for day in range(-reach, min(until, isolation, reach) + 1):
        early, late = transmission[0, day + reach], transmission[1, day + reach]
        if day == isolation:
            early, late = 0.75 * early, 0.25 * late
        if until - day <= reach:
            early *= scratch.early[reach - until + day]
            late *= scratch.late[reach - until + day]
        total += early + late
    return total


@inner(fastmath=True)
def _add_shifted(total: Any, values: Any, shift: int, weight: float) -> None:
    """total[i + shift] += weight x values[i], wherever both exist. Tiny weights are skipped."""
    if weight > _NEGLIGIBLE:
        into, source = total[max(shift, 0) :], values[max(-shift, 0) :]
        for at in range(min(len(into), len(source))):
            into[at] += weight * source[at]


@inner(fastmath=True)
def _sum(values: Any, start: int, last: int) -> float:
    total = 0.0
    if last >= start:
        for value in values[start : last + 1]:
            total += value
    return total


@inner(fastmath=True)
def _dot(first: Any, second: Any, start: int, last: int, shift: int) -> float:
    """The sum of first[i] x second[i + shift], for i from `start` to `last`."""
    total = 0.0
    if last >= start:
        left, right = first[start : last + 1], second[start + shift :]
        for at in range(len(left)):
            total += left[at] * right[at]
    return total
