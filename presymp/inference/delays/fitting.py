"""Fit and rank families of distributions for observed delays."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from presymp.distributions.families import REPORTED
from presymp.distributions.timing import GENERATION_TIME, Timing
from presymp.errors import require_choice
from presymp.estimators.conflicts import diagnose, unit_cautions
from presymp.inference.delays import summary
from presymp.inference.delays.data import DelayData, Delays, read_intervals
from presymp.inference.delays.incubation import read_incubation
from presymp.inference.delays.models import INCUBATION_FAMILIES, FittedFamily, fit_families
from presymp.inference.delays.outliers import out_of_line
from presymp.inference.delays.settings import IncubationSettings, IntervalSettings
from presymp.inference.fit import Fit, for_registry, ranking
from presymp.registry.estimate import Estimate
from presymp.registry.schema import INTERVAL_WORDS, pathogen_name
from presymp.registry.selection import (
    choose_incubation,
    incubation_periods,
    incubation_settings,
    with_library,
)
from presymp.results import Quantity
from presymp.settings import TableSource, frozen
from presymp.tabular.cells import word_of


@frozen
class DelayFit(Fit):
    shown_as = "delays.delays"

    data: Delays
    fitted: tuple[FittedFamily, ...]


def fit_intervals(path: "TableSource | Sequence[float]", settings: IntervalSettings) -> DelayFit:
    data = read_intervals(path, settings)
    kind = (
        INTERVAL_WORDS.get(word_of(settings.interval), settings.interval)
        if settings.interval
        else data.interval
    )
    require_choice("interval", kind, ("SI", "GT"))
    period, notes = _incubation(settings)
    fits, ruled_out = fit_families(data.delays, settings, list(REPORTED.values()))
    found, timings = {fitted: summary.statistics(fitted) for fitted in fits}, dict[str, Timing]()
    for fitted in fits:
        if period and fitted.converged and (settings.estimator == "deconvolve"):
            shares, timings[fitted.name], more = summary.deconvolved(
                fitted, kind, period, settings.seed
            )
            found[fitted] += shares
            notes += more * (fitted is fits[0])
        elif period and fitted.converged:
            shares, timings[fitted.name] = summary.subtracted(fitted, kind, period)
            found[fitted] += shares
    if period and fits[0].converged:
        best = fits[0].distribution
        notes += unit_cautions({"the fit": best.moments[0]}, period.simple)
        notes += (
            diagnose([best], period.distribution)[0].cautions()
            if kind == "SI"
            else [GENERATION_TIME]
        )
    about = {
        "command": "fit intervals",
        "interval": kind,
        **settings.recorded() | {"estimator": settings.estimator or "subtract"},
    }
    about |= {"pathogen": period.pathogen, **incubation_settings(period)} if period else {}
    return _result(data, found, timings, [*ruled_out, *notes], about, settings)


def fit_incubation(path: "TableSource | Sequence[float]", settings: IncubationSettings) -> DelayFit:
    data = read_incubation(path, settings)
    fits, notes = fit_families(data.delays, settings, INCUBATION_FAMILIES)
    found = {fitted: summary.statistics(fitted, "q5", "q95", "q99") for fitted in fits}
    return _result(
        data, found, {}, notes, {"command": "fit incubation", "interval": "IP"}, settings
    )


def _incubation(settings: IntervalSettings) -> tuple[Estimate | None, list[str]]:
    """The fit itself needs none, and a new pathogen may have none yet."""
    pathogen, registry = settings.pathogen, with_library(settings.registry, settings.pathogen)
    if pathogen and not settings.incubation and not incubation_periods(registry, pathogen):
        return None, [
            f"No incubation period is known for {pathogen}, so no share before symptoms is given."
        ]
    return choose_incubation(registry, pathogen, settings.incubation)


def _result(
    data: DelayData,
    found: dict[FittedFamily, list[Quantity]],
    timings: dict[str, Timing],
    notes: list[str],
    about: dict[str, Any],
    settings: IntervalSettings | IncubationSettings,
) -> DelayFit:
    fits, n = tuple(found), int(data.delays.counts.sum())
    about = {
        "pathogen": pathogen_name(settings.pathogen or ""),
        **about,
        "n": n,
        "exact": data.delays.exact,
    }
    about["right_truncation"] = bool(np.isfinite(data.delays.seen_until).any())
    moments = (q for q in found[fits[0]] if q.quantity in ("mean", "sd"))
    origin = (
        (n, "cases" if about["interval"] == "IP" else "pairs"),
        f"presymp {about['command']} {Path(data.name).name}",
    )
    return DelayFit(
        settings=about | settings.recorded("growth_rate", "shift", "bootstrap", "seed"),
        notes=(*data.notes, *notes, *out_of_line(data, fits, settings.growth_rate)),
        left_out=data.omissions.left_out,
        quantities=tuple(
            quantity
            for f, own in found.items()
            for quantity in own + ranking(f.name, f.optimum.loglik, f.aic, fits[0].aic, f.converged)
        ),
        converged=fits[-1 if settings.models else 0].converged,
        timings=timings,
        fitted_interval=for_registry(
            about["interval"], fits[0].distribution, moments, about["pathogen"], *origin
        ),
        data=data.delays,
        fitted=fits,
    )
