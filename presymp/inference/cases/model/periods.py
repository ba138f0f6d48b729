"""Draws of an incubation period, with the one distribution that stands for them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.families import Array, ReportedFamily
from presymp.inference.cases import constants
from presymp.inference.cases.model.families import Model
from presymp.inference.cases.model.posterior import Posterior
from presymp.inference.cases.model.priors import PRIORS
from presymp.inference.delays.data import Delays

PERCENTILES = {"q5": 5, "median": 50, "q95": 95, "q99": 99}


def period_of(
    model: Model, mean: Array | float, sd: Array | float, shift: float = 0.0
) -> Distribution:
    assert isinstance(model.family, ReportedFamily)
    return Distribution(model.family, model.parameters(mean, sd), shift)


def statistics(period: Simple) -> dict[str, Array]:
    """The mean, the SD and the percentiles of one distribution, or of each in a batch."""
    found = dict(zip(("mean", "sd"), period.moments, strict=True))
    for name, percent in PERCENTILES.items():
        found[name] = period.at_score(special.ndtri(np.array([percent / 100])))
    return {name: np.ravel(values) for name, values in found.items()}


@dataclass(frozen=True)
class Periods:
    estimate: Simple
    draws: Sequence[Distribution] = ()
    """Empty if the period is taken as known exactly."""
    is_given: bool = False

    @classmethod
    def of(cls, posterior: Posterior, points: Array, shift: float = 0.0) -> "Periods":
        """The estimate has the likeliest family, with the posterior medians of the mean and SD."""
        models, (means, sds) = (
            posterior.prior.incubation_models,
            posterior.incubation_moments(points),
        )
        chosen = posterior.prior.named(points)["incubation_family"].astype(int)
        by_family = [
            iter(
                period_of(
                    model, means[chosen == place, None], sds[chosen == place, None], shift
                ).each()
            )
            for place, model in enumerate(models)
        ]
        likeliest = models[int(np.bincount(chosen).argmax())]
        estimate = period_of(likeliest, float(np.median(means)), float(np.median(sds)), shift)
        return cls(estimate, [next(by_family[place]) for place in chosen])

    def is_fixed_by(self, windows: Delays) -> bool:
        """Whether these windows, and not the prior, are behind this posterior.

        Serial intervals and very wide windows only bound the period, and the prior then fills the
        range between the bounds. So some window must end before onset and be narrower than the
        fitted distribution. The posterior must also be clearly narrower than the prior.
        """
        shortest, cdf = windows.at_least, self.estimate.cdf
        inside = cdf(windows.latest - 0.5) - cdf(shortest - 0.5)
        is_narrow = (windows.first_width <= 1) | (inside < constants.WIDEST_WINDOW)
        prior_spread = PRIORS["log_incubation_mean"].spread
        spread = np.log(self.values["mean"][1:]).std()
        return bool(
            np.any(is_narrow & (shortest > 0))
            and spread < constants.LEAST_CONTRACTION * prior_spread
        )

    @cached_property
    def values(self) -> dict[str, Array]:
        """For each statistic, its estimate and then its value in each draw."""
        values = {
            name: np.repeat(each, 1 + len(self.draws))
            for name, each in statistics(self.estimate).items()
        }
        by_family = defaultdict(list)
        for place, draw in enumerate(self.draws):
            by_family[draw.family].append(place)
        for places in by_family.values():
            batch = self.draws[places[0]].batch([self.draws[place].parameters for place in places])
            for name, each in statistics(batch).items():
                values[name][1:][places] = each
        if not self.is_given:
            for each in values.values():
                each[0] = np.median(each[1:])
        return values
