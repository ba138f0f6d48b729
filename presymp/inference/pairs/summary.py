"""What a fitted model implies: shares by day, correlations, R0, and its distributions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from presymp.core.seeds import stream
from presymp.distributions.continuous import Distribution
from presymp.distributions.convolution import MEDIUM, add, tabulate
from presymp.distributions.families import Array
from presymp.distributions.joint import COARSE_CELLS, Coupled, copula_of
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Basis, Tie, Timing
from presymp.inference.pairs.days import Days, edges
from presymp.inference.pairs.models import Model
from presymp.registry.estimate import Estimate

SHOWN_DAYS = np.arange(-5, 6)
"""The first and last hold everything beyond them."""
PHASES = ("pairs_before_onset_day_pct", "pairs_days_0_to_1_pct", "pairs_later_pct")
_PAIR_BOOTSTRAPS = 10_000


def day_quantity(day: int) -> str:
    beyond = {SHOWN_DAYS[0]: "_or_earlier", SHOWN_DAYS[-1]: "_or_later"}.get(day, "")
    return f"day_{day}{beyond}_pct"


def describe(
    model: Model, parameters: Array, days: Days, growth_rate: float | None
) -> dict[str, float]:
    values = dict(zip(model.family.parameters, parameters, strict=True))
    presymptomatic, *inner = 100 * model.tost_cdf(parameters, days, np.r_[0, SHOWN_DAYS[1:] - 0.5])
    shares = np.diff([0, *inner, 100])
    values |= {
        "presymptomatic_pct": presymptomatic,
        "before_onset_day_pct": shares[SHOWN_DAYS < 0].sum(),
        "onset_day_pct": shares[SHOWN_DAYS == 0].sum(),
        "day_after_onset_pct": shares[SHOWN_DAYS == 1].sum(),
        "later_pct": shares[SHOWN_DAYS > 1].sum(),
    }
    values |= dict(zip(map(day_quantity, SHOWN_DAYS.tolist()), shares, strict=True))

    # P(incubation = a, TOST = t) = P(a) W[a, t], and the generation time is a + t.
    joint = days.onset_on[:, None] * np.maximum(model.daily(parameters, days), 0)
    incubation, tost = np.broadcast_arrays(days.incubation[:, None], days.tost)
    variables = np.array([incubation, incubation + tost, tost]).reshape(3, -1)
    weights = joint.ravel() / joint.sum()
    means = variables @ weights
    covariance = (variables * weights) @ variables.T - np.outer(means, means)
    sds = np.sqrt(np.diag(covariance))
    for name, index in (("generation", 1), ("tost", 2)):
        own = model.describes == name
        moments = model.family.moments(*parameters) if own else (means[index], sds[index])
        values[f"{name}_mean"], values[f"{name}_sd"] = moments
    for name, i, j in (
        ("incubation_generation", 0, 1),
        ("incubation_tost", 0, 2),
        ("generation_tost", 1, 2),
    ):
        values[f"correlation_{name}"] = covariance[i, j] / (sds[i] * sds[j])
    if growth_rate is not None:
        times, chances = variables[1], weights * (variables[1] >= 0)
        if model.tie is Tie.ONSET:
            times, chances = _generation_times(model, parameters, days)
        # Euler-Lotka: 1 / R0 = E[exp(-r x generation time)].
        values["r0"] = chances.sum() / (chances @ np.exp(-growth_rate * times))
    return values


def _generation_times(model: Model, parameters: Array, days: Days) -> tuple[Array, Array]:
    """Some generation times with their chances, from the joint that the decisions use."""
    times = grid(days, 321)
    tost = Tabulated.from_cdf(times, model.tost_cdf(parameters, days, times))
    incubation = Tabulated.from_cdf(
        np.maximum(edges(days.incubation), 0), np.append(0, np.cumsum(days.onset_on))
    )
    times = times[len(times) // 2 :]
    cdf = Coupled.loosely(incubation, tost, COARSE_CELLS).generation_cdf(times)[0]
    return np.append(0, (times[1:] + times[:-1]) / 2), np.diff(cdf, prepend=0)


def phase_bootstrap(posterior: Array, counts: Array, seed: int) -> Array:
    """Resampling the pairs and then drawing each one's phase is one multinomial draw."""
    if not np.isfinite(posterior).all():
        return np.full((1, 3), np.nan)
    pairs, rng = round(counts.sum()), stream(seed, "phases")
    return 100 * rng.multinomial(pairs, counts @ posterior / pairs, _PAIR_BOOTSTRAPS) / pairs


def grid(days: Days, points: int) -> Array:
    """Fine near zero, and reaching far enough for a Cauchy tail."""
    reach = np.arcsinh(10 * days.incubation[-1])
    return np.sinh(np.linspace(-reach, reach, points))


def timing(
    model: Model,
    parameters: Array,
    refits: Sequence[tuple[Array, Days]],
    days: Days,
    period: Estimate,
    incubation_draws: tuple[Distribution, ...],
) -> Timing:
    fine, coarse, incubation = grid(days, 601), grid(days, 161), tabulate(period.simple, MEDIUM)
    tost = Tabulated.from_cdf(fine, model.tost_cdf(parameters, days, fine))
    found = Timing(
        name=model.name,
        assumptions=model.assumptions,
        estimator="likelihood",
        incubation=period.simple,
        basis=Basis(period.n),
        tost=tost,
        tie=model.tie,
        serial_interval=add(tost, incubation, MEDIUM),
    )
    if len(refits) > 1:
        draws = Tabulated.from_cdf(coarse, np.array([model.tost_cdf(*r, coarse) for r in refits]))
        found = replace(found, tost_draws=draws, incubation_draws=incubation_draws)
    if model.tie is Tie.ONSET:
        return found

    from_zero = fine[len(fine) // 2 :]
    own = Tabulated.from_cdf(from_zero, model.generation_cdf(parameters, days, from_zero))
    found = replace(found, own_generation_time=own)
    if model.tie is Tie.MODEL:
        return replace(
            found, copula=copula_of(incubation, tost, partial(_so_far, model, parameters, days))
        )
    if found.tost_draws:
        cdfs = np.array([model.generation_cdf(*refit, from_zero) for refit in refits])
        found = replace(found, generation_draws=Tabulated.from_cdf(from_zero, cdfs))
    return found


def _so_far(model: Model, parameters: Array, days: Days, periods: Array, tost: Array) -> Array:
    """The model's CDF after these incubation periods, which need not be whole days."""
    # The chances only set a scale that all the periods share.
    given = replace(days, incubation=periods, onset_on=np.ones(len(periods)))
    return model.cdf(parameters, given, tost)
