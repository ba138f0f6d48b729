"""Daily probabilities, for other tools."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from presymp import defaults, limits
from presymp.decisions.published import Published
from presymp.decisions.settings import DailySettings
from presymp.decisions.source import Source
from presymp.decisions.sources import SourceLike, remade, resolve
from presymp.distributions.families import Indices
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Tie, Timing
from presymp.errors import Caution, InputError, Problem, require_choice
from presymp.registry.schema import INTERVAL_NAMES, INTERVAL_WORDS
from presymp.results import Result
from presymp.settings import Preferred, frozen
from presymp.tabular.cells import word_of

CONVENTION = "Day d holds the mass from d - 0.5 to d + 0.5, so day 0 is centred on the first event."
_TAIL = 1e-5
_BY_THE_JOINT = (
    "The generation time is the incubation period plus TOST, taken to be as independent as they "
    "can be when nobody transmits before being infected."
)
_AS_SERIAL = "The inputs are in conflict, so the serial interval stands in for the generation time."
_SAVED_TOO_LONG = (
    "An earlier release saved this generation time, and made it too long. To correct it, give the "
    "`registry` that has the fit's incubation period."
)


@frozen
class Daily(Result):
    shown_as = "decisions.daily"

    days: tuple[int, ...]
    probabilities: tuple[float, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"day": d, "probability": p} for d, p in zip(self.days, self.probabilities, strict=True)
        ]


class _Exported(NamedTuple):
    table: Tabulated
    settings: Mapping[str, Any]
    notes: tuple[str, ...]


def daily_probabilities(source: SourceLike, settings: DailySettings) -> Daily:
    kind, epiestim = _kind(settings), settings.epiestim
    exported = _exported(kind, resolve(source, settings))
    table = exported.table
    days = _days(table, settings)
    cdf = table.cdf(np.append(days, days[-1] + 1) - 0.5)[0]
    kept = cdf[-1] - cdf[0]
    if kept < 1e-3:
        raise InputError(
            f"Almost none of this {kind} falls on days {days[0]} to {days[-1]}. "
            "Choose another source."
        )
    probabilities = np.diff(cdf) / kept
    below, above = float(cdf[0]), float(1 - cdf[-1])

    cut = f"Cut {_percent(below)} before day {days[0]}"
    if epiestim:
        negative = table.cdf(-0.5).item()
        cut += f" ({_percent(negative)} on negative days, {_percent(below - negative)} on day 0)"
    note = (
        f"{cut} and {_percent(above)} after day {days[-1]}. The rest is rescaled to sum to 1, and "
        f"has a mean of {days @ probabilities:.2f} days, against {table.mean.item():.2f} uncut."
    )
    if epiestim:
        days, probabilities = np.r_[0, days], np.r_[0.0, probabilities]
    return Daily(
        settings={**exported.settings}
        | {"interval": kind, "epiestim": epiestim, "convention": CONVENTION}
        | {"cut_below_pct": 100 * below, "cut_above_pct": 100 * above},
        notes=(*exported.notes, CONVENTION, note),
        days=tuple(days.tolist()),
        probabilities=tuple(probabilities.tolist()),
    )


def _percent(share: float) -> str:
    """What is left where a table ends is nothing."""
    return f"{round(100 * share, 9):.3g}%"


def _kind(settings: DailySettings) -> str:
    wanted = settings.interval or ("SI" if settings.epiestim else "TOST")
    kind = INTERVAL_WORDS.get(word_of(wanted), wanted.upper())
    require_choice("interval", kind, ("TOST", "SI", "GT"))
    if settings.epiestim and kind == "TOST":
        raise InputError(
            "EpiEstim takes a serial interval or generation time. Give `interval='SI'` or GT."
        )
    return kind


def _days(table: Tabulated, settings: DailySettings) -> Indices:
    furthest = settings.max_days or limits.DAYS
    ends = np.clip(table.quantile([_TAIL, 1 - _TAIL])[0], -furthest, furthest)
    first, last = np.rint(ends).astype(int)
    return np.arange(1 if settings.epiestim else min(first, 0), max(last, 1) + 1)


def _exported(kind: str, origin: Source | Published) -> _Exported:
    if isinstance(origin, Published) and origin.group.interval == kind:
        return _as_published(origin)

    source = _source(kind, origin)
    timing, notes = source.timing, source.notes
    if timing.tie is Tie.INFECTION and source.bounds:
        notes += source.options.not_used("estimator", because="a generation time is subtracted")
    if kind == "GT":
        table = timing.generation_time
        notes += _generation_notes(timing)
    else:
        table = timing.tost if kind == "TOST" else timing.serial_interval
    if table is not None and table.known:
        return _Exported(table, source.settings, notes)
    message = (
        f"{timing.name} is in conflict with the incubation period, so it has no {kind} to export. "
        "Choose another `incubation` or, for a serial interval, `estimator='subtract'`."
    )
    if kind == "GT":
        message = f"The incubation period of {timing.name} is not here. Give its `registry`."
    raise InputError(message, warnings=[Problem(n) for n in notes if isinstance(n, Caution)])


def _as_published(origin: Published) -> _Exported:
    options, unused = origin.options, ["estimator", "impute_intervals", "seed"]
    # Otherwise an incubation period may be what chose the pathogen.
    if options.pathogen or origin.selection.pathogen == defaults.PATHOGEN:
        unused.append("incubation")
    because = f"a published {INTERVAL_NAMES[origin.group.interval]} is exported as it is"
    notes = origin.notes() + options.not_used(*unused, because=because)
    return _Exported(origin.interval(), origin.settings(), notes)


def _source(kind: str, origin: Source | Published) -> Source:
    """Subtraction would make a serial interval's generation time far too wide."""
    options = origin.options
    if kind == "GT" and not options.estimator:
        options = replace(options, estimator=cast(Any, Preferred("deconvolve")))
    if isinstance(origin, Published):
        return replace(origin, options=options).source(with_draws=False)
    timing = origin.timing
    if options is origin.options or timing.tie is not Tie.ONSET or timing.incubation is None:
        return origin
    return remade(origin, options)


def _generation_notes(timing: Timing) -> tuple[str, ...]:
    """How it was found, if the source has none of its own."""
    table = timing.generation_time
    if timing.tie is not Tie.ONSET or table is None:
        return ()
    if timing.incubation is None:
        return (Caution(_SAVED_TOO_LONG),)
    notes = [_BY_THE_JOINT if timing.tost.known else Caution(_AS_SERIAL)]
    if timing.estimator == "deconvolve" and timing.tost.known:
        notes.append("TOST is by deconvolution of the serial interval.")
    elif timing.estimator == "subtract":
        notes.append(Caution("Subtraction makes TOST too wide, and so the generation time too."))
    stated = timing.incubation.moments[0] + timing.tost.mean.item()
    return (*notes, *_mean_cautions(table, stated))


def _mean_cautions(table: Tabulated, stated: float) -> list[Caution]:
    """The generation time's mean should be the incubation period's plus TOST's."""
    mean, impossible = table.mean.item(), table.cdf(0.0).item()
    if impossible < 0.01 and abs(mean - stated) < 0.01 * stated:
        return []
    cause = "Some of TOST was moved across onset, to keep its share within the bounds."
    if impossible > 1e-4:
        cause = (
            f"{100 * impossible:.2g}% of transmission comes earlier than this incubation period "
            "allows, and is put on day 0."
        )
    return [Caution(f"{cause} That moves the mean from {stated:.2f} to {mean:.2f} days.")]
