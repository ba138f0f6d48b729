"""What a brief says of its data: what was used, what was not, and what to doubt.

Briefs get passed around, so none of this names a case or a household.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from presymp.core.arguments import as_flags
from presymp.core.errors import Caution, listed, plural
from presymp.decisions.brief import Brief
from presymp.estimators.groups import study_of
from presymp.inference.cases.summary import ON_THE_DAY
from presymp.registry.schema import INTERVAL_NAMES
from presymp.sources.generation import TIES
from presymp.views.simulations import incubation_line

_OPENS, _CLOSES = r"(?<!\w)'", r"'(?!\w)"
_QUOTED = re.compile(rf"{_OPENS}.+?{_CLOSES}(?:(?:(?!{_OPENS}).)*(?<=\S){_CLOSES})?", re.DOTALL)
"""Messages quote whatever they take from a cell. That may hold quotes of its own."""
_HIDDEN = "[…]"
_FOLDERS = re.compile(r"^(?:(?!: |, row \d|, column ).)*[/\\]")
"""Of the file that a note starts with."""
_FOLDERS_OF_LINKS = re.compile(r"(who are not in the list: .*? \().*[/\\]")
_HOUSEHOLDS = re.compile(r"(?<=: )households .*?(?=(?: \(\d+ people\))?\.$)")
_SAID_ELSEWHERE = re.compile(
    r"^Left out [\d,]+ rows? with .*: rows? \d|parameter sets are compatible,"
)
_ROW_NUMBERS = re.compile(r" \(rows? \d[^)]*\)|: rows? \d[\d, ]*(and [\d,]+ more)?(?=\.$)")
_OF_THE_FIT = "From the fit: "
_MOST_ROWS = 40
_FAULTS = {
    "onset": "date of onset",
    "exposure": "dates of exposure",
    "onset or exposure": "dates of onset or exposure",
}


def anonymous(note: str) -> str:
    """Without the text of any cell, and without folders, which often hold a person's name."""
    text = _FOLDERS_OF_LINKS.sub(r"\1", _FOLDERS.sub("", _QUOTED.sub(_HIDDEN, note)))
    text = re.sub(rf"({re.escape(_HIDDEN)}, )+(?={re.escape(_HIDDEN)})", "", text)
    return _HOUSEHOLDS.sub("some households", text)


def used(brief: Brief) -> list[str]:
    source, lines = brief.source, []
    if brief.fit:
        lines.append(_size(brief.facts))
    if brief.fit and source.timing.has_tost:
        lines.append(f"The model: {source.timing.name}.")
    if rows := source.used:
        kind = plural(INTERVAL_NAMES[rows[0].interval], len(rows))
        studies = listed(dict.fromkeys(map(study_of, rows)), 20)
        lines.append(f"{len(rows):,} published {kind}, from {studies}.")
    if source.timing.incubation:
        lines.append(incubation_line(source.settings))
    return lines


def _size(settings: Mapping[str, Any]) -> str:
    if settings["command"] == "fit cases":
        text = f"{settings['cases']:,} cases, of which {settings['pairs']:,} have a known infector"
        if "fitted" in settings.get("incubation", "fitted"):
            text += f" and {settings['windows']:,} have dates of exposure"
    elif "households" in settings:
        text = f"{settings['households']:,} households"
    elif "pairs" in settings:
        text = f"{settings['pairs']:,} pairs of an infector and an infectee"
    else:
        text = f"{settings['n']:,} {INTERVAL_NAMES[settings['interval']]}s"
    if settings.get("right_truncation"):
        return f"{text}. The fit allows for cases that had not yet been seen."
    return f"{text}."


def left_out(brief: Brief) -> list[str]:
    if fit := brief.fit:
        reasons = Counter(fit.left_out.values())
        return [anonymous(f"{n:,} {plural('row', n)} with {why}.") for why, n in reasons.items()]
    return [f"{name} ({reason})." for name, reason in brief.source.left_out.items()]


def rows_to_check(brief: Brief) -> str:
    """Empty unless it is a line list, whose fit looks for them."""
    suspects = brief.fit.settings.get("suspects") if brief.fit else None
    if suspects is None:
        return ""
    if not suspects:
        return "No row looks like a mistake."
    named = (f"row {int(each['row'])} ({_fault(each['fault'])})" for each in suspects)
    return (
        "These look like mistakes, the likeliest first, and the fit allows for that: "
        f"{listed(named, _MOST_ROWS)}. Rows are numbered as in a spreadsheet."
    )


def _fault(fault: str) -> str:
    return anonymous(re.sub(r"of '.*' (?=in row \d+$)", "", _FAULTS.get(fault, fault)))


def warnings_and_notes(brief: Brief) -> tuple[list[str], list[str]]:
    """Each once, less those that have a place of their own."""
    results = (brief.source, brief.quarantine, brief.control)
    every = [note for result in results if result for note in result.notes]
    every += brief.fit.own_notes if brief.fit else ()
    is_warning: dict[str, bool] = {}
    for note in every:
        text = as_flags(note).removeprefix(_OF_THE_FIT)
        is_warning[text] = is_warning.get(text, False) or isinstance(note, Caution)

    warnings, notes = [], []
    for text, warns in is_warning.items():
        if "look like mistakes" in text and rows_to_check(brief):
            warnings.append(f"{text.partition(' Check these')[0]} See the rows to check.")
        elif warns:
            warnings.append(anonymous(text))
        elif not _SAID_ELSEWHERE.search(text):
            notes.append(_ROW_NUMBERS.sub("", anonymous(text)))
    return warnings, notes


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
        lines = [line.replace(f" {ON_THE_DAY}", "") for line in lines]  # it is a warning too
    if (meaning := brief.source.settings["uncertainty"]) and (
        brief.control or not brief.borrows_incubation
    ):
        lines.append(f"A 95% interval is the range that the data allow. Here it is from {meaning}.")
    return lines
