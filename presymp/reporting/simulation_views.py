"""Simulation results as tables for people."""

from collections.abc import Mapping
from typing import Any

from presymp.registry.schema import INTERVAL_NAMES
from presymp.reporting.render import View, bounds, number, with_interval
from presymp.simulation.summary import STATISTICS, Simulation, Summary

HEADINGS = (
    *("Pre-symptomatic %", "Mean", "SD", "2.5th percentile", "25th percentile", "Median"),
    *("75th percentile", "97.5th percentile"),
)
KEY = "SI: serial interval. GT: generation time. Times are days from the infector's symptom onset."
MEANING = {
    "bootstrap": "Resampling interval: the paper's. It is only simulation noise, for any study.",
    "parameter": "Parameter interval: the real uncertainty, from the 95% intervals of the inputs.",
}
_MEDIAN = STATISTICS.index("q50")


def incubation_line(settings: Mapping[str, Any]) -> str:
    return f"Incubation period: {settings['incubation']} ({settings['incubation_distribution']})."


def interval_line(settings: Mapping[str, Any]) -> str:
    if "uncertainty" in settings:
        return MEANING[settings["uncertainty"]]
    if settings["method"] == "exact":
        return "Exact convolution at point estimates: no simulation noise, and so no intervals."
    return (
        f"Intervals: 95% range over {settings['repeats']:,} repeats of {settings['samples']:,} "
        "draws. They measure simulation noise only."
    )


def statistic_cells(summary: Summary, percent_digits: int) -> list[str]:
    return [
        with_interval(*summary.cell(index), 2 if index else percent_digits)
        for index in range(len(STATISTICS))
    ]


def _name(summary: Summary) -> str:
    group = summary.group
    name = f"pooled ({len(group.members)})" if group.kind == "pooled" else group.name
    return name + " *" * summary.imputed


def simulation_notes(result: Simulation, *meanings: str) -> list[str]:
    settings = result.settings
    notes = [incubation_line(settings), *meanings]
    if "uncertainty" in settings and any(len(s.group.members) > 1 for s in result.summaries):
        notes.append("A pooled row's interval also spans the differences between its estimates.")
    if settings.get("weights", "equal") != "equal":
        notes.append(f"Pooled rows are weighted by {settings['weights']}.")
    if settings.get("correlation"):
        notes.append(f"Correlation with the incubation period: {settings['correlation']:g}.")
    if any(summary.imputed for summary in result.summaries):
        notes.append("* Has intervals imputed from the sample size.")
    return [*notes, KEY]


def simulation_view(result: Simulation, full: bool, parameter: Simulation | None = None) -> View:
    """`parameter` is the same simulation with parameter intervals, to show beside the paper's."""
    settings = result.settings
    is_a = "uncertainty" in settings
    digits = 1 if is_a else 2
    title = (
        f"Simulation {'A' if is_a else 'B'}: transmission of {settings['pathogen']} before symptoms"
    )
    ranked = result.ranked()
    meanings = [interval_line(settings)]
    if full:
        headers, rows = list(HEADINGS), [statistic_cells(s, digits) for s in ranked]
    else:
        headers = [HEADINGS[0], "Mean", "Median"]
        rows = [[number(s.value[0], digits), *map(number, s.value[[1, _MEDIAN]])] for s in ranked]
        if ranked[0].lower is not None:
            paper = settings.get("uncertainty") == "bootstrap"
            headers.insert(1, "Resampling" if paper else "Parameter" if is_a else "95% range")
            for row, summary in zip(rows, ranked, strict=True):
                row.insert(1, bounds(*summary.cell(0)[1:], digits))
    if parameter:
        others = {summary.group.key: summary for summary in parameter.summaries}
        at = 1 if full else 2
        headers.insert(at, "Parameter")
        for row, summary in zip(rows, ranked, strict=True):
            row.insert(at, bounds(*others[summary.group.key].cell(0)[1:], digits))
        meanings.append(MEANING["parameter"])
    return View(
        title,
        [ranked[0].group.kind.capitalize(), "From", *headers],
        [[_name(s), s.group.interval, *row] for s, row in zip(ranked, rows, strict=True)],
        simulation_notes(result, *meanings),
        text_columns=2,
    )


def estimate_view(result: Simulation) -> View:
    """One estimate: the answer in a sentence, then its eight statistics."""
    summary = result.summaries[0]
    row = summary.group.members[0]
    share, lower, upper = summary.cell(0)
    interval = f" (95% interval {bounds(lower, upper, 1)})" if lower is not None else ""
    median = summary.value[_MEDIAN]
    sentence = (
        f"{share:.1f}% of transmission happens before symptoms{interval}; the median is "
        f"{abs(median):.2f} days {'before' if median < 0 else 'after'} onset."
    )
    cells = statistic_cells(summary, 1)
    meaning = [MEANING["parameter"]] if interval else []
    notes = [f"{INTERVAL_NAMES[row.interval].capitalize()}: {row.distribution}."]
    notes += simulation_notes(result, *meaning)[:-1]
    notes.append("Times are days from the infector's symptom onset to transmission.")
    return View(sentence, ["Statistic", "Value"], list(zip(HEADINGS, cells, strict=True)), notes)
