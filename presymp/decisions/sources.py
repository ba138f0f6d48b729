"""A timing source: a registry estimate, a pooled group of them, or a saved fit."""

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from presymp import defaults
from presymp.decisions.saved import SavedFit
from presymp.decisions.settings import SourceSettings
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.deconvolution import Bounds
from presymp.distributions.tabulated import Tabulated, mix, stack
from presymp.distributions.timing import DECONVOLUTION, Timing
from presymp.errors import Caution, InputError, listed, quoted
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.groups import Group, make_groups, owners_of_sets
from presymp.estimators.parameters import why_no_sets
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.estimators.summary import STATISTICS, statistics_of
from presymp.inference.fit import Fit
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.loading import as_registry
from presymp.registry.selection import Selection, select, with_library
from presymp.results import Result, plain
from presymp.settings import frozen
from presymp.tabular.cells import key_of

FIELDS = {"TOST": "tost", "SI": "serial_interval", "GT": "generation_time"}
_SHOWN_SETTINGS = ("pathogen", "incubation", "incubation_distribution", "estimator")


@frozen
class Source(Result):
    """What `timing_source` returns, and `scenario`, `control` and `daily_probabilities` take."""

    shown_as = "analyses.source"

    timing: Timing
    bounds: Bounds | None = None
    """With deconvolution."""

    def rows(self) -> list[dict[str, Any]]:
        values = statistics_of(self.timing.tost)[0]
        return [
            {"statistic": name, "value": plain(x)}
            for name, x in zip(STATISTICS, values, strict=True)
        ]


SourceLike: TypeAlias = Source | str | Path | Fit | None


def as_source(source: SourceLike, settings: SourceSettings, only: str = "") -> Source:
    """With `only` as TOST, SI or GT, it may lack the other distributions, and intervals."""
    if isinstance(source, Source):
        if settings.model or settings.estimator not in (
            None,
            source.settings.get("estimator", settings.estimator),
        ):
            raise InputError(
                "This source is made already. Give `estimator` and `model` to timing_source."
            )
        return source
    if not isinstance(source, str | Path | Fit | None):
        raise InputError(f"`source` must be a name, a path or a fit, not {type(source).__name__}.")
    name = "" if isinstance(source, Fit) else str(source or defaults.SOURCE)
    registry = with_library(as_registry(settings.registry, settings), settings.pathogen, name)
    is_row = registry.find(name) is not None
    saved = isinstance(source, Path) or name.lower().endswith(".json") or name == "-"
    if isinstance(source, Fit) or saved or (not is_row and Path(name[:200]).is_file()):
        if settings.incubation:
            raise InputError(
                "A fit has its own incubation period. Leave out `incubation`, or refit."
            )
        fit = SavedFit.of(source) if isinstance(source, Fit) else SavedFit.read(Path(name))
        model = fit.pick(settings.model)
        if not (settings.estimator and fit.is_of_intervals):
            return fit_source(fit, model)
        selection = fit.as_selection(model, registry)
        return _of_group(
            fit.name_of(model), make_groups(selection.estimates)[0], selection, settings, only
        )
    if settings.model:
        raise InputError("`model` picks a model of a fit. Leave it out, or give a fit.")
    if ":" not in name and not is_row:
        raise InputError(
            f"`source`: {quoted(name)} is not a row's id, a group like pooled:SI, or a saved fit."
        )
    selection = select(registry, settings.pathogen, settings.incubation, [name] if is_row else ())
    group = (
        make_groups(selection.estimates)[0] if is_row else _group(selection, name, settings.weights)
    )
    return _of_group(name, group, selection, settings, only)


def fit_source(fit: SavedFit, model: str) -> Source:
    timing, name = fit.timings[model], fit.name_of(model)
    settings = {key: str(fit.settings[key]) for key in _SHOWN_SETTINGS if key in fit.settings}
    unknown = "This fit is in conflict with its incubation period, so its TOST has only a mean."
    meaning = "the posterior" if fit.is_of_households else "bootstrap refits"
    return Source(
        timing=replace(timing, name=name),
        settings=settings | {"source": name, "uncertainty": meaning if timing.tost_draws else None},
        notes=fit.notes + (Caution(unknown),) * (not timing.tost.known),
    )


