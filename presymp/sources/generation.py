"""A source for decisions that need a generation time, and notes on how that time was derived."""

from dataclasses import replace

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning, warnings_among
from presymp.core.text import Text
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import Tie, Timing
from presymp.sources.published import Published
from presymp.sources.resolving import remade
from presymp.sources.source import Source

TIES = {
    Tie.INFECTION: "This source ties infectiousness to infection, and not to symptom onset.",
    Tie.ONSET: "This source ties infectiousness to symptom onset, and not to infection.",
    Tie.MODEL: "This source ties infectiousness to both infection and onset, as its model says.",
}
_BY_THE_JOINT = note(
    "generation_time_derived",
    "The generation time is the incubation period plus TOST. The two are taken as independent, "
    "except that nobody transmits before being infected.",
)
_BY_DECONVOLUTION = note("tost_deconvolved", "TOST is by deconvolution of the serial interval.")
_BY_SUBTRACTION = warning(
    "generation_time_too_wide", "Subtraction makes TOST too wide, and so the generation time too."
)
_AS_SERIAL = warning(
    "serial_interval_as_generation_time",
    "The inputs are in conflict, so the serial interval stands in for the generation time.",
)
_SAVED_TOO_LONG = warning(
    "earlier_fit_incomplete",
    "An earlier release saved this generation time, and made it too long. To correct it, give the "
    "`registry` that has the fit's incubation period.",
)
_NO_DRAWS = warning(
    "earlier_fit_incomplete",
    "An earlier release saved no draws of this generation time, so the intervals that rest on it "
    "are missing or too narrow. Refit to get them.",
)
_NO_COPULA = warning(
    "earlier_fit_incomplete",
    "An earlier release did not save how this model ties TOST to the incubation period. The two "
    "are taken as independent as far as possible, with no intervals. Refit to mend both.",
)


def deconvolved(origin: Source | Published, with_draws: bool = True) -> Source:
    """The source by deconvolution, unless the user asked for an estimator.

    Subtraction would make the generation time too wide, so this default holds in every format.
    """
    options = origin.options.preferring_best()
    if isinstance(origin, Published):
        return replace(origin, options=options).source(with_draws)
    timing = origin.timing
    can_differ = timing.tie is Tie.ONSET and timing.has_tost and timing.incubation
    if can_differ and origin.options.table_has_other_estimator:
        return remade(origin, options)
    return origin


def require_incubation(timing: Timing) -> None:
    if timing.incubation is None and not timing.has_tost:
        raise InputError(
            f"The incubation period of {timing.name} is not known. Its warnings say what it lacks.",
            warnings=timing.warnings,
        )
    if timing.incubation is None:
        raise InputError(
            f"The incubation period of {timing.name} is not here. Give its `registry`."
        )


def joint_cautions(timing: Timing) -> tuple[Note, ...]:
    """The warnings for a result that uses the joint distribution of TOST and incubation."""
    cautions = warnings_among(generation_notes(timing))
    if timing.lacks_own_joint:
        cautions.append(_NO_COPULA if timing.tie is Tie.MODEL else _NO_DRAWS)
    return tuple(cautions)


def generation_notes(timing: Timing) -> tuple[Note, ...]:
    """Notes on how the generation time was derived, if the source has none of its own."""
    table = timing.generation_time
    if timing.tie is not Tie.ONSET or table is None:
        return ()
    if timing.incubation is None:
        return (_SAVED_TOO_LONG,)
    notes = [_BY_THE_JOINT if timing.tost.known else _AS_SERIAL]
    if timing.estimator == "deconvolve" and timing.tost.known:
        notes.append(_BY_DECONVOLUTION)
    elif timing.estimator == "subtract":
        notes.append(_BY_SUBTRACTION)
    stated = timing.incubation.moments[0] + timing.tost.mean.item()
    return (*notes, *_mean_cautions(table, stated))


def _mean_cautions(table: Tabulated, stated: float) -> list[Note]:
    """The generation time's mean should be the incubation period's plus TOST's."""
    mean, impossible = table.mean.item(), table.cdf(0.0).item()
    if impossible < 0.01 and abs(mean - stated) < 0.01 * stated:
        return []
    cause = Text("Some of TOST was moved across onset, to keep its share within the bounds.")
    if impossible > 1e-4:
        cause = Text(
            "{share_pct:.2g}% of transmission comes earlier than this incubation period allows, "
            "and is put on day 0.",
            share_pct=100 * impossible,
        )
    return [
        warning(
            "generation_mean_moved",
            "{cause} That moves the mean from {before:.2f} to {after:.2f} days.",
            cause=cause,
            before=stated,
            after=mean,
        )
    ]
