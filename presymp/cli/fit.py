"""`fit`."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from presymp.cli.brief import earlier_source, write_brief
from presymp.cli.console import Console, draw, protect, say, write_rows
from presymp.cli.destinations import PAGES, ROWS, writable
from presymp.cli.flags import Plot, file_option
from presymp.core.errors import InputError
from presymp.core.files import bundled
from presymp.core.text import File, Option, Term
from presymp.core.values import Value, frozen
from presymp.decisions.settings import BriefSettings
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.settings import IncubationSettings, IntervalSettings
from presymp.inference.households.settings import HouseholdSettings
from presymp.inference.pairs.settings import PairSettings
from presymp.options import defaults
from presymp.options.estimator import Estimator
from presymp.options.settings import setting
from presymp.sources.settings import SourceSettings
from presymp.tabular.sources import display_name

if TYPE_CHECKING:
    from presymp.inference.fit import Fit
    from presymp.sources.source import Source

_EXAMPLE_ENDS = "2030-02-06"
DataFile = Annotated[
    Path | None, typer.Argument(help="CSV, TSV or a workbook, or - for standard input.")
]


FitSettings = (
    CaseSettings | IncubationSettings | IntervalSettings | PairSettings | HouseholdSettings
)


@frozen
class Fitter(Console, BriefSettings):
    """What every fit does before and after its work."""

    example: bool = setting(False, "Use the bundled simulated data in place of a file.")
    append_to: Path | None = setting(
        None, "Add the fitted distribution to this registry.", "REGISTRY"
    )
    id: str | None = setting(None, "The new row's id, with --append-to.", "NAME")
    output: Path | None = setting(
        None,
        "Write the result to this file. A name in .html gives a brief.",
        "FILE",
        parser=writable,
    )

    @property
    def style(self) -> str:
        if self.output and self.output.suffix.lower() in PAGES and not self.format:
            return "html"
        return super().style

    @cached_property
    def earlier(self) -> "Source | None":
        assert self.output
        return earlier_source(self, self.output, SourceSettings())

    def fit(
        self,
        function: Callable[[Path, Any], Value],
        file: Path | None,
        example: str,
        settings: FitSettings,
        *outputs: Path | None,
        **changes: Any,
    ) -> Value:
        from presymp.registry.append import check_new_id

        if bool(file) == self.example:
            raise InputError("Give one FILE, or --example to try the bundled simulated data.")
        if (self.append_to is None) != (self.id is None):
            raise InputError("--append-to and --id go together. Give both.")
        in_groups = getattr(settings, "by", None) and len(getattr(settings, "periods", ())) != 1
        if in_groups and self.style == "html":
            raise InputError(
                "A brief is of one group. Leave out --by. Or save the fit as JSON, and give that "
                "to presymp report with --source and --model."
            )
        path = file or bundled("examples") / "data" / example
        inputs = [value for value in vars(settings).values() if isinstance(value, Path)]
        protect([path, self.append_to, *inputs], self.output, *outputs)
        if self.style == "html":
            _ = self.earlier
        else:
            self.note(self.without_a_brief)
        if self.append_to is not None and self.id is not None:
            check_new_id(self.append_to, self.id)
        if not isinstance(settings, IncubationSettings) and settings.registry is not None:
            changes["registry"] = self.load(settings.registry)
        return self.run("Fitting", function, path, settings, **changes)

    def finish(
        self, fit: "Fit", file: Path | None, plot: Path | None, settings: FitSettings
    ) -> None:
        """A fit that did not converge is shown, but never appended."""
        from presymp.registry.append import append_estimate
        from presymp.sources.saved import fit_to_json

        if self.output and self.style == "html":
            self._brief(fit, file, self.output, plot, settings)
        else:
            self.show(fit, plot, fit_to_json(fit) if self.style == "json" else None)
        if not fit.converged:
            message = "The fit did not converge. Do not rely on it."
            say(f"{message} Nothing was appended." if self.id else message)
            raise typer.Exit(1)
        if self.append_to and self.id:
            if not (fitted := fit.fitted_interval):
                raise InputError(
                    "Nothing was appended: a registry needs one gamma, lognormal or Weibull fit "
                    "that the data support, with 95% intervals. See any warnings above, and check "
                    "--model and --bootstrap."
                )
            path = append_estimate(self.append_to, self.id, fitted)
            what = f"{fitted.interval} of {fitted.pathogen}, {fitted.distribution}"
            self.note([f"Added {self.id} to {path}: {what}."])
            if not settings.pathogen and fitted.pathogen == defaults.PATHOGEN:
                message = (
                    f"{self.id} is filed under {fitted.pathogen}, which is only the default. If "
                    "that is wrong, correct its column pathogen, and next time give `pathogen`."
                )
                self.note([message], "warning")

    def _brief(
        self, fit: "Fit", file: Path | None, output: Path, plot: Path | None, settings: FitSettings
    ) -> None:
        from presymp.publishing.command import command_of
        from presymp.sources.contacts import source_for_contacts

        self.note(fit.notes)
        draw(fit, plot)
        if fit.timings or fit.converged:
            # A fit that was told its estimator keeps it.
            source = source_for_contacts(
                fit, SourceSettings(estimator=cast(Estimator, fit.facts.estimator))
            )
            data = File(display_name(file)) if file else Term("a simulated example")
            own = BriefSettings(**self.recorded(*(each.name for each in fields(BriefSettings))))
            subject = data if file else Option("example")
            command = command_of(fit.facts.command, subject, settings, own)
            write_brief(source, self.earlier, own, (data, command), output, self)


def cases(
    file: DataFile = None, *, settings: CaseSettings, plot: Plot = None, console: Fitter
) -> None:
    """From an outbreak's line list to the share before symptoms.

    FILE has one case a row: id and onset, and where known infector (or several, as in 3; 7),
    exposure_start, exposure_end, isolation and report. While an outbreak is going on, give
    --observed-until. The fit allows for wrong dates and links, and names the rows to check.

    Example: presymp fit cases --example --output brief.html
    """
    from presymp.inference.cases.fitting import fit_cases, fit_what_there_is

    if console.append_to and settings.by:
        raise InputError("--append-to adds one row. Leave out --by.")
    until = settings.observed_until or (_EXAMPLE_ENDS if console.example else None)
    function = fit_what_there_is if console.style == "html" else fit_cases
    fit = console.fit(function, file, "outbreak.csv", settings, plot, observed_until=until)
    console.finish(fit, file, plot, settings)


def incubation(
    file: DataFile = None, *, settings: IncubationSettings, plot: Plot = None, console: Fitter
) -> None:
    """Fit the incubation period to windows of exposure, and rank the families by AIC.

    FILE has exposure_start, exposure_end and onset, or EL, ER, SL and SR, or a column
    incubation_period. A window with no end ends at onset. One with no start says only that
    infection came before its end.

    In a growing outbreak, give --observed-until if people were followed forward from exposure.
    Give --growth-rate instead if they were found by their onset and asked about their exposure.

    Example: presymp fit incubation --example --bootstrap 100
    """
    from presymp.inference.delays.fitting import fit_incubation

    if console.example and not settings.truncation.applies and settings.growth_rate is None:
        settings = replace(settings, observed_until=_EXAMPLE_ENDS)
    fit = console.fit(fit_incubation, file, "outbreak.csv", settings, plot)
    console.finish(fit, file, plot, settings)


def intervals(
    file: DataFile = None, *, settings: IntervalSettings, plot: Plot = None, console: Fitter
) -> None:
    """Fit distributions to observed serial intervals, and rank them by AIC.

    FILE has a column of intervals, or the columns infector_onset and infectee_onset.

    Example: presymp fit intervals --example --shift -15 --bootstrap 100
    """
    from presymp.inference.delays.fitting import fit_intervals

    settings = settings.preferring_best(console.for_people)
    fit = console.fit(fit_intervals, file, "pairs.csv", settings, plot)
    console.finish(fit, file, plot, settings)


def pairs(
    file: DataFile = None,
    *,
    settings: PairSettings,
    pairs_output: Annotated[
        Path | None, file_option("Each pair's posterior, as CSV.", *ROWS)
    ] = None,
    plot: Plot = None,
    console: Fitter,
) -> None:
    """Fit generation time and TOST to transmission pairs.

    After Ferretti et al. 2020.
    FILE needs infector_onset and infectee_onset. It may have infector_exposure_start and _end,
    infectee_exposure_start and _end, dataset, observed_until and growth_rate.

    Example: presymp fit pairs --example --model gt-weibull --model tost-t
    """
    from presymp.inference.pairs.fitting import fit_pairs

    each = settings.leave_one_out or bool(plot)
    fit = console.fit(
        fit_pairs, file, "pairs.csv", settings, pairs_output, plot, leave_one_out=each
    )
    if pairs_output:
        write_rows(pairs_output, fit.per_pair)
    console.finish(fit, file, plot, settings)


def households(
    file: DataFile = None,
    *,
    settings: HouseholdSettings,
    draws_output: Annotated[Path | None, file_option("Save the draws, as CSV.", *ROWS)] = None,
    plot: Plot = None,
    console: Fitter,
) -> None:
    """Fit the generation time to a household study, by MCMC.

    After Hart et al. 2022.
    FILE has one person a row: household, status (symptomatic, asymptomatic, uninfected or
    unknown), onset, and optionally positive_test and household_size. Hart et al.'s own workbook
    is read as it is. Exits 1 if the chains do not converge.

    Example: presymp fit households --example --model mechanistic --target-ess 400
    """
    from presymp.inference.households.fitting import fit_households

    if console.append_to and settings.by and len(settings.periods) != 1:
        raise InputError("--append-to adds one row. Leave out --by, or give one --period.")
    fit = console.fit(fit_households, file, "households.csv", settings, draws_output, plot)
    if draws_output:
        write_rows(draws_output, fit.draw_rows())
    if console.append_to and fit.specification.model.staged:
        console.note(
            ["The row is a gamma with this mean and SD. It loses the tie to symptom onset."]
        )
    console.finish(fit, file, plot, settings)
