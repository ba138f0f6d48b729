"""`scenario`, `control`, `quarantine` and `export`: the commands that take a `--source`."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from presymp.cli.console import Console, protect
from presymp.cli.flags import Plot, option
from presymp.core.results import Result
from presymp.decisions.settings import (
    ControlSettings,
    DailySettings,
    QuarantineSettings,
    ScenarioSettings,
)
from presymp.options.settings import READING
from presymp.sources.settings import SourceSettings

_SOURCES = (
    "best, the meta-analysis; a row's id; pooled:SI, pooled:GT, location:NAME or study:NAME; or a "
    "fit's JSON file."
)
Source = Annotated[
    str | None,
    option(f"{_SOURCES} Default: best in a table for people, or else pooled:SI.", "NAME"),
]


def _show(
    compute: Callable[[Any, Any], Result],
    source: str | None,
    settings: SourceSettings,
    console: Console,
    plot: Path | None = None,
    also_reads: Any = None,
    **shown: Any,
) -> None:
    names = (source, also_reads)
    protect([Path(name) for name in names if name and os.path.isfile(name)], console.output, plot)
    registry = None
    if settings.given("registry", *READING):
        registry = console.load(settings.registry, settings)
    result = console.run(
        "Computing",
        compute,
        source,
        settings.preferring_best(console.for_people),
        registry=registry,
    )
    if not console.for_people and console.style != "json":  # the other formats include them
        console.note(result.caveats)
    console.show(result, plot, **shown)


def scenario(
    *,
    source: Annotated[
        str | None, option(f"In place of the gamma profile. {_SOURCES}", "NAME")
    ] = None,
    settings: ScenarioSettings,
    plot: Plot = None,
    console: Console,
) -> None:
    """Split transmission by symptoms: never, not yet, or present.

    After Johansson et al. 2021. Each X can be a number, a list such as 4,5,6, or a range
    FROM:TO:STEP. Every combination is run.

    Example: presymp scenario --peak 4:6:1 --never-symptomatic 0.1,0.3
    """
    from presymp.decisions.scenario import scenario

    _show(scenario, source, settings, console, plot)


def control(
    *,
    source: Source = None,
    settings: ControlSettings,
    plot: Plot = None,
    console: Console,
) -> None:
    """What isolation and tracing can control, and how far back to trace.

    Example: presymp control --source bi --adherence 0.8 --traced 0.7 --never-symptomatic 0.3
    """
    from presymp.decisions.control import control

    _show(control, source, settings, console, plot, every_day=bool(settings.max_days))


def quarantine(
    *,
    source: Annotated[
        str | None, option(f"{_SOURCES} An incubation period will do. Default: best.", "NAME")
    ] = None,
    settings: QuarantineSettings,
    plot: Plot = None,
    console: Console,
) -> None:
    """How long to watch contacts, and what their quarantine prevents.

    Days count from exposure. A serial interval is deconvolved in every format.

    Example: presymp quarantine --start 3 --test-day 5 --test-sensitivity 0.6
    """
    from presymp.decisions.quarantine import quarantine

    _show(
        quarantine,
        source,
        settings,
        console,
        plot,
        also_reads=settings.test_sensitivity,
        every_day=bool(settings.max_days),
    )


def export(*, source: Source = None, settings: DailySettings, console: Console) -> None:
    """Daily probabilities as CSV, for EpiEstim, EpiNow2 and epinowcast.

    Day d holds the mass from d - 0.5 to d + 0.5. Any mass that is cut is reported.

    Example: presymp export --source bi --interval GT --epiestim --draws 100 --output gt.csv
    """
    from presymp.decisions.daily import daily_probabilities

    _show(daily_probabilities, source, settings, replace(console, usual="csv"))
