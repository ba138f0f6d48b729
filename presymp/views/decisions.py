"""A source, scenarios and export as tables for people."""

from collections.abc import Mapping
from typing import Any

from presymp.core.arguments import flag_of
from presymp.core.results import Quantities
from presymp.decisions.daily import CONVENTION, Daily
from presymp.sources.source import Source
from presymp.views.render import View, number, quantity_cell
from presymp.views.simulations import (
    CASEY,
    HEADINGS,
    best_line,
    incubation_line,
)

_MOST_DAYS = 21


def source_lines(settings: Mapping[str, Any]) -> list[str]:
    lines = [incubation_line(settings)]
    if "studies" in settings:
        lines.insert(0, best_line(settings["studies"], *settings["new_setting_pct"]))
    if "subtracted_pct" in settings:
        lines.append(
            f"By deconvolution. {CASEY} (subtraction) puts {settings['subtracted_pct']:.1f}% of "
            "symptomatic cases' transmission before onset, and looks back "
            f"{settings['subtracted_lookback_days_for_90']:.1f} days to reach 90% of it."
        )
    if "source" in settings:
        meaning = settings["uncertainty"]
        lines.append(
            f"Intervals: 95%, from {meaning}." if meaning else "This source has no intervals."
        )
    return lines


def source_name(result: Quantities) -> str:
    """The best estimate goes by its pathogen."""
    return result.settings["pathogen"] if "studies" in result.settings else result.models[0]


def days_shown(first: int, last: int, every_day: bool) -> list[int]:
    """Few enough to read at a glance, in steps that keep the whole weeks."""
    step = 1 if every_day else next((s for s in (1, 2, 7, 14) if last <= _MOST_DAYS * s), 28)
    return sorted({first, *range(-(-first // step) * step, last + 1, step), last})


def scenario(result: Quantities) -> list[View]:
    settings = result.settings
    inputs = {
        "peak": "Peak day",
        "duration": "Duration",
        "never_symptomatic": "Never ill",
        "relative_infectiousness": "Infectiousness",
    }
    varied = [name for name in inputs if len(settings.get(name, ())) > 1]
    fixed = [
        f"{flag_of(n)} {settings[n][0]:g}" for n in inputs if n in settings and n not in varied
    ]
    rows = []
    for model in result.models:
        shares = list(result.of(model).values())[:3]
        rows.append(
            [f"{shares[0].extra[name]:g}" for name in varied] + list(map(quantity_cell, shares))
        )
    never = "Never: from people who never have symptoms."
    if fixed:
        never += f" With {' '.join(fixed)}."
    title = (
        f"Per cent of {settings.get('pathogen', 'all')} transmission by the infector's state: "
        f"{settings.get('source', 'gamma profile')}"
    )
    headers = [*(inputs[name] for name in varied), "Never", "Pre-symptomatic", "Symptomatic"]
    return [View(title, headers, rows, [never, *source_lines(settings)], text_columns=0)]


def daily(result: Daily) -> list[View]:
    rows = [[str(row["day"]), number(row["probability"], 6)] for row in result.rows()]
    title = f"Daily probabilities of the {result.settings['interval']}: {result.settings['source']}"
    return [View(title, ["Day", "Probability"], rows, [CONVENTION], text_columns=0)]


def source(result: Source) -> list[View]:
    rows = [[name, number(row["value"])] for name, row in zip(HEADINGS, result.rows(), strict=True)]
    title = f"Timing of transmission: {result.timing.name}"
    return [
        View(
            title,
            ["Statistic", "Value"],
            rows,
            [incubation_line(result.settings), result.timing.assumptions],
        )
    ]
