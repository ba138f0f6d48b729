"""A source, scenarios and export as tables for people."""

from presymp.core.arguments import flag_of
from presymp.decisions.daily import CONVENTION, Daily
from presymp.decisions.scenario import Scenario
from presymp.sources.source import Source, SourceFacts
from presymp.views.render import View, number, quantity_cell
from presymp.views.simulations import (
    CASEY,
    HEADINGS,
    best_line,
    incubation_line,
)

_MOST_DAYS = 21


def source_lines(facts: SourceFacts) -> list[str]:
    lines = [incubation_line(facts.period)]
    if facts.studies is not None and facts.new_setting_pct:
        lines.insert(0, best_line(facts.studies, *facts.new_setting_pct))
    if facts.subtracted_pct is not None:
        lines.append(
            f"By deconvolution. {CASEY} (subtraction) puts {facts.subtracted_pct:.1f}% of "
            "symptomatic cases' transmission before onset, and looks back "
            f"{facts.subtracted_lookback_days_for_90:.1f} days to reach 90% of it."
        )
    if facts.uncertainty:
        return [*lines, f"Intervals: 95%, from {facts.uncertainty}."]
    return [*lines, "This source has no intervals."]


def source_name(facts: SourceFacts) -> str:
    """The best estimate goes by its pathogen."""
    return facts.pathogen if facts.studies is not None and facts.pathogen else facts.source


def in_days(days: float) -> str:
    return f"{days:g} day" if days == 1 else f"{days:g} days"


def day_in_words(day: str | int) -> str:
    """Of an ISO date or a day number."""
    return day if isinstance(day, str) else f"day {day}"


def days_shown(first: int, last: int, every_day: bool) -> list[int]:
    """Few enough to read at a glance, in steps that keep the whole weeks."""
    step = 1 if every_day else next((s for s in (1, 2, 7, 14) if last <= _MOST_DAYS * s), 28)
    return sorted({first, *range(-(-first // step) * step, last + 1, step), last})


def scenario(result: Scenario) -> list[View]:
    facts, axes = result.facts, result.facts.axes
    inputs = {
        "peak": "Peak day",
        "duration": "Duration",
        "never_symptomatic": "Never ill",
        "relative_infectiousness": "Infectiousness",
    }
    varied = [name for name, values in axes.items() if len(values) > 1]
    fixed = [f"{flag_of(name)} {axes[name][0]:g}" for name in axes if name not in varied]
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
        f"Per cent of {facts.pathogen or 'all'} transmission by the infector's state: "
        f"{facts.source.source if facts.source else 'gamma profile'}"
    )
    headers = [*(inputs[name] for name in varied), "Never", "Pre-symptomatic", "Symptomatic"]
    lines = source_lines(facts.source) if facts.source else [incubation_line(facts.period)]
    return [View(title, headers, rows, [never, *lines], text_columns=0)]


def daily(result: Daily) -> list[View]:
    keys = ["day"] if result.draws is None else ["draw", "day"]
    rows = [
        [*(str(row[key]) for key in keys), number(row["probability"], 6)] for row in result.rows()
    ]
    title = f"Daily probabilities of the {result.facts.interval}: {result.facts.source.source}"
    return [
        View(title, [*map(str.capitalize, keys), "Probability"], rows, [CONVENTION], text_columns=0)
    ]


def source(result: Source) -> list[View]:
    rows = [[name, number(row["value"])] for name, row in zip(HEADINGS, result.rows(), strict=True)]
    title = f"Timing of transmission: {result.timing.name}"
    return [
        View(
            title,
            ["Statistic", "Value"],
            rows,
            [incubation_line(result.facts.period), result.timing.assumptions],
        )
    ]
