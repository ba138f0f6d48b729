"""Whether a fit may give a verdict and, if it may not, the likeliest cause."""

from typing import NamedTuple

import numpy as np

from presymp.core.notes import Note, warning
from presymp.core.text import Option, Term, Text
from presymp.inference.cases import constants
from presymp.inference.cases.checks.agreement import (
    Departure,
    LateOnsets,
    SerialIntervals,
    departure_of_periods,
)
from presymp.inference.cases.checks.order import order_cautions, too_many_negative
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.facts import Finding
from presymp.inference.cases.model.periods import Periods

CONFLICT = (
    "The serial intervals vary less than the incubation period alone would make them, so the two "
    "are in conflict, and only the mean of TOST is given. The incubation period may not suit these "
    "cases, or the links may have been chosen by their dates."
)
_TOO_SHORT = "both delays come out too short, R too low and the share before symptoms too high"


class Misfit(NamedTuple):
    """The fit does not describe the data, so it gives no verdict."""

    warning: Note
    finding: Finding = Finding.NO_VERDICT
    is_conflict: bool = False

    @property
    def keeps_figures(self) -> bool:
        """Whether the figures may still be right, and are given with the warning."""
        return self.finding is not Finding.NO_VERDICT


def misfit_of(
    mistakes: Mistakes, serial: SerialIntervals | None, periods: Periods, notes: list[Note]
) -> Misfit | None:
    """`serial` is None for a list with no pairs. Any warning goes into `notes`."""
    cases = mistakes.cases
    wrong = float(mistakes.of_pairs.mean()) if serial else mistakes.share
    cause = Text("The likeliest cause is wrong links, or dates in the wrong rows or column.")
    if any(each.code == "tracing_protocol_suspected" for each in cases.notes):
        cause = Text("The likeliest cause is that a tracing protocol set the windows of exposure.")
    elif periods.is_given:
        cause = Text("The likeliest cause is that `incubation` does not suit these cases.")
    if misfit := _clear_misfit(cases, serial, periods, wrong, cause):
        notes.append(misfit.warning)
        return misfit

    notes += _mistake_cautions(wrong, cause)
    if late := serial and serial.missing_late_onsets():
        if late.p_value < constants.CUT_OFF_SUSPECTED:
            notes.append(_cut_off(cases, late))
        if late.p_value < constants.CUT_OFF_CERTAIN:
            misfit = Misfit(notes[-1], Finding.CUT_OFF)
    for doubt in order_cautions(cases.pairs.negative, len(cases.pairs)):
        notes.append(doubt)
        misfit = Misfit(doubt, Finding.LINKS_IN_DOUBT)
    return misfit


def _clear_misfit(
    cases: LineList, serial: SerialIntervals | None, periods: Periods, wrong: float, cause: Text
) -> Misfit | None:
    if too_many_negative(cases.pairs.negative, len(cases.pairs)):
        return _does_not_describe(
            Text(
                "in {negative:,} of {pairs:,} pairs the infectee fell ill first, which no pathogen "
                "allows",
                negative=cases.pairs.negative,
                pairs=len(cases.pairs),
            ),
            Text(
                "The likeliest cause is a column that was sorted on its own, or links that do not "
                "say who infected whom."
            ),
        )
    if wrong > constants.TOO_MANY_MISTAKES:
        share = Text("{share_pct:.0f}% of the records look like mistakes", share_pct=100 * wrong)
        return _does_not_describe(share, cause)
    # With no windows, the spread of TOST is only what the incubation period leaves over.
    departure = serial.departure(narrowing_tolerated=cases.closed_windows > 0) if serial else None
    if departure is Departure.NARROWER and periods.is_given:
        return Misfit(warning("inputs_in_conflict", CONFLICT), is_conflict=True)
    if departure:
        return _does_not_describe(_differ("serial intervals", departure), cause)
    if departure := departure_of_periods(cases, periods.estimate):
        return _does_not_describe(_differ("lags from exposure to onset", departure), cause)
    return None


def _differ(lags: str, departure: Departure) -> Text:
    return Text(
        "the recorded {lags} are {how} than it predicts", lags=Term(lags), how=Term(departure)
    )


def _does_not_describe(finding: Text, cause: Text) -> Misfit:
    return Misfit(
        warning(
            "fit_does_not_describe_data",
            "The fit does not describe the data: {finding}. {cause}",
            finding=finding,
            cause=cause,
        )
    )


def _mistake_cautions(wrong: float, cause: Text) -> list[Note]:
    if wrong <= constants.MANY_MISTAKES:
        return []
    return [
        warning(
            "many_pairs_do_not_fit",
            "{share_pct:.0f}% of the records do not fit the rest. {cause}",
            share_pct=100 * wrong,
            cause=cause,
        )
    ]


def _cut_off(cases: LineList, late: LateOnsets) -> Note:
    """The warning for a list that has too few late onsets."""
    finding = Text(
        "the fit expects about {predicted:,.0f} linked cases to have fallen ill after {day}, and "
        "the list has {recorded:,}",
        predicted=np.ceil(late.predicted),
        day=Term(cases.calendar.written(late.day)),
        recorded=late.recorded,
    )
    if not cases.truncated:
        last_onset = cases.calendar.value(cases.onsets.max())
        return warning(
            "outbreak_not_over",
            "The outbreak may still be going: {finding}. If it is, {bias}, so give the last day of "
            "observation, as in {option}. If it is over, and no case is still to be reported, "
            "these figures stand.",
            finding=finding,
            bias=Term(_TOO_SHORT),
            option=Option(
                "observed_until", Term(last_onset) if isinstance(last_onset, str) else last_onset
            ),
        )
    if not late.recorded and cases.last_day - late.day > constants.USUAL_PAUSE:
        return warning(
            "curve_stops_dead",
            "Cases were still coming and then stop dead, {days:,.0f} days before the end of "
            "observation: {finding}. Check `observed_until`, and its year. If the list was last "
            "updated earlier, {bias}. If the outbreak did end so suddenly, these figures stand.",
            days=cases.last_day - late.day,
            finding=finding,
            bias=Term(_TOO_SHORT),
        )
    return warning(
        "reports_may_be_late",
        "Cases fall off just before the end of observation: {finding}. If reports or links are "
        "still to come, {bias}. Then add a column report, or set `observed_until` to a day for "
        "which the list is complete. If it is complete, these figures stand.",
        finding=finding,
        bias=Term(_TOO_SHORT),
    )
