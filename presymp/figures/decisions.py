"""Figures of the analyses. Those of `scenario` follow Johansson et al.'s Figures 1 and 2."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from presymp.decisions.daily import Daily
from presymp.decisions.scenario import (
    Scenario,
    gamma_profile,
    never_symptomatic_share,
    profile_share,
)
from presymp.distributions.convolution import MEDIUM, tabulate
from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated
from presymp.figures import style
from presymp.sources.source import Source

CONFLICT = "The inputs are in conflict, so there is no timing to draw."
_KINDS = {"Never symptomatic": style.GREY, "Pre-symptomatic": style.BLUE, "Symptomatic": "#F5CF7A"}


def scenario(result: Scenario) -> Figure:
    """Around the middle of each swept range."""
    if isinstance(result.timing, Tabulated) and not result.timing.known:
        return style.nothing_to_show(CONFLICT)
    middle = {name: values[len(values) // 2] for name, values in result.facts.axes.items()}
    never, relative = middle["never_symptomatic"], middle["relative_infectiousness"]
    peak = middle.get("peak", 0.0)
    variations = [
        (peak, never / 3, relative),
        (peak, never, relative),
        (peak, never, 1.0 if relative < 1 else relative / 2),
    ]
    if peak:
        variations = [(peak * factor, never, relative) for factor in (0.8, 1, 1.2)] + variations
    rows = len(variations) // 3
    figure = style.new_figure(2.35 * rows + 3.9, 8.5)
    grid = figure.add_gridspec(rows + 1, 3, height_ratios=[1] * rows + [2.1])
    panels: list[Axes] = []
    for index, (at, share, infectiousness) in enumerate(variations):
        axes = figure.add_subplot(grid[divmod(index, 3)], sharey=panels[0] if panels else None)
        silent = never_symptomatic_share(share, infectiousness)
        days, height, before, total = _profile(result, at, middle.get("duration", 0.0))
        layers = (
            np.array([silent + 0 * before, (1 - silent) * before, (1 - silent) * (1 - before)])
            * height
        )
        axes.stackplot(days, layers, colors=list(_KINDS.values()), labels=list(_KINDS))
        parts = 100 * np.array([silent, (1 - silent) * total, (1 - silent) * (1 - total)])
        title = f"{100 * share:.0f}% never ill, {100 * infectiousness:.0f}% as infectious"
        title = f"Peak on day {at:.3g}" if peak and index < 3 else title
        axes.set_title(
            title + "\nNever {:.0f}%, pre {:.0f}%, ill {:.0f}%".format(*parts), fontsize=8.5
        )
        axes.set(xlabel="Days since infection" if peak else "Days from symptom onset")
        axes.set(ylabel="" if index % 3 else "Transmission (share a day)")
        panels.append(axes)
    _without_symptoms(figure.add_subplot(grid[-1, :]), result, middle)
    style.legend_above(figure, panels[0])
    return figure


def _profile(result: Scenario, peak: float, duration: float) -> tuple[Array, Array, Array, float]:
    """Days, the density, the part of it that comes before onset, and that part overall."""
    timing = result.timing
    if isinstance(timing, Tabulated):
        days, (height,) = style.density(timing, style.days_covering([timing], 0.005))
        return days, height, (days < 0).astype(float), timing.cdf(0.0).item()
    peaks = result.facts.peak or [peak]
    days = np.linspace(0, 1.4 * peaks[len(peaks) // 2] + duration, 300)
    total = profile_share(peak, duration, tabulate(timing, MEDIUM)).item()
    return days, gamma_profile(peak, duration).pdf(days), 1 - timing.cdf(days), total


def _without_symptoms(axes: Axes, result: Scenario, middle: dict[str, float]) -> None:
    timing = result.timing
    if isinstance(timing, Tabulated):
        here, offsets = 0.0, np.linspace(-0.4, 0.4, 41) * np.ptp(timing.quantile([0.25, 0.75]))
        before, label = timing.cdf(-offsets)[0], "Shift of all transmission (days later)"
    else:
        median, table = float(timing.at_score(0.0)), tabulate(timing, MEDIUM)
        here = middle["peak"] - median
        offsets = np.linspace(min(-0.4 * median, here), max(0.4 * median, here), 41)
        before = np.concatenate(
            [profile_share(median + x, middle["duration"], table) for x in offsets]
        )
        label = "Peak infectiousness (days after the median onset of symptoms)"
    silent = never_symptomatic_share(middle["never_symptomatic"], middle["relative_infectiousness"])
    never = np.linspace(0, max(0.7, silent), 36)
    total = 100 * (never[:, None] + (1 - never[:, None]) * before)
    filled = axes.contourf(offsets, 100 * never, total, np.arange(0, 101, 10), cmap="Blues")
    if total.min() < 50 < total.max():
        axes.clabel(
            axes.contour(offsets, 100 * never, total, [50], colors=style.INK, linewidths=1),
            fmt="%d%%",
        )
    axes.plot(here, 100 * silent, "o", color="white", markeredgecolor=style.INK, clip_on=False)
    axes.set(xlabel=label, ylabel="From never-symptomatic people (%)")
    axes.set_title("All transmission without symptoms (the dot is this scenario)")
    axes.figure.colorbar(filled, ax=axes, label="Transmission without symptoms (%)", pad=0.02)


def approaches_figure(tosts: Sequence[tuple[str, Tabulated]]) -> Figure:
    figure = style.new_figure(3.8 + 0.1 * len(tosts))
    axes = figure.subplots()
    edges = style.days_covering([tost for _, tost in tosts], 0.02)
    axes.axvspan(edges[0], 0, color=style.SKY, alpha=0.12, linewidth=0)
    for index, (name, tost) in enumerate(tosts):
        days, (height,) = style.density(tost, edges)
        label = f"{style.short(name)}: {100 * tost.cdf(0.0).item():.0f}% before onset"
        axes.plot(days, height, label=label, **style.line_style(index))
    style.mark_onset(axes)
    axes.set(xlabel=style.TOST_AXIS, ylabel=style.DENSITY_AXIS, xlim=edges[[0, -1]], ylim=(0, None))
    style.legend_above(figure, axes, 2)
    return figure


def source(result: Source) -> Figure:
    if not result.timing.tost.known:
        return style.nothing_to_show(CONFLICT)
    return approaches_figure([(result.timing.name, result.timing.tost)])


def daily(result: Daily) -> Figure:
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    axes.bar(result.days, result.probabilities, color=style.SKY)
    title = f"{result.facts.interval}: {style.short(result.facts.source.source)}"
    axes.set(title=title, xlabel="Day", ylabel="Probability")
    return figure
