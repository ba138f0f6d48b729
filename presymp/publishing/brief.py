"""The brief on one source, for someone who has two minutes and is not a modeller."""

from collections.abc import Callable, Iterator
from typing import Any

from matplotlib.figure import Figure

from presymp.core.text import Audience, Field, Term, Text
from presymp.core.version import __version__
from presymp.decisions.brief import Brief
from presymp.estimators.sets import ParameterSets
from presymp.figures import brief as figures
from presymp.figures.style import finished, render
from presymp.options import defaults
from presymp.publishing.pages import bundled_pathogen, embedded, readers_of_brief, template
from presymp.registry.loading import library
from presymp.sources.saved import DAMAGE, damaged
from presymp.synthesis.pathogens import pathogens
from presymp.views import evidence
from presymp.views.answers import alarms, answers, changes
from presymp.views.outlook import programmes


def brief_html(brief: Brief, earlier: Brief | None, data: Field, command: Field) -> str:
    """`data` names the file of the fit or the registry, and `command` is what made the page."""
    audience = readers_of_brief()
    try:
        words = _words(brief, earlier, data, audience)
    except DAMAGE as error:
        if not (brief.fit and brief.fit.file):
            raise
        raise damaged(brief.fit.file) from error  # only a brief needs a fit's sample size
    drawn = list(_figures(brief)) if brief.is_sound else []
    page = template("brief.html", audience)
    return page.render(words, figures=drawn, command=command, version=__version__)


def _words(brief: Brief, earlier: Brief | None, data: Field, audience: Audience) -> dict[str, Any]:
    notes = evidence.sorted_notes(brief, audience)
    return {
        "subject": _subject(brief, data),
        "basis": _basis(brief, data),
        "alarms": alarms(brief, earlier),
        "answers": answers(brief),
        "is_provisional": brief.is_provisional,
        "changes": changes(brief, earlier) if earlier else None,
        "programmes": programmes(brief) if brief.advises_on_timing else None,
        "wanted": evidence.most_wanted(brief),
        "used": evidence.used(brief),
        "left_out": [*evidence.left_out(brief, audience), *notes.left_out],
        "rows_to_check": evidence.rows_to_check(brief),
        "warnings": notes.warnings,
        "notes": notes.others,
        "assumptions": evidence.assumptions(brief),
    }


def _subject(brief: Brief, data: Field) -> str:
    """A fit's pathogen only lent it an incubation period, and may not be the outbreak's."""
    if title := (brief.settings.title or "").strip():
        return Term(title)
    return data if brief.fit else bundled_pathogen(brief.pathogen) or data


def _basis(brief: Brief, data: Field) -> Text:
    source, fit = brief.source, brief.fit
    if not (fit and source.model):
        is_best = source.facts.studies is not None
        return Text(
            "From published estimates{which}, and not from an outbreak of your own.",
            which=Text("") if is_best else Text(" ({source})", source=source.label),
        )
    basis = Text("{size}, from {data}", size=Term(evidence.dated_size(brief)), data=data)
    if not brief.group:
        return Text("{basis}.", basis=basis)
    group = fit.facts.group_name(source.model, fit.timings)
    return Text("{basis}, for one group only: {group}.", basis=basis, group=group)


def _figures(brief: Brief) -> Iterator[dict[str, str]]:
    def drawn(
        title: str, caption: str, draw: Callable[..., Figure], *arguments: Any
    ) -> dict[str, str]:
        return embedded(render(finished(draw, *arguments), "svg"), caption) | {"title": title}

    timing, recorded = brief.source.timing, brief.sample and brief.sample.histograms
    is_cut_off = brief.fit and brief.fit.facts.right_truncation
    still_to_come = "The dots allow for cases that are yet to fall ill." if is_cut_off else ""
    if recorded:
        caption = "The last days may be incomplete." if is_cut_off else ""
        yield drawn("The outbreak so far.", caption, figures.epidemic_curve, brief)
    if brief.advises_on_timing:
        caption = "The dot is the share before symptoms."
        yield drawn("When transmission happens.", caption, figures.transmission, timing)
    if recorded and "incubation" in recorded:
        shown = recorded["incubation"], timing.incubation, "Days from exposure to symptoms"
        yield drawn("When contacts fall ill.", still_to_come, figures.recorded_days, *shown)
    elif brief.quarantine:
        caption = "Among those who will."
        yield drawn("When contacts fall ill.", caption, figures.onsets, brief.quarantine)
    if recorded and "serial_interval" in recorded:
        label = "Days from a case's symptoms to the next case's"
        gaps = recorded["serial_interval"], timing.serial_interval, label
        yield drawn("From one case to the next.", still_to_come, figures.recorded_days, *gaps)
    if not recorded:
        sets = ParameterSets(defaults.SEED, defaults.PARAMETER_DRAWS)
        others = pathogens(library(), sets, brief.source.options.jobs)
        caption = "presymp's own estimates, which it computed from published studies."
        name = "This outbreak" if brief.fit else "This source"
        yield drawn("Among other pathogens.", caption, figures.among_pathogens, brief, others, name)
