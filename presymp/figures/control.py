"""What isolation and tracing reach by day, and where R is under control."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure

from presymp.decisions.control import HIGHEST_R, TARGETS, Control, programme_of
from presymp.decisions.tracing import left_by_tracing
from presymp.figures import style
from presymp.figures.decisions import CONFLICT
from presymp.views.decisions import source_name

_LEVELS = (1, 1.2, 1.5, 2, 3, 5, 10)
_BLUES = ("#F7FBFF", "#DEEBF7", "#C6DBEF", "#9ECAE1", "#6BAED6", "#4292C6", "#2171B5")
_SHARES = np.linspace(0, 1, 21)
_SHARE_AXIS = "Share of transmission (%)"
_DELAY_AXIS = "Days from onset to isolation"


def control(result: Control) -> Figure:
    facts = result.facts
    if not result.timing.tost.known:
        return style.nothing_to_show(CONFLICT)
    is_traced = facts.traced is not None
    figure = style.new_figure(7 if is_traced else 3.3, 9)
    rows = figure.subplots(2 if is_traced else 1, 3, squeeze=False)
    _by_day(result, *rows[0])
    if is_traced:
        last = facts.max_days
        delays = (0, 1, 3) if last <= 7 else (1, round(last / 7), round(last / 3))
        for axes, day in zip(rows[1], delays, strict=True):
            filled = _under_control(axes, result, day)
            axes.set_title(f"Isolation on day {day}")
        label = (
            "Largest R that is controlled: a lower one is under control. The dot is your shares."
        )
        figure.colorbar(filled, ax=rows[1], location="bottom", label=label, aspect=50, format="%g")
    band = "; the band is a 95% interval" if facts.source.uncertainty else ""
    figure.suptitle(
        f"{style.short(source_name(facts.source), 50)}, {100 * facts.adherence:g}% adherence{band}"
    )
    return figure


def _by_day(result: Control, isolation: Axes, threshold: Axes, tracing: Axes) -> None:
    quantities, days = result.of(result.models[0]), np.arange(result.facts.max_days + 1.0)

    def draw(
        axes: Axes, pattern: str, first: int = 0, colour: str = style.BLUE, **look: Any
    ) -> None:
        each = [quantities[pattern.format(int(day))] for day in days[first:]]
        marker = "o" if len(days) < 30 else ""
        style.with_band(axes, days[first:], each, colour, marker=marker, markersize=3, **look)

    draw(isolation, "isolation_day_{}_prevented_pct")
    isolation.set(title="Isolation prevents", xlabel=_DELAY_AXIS, ylabel=_SHARE_AXIS)
    isolation.set_ylim(min(isolation.dataLim.y0, 0), None)  # it may be weaker than the recorded one

    endless = 10 * HIGHEST_R
    draw(threshold, "isolation_day_{}_max_r", empty=endless, label="Isolation alone")
    if (traced := result.facts.traced) is not None:
        label = f"With {100 * traced:g}% traced"
        draw(threshold, "tracing_day_{}_max_r", colour=style.VERMILION, empty=endless, label=label)
        threshold.legend(loc="upper right")
    threshold.set(
        title="Largest R that is controlled", xlabel=_DELAY_AXIS, ylabel="Reproduction number"
    )
    threshold.set_ylim(min(threshold.dataLim.y0, 1), min(1.05 * threshold.dataLim.y1, HIGHEST_R))

    draw(tracing, "lookback_{}_missed_pct", first=1)
    for index, target in enumerate(TARGETS):
        look = style.line_style(index + 1)
        tracing.axhline(100 - target, linewidth=0.8, label=f"Reaches {target}%", **look)
    tracing.set(title="Tracing misses", xlabel="Days traced back from onset", ylabel=_SHARE_AXIS)
    tracing.set_ylim(0, None)
    tracing.legend(loc="best")


def _under_control(axes: Axes, result: Control, day: float) -> QuadContourSet:
    """The largest R at the point estimate, by the share found and the share traced."""
    facts, baseline = result.facts, result.baseline
    found, traced = np.meshgrid(_SHARES, _SHARES)
    of_all = programme_of(replace(facts, adherence=1), day)
    programmes = of_all._replace(found=of_all.found * found.ravel(), traced=traced.ravel())
    left = left_by_tracing(baseline.timing.joints[0], programmes) / baseline.let_through[0]
    grid = (
        100 * found,
        100 * traced,
        1 / np.clip(left, 1 / (2 * _LEVELS[-1]), 1).reshape(found.shape),
    )
    filled = axes.contourf(*grid, _LEVELS, colors=_BLUES, extend="max")
    if crossed := [level for level in _LEVELS[1:] if level < grid[2].max()]:
        lines = axes.contour(*grid, crossed, colors=style.INK, linewidths=0.6)
        axes.clabel(lines, fmt="R %g", fontsize=8)
    axes.plot(
        100 * facts.adherence,
        100 * (facts.traced or 0),
        "o",
        color="white",
        markeredgecolor=style.INK,
        clip_on=False,
        zorder=5,
    )
    axes.set(xlabel="Cases found (%)", ylabel="Their contacts traced (%)")
    return filled
