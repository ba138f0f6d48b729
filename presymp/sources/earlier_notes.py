"""The notes of fits that releases up to 0.3.0 saved, which are only text.

Only this module and `earlier_fits.py` recognise a message by its wording. Those releases did not
mark which parts of a note were a user's text, so the whole note is private. A page shows a fixed
summary in its place.
"""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from presymp.core.codes import Code
from presymp.core.notes import Note, note
from presymp.core.text import Private, Term, plural


class _Known(NamedTuple):
    code: Code
    pattern: str
    summary: str
    """Empty for the kinds of note that pages leave out."""
    warns: bool = False
    """Whether it was a warning in 0.1.0 and 0.2.0, whose fits do not list their warnings."""


_KNOWN = (
    _Known(
        "outbreak_not_over",
        "both delays come out too short",
        "The outbreak seems to be still going, so both delays come out too short.",
        warns=True,
    ),
    _Known(
        "windows_without_end",
        "can make the incubation period too short",
        "Many windows of exposure have no end, which can make the incubation period too short.",
        warns=True,
    ),
    _Known(
        "few_infectors",
        "effective number of infectors",
        "There are few infectors, and others may differ by more than the intervals show.",
        warns=True,
    ),
    _Known(
        "inputs_nearly_in_conflict",
        "nearly in conflict",
        "The serial interval and the incubation period are nearly in conflict.",
        warns=True,
    ),
    _Known(
        "inputs_in_conflict",
        "in conflict",
        "The serial interval and the incubation period are in conflict.",
        warns=True,
    ),
    _Known(
        "subtraction_outside_bounds",
        "outside the bounds",
        "Subtraction gives a share outside the bounds that the inputs allow.",
        warns=True,
    ),
    _Known(
        "outliers",
        "far out of line with the rest",
        "Some rows are far out of line with the rest, and they change the answer.",
        warns=True,
    ),
    _Known(
        "mean_far_from_incubation",
        "far out of line",
        "The interval's mean is far from the incubation period's. Check the units and pathogen.",
        warns=True,
    ),
    _Known(
        "too_few_compatible_sets",
        "too few to use",
        "Too few parameter sets are compatible with the incubation period.",
        warns=True,
    ),
    _Known(
        "incubation_taken_as_exact",
        "leave out its uncertainty",
        "The intervals leave out the uncertainty of the incubation period.",
        warns=True,
    ),
    _Known(
        "links_in_a_cycle",
        "cannot all be true",
        "Some possible links form a cycle, so they cannot all be true.",
        warns=True,
    ),
    _Known("year_may_be_mistyped", "Check the year", "A year may be mistyped.", warns=True),
    _Known(
        "count_not_used",
        "may be a count",
        "A column may be a count, but was not used as one.",
        warns=True,
    ),
    _Known(
        "not_an_interval",
        "is fitted as an interval, but",
        "The heading of the fitted column names something other than a serial interval.",
        warns=True,
    ),
    _Known(
        "suspect_rows",
        "of the records look like mistakes",
        "Some records look like mistakes, and the fit allows for that.",
    ),
    _Known(
        "few_pairs",
        "pairs the intervals are often too narrow",
        "With so few pairs the intervals are often too narrow.",
    ),
    _Known(
        "tracing_protocol_suspected",
        "If tracing never asked about earlier days",
        "Many windows of exposure start on one day from the infector's onset. If tracing never "
        "asked about earlier days, the share before symptoms and the look-back come out too low.",
    ),
    _Known(
        "reports_may_be_late",
        "If reports are still to come",
        "If reports are still to come, the share before symptoms comes out too high.",
    ),
    _Known(
        "transmission_on_onset_day",
        "Nearly all transmission is on the infector's day of onset",
        "Nearly all transmission is on the infector's day of onset, and whole days cannot show "
        "whether it came before symptoms or after.",
    ),
    _Known(
        "without_isolation_not_known",
        "There is no number for without-isolation",
        "The data cannot say what would happen without isolation.",
    ),
    _Known(
        "other_model_fits_better",
        "fits far better than",
        "A model that was left out fits far better than the ones that were chosen.",
    ),
    _Known(
        "many_pairs_do_not_fit",
        "of the pairs do not fit the rest",
        "Many pairs do not fit the rest. Check the dates, the links and the incubation period.",
    ),
    _Known(
        "many_windows_without_start",
        "A window with no start is taken as contact",
        "Many windows of exposure have no start. If contacts were brief, the share before "
        "symptoms comes out too high.",
    ),
    _Known(
        "last_contact_as_exposure",
        "a date of last contact is only the end of a window",
        "A date of last contact was read as the day of exposure, which makes the share before "
        "symptoms too low.",
    ),
    _Known(
        "reporting_delay_not_used",
        "late reports are not allowed for",
        "The days of report show no steady delay, so late reports are not allowed for.",
    ),
    _Known(
        "uncertain_links_used",
        "For want of others, the fit rests on",
        "The fit rests on the links of cases who may have been infected by someone unknown.",
    ),
    _Known(
        "impossible_links",
        "^Left out links that cannot be true",
        "Some links cannot be true, and were left out.",
    ),
    _Known(
        "exposure_after_isolation",
        "exposures began after the infector's isolation",
        "Some exposures began after the infector's isolation, and are taken for mistakes.",
    ),
    _Known(
        "tost_spread_unresolved",
        "Quote the share only with its interval",
        "The inputs are too uncertain to give TOST's spread. Quote the share with its interval.",
    ),
    _Known(
        "dates_swapped",
        "a spreadsheet seems to have swapped day and month",
        "A spreadsheet seems to have swapped day and month in some dates, which were swapped back.",
    ),
    _Known(
        "column_may_be_meant",
        r"not used\. To read (it|them) as ",
        "A column was not used, though its heading resembles one that is.",
    ),
    _Known(
        "rows_left_out", r"^Left out [\d,]+ rows? with .*: rows? \d", "Some rows were left out."
    ),
    _Known("best_estimate_differs", "^Subtraction, the default for programs", ""),
    _Known("compatible_sets", "parameter sets are compatible", ""),
    _Known("households_fitted", r"^Fitting .* people\.$", "The households were fitted by MCMC."),
    _Known("column_not_used", "this fit does not use the column", "Some columns were not used."),
    _Known("links_left_out", "^Left out (the )?links", "Some links were left out."),
    _Known("households_left_out", "^Dropped.*: households ", "Some households were left out."),
)


def earlier_note(text: object, is_warning: bool | None = None) -> Note:
    """If `is_warning` is None, the wording decides."""
    known = next((each for each in _KNOWN if re.search(each.pattern, str(text))), None)
    if known:
        read = note(known.code, "{text}", text=Private(str(text), instead=known.summary))
    else:
        read = note("from_earlier_release", "{text}", text=Private(str(text)))
    return read.as_warning(bool(known and known.warns) if is_warning is None else is_warning)


def summarised(notes: Iterable[Note]) -> list[Note]:
    """For a page: the notes that have no summary are replaced by a count of them."""
    kept: list[Note] = []
    unknown: dict[str, bool] = {}
    for each in notes:
        if each.code == "from_earlier_release":
            unknown[each.message] = unknown.get(each.message, False) or each.is_warning
        else:
            kept.append(each)
    for is_warning, count in Counter(unknown.values()).items():
        counted = note(
            "from_earlier_release",
            "An earlier release saved this fit with {count} more {kind}, which may name people "
            "and so cannot be shown here. Read the saved file's notes, or refit.",
            count=count,
            kind=Term(plural("warning" if is_warning else "note", count)),
        )
        kept.append(counted.as_warning(is_warning))
    return kept
