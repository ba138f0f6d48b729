"""Delays that are far out of line with the rest, and what they do to a fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from presymp.core.notes import Note
from presymp.distributions.continuous import Distribution
from presymp.inference.delays.data import DelayData
from presymp.inference.delays.likelihood import DelayLikelihood
from presymp.inference.delays.mistakes import WithMistakes
from presymp.inference.delays.models import FittedFamily, fit_family
from presymp.inference.outliers import MOST_OUTLIERS, Change, outlier_cautions

_SURELY_WRONG = 0.9
"""The chance to be a mistake at which a row is out of line."""


def out_of_line(
    data: DelayData, fits: Sequence[FittedFamily], growth_rate: float | None
) -> list[Note]:
    """A warning that names them, if the best of these fits would differ without them."""
    delays, with_mistakes = data.delays, WithMistakes(data.delays, growth_rate)
    if not (robust := _best(with_mistakes, fits)):
        return []
    wrong = with_mistakes.wrong(robust) > _SURELY_WRONG
    if not 0 < delays.counts[wrong].sum() <= max(1, MOST_OUTLIERS * delays.counts.sum()):
        return []
    rest = replace(delays, counts=np.where(wrong, 0, delays.counts))
    if not (without := _best(DelayLikelihood(rest, growth_rate), fits)):
        return []
    before, after = _moments(fits[0].distribution), _moments(without)
    changes = map(Change.of_days, ("the mean", "the SD"), before, after)
    rows = [row for row, place in zip(data.rows, delays.index, strict=True) if wrong[place]]
    return outlier_cautions(rows, list(changes))


def _best(likelihood: DelayLikelihood, like: Sequence[FittedFamily]) -> Distribution | None:
    shapes = [fitted.distribution for fitted in like]
    fits = [fit_family(likelihood, shape.family, shape.shift) for shape in shapes]
    converged = [fitted for fitted in fits if fitted.converged]
    return min(converged, key=lambda fitted: fitted.aic).distribution if converged else None


def _moments(distribution: Distribution) -> list[float]:
    return [float(moment) for moment in distribution.moments]
