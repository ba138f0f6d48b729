"""A program gets subtraction unless it asks, and a person gets deconvolution. So it is told."""

from collections.abc import Callable

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, note
from presymp.core.text import Field, Option, Term, Text
from presymp.distributions.tabulated import Tabulated

DECONVOLVE = Option("estimator", Term("deconvolve"))
SUBTRACTION = Text("Subtraction, the default for programs,")


def lookback(tost: Tabulated) -> float:
    """The days before onset that tracing must cover to find 90% of transmission."""
    return float(np.maximum(-tost.quantile(0.1).item(), 0))


def by_default(
    given: Tabulated | float | None,
    deconvolved: Callable[[], Tabulated],
    flags: Field = DECONVOLVE,
    default: Text = SUBTRACTION,
) -> tuple[Note, ...]:
    """One line with both figures. Given a TOST and not only a percentage, it adds look-backs."""
    try:
        with np.errstate(all="ignore"):
            other = deconvolved()
    except InputError:  # the answer that was asked for must not fail with it
        return ()
    theirs = f"{100 * other.cdf(0.0).item():.1f}%"
    if isinstance(given, Tabulated) and given.known:
        share, days = 100 * given.cdf(0.0).item(), lookback(given)
        ours = f"{share:.1f}% before symptoms and a look-back of {days:.1f} days"
        theirs += f" and {lookback(other):.1f} days"
    elif isinstance(given, float):
        ours = f"{given:.1f}% before symptoms"
    else:
        ours = "no share"
    if not other.known:
        theirs = "none, as the inputs are in conflict"
    return (
        note(
            "best_estimate_differs",
            "{default} gives {ours}. {flags} gives {theirs}.",
            default=default,
            ours=Term(ours),
            flags=flags,
            theirs=Term(theirs),
        ),
    )
