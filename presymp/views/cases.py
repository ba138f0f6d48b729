"""A fit to a line list as tables for people."""

from collections.abc import Mapping

from presymp.core.model_key import ModelKey
from presymp.core.results import Quantity
from presymp.inference.cases.fitting import CasesFit
from presymp.inference.cases.groups import DIFFERENCE
from presymp.inference.cases.incubation import FittedIncubation
from presymp.inference.cases.isolation import WITHOUT_ISOLATION
from presymp.inference.cases.models import MODELS
from presymp.inference.cases.sample import Sample
from presymp.inference.cases.summary import AVERAGE
from presymp.views.fits import marked, quantity_row
from presymp.views.render import View, number, quantity_cell
from presymp.views.simulations import incubation_line

_QUANTITIES = {
    "presymptomatic_pct": "Transmission before symptoms (%)",
    "tost_mean": "TOST, mean (days)",
    "tost_sd": "TOST, SD",
    "incubation_mean": "Incubation period, mean",
    "incubation_sd": "Incubation period, SD",
    "serial_interval_mean": "Serial interval and generation time, mean",
    "serial_interval_sd": "Serial interval, SD",
}
_HEADERS = ["Quantity", "Value", "95% interval"]


def cases(fit: CasesFit) -> list[View]:
    notes = [
        incubation_line(fit.facts.period),
        "TOST: days from the infector's symptom onset to transmission.",
        f"Intervals: from {fit.facts.bootstrap} refits, which vary the infectors, the "
        "incubation period and the model.",
    ]
    if not fit.facts.by:
        return [_timing(fit, "", notes), _models(fit)]
    return [
        *(_timing(fit, group, []) for group in fit.samples),
        *(
            View(f"Difference: {key.group}", _HEADERS, _rows(fit.of(key)))
            for key in fit.model_keys
            if key.model == DIFFERENCE
        ),
        View("", notes=notes),
    ]


def _rows(quantities: Mapping[str, Quantity]) -> list[list[str]]:
    return [quantity_row(label, quantities[name]) for name, label in _QUANTITIES.items()]


def _timing(fit: CasesFit, group: str, more_notes: list[str]) -> View:
    sample, observed = fit.samples[group], fit.of(ModelKey(AVERAGE, group))
    title = f"Timing of transmission among {len(sample.cases.cases):,} cases"
    if group:
        title += f" with {fit.facts.by} {group}"
    notes = [sample.verdict.text, _data_used(sample), *more_notes]
    if not sample.without_isolation:
        return View(title, _HEADERS, _rows(observed), notes)
    free = fit.of(ModelKey(WITHOUT_ISOLATION, group))
    rows = [
        [label, quantity_cell(observed[name]), quantity_cell(free[name])]
        for name, label in _QUANTITIES.items()
    ]
    return View(title, ["Quantity (95% interval)", "As observed", "Without isolation"], rows, notes)


def _data_used(sample: Sample) -> str:
    cases, text = sample.cases, "Used "
    if isinstance(sample.incubation, FittedIncubation):
        text += f"{len(sample.incubation.places):,} windows for the incubation period and "
    text += f"{len(cases.pairs):,} linked cases for TOST"
    if sample.without_isolation and len(sample.without_isolation.tost.pairs) < len(cases.pairs):
        text += f" ({len(sample.without_isolation.tost.pairs):,} with the infector's isolation)"
    if cases.truncated:
        text += ", allowing for right truncation"
    if cases.reporting:
        text += f" and a mean of {cases.reporting.mean:.1f} days from onset to report"
    return f"{text}."


def _models(fit: CasesFit) -> View:
    digits = {"presymptomatic_pct": 1, "tost_mean": 2, "delta_aic": 2, "weight": 2}
    models = [model for model in fit.models if model in MODELS]
    rows = [
        [
            marked(model, fit.of(model)),
            *(number(fit.of(model)[name].value, places) for name, places in digits.items()),
        ]
        for model in models
    ]
    notes = []
    if any(MODELS[model].positive for model in models):
        notes.append("The onset- models have no transmission before onset.")
    headers = ["Model", "Pre-symptomatic %", "TOST mean", "ΔAIC", "Weight"]
    return View("The models that are averaged", headers, rows, notes)
