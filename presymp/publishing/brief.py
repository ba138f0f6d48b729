"""One page on one source, for someone who has two minutes and is not a modeller."""

from collections.abc import Callable, Iterator
from typing import Any

from matplotlib.figure import Figure

from presymp.core.version import __version__
from presymp.decisions.brief import SOON, Brief
from presymp.figures import brief as figures
from presymp.figures.style import finished, render
from presymp.options import defaults
from presymp.publishing.pages import embedded, template
from presymp.sources.saved import DAMAGE, damaged
from presymp.views import evidence
from presymp.views.answers import alarms, answers


def brief_html(brief: Brief, name: str, command: str) -> str:
    """`name` is that of the data or the source, and `command` is what made the page."""
    try:
        words = _words(brief, name)
    except DAMAGE as error:
        if not (brief.fit and brief.fit.file):
            raise
        raise damaged(brief.fit.file) from error  # no other command reads these settings
    is_sound = not brief.fit or brief.fit.converged
    drawn = list(_figures(brief)) if is_sound else []
    return template("brief.html").render(words, figures=drawn, command=command, version=__version__)


def _words(brief: Brief, name: str) -> dict[str, Any]:
    warnings, notes, of_left_out = evidence.sorted_notes(brief)
    return {
        "subject": brief.pathogen or name,
        "basis": _basis(brief, name),
        "alarms": alarms(brief),
        "answers": answers(brief),
        "used": evidence.used(brief),
        "left_out": evidence.left_out(brief) + of_left_out,
        "rows_to_check": evidence.rows_to_check(brief),
        "warnings": warnings,
        "notes": notes,
        "assumptions": evidence.assumptions(brief),
    }


def _basis(brief: Brief, name: str) -> str:
    if not brief.fit:
        which = "" if name == defaults.BEST else f" ({name})"
        return f"From published estimates{which}, and not from an outbreak of your own."
    basis = f"From {name}"
    if "cases" in brief.facts:
        basis = f"From {brief.facts['cases']:,} usable cases in {name}"
    return f"{basis}, in the group {brief.group}." if brief.group else f"{basis}."


def _figures(brief: Brief) -> Iterator[dict[str, str]]:
    def drawn(
        title: str, caption: str, draw: Callable[..., Figure], *arguments: Any
    ) -> dict[str, str]:
        return embedded(render(finished(draw, *arguments), "svg"), caption) | {"title": title}

    control = None if brief.saw_too_little else brief.control
    if control:
        caption = "The dot is the share before symptoms."
        yield drawn(
            "When transmission happens.", caption, figures.transmission, brief.source.timing
        )
    if brief.quarantine:
        caption = "Among those who will."
        yield drawn("When contacts fall ill.", caption, figures.onsets, brief.quarantine)
    if control:
        caption = (
            f"With isolation {SOON} day after onset, each R is under control to the right of its "
            "line. The dot is the example above."
        )
        yield drawn("What can be controlled.", caption, figures.control, control)
    caption = "Published estimates, with their 95% intervals."
    name = "This outbreak" if brief.fit else "This source"
    yield drawn("Among other pathogens.", caption, figures.among_pathogens, brief, name)
