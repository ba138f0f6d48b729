"""Fitted delays against the data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from presymp.distributions.continuous import Simple
from presymp.distributions.tabulated import Tabulated
from presymp.figures import style
from presymp.inference.delays.fitting import DelayFit
from presymp.inference.histograms import Histogram, of_delays
from presymp.registry.schema import INTERVAL_NAMES


def delays(fit: DelayFit) -> Figure:
    figure = style.new_figure(3.6)
    name, growth_rate = INTERVAL_NAMES[fit.facts.interval], fit.facts.growth_rate
    curves = {
        f"{each.name.capitalize()}, ΔAIC {each.aic - fit.fitted[0].aic:.1f}": each.distribution
        for each in fit.fitted
        if each.converged
    }
    best = fit.fitted[0].distribution
    histogram = of_delays(fit.data, best, growth_rate)
    if not curves:
        histogram = replace(histogram, predicted=None)
    against_data(figure.subplots(), histogram, curves, f"{name.capitalize()} (days)")
    return figure


def against_data(
    axes: Axes, histogram: Histogram, curves: Mapping[str, Simple | Tabulated | None], label: str
) -> None:
    """The records as bars, the fitted curves, and as dots what the fit expects of such records."""
    edges, recorded = histogram.edges, histogram.recorded
    bars = f"Recorded ({recorded.sum():,.0f})"
    axes.stairs(histogram.density(recorded), edges, fill=True, color=style.LIGHT, label=bars)
    days = np.linspace(edges[0], edges[-1], 150)
    for index, (name, curve) in enumerate(curves.items()):
        if curve:
            heights = np.ravel(np.diff(curve.cdf(days)) / np.diff(days))
            axes.plot((days[1:] + days[:-1]) / 2, heights, label=name, **style.line_style(index))
    if histogram.predicted is not None:
        dots = histogram.middles, histogram.density(histogram.predicted)
        axes.plot(*dots, ".", color=style.INK, markersize=4, label="Expected in these records")
    axes.set(xlabel=label, ylabel=style.DENSITY_AXIS, xlim=edges[[0, -1]])
    style.legend_inside(axes)
