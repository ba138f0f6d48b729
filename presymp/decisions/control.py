"""What isolation at symptom onset, and tracing back from it, can reach."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from presymp.core import limits
from presymp.core.facts import Facts
from presymp.core.results import BestFigure, Quantities, Quantity
from presymp.core.values import frozen
from presymp.decisions.baseline import Baseline, Isolation, chance_below_1
from presymp.decisions.scenario import never_symptomatic_share
from presymp.decisions.settings import ControlSettings
from presymp.decisions.tracing import Programme, largest_r
from presymp.distributions.families import Array, Indices, Values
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
    "these are gains on top of that. To judge a whole programme, the cases in the data must not "
    "have been isolated."
)


@dataclass(frozen=True, kw_only=True)
class ControlFacts(Facts):
    adherence: float
    traced: float | None
    look_back: float | None
    tracing_delay: float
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
    baseline: Baseline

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
    baseline = Baseline.of(source, never)
    quantities, best_figures = _quantities(source, baseline, days, never, settings), []
    if best := source.for_table:
        of_best = _quantities(best, Baseline.of(best, never), days, never, settings)
        shown = {each.quantity: each for each in of_best}
        best_figures = [
            BestFigure.of(best.timing.estimator, shown.get(each.quantity)) for each in quantities
        ]

    notes = source.notes + baseline.notes
    caveats = [baseline.timing.assumptions]
    if baseline.isolation in (Isolation.NOT_RECORDED, Isolation.NOT_REMOVED):
        caveats.insert(0, OBSERVED)
    if settings.traced is None:
        notes += settings.not_used("look_back", "tracing_delay", because="`traced` is not given")
    else:
        caveats.append(TIES[timing.tie])
        if timing.tost.known:
            notes += joint_cautions(baseline.timing)
    if not settings.never_symptomatic:
        notes += settings.not_used("relative_infectiousness", because="`never_symptomatic` is 0")
    return Control(
        facts=ControlFacts(
            adherence=settings.adherence,
            traced=settings.traced,
            look_back=settings.look_back,
            tracing_delay=settings.tracing_delay,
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
        baseline=baseline,
    )


def programme_of(options: ControlSettings | ControlFacts, days: Values) -> Programme:
    """With isolation on these days. People who never have symptoms are never found."""
    never = never_symptomatic_share(options.never_symptomatic, options.relative_infectiousness)
    return Programme(
        isolation_delay=days,
        found=options.adherence * (1 - never),
        traced=options.traced or 0.0,
        look_back=np.inf if options.look_back is None else options.look_back,
        tracing_delay=options.tracing_delay,
    )


def _quantities(
    source: Source, baseline: Baseline, days: Indices, never: float, settings: ControlSettings
) -> list[Quantity]:
    """`never` is the share of transmission from people who never have symptoms."""
    timing, programme = source.timing, programme_of(settings, days)
    left = {"isolation": baseline.left_by_isolation(days, programme.found)}
    values = _isolation(days, left["isolation"])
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
        unknown = np.full((1, len(days)), np.nan)
        left["tracing"] = baseline.left_by(programme) if timing.tost.known else unknown
        quantities += [
            averaged(timing.name, f"tracing_day_{day}_max_r", each)
            for day, each in zip(days, largest_r(left["tracing"]).T, strict=True)
        ]
    quantities += _reproduction(timing.name, baseline, days, left)
    return quantities + bound_quantities(timing.name, source.bounds)


def _days_needed(timing: Timing) -> int:
    """To show 95% of transmission on each side of onset, in whole weeks."""
    if not timing.tost.known:
        return USUAL_DAYS
    furthest = abs(timing.tost.quantile([0.05, 0.95])).max()
    return int(np.clip(7 * np.ceil(furthest / 7), USUAL_DAYS, limits.RANGES["max_days"][1]))


def _isolation(days: Indices, left: Array) -> dict[str, Array]:
    """`left` is the share of transmission that isolation leaves, with a column for each day."""
    values = {}
    for day, each in zip(days, left.T, strict=True):
        values[f"isolation_day_{day}_prevented_pct"] = 100 * (1 - each)
        values[f"isolation_day_{day}_max_r"] = largest_r(each)
    return values


def _reproduction(
    model: str, baseline: Baseline, days: Indices, left: Mapping[str, Array]
) -> list[Quantity]:
    """The source's own R, if it has one, and what each kind of programme makes of it."""
    if baseline.reproduction is None:
        return []
    quantities = [averaged(model, "reproduction_number", baseline.reproduction)]
    for kind, shares in left.items():
        for day, numbers in zip(days, baseline.reproduction_with(shares).T, strict=True):
            name = f"{kind}_day_{day}_r"
            quantities.append(averaged(model, name, numbers))
            quantities.append(Quantity(model, f"{name}_below_1_pct", chance_below_1(numbers)))
    return quantities


def _looking_back(
    timing: Timing, days: Indices, unreached: float, scope: str = ""
) -> dict[str, Array]:
    """Tracing back d days misses unreached + (1 - unreached) x P(TOST < -d)."""
    values = {}
    for day, earlier in zip(days, timing.cdfs(-days).T, strict=True):
        values[f"lookback_{day}_missed{scope}_pct"] = 100 * (unreached + (1 - unreached) * earlier)
    for target in TARGETS:
        values[f"lookback_days_for_{target}{scope}"] = lookback_days(
            timing, target / 100, unreached
        )
    return values


def lookback_days(timing: Timing, target: float, unreached: float = 0.0) -> Array:
    """Infinite if never-symptomatic infections alone put the target out of reach."""
    if unreached >= 1 - target:
        return np.array([np.inf])
    return np.maximum(-timing.quantiles((1 - target - unreached) / (1 - unreached)), 0)
