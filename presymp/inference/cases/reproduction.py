"""A line list's reproduction number and growth rate, over about its last two generations.

This is the renewal estimate of Cori et al. 2013 (doi:10.1093/aje/kwt133) for one period, with
three changes: late reports, overdispersion, and a serial interval that may be negative. With w the
serial interval's daily probabilities and c(t) the share of day t's onsets that are reported, a case
with onset on day u contributes

    s(u) = sum over the days t of the period of c(t) w(t - u).

The number of onsets in the period is negative binomial, with the mean R S and the variance
R S + R^2 Q / k. Here S is the sum of s over all cases, Q is the sum of its square, and k is the
dispersion of one case's number of secondary cases.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from presymp.core.notes import Note, note
from presymp.core.text import Term, Text
from presymp.distributions.families import Array, Values
from presymp.inference.cases import constants
from presymp.inference.cases.checks.missing_cases import (
    missing_onset_cautions,
    sudden_fall_cautions,
)
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.recent import RecentPeriod
from presymp.inference.cases.model.priors import PRIORS, RECENT_REPRODUCTION
from presymp.inference.cases.sampling import Run

_LOG_R = np.linspace(np.log(0.005), np.log(200), 2001)
_LOG_DISPERSION = np.linspace(-5, 5, 101)


@dataclass(frozen=True)
class Reproduction:
    number: Array
    growth_rate: Array
    """These two have the posterior median, and then a value for each of the fit's draws."""
    infectiousness: Array
    """Each case's s, in the order of the list's cases."""
    period: list[str | int]
    """Its first and last day."""
    notes: tuple[Note, ...]


def reproduction_of(fit: Run, mistakes: Mistakes, rng: np.random.Generator) -> Reproduction | None:
    """None if the list cannot give R. The fit must have pairs."""
    cases = mistakes.cases
    if not np.isin(cases.pairs.infector, list(cases.cases)).all():
        return None  # a group that is infected from outside has no R of its own
    period = _period_of(mistakes, float(np.median(fit.summary.draws_of("serial_interval_mean"))))
    lags, serial = _serial_intervals(fit)
    days, infectors = period.infectors(int(lags[-1]))

    # In the first generation only linked cases count, so it needs the share that are linked.
    onsets, linked = cases.onsets, period.is_linked
    is_later = period.holds(onsets) & (onsets > period.first_generation_ends)
    counted = int(np.sum(is_later | (period.holds(onsets) & linked)))
    unlinked = int(np.sum(is_later & ~linked))
    linked_share = rng.beta(np.sum(is_later & linked) + 1, unlinked + 0.5, (len(serial), 1))

    reached = days + lags[:, None]
    seen = period.completeness(reached) * period.holds(reached)
    early = serial @ (seen * (reached <= period.first_generation_ends))
    whole = serial @ seen
    of_day = whole - (1 - linked_share) * early
    total, squares = of_day @ infectors, of_day**2 @ infectors
    if max(np.median(total), counted / constants.FEWEST) < 1:
        return None  # hardly anyone was infectious, so the answer would be the prior

    infectiousness = np.interp(onsets, days, whole.mean(axis=0), left=0, right=0)
    dispersion = _dispersions(mistakes, period, infectiousness, rng.random(len(serial)))
    total = np.maximum(total, 1e-9)
    sizes = dispersion * total**2 / np.maximum(squares, 1e-18)
    number = _numbers(counted, total, sizes, rng.random(len(serial)))
    rate = growth_rate(
        number, *(fit.summary.draws_of(f"serial_interval_{x}") for x in ("mean", "sd"))
    )
    return Reproduction(
        number=np.append(np.median(number), number),
        growth_rate=np.append(np.median(rate), rate),
        infectiousness=infectiousness,
        period=[cases.calendar.value(day) for day in (period.first_listed, period.last)],
        notes=(
            _assumptions(period, counted, unlinked, float(np.median(number))),
            *missing_onset_cautions(period, counted),
            *sudden_fall_cautions(period, lags, serial.mean(axis=0), np.median(dispersion)),
        ),
    )


