"""What isolation at symptom onset, and tracing back from it, can reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from presymp.core import limits
from presymp.core.facts import Facts
from presymp.core.results import BestFigure, Quantities, Quantity
from presymp.core.values import frozen
from presymp.decisions.scenario import never_symptomatic_share
from presymp.decisions.settings import ControlSettings
from presymp.decisions.tracing import largest_r, left_by_tracing
from presymp.distributions.families import Array, Indices
from presymp.distributions.ranges import averaged, with_spread
from presymp.distributions.timing import Timing
from presymp.estimators.summary import bound_quantities
from presymp.sources.generation import TIES, joint_cautions, require_incubation
from presymp.sources.resolving import SourceLike, as_source
from presymp.sources.source import Source, SourceFacts

TARGETS = (90, 95)
USUAL_DAYS = 7
HIGHEST_R = 20
"""People are shown no more than that a larger R is over this."""
OBSERVED = (
    "Observed timing already reflects the isolation in force when the data were collected, so "
    "these are gains on top of that."
)


@dataclass(frozen=True, kw_only=True)
class ControlFacts(Facts):
    adherence: float
    traced: float | None
    never_symptomatic: float
    relative_infectiousness: float
    max_days: int
    source: SourceFacts
    caveats: list[str]


@frozen
class Control(Quantities):
    shown_as = "control.control"

    facts: ControlFacts
    timing: Timing

    @property
    def caveats(self) -> Sequence[str]:
        return self.facts.caveats


def control(source: SourceLike, settings: ControlSettings) -> Control:
    never = never_symptomatic_share(settings.never_symptomatic, settings.relative_infectiousness)
    source = as_source(source, settings)
    timing = source.timing
    # A table for people has as many days as the pathogen needs. Programs keep the released number.
    last_day = settings.max_days or (_days_needed(timing) if settings.prefers_best else USUAL_DAYS)
    days = np.arange(last_day + 1)
    quantities, best_figures = _quantities(source, days, never, settings), []
    if best := source.for_table:
        shown = {each.quantity: each for each in _quantities(best, days, never, settings)}
        best_figures = [
            BestFigure.of(best.timing.estimator, shown.get(each.quantity)) for each in quantities
        ]

    notes = source.notes
    caveats = [timing.assumptions] if timing.without_isolation else [OBSERVED, timing.assumptions]
    if settings.traced is not None:
        caveats.append(TIES[timing.tie])
        if timing.tost.known:
            notes += joint_cautions(timing)
    if not settings.never_symptomatic:
        notes += settings.not_used("relative_infectiousness", because="`never_symptomatic` is 0")
    return Control(
        facts=ControlFacts(
            adherence=settings.adherence,
            traced=settings.traced,
            never_symptomatic=settings.never_symptomatic,
            relative_infectiousness=settings.relative_infectiousness,
            max_days=int(days[-1]),
            source=source.facts,
            caveats=caveats,
        ),
        notes=notes,
        quantities=tuple(quantities),
        best_figures=tuple(best_figures),
        timing=timing,
    )


def _quantities(
    source: Source, days: Indices, never: float, settings: ControlSettings
) -> list[Quantity]:
    """`never` is the share of transmission from people who never have symptoms."""
    timing, found = source.timing, settings.adherence * (1 - never)
    values = _isolation(timing, days, found)
    values |= _looking_back(timing, days[1:], unreached=never)
    if never:
        # Also as a share of the transmission from the infectors whom tracing can start from.
        values |= _looking_back(timing, days[1:], unreached=0.0, scope="_of_symptomatic")
    quantities = [with_spread(timing.name, name, each) for name, each in values.items()]
    if source.bounds:
        quantities.append(averaged(timing.name, "presymptomatic_pct", 100 * timing.cdfs(0.0)))
        quantities.append(with_spread(timing.name, "tost_mean", timing.tost.mean))
    if settings.traced is not None:
        require_incubation(timing)
        quantities += _with_tracing(timing, days, found, settings.traced)
    return quantities + bound_quantities(timing.name, source.bounds)


def _days_needed(timing: Timing) -> int:
    """To show 95% of transmission on each side of onset, in whole weeks."""
    if not timing.tost.known:
        return USUAL_DAYS
    furthest = abs(timing.tost.quantile([0.05, 0.95])).max()
    return int(np.clip(7 * np.ceil(furthest / 7), USUAL_DAYS, limits.RANGES["max_days"][1]))


def _isolation(timing: Timing, days: Indices, reached: float) -> dict[str, Array]:
    """Isolation on day d prevents reached x P(TOST > d), and controls an R of 1 / what is left."""
    values = {}
    for day, later in zip(days, 1 - timing.cdfs(days).T, strict=True):
        prevented = reached * later
        values[f"isolation_day_{day}_prevented_pct"] = 100 * prevented
        values[f"isolation_day_{day}_max_r"] = largest_r(1 - prevented)
    return values


def _with_tracing(timing: Timing, days: Indices, found: float, traced: float) -> list[Quantity]:
    """People who never have symptoms are never found, but they can be traced."""
    left = np.full((1, len(days)), np.nan)
    if timing.tost.known:
        left = np.vstack([left_by_tracing(joint, days, found, traced) for joint in timing.joints])
    return [
        averaged(timing.name, f"tracing_day_{day}_max_r", each)
        for day, each in zip(days, largest_r(left).T, strict=True)
    ]


def _looking_back(
    timing: Timing, days: Indices, unreached: float, scope: str = ""
) -> dict[str, Array]:
    """Tracing back d days misses unreached + (1 - unreached) x P(TOST < -d)."""
    values = {}
    for day, earlier in zip(days, timing.cdfs(-days).T, strict=True):
        values[f"lookback_{day}_missed{scope}_pct"] = 100 * (unreached + (1 - unreached) * earlier)
    for target in TARGETS:
        values[f"lookback_days_for_{target}{scope}"] = _lookback(timing, target / 100, unreached)
    return values


def _lookback(timing: Timing, target: float, unreached: float) -> Array:
    """Infinite if never-symptomatic infections alone put the target out of reach."""
    if unreached >= 1 - target:
        return np.array([np.inf])
    return np.maximum(-timing.quantiles((1 - target - unreached) / (1 - unreached)), 0)
