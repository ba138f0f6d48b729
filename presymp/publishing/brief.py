"""One page on one source, for someone who has two minutes and is not a modeller."""

from collections.abc import Callable, Iterator
from typing import Any

from matplotlib.figure import Figure

from presymp.decisions.brief import SOON, Brief
from presymp.figures import brief as figures
from presymp.figures.style import finished, render
from presymp.publishing.pages import embedded, template
from presymp.version import __version__
from presymp.views import evidence
from presymp.views.answers import answers


def brief_html(brief: Brief, name: str, command: str) -> str:
    """`name` is that of the data or the source, and `command` is what made the page."""
    warnings, notes = evidence.warnings_and_notes(brief)
    is_sound = not brief.fit or brief.fit.converged
    return template("brief.html").render(
        subject=brief.pathogen or name,
        basis=_basis(brief, name),
        alarms=[warning for warning in warnings if "Do not rely" in warning],
        answers=answers(brief),
        figures=list(_figures(brief)) if is_sound else [],
        used=evidence.used(brief),
        left_out=evidence.left_out(brief),
        rows_to_check=evidence.rows_to_check(brief),
        warnings=warnings,
        notes=notes,
        assumptions=evidence.assumptions(brief),
        command=command,
        version=__version__,
    )


def _basis(brief: Brief, name: str) -> str:
    if not brief.fit:
        return f"From published estimates ({name}), and not from an outbreak of your own."
    basis = f"From {name}"
    if "cases" in brief.fit.settings:
        basis = f"From {brief.fit.settings['cases']:,} cases in {name}"
    if group := brief.source.timing.name.partition(": ")[2]:
        return f"{basis}, for the group {group} alone."
    return f"{basis}."


def _figures(brief: Brief) -> Iterator[dict[str, str]]:
    def drawn(
        title: str, caption: str, draw: Callable[..., Figure], *arguments: Any
    ) -> dict[str, str]:
        return embedded(render(finished(draw, *arguments), "svg"), caption) | {"title": title}

    if brief.control:
        caption = "The dot is the share before symptoms."
        yield drawn(
            "When transmission happens.", caption, figures.transmission, brief.source.timing
        )
    caption = "Among those who will."
    yield drawn("When contacts fall ill.", caption, figures.onsets, brief.quarantine)
    if brief.control:
        caption = (
            f"With isolation {SOON} day after onset, each R is under control to the right of its "
            "line. The dot is the measures above."
        )
        yield drawn("What can be controlled.", caption, figures.control, brief.control)
    caption = "Published estimates, with their 95% intervals."
    name = "This outbreak" if brief.fit else "This source"
    yield drawn("Among other pathogens.", caption, figures.among_pathogens, brief, name)
