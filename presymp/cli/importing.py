"""`import epiparameter`."""

from pathlib import Path
from typing import Annotated

import typer

from presymp.cli import options
from presymp.cli.console import Console, protect
from presymp.reporting.render import as_csv

app = typer.Typer(
    help="Convert another library of estimates to registry rows.",
    rich_markup_mode=None,
    no_args_is_help=True,
)


@app.command()
def epiparameter(
    file: Annotated[Path, typer.Argument(help="The library's parameters.json.")],
    output: options.Output = None,
    quiet: options.Quiet = False,
) -> None:
    """Convert the SI, GT and IP entries of Epiverse-TRACE's epiparameter library.

    Example: presymp import epiparameter parameters.json --output rows.csv
    """
    from presymp.registry.epiparameter import import_epiparameter

    protect([file], output)
    console = Console("csv", output, quiet)
    imported = import_epiparameter(file)
    console.write(as_csv(imported.rows, imported.columns))
    console.note(imported.skipped, "skipped")
    console.note(imported.notes)
    counts = f"Imported {len(imported.rows)} rows and skipped {len(imported.skipped)}."
    console.note([f"{counts} presymp check shows where an entry's own values disagree."])
