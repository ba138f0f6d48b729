"""Every prior of the joint posterior. docs/methods-cases.md shows them, with their sources.

Those of the incubation period and of TOST are centred on real pathogens, and are wider than the
spread between them, because the next pathogen may be unlike any so far. tests/inference/cases/
test_priors.py holds them to the library and to the epiparameter database, and the benchmark
`early-priors` measures how far the answers move when they are twice as wide.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from presymp.distributions.families import Array, Values
from presymp.inference.cases.model.families import Model
from presymp.registry.estimate import Estimate


class Prior(NamedTuple):
    """Student's t distribution. Few degrees of freedom let the data overrule it."""

    centre: float
    spread: float
    degrees_of_freedom: float = 8

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.centre + self.spread * rng.standard_t(self.degrees_of_freedom, size)

    def log_density(self, x: Values) -> Values:
        df, score = self.degrees_of_freedom, (x - self.centre) / self.spread
        constant = np.log(self.spread * np.sqrt(df)) + special.betaln(0.5, df / 2)
        return -(df + 1) / 2 * np.log1p(score**2 / df) - constant


PRIORS = {
    # The incubation period's mean in days, and its SD over its mean.
    "log_incubation_mean": Prior(np.log(6), 0.8, 30),
    "log_incubation_cv": Prior(np.log(0.4), 0.4, 30),
    # TOST's SD over the incubation period's mean, and TOST's mean over its SD.
    "log_tost_spread": Prior(np.log(0.37), 0.6, 4),
    "tost_mean_in_sds": Prior(0.5, 0.9),
    "tost_skewness": Prior(0.5, 0.55, 30),
    # The log of that last ratio in the onset- models, whose mean is positive.
    "log_onset_mean_in_sds": Prior(np.log(1.6), 0.35, 30),
    # The log odds of each kind of mistake against a right record.
    "date": Prior(-5.0, 1.3, 30),
    "sibling": Prior(-5.5, 1.7, 30),
    "backwards": Prior(-6.5, 1.5, 30),
    "skipped": Prior(-6.5, 1.3, 30),
    # In a list that is cut off: the reproduction number R, and the dispersion k.
    "log_reproduction": Prior(np.log(1.2), 0.55),
    "log_dispersion": Prior(np.log(0.7), 1.0),
}
RECENT_REPRODUCTION = Prior(np.log(1.5), 0.9)
"""The log of the R that is reported. It is wider than the one above, which has only to remove a
ridge, so that a small list of a very contagious disease is not made to look easy to control."""
MISTAKES = {"date": 1.0, "sibling": 0.5, "backwards": 0.2, "skipped": 0.15}
"""The highest odds of each kind. Without a ceiling, a list could pass for one in which every link
skips a generation, with delays that are half as long."""
CHANCE_OF_NONE = 0.25
"""The prior chance of the onset- models together. Three of the library's 11 pathogens have a
share before onset of under 5%."""
CHANCE_OF_ANOTHER_PATHOGEN = 0.01
"""The prior chance that a named pathogen's studies say nothing about these cases. It is under
2.5%, so that it does not by itself set the end of a 95% interval."""
BETWEEN_STUDIES = {"log_incubation_mean": 0.18, "log_incubation_cv": 0.3}
"""About the SD between the studies of one pathogen in the library. It counts as two studies."""
_COUNT_PARAMETERS = ("log_reproduction", "log_dispersion")


def from_studies(rows: Sequence[Estimate]) -> dict[str, Prior]:
    """The prior for a new outbreak of the pathogen whose incubation periods these are.

    Its centre is the studies' average. Its variance is that between the studies, plus the sampling
    variance of the centre if their sample sizes are known.
    """
    means, sds = np.array([row.simple.moments for row in rows], float).T
    logs = {"log_incubation_mean": np.log(means), "log_incubation_cv": np.log(sds / means)}
    of_one_case = {"log_incubation_mean": np.mean((sds / means) ** 2), "log_incubation_cv": 1}
    cases, priors = sum(row.n or np.inf for row in rows), {}
    for name, values in logs.items():
        between = (len(rows) * values.var() + 2 * BETWEEN_STUDIES[name] ** 2) / (len(rows) + 1)
        priors[name] = Prior(values.mean(), np.sqrt(between + of_one_case[name] / cases), 30)
    return priors


def from_draws(point: Mapping[str, Array]) -> dict[str, Prior]:
    """A whole list's posterior of the incubation period, as the prior for one of its groups.

    A group may differ from the rest as one study does from another.
    """
    return {
        name: Prior(point[name].mean(), np.hypot(point[name].std(), between), 30)
        for name, between in BETWEEN_STUDIES.items()
    }


