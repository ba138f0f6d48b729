"""What a brief says of its data: what was used, what was not, and what to doubt.

Briefs get passed around, so none of this names a case or a household.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from presymp.core.codes import Code
from presymp.core.text import listed, plural, public
from presymp.decisions.brief import Brief
from presymp.estimators.groups import study_of
from presymp.registry.schema import INTERVAL_NAMES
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
_NOT_SHOWN: tuple[Code, ...] = ("rows_left_out", "compatible_sets")
"""The page counts those rows itself, and parameter sets mean nothing to its readers."""
_MOST_ROWS = 40
_FAULTS = {
    "onset": "date of onset",
    "exposure": "dates of exposure",
    "onset or exposure": "dates of onset or exposure",
}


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
        return [f"{n:,} {plural('row', n)} with {why}." for why, n in reasons.items()]
    return [f"{name} ({reason})." for name, reason in brief.source.left_out.items()]


def rows_to_check(brief: Brief) -> str:
    """Empty unless it is a line list, whose fit looks for them."""
    suspects = brief.fit.settings.get("suspects") if brief.fit else None
    if suspects is None:
        return ""
    if not suspects:
        return "No row looks like a mistake."
    named = (
        f"row {int(each['row'])} ({_FAULTS.get(each['fault'], 'dates or infector')})"
        for each in suspects
    )
    return (
        "These look like mistakes, the likeliest first, and the fit allows for that: "
        f"{listed(named, _MOST_ROWS)}. Rows are numbered as in a spreadsheet."
    )


def sorted_notes(brief: Brief) -> tuple[list[str], list[str], list[str]]:
    results = (brief.source, brief.quarantine, brief.control)
    every = [note for result in results if result for note in result.notes]
    every += brief.fit.own_notes if brief.fit else ()
    warnings = dict.fromkeys(each.worded(public()) for each in every if each.is_warning)
    rest = [each for each in every if not each.is_warning and each.code not in _NOT_SHOWN]
    notes = dict.fromkeys(e.worded(public()) for e in rest if e.code not in _OF_LEFT_OUT)
    left = dict.fromkeys(e.worded(public()) for e in rest if e.code in _OF_LEFT_OUT)
    return list(warnings), list(notes), list(left)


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
    if (meaning := brief.source.settings["uncertainty"]) and (
        brief.control or not brief.borrows_incubation
    ):
        lines.append(f"A 95% interval is the range that the data allow. Here it is from {meaning}.")
    return lines
