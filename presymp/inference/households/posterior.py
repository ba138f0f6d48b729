"""From draws of the parameters to what they imply, with diagnostics."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from presymp.core.results import Quantity, plain
from presymp.distributions.continuous import Distribution
from presymp.distributions.convolution import MEDIUM, add, tabulate
from presymp.distributions.families import Array
from presymp.distributions.joint import copula_of
from presymp.distributions.ranges import range_95
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Basis, Timing
from presymp.inference.households.data import ASYMPTOMATIC, Household
from presymp.inference.households.diagnostics import ess_and_rhat
from presymp.inference.households.models import Mechanistic, Model
from presymp.inference.households.simulate import simulate_households
from presymp.inference.households.specification import Specification

Draws = Mapping[str, Array]
"""By quantity, each of shape (chains, draws)."""

_DRAWS_IN_A_MEAN = 2000
_DRAWS_SAVED = 1000
_DRAWS_IN_A_COSTLY_MEAN = 400
_SIMULATED_HOUSEHOLDS = 20_000


def _batch(spec: Specification, draws: Draws, most: int | None = None) -> Model:
    step = math.ceil(draws["beta0"].size / most) if most else 1
    return spec.at({name: draws[name].reshape(-1, 1)[::step] for name in spec.priors})


def implied(spec: Specification, draws: Draws) -> dict[str, Array]:
    return {
        name: x.reshape(draws["beta0"].shape) for name, x in _batch(spec, draws).implied().items()
    }


def summarise(model: str, draws: Draws) -> list[Quantity]:
    """A realised statistic is left undefined if there was too little transmission to give it."""
    quantities = []
    for name, values in draws.items():
        if not (np.isfinite(values).all() and np.ptp(values)):
            quantities.append(Quantity(model, name, None, extra={"ess": None, "rhat": None}))
            continue
        checks = dict(zip(("ess", "rhat"), map(plain, ess_and_rhat(values)), strict=True))
        lower, upper = range_95(values.ravel())
        quantities.append(Quantity(model, name, values.mean(), lower, upper, checks))
    return quantities


def timing(name: str, spec: Specification, draws: Draws, cases: int | None) -> Timing:
    """Each distribution is averaged over the posterior. `cases` are the incubation period's."""
    many, few = _batch(spec, draws, _DRAWS_IN_A_MEAN), _batch(spec, draws, _DRAWS_IN_A_COSTLY_MEAN)
    days = float(spec.incubation.moments[0]) / 10 * np.sinh(np.linspace(-7.5, 7.5, 401))
    positive = days[200::2]
    cdfs = many.tost_cdf(days)
    generation = (few if spec.model.staged else many).generation_cdf(positive)
    central = Tabulated.from_cdf(days, cdfs.mean(axis=0))
    typical = at_the_mean(spec, draws)
    period = typical.incubation
    saved = slice(None, None, math.ceil(len(cdfs) / _DRAWS_SAVED))
    periods: tuple[Distribution, ...] = ()
    if spec.settings.uncertain_incubation and isinstance(many.incubation, Distribution):
        periods = many.incubation.each()[saved]
    found = Timing(
        name=name,
        assumptions=f"{many.assumptions} Fitted to households, "
        "allowing for running out of susceptible members.",
        estimator="likelihood",
        incubation=period,
        incubation_draws=periods,
        basis=Basis(cases),
        tost=central,
        tost_draws=Tabulated.from_cdf(days, cdfs[saved]),
        tie=many.tie,
        serial_interval=add(central, tabulate(period, MEDIUM), MEDIUM),
        own_generation_time=Tabulated.from_cdf(positive, generation.mean(axis=0)),
    )
    if not isinstance(typical, Mechanistic):
        return replace(found, generation_draws=Tabulated.from_cdf(positive, generation[saved]))

    def so_far(periods: Array, tost: Array) -> Array:
        return typical.cumulative(periods[:, None] + tost, periods[:, None])

    return replace(found, copula=copula_of(tabulate(period, MEDIUM), central, so_far))


def at_the_mean(spec: Specification, draws: Draws) -> Model:
    return spec.at({name: draws[name].mean() for name in spec.priors})


def predicted_gaps(
    spec: Specification, draws: Draws, households: Sequence[Household], rng: np.random.Generator
) -> Array:
    """Days between successive onsets, simulated at the posterior mean in households like these."""
    model = at_the_mean(spec, draws)
    rho = draws["rho"].mean() if "rho" in draws else spec.settings.rho
    asymptomatic = np.mean([case.status == ASYMPTOMATIC for h in households for case in h.cases])
    gaps = []
    for size, count in sorted(Counter(household.size for household in households).items()):
        beta = draws["beta0"].mean() / spec.scaling_size(size) ** rho
        # Large households cost the square of their size, so they are simulated in several goes.
        copies = _SIMULATED_HOUSEHOLDS * count // len(households) + 1
        for part in np.array_split(np.arange(copies), 1 + copies * size**2 // 10**6):
            outbreaks = simulate_households(
                model,
                rng,
                len(part),
                size,
                beta,
                float(asymptomatic),
                spec.settings.asymptomatic_infectiousness,
            )
            days = np.sort(np.floor(outbreaks.onset + rng.random((len(part), 1))), axis=1)
            gaps.append(np.diff(np.where(np.isfinite(days), days, np.nan)).ravel())
    found = np.concatenate(gaps)
    return found[np.isfinite(found)]
