"""Transmission from people who never have symptoms, have none yet, or have them.

After Johansson et al. 2021.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from scipy import optimize, special

from presymp import defaults, limits
from presymp.decisions.settings import ScenarioSettings
from presymp.decisions.sources import SourceLike, as_source
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.convolution import MEDIUM, presymptomatic_share, tabulate
from presymp.distributions.deconvolution import Bounds
from presymp.distributions.families import GAMMA, Array
from presymp.distributions.ranges import with_spread
from presymp.distributions.tabulated import Tabulated
from presymp.errors import InputError
from presymp.estimators.summary import bound_quantities
from presymp.registry.loading import as_registry
from presymp.registry.selection import choose_incubation, incubation_settings
from presymp.results import Quantities, Quantity
from presymp.settings import frozen

_MOST_PROFILES = 5_000


@frozen
class Scenario(Quantities):
    shown_as = "analyses.scenario"

    timing: Simple | Tabulated
    """The incubation period under a gamma profile, or else the source's TOST."""


def never_symptomatic_share(never_symptomatic: float, relative_infectiousness: float) -> float:
    """Of all transmission."""
    limits.check(
        never_symptomatic=never_symptomatic, relative_infectiousness=relative_infectiousness
    )
    silent = never_symptomatic * relative_infectiousness
    if silent == 0 and never_symptomatic == 1:
        raise InputError(
            "Nobody transmits if nobody has symptoms and `relative_infectiousness` is 0."
        )
    return silent / (silent + 1 - never_symptomatic)


def gamma_profile(peak: float, duration: float) -> Distribution:
    """The gamma with its mode at `peak`, and its 1st and 99th percentiles `duration` apart."""

    def with_shape(log_excess: float) -> Distribution:
        return Distribution(GAMMA, (1 + np.exp(log_excess), np.exp(log_excess) / peak))

    def too_wide(log_excess: float) -> float:
        return np.ptp(with_shape(log_excess).at_score(special.ndtri([0.01, 0.99]))) - duration

    return with_shape(optimize.brentq(too_wide, -20, 40))


def profile_share(peak: float, duration: float, incubation: Tabulated) -> Array:
    """The integral of infectiousness(t) x P(no onset by t), which is P(TOST < 0)."""
    return presymptomatic_share(tabulate(gamma_profile(peak, duration), MEDIUM), incubation, MEDIUM)


def scenario(source: SourceLike, settings: ScenarioSettings) -> Scenario:
    grid = settings.recorded("never_symptomatic", "relative_infectiousness")
    timing: Simple | Tabulated
    source = None if source is None else as_source(source, settings)
    if source:
        if settings.peak is not None or settings.duration is not None:
            raise InputError(
                "`peak` and `duration` describe the gamma profile. Leave them out with `source`."
            )
        about, notes, timing = dict(source.settings), list(source.notes), source.timing.tost
        of_source = source.timing.cdfs(0.0)
    elif settings.model or settings.estimator:
        raise InputError(
            "`model` and `estimator` are for a source. Give the fit or estimate with `source`."
        )
    else:
        registry = as_registry(settings.registry, settings)
        period, notes = choose_incubation(registry, settings.pathogen, settings.incubation)
        about, timing = {"pathogen": period.pathogen, **incubation_settings(period)}, period.simple
        table = tabulate(timing, MEDIUM)
        of_profile = cache(lambda peak, duration: profile_share(peak, duration, table))
        profile = {
            name: x for name, x in settings.recorded("peak", "duration").items() if x is not None
        }
        grid = {"peak": defaults.PEAK, "duration": defaults.DURATION} | profile | grid
    for name, values in grid.items():
        for value in np.ravel(values).tolist():
            limits.check(**{name: value})
    axes = {
        name: list(dict.fromkeys(map(float, np.ravel(values)))) for name, values in grid.items()
    }
    sizes = [len(values) for values in axes.values()]
    limits.check_total("The grid", int(np.prod(sizes)), limits.GRID_CELLS)
    limits.check_total("Peaks x durations", int(np.prod(sizes[:-2])), _MOST_PROFILES)

    quantities: list[Quantity] = []
    for combination in product(*axes.values()):
        cell = dict(zip(axes, combination, strict=True))
        varied = [f"{name} {value:g}" for name, value in cell.items() if len(axes[name]) > 1]
        model = ", ".join(varied) or (source.timing.name if source else "gamma profile")
        before = of_source if source else of_profile(*combination[:2])
        quantities += _split(model, before, source.bounds if source else None, cell)
    return Scenario(
        settings=about | axes, notes=tuple(notes), quantities=tuple(quantities), timing=timing
    )


def _split(
    model: str, before: Array, bounds: Bounds | None, cell: dict[str, float]
) -> Iterator[Quantity]:
    never = never_symptomatic_share(cell["never_symptomatic"], cell["relative_infectiousness"])
    yield with_spread(model, "never_symptomatic_pct", 100 * never, **cell)
    yield with_spread(model, "presymptomatic_pct", 100 * (1 - never) * before, **cell)
    yield with_spread(model, "symptomatic_pct", 100 * (1 - never) * (1 - before), **cell)
    yield with_spread(model, "without_symptoms_pct", 100 * (never + (1 - never) * before), **cell)
    yield from bound_quantities(model, bounds, 1 - never, **cell)
