"""Pairs that are far out of line with the rest."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from presymp.distributions.families import Array
from presymp.inference.pairs.data import Pair
from presymp.inference.pairs.likelihood import PairLikelihood
from presymp.inference.pairs.models import MODELS
from presymp.inference.search import Search

_SCREEN = MODELS["tost-skewlogistic"]
_MISTAKES = 0.01
"""The share of pairs that are taken to be wrong. Their TOST is equally likely on any day."""


def far_out_of_line(likelihood: PairLikelihood, pairs: Sequence[Pair]) -> NDArray[np.bool_]:
    """Whether each distinct pair is, under a fit that a few mistakes cannot bend."""
    days = likelihood.days
    if_wrong = likelihood.each(_SCREEN, np.full((1, len(days.tost)), _MISTAKES / len(days.tost)))

    def chances(parameters: Array) -> Array:
        if_right = likelihood.each(_SCREEN, _SCREEN.profile(parameters, days))
        return (1 - _MISTAKES) * if_right + if_wrong

    serial_intervals = [pair.serial_interval for pair in pairs]
    lower, median, upper = np.quantile(serial_intervals, [0.25, 0.5, 0.75])
    search = Search(
        lambda parameters: np.log(chances(parameters)) @ likelihood.counts,
        _SCREEN.family.parameters,
        _SCREEN.start(median, max((upper - lower) / 2, 1.0), days),
    )
    with np.errstate(all="ignore"):
        wrong = if_wrong / chances(search.maximise().parameters[:, None, None])
    return wrong[0] > 0.5