def _of_group(
    name: str, group: Group, selection: Selection, options: SourceSettings, only: str
) -> Source:
    period, deconvolve = (
        selection.incubation,
        (options.estimator == "deconvolve") and only != group.interval,
    )
    seed, jobs = options.seed, options.jobs

    def one(row: Estimate) -> Timing:
        if only == row.interval:
            own = {FIELDS[only]: tabulate(row.distribution)}
            return Timing(row.id, "", Tabulated.unknown(np.zeros(1)), **own)
        return timing_by_subtraction(row.id, row.interval, row.distribution, period.distribution)

    members = list(ordered_map(one, group.members, jobs))
    tables = {
        field: mix([getattr(member, field) for member in members], group.weights)
        for field in FIELDS.values()
        if getattr(members[0], field) is not None
    }
    timing = Timing(name, members[0].assumptions, **tables)
    meaning = "parameter uncertainty" + " and the differences between estimates" * (
        len(members) > 1
    )
    notes, bounds = selection.notes + cautions(group.members, period), None
    settings = (
        selection.settings
        | {"source": name}
        | options.recorded("seed")
        | {"estimator": options.estimator or "subtract"}
    )
    if deconvolve:
        both = Deconvolution.of([group], period, ParameterSets(seed, defaults.PARAMETER_DRAWS))
        found = both.found[group]
        notes, bounds = notes + both.notes * (group.interval == "SI"), found.bounds
    impute = options.impute_intervals or (options.estimator == "deconvolve")
    uncertain = len(members) > 1 or not why_no_sets(group.members[0], impute)
    if deconvolve and group.interval == "SI":
        settings["subtracted_pct"] = 100 * timing.tost.cdf(0.0).item()
        settings["subtracted_lookback_days_for_90"] = max(-timing.tost.quantile(0.1).item(), 0)
        timing = replace(timing, assumptions=DECONVOLUTION, tost=found.tost, tost_draws=found.draws)
        meaning, uncertain = f"the shape of TOST, {meaning}", found.draws is not None
    elif uncertain and not only:
        timing = replace(timing, tost_draws=_draws(group, period, impute, seed, jobs))
    settings |= {"uncertainty": meaning if uncertain else None}
    return Source(timing=timing, settings=settings, notes=notes, bounds=bounds)


def _group(selection: Selection, name: str, weights: str) -> Group:
    groups = make_groups(selection.estimates, ("estimate", "study", "location"), weights)
    named = {
        f"{g.kind}:{g.name}" + f":{g.interval}" * (g.kind != "pooled"): g
        for g in groups
        if g.kind != "estimate"
    }
    found = [
        full for full in named if key_of(name) in (key_of(full), key_of(full.rpartition(":")[0]))
    ]
    if len(found) != 1:
        alike = [full for full in named if full.partition(":")[0] == key_of(name).partition(":")[0]]
        raise InputError(
            f"`source`: {quoted(name)} is not one group. Choose from: "
            f"{listed(found or alike or named)}."
        )
    return named[found[0]]


def _draws(
    group: Group, incubation: Estimate, impute: bool, seed: int, jobs: int | None
) -> Tabulated:
    """A group's sets are shared among its members by weight, as Simulation A stacks them."""
    count = defaults.PARAMETER_DRAWS
    periods = ParameterSets(seed, count).of_incubation(incubation)
    owners = owners_of_sets(group.weights, count)

    def share(index: int) -> Tabulated:
        row, mine = group.members[index], np.flatnonzero(owners == index)
        interval = (
            row.distribution if why_no_sets(row, impute) else ParameterSets(seed, count).of(row)
        )
        # A table with one set, from point values, stands for all of them.
        table = tabulate(interval, COARSE)
        return tost(table[mine % len(table)], periods[mine % len(periods)], COARSE)

    return stack(list(ordered_map(share, np.unique(owners).tolist(), jobs)))
