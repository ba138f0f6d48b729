"""The part of a fit that decisions use, taken from a fit in memory or from its saved JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from presymp.core.errors import InputError, Problem
from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, warning
from presymp.core.stored_notes import note_from_json
from presymp.core.text import File, Term, Text, listed
from presymp.core.version import JSON_FORMAT_VERSION
from presymp.distributions.stored import timing_from_json, timing_to_json
from presymp.distributions.timing import Timing
from presymp.inference.cases.facts import LineListFacts
from presymp.inference.facts import AVERAGE, FitFacts
from presymp.inference.fit import Fit
from presymp.options import defaults
from presymp.registry.loading import bundled_incubation_periods
from presymp.registry.registry import Registry
from presymp.sources.earlier_fits import (
    earlier_key,
    earlier_notes,
    incubation_timings,
    incubation_used,
    is_earlier,
    upgraded_timing,
    with_coded_warnings,
)
from presymp.sources.saved_facts import saved_facts
from presymp.tabular.cells import key_of
from presymp.tabular.documents import read_json

_ADVICE = "Give the output of presymp fit with --format json."
_NO_TOST = "has no TOST: no model converged, or there was no incubation period."
_ONLY_A_PERIOD = (
    "has no TOST, but only an incubation period. That is enough for quarantine, and for export "
    "with `interval='IP'`."
)
_NOTHING_KNOWN = "gives neither TOST nor an incubation period. Its warnings say what it lacks."
DAMAGE = (AttributeError, KeyError, TypeError, ValueError, OverflowError, IndexError)


@dataclass(frozen=True)
class SavedFit:
    timings: Mapping[ModelKey, Timing]
    """By model, best first."""
    facts: FitFacts
    notes: tuple[Note, ...] = ()
    earlier: Mapping[str, Any] | None = None
    """The fit's JSON if 0.1.0 or 0.2.0 saved it, kept so that it can be upgraded again."""
    file: str = ""
    converged: bool = True
    own_notes: tuple[Note, ...] = ()
    """All the notes that the fit gave when it was made."""
    left_out: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: Fit) -> "SavedFit":
        if not (timings := fit.timings):
            raise InputError(f"This fit {_NO_TOST}")
        notes = (
            ()
            if fit.converged
            else (warning("not_converged", "The fit did not converge. Do not rely on this."),)
        )
        return cls(timings, fit.facts, notes, None, "", fit.converged, fit.notes, fit.left_out)

    @classmethod
    def read(cls, path: Path, registry: Registry, seed: int = defaults.SEED) -> "SavedFit":
        """Read a saved fit. The registry and the seed are needed only to upgrade an old one."""
        saved, notes = read_json(path, _ADVICE)
        try:
            if saved["format_version"] > JSON_FORMAT_VERSION:
                raise InputError(Problem("a newer presymp wrote this. Upgrade.", str(path)))
            facts = saved_facts(saved)
            earlier = saved if any(map(is_earlier, saved["timing"].values())) else None
            timings = _timings(saved, registry, seed)
            with_tost = any(timing.has_tost for timing in timings.values())
            if with_tost and not facts.period:
                raise KeyError("incubation")
            own_notes = _notes(saved)
            left_out = {str(key): str(why) for key, why in saved.get("left_out", {}).items()}
            if not saved["converged"]:
                notes.append(
                    warning(
                        "not_converged",
                        "The fit in {file} did not converge. Do not rely on this.",
                        file=File(path.name),
                    )
                )
        except InputError:
            raise
        except DAMAGE as error:
            raise damaged(str(path)) from error
        if not timings:
            raise InputError(Problem(_NO_TOST, str(path)))
        return cls(
            timings,
            facts,
            tuple(notes),
            earlier,
            str(path),
            bool(saved["converged"]),
            own_notes,
            left_out,
        )

    def require_tost(self, model: ModelKey | None = None) -> None:
        """Refuse unless this model has one or, if none is named, some model has."""
        timings = [self.timings[model]] if model else list(self.timings.values())
        if not any(timing.has_tost for timing in timings):
            reason = _ONLY_A_PERIOD if timings[0].incubation else _NOTHING_KNOWN
            raise InputError(
                Problem(reason, self.file) if self.file else f"This fit {reason}",
                warnings=timings[0].warnings,
            )

    def is_posterior(self, model: ModelKey) -> bool:
        """Whether this model's draws are from a posterior, and not from bootstrap refits."""
        is_sampled = isinstance(self.facts, LineListFacts) or model.model == AVERAGE
        return self.is_of_households or (is_sampled and self.facts.particles is not None)

    def upgraded_again(self, registry: Registry, seed: int) -> "SavedFit":
        assert self.earlier
        return replace(self, timings=_timings(self.earlier, registry, seed))

    @property
    def is_of_households(self) -> bool:
        return self.facts.command == "fit households"

    @property
    def leaders(self) -> list[ModelKey]:
        """The average of the models, of each group if there are any, or else the best model."""
        if self.is_of_households:
            return list(self.timings)
        averages = [key for key in self.timings if key.model == AVERAGE]
        return averages or list(self.timings)[:1]

    @property
    def pathogen(self) -> str:
        """The pathogen that the user named, or empty. Most fits record SARS-CoV-2 by default."""
        name = self.facts.pathogen or ""
        is_named = self.facts.pathogen_given or self.facts.command == "fit cases"
        return name if is_named or name != defaults.PATHOGEN else ""

    @property
    def assumes_the_default(self) -> bool:
        """Whether the fit used SARS-CoV-2's incubation period only because it is the default."""
        usual = [row.id for row in bundled_incubation_periods() if row.default]
        period = self.facts.period
        return not self.pathogen and period is not None and period.incubation in usual

    def name_of(self, key: ModelKey) -> Text:
        model = self.facts.model_name(key, self.timings)
        return Text("{command}, {model}", command=Term(self.facts.command), model=model)

    def pick(self, model: str | None) -> ModelKey:
        found = (
            [name for name in self.timings if key_of(name) == key_of(model)]
            if model
            else self.leaders
        )
        if len(found) != 1:
            message = f"Pick one of this fit's models with `model`: {listed(self.timings)}."
            raise InputError(Problem(message, self.file) if self.file else message)
        return found[0]


