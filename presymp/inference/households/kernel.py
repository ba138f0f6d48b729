"""The compiled likelihood and sampler. tests/inference/household_twin.py is its plain twin.

The state is the parameters and each case's infection and onset times. A household's likelihood is
kept as a square of terms, one for each case against each other, so moving one case works out only
its own row and column. A sweep's cost is linear in households.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from presymp.core.compiled import compiled, inner

Array: TypeAlias = NDArray[np.float64]
Records: TypeAlias = NDArray[np.void]

LOGNORMAL, GAMMA, MECHANISTIC, TABLE = range(4)
"""Forms of the generation time (the first three) and of the incubation period (not the third)."""
LOGNORMAL_PRIOR, NORMAL_PRIOR, BETA_PRIOR, UNIFORM_PRIOR = range(4)

NAMES = (
    *("generation_mean", "generation_sd", "latent_fraction", "symptomatic_period", "alpha_p"),
    *("beta0", "rho", "incubation_meanlog", "incubation_sdlog"),
)
"""Of `values`. The last two give the incubation period's mean and SD, whatever its family."""
PARAMETERS = np.dtype([(name, float) for name in NAMES])
PRIOR = np.dtype([("slot", int), ("kind", int), ("a", float), ("b", float)])
HOUSE = np.dtype(
    [(name, int) for name in ("first", "cases", "first_term", "uninfected")] + [("log_size", float)]
)
CASE = np.dtype(
    [(name, float) for name in ("infection", "onset", "symptomatic", "onset_day", "latest")]
)
TERM = np.dtype([("hazard", float), ("loglik", float)])
"""The force of infection from one case on another as it is infected, and the log chance of having
escaped until then. Against itself, a case has its incubation and the members it did not infect."""

_MEANLOG = NAMES.index("incubation_meanlog")
_EVERYONE = -1
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_PRECISION = 1e-12
_ONSET_MOVES = 0.15
"""An onset moves by under a day, which changes little, so most moves go to infections."""
_MOST_TERMS = 2000


class Problem(NamedTuple):
    """What stays the same throughout a fit."""

    generation_form: int
    incubation_form: int
    asymptomatic: float
    table: Array
    """The log density of an incubation period that has no closed form here."""
    table_step: float
    priors: Records
    houses: Records


class Likelihood(NamedTuple):
    """At one set of parameters and times."""

    values: Array
    terms: Records
    betas: Array
    each: Array
    """Each household's log likelihood."""


class Density(NamedTuple):
    """A lognormal, gamma or beta distribution, with the log of its normalising constant."""

    a: float
    b: float
    constant: float


class Model(NamedTuple):
    """What every household needs, worked out once for a set of parameters."""

    form: int
    profile: Density
    """The generation time, or the latent stage's part of the incubation period."""
    incubation: Density
    period: float
    alpha: float
    level: float


