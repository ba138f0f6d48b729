"""`tables`, `refresh`, `report` and `verify`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from presymp.cli.brief import earlier_source, write_brief
from presymp.cli.console import Console, Talker, protect, write_out, write_text
from presymp.cli.destinations import PAGES
from presymp.cli.flags import Registry, file_option, option
from presymp.core.errors import InputError
from presymp.core.places import grouped
from presymp.core.text import File, Option, Term
from presymp.decisions.settings import BriefSettings
from presymp.options.settings import READING
from presymp.reproduction.settings import VerifySettings
from presymp.sources.settings import SourceSettings
from presymp.synthesis.settings import BuildSettings
from presymp.tabular.sources import read_bytes, registry_files
from presymp.views.render import printable

Folder = Annotated[Path, option("The folder to write to.", "DIR")]


def _publish(
    registry: Path | None, folder: Path, settings: BuildSettings, talker: Talker, always: bool
) -> None:
    from presymp.publishing.publish import publish

    with talker.progress("Building") as progress:
        done = publish(registry, folder, replace(settings, progress=progress), always)
    if done and not talker.quiet:
        talker.note(grouped(done.warnings))
        lines = [f"Wrote {len(done.files)} files to {folder}.", *done.changes]
        write_out("".join(f"{printable(line)}\n" for line in lines))


def tables(
    *,
    output_dir: Folder = Path("outputs"),
    registry: Registry = None,
    settings: BuildSettings,
    talker: Talker,
) -> None:
    """Write the paper's Tables 2 to 7, the figures and the report.

    Example: presymp tables --output-dir results --repeats 100
    """
    _publish(registry, output_dir, settings, talker, always=True)


def refresh(
    *,
    output_dir: Folder = Path("outputs"),
    registry: Registry = None,
    settings: BuildSettings,
    talker: Talker,
) -> None:
    """For cron: rebuild the outputs only if something changed.

    Prints nothing if they are up to date, and otherwise what changed.

    Example: presymp refresh --output-dir results --repeats 100
    """
    _publish(registry, output_dir, settings, talker, always=False)


def report(
    *,
    output: Annotated[Path, file_option("The page to write.", *PAGES)] = Path("report.html"),
    source: Annotated[
        str | None,
        option("Write a brief on this fit's JSON, or any source of control.", "NAME"),
    ] = None,
    model: Annotated[str | None, option("With --source, one of a fit's models.", "NAME")] = None,
    fit: Annotated[
        list[Path] | None, option("A fit's JSON, to show beside the registry. Repeatable.", "FILE")
    ] = None,
    registry: Registry = None,
    settings: BuildSettings,
    brief: BriefSettings,
    talker: Talker,
) -> None:
    """Write one HTML page: a registry's full report, or a brief on one source.

    Example: presymp report --output report.html --repeats 100
    """
    if source is not None:
        if fit:
            raise InputError("--source writes a brief, and --fit a comparison. Give one of them.")
        _brief(source, model, output, registry, settings, brief, talker)
    elif model:
        raise InputError("--model picks a model of the fit that --source names. Give both.")
    else:
        talker.note(brief.without_a_brief)
        _report(fit or [], output, registry, settings, talker)


def _brief(
    name: str,
    model: str | None,
    output: Path,
    registry: Path | None,
    settings: BuildSettings,
    brief: BriefSettings,
    talker: Talker,
) -> None:
    from presymp.publishing.command import command_of
    from presymp.sources.contacts import source_for_contacts
    from presymp.sources.saved import SavedFit

    is_file = os.path.isfile(name)
    protect([registry, Path(name) if is_file else None], output)
    loaded = talker.load(registry, settings) if registry or settings.given(*READING) else None
    options = settings.recorded("pathogen", "incubation", "seed", "jobs", *READING)
    source = source_for_contacts(name, SourceSettings(model=model, registry=loaded, **options))
    earlier = earlier_source(brief, output, SourceSettings(model=model, registry=loaded))
    talker.note(
        [*source.notes, *settings.not_used("repeats", "by", because="a brief is of one source")]
    )
    given = File(name) if is_file else source.label
    if is_file:
        data = given
    elif registry and registry.is_file():
        data = File(str(registry))
    else:
        data = Term("published estimates")
    if model and source.model and isinstance(fit := source.origin, SavedFit):
        model = fit.facts.model_name(source.model, fit.timings)
    as_run = SourceSettings(model=model, registry=registry, **options)
    command = command_of("report", Option("source", given), as_run, brief)
    write_brief(source, earlier, brief, (data, command), output, talker)


def _report(
    fit: list[Path], output: Path, registry: Path | None, settings: BuildSettings, talker: Talker
) -> None:
    from presymp.estimators.pairing import select
    from presymp.publishing.approaches import comparison, read_fits
    from presymp.publishing.manifest import recipe
    from presymp.publishing.outputs import REPORT, output_files
    from presymp.publishing.pages import readers_of_report
    from presymp.registry.loading import parse_registry
    from presymp.synthesis.findings import gather

    protect([registry, *fit], output)
    files = registry_files(registry, settings.pathogen)
    loaded = parse_registry(files, settings)
    talker.note(grouped(loaded.warnings))
    pathogen = select(loaded, settings.pathogen, settings.incubation, by=settings.by).pathogen
    fits = read_fits(fit, loaded, pathogen)
    with talker.progress("Building") as progress:
        findings = gather(loaded, replace(settings, progress=progress))
        made_from = recipe(files | {str(path): read_bytes(path) for path in fit}, settings)
        beside = (
            comparison(findings, fits, readers_of_report(loaded, findings.selection))
            if fits
            else None
        )
        page = output_files(findings, made_from, loaded, ["svg"], beside)[REPORT]
    write_text(output, page.decode())
    talker.note([*findings.notes, f"Wrote {output}."])
    if fit:
        talker.note(["For a page on one fit alone, give it with --source."])


def verify(*, registry: Registry = None, settings: VerifySettings, console: Console) -> None:
    """Compare fresh results with the paper's, value by value.

    Exits 1 on any difference that is neither Monte Carlo error nor a known fault in the paper.

    Example: presymp verify
    """
    from presymp.reproduction.verify import verify

    loaded = console.load(registry, settings)
    with console.progress("Recomputing") as progress:
        result = verify(loaded, replace(settings, progress=progress))
    console.show(result)
    if not result.passed:
        raise typer.Exit(1)
