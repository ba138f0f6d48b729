"""A fit to a line list as tables for people."""

from collections.abc import Mapping

import numpy as np

from presymp.core.model_key import ModelKey
from presymp.core.results import Quantity
from presymp.core.text import plural
from presymp.inference.cases.facts import WITHOUT_ISOLATION
from presymp.inference.cases.fitting import CasesFit
from presymp.inference.cases.groups import DIFFERENCE
from presymp.inference.cases.sample import Sample
from presymp.inference.cases.summary import Known
from presymp.inference.facts import AVERAGE
from presymp.views.fits import marked, quantity_row
from presymp.views.render import View, number, quantity_cell
from presymp.views.simulations import incubation_line

_QUANTITIES = {
    "presymptomatic_pct": "Transmission before symptoms (%)",
    "tost_mean": "TOST, mean (days)",
    "tost_sd": "TOST, SD",
    "incubation_mean": "Incubation period, mean",
    "incubation_sd": "Incubation period, SD",
    "incubation_q5": "Incubation period, 5th percentile",
    "incubation_median": "Incubation period, median",
    "incubation_q95": "Incubation period, 95th percentile",
    "incubation_q99": "Incubation period, 99th percentile",
    "serial_interval_mean": "Serial interval and generation time, mean",
    "serial_interval_sd": "Serial interval, SD",
    "reproduction_number": "Reproduction number, last two generations",
    "growth_rate": "Growth rate (per day)",
}
_HEADERS = ["Quantity", "Value", "95% interval"]


def cases(fit: CasesFit) -> list[View]:
    notes = [
        incubation_line(fit.facts.period),
        "TOST: days from the infector's symptom onset to transmission.",
        "Values are posterior medians.",
    ]
    if fit.facts.bootstrap > 1:
        notes[-1] += f" The intervals are from {fit.facts.bootstrap:,} posterior draws."
    if not fit.facts.by:
        return [_timing(fit, "", notes), *_models(fit, fit.samples[""])]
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
    return [
        [label, "not known", ""]
        if quantities[name].value is None
        else quantity_row(label, quantities[name])
        for name, label in _QUANTITIES.items()
        if name in quantities
    ]


def _timing(fit: CasesFit, group: str, more_notes: list[str]) -> View:
    sample, observed = fit.samples[group], fit.of(ModelKey(AVERAGE, group))
    title = f"Timing of transmission among {len(sample.cases.cases):,} cases"
    if group:
        title += f" with {fit.facts.by} {group}"
    notes = [sample.verdict.text, *_recorded(sample, observed), _data_used(sample), *more_notes]
    if not sample.without_isolation:
        return View(title, _HEADERS, _rows(observed), notes)
    free = fit.of(ModelKey(WITHOUT_ISOLATION, group))
    rows = [
        [label, quantity_cell(observed[name]), quantity_cell(free.get(name))]
        for name, label in _QUANTITIES.items()
    ]
    return View(title, ["Quantity (95% interval)", "As observed", "Without isolation"], rows, notes)


def _recorded(sample: Sample, quantities: Mapping[str, Quantity]) -> list[str]:
    """The recorded serial intervals beside the fitted ones."""
    if not (serial := sample.serial_intervals):
        return []
    mean, sd = serial.recorded_moments
    if np.isnan(mean):
        return ["Too few cases name a single infector for the serial intervals to be checked."]
    fitted = (number(quantities[f"serial_interval_{name}"].value, 1) for name in ("mean", "sd"))
    text = (
        f"The recorded serial intervals have a mean of {number(mean, 1)} and an SD of "
        f"{number(sd, 1)}, against the fitted {' and '.join(fitted)}."
    )
    if sample.cases.truncated:
        predicted = number(float(serial.predicted @ serial.days), 1)
        text += (
            f" For a list that is cut off as this one is, the fit predicts a mean of {predicted}."
        )
    return [text]


def _data_used(sample: Sample) -> str:
    cases, free = sample.fit.cases, sample.without_isolation
    text = f"Used {len(cases.pairs):,} linked cases"
    if free and len(free.cases.pairs) < len(cases.pairs):
        text += f" ({len(free.cases.pairs):,} with the infector's isolation)"
    windows = len(cases.incubations)
    text += f" and {windows:,} {plural('window', windows)} of exposure"
    if not cases.truncated:
        return f"{text}, and took the outbreak as over."
    text += ", allowing for right truncation"
    if cases.reporting:
        text += f" and a mean of {cases.reporting.mean:.1f} days from onset to report"
    return f"{text}."


def _models(fit: CasesFit, sample: Sample) -> list[View]:
    if sample.observed.of_tost is not Known.SHAPE:
        return []
    digits = {"presymptomatic_pct": 1, "tost_mean": 2, "weight": 2}
    models = [mode.model for mode in sample.tost_modes]
    rows = [
        [
            marked(model.name, fit.of(model.name)),
            *(number(fit.of(model.name)[name].value, places) for name, places in digits.items()),
        ]
        for model in models
    ]
    notes = ["Each family is at its own posterior mode, and its weight is its posterior chance."]
    if any(model.family.positive for model in models):
        notes.append("The onset- models have no transmission before onset.")
    headers = ["Model", "Pre-symptomatic %", "TOST mean", "Weight"]
    return [View("The families of TOST", headers, rows, notes)]
