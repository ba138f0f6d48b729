"""Onsets, and transmission that is prevented or escapes, by day since exposure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from presymp.decisions.monitoring import TARGETS
from presymp.decisions.quarantine import Quarantine
from presymp.figures import style
from presymp.views.decisions import source_name
from presymp.views.quarantine import ESCAPED, ONSETS, PREVENTED, UNTESTED, last_day_of_note


def quarantine(result: Quarantine) -> Figure:
    quantities = result.of(result.models[0])
    has_release = PREVENTED.format(1) in quantities
    figure = style.new_figure(3.5, 9 if has_release else 5)
    panels = figure.subplots(1, 2 if has_release else 1, squeeze=False)[0]
    onsets(panels[0], result)
    panels[0].set_title("How long to watch")
    if has_release:
        _release(panels[1], result)
    figure.suptitle(
        f"{style.short(source_name(result.facts.source), 40)}; a band is a 95% interval"
    )
    return figure


def _draw(
    axes: Axes, result: Quarantine, pattern: str, colour: str, label: str | None = None
) -> int:
    """Returns the last day that is drawn."""
    quantities = result.of(result.models[0])
    last = last_day_of_note(result)
    each = [quantities[pattern.format(day)] for day in range(1, last + 1)]
    style.with_band(axes, np.arange(1.0, last + 1), each, colour, label=label)
    axes.set(xlim=(0, last), ylim=(0, 100))
    return last


def onsets(axes: Axes, result: Quarantine) -> None:
    quantities = result.of(result.models[0])
    last = _draw(axes, result, ONSETS, style.BLUE)
    last = min(last, int(1.3 * (quantities["monitoring_days_for_99"].value or last)) + 1)
    look: dict[str, Any] = {"rotation": 90, "ha": "right", "va": "top", "fontsize": 8}
    for target in TARGETS:
        day = quantities[f"monitoring_days_for_{target}"].value or 0
        axes.axvline(day, linewidth=0.9, linestyle="--", color=style.VERMILION)
        axes.annotate(f"{target}% are ill", (day, 98), (-1, 0), textcoords="offset points", **look)
    if (reach := result.facts.data_reach_day) is not None and reach < last:
        axes.axvspan(reach, last, color="#ECECEC", linewidth=0, zorder=0)
        place: dict[str, Any] = look | {"va": "center", "color": "#555555"}
        axes.annotate("Beyond the data", (last, 35), (-1, 0), textcoords="offset points", **place)
    axes.set(xlim=(0, last), xlabel="Days from exposure", ylabel="Yet to fall ill (%)")


def _release(axes: Axes, result: Quarantine) -> None:
    _draw(axes, result, PREVENTED, style.BLUE, "Prevented")
    if UNTESTED.format(1) in result.of(result.models[0]):
        _draw(axes, result, UNTESTED, style.GREY, "Without the test")
    _draw(axes, result, ESCAPED, style.VERMILION, "Escapes")
    axes.set(xlabel="Day of release", ylabel="A contact's transmission (%)")
    axes.set_title(f"Quarantine from day {result.facts.start:g}")
    axes.legend(loc="center right")
