"""A brief's figures. Each is small, so that it can be read on a phone."""

import numpy as np
from matplotlib.figure import Figure

from presymp.decisions.brief import SOON, Brief
from presymp.decisions.control import Control
from presymp.decisions.quarantine import Quarantine
from presymp.distributions.ranges import range_around
from presymp.distributions.timing import Timing
from presymp.figures import quarantine, style
from presymp.figures.control import under_control

_SIZE = (2.55, 3.9)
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
    axes.set(xlabel="Days from the infector's onset", ylabel="Transmission so far (%)")
    axes.set(xlim=days[[0, -1]], ylim=(0, 100))
    axes.legend(loc="lower right", fontsize=8, handlelength=1)
    return figure


def onsets(result: Quarantine) -> Figure:
    figure = style.new_figure(*_SIZE)
    quarantine.onsets(figure.subplots(), result)
    return figure


def control(result: Control) -> Figure:
    figure = style.new_figure(*_SIZE)
    under_control(figure.subplots(), result, SOON)
    return figure


def among_pathogens(brief: Brief, name: str) -> Figure:
    """With no row of its own if its share is not known, or if it is the library's."""
    rows = [
        (row["pathogen"], row["presymptomatic_pct"], row["lower"], row["upper"])
        for row in brief.library.rows()
        if not row["not_known"]
    ]
    own = None
    if brief.control and not brief.saw_too_little:
        share = brief.share
        own = (brief.pathogen, share.value, share.lower, share.upper)
        if own not in rows:
            own = (name, *own[1:])
            rows.append(own)
    rows.sort(key=lambda row: -row[1])

    figure = style.new_figure(*_SIZE)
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
