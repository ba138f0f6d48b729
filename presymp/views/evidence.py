"""What a brief says about its data: what was used, what was left out, and what to doubt.

A plain string from here holds only presymp's words and numbers. Any user's text is in a field, so
the page can hide it.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from presymp.core.codes import Code
from presymp.core.notes import Note, warning, warnings_among
from presymp.core.text import Audience, Cited, Term, Text, listed, plural
from presymp.decisions.brief import Brief, Stance
from presymp.estimators.groups import study_of
from presymp.inference.cases.checks.faults import Fault, FaultKind
from presymp.inference.cases.constants import FEWEST
from presymp.inference.cases.facts import Finding, is_true_of
from presymp.inference.facts import FitFacts
from presymp.registry.schema import INTERVAL_NAMES
from presymp.sources.earlier_notes import summarised
from presymp.sources.generation import TIES
from presymp.views.decisions import day_in_words
from presymp.views.simulations import incubation_line

_OF_LEFT_OUT: tuple[Code, ...] = (
    "links_left_out",
    "links_to_unlisted_cases",
    "households_left_out",
    "unknown_status",
    "ungrouped_left_out",
    "only_in_caseys_method",
)
_NOT_SHOWN: tuple[Code, ...] = (
    "rows_left_out",
    "isolation_in_force",
    "compatible_sets",
    "best_estimate_differs",
)
"""The page says the first two in its own words. The others are for modellers."""
_MOST_ROWS = 40
_FAULTS: dict[FaultKind, str] = {
    "onset": "date of onset",
    "exposure": "dates of exposure",
    "onset or exposure": "dates of onset or exposure",
    "infector": "infector",
    "dates or infector": "dates or infector",
}


class SortedNotes(NamedTuple):
    warnings: list[Note]
    left_out: list[Note]
    others: list[Note]


def used(brief: Brief) -> list[str]:
    source, lines = brief.source, list[str]()
    if brief.fit:
        lines.append(_size(brief, brief.fit.facts))
    if brief.sample and brief.sample.verdict and brief.is_model_average:
        lines.append(brief.sample.verdict)
    if brief.fit and source.timing.has_tost:
        lines.append(Text("The model: {model}.", model=source.label))
    if rows := source.used:
        studies = list(dict.fromkeys(map(study_of, rows)))
        published = Text(
            "{rows:,} published {kind}, from {count:,} {count:study|studies}: {studies}.",
            rows=len(rows),
            kind=Term(plural(INTERVAL_NAMES[rows[0].interval], len(rows))),
            count=len(studies),
            studies=listed(map(Cited, studies), 20),
        )
        lines.append(published)
    if source.timing.incubation:
        lines.append(incubation_line(source.facts.period))
    return lines


def dated_size(brief: Brief) -> str:
    """Of a fit, as in "Data up to 2030-02-06: 324 cases"."""
    assert brief.fit
    size = _count(brief, brief.fit.facts)
    if not brief.line_list or (day := brief.line_list.last_day) is None:
        return size
    return f"Data up to {day_in_words(day)}: {size}"


def _count(brief: Brief, facts: FitFacts) -> str:
    if brief.sample:
        return f"{brief.sample.counts.cases:,} {plural('case', brief.sample.counts.cases)}"
    if facts.households is not None:
        return f"{facts.households:,} households"
    if facts.pairs is not None:
        return f"{facts.pairs:,} pairs of an infector and an infectee"
    return f"{facts.n:,} {INTERVAL_NAMES[str(facts.interval)]}s"


def most_wanted(brief: Brief) -> str:
    """The data that would sharpen the answers most: first whatever an answer cannot do without."""
    if not (sample := brief.sample):
        return "a list of the outbreak's cases, with their dates and who infected them"
    counts = sample.counts
    if brief.finding in (Finding.NO_VERDICT, Finding.LINKS_IN_DOUBT):
        return "a check of the dates, and of who infected whom"
    if brief.finding is Finding.CUT_OFF or (
        brief.advises_on_timing and not brief.outlook.chances_hold
    ):
        return "the last day for which the list is complete, with every case's onset and report"
    unlinked, undated = counts.cases - counts.pairs, counts.cases - counts.windows
    links = f"who infected the cases whose infector is not known ({unlinked:,} of {counts.cases:,})"
    windows = (
        f"the first and last day of exposure of the cases that lack them ({undated:,} of "
        f"{counts.cases:,})"
    )
    if counts.pairs < FEWEST or not brief.advises_on_timing:
        return links if counts.pairs < FEWEST else windows
    is_settled = not brief.is_provisional and brief.stance is not Stance.NOT_SETTLED
    if is_settled and not (sample.isolation and sample.isolation.is_full):
        return "the day on which each case was isolated, or that it never was"
    # The first cases of an outbreak have neither, so some will always be missing.
    if max(unlinked, undated) < counts.cases / 4:
        return "more cases, recorded as fully as these"
    return links if unlinked > undated else windows


def _size(brief: Brief, facts: FitFacts) -> str:
    text = _count(brief, facts)
    if sample := brief.sample:
        text += f", of which {sample.counts.pairs:,} have a known infector"
        if sample.incubation_fitted:
            text += f" and {sample.counts.windows:,} have dates of exposure"
    if facts.right_truncation:
        return f"{text}. The fit allows for cases that had not yet been seen."
    return f"{text}."


def left_out(brief: Brief, audience: Audience) -> list[str]:
    if fit := brief.fit:
        reasons = Counter(fit.left_out.values())
        return [f"{n:,} {plural('row', n)} with {why}." for why, n in reasons.items()]
    excluded = brief.source.left_out
    lines: list[str] = [
        Text("{id} ({reason}).", id=Cited(name), reason=reason)
        for name, reason in excluded.items()
        if name in audience.citations
    ]
    if own := len(excluded) - len(lines):
        lines.append(f"{own:,} {plural('row', own)} that the registry excludes.")
    return lines


def rows_to_check(brief: Brief) -> str:
    """Empty unless the source is a fit to a line list that looked for mistakes."""
    suspects = brief.line_list.suspects if brief.line_list else None
    if suspects is None:
        return ""
    if not suspects:
        return "No row looks like a mistake."
    named = (f"row {each.row} ({_fault(each.fault)})" for each in suspects)
    return (
        "These look like mistakes, the likeliest first, and the fit allows for that: "
        f"{listed(named, _MOST_ROWS)}. Rows are numbered as in a spreadsheet."
    )


def _fault(fault: Fault) -> str:
    if fault.infector_row is None:
        return _FAULTS[fault.kind]
    return f"{_FAULTS[fault.kind]}, or the onset in row {fault.infector_row}"


def sorted_notes(brief: Brief, audience: Audience) -> SortedNotes:
    """The notes of the source, the decisions and the fit, each once."""
    results = (brief.source, brief.quarantine)
    every = [each for result in results if result for each in result.notes]
    if brief.fit:
        own_notes = (each for each in brief.fit.own_notes if is_true_of(each, brief.group))
        every += [each.about(None) for each in own_notes]
    if rows_to_check(brief):
        every = [_without_rows(each) if each.code == "suspect_rows" else each for each in every]
    distinct = _distinct(summarised(every), audience)
    rest = [each for each in distinct if not each.is_warning and each.code not in _NOT_SHOWN]
    return SortedNotes(
        warnings=warnings_among(distinct),
        left_out=[each for each in rest if each.code in _OF_LEFT_OUT],
        others=[each for each in rest if each.code not in _OF_LEFT_OUT],
    )


def _without_rows(suspects: Note) -> Note:
    """The rows have a section of their own."""
    if "share_pct" not in suspects.fields:  # an earlier release's note
        return suspects
    return warning(
        "suspect_rows",
        "About {share_pct:.1f}% of the records look like mistakes, and the fit allows for that. "
        "See the rows to check.",
        share_pct=suspects.fields["share_pct"],
    )


def _distinct(notes: Iterable[Note], audience: Audience) -> list[Note]:
    """If a note is given both as a warning and not, the warning is kept."""
    by_words: dict[str, Note] = {}
    for each in sorted(notes, key=lambda each: not each.is_warning):
        by_words.setdefault(each.worded(audience), each)
    return list(by_words.values())


def assumptions(brief: Brief) -> list[str]:
    timing = brief.source.timing
    lines = [
        "Days count from the moment of exposure or of onset. A rule in calendar days differs by "
        "up to a day.",
        "Everyone who is infected is taken to fall ill. If some never do, more is missed and "
        "less is controlled.",
    ]
    if brief.has_timing:
        lines += [
            "Isolation and quarantine stop all transmission, and nobody transmits after release. "
            "None of this says how long a case should isolate.",
            "The first three answers describe transmission as it would be with nobody isolated."
            if timing.without_isolation
            else "The first three answers describe transmission under the measures then in force.",
            "R is an average over about two generations, so it does not yet show the latest "
            "measures. Under a programme, all other measures stay as they were. Quarantine is "
            "taken to be new, unless the dates of isolation already include it.",
            TIES[timing.tie],
            "TOST is the time from an infector's onset of symptoms to transmission. "
            + timing.assumptions,
        ]
    if (meaning := brief.source.facts.uncertainty) and (
        brief.has_timing or not brief.borrows_incubation
    ):
        lines.append(f"A 95% interval is the range that the data allow. Here it is from {meaning}.")
    return lines