@dataclass(frozen=True)
class JointPrior:
    """The prior of one fit. A point is a row with one number for each of `names`."""

    incubation_models: Sequence[Model]
    """Empty if the incubation period is given."""
    tost_models: Sequence[Model]
    """Empty if there are no pairs."""
    usual_incubation: float = np.nan
    """The mean of the incubation period, if that is given."""
    pathogen: Mapping[str, Prior] | None = None
    """What is known of this pathogen's incubation period, which replaces the general priors."""
    counts_infectees: bool = False

    @cached_property
    def family_chances(self) -> dict[str, Array]:
        """The prior chances of the families. A point starts with its places among them."""
        chances = {}
        if self.incubation_models:
            chances["incubation_family"] = np.ones(len(self.incubation_models))
        if self.tost_models:
            none_before = self._none_before
            of_kind = np.where(none_before, none_before.sum(), (~none_before).sum())
            chances["tost_family"] = (
                np.where(none_before, CHANCE_OF_NONE, 1 - CHANCE_OF_NONE) / of_kind
            )
        return {name: each / each.sum() for name, each in chances.items()}

    @cached_property
    def _none_before(self) -> Values:
        return np.array([model.family.positive for model in self.tost_models])

    @cached_property
    def _independent(self) -> list[str]:
        """The parameters whose priors depend on no other parameter."""
        names = ["tost_skewness", *MISTAKES] if self.tost_models else ["date"]
        return names + list(_COUNT_PARAMETERS if self.counts_infectees else ())

    @cached_property
    def names(self) -> list[str]:
        names = [*self.family_chances, *(BETWEEN_STUDIES if self.incubation_models else ())]
        if self.tost_models:
            names += ["log_tost_sd", "tost_mean_in_sds"]
        return names + self._independent

    def named(self, points: Array) -> dict[str, Array]:
        return dict(zip(self.names, points.T, strict=True))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        drawn: dict[str, Values] = {name: PRIORS[name].draw(rng, size) for name in PRIORS}
        for name, chances in self.family_chances.items():
            drawn[name] = rng.choice(len(chances), size, p=chances)
        if self.pathogen:
            is_another = rng.random(size) < CHANCE_OF_ANOTHER_PATHOGEN
            for name, prior in self.pathogen.items():
                drawn[name] = np.where(is_another, drawn[name], prior.draw(rng, size))
        if self.tost_models:
            drawn["log_tost_sd"] = drawn["log_tost_spread"] + self._log_incubation_mean(drawn)
            drawn["tost_mean_in_sds"] = np.where(
                self._has_none_before(drawn),
                np.exp(drawn["log_onset_mean_in_sds"]),
                drawn["tost_mean_in_sds"],
            )
        return np.column_stack([drawn[name] for name in self.names])

    def log_density(self, points: Array) -> Array:
        point = self.named(points)
        total = np.sum(
            [PRIORS[name].log_density(point[name]) for name in self._independent], axis=0
        )
        for name, chances in self.family_chances.items():
            total = total + np.log(chances)[point[name].astype(int)]
        if self.incubation_models:
            total = total + self._of_incubation(point)
        if self.tost_models:
            spread = point["log_tost_sd"] - self._log_incubation_mean(point)
            total = (
                total + PRIORS["log_tost_spread"].log_density(spread) + self._of_tost_mean(point)
            )
        return total

    def _of_incubation(self, point: Mapping[str, Array]) -> Array:
        def log_density(priors: Mapping[str, Prior]) -> Values:
            return sum(priors[name].log_density(point[name]) for name in BETWEEN_STUDIES)

        if not self.pathogen:
            return log_density(PRIORS)
        return np.logaddexp(
            log_density(PRIORS) + np.log(CHANCE_OF_ANOTHER_PATHOGEN),
            log_density(self.pathogen) + np.log1p(-CHANCE_OF_ANOTHER_PATHOGEN),
        )

    def _of_tost_mean(self, point: Mapping[str, Array]) -> Array:
        ratio = point["tost_mean_in_sds"]
        log_ratio = np.log(np.where(ratio > 0, ratio, 1))
        if_none_before = PRIORS["log_onset_mean_in_sds"].log_density(log_ratio) - log_ratio
        return np.where(
            self._has_none_before(point),
            np.where(ratio > 0, if_none_before, -np.inf),
            PRIORS["tost_mean_in_sds"].log_density(ratio),
        )

    def _has_none_before(self, point: Mapping[str, Array]) -> Array:
        return self._none_before[point["tost_family"].astype(int)]

    def _log_incubation_mean(self, point: Mapping[str, Array]) -> Values:
        if self.incubation_models:
            return point["log_incubation_mean"]
        return np.log(self.usual_incubation)


def odds_of_mistakes(point: Mapping[str, Array]) -> dict[str, Array]:
    """Each kind's odds against a right record, which approach its ceiling but never reach it."""
    return {
        kind: ceiling * special.expit(point[kind] - np.log(ceiling))
        for kind, ceiling in MISTAKES.items()
        if kind in point
    }