@inner()
def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of DLMF 8.17.22, by its convergents."""
    older_top, older_bottom, value = 0.0, 1.0, 1.0
    for m in range(_MOST_TERMS):
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        top, bottom = value + odd * older_top, 1 + odd * older_bottom
        scale = 1 / (bottom + even)
        previous, value = value, (top + even * value) * scale
        older_top, older_bottom = top * scale, bottom * scale
        if abs(value - previous) < _PRECISION * abs(value):
            break
    return value


@inner()
def beta_cdf(a: float, b: float, x: float, front: float) -> float:
    """I_x(a, b), given front = x^a (1 - x)^b / B(a, b)."""
    if x < (a + 1) / (a + b + 2):
        return front * _beta_fraction(a, b, x) / a
    return 1 - front * _beta_fraction(b, a, 1 - x) / b


@inner()
def gamma_cdf(a: float, x: float, front: float) -> float:
    """P(a, x), given front = x^a exp(-x) / Gamma(a), by the series of DLMF 8.7.1."""
    if x > a + 30 + 10 * math.sqrt(a):
        return 1.0
    term = total = 1 / a
    for n in range(1, 50 * _MOST_TERMS):
        term *= x / (a + n)
        total += term
        if term < _PRECISION * total:
            break
    return front * total


@inner()
def _density(form: int, mean: float, sd: float) -> Density:
    if form == LOGNORMAL:
        variance = math.log1p((sd / mean) ** 2.0)
        constant = -math.log(variance) / 2 - _LOG_ROOT_TWO_PI
        return Density(math.log(mean) - variance / 2, math.sqrt(variance), constant)
    shape, rate = (mean / sd) ** 2.0, mean / (sd * sd)
    return Density(shape, rate, shape * math.log(rate) - math.lgamma(shape))


@inner()
def _log_density(form: int, density: Density, x: float, log_x: float) -> float:
    if form == LOGNORMAL:
        return density.constant - log_x - ((log_x - density.a) / density.b) ** 2.0 / 2
    return density.constant + (density.a - 1) * log_x - density.b * x


@inner()
def _model(values: Array, generation_form: int, incubation_form: int) -> Model:
    given = values.view(PARAMETERS)[0]
    variance = given["incubation_sdlog"] ** 2.0
    mean = math.exp(given["incubation_meanlog"] + variance / 2)
    incubation = _density(incubation_form, mean, mean * math.sqrt(math.expm1(variance)))
    if generation_form != MECHANISTIC:
        profile = _density(generation_form, given["generation_mean"], given["generation_sd"])
        return Model(generation_form, profile, incubation, 0.0, 0.0, 0.0)
    k_e, k_p = (
        given["latent_fraction"] * incubation.a,
        (1 - given["latent_fraction"]) * incubation.a,
    )
    profile = Density(k_e, k_p, math.lgamma(k_e + k_p) - math.lgamma(k_e) - math.lgamma(k_p))
    period, alpha = given["symptomatic_period"], given["alpha_p"]
    return Model(
        generation_form,
        profile,
        incubation,
        period,
        alpha,
        1 / (alpha * k_p / incubation.b + period),
    )


@inner(forceinline=True)
def _infectiousness(model: Model, time: float, incubation: float) -> tuple[float, float]:
    """At a time since infection, and summed until then: see `models`."""
    (a, b, constant), alpha, level = model.profile, model.alpha, model.level
    if model.form == MECHANISTIC:
        before = alpha * incubation * b / (a + b)
        if time >= incubation:
            still = math.exp((incubation - time) / model.period)
            return level * still, level * (before + model.period * (1 - still))
        x = time / incubation
        front = math.exp(constant + a * math.log(x) + b * math.log(1 - x))
        started = beta_cdf(a, b, x, front)
        summed = before * (started + front / b) + alpha * (time - incubation) * started
        return level * alpha * started, level * summed
    log_time = math.log(time)
    density = math.exp(_log_density(model.form, model.profile, time, log_time))
    if model.form == LOGNORMAL:
        return density, math.erfc((a - log_time) / (b * math.sqrt(2.0))) / 2
    return density, gamma_cdf(a, b * time, density * time)


@inner(forceinline=True)
def _own_loglik(problem: Problem, model: Model, case: np.void, exposure: float) -> float:
    """`exposure` is the force that a case of average infectiousness puts on the uninfected."""
    incubation, loglik = case["onset"] - case["infection"], 0.0
    if not _is_possible(case):
        return -np.inf
    if problem.incubation_form == TABLE and case["symptomatic"]:
        loglik = problem.table[int(min(incubation / problem.table_step, len(problem.table) - 1.0))]
    elif model.form == MECHANISTIC or case["symptomatic"]:
        loglik = _log_density(
            problem.incubation_form, model.incubation, incubation, math.log(incubation)
        )
    if model.form == MECHANISTIC:
        before = incubation * model.profile.b / model.incubation.a
        exposure *= model.level * (model.alpha * before + model.period)
    return loglik - exposure


@inner(forceinline=True)
def _household(
    problem: Problem,
    model: Model,
    cases: Records,
    house: np.void,
    beta: float,
    known: Records,
    terms: Records,
    moved: tuple[int, int],
    onset_only: bool,
) -> float:
    """Fill a household's `terms`, from those `known` where no moved case has a part in them."""
    loglik, hazards, introductions = 0.0, 1.0, 0
    for i in range(house["cases"]):
        case, hazard = cases[house["first"] + i], 0.0
        exposed = moved[0] == _EVERYONE or ((i == moved[0] or i == moved[1]) and not onset_only)
        for j in range(house["cases"]):
            source, at = cases[house["first"] + j], house["first_term"] + i * house["cases"] + j
            changed = (j == moved[0] or j == moved[1]) and (
                i == j or model.form == MECHANISTIC or not onset_only
            )
            weight = beta * (1.0 if source["symptomatic"] else problem.asymptomatic)
            time, now, term = case["infection"] - source["infection"], 0.0, 0.0
            if not (exposed or changed):
                now, term = known[at]["hazard"], known[at]["loglik"]
            elif i == j:
                term = _own_loglik(problem, model, case, house["uninfected"] * weight)
            elif time > 0:
                now, term = _infectiousness(model, time, source["onset"] - source["infection"])
                now, term = weight * now, -weight * term
            terms[at]["hazard"], terms[at]["loglik"] = now, term
            hazard, loglik = hazard + now, loglik + term
        introductions += hazard == 0
        hazards *= hazard if hazard else 1.0
        if not 1e-100 < hazards < 1e100:  # otherwise one logarithm does for them all
            loglik, hazards = loglik + math.log(hazards), 1.0
    return loglik + math.log(hazards) if introductions == 1 else -np.inf


