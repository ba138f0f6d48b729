"""What isolation at symptom onset, and tracing back from it, can reach."""

import numpy as np

from presymp import defaults, limits
from presymp.analysis.scenario import never_symptomatic_share, with_spread
from presymp.analysis.sources import Source, timing_source
from presymp.distributions.families import Array
from presymp.distributions.timing import Timing
from presymp.results import Quantities

TARGETS = (90, 95)
OBSERVED = (
    "Observed timing already reflects the isolation in force when the data were collected, so "
    "these are gains on top of that."
)


def control(
    source: Source | None = None,
    *,
    adherence: float = 1.0,
    never_symptomatic: float = 0.0,
    relative_infectiousness: float = defaults.RELATIVE_INFECTIOUSNESS,
    max_days: int = defaults.CONTROL_DAYS,
) -> Quantities:
    """Shares of all transmission that isolation prevents and that tracing misses, by day.

    Days count from the moment of onset. Someone who isolates stops transmitting altogether.
    Neither measure reaches people who never have symptoms. The default source is `pooled:SI`.
    """
    limits.check(adherence=adherence, max_days=max_days)
    never = never_symptomatic_share(never_symptomatic, relative_infectiousness)
    source = source or timing_source()
    timing, days = source.timing, np.arange(max_days + 1)
    found: dict[str, Array] = {}
    prevented = adherence * (1 - never) * (1 - timing.cdfs(days))
    for day in days:
        found[f"isolation_day_{day}_prevented_pct"] = 100 * prevented[:, day]
        with np.errstate(divide="ignore"):
            found[f"isolation_day_{day}_max_r"] = 1 / (1 - prevented[:, day])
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
    settings = {
        "adherence": adherence,
        "never_symptomatic": never_symptomatic,
        "relative_infectiousness": relative_infectiousness,
        "max_days": max_days,
        "caveats": [OBSERVED, timing.assumptions],
    }
    return Quantities(
        settings=source.settings | settings,
        notes=source.notes,
        quantities=tuple(with_spread(timing.name, name, values) for name, values in found.items()),
    )


def _lookback(timing: Timing, target: float, unreached: float) -> Array:
    """Infinite if never-symptomatic infections alone put the target out of reach."""
    if unreached >= 1 - target:
        return np.array([np.inf])
    return np.maximum(-timing.quantiles((1 - target - unreached) / (1 - unreached)), 0)
