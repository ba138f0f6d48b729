"""Daily probabilities, for other tools."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from presymp.core import limits
from presymp.core.errors import InputError, require_choice
from presymp.core.facts import Facts
from presymp.core.notes import Note, note, warning
from presymp.core.results import BestFigure, Result
from presymp.core.text import Term, Text
from presymp.core.values import frozen
from presymp.decisions.exported import KINDS, exported
from presymp.decisions.settings import DailySettings
from presymp.distributions.families import Array, Indices
from presymp.distributions.ranges import TAIL
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Timing
from presymp.registry.schema import INTERVAL_NAMES, INTERVAL_WORDS
from presymp.sources.resolving import SourceLike
from presymp.sources.source import SourceFacts
from presymp.tabular.cells import word_of

CONVENTION = "Day d holds the mass from d - 0.5 to d + 0.5, so day 0 is centred on the first event."
_TAIL, _TAIL_OF_DRAWS = 1e-5, 1e-3
"""The mass that is cut from each end. Among draws, one heavy tail must not set all their days."""
_LEAST_KEPT = 1e-3
_LARGE_CUT = 0.05
"""If `max_days` cuts a larger share of the mass, the note on it is a warning."""
_LONGER_MEAN = 0.05
"""A cut gets a warning if it lengthens the mean by this share, which adds about 3% to an R of 2."""


@dataclass(frozen=True, kw_only=True)
class DailyFacts(Facts):
    source: SourceFacts
    interval: str
    epiestim: bool
    draws: int | None = None
    convention: str
    cut_below_pct: float
    cut_above_pct: float


@frozen
class Daily(Result):
    shown_as = "decisions.daily"

    facts: DailyFacts

    days: tuple[int, ...]
    probabilities: tuple[float, ...]
    """With draws, their average."""
    draws: Array | None = None
    """A row of probabilities for each draw."""

    def own_rows(self) -> list[dict[str, Any]]:
        if self.draws is None:
            by_day = zip(self.days, self.probabilities, strict=True)
            return [{"day": day, "probability": each} for day, each in by_day]
        return [
            {"draw": number, "day": day, "probability": each}
            for number, draw in enumerate(self.draws.tolist(), start=1)
            for day, each in zip(self.days, draw, strict=True)
        ]


class _ByDay(NamedTuple):
    days: Indices
    probabilities: Array | None
    """A row for each set, rescaled to sum to 1. None if almost no mass falls on these days."""
    cut_below: float
    cut_above: float


def daily_probabilities(source: SourceLike, settings: DailySettings) -> Daily:
    kind = _kind(settings)
    found = exported(kind, source, settings)
    by_day = _by_day(found.table, settings)
    days, probabilities = by_day.days, by_day.probabilities
    if probabilities is None:
        raise InputError(
            f"Almost none of this {kind} falls on days {days[0]} to {days[-1]}. "
            "Choose another source."
        )
    cuts = _cut_notes(kind, found.table, by_day, float(np.mean(probabilities @ days)), settings)
    if settings.epiestim:
        days, probabilities = np.r_[0, days], np.pad(probabilities, ((0, 0), (1, 0)))
    return Daily(
        facts=DailyFacts(
            source=found.facts,
            interval=kind,
            epiestim=settings.epiestim,
            draws=settings.draws,
            convention=CONVENTION,
            cut_below_pct=100 * by_day.cut_below,
            cut_above_pct=100 * by_day.cut_above,
        ),
        notes=(*found.notes, note("day_convention", CONVENTION), *cuts),
        days=tuple(days.tolist()),
        probabilities=tuple(probabilities.mean(axis=0).tolist()),
        draws=probabilities if settings.draws else None,
        best_figures=_best_figures(found.for_table, days, settings) if found.for_table else (),
    )


def _by_day(table: Tabulated, settings: DailySettings) -> _ByDay:
    days = _days(table, settings)
    advice = "Ask for fewer `draws`, or give `max_days`."
    limits.check_total("Draws x days", len(table) * len(days), limits.EXPORTED_ROWS, advice)
    cdf = table.cdf(np.append(days, days[-1] + 1) - 0.5)
    kept = cdf[:, -1:] - cdf[:, :1]
    probabilities = None if kept.min() < _LEAST_KEPT else np.diff(cdf) / kept
    return _ByDay(days, probabilities, float(cdf[:, 0].mean()), float(1 - cdf[:, -1].mean()))


def _cut_notes(
    kind: str, table: Tabulated, by_day: _ByDay, mean: float, settings: DailySettings
) -> list[Note]:
    """`mean` is that of what is kept. With draws, each figure is their average."""
    early, uncut_mean = Text(""), float(table.mean.mean())
    if settings.epiestim:
        negative = float(table.cdf(-0.5).mean())
        early = Text(
            " ({negative_pct:.3g}% on negative days, {day_0_pct:.3g}% on day 0)",
            negative_pct=_percent(negative),
            day_0_pct=_percent(by_day.cut_below - negative),
        )
    cut = note(
        "tails_cut",
        "Cut {below_pct:.3g}% before day {first}{early} and {above_pct:.3g}% after day {last}. The "
        "rest is rescaled to sum to 1, and has a mean of {mean:.2f} days, against "
        "{uncut_mean:.2f} uncut.",
        below_pct=_percent(by_day.cut_below),
        first=by_day.days[0],
        early=early,
        above_pct=_percent(by_day.cut_above),
        last=by_day.days[-1],
        mean=mean,
        uncut_mean=uncut_mean,
    )
    by_max_days = by_day.cut_above + (0 if settings.epiestim else by_day.cut_below)
    cut = cut.as_warning(by_max_days > _LARGE_CUT)
    if not (settings.epiestim and mean > (1 + _LONGER_MEAN) * uncut_mean):
        return [cut]
    remedy = Text("The generation time is never negative, so less is cut: give `interval='GT'`.")
    too_long = warning(
        "cut_biases_r",
        "EpiEstim takes no {interval} of under a day, and cutting those lengthens the mean from "
        "{uncut_mean:.1f} to {mean:.1f} days. Its R will be too high while cases grow, and too "
        "low while they fall. {remedy}",
        interval=Term(INTERVAL_NAMES[kind]),
        uncut_mean=uncut_mean,
        mean=mean,
        remedy=remedy if kind == "SI" else Text("A model in daily steps cannot avoid that."),
    )
    return [cut, too_long]


def _best_figures(best: Timing, days: Indices, settings: DailySettings) -> tuple[BestFigure, ...]:
    """The best estimate's probability for each of these days, or None if it gives none."""
    own = _by_day(best.tost, settings) if best.tost.known else None
    if own is None or own.probabilities is None:
        return (BestFigure(best.estimator, None),) * len(days)
    by_day = dict(zip(own.days.tolist(), own.probabilities[0].tolist(), strict=True))
    return tuple(BestFigure(best.estimator, by_day.get(day, 0.0)) for day in days.tolist())


def _percent(share: float) -> float:
    """Rounded, so that the trace of mass beyond a table's end counts as zero."""
    return round(100 * share, 9)


def _kind(settings: DailySettings) -> str:
    wanted = settings.interval or ("SI" if settings.epiestim else "TOST")
    kind = INTERVAL_WORDS.get(word_of(wanted), wanted.upper())
    require_choice("interval", kind, KINDS)
    if settings.epiestim and kind not in ("SI", "GT"):
        raise InputError(
            "EpiEstim takes a serial interval or generation time. Give `interval='SI'` or GT."
        )
    return kind


def _days(table: Tabulated, settings: DailySettings) -> Indices:
    furthest = settings.max_days or limits.DAYS
    tail = _TAIL if len(table) == 1 else _TAIL_OF_DRAWS
    firsts, lasts = table.quantile([tail, 1 - tail]).T
    ends = np.quantile(firsts, TAIL), np.quantile(lasts, 1 - TAIL)
    first, last = np.rint(np.clip(ends, -furthest, furthest)).astype(int)
    return np.arange(1 if settings.epiestim else min(first, 0), max(last, 1) + 1)
