"""Whether the epidemic curve has ended, or was only cut off."""

from typing import NamedTuple

import numpy as np

from presymp.core.notes import Note, warning
from presymp.core.text import Term
from presymp.distributions.families import Array

STRAGGLERS = 0.03
"""The largest share of the days that may lie past the end of a list."""
_LATE_REPORTS = 10
"""Days. A fall that began within so many of the end may only be reports that are still to come."""


def end_of(days: Array, stragglers: int = 1) -> float:
    """The last day, but for a few stragglers well after the rest, which may be mistyped."""
    tail = np.sort(days)[-max(int(STRAGGLERS * len(days)), stragglers) - 1 :]
    gaps = np.flatnonzero(np.diff(tail) >= 5)
    return float(tail[gaps[0]] if len(gaps) else tail[-1])


class Trend(NamedTuple):
    """The cases in a span of days, and in the span before it."""

    span: int
    last: int
    before: int
    days_from_end: int


def still_going(days: Array, end: float, serial_interval: float) -> Trend | None:
    """The latest half of a serial interval in which cases were not falling, if it is recent."""
    span = max(round(serial_interval / 2), 3)
    for days_from_end in range(_LATE_REPORTS + 1):
        since = end - days_from_end - days
        last = int(np.sum((since >= 0) & (since < span)))
        before = int(np.sum((since >= span) & (since < 2 * span)))
        if days_from_end == 0 and end >= days.max() and last >= max(5, 0.75 * before):
            return Trend(span, last, before, 0)
        # Further back, a bump in the tail of an outbreak that is over must not count.
        if last >= max(8, 0.75 * before, 0.7 * _busiest(days, span)):
            return Trend(span, last, before, days_from_end)
    return None


def near_peak(reports: Array, onsets: Array, end: float) -> bool:
    """Whether the last week had nearly as many reports as any week, and went on to its end.

    A backlog makes a peak of reports that the onsets never had.
    """
    week, last_days = (np.sum((end - span < reports) & (reports <= end)) for span in (7, 3))
    peak = min(_busiest(reports, 7), _busiest(onsets, 7))
    return bool(week >= max(10, 0.7 * peak) and last_days >= week / 4)


def _busiest(days: Array, span: int) -> int:
    days = np.sort(days)
    return int(np.max(np.searchsorted(days, days + span) - np.arange(len(days))))


def cut_off_cautions(onsets: Array, serial_interval: float, reports_fell: bool) -> list[Note]:
    """For a list with no last day of observation."""
    if not (trend := still_going(onsets, end_of(onsets), serial_interval)):
        return []
    if trend.days_from_end and reports_fell:
        return []
    how = Term("still rising" if trend.last > trend.before else "hardly falling")
    consequence = Term("Long delays have not been seen yet, so both delays come out too short.")
    if not trend.days_from_end:
        return [
            warning(
                "outbreak_not_over",
                "Cases are {trend} at the end of the list: {last:,} in its last {days} days, after "
                "{before:,}. {consequence} Give the last day of observation with `observed_until`.",
                trend=how,
                last=trend.last,
                days=trend.span,
                before=trend.before,
                consequence=consequence,
            )
        ]
    return [
        warning(
            "outbreak_not_over",
            "The outbreak may be still going: cases were {trend} until the last {days} days of "
            "the list, and a fall since may only be late reports. {consequence} Give the last day "
            "of observation with `observed_until`, and add a column report.",
            trend=how,
            days=trend.days_from_end + trend.span,
            consequence=consequence,
        )
    ]


def late_report_cautions(onsets: Array, last_day: float, serial_interval: float) -> list[Note]:
    """For a list with a last day of observation, but no days of report."""
    last, before = np.histogram(last_day - onsets, [0, 3, 9.5])[0]
    # Were cases only level, the last 3 days would have 3 in 10 of these.
    expected = 0.3 * (last + before)
    fell = last < min(0.6 * expected, expected - 2 * np.sqrt(0.7 * expected))
    if not (fell and still_going(onsets, last_day, serial_interval)):
        return []
    return [
        warning(
            "reports_may_be_late",
            "Cases fall only at the very end: {last:,} in the last 3 days, after {before:,} in "
            "the week before. If reports are still to come, the share before symptoms comes out "
            "too high. Add a column report, or set `observed_until` to a day for which the list "
            "is complete.",
            last=last,
            before=before,
        )
    ]
