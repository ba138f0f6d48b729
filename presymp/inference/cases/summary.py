"""What the fits to a line list imply, on average and model by model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from presymp.core.results import Quantity
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.convolution import MEDIUM, add, tabulate
from presymp.distributions.families import Array
from presymp.distributions.ranges import averaged
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Tie, Timing
from presymp.inference.cases.models import Curve
from presymp.inference.cases.tost import TostFit
from presymp.inference.delays.models import FittedFamily
from presymp.inference.delays.summary import statistics

AVERAGE = "average"
ASSUMPTIONS = "TOST is taken as independent of the infectee's incubation period."
CONFLICT = (
    "The serial intervals vary no more than the incubation period alone would make them, so the "
    "two are in conflict, and only the mean of TOST is given. The incubation period may not suit "
    "these cases, or the links may be few, or have been chosen by their dates."
)
ON_THE_DAY = (
    "Nearly all transmission is on the infector's day of onset, and whole days cannot show "
    "whether it came before symptoms or after. The share is that of a normal curve through the "
    "recorded lags, and its interval allows for any split of that day."
)
_NARROWEST_TOST = 0.15
"""As an SD, in SDs of the incubation period."""
_FEWEST_DIRECT = 5
"""Windows of up to three days, to show a narrow TOST directly."""
_FINEST_SD = 0.5
"""Days. Of a curve that whole days can still show."""
_WITHIN_A_DAY = np.linspace(0.025, 0.975, 20)
_OF_SHAPE = ("presymptomatic_pct", "tost_sd", "serial_interval_sd")


@dataclass(frozen=True)
class Average:
    """Of the models of TOST, by their Akaike weights."""

    tost: TostFit
    curves: Sequence[Curve] = ()
    incubations: Sequence[Simple] = ()
    """One of each for each refit."""

    @property
    def incubation(self) -> Simple:
        return self.tost.likelihood.incubation

    @cached_property
    def _direct_lags(self) -> Array:
        """The middles of the windows that fix a TOST to within a day, but for mistakes."""
        pairs = self.tost.pairs
        first, last = pairs.exposure_start, pairs.exposure_end
        earliest = np.minimum.reduceat(first, pairs.firsts)
        latest = np.maximum.reduceat(last, pairs.firsts)
        direct = (latest - earliest <= 2) & (self.tost.posterior[0] > 0.5)
        return (earliest[direct] + latest[direct]) / 2

    @property
    def _seen_directly(self) -> bool:
        return len(self._direct_lags) >= _FEWEST_DIRECT

    @cached_property
    def in_conflict(self) -> bool:
        """Then the best fit collapses to a point, and its share of 0 or 100% means nothing."""
        best = min(self.tost.fits, key=lambda fitted: fitted.aic)
        sd = Tabulated.from_cdf(self._grid, self._cdf(best.curve)).sd.item()
        narrow = sd < max(_NARROWEST_TOST * float(self.incubation.moments[1]), 0.2)
        return narrow and not self._seen_directly

    @cached_property
    def on_the_day(self) -> bool:
        """Then a spike just after onset fits as well as one just before it."""
        # A TOST of x falls on the day of onset with a chance of 1 - |x|.
        share = float(np.mean(self.tost.cdf(_WITHIN_A_DAY) - self.tost.cdf(-_WITHIN_A_DAY)))
        return self._seen_directly and share > 0.7

    @cached_property
    def _grid(self) -> Array:
        """Fine near onset, which is its middle."""
        half = np.sinh(np.linspace(0, np.arcsinh(3 * self.tost.likelihood.grid.lag), 301))
        return np.append(-half[:0:-1], half)

    def _cdf(self, curve: Curve | TostFit) -> Array:
        return np.r_[0, curve.cdf(self._grid[1:-1]), 1][None]

    @cached_property
    def _cdfs(self) -> Array:
        """The average, and then each refit."""
        if not self.on_the_day:
            return np.vstack([self._cdf(self.tost), *map(self._cdf, self.curves)])
        # Counting two events in whole days adds 1/6 to the variance of the lag between them.
        variance = max(self._direct_lags.var() - 1 / 6, _FINEST_SD**2)
        scores = (self._grid - self._direct_lags.mean()) / np.sqrt(variance)
        splits = np.linspace(0, 1, len(self.curves))
        cdfs = np.vstack([special.ndtr(scores), *map(self._with_day_split, self.curves, splits)])
        # Every fifth draw is that normal curve, with the error of its mean.
        count = len(cdfs[3::5])
        errors = (
            special.ndtri((np.arange(count) + 0.5) / max(count, 1)) / len(self._direct_lags) ** 0.5
        )
        cdfs[3::5] = special.ndtr(scores + errors[:, None])
        return cdfs

    def _with_day_split(self, curve: Curve, before: float) -> Array:
        """The same chance of each whole day, with this share of the day of onset before onset."""
        days = self.tost.likelihood.grid.days
        by_end_of_day = curve.cdf(days[:, None] + _WITHIN_A_DAY).mean(axis=1)
        by_eve, by_day_0 = by_end_of_day[len(days) // 2 - 1 :][:2]
        knots = np.insert(days + 0.5, len(days) // 2, 0)
        cdf = np.insert(by_end_of_day, len(days) // 2, by_eve + before * (by_day_0 - by_eve))
        return np.r_[0, np.interp(self._grid[1:-1], knots, cdf), 1][None]

    @cached_property
    def values(self) -> dict[str, Array]:
        """Of each quantity: the estimate, and then each refit's."""
        return self._values(self._cdfs, [self.incubation, *self.incubations])

    def _values(self, cdfs: Array, periods: Sequence[Simple]) -> dict[str, Array]:
        tost = Tabulated.from_cdf(self._grid, cdfs)
        mean, sd = np.array([period.moments for period in periods], float).T
        values = {
            "presymptomatic_pct": 100 * cdfs[:, len(self._grid) // 2],
            "tost_mean": tost.mean,
            "tost_sd": tost.sd,
            "incubation_mean": mean,
            "incubation_sd": sd,
            "serial_interval_mean": tost.mean + mean,
            "serial_interval_sd": np.hypot(tost.sd, sd),
            "generation_mean": tost.mean + mean,
        }
        if self.in_conflict:
            values |= dict.fromkeys(_OF_SHAPE, np.full(len(cdfs), np.nan))
        return values

    @property
    def share(self) -> Quantity:
        return averaged(AVERAGE, "presymptomatic_pct", self.values["presymptomatic_pct"])

    def quantities(self, model: str) -> list[Quantity]:
        return [averaged(model, name, values) for name, values in self.values.items()]

    def by_model(self) -> Iterator[Quantity]:
        best = min(fitted.aic for fitted in self.tost.weights)
        for fitted in self.tost.fits:
            curve, quantity = fitted.curve, partial(Quantity, fitted.curve.name)
            yield from map(quantity, curve.family.parameters, curve.parameters)
            with np.errstate(all="ignore"):  # a model that did not converge may have no mass
                values = self._values(self._cdf(curve), [self.incubation])
            for name in ("presymptomatic_pct", "tost_mean", "tost_sd"):
                yield quantity(name, values[name][0])
            yield from fitted.scores(curve.name, best)
            yield quantity("weight", self.tost.weights.get(fitted, 0))

    def timing(self, name: str, assumptions: str = ASSUMPTIONS) -> Timing:
        return self._timing(name, assumptions, self._cdfs)

    def timings_by_model(self) -> list[Timing]:
        curves = [fitted.curve for fitted in self.tost.weights]
        return [self._timing(curve.name, ASSUMPTIONS, self._cdf(curve)) for curve in curves]

    def _timing(self, name: str, assumptions: str, cdfs: Array) -> Timing:
        timing = Timing(
            name=name,
            assumptions=assumptions,
            estimator="likelihood",
            incubation=self.incubation,
            tost=Tabulated.from_cdf(self._grid, cdfs[0]),
            tie=Tie.ONSET,
        )
        refitted = len(cdfs) > 2
        if refitted:
            # A published period with no uncertainty may be a mixture, which is never drawn.
            periods = tuple(each for each in self.incubations if isinstance(each, Distribution))
            timing = replace(timing, incubation_draws=periods)
        if self.in_conflict:
            return replace(timing, assumptions=CONFLICT, tost=Tabulated.unknown(timing.tost.mean))
        return replace(
            timing,
            tost_draws=Tabulated.from_cdf(self._grid, cdfs[1:]) if refitted else None,
            serial_interval=add(timing.tost, tabulate(self.incubation, MEDIUM), MEDIUM),
        )


def by_family(families: Sequence[FittedFamily]) -> Iterator[Quantity]:
    for fitted in families:
        scores = fitted.scores("", families[0].aic)
        for quantity in statistics(fitted, "q95") + scores:
            yield replace(quantity, model=f"incubation-{fitted.name}")
