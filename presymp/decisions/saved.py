"""A fit as its JSON holds it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from presymp.distributions.families import REPORTED
from presymp.distributions.timing import Timing
from presymp.errors import Caution, InputError, Problem, listed
from presymp.inference.fit import Fit
from presymp.registry.estimate import Estimate, inline_estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, choose_incubation
from presymp.tabular.cells import key_of
from presymp.tabular.documents import read_json
from presymp.version import JSON_FORMAT_VERSION

_ADVICE = "Give the output of presymp fit with --format json."
_DAMAGE = (AttributeError, KeyError, TypeError, ValueError, OverflowError)


@dataclass(frozen=True)
class SavedFit:
    timings: Mapping[str, Timing]
    """By model, best first."""
    settings: Mapping[str, Any]
    rows: Sequence[Mapping[str, Any]]
    notes: tuple[str, ...] = ()
    file: str = ""

    @classmethod
    def of(cls, fit: Fit) -> "SavedFit":
        notes = (Caution("The fit did not converge. Do not rely on this."),) * (not fit.converged)
        return cls(fit.timings, fit.settings, fit.rows(), notes)

    @classmethod
    def read(cls, path: Path) -> "SavedFit":
        saved, notes = read_json(path, _ADVICE)
        try:
            newer = saved["format_version"] > JSON_FORMAT_VERSION
            timings = {} if newer else saved["timing"]
            # The results have the order, since a tool may sort an object's keys.
            ranked = [row["model"] for row in saved.get("results", ()) if row["model"] in timings]
            timings = {
                m: Timing.from_json(m, timings[m]) for m in dict.fromkeys([*ranked, *timings])
            }
            if not (newer or saved["converged"]):
                notes.append(
                    Caution(f"The fit in {path.name} did not converge. Do not rely on this.")
                )
            settings = (
                {} if newer else {**saved["settings"], "command": str(saved["settings"]["command"])}
            )
        except _DAMAGE as error:
            raise _damaged(str(path)) from error
        if newer:
            raise InputError(Problem("a newer presymp wrote this. Upgrade.", str(path)))
        if not timings:
            message = "has no TOST: no model converged, or there was no incubation period."
            raise InputError(Problem(message, str(path)))
        return cls(timings, settings, saved.get("results", ()), tuple(notes), str(path))

    @property
    def is_of_intervals(self) -> bool:
        """Only there does an estimator turn the fit into a TOST."""
        return self.settings["command"] == "fit intervals"

    @property
    def is_of_households(self) -> bool:
        return self.settings["command"] == "fit households"

    @property
    def leaders(self) -> list[str]:
        """The best model, or one for each group, since groups are different data."""
        if self.is_of_households:
            return list(self.timings)
        averages = [model for model in self.timings if model.startswith("average: ")]
        return averages or list(self.timings)[:1]

    def name_of(self, model: str) -> str:
        return f"{self.settings['command']}, {model}"

    def pick(self, model: str | None) -> str:
        found = (
            [name for name in self.timings if key_of(name) == key_of(model)]
            if model
            else self.leaders
        )
        if len(found) != 1:
            choices = listed(self.timings) or "none has a TOST"
            raise InputError(f"Pick one of this fit's models with `model`: {choices}.")
        return found[0]

    def as_selection(self, model: str, registry: Registry) -> Selection:
        """A fitted interval as a registry row, with the incubation period that the fit used."""
        try:
            cells = {"id": model, "distribution": model, "interval": self.settings["interval"]}
            cells |= {
                "n": self.settings["n"],
                "shift": self.settings["shift"] * REPORTED[model].positive,
            }
            for row in self.rows:
                if row["model"] == model and (name := row["quantity"]) in ("mean", "sd"):
                    cells[name] = value = row["value"]
                    if row["lower"] is not None and row["upper"] is not None:
                        cells[f"{name}_lower"] = min(row["lower"], value)
                        cells[f"{name}_upper"] = max(row["upper"], value)
            estimate, _ = inline_estimate(
                {key: str(cell) for key, cell in cells.items()}, self.file
            )
            used = str(self.settings["incubation"]), str(self.settings["incubation_distribution"])
            pathogen = str(self.settings["pathogen"])
        except _DAMAGE as error:
            raise _damaged(self.file) from error
        return Selection(pathogen, (estimate,), _incubation(*used, registry), notes=self.notes)


def _damaged(file: str) -> InputError:
    return InputError(Problem(f"not a saved fit, or a damaged one. {_ADVICE}", file))


def _incubation(name: str, described: str, registry: Registry) -> Estimate:
    """The row itself, with its intervals, if it is at hand. Or else from its description."""
    for wanted in (name, re.sub(r"(?<=[a-z]) (?=[-\d])", "=", described)):
        try:
            row, _ = choose_incubation(registry, None, wanted)
        except InputError:
            continue
        if str(row.distribution) == described:
            return replace(row, id=name)
    raise InputError(
        f"The fit used the incubation period {name}, which is not here as it was. Give its "
        "`registry`, or --format csv with no `estimator` to use the fit as it was saved."
    )
