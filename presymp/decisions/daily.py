"""Daily probabilities, for other tools."""

from typing import Any

import numpy as np

from presymp import limits
from presymp.decisions.settings import DailySettings
from presymp.decisions.sources import FIELDS, SourceLike, as_source
from presymp.errors import Caution, InputError, Problem, require_choice
from presymp.registry.schema import INTERVAL_WORDS
from presymp.results import Result
from presymp.settings import frozen
from presymp.tabular.cells import word_of

CONVENTION = "Day d holds the mass from d - 0.5 to d + 0.5, so day 0 is centred on the first event."
_TAIL = 1e-5


@frozen
class Daily(Result):
    shown_as = "analyses.daily"

    days: tuple[int, ...]
    probabilities: tuple[float, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"day": d, "probability": p} for d, p in zip(self.days, self.probabilities, strict=True)
        ]


def daily_probabilities(source: SourceLike, settings: DailySettings) -> Daily:
    epiestim = settings.epiestim
    wanted = settings.interval or ("SI" if epiestim else "TOST")
    kind = INTERVAL_WORDS.get(word_of(wanted), wanted.upper())
    require_choice("interval", kind, FIELDS)
    if epiestim and kind == "TOST":
        raise InputError(
            "EpiEstim takes a serial interval or generation time. Give `interval='SI'` or GT."
        )
    source = as_source(source, settings, only=kind)
    table = getattr(source.timing, FIELDS[kind])
    if table is None and source.timing.serial_interval is not None:
        raise InputError(
            f"{source.timing.name} has only a serial interval. Choose a GT source, "
            "or `interval='SI'`."
        )
    if table is None or not table.known:
        raise InputError(
            f"{source.timing.name} is in conflict with the "
            f"incubation period, so it has no {kind} to "
            "export. Choose another `incubation` or, "
            "for a serial interval, `estimator='subtract'`.",
            warnings=[Problem(note) for note in source.notes if isinstance(note, Caution)],
        )

    furthest = settings.max_days or limits.DAYS
    first, last = np.rint(
        np.clip(table.quantile([_TAIL, 1 - _TAIL])[0], -furthest, furthest)
    ).astype(int)
    first = 1 if epiestim else min(first, 0)
    days = np.arange(first, max(last, 1) + 1)
    cdf = table.cdf(np.append(days, days[-1] + 1) - 0.5)[0]
    if (kept := cdf[-1] - cdf[0]) < 1e-3:
        raise InputError(
            f"Almost none of this {kind} falls on days {days[0]} to {days[-1]}. "
            "Choose another source."
        )
    negative = table.cdf(-0.5).item() if epiestim else 0.0
    cut = {"cut_below_pct": 100 * float(cdf[0]), "cut_above_pct": 100 * float(1 - cdf[-1])}
    below = f"{cut['cut_below_pct']:.3g}% before day {days[0]}"
    if epiestim:
        below += (
            f" ({100 * negative:.3g}% on negative days, {100 * (cdf[0] - negative):.3g}% on day 0)"
        )
    probabilities = np.diff(cdf) / kept
    note = (
        f"Cut {below} and {cut['cut_above_pct']:.3g}% after day {days[-1]}. "
        "The rest is rescaled to sum "
        f"to 1, and has a mean of {days @ probabilities:.2f} days, "
        f"against {table.mean.item():.2f} uncut."
    )
    return Daily(
        settings={**source.settings}
        | {"interval": kind, "epiestim": epiestim, "convention": CONVENTION}
        | cut,
        notes=(*source.notes, CONVENTION, note),
        days=(0,) * epiestim + tuple(days.tolist()),
        probabilities=(0.0,) * epiestim + tuple(probabilities.tolist()),
    )
