"""What the three `fit` commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from presymp.cli.console import Console, say
from presymp.cli.options import option, switch
from presymp.errors import InputError
from presymp.files import bundled
from presymp.reporting.render import View

if TYPE_CHECKING:
    from presymp.inference.fit import Fit

File = Annotated[Path | None, typer.Argument(help="CSV, TSV or xlsx, or - for standard input.")]
Example = Annotated[bool, switch("--example", "Use the bundled simulated data in place of a file.")]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, option("How to read a date like 03/04/2020.")]
RightTruncation = Annotated[
    bool, switch("--right-truncation", "Allow for each row's observed_until.")
]
ObservedUntil = Annotated[
    str | None, option("Right truncation at one last day, for every row.", "DAY")
]
Bootstrap = Annotated[int, option("Refits, for the 95% intervals.", "N")]
AppendTo = Annotated[Path | None, option("Add the fitted interval to this registry.", "REGISTRY")]
Id = Annotated[str | None, option("The new row's id, with --append-to.", "NAME")]


def data_file(file: Path | None, example: bool, example_name: str) -> Path:
    if bool(file) == example:
        raise InputError("Give one FILE, or --example to try the bundled simulated data.")
    return file or bundled("examples") / "data" / example_name


def check_append(registry: Path | None, name: str | None) -> None:
    from presymp.registry.append import check_new_id

    if (registry is None) != (name is None):
        raise InputError("--append-to and --id go together. Give both.")
    if registry is not None and name is not None:
        check_new_id(registry, name)


def finish(
    console: Console, fit: "Fit", views: Sequence[View], registry: Path | None, name: str | None
) -> None:
    """Show the fit and append it. A fit that did not converge is shown, but never appended."""
    from presymp.registry.append import append_estimate

    timings = fit.timings if console.style == "json" else {}  # no other format holds them
    saved = {model: timing.to_json() for model, timing in timings.items()}
    console.show(fit, views, converged=fit.converged, timing=saved)
    if not fit.converged:
        say(
            "The fit did not converge. Do not rely on it."
            + " Nothing was appended." * bool(registry)
        )
        raise typer.Exit(1)
    if registry and name:
        if not (fitted := fit.fitted_interval):
            raise InputError(
                "Nothing was appended: a registry needs one gamma, lognormal or Weibull generation "
                "time, or a fitted serial interval, with 95% intervals. "
                "Check --model and --bootstrap."
            )
        path = append_estimate(registry, name, fitted)
        console.note([f"Added {name} to {path}: {fitted.interval}, {fitted.distribution}."])
