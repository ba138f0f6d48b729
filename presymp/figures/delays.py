"""Fitted delays against the data."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from presymp.distributions.continuous import Simple
from presymp.distributions.families import Array
from presymp.figures import style
from presymp.inference.delays.data import Delays
from presymp.inference.delays.fitting import DelayFit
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
    against_data(figure.subplots(), fit.data, best, curves, name, growth_rate)
    return figure


def against_data(
    axes: Axes,
    data: Delays,
    best: Simple,
    curves: Mapping[str, Simple],
    name: str,
    growth_rate: float | None = None,
) -> None:
    """A delay that is known only within a window is spread over it, as the best fit has it."""
    unit = min(np.median(data.first_width[data.first_width > 0.02].tolist() or [1]), 1)
    shortest, longest = data.earliest - data.first_width + unit / 2, data.latest - unit / 2
    low, high = min(longest.min(), best.at_score(-2.6), 0), max(shortest.max(), best.at_score(2.6))
    step = unit * max(1, np.ceil((high - low) / unit / 50))
    edges = step * np.arange(np.floor(low / step), np.ceil(high / step) + 2) - unit / 2
    if data.exact:
        heights = np.histogram(data.earliest, edges, weights=data.counts)[0]
    else:
        ends = (
            np.sort([shortest, longest], axis=0)[:, :, None]
            + np.array([-1e-6, 1e-6])[:, None, None]
        )
        within = np.clip(edges, *ends)
        mass = np.diff(best.cdf(within)) + 1e-12 * np.diff(within)
        heights = data.counts @ (mass / mass.sum(axis=1, keepdims=True))
    label = f"Observed ({data.counts.sum():,.0f})"
    axes.stairs(
        heights / data.counts.sum() / step, edges, fill=True, color=style.LIGHT, label=label
    )
    days = np.linspace(edges[0], edges[-1], 300)
    for index, (label, curve) in enumerate(curves.items()):
        axes.plot(days, curve.pdf(days), label=label, **style.line_style(index))
    if curves:
        _as_seen(
            axes,
            edges,
            best.cdf(edges),
            data.seen_until - data.first_width / 2,
            data.counts,
            growth_rate,
        )
    axes.set(xlabel=f"{name.capitalize()} (days)", ylabel=style.DENSITY_AXIS, xlim=edges[[0, -1]])
    style.legend_inside(axes)


def _as_seen(
    axes: Axes,
    edges: Array,
    cdf: Array,
    longest: Array,
    counts: Array,
    growth_rate: float | None = None,
) -> None:
    """What data would look like under a fit, given the `longest` that each could have been."""
    if not (growth_rate or np.isfinite(longest).any()):
        return
    middles, (longest, index) = (
        (edges[1:] + edges[:-1]) / 2,
        np.unique(longest, return_inverse=True),
    )
    mass = np.diff(cdf) * np.exp(-(growth_rate or 0) * middles) * (edges[:-1] < longest[:, None])
    seen = np.bincount(index, counts) @ (mass / np.maximum(mass.sum(axis=1, keepdims=True), 1e-300))
    label = "Best fit, as these data would see it"
    axes.plot(
        middles,
        seen / counts.sum() / np.diff(edges),
        ".",
        color=style.INK,
        markersize=4,
        label=label,
    )
