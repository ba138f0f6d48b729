"""`fit`."""

import typer

from presymp.cli import fit_households, fit_intervals, fit_pairs

app = typer.Typer(
    help="Estimate timing from intervals, pairs or households.",
    rich_markup_mode=None,
    no_args_is_help=True,
)
app.command("intervals")(fit_intervals.intervals)
app.command("pairs")(fit_pairs.pairs)
app.command("households")(fit_households.households)
