"""The notes that tell a program when a table for people would show another figure."""

from collections.abc import Sequence

import numpy as np

from presymp.core.notes import Note, note
from presymp.core.text import Field, Option, Term, Text
from presymp.distributions.tabulated import Tabulated

DECONVOLVE = Option("estimator", Term("deconvolve"))
SUBTRACTION = Text("Subtraction, the default for programs,")


ONLY_INTERVALS_DIFFER = note(
    "best_estimate_differs",
    "The terminal's table imputes the missing intervals from n, as `impute_intervals=True` does. "
    "Its intervals are in the columns best_lower and best_upper.",
)


def lookback(tost: Tabulated) -> float:
    """The days before onset that tracing must cover to find 90% of transmission."""
    return float(np.maximum(-tost.quantile(0.1).item(), 0))


def both_figures(
    given: Tabulated | float | None,
    best: Tabulated | float | None,
    options: Field = DECONVOLVE,
    method: Text = SUBTRACTION,
    has_rows: bool = True,
) -> Note:
    """Each figure is a percentage before symptoms, or a TOST, which also gives a look-back.

    `method` describes the given figure, and `options` are those that ask for the best one.
    `has_rows` says whether the result has the rows in which the best figure belongs.
    """
    shown = _in_words(best)
    return note(
        "best_estimate_differs",
        "{method} gives {given}. {options} gives {best}.{where}",
        method=method,
        given=_in_words(given) or Text("no share"),
        options=options,
        best=shown or Text("none, as the inputs are in conflict"),
        where=Term(" That estimate is in the column best_value." if shown and has_rows else ""),
    )


def _in_words(figure: Tabulated | float | None) -> Text | None:
    if isinstance(figure, Tabulated) and figure.known:
        return Text(
            "{share_pct:.1f}% before symptoms and a look-back of {days:.1f} days",
            share_pct=100 * figure.cdf(0.0).item(),
            days=lookback(figure),
        )
    if isinstance(figure, float):
        return Text("{share_pct:.1f}% before symptoms", share_pct=figure)
    return None


def _says_draws_are_unused(note: Note) -> bool:
    if not note.is_of_unused_option:
        return False
    names = {name for option in note.fields["options"] for name in option}
    return names <= {"seed", "parameter_draws"}


def combined_notes(
    given: Sequence[Note], best: Sequence[Note], *comparison: Note
) -> tuple[Note, ...]:
    """The notes of a result that also has the best estimate's figures.

    The best estimate adds any further kinds of warning. It also draws parameter sets, so it may
    have used a seed that the given result did not.
    """
    kept = (each for each in given if each in best or not _says_draws_are_unused(each))
    known = {each.code for each in given if each.is_warning}
    new = (each for each in best if each.doubts_the_answer and each.code not in known)
    return (*kept, *comparison, *(each.about(Term("For best_value")) for each in new))
