"""One page on one source, for someone who has two minutes and is not a modeller."""

from collections.abc import Callable, Iterator
from typing import Any

from matplotlib.figure import Figure

from presymp.core.text import Audience, Field, Text
from presymp.core.version import __version__
from presymp.decisions.brief import SOON, Brief
from presymp.figures import brief as figures
from presymp.figures.style import finished, render
from presymp.publishing.pages import bundled_pathogen, embedded, readers_of_brief, template
from presymp.sources.saved import DAMAGE, damaged
from presymp.views import evidence
from presymp.views.answers import alarms, answers


def brief_html(brief: Brief, data: Field, command: Field) -> str:
    """`data` names the file of the fit or the registry, and `command` is what made the page."""
    audience = readers_of_brief()
    try:
        words = _words(brief, data, audience)
    except DAMAGE as error:
        if not (brief.fit and brief.fit.file):
            raise
        raise damaged(brief.fit.file) from error  # only a brief needs a fit's sample size
    is_sound = not brief.fit or brief.fit.converged
    drawn = list(_figures(brief)) if is_sound else []
    page = template("brief.html", audience)
    return page.render(words, figures=drawn, command=command, version=__version__)


def _words(brief: Brief, data: Field, audience: Audience) -> dict[str, Any]:
    notes = evidence.sorted_notes(brief, audience)
    return {
        "subject": bundled_pathogen(brief.pathogen) or data,
        "basis": _basis(brief, data),
        "alarms": alarms(brief),
        "answers": answers(brief),
        "used": evidence.used(brief),
        "left_out": [*evidence.left_out(brief, audience), *notes.left_out],
        "rows_to_check": evidence.rows_to_check(brief),
        "warnings": notes.warnings,
        "notes": notes.others,
        "assumptions": evidence.assumptions(brief),
    }


def _basis(brief: Brief, data: Field) -> Text:
    source, fit = brief.source, brief.fit
    if not (fit and source.model):
        is_best = source.facts.studies is not None
        return Text(
            "From published estimates{which}, and not from an outbreak of your own.",
            which=Text("") if is_best else Text(" ({source})", source=source.label),
        )
    if brief.sample:
        data = Text("{cases:,} usable cases in {file}", cases=brief.sample.counts.cases, file=data)
    if not brief.group:
        return Text("From {data}.", data=data)
    group = fit.facts.group_name(source.model, fit.timings)
    return Text("From {data}, for one group only: {group}.", data=data, group=group)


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
