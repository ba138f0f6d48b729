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
from presymp.decisions.brief import Brief
from presymp.estimators.groups import study_of
from presymp.inference.cases.checks.faults import Fault, FaultKind
from presymp.inference.cases.groups import is_true_of
from presymp.inference.facts import FitFacts
from presymp.registry.schema import INTERVAL_NAMES
from presymp.sources.earlier_notes import summarised
from presymp.sources.generation import TIES
from presymp.views.simulations import incubation_line

_OF_LEFT_OUT: tuple[Code, ...] = (
    "links_left_out",
    "links_to_unlisted_cases",
    "households_left_out",
    "unknown_status",
    "ungrouped_left_out",
    "only_in_caseys_method",
)
_NOT_SHOWN: tuple[Code, ...] = ("rows_left_out", "compatible_sets", "best_estimate_differs")
"""The page counts the rows that were left out itself. The other two are for modellers."""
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


def _size(brief: Brief, facts: FitFacts) -> str:
    if sample := brief.sample:
        counts = sample.counts
        text = f"{counts.cases:,} cases, of which {counts.pairs:,} have a known infector"
        if sample.incubation_fitted:
            text += f" and {counts.windows:,} have dates of exposure"
    elif facts.households is not None:
        text = f"{facts.households:,} households"
    elif facts.pairs is not None:
        text = f"{facts.pairs:,} pairs of an infector and an infectee"
    else:
        text = f"{facts.n:,} {INTERVAL_NAMES[str(facts.interval)]}s"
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
    results = (brief.source, brief.quarantine, brief.control)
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
    if brief.control:
        in_force = (
            "Transmission is as it was observed, so R is that under the measures then in force."
        )
        lines += [
            "Isolation and quarantine stop all transmission. None of this says how long a case "
            "should isolate.",
            "Transmission is as it would be with nobody isolated."
            if timing.without_isolation
            else in_force,
            TIES[timing.tie],
            timing.assumptions,
            "TOST is the time from an infector's onset of symptoms to transmission.",
        ]
    if (meaning := brief.source.facts.uncertainty) and (
        brief.control or not brief.borrows_incubation
    ):
        lines.append(f"A 95% interval is the range that the data allow. Here it is from {meaning}.")
    return lines
