"""`scenario`, `control` and `export`: what follows from a timing source."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from presymp import defaults, limits
from presymp.cli import options
from presymp.cli.console import Console, protect
from presymp.cli.options import option, switch
from presymp.errors import InputError, quoted

if TYPE_CHECKING:
    from presymp.analysis.sources import Source

_SOURCES = "A row's id; pooled:SI, pooled:GT, location:NAME or study:NAME; or a fit's JSON file."
SourceName = Annotated[str, option(_SOURCES, "NAME")]
Model = Annotated[str | None, option("One of a saved fit's models. Default: its best.", "NAME")]


def _load(
    console: Console, name: str, registry: Path | None, plot: Path | None, **choices: Any
) -> "Source":
    from presymp.analysis.sources import timing_source

    protect([Path(name)] if name.lower().endswith(".json") else [], console.output, plot)
    return timing_source(name, registry=console.load(registry), **choices)


def _swept(flag: str, given: list[str] | None) -> list[float] | None:
    """The numbers in values such as `5`, `4,5,6` and `3:7:0.5`."""
    values: list[float] = []
    for text in ",".join(given).split(",") if given else ():
        try:
            numbers = [float(part) for part in text.split(":")]
            start, stop, step = numbers if len(numbers) > 1 else (*numbers, *numbers, 1)
            steps = int((stop - start) / step + 1e-9) if step > 0 and stop >= start else None
        except (ValueError, OverflowError):
            steps = None
        if steps is None:
            raise InputError(
                f"{flag}: cannot read {quoted(text)}. Write 5, or 4,5,6, or FROM:TO:STEP."
            )
        limits.check_total("The grid", len(values) + steps + 1, limits.GRID_CELLS)
        values += [round(start + index * step, 10) for index in range(steps + 1)]
    return values or None


def _grid_option(text: str, default: float) -> Any:
    return option(f"{text} Default: {default:g}.", "X")


def scenario(
    peak: Annotated[
        list[str] | None, _grid_option("The day of peak infectiousness.", defaults.PEAK)
    ] = None,
    duration: Annotated[
        list[str] | None, _grid_option("Days that hold 98% of transmission.", defaults.DURATION)
    ] = None,
    never_symptomatic: Annotated[
        list[str] | None, _grid_option("Share of infections.", defaults.NEVER_SYMPTOMATIC)
    ] = None,
    relative_infectiousness: Annotated[
        list[str] | None,
        _grid_option("Of never-symptomatic people.", defaults.RELATIVE_INFECTIOUSNESS),
    ] = None,
    source: Annotated[
        str | None, option(f"In place of the gamma profile. {_SOURCES}", "NAME")
    ] = None,
    model: Model = None,
    weights: options.Weights = "equal",
    impute_intervals: options.Impute = False,
    plot: options.Plot = None,
    registry: options.Registry = None,
    pathogen: options.Pathogen = None,
    incubation: options.Incubation = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    format: options.Format = None,
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Split transmission by symptoms: never, not yet, or present.

    After Johansson et al. 2021. Each X can be a number, a list such as 4,5,6, or a range
    FROM:TO:STEP. Every combination is run.

    Example: presymp scenario --peak 4:6:1 --never-symptomatic 0.1,0.3
    """
    from presymp.analysis import scenario as scenarios
    from presymp.reporting.analysis_views import scenario_view

    console = Console(format, output, quiet)
    chosen: dict[str, Any] = {"pathogen": pathogen, "incubation": incubation}
    if source:
        chosen |= {"model": model, "weights": weights, "impute_intervals": impute_intervals}
        chosen = {"source": _load(console, source, registry, plot, seed=seed, jobs=jobs, **chosen)}
    else:
        chosen["registry"] = console.load(registry)
    result = scenarios.scenario(
        peak=_swept("--peak", peak),
        duration=_swept("--duration", duration),
        never_symptomatic=_swept("--never-symptomatic", never_symptomatic)
        or defaults.NEVER_SYMPTOMATIC,
        relative_infectiousness=_swept("--relative-infectiousness", relative_infectiousness)
        or defaults.RELATIVE_INFECTIOUSNESS,
        **chosen,
    )
    if plot:
        from presymp.reporting.figures.decisions import scenario_figure

        console.plot(plot, lambda: scenario_figure(result))
    console.show(result, [scenario_view(result)])


def control(
    source: SourceName = defaults.SOURCE,
    model: Model = None,
    adherence: Annotated[float, option("Share of symptomatic cases who isolate.", "X")] = 1.0,
    never_symptomatic: Annotated[float, option("Share of infections.", "X")] = 0.0,
    relative_infectiousness: Annotated[
        float, option("Of never-symptomatic people.", "X")
    ] = defaults.RELATIVE_INFECTIOUSNESS,
    max_days: Annotated[
        int, option("The longest delay and look-back shown.", "N")
    ] = defaults.CONTROL_DAYS,
    weights: options.Weights = "equal",
    impute_intervals: options.Impute = False,
    plot: options.Plot = None,
    registry: options.Registry = None,
    pathogen: options.Pathogen = None,
    incubation: options.Incubation = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    format: options.Format = None,
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """What isolation prevents, and how far back tracing must look.

    Example: presymp control --source bi --adherence 0.8 --never-symptomatic 0.3
    """
    from presymp.analysis import control as measures
    from presymp.reporting.analysis_views import control_views

    console = Console(format, output, quiet)
    chosen = {"model": model, "weights": weights, "impute_intervals": impute_intervals}
    result = measures.control(
        _load(
            console,
            source,
            registry,
            plot,
            pathogen=pathogen,
            incubation=incubation,
            seed=seed,
            jobs=jobs,
            **chosen,
        ),
        adherence=adherence,
        never_symptomatic=never_symptomatic,
        relative_infectiousness=relative_infectiousness,
        max_days=max_days,
    )
    if plot:
        from presymp.reporting.figures.decisions import control_figure

        console.plot(plot, lambda: control_figure(result))
    if console.style == "csv":  # the other formats carry them
        console.note(result.settings["caveats"])
    console.show(result, control_views(result))


def export(
    source: SourceName = defaults.SOURCE,
    model: Model = None,
    interval: Annotated[
        str | None, option("Default: TOST, or SI for EpiEstim.", "TOST|SI|GT")
    ] = None,
    epiestim: Annotated[
        bool, switch("--epiestim", "As si_distr: from day 0, which is zero.")
    ] = False,
    max_days: Annotated[int | None, option("Cut the tails here.", "N")] = None,
    weights: options.Weights = "equal",
    registry: options.Registry = None,
    pathogen: options.Pathogen = None,
    incubation: options.Incubation = None,
    format: options.Format = None,
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Daily probabilities as CSV, for EpiEstim and other tools.

    Day d holds the mass from d - 0.5 to d + 0.5. Any mass that is cut is reported.

    Example: presymp export --source du-468 --epiestim --output si.csv
    """
    from presymp.analysis.daily import daily_probabilities
    from presymp.reporting.analysis_views import daily_view

    console = Console(format, output, quiet, usual="csv")
    loaded = _load(
        console,
        source,
        registry,
        None,
        model=model,
        weights=weights,
        pathogen=pathogen,
        incubation=incubation,
    )
    result = daily_probabilities(loaded, interval=interval, epiestim=epiestim, max_days=max_days)
    console.show(result, [daily_view(result)])