@inner()
def _set_parameters(x: Array, priors: Records, values: Array) -> float:
    """Fill `values` from the sampler's scale, and return the log prior on that scale."""
    log_prior = 0.0
    for k in range(len(x)):
        slot, kind, a, b = priors[k]["slot"], priors[k]["kind"], priors[k]["a"], priors[k]["b"]
        if kind < BETA_PRIOR:
            values[slot] = math.exp(x[k]) if kind == LOGNORMAL_PRIOR else x[k]
            log_prior -= ((x[k] - a) / b) ** 2.0 / 2
        else:
            share = 1 / (1 + math.exp(-x[k]))
            values[slot] = share if kind == BETA_PRIOR else a + (b - a) * share
            a, b = (a, b) if kind == BETA_PRIOR else (1.0, 1.0)
            log_prior += a * math.log(share) + b * math.log1p(-share)
        if values[slot] <= 0 and slot != _MEANLOG:
            return -np.inf
    return log_prior


@compiled
def log_posterior(x: Array, problem: Problem, cases: Records, found: Likelihood) -> float:
    """Given the times. Fills in all of `found`."""
    total = _set_parameters(x, problem.priors, found.values)
    model = _model(found.values, problem.generation_form, problem.incubation_form)
    given = found.values.view(PARAMETERS)[0]
    for h in range(len(problem.houses) if total > -np.inf else 0):
        house, everyone = problem.houses[h], (_EVERYONE, _EVERYONE)
        found.betas[h] = beta = given["beta0"] * math.exp(-given["rho"] * house["log_size"])
        found.each[h] = _household(
            problem, model, cases, house, beta, found.terms, found.terms, everyone, False
        )
        total += found.each[h]
    return total


@inner(forceinline=True)
def _logistic(rng: Generator) -> float:
    """Uniform draws are several times quicker than normal ones, to make and to compile."""
    return math.log(1 / rng.random() - 1)


@inner(forceinline=True)
def _accepts(rng: Generator, log_ratio: float) -> bool:
    return log_ratio > 0 or rng.random() < math.exp(log_ratio)