def damaged(file: str) -> InputError:
    return InputError(Problem(f"not a saved fit, or a damaged one. {_ADVICE}", file))


def fit_to_json(fit: Fit) -> dict[str, Any]:
    """What a fit's JSON has besides the keys of every result."""
    timings = {
        key: {"model": key.model, "group": key.group} | timing_to_json(timing)
        for key, timing in fit.timings.items()
    }
    return {"converged": fit.converged, "timing": timings}


def _key(name: str, timing: Mapping[str, Any]) -> ModelKey:
    if "model" not in timing:
        return earlier_key(name)
    return ModelKey(str(timing["model"]), str(timing["group"]))


def _notes(saved: Mapping[str, Any]) -> tuple[Note, ...]:
    if "coded_notes" not in saved:
        return earlier_notes(saved)
    return tuple(map(note_from_json, saved["coded_notes"]))


def _timings(saved: Mapping[str, Any], registry: Registry, seed: int) -> dict[ModelKey, Timing]:
    """The timings in the order of the results, because a JSON tool may have sorted the keys."""
    stored = saved["timing"]
    if not stored and saved["settings"]["command"] == "fit incubation":
        return incubation_timings(saved, seed)
    ranked = [row["model"] for row in saved.get("results", ()) if row["model"] in stored]
    period = None
    if any(map(is_earlier, stored.values())):
        period = incubation_used(saved["settings"], registry)
    timings = {}
    for model in dict.fromkeys([*ranked, *stored]):
        key, own = _key(model, stored[model]), stored[model]
        if is_earlier(own):
            timings[key] = upgraded_timing(model, saved, period, seed)
        else:
            timings[key] = timing_from_json(model, with_coded_warnings(own))
    # An average that has neither is kept, so that a brief can say what is not known and why.
    return {
        key: each
        for key, each in timings.items()
        if each.has_tost or each.incubation or key.model == AVERAGE
    }
