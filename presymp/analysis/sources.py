"""A timing source: a registry estimate, a pooled group of them, or a saved fit."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from presymp import defaults, limits
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.tabulated import Tabulated, mix, stack
from presymp.distributions.timing import SUBTRACTION, Timing
from presymp.errors import InputError, Problem, listed, quoted
from presymp.inference.fit import Fit
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.selection import RegistrySource, Selection, as_registry, select
from presymp.simulation.exact import timing_by_subtraction
from presymp.simulation.groups import Group, make_groups
from presymp.simulation.parameters import incubation_sets, parameter_sets, why_no_sets
from presymp.tabular.cells import key_of
from presymp.tabular.documents import read_json
from presymp.version import JSON_FORMAT_VERSION

_SHOWN_SETTINGS = ("pathogen", "incubation", "incubation_distribution")


@dataclass(frozen=True)
class Source:
    """What `timing_source` returns, and `scenario`, `control` and `daily_probabilities` take."""

    timing: Timing
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()


def timing_source(
    source: str | Path | Fit = defaults.SOURCE,
    *,
    model: str | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    weights: str = "equal",
    impute_intervals: bool = False,
    seed: int = defaults.SEED,
    jobs: int | None = None,
) -> Source:
    """`source` is a row's id, `pooled:SI`, `location:NAME:GT`, `study:NAME`, a fit, or its JSON.

    `model` picks one of a fit's models in place of its best.
    """
    limits.check(seed=seed, jobs=jobs)
    loaded, name = as_registry(registry), str(source)
    is_row = loaded.find(name) is not None
    saved = isinstance(source, Path) or name.lower().endswith(".json") or name == "-"
    if isinstance(source, Fit) or saved or (not is_row and Path(name[:200]).is_file()):
        if incubation:
            raise InputError(
                "A fit has its own incubation period. Leave out --incubation, or refit."
            )
        fits = (
            _of_fit(source.timings, source.settings)
            if isinstance(source, Fit)
            else saved_fit(Path(source))
        )
        return _pick(fits, model)
    if model:
        raise InputError(
            "--model picks a model of a saved fit. Leave it out, or give a fit's JSON."
        )

    if ":" not in name and not is_row:
        raise InputError(
            f"--source: {quoted(name)} is not a row's id, a group such as pooled:SI, "
            "or a saved fit."
        )
    selection = select(loaded, pathogen, incubation, [name] if is_row else ())
    group = make_groups(selection.estimates)[0] if is_row else _group(selection, name, weights)
    period = selection.incubation.distribution

    def one(row: Estimate) -> Timing:
        return timing_by_subtraction(row.id, row.interval, row.distribution, period, None)

    members = list(ordered_map(one, group.members, jobs))
    tables = {
        field: mix([getattr(member, field) for member in members], group.weights)
        for field in ("tost", "serial_interval", "generation_time")
        if getattr(members[0], field) is not None
    }
    draws = _draws(group, selection.incubation, impute_intervals, seed, jobs)
    meaning = "parameter uncertainty" + " and the differences between estimates" * (
        len(members) > 1
    )
    settings = selection.settings | {
        "source": name,
        "uncertainty": meaning if draws else None,
        "seed": seed,
    }
    return Source(Timing(name, SUBTRACTION, tost_draws=draws, **tables), settings, selection.notes)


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
            f"--source: {quoted(name)} is not one group. Choose from: "
            f"{listed(found or alike or named)}."
        )
    return named[found[0]]


def _draws(
    group: Group, incubation: Estimate, impute: bool, seed: int, jobs: int | None
) -> Tabulated | None:
    """A group's sets are shared among its members by weight, as Simulation A stacks them."""
    if len(group.members) == 1 and why_no_sets(group.members[0], impute):
        return None
    count = defaults.PARAMETER_DRAWS
    periods = tabulate(incubation_sets(incubation, seed, count), COARSE)
    owners = np.searchsorted(np.cumsum(group.weights), (np.arange(count) + 0.5) / count)

    def share(index: int) -> Tabulated:
        row, mine = group.members[index], np.flatnonzero(owners == index)
        interval = (
            row.distribution if why_no_sets(row, impute) else parameter_sets(row, seed, count)
        )
        # A table with one set, from point values, stands for all of them.
        table = tabulate(interval, COARSE)
        return tost(table[mine % len(table)], periods[mine % len(periods)], COARSE)

    return stack(list(ordered_map(share, np.unique(owners).tolist(), jobs)))


def _of_fit(timings: Any, settings: Any, notes: tuple[str, ...] = ()) -> dict[str, Source]:
    shown = {key: str(settings[key]) for key in _SHOWN_SETTINGS if key in settings}
    command = str(settings["command"])
    meaning = "the posterior" if command == "fit households" else "bootstrap refits"
    return {
        model: Source(
            replace(timing, name=f"{command}, {model}"),
            shown
            | {
                "source": f"{command}, {model}",
                "uncertainty": meaning if timing.tost_draws else None,
            },
            notes,
        )
        for model, timing in timings.items()
    }


def saved_fit(path: Path) -> dict[str, Source]:
    """Each model in the JSON of a fit, best first."""
    advice = "Give the output of presymp fit with --format json."
    saved, notes = read_json(path, advice)
    try:
        if saved["format_version"] > JSON_FORMAT_VERSION:
            raise InputError(Problem("a newer presymp wrote this. Upgrade.", str(path)))
        timings = {model: Timing.from_json(model, each) for model, each in saved["timing"].items()}
        if not saved["converged"]:
            notes.append(f"The fit in {path.name} did not converge. Do not rely on this.")
        sources = _of_fit(timings, saved["settings"], tuple(notes))
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            Problem(f"not a saved fit, or a damaged one. {advice}", str(path))
        ) from error
    if not sources:
        raise InputError(
            Problem(
                "has no TOST: no model converged, or there was no incubation period.", str(path)
            )
        )
    return sources


def are_groups(sources: dict[str, Source]) -> bool:
    """Household fits by period are of different data, so none of them is the best."""
    return len(sources) > 1 and next(iter(sources.values())).timing.name.startswith(
        "fit households"
    )


def _pick(sources: dict[str, Source], model: str | None) -> Source:
    if model is None and sources and not are_groups(sources):
        return next(iter(sources.values()))
    for name, source in sources.items():
        if key_of(name) == key_of(model or ""):
            return source
    raise InputError(
        f"Pick one of this fit's models with --model: {listed(sources) or 'none converged'}."
    )