@inner()
def _update_times(
    rng: Generator, problem: Problem, cases: Records, now: Likelihood, spare: Records
) -> None:
    """Metropolis-Hastings moves for each case in turn."""
    model = _model(now.values, problem.generation_form, problem.incubation_form)
    given = now.values.view(PARAMETERS)[0]
    meanlog, sdlog = given["incubation_meanlog"], 0.65 * given["incubation_sdlog"]
    scale = 0.8 * math.exp(meanlog)
    for h in range(len(problem.houses)):
        house = problem.houses[h]
        count = house["cases"]
        for move in range(2 * count + (count > 1)):
            i = j = move // 2
            if i == count:  # two cases trade places in the order of infection
                i = int(rng.random() * count)
                j = (i + 1 + int(rng.random() * (count - 1))) % count
            case, partner = cases[house["first"] + i], cases[house["first"] + j]
            infection, other, onset, bias = (
                case["infection"],
                partner["infection"],
                case["onset"],
                0.0,
            )
            if i != j:
                case["infection"], partner["infection"] = other, infection
            elif move % 2 == 0 and case["symptomatic"] and rng.random() < _ONSET_MOVES:
                case["onset"] = case["onset_day"] + rng.random() - 0.5
            elif move % 2 == 0 or onset == np.inf:
                step = scale * math.sinh(0.7 * _logistic(rng))  # now and then a leap
                case["infection"] += step
                if not case["symptomatic"]:
                    case["onset"] += step
            else:  # a fresh incubation period, from a log-logistic much like its own
                new, old = _logistic(rng), (math.log(onset - infection) - meanlog) / sdlog
                period = math.exp(meanlog + sdlog * new)
                bias = 2 * math.log((1 + math.exp(new)) / (1 + math.exp(old))) + (sdlog - 1) * (
                    new - old
                )
                if case["symptomatic"]:
                    case["infection"] = onset - period
                else:
                    case["onset"] = infection + period
            proposed = -np.inf
            if _is_possible(case) and _is_possible(partner):
                proposed = _household(
                    problem,
                    model,
                    cases,
                    house,
                    now.betas[h],
                    now.terms,
                    spare,
                    (i, j),
                    case["infection"] == infection,
                )
            if _accepts(rng, proposed - now.each[h] + bias):
                now.each[h] = proposed
                for at in range(house["first_term"], house["first_term"] + count * count):
                    now.terms[at] = spare[at]
            else:
                partner["infection"], case["infection"], case["onset"] = other, infection, onset


@inner(forceinline=True)
def _is_possible(case: np.void) -> bool:
    return case["infection"] <= case["latest"] and case["infection"] < case["onset"]


@inner()
def _realised(rng: Generator, houses: Records, cases: Records, terms: Records, out: Array) -> None:
    """Draw who infected whom: the generation times' mean and SD, and the % before onset."""
    count, first_power, second_power, with_onset, before = 0.0, 0.0, 0.0, 0.0, 0.0
    for h in range(len(houses)):
        first, size = houses[h]["first"], houses[h]["cases"]
        for i in range(size):
            hazard, infector = 0.0, -1
            for j in range(size):
                part = terms[houses[h]["first_term"] + i * size + j]["hazard"]
                hazard += part
                if part and rng.random() * hazard < part:
                    infector = j
            if infector >= 0:
                infection, source = cases[first + i]["infection"], cases[first + infector]
                count += 1
                first_power += infection - source["infection"]
                second_power += (infection - source["infection"]) ** 2.0
                with_onset += source["symptomatic"]
                before += source["symptomatic"] * (infection < source["onset"])
    out[0] = first_power / count
    out[1] = math.sqrt(abs(second_power - first_power * out[0]) / (count - 1))
    out[2] = 100 * before / with_onset


@compiled
def sample(
    rng: Generator,
    problem: Problem,
    cases: Records,
    x: Array,
    moves: Array,
    now: Likelihood,
    spare: Likelihood,
    trial: Array,
    thin: int,
    out: Array,
) -> None:
    """Advance one chain in place. Each row of `out` is `values`, then the realised statistics.

    The parameters take a guided walk along each column of `moves`: they keep going
    one way until a step is refused, which wastes fewer steps than a random walk.
    """
    log_posterior(x, problem, cases, now)
    for draw in range(len(out)):
        for _ in range(thin):
            _update_times(rng, problem, cases, now, spare.terms)
            current = _set_parameters(x, problem.priors, now.values)
            for h in range(len(now.each)):
                current += now.each[h]
            for direction in range(len(x)):
                distance = 0.6 + rng.random()
                for k in range(len(x)):
                    trial[k] = x[k] + moves[k, direction] * distance
                proposed = log_posterior(trial, problem, cases, spare)
                accepted = _accepts(rng, proposed - current)
                for k in range(len(x)):
                    if accepted:
                        x[k] = trial[k]
                    else:
                        moves[k, direction] *= -1
                if accepted:
                    current, now, spare = proposed, spare, now
        for k in range(len(NAMES)):
            out[draw, k] = now.values[k]
        _realised(rng, problem.houses, cases, now.terms, out[draw, len(NAMES) :])
