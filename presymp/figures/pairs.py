"""Figures 1, 3 and 4 of Ferretti et al. 2020, for a user's pairs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from presymp.distributions.families import Array
from presymp.distributions.ranges import range_95
from presymp.figures import style
from presymp.inference.pairs import summary
from presymp.inference.pairs.days import Days
from presymp.inference.pairs.fitting import FittedModel, PairsFit

_GENERATION_AXIS = "Days from infection to transmission"
_MOST_NAMED_DATASETS = 6


def pairs(fit: PairsFit) -> Figure:
    figure = style.new_figure(9.2, 8.5)
    panels = figure.subplots(3, 2)
    fits, days = fit.fitted, fit.days
    timing = next(iter(fit.timings.values()), None)
    if timing is None or timing.generation_time is None:
        return style.nothing_to_show("No model converged.")
    generation = style.days_covering([timing.generation_time], 0.005, 120)
    tost = style.days_covering([timing.tost], 0.005, 120)

    def best(describes: str) -> FittedModel:
        return next((f for f in fits if f.model.describes == describes and f.converged), fits[0])

    _with_left_out(panels[0, 0], best("generation"), days, generation, "generation_cdf")
    panels[0, 0].plot(
        days.incubation, days.onset_on, ":", color=style.GREY, label="Incubation period"
    )
    panels[0, 0].set(
        title=f"A  Generation time ({best('generation').model.name})",
        xlabel=_GENERATION_AXIS,
        xlim=generation[[0, -1]],
    )
    _with_left_out(panels[0, 1], best("tost"), days, tost, "tost_cdf")
    panels[0, 1].set(title=f"B  TOST ({best('tost').model.name})", xlabel=style.TOST_AXIS)
    _by_incubation(panels[1, 0], panels[1, 1], best(""), days, generation, tost)
    _by_day(panels[2, 0], fit)
    _phases(panels[2, 1], fit.phases)
    for axes in (panels[0, 0], panels[1, 0], panels[2, 1]):
        style.legend_inside(axes)
    for axes in panels[:2, 1]:
        style.mark_onset(axes)
    return figure


def _curve(axes: Axes, edges: Array, cdfs: list[Array], scale: float = 1, **look: object) -> None:
    """The first CDF as a density, in the pointwise 95% band of the rest."""
    middles, densities = (edges[1:] + edges[:-1]) / 2, np.diff(cdfs) / np.diff(edges) / scale
    (line,) = axes.plot(middles, densities[0], **look)  # type: ignore[arg-type]
    if len(cdfs) > 2:
        band = range_95(densities[1:])
        axes.fill_between(middles, *band, color=line.get_color(), alpha=0.15, linewidth=0)


def _with_left_out(axes: Axes, fitted: FittedModel, days: Days, edges: Array, cdf: str) -> None:
    sets = ((fitted.optimum.parameters, days), *fitted.refits)
    _curve(
        axes,
        edges,
        [getattr(fitted.model, cdf)(*each, edges) for each in sets],
        color=style.INK,
        label="All pairs, 95% band",
    )
    for index, (name, rest) in enumerate(fitted.without.items()):
        label = f"Without {style.short(name, 22)}" if index < _MOST_NAMED_DATASETS else None
        curve = [getattr(rest.model, cdf)(rest.optimum.parameters, days, edges)]
        _curve(axes, edges, curve, linewidth=1, label=label, **style.line_style(index))
    axes.set(ylabel=style.DENSITY_AXIS, ylim=(0, None))


def _by_incubation(
    left: Axes, right: Axes, fitted: FittedModel, days: Days, generation: Array, tost: Array
) -> None:
    model, sets = fitted.model, ((fitted.optimum.parameters, days), *fitted.refits)
    periods = np.unique(np.searchsorted(np.cumsum(days.onset_on), [0.1, 0.5, 0.9]).clip(1))
    for index, period in enumerate(periods):
        for axes, edges, origin in ((left, generation, period), (right, tost, 0)):
            since_onset = np.maximum(edges - origin, -period)
            cdfs = [model.cdf(*each, since_onset)[period] for each in sets]
            peak = (np.diff(cdfs[0]) / np.diff(edges)).max()
            _curve(
                axes, edges, cdfs, peak, label=f"Incubation {period} d", **style.line_style(index)
            )
    for axes, edges, cdf in (
        (left, generation, "generation_cdf"),
        (right, tost, "tost_cdf"),
    ):
        average = getattr(model, cdf)(*sets[0], edges)
        _curve(
            axes,
            edges,
            [average],
            (np.diff(average) / np.diff(edges)).max(),
            color=style.INK,
            label="Average",
        )
        axes.set(ylabel="Transmission, relative to its peak", ylim=(0, 1.3), yticks=[0, 0.5, 1])
    left.set(title=f"C  By incubation ({model.name})", xlabel=_GENERATION_AXIS)
    right.set(title="D  The same, from symptom onset", xlabel=style.TOST_AXIS)


_PHASE_COLOURS = (style.BLUE, style.ORANGE, style.GREEN)


def _by_day(axes: Axes, fit: PairsFit) -> None:
    shown, found = summary.SHOWN_DAYS.tolist(), fit.of(fit.models[0])
    shares = [found[summary.day_quantity(day)].value or 0 for day in shown]
    bars = axes.bar(shown, shares, color=[_PHASE_COLOURS[(day >= 0) + (day > 1)] for day in shown])
    axes.bar_label(bars, fmt="%.0f", fontsize=7.5)
    axes.set_xticks(shown, [f"≤{shown[0]}", *map(str, shown[1:-1]), f"≥{shown[-1]}"])
    axes.set(
        title=f"E  By day ({fit.models[0]})",
        xlabel="Day from symptom onset",
        ylabel="Transmission (%)",
    )


def _phases(axes: Axes, shares: Array) -> None:
    names = ("Before the day of onset", "That day or the next", "Later")
    # Bins hold a whole number of the shares that this many pairs can give.
    step = np.diff(np.unique(shares)).min(initial=100)
    width = step * np.ceil(1 / step)
    bins = np.arange(shares.min() - step / 2, shares.max() + width, width)
    for index, (name, colour) in enumerate(zip(names, _PHASE_COLOURS, strict=True)):
        heights = np.histogram(shares[:, index], bins, density=True)[0]
        axes.stairs(
            heights, bins, color=colour, linestyle=style.DASHES[index], linewidth=1.5, label=name
        )
    axes.set(
        title="F  These pairs, resampled", xlabel="Share of pairs (%)", ylabel="Density (per point)"
    )
