"""A distribution as a table of days against normal scores. Every TOST is one of these.

Knots follow the quantiles, so one table serves heavy tails, a spike at zero, hours or months.
Between knots the score is linear in days, which is exact for a normal distribution.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from presymp.distributions.families import Array, Values

LARGEST_SCORE = 8.0
_MOST_KNOTS = 8000
_FEW_POINTS = 8
_LONGEST_LINE = 1e5
"""Days. So far along, a float still tells apart knots that are 1e-10 days apart."""


def interpolate_rows(x: Array, xp: Array, fp: Array) -> Array:
    """`np.interp` for each set along the first axis. An argument with one set serves them all."""
    sets = max(len(x), len(xp), len(fp))
    if len(xp) == len(fp) == 1:
        return np.interp(x, xp[0], fp[0])
    if len(x) == 1 and len(fp) == sets and (xp == xp[0]).all():
        # The same places in every set's table, so no loop, which would hold the GIL.
        place = np.interp(x[0], xp[0], np.arange(xp.shape[1]))
        left = np.minimum(place.astype(int), xp.shape[1] - 2)
        return fp[:, left] + (place - left) * (fp[:, left + 1] - fp[:, left])
    x, xp, fp = (np.broadcast_to(a, (sets, *a.shape[1:])) for a in (x, xp, fp))
    if x[0].size <= _FEW_POINTS:
        return _at_a_few_points(x.reshape(sets, -1), xp, fp).reshape(x.shape)
    return _end_to_end(x.reshape(sets, -1), xp, fp).reshape(x.shape)


def _at_a_few_points(x: Array, xp: Array, fp: Array) -> Array:
    """Counting the knots below each point finds its place, exactly even at a crowded zero."""
    xp, fp = _with_flat_start(xp, fp)
    x = np.clip(x, xp[:, :1], xp[:, -1:])
    right = np.clip((xp[:, None, :] <= x[:, :, None]).sum(axis=2), 1, xp.shape[1] - 1)
    x0, x1, f0, f1 = (np.take_along_axis(a, at, 1) for a in (xp, fp) for at in (right - 1, right))
    with np.errstate(all="ignore"):
        return np.where(x == x1, f1, f0 + (f1 - f0) / (x1 - x0) * (x - x0))


def _end_to_end(x: Array, xp: Array, fp: Array) -> Array:
    """The tables are laid end to end for one call, since a loop over them would hold the GIL."""
    xp, fp = _with_flat_start(xp, fp)
    lowest, highest = xp[:, :1], xp[:, -1:]
    ends = np.cumsum(highest - lowest + 1, axis=0)
    if not ends[-1] < _LONGEST_LINE:  # also if a table is not finite
        return np.array([np.interp(*row) for row in zip(x, xp, fp, strict=True)])
    moved = np.clip(x, lowest, highest)
    moved += ends - highest
    return np.interp(moved, (xp + (ends - highest)).ravel(), fp.ravel())


def _with_flat_start(xp: Array, fp: Array) -> tuple[Array, Array]:
    """A gamma's first knots can be too close to tell apart, so a point below them needs its own."""
    return np.hstack([xp[:, :1] - 1, xp]), np.hstack([fp[:, :1], fp])


def scores_of(probabilities: Array) -> Array:
    """Normal scores of a CDF, finite and never decreasing despite rounding."""
    scores = np.clip(special.ndtri(np.clip(probabilities, 0, 1)), -LARGEST_SCORE, LARGEST_SCORE)
    return np.maximum.accumulate(scores, axis=-1)


def normal_weights(scores: Array) -> Array:
    """The trapezoid rule against the normal density, for evenly spaced scores."""
    weights = np.exp(-(scores**2) / 2)
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Tabulated:
    """One distribution, or one for each parameter set: the first axis of every array."""

    days: Array
    scores: Array
    mean: Array
    sd: Array

    @classmethod
    def from_cdf(cls, days: Array, probabilities: Array) -> "Tabulated":
        """From a CDF that runs from about 0 to about 1. The moments are those of the table."""
        days, probabilities = np.broadcast_arrays(np.atleast_2d(days), probabilities)
        mass = np.diff(probabilities)
        mass = mass / mass.sum(axis=1, keepdims=True)
        middle = (days[:, 1:] + days[:, :-1]) / 2
        mean = (mass * middle).sum(axis=1)
        sd = np.sqrt((mass * (middle - mean[:, None]) ** 2).sum(axis=1))
        return cls(days, scores_of(probabilities), mean, sd)

    @classmethod
    def unknown(cls, mean: Array) -> "Tabulated":
        """Only the mean is known. Every other statistic is NaN."""
        return cls(np.full((1, 2), np.nan), np.full((1, 2), np.nan), mean, np.full(1, np.nan))

    @property
    def known(self) -> bool:
        return not np.isnan(self.days).all()

    def with_moments(self, mean: Values, sd: Values) -> "Tabulated":
        """The same shape, moved and stretched."""
        mean, sd = np.atleast_1d(mean, sd)
        days = mean[:, None] + (self.days - self.mean[:, None]) * (sd / self.sd)[:, None]
        return Tabulated(days, self.scores, mean, sd)

    def with_knots(self, scores: Array) -> "Tabulated":
        """The same distributions, tabulated at these normal scores."""
        days = self.at_score(scores)
        return Tabulated(days, np.broadcast_to(scores, days.shape), self.mean, self.sd)

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, sets: slice | Values) -> "Tabulated":
        return Tabulated(self.days[sets], self.scores[sets], self.mean[sets], self.sd[sets])

    def __neg__(self) -> "Tabulated":
        return Tabulated(-self.days[:, ::-1], -self.scores[:, ::-1], -self.mean, self.sd)

    def cdf(self, days: Values) -> Array:
        """Shape (sets, len(days))."""
        return special.ndtr(interpolate_rows(np.atleast_2d(days), self.days, self.scores))

    def at_score(self, scores: Values) -> Array:
        return interpolate_rows(np.atleast_2d(scores), self.scores, self.days)

    def quantile(self, probabilities: Values) -> Array:
        return self.at_score(special.ndtri(probabilities))


def stack(parts: Sequence[Tabulated]) -> Tabulated:
    """All the sets of tables that have the same number of knots."""
    fields = zip(*((p.days, p.scores, p.mean, p.sd) for p in parts), strict=True)
    return Tabulated(*map(np.concatenate, fields))


def mix(parts: Sequence[Tabulated], weights: Values) -> Tabulated:
    """The mixture of single distributions, with weights that sum to 1."""
    if len(parts) == 1:
        return parts[0]
    knots = np.unique(np.concatenate([part.days[0] for part in parts]))
    if len(knots) > _MOST_KNOTS:  # rounded first, so that no last digit decides which are kept
        knots = np.unique(np.where(abs(knots) < 1e-9, 0, knots).astype(np.float32)).astype(float)
    days = np.union1d(knots[:: 1 + len(knots) // _MOST_KNOTS], [0.0, knots[-1]])
    cdf = np.zeros((1, len(days)))
    for weight, part in zip(weights, parts, strict=True):
        cdf += weight * part.cdf(days)
    means, sds = np.array([(part.mean, part.sd) for part in parts]).transpose(1, 0, 2)
    mean = weights @ means
    # The variance within the parts plus that between their means.
    sd = np.sqrt(weights @ (sds**2 + (means - mean) ** 2))
    return Tabulated(days[None], scores_of(cdf), mean, sd)
