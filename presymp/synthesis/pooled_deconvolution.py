"""Meta-analysis for deconvolution: pool TOST's mean and variance, and deconvolve once.

A study in conflict with its incubation period has no share to pool, and leaving it out would keep
only the studies that came out wide. Its mean and variance are as good as any other's. So the means
get random effects, the variances and shapes are averaged, and the errors that studies share (an
incubation period that several use, and the shape of TOST) enter once.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from presymp.core.results import Quantity
from presymp.core.seeds import stream
from presymp.distributions.families import Z95, Array
from presymp.distributions.ranges import averaged
from presymp.distributions.tabulated import Tabulated, mix
from presymp.estimators.deconvolved import Deconvolved, deconvolve_group
from presymp.estimators.groups import make_groups
from presymp.estimators.inputs import Inputs, Uncertain, inputs_by_row
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import bound_quantities
from presymp.registry.selection import Selection
from presymp.synthesis.random_effects import RandomEffects, random_effects

_SMALLEST_ERROR = 1e-3
_TYPICAL_TAU = 0.25
"""In SDs of the serial interval. It is about what Casey's 17 studies show."""
_FULL_WEIGHT = 0.2
"""Of the heaviest study's weight in the mean. From here up, studies' variances count alike."""
_MANY = 50
"""Among more studies than this, one with under 1/50 of the weight is left in the average shape.
Mixing it again for each would take time that grows as the square of their number."""


@dataclass(frozen=True, eq=False)
class Study:
    """Its estimates share data, so their errors are averaged and do not cancel."""

    name: str
    members: tuple[Inputs, ...]

    @cached_property
    def tost_mean(self) -> float:
        return float(np.mean([member.tost_mean for member in self.members]))

    @cached_property
    def tost_variance(self) -> float:
        return float(np.mean([member.tost_variance for member in self.members]))

    @cached_property
    def serial_variance(self) -> float:
        return float(np.mean([member.interval.variance for member in self.members]))

    @cached_property
    def serial_errors(self) -> Array:
        """The standard errors of the serial interval's mean and variance."""
        return np.mean([_errors(member.interval) for member in self.members], axis=0)

    @cached_property
    def shape(self) -> Tabulated:
        """Of the serial interval, with a mean of 0 and an SD of 1."""
        shapes = [member.interval.table.with_moments(0.0, 1.0) for member in self.members]
        return mix(shapes, np.full(len(shapes), 1 / len(shapes)))

    def period_errors(self, shared: frozenset[Uncertain]) -> Array:
        """Like `serial_errors`, of the incubation periods that no other study uses."""
        own = [_errors(member.period) for member in self.members if member.period not in shared]
        return sum(own, np.zeros(2)) / len(self.members)


