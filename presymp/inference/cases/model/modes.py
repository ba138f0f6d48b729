"""Each family at its own posterior mode, for the rows that describe one family alone.

A family with next to no posterior weight has no draws, so its mode is searched for. Only its own
parameters vary. The others stay at their posterior medians.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from presymp.distributions.families import Array
from presymp.inference.cases import constants
from presymp.inference.cases.model.families import Model
from presymp.inference.cases.model.posterior import Posterior
from presymp.inference.cases.model.priors import MISTAKES

_OWN_PARAMETERS = {
    "incubation_family": ("log_incubation_mean", "log_incubation_cv"),
    "tost_family": ("log_tost_sd", "tost_mean_in_sds", "tost_skewness"),
}


class Mode(NamedTuple):
    model: Model
    point: Array
    weight: float
    """The family's posterior chance."""
    log_likelihood: float
    converged: bool

    @property
    def aic(self) -> float:
        return 2 * (len(self.model.family.parameters) + len(MISTAKES) - self.log_likelihood)


def modes(
    posterior: Posterior, points: Array, parameter: str, models: Sequence[Model]
) -> list[Mode]:
    """The modes of these models, likeliest first. `parameter` names the one that chooses them."""
    names = posterior.prior.names
    column, own = names.index(parameter), [names.index(name) for name in _OWN_PARAMETERS[parameter]]
    starts = np.tile(_centre(points, len(posterior.prior.family_chances)), (len(models), 1))
    starts[:, column] = np.arange(len(models))
    if parameter == "tost_family":  # an onset- model needs a positive mean
        none_before = [model.family.positive for model in models]
        starts[none_before, own[1]] = np.maximum(starts[none_before, own[1]], 1)

    stencils = []
    for model in models:
        varied = own[: len(model.family.parameters)]
        stencil = np.zeros((3 ** len(varied), len(names)))
        stencil[:, varied] = list(product((0, -1, 1), repeat=len(varied)))
        stencils.append(stencil * points.std(axis=0))
    best, converged = _pattern_search(posterior, starts, stencils)
    weights = np.bincount(points[:, column].astype(int), minlength=len(models)) / len(points)
    found = map(Mode, models, best, weights, posterior.log_likelihood(best), converged)
    return sorted(found, key=lambda mode: (-mode.weight, mode.aic))


def _centre(points: Array, families: int) -> Array:
    """The median of the draws that have the commonest combination of families."""
    _, index, counts = np.unique(
        points[:, :families], axis=0, return_inverse=True, return_counts=True
    )
    return np.median(points[index.ravel() == counts.argmax()], axis=0)


def _pattern_search(
    posterior: Posterior, starts: Array, stencils: Sequence[Array]
) -> tuple[Array, list[bool]]:
    """Move each point to the best of its neighbours, and shrink the step if it is itself the best.

    All the searches go together, since one call of the likelihood costs as much as 50 points.
    """
    best, steps = starts.copy(), np.ones(len(starts))
    for _ in range(constants.MOST_MOVES):
        if not (going := np.flatnonzero(steps > constants.MODE_TOLERANCE).tolist()):
            break
        neighbours = [best[each] + steps[each] * stencils[each] for each in going]
        stacked = np.vstack(neighbours)
        densities = posterior.prior.log_density(stacked) + posterior.log_likelihood(stacked)
        by_search = np.split(densities, np.cumsum([len(each) for each in neighbours]))
        for each, points, own in zip(going, neighbours, by_search, strict=False):
            best[each] = points[own.argmax()]
            steps[each] *= 1.3 if own.argmax() else 0.4
    return best, (steps <= constants.MODE_TOLERANCE).tolist()