def growth_rate(number: Array, mean: Array, sd: Array) -> Array:
    """The daily rate r at which R = (1 + r sd^2 / mean)^(mean^2 / sd^2).

    That is the Euler-Lotka equation for a gamma generation time with this mean and SD, in days.
    """
    mean = np.maximum(mean, constants.FINEST_CELL)
    squared_cv = np.minimum(sd / mean, constants.WIDEST_GENERATION_TIME) ** 2
    return (number**squared_cv - 1) / (squared_cv * mean)


def _period_of(mistakes: Mistakes, generation: float) -> RecentPeriod:
    """A mistyped date must not pass for the start or the end of the outbreak."""
    cases = mistakes.cases
    pairs, doubted = cases.pairs, mistakes.has_wrong_date
    first = np.min(pairs.mean(pairs.origin)[~doubted], initial=cases.onsets.max())
    onsets = cases.onsets[~np.isin(list(cases.cases), pairs.infectees[doubted])]
    last = np.quantile(onsets, 1 - constants.STRAGGLERS, method="lower")
    generation = max(generation, 1)
    return RecentPeriod(
        cases, generation, first + generation, cases.last_day if cases.truncated else last
    )


def _serial_intervals(fit: Run) -> tuple[Array, Array]:
    """Some lags in whole days, and their probabilities with a row for each draw."""
    posterior, pairs = fit.posterior, fit.posterior.pairs
    assert pairs
    cdfs = [
        pairs.serial_interval_cdfs(posterior.curves(block).without_mistakes())
        for block in posterior.blocks(fit.points)
    ]
    return pairs.grid.days, np.diff(np.vstack(cdfs), prepend=0)


def _dispersions(
    mistakes: Mistakes, period: RecentPeriod, infectiousness: Array, at: Array
) -> Array:
    """These posterior quantiles of k, from how the period's linked cases divide among infectors."""
    cases, pairs = mistakes.cases, mistakes.cases.pairs
    onsets = np.array([cases.cases[place].onset_day for place in pairs.infectees])
    named = pairs.infector[pairs.firsts][
        pairs.has_one_infector & mistakes.believed & period.holds(onsets)
    ]
    counts = np.bincount(named, minlength=max(cases.cases) + 1)[list(cases.cases)]
    means = np.maximum(infectiousness * counts.sum() / max(infectiousness.sum(), 1e-9), 1e-9)
    (counts, means), repeats = np.unique([counts, means], axis=1, return_counts=True)
    k = np.exp(_LOG_DISPERSION)[:, None]
    of_each = special.gammaln(counts + k) - special.gammaln(k) + _in_mean(counts, means, k)
    log_density = of_each @ repeats + PRIORS["log_dispersion"].log_density(_LOG_DISPERSION)
    return np.exp(_quantiles(_LOG_DISPERSION, log_density, at))


def _numbers(onsets: int, totals: Array, sizes: Array, at: Array) -> Array:
    """For each draw's S and negative binomial size, that posterior quantile of R."""
    numbers, prior = np.exp(_LOG_R), RECENT_REPRODUCTION.log_density(_LOG_R)
    return np.exp(
        [
            _quantiles(_LOG_R, prior + _in_mean(onsets, numbers * total, size), probability)
            for total, size, probability in zip(totals, sizes, at, strict=True)
        ]
    )


def _in_mean(count: Values, mean: Values, size: Values) -> Array:
    """The terms of the negative binomial's log probability that involve its mean."""
    return count * np.log(mean / size) - (count + size) * np.log1p(mean / size)


def _quantiles(grid: Array, log_density: Array, probabilities: Values) -> Values:
    masses = np.exp(log_density - log_density.max())
    return np.interp(probabilities, (np.cumsum(masses) - masses / 2) / masses.sum(), grid)


def _assumptions(period: RecentPeriod, counted: int, unlinked: int, number: float) -> Note:
    if_imported = Text("")
    if unlinked:
        if_imported = Text(
            " If the later ones ({unlinked:,}) were imported too, R would be about {without:.1f}.",
            unlinked=unlinked,
            without=number * (1 - unlinked / counted),
        )
    written = period.cases.calendar.written
    return note(
        "reproduction_number_basis",
        "R is from {count:,} {count:case|cases} with onset from {first} to {last}, and assumes "
        "that the list holds a steady share of all cases. Cases with no known infector are taken "
        "as imported only in the first generation.{if_imported}",
        count=counted,
        first=Term(written(period.first_listed)),
        last=Term(written(period.last)),
        if_imported=if_imported,
    )