@dataclass(frozen=True, eq=False)
class Studies:
    each: tuple[Study, ...]
    sets: ParameterSets
    part_of: "Studies | None" = None
    """Many studies, whose shape stands for that of these."""

    @classmethod
    def of(cls, selection: Selection, sets: ParameterSets) -> "Studies":
        """From serial intervals that all have intervals or n."""
        inputs = inputs_by_row(selection.estimates, selection, sets)
        studies = (
            Study(group.name, tuple(inputs[row] for row in group.members))
            for group in make_groups(selection.estimates, "study")
        )
        return cls(tuple(studies), sets)

    def without(self, omitted: Study) -> "Studies":
        rest = tuple(study for study in self.each if study is not omitted)
        is_slight = len(rest) > _MANY and self.weights[self.each.index(omitted)] < 1 / _MANY
        return Studies(rest, self.sets, self if is_slight else None)

    @cached_property
    def fit(self) -> RandomEffects:
        """Of TOST's mean, in days."""
        means = np.array([study.tost_mean for study in self.each])
        typical = _TYPICAL_TAU * np.sqrt(self._usual_variance)
        return random_effects(means, self._mean_errors**2, typical)

    @cached_property
    def weights(self) -> Array:
        """Of the variances and shapes. A handful of pairs must not set the spread of thousands."""
        weights = np.minimum(self._in_mean, _FULL_WEIGHT * self._in_mean.max())
        return weights / weights.sum()

    @cached_property
    def shape(self) -> Tabulated:
        return mix([study.shape for study in self.each], self.weights)

    @cached_property
    def serial_interval(self) -> Tabulated:
        """In the average setting."""
        shape = (self.part_of or self).shape
        variance = self.weights @ [study.serial_variance for study in self.each]
        return shape.with_moments(self.fit.mean + self._period.mean, np.sqrt(variance))

    @cached_property
    def average(self) -> Deconvolved:
        if len(self.each) == 1 and len(self.each[0].members) == 1:  # there is nothing to pool
            return deconvolve_group(self.each[0].members, np.ones(1), self.sets.seed)
        error = max(self._sampling_error, self._scatter * np.linalg.norm(self.weights))
        return self._drawn(self.fit.confidence, float(error))

    def new_setting(self) -> Tabulated | None:
        """Draws of its TOST. One study cannot show how settings differ."""
        if not (self.fit.prediction and self.average.tost.known):
            return None
        typical_error = np.sqrt(self.weights @ self._variance_errors**2)
        return self._drawn(self.fit.prediction, max(self._scatter, float(typical_error))).draws

    def quantities(self, model: str) -> list[Quantity]:
        share = 100 * self.average.tost.cdf(0.0).item()

        def with_range(name: str, draws: Tabulated | None) -> Quantity:
            return averaged(model, name, np.append(share, 100 * draws.cdf(0.0) if draws else []))

        prediction = Quantity(model, "prediction_pct", None)
        if self.fit.prediction:
            prediction = with_range("prediction_pct", self.new_setting())
        return [
            with_range("presymptomatic_pct", self.average.draws),
            prediction,
            Quantity(model, "tau2", self.fit.tau2),
            Quantity(model, "i2_pct", self.fit.i2),
            Quantity(model, "studies", len(self.each)),
            Quantity(model, "estimates", sum(len(study.members) for study in self.each)),
            Quantity(model, "tost_mean", self.average.tost.mean.item()),
            *bound_quantities(model, self.average.bounds),
        ]

    @cached_property
    def _shared(self) -> frozenset[Uncertain]:
        """The incubation periods whose errors enter once, and not in each study."""
        users = Counter(p for study in self.each for p in {m.period for m in study.members})
        return frozenset(p for p, count in users.items() if count > 1 or len(users) == 1)

    @cached_property
    def _in_mean(self) -> Array:
        """Each study's weight under random effects."""
        precisions = 1 / (self._mean_errors**2 + (self.fit.tau2 or 0))
        return precisions / precisions.sum()

    @cached_property
    def _usual_variance(self) -> float:
        """Of the serial interval."""
        return float(np.mean([study.serial_variance for study in self.each]))

    @cached_property
    def _period_errors(self) -> Array:
        return np.array([study.period_errors(self._shared) for study in self.each])

    @cached_property
    def _mean_errors(self) -> Array:
        """In skewed data a low mean comes with a low SD, so a study's own SD would bias weights."""
        serial = [
            study.serial_errors[0] * np.sqrt(self._usual_variance / study.serial_variance)
            for study in self.each
        ]
        return np.maximum(np.hypot(serial, self._period_errors[:, 0]), _SMALLEST_ERROR)

    @cached_property
    def _variance_errors(self) -> Array:
        return np.hypot([s.serial_errors[1] for s in self.each], self._period_errors[:, 1])

    @cached_property
    def _sampling_error(self) -> float:
        """Of the average variance, but for the error of any incubation period that is shared."""
        return float(np.linalg.norm(self.weights * self._variance_errors))

    @cached_property
    def _scatter(self) -> float:
        """The SD of the studies' variances of TOST."""
        if len(self.each) == 1:
            return 0.0
        variances = [study.tost_variance for study in self.each]
        return float(np.sqrt(np.cov(variances, aweights=self.weights)))

    def _by_period(self, of_studies: Array) -> dict[Uncertain, float]:
        weights: dict[Uncertain, float] = defaultdict(float)
        for study, weight in zip(self.each, of_studies, strict=True):
            for member in study.members:
                weights[member.period] += weight / len(study.members)
        return weights

    @cached_property
    def _period(self) -> Uncertain:
        """The average incubation period. Its sets hold the errors of those that are shared."""
        weights, in_mean = self._by_period(self.weights), self._by_period(self._in_mean)
        mean = sum(weight * period.mean for period, weight in weights.items())
        variance = sum(weight * period.variance for period, weight in weights.items())
        means, variances = np.array([mean]), np.array([variance])
        for period in (period for period in weights if period in self._shared):
            means = means + in_mean[period] * (period.means - period.mean)
            variances = variances + weights[period] * (period.variances - period.variance)
        shapes = [period.table.with_moments(0.0, 1.0) for period in weights]
        shape = mix(shapes, np.array(list(weights.values())))
        return Uncertain(shape.with_moments(mean, np.sqrt(variance)), means, variances)

    def _drawn(self, half_width: float, variance_error: float) -> Deconvolved:
        """The mean is drawn as a normal, and the variance as a lognormal, to stay above zero."""
        table = self.serial_interval
        variance = table.sd.item() ** 2
        z_mean, z_variance = stream(self.sets.seed, "pool").standard_normal((2, self.sets.count))
        means = table.mean + half_width / Z95 * z_mean
        variances = variance * np.exp(variance_error / variance * z_variance)
        noise = float(np.hypot(self._sampling_error, self._period.variance_error))
        inputs = Inputs(Uncertain(table, means, variances), self._period, noise)
        return deconvolve_group([inputs], np.ones(1), self.sets.seed)


def _errors(interval: Uncertain) -> Array:
    return np.array([interval.mean_error, interval.variance_error])
