"""What isolation at symptom onset, and tracing back from it, can reach."""

import numpy as np

from presymp.decisions.scenario import never_symptomatic_share
from presymp.decisions.settings import ControlSettings
from presymp.decisions.sources import SourceLike, as_source
from presymp.distributions.families import Array
from presymp.distributions.ranges import with_spread
from presymp.distributions.timing import NO_ISOLATION, Timing
from presymp.estimators.summary import bound_quantities
from presymp.results import Quantities

TARGETS = (90, 95)
_NOTHING = 1e-8
"""A share this small is only where a table ends."""
OBSERVED = (
    "Observed timing already reflects the isolation in force when the data were collected, so "
    "these are gains on top of that."
)


class Control(Quantities):
    shown_as = "analyses.control"


def control(source: SourceLike, settings: ControlSettings) -> Control:
    never = never_symptomatic_share(settings.never_symptomatic, settings.relative_infectiousness)
    source = as_source(source, settings)
    timing, days = source.timing, np.arange(settings.max_days + 1)
    found: dict[str, Array] = {}
    prevented = settings.adherence * (1 - never) * (1 - timing.cdfs(days))
    for day in days:
        found[f"isolation_day_{day}_prevented_pct"] = 100 * prevented[:, day]
        left = 1 - prevented[:, day]
        with np.errstate(divide="ignore"):
            found[f"isolation_day_{day}_max_r"] = 1 / np.where(left < _NOTHING, 0, left)
    earlier = timing.cdfs(-days)
    # With never-symptomatic infections, also for the infectors whom tracing can start from.
    for suffix, unreached in {"": never, **({"_of_symptomatic": 0.0} if never else {})}.items():
        for day in days[1:]:
            missed = unreached + (1 - unreached) * earlier[:, day]
            found[f"lookback_{day}_missed{suffix}_pct"] = 100 * missed
        for target in TARGETS:
            found[f"lookback_days_for_{target}{suffix}"] = _lookback(
                timing, target / 100, unreached
            )
    if source.bounds:
        found |= {"presymptomatic_pct": 100 * timing.cdfs(0.0), "tost_mean": timing.tost.mean}
    quantities = [with_spread(timing.name, name, values) for name, values in found.items()]
    recorded = settings.recorded(
        "adherence", "never_symptomatic", "relative_infectiousness", "max_days"
    )
    caveats = [OBSERVED, timing.assumptions]
    if NO_ISOLATION in timing.assumptions:
        caveats.remove(OBSERVED)
    return Control(
        settings={**recorded, **source.settings, "caveats": caveats},
        notes=source.notes,
        quantities=(*quantities, *bound_quantities(timing.name, source.bounds)),
    )


def _lookback(timing: Timing, target: float, unreached: float) -> Array:
    """Infinite if never-symptomatic infections alone put the target out of reach."""
    if unreached >= 1 - target:
        return np.array([np.inf])
    return np.maximum(-timing.quantiles((1 - target - unreached) / (1 - unreached)), 0)
