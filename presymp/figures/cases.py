"""A line list on one page: the epidemic curve, both fits against their data, and TOST."""

import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from presymp.core.model_key import ModelKey
from presymp.distributions.convolution import tabulate
from presymp.distributions.ranges import range_95
from presymp.distributions.timing import Timing
from presymp.figures import style
from presymp.figures.delays import against_data
from presymp.inference.cases.facts import WITHOUT_ISOLATION, LineListFacts, SampleFacts
from presymp.inference.cases.fitting import CasesFit
from presymp.inference.cases.sample import Sample
from presymp.inference.facts import AVERAGE
from presymp.views.render import quantity_cell


def cases(fit: CasesFit) -> Figure:
    if fit.facts.by:
        return _by_group(fit)
    figure, timing = style.new_figure(7, 9.2), fit.timings[ModelKey(AVERAGE)]
    (curve, incubation), (serial, tost) = figure.subplots(2, 2)
    epidemic_curve(curve, fit.samples[""].facts, fit.facts)
    curve.set_title(f"A  {fit.facts.whole.counts.cases:,} cases")
    _incubation_period(incubation, fit.samples[""], timing)
    incubation.set_title(f"B  Incubation period ({style.short(fit.facts.period.incubation, 32)})")
    _serial_interval(serial, fit.samples[""], timing)
    serial.set_title("C  Serial interval")
    _tost(tost, timing, fit.timings.get(ModelKey(WITHOUT_ISOLATION)))
    tost.set_title(f"D  Before symptoms, %: {quantity_cell(fit.of(AVERAGE)['presymptomatic_pct'])}")
    return figure


def _by_group(fit: CasesFit) -> Figure:
    """A row for each: its serial intervals, and its TOST."""
    figure = style.new_figure(0.4 + 3.2 * len(fit.samples), 9.2)
    rows = figure.subplots(len(fit.samples), 2, squeeze=False, sharex="col")
    for (serial, tost), (group, sample) in zip(rows, fit.samples.items(), strict=True):
        timing = fit.timings[ModelKey(AVERAGE, group)]
        _serial_interval(serial, sample, timing)
        serial.set_title(f"{style.short(group, 32)}: serial interval")
        _tost(tost, timing, fit.timings.get(ModelKey(WITHOUT_ISOLATION, group)))
        tost.set_title(f"Before symptoms, %: {quantity_cell(sample.observed.share)}")
        for axes in (serial, tost):
            axes.tick_params(labelbottom=True)
    return figure


def epidemic_curve(axes: Axes, sample: SampleFacts, facts: LineListFacts) -> None:
    assert sample.histograms
    onsets, first = sample.histograms["onset"], _on_axis(sample.first_onset)
    edges = first + onsets.edges
    axes.stairs(onsets.recorded / np.diff(edges), edges, fill=True, color=style.SKY)
    if facts.right_truncation:
        end = min(_on_axis(facts.last_day), 2 * edges[-1] - edges[0]) + 0.5
        axes.axvline(end, color=style.INK, linewidth=0.8, label="End of the data")
        axes.set_ylim(0, 1.2 * axes.dataLim.y1)
        axes.legend(loc="upper left", fontsize=7.5)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 3, 5, 7, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlabel="Day on which symptoms began", ylabel="Cases a day")
    if isinstance(sample.first_onset, str):
        axes.xaxis.set_major_formatter(_as_date)


def _on_axis(day: str | int | None) -> int:
    return datetime.date.fromisoformat(day).toordinal() if isinstance(day, str) else day or 0


def _as_date(ordinal: float, _: float) -> str:
    date = datetime.date.fromordinal(int(np.clip(ordinal, 1, datetime.date.max.toordinal())))
    return f"{date.day} {date:%b}"


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center")
    axes.set_axis_off()


def _incubation_period(axes: Axes, sample: Sample, timing: Timing) -> None:
    if not (period := timing.incubation):
        _say(axes, "Not known")
    elif recorded := sample.histograms.get("incubation"):
        against_data(axes, recorded, {"Fitted": period}, "Incubation period (days)")
    else:
        edges = style.days_covering([tabulate(period)], 0.002)
        axes.plot(edges, period.pdf(edges), color=style.BLUE)
        axes.set(xlabel="Incubation period (days)", ylabel=style.DENSITY_AXIS, ylim=(0, None))


def _serial_interval(axes: Axes, sample: Sample, timing: Timing) -> None:
    if recorded := sample.histograms.get("serial_interval"):
        against_data(axes, recorded, {"Fitted": timing.serial_interval}, "Days between onsets")
    else:
        _say(axes, "Too few pairs")


def _tost(axes: Axes, timing: Timing, without_isolation: Timing | None) -> None:
    if not timing.tost.known:
        conflict = "The two delays are in conflict,\nso TOST has no shape."
        _say(axes, conflict if timing.has_tost else "Not known")
        return
    shown = [timing.tost, without_isolation.tost] if without_isolation else [timing.tost]
    edges = style.days_covering(shown, 0.004, 100)
    middles, (height,) = style.density(timing.tost, edges)
    if timing.tost_draws:
        band = range_95(style.density(timing.tost_draws, edges)[1])
        axes.fill_between(middles, *band, color=style.LIGHT, linewidth=0, label="95% band")
    axes.fill_between(
        middles, height, where=middles < 0, color=style.SKY, linewidth=0, label="Before symptoms"
    )
    axes.plot(middles, height, color=style.BLUE, label="Posterior median")
    if without_isolation:
        height = style.density(without_isolation.tost, edges)[1][0]
        axes.plot(middles, height, "--", color=style.INK, label="Without isolation")
    style.mark_onset(axes)
    axes.set(xlabel=style.TOST_AXIS, ylabel=style.DENSITY_AXIS)
    style.legend_inside(axes)
