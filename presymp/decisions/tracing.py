"""The largest R that isolation and contact tracing control together.

A case is found with probability a, and then stops transmitting D days after onset. Each person whom
it infected at a TOST X of -L or later is traced with probability e, and stops T days after the
case: at an age of infection of D + T - X. Nobody is traced from a case that was not found.

Let s(g) be the share of a generation that tracing has not stopped by age g. For each unit of R, it
causes n(x) = E[s(G); X <= x] infections by x days after onset. The next generation has the size
(1 - a) n(inf) + a n(D). By age g tracing has stopped a e (n(D) - n(x)) of it, where x is D + T - g,
kept between -L and D. Repeating that step is the power method, so the size settles on the leading
eigenvalue.
"""

from typing import NamedTuple

import numpy as np

from presymp.distributions.families import Array, Values
from presymp.distributions.joint import Joint, tost_cells, tost_masses

NOTHING = 1e-8
"""A share this small is only where a table ends."""
_CELLS_AT_ONCE = 200_000
_MOST_STEPS = 300
_SETTLED = 1e-5
_KEPT = 0.2
"""Of the last step's s. Without it the steps can swing to and fro when nearly all are traced."""


class Programme(NamedTuple):
    """Each field is a number, or an array with a value for each of several programmes."""

    isolation_delay: Values
    """D, in days from onset."""
    found: Values
    traced: Values
    look_back: Values = np.inf
    """L, in days before onset."""
    tracing_delay: Values = 0.0
    """T, in days from the case's isolation."""


def largest_r(left: Array) -> Array:
    """Given the share of transmission that is left. Infinite if there is none."""
    with np.errstate(divide="ignore"):
        return 1 / np.where(left < NOTHING, 0, left)


def left_by_tracing(joint: Joint, programme: Programme) -> Array:
    """The leading eigenvalue, with a row for each set and a column for each programme."""
    ages, masses = _by_tost_and_age(joint)
    policies = np.array(np.broadcast_arrays(*np.atleast_1d(*programme)), float)
    step = max(1, _CELLS_AT_ONCE // ages.size)
    blocks = np.split(policies, range(step, policies.shape[1], step), axis=1)
    return np.hstack([_eigenvalue(joint, ages, masses, Programme(*block)) for block in blocks])


def _by_tost_and_age(joint: Joint) -> tuple[Array, Array]:
    """Ages of infection from 0, and the transmission at each one in each cell of TOST."""
    exact = tost_masses(joint.tost_scores)[:, :, None]
    usual = joint.incubation.at_score(0.0)
    oldest = joint.incubation.at_score(3.2) + np.maximum(joint.tost.at_score(3.2), 0)
    edges = usual * np.sinh(np.arcsinh(oldest / usual) * np.linspace(0, 1, exact.shape[1]))
    masses = np.maximum(np.diff(joint.by_tost(edges), prepend=0), 0)
    masses[:, :, -1:] += np.maximum(exact - masses.sum(axis=2, keepdims=True), 1e-300)
    masses *= exact / masses.sum(axis=2, keepdims=True)
    return np.hstack([edges[:, :1], (edges[:, 1:] + edges[:, :-1]) / 2]), masses


def _eigenvalue(joint: Joint, ages: Array, masses: Array, programme: Programme) -> Array:
    """Arrays have the shape (sets, ages or cells of TOST, programmes)."""
    day, found, traced, look_back, delay = programme
    earliest_stopped = np.clip(day + delay - ages[:, :, None], -look_back, day)
    cells, fractions = tost_cells(joint, earliest_stopped)
    free = np.ones(cells.shape)
    for _ in range(_MOST_STEPS):
        infections = masses @ free
        so_far = infections.cumsum(axis=1)
        in_cell = np.take_along_axis(infections, cells, axis=1)
        early = np.take_along_axis(so_far, cells, axis=1) - (1 - fractions) * in_cell  # n(x)
        total, before_isolation = so_far[:, -1:], early[:, :1]
        size = (1 - found) * total + found * before_isolation
        stopped = found * traced * (before_isolation - early)
        change = 1 - stopped / np.maximum(size, NOTHING) - free
        free += (1 - _KEPT) * change
        if abs(np.where(size < NOTHING, 0, change)).max() < _SETTLED:
            break
    return size[:, 0]
