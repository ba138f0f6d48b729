"""Daily probabilities, for other tools."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from presymp.core import limits
from presymp.core.errors import InputError, require_choice
from presymp.core.facts import Facts
from presymp.core.notes import Note, note, warnings_among
from presymp.core.results import BestFigure, Result
from presymp.core.text import Term, Text
from presymp.core.values import frozen
from presymp.decisions.settings import DailySettings
from presymp.distributions.families import Array, Indices
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Tie, Timing
from presymp.options import defaults
from presymp.registry.schema import INTERVAL_NAMES, INTERVAL_WORDS
from presymp.sources.generation import deconvolved, generation_notes, require_incubation
from presymp.sources.published import Published
from presymp.sources.resolving import SourceLike, beside_best, computed, resolve
from presymp.sources.source import Source, SourceFacts, SourceName
from presymp.tabular.cells import word_of

CONVENTION = "Day d holds the mass from d - 0.5 to d + 0.5, so day 0 is centred on the first event."
_TAIL = 1e-5
_LEAST_KEPT = 1e-3


@dataclass(frozen=True, kw_only=True)
class DailyFacts(Facts):
    source: SourceFacts
    interval: str
    epiestim: bool
    convention: str
    cut_below_pct: float
    cut_above_pct: float


@frozen
class Daily(Result):
    shown_as = "decisions.daily"

    facts: DailyFacts

    days: tuple[int, ...]
    probabilities: tuple[float, ...]

    def own_rows(self) -> list[dict[str, Any]]:
        return [
            {"day": d, "probability": p} for d, p in zip(self.days, self.probabilities, strict=True)
        ]


class _Exported(NamedTuple):
    table: Tabulated
    facts: SourceFacts
    notes: tuple[Note, ...]
    for_table: Timing | None = None
    """The timing that a table for people would show, if that differs."""


class _ByDay(NamedTuple):
    days: Indices
    probabilities: Array | None
    """Rescaled to sum to 1. It is None if almost no mass falls on these days."""
    cut_below: float
    cut_above: float


def daily_probabilities(source: SourceLike, settings: DailySettings) -> Daily:
    kind, epiestim = _kind(settings), settings.epiestim
    if not source and kind != "TOST":  # the best estimate is of TOST alone
        source = SourceName(defaults.SOURCE, is_default=True)
    exported = _exported(kind, resolve(source, settings))
    table = exported.table
    days, probabilities, below, above = _by_day(table, settings)
    if probabilities is None:
        raise InputError(
            f"Almost none of this {kind} falls on days {days[0]} to {days[-1]}. "
            "Choose another source."
        )

    early = Text("")
    if epiestim:
        negative = table.cdf(-0.5).item()
        early = Text(
            " ({negative_pct:.3g}% on negative days, {day_0_pct:.3g}% on day 0)",
            negative_pct=_percent(negative),
            day_0_pct=_percent(below - negative),
        )
    cut = note(
        "tails_cut",
        "Cut {below_pct:.3g}% before day {first}{early} and {above_pct:.3g}% after day {last}. The "
        "rest is rescaled to sum to 1, and has a mean of {mean:.2f} days, against "
        "{uncut_mean:.2f} uncut.",
        below_pct=_percent(below),
        first=days[0],
        early=early,
        above_pct=_percent(above),
        last=days[-1],
        mean=float(days @ probabilities),
        uncut_mean=table.mean.item(),
    )
    if epiestim:
        days, probabilities = np.r_[0, days], np.r_[0.0, probabilities]
    return Daily(
        facts=DailyFacts(
            source=exported.facts,
            interval=kind,
            epiestim=epiestim,
            convention=CONVENTION,
            cut_below_pct=100 * below,
            cut_above_pct=100 * above,
        ),
        notes=(*exported.notes, note("day_convention", CONVENTION), cut),
        days=tuple(days.tolist()),
        probabilities=tuple(probabilities.tolist()),
        best_figures=_best_figures(exported.for_table, days, settings)
        if exported.for_table
        else (),
    )


def _by_day(table: Tabulated, settings: DailySettings) -> _ByDay:
    days = _days(table, settings)
    cdf = table.cdf(np.append(days, days[-1] + 1) - 0.5)[0]
    kept = cdf[-1] - cdf[0]
    probabilities = None if kept < _LEAST_KEPT else np.diff(cdf) / kept
    return _ByDay(days, probabilities, float(cdf[0]), float(1 - cdf[-1]))


def _best_figures(best: Timing, days: Indices, settings: DailySettings) -> tuple[BestFigure, ...]:
    """The best estimate's probability for each of these days, or None if it gives none."""
    own = _by_day(best.tost, settings) if best.tost.known else None
    if own is None or own.probabilities is None:
        return (BestFigure(best.estimator, None),) * len(days)
    by_day = dict(zip(own.days.tolist(), own.probabilities.tolist(), strict=True))
    return tuple(BestFigure(best.estimator, by_day.get(day, 0.0)) for day in days.tolist())


def _percent(share: float) -> float:
    """Rounded, so that the trace of mass beyond a table's end counts as zero."""
    return round(100 * share, 9)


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
        notes += generation_notes(timing)
    else:
        table = timing.tost if kind == "TOST" else timing.serial_interval
    if table is not None and table.known:
        best = source.for_table.timing if source.for_table else None
        return _Exported(table, source.facts, notes, best)
    message = (
        f"{timing.name} is in conflict with the incubation period, so it has no {kind} to export. "
        "Choose another `incubation` or, for a serial interval, `estimator='subtract'`."
    )
    if kind == "GT":
        require_incubation(timing)
    raise InputError(message, warnings=warnings_among(notes))


def _as_published(origin: Published) -> _Exported:
    options, unused = origin.options, ["estimator", "impute_intervals", "seed"]
    # Otherwise an incubation period may be what chose the pathogen.
    if options.pathogen or origin.selection.pathogen == defaults.PATHOGEN:
        unused.append("incubation")
    name = Term(INTERVAL_NAMES[origin.group.interval])
    because = Text("a published {interval} is exported as it is", interval=name)
    notes = origin.notes() + options.not_used(*unused, because=because)
    return _Exported(origin.interval(), origin.facts(), notes)


def _source(kind: str, origin: Source | Published) -> Source:
    if kind == "GT":
        return deconvolved(origin, with_draws=False)
    source = computed(origin, with_draws=False)
    return beside_best(source, has_intervals=False) if kind == "TOST" else source
