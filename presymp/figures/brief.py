"""A brief's figures. Each is small, so that it can be read on a phone."""

import numpy as np
from matplotlib.figure import Figure

from presymp.decisions.brief import Brief
from presymp.decisions.quarantine import Quarantine
from presymp.distributions.continuous import Simple
from presymp.distributions.ranges import range_around
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Timing
from presymp.figures import cases, quarantine, style
from presymp.figures.delays import against_data
from presymp.inference.histograms import Histogram
from presymp.synthesis.pathogens import Pathogens

_SIZE = (2.05, 3.9)
"""Height and width, in inches."""


def transmission(timing: Timing) -> Figure:
    """Cumulative, since the density of a few cases' draws is too rough to read."""
    figure = style.new_figure(*_SIZE)
    axes, days = figure.subplots(), style.days_covering([timing.tost], 0.01)
    margin = 0.1 * np.ptp(days)
    days = np.union1d(np.linspace(days[0] - margin, days[-1] + margin, 150), 0.0)
    so_far = 100 * timing.cdfs(days)
    axes.axvspan(days[0], 0, color="#ECECEC", linewidth=0, label="Before symptoms", zorder=0)
    axes.fill_between(
        days, *range_around(so_far[0], so_far[1:]), color=style.BLUE, alpha=0.18, linewidth=0
    )
    axes.plot(days, so_far[0], color=style.BLUE)
    axes.plot(0, so_far[0, days == 0], "o", color=style.VERMILION, clip_on=False, zorder=3)
    axes.set(xlabel="Days from when a case's symptoms began", ylabel="Transmission so far (%)")
    axes.set(xlim=days[[0, -1]], ylim=(0, 100))
    axes.legend(loc="lower right", fontsize=8, handlelength=1)
    return figure


def onsets(result: Quarantine) -> Figure:
    figure = style.new_figure(*_SIZE)
    quarantine.onsets(figure.subplots(), result)
    return figure


def epidemic_curve(brief: Brief) -> Figure:
    assert brief.sample
    assert brief.line_list
    figure = style.new_figure(*_SIZE)
    cases.epidemic_curve(figure.subplots(), brief.sample, brief.line_list)
    return figure


def recorded_days(recorded: Histogram, fitted: Simple | Tabulated | None, label: str) -> Figure:
    figure = style.new_figure(*_SIZE)
    axes = figure.subplots()
    against_data(axes, recorded, {"Fitted": fitted}, label)
    axes.set_ylabel("Share of cases")
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    return figure


def among_pathogens(brief: Brief, library: Pathogens, name: str) -> Figure:
    """With no row of its own if its share is not known, or if it is the library's."""
    rows = [
        (row["pathogen"], row["presymptomatic_pct"], row["lower"], row["upper"])
        for row in library.rows()
        if not row["not_known"]
    ]
    own = None
    if brief.advises_on_timing:
        share = brief.share
        own = (brief.pathogen, share.value, share.lower, share.upper)
        if own not in rows:
            own = (name, *own[1:])
            rows.append(own)
    rows.sort(key=lambda row: -row[1])

    figure = style.new_figure(0.6 + 0.15 * len(rows), _SIZE[1])
    axes = figure.subplots()
    heights = style.label_rows(axes, {"": [style.short(row[0], 22) for row in rows]})
    for row, y, label in zip(rows, heights, axes.get_yticklabels(), strict=True):
        value, lower, upper = np.array(row[1:], float)
        colour = style.VERMILION if row == own else style.GREY
        axes.hlines(y, lower, upper, colour, linewidth=2.2 if row == own else 1.2)
        axes.plot(value, y, "o", color=colour, markersize=6 if row == own else 4, clip_on=False)
        label.set(fontsize=8, fontweight="bold" if row == own else "normal")
    axes.set_xlim(0, 100)
    style.as_row_chart(axes, "Before symptoms (%)")
    return figure
