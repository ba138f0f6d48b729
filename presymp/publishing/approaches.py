"""The registry's answer and saved fits side by side, on one definition of pre-symptomatic."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from presymp.core.errors import InputError, Problem
from presymp.core.text import Audience, listed
from presymp.decisions.scenario import gamma_profile
from presymp.distributions.families import Array
from presymp.distributions.ranges import with_spread
from presymp.distributions.tabulated import Tabulated
from presymp.distributions.timing import DECONVOLUTION, SUBTRACTION
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.figures.decisions import approaches_figure
from presymp.figures.style import finished, render
from presymp.options import defaults
from presymp.publishing.pages import embedded
from presymp.publishing.report import share_with_interval
from presymp.registry.registry import Registry
from presymp.registry.schema import INTERVAL_NAMES
from presymp.sources.earlier_notes import summarised
from presymp.sources.from_fit import fit_source
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings
from presymp.sources.source import Source
from presymp.synthesis.findings import Findings
from presymp.tabular.cells import key_of
from presymp.views.render import View, number, with_interval

_DEFINITION = (
    "Pre-symptomatic is TOST below 0, the moment of onset, among infectors who develop symptoms. "
    "Ferretti et al.'s share before the day of onset (TOST below -0.5) is a smaller, "
    "different quantity."
)


def read_fits(paths: Sequence[Path], registry: Registry, pathogen: str) -> list[Source]:
    """The best model in each file, or each group of a fit by period."""
    chosen = []
    for path in paths:
        fit = SavedFit.read(path, registry)
        fit.require_tost()
        found = [
            fit_source(fit, model, SourceSettings())
            for model in fit.leaders
            if fit.timings[model].has_tost
        ]
        if key_of(fitted := fit.facts.pathogen or pathogen) != key_of(pathogen):
            raise InputError(
                Problem(
                    f"is a fit for {fitted}, and the report is for {pathogen}. Leave it out, "
                    "or give it with `source` for a page of its own.",
                    str(path),
                )
            )
        chosen += found
    return chosen


class _Approach(NamedTuple):
    name: str
    assumptions: str
    incubation: str
    tost: Tabulated
    shares: Array
    """Before onset: the estimate, and then any draws'."""


def comparison(findings: Findings, fits: Sequence[Source], audience: Audience) -> dict[str, object]:
    approaches = [*_of_registry(findings), *(_of_fit(fit, audience) for fit in fits)]
    headers = [
        "Approach",
        "Assumptions",
        "Incubation period",
        "Pre-symptomatic %",
        "Median TOST (days)",
    ]
    rows = [
        [
            each.name,
            each.assumptions,
            each.incubation,
            _share_cell(each.shares),
            number(each.tost.quantile(0.5).item()),
        ]
        for each in approaches
    ]
    notes = [_DEFINITION]
    curves = [(each.name, each.tost) for each in approaches if each.tost.known]
    svg = render(finished(approaches_figure, curves), "svg")
    return {
        "files": str(listed(dict.fromkeys(map(_file_of, fits)), 4)),
        "answers": [_answer(fit, findings.selection.pathogen, audience) for fit in fits],
        "figure": embedded(
            svg, "When transmission happens, by each approach. Before onset is shaded."
        ),
        "view": View("What each approach finds, and assumes", headers, rows, notes, text_columns=3),
    }


def _file_of(source: Source) -> str:
    assert isinstance(source.origin, SavedFit)
    return Path(source.origin.file).name


def _answer(source: Source, pathogen: str, audience: Audience) -> str:
    assert isinstance(source.origin, SavedFit)
    text = f"{_file_of(source)} ({source.label.worded(audience)}): "
    if source.timing.tost.known:
        share = with_spread("", "", 100 * source.timing.cdfs(0.0))
        text += f"{share_with_interval(share)} of transmission happens before symptoms."
    else:
        text += "no share can be given, because of a conflict with the incubation period."
    if source.origin.assumes_the_default:
        text += f" This fit names no pathogen, and assumes the incubation period of {pathogen}."
    elif not source.origin.pathogen:
        text += f" This fit names no pathogen, so it may have nothing to do with {pathogen}."
    return text


def _of_registry(findings: Findings) -> Iterator[_Approach]:
    selection = findings.selection
    period, periods = selection.incubation, str(selection.period_facts.incubation)

    def approach(name: str, assumptions: str, tost: Tabulated, used: str = periods) -> _Approach:
        return _Approach(name, assumptions, used, tost, tost.cdf(0.0))

    if findings.best and (tost := findings.best_tost):
        draws = findings.best.deconvolved.draws
        shares = np.append(tost.cdf(0.0), draws.cdf(0.0) if draws else [])
        yield _Approach("Best estimate from serial intervals", DECONVOLUTION, periods, tost, shares)
    for interval, tost in findings.pooled_tost.items():
        yield approach(f"Pooled {INTERVAL_NAMES[interval]}s, Casey's method", SUBTRACTION, tost)
    if findings.selection.pathogen == defaults.PATHOGEN:
        profile = gamma_profile(defaults.PEAK, defaults.DURATION)
        assumed = (
            f"Assumed, not fitted: a peak on day {defaults.PEAK:g}, "
            f"and {defaults.DURATION:g} days long. {SUBTRACTION}"
        )
        tost = timing_by_subtraction("", "GT", profile, period.simple).tost
        yield approach("Profile of Johansson et al.", assumed, tost, period.id)


def _of_fit(source: Source, audience: Audience) -> _Approach:
    timing = source.timing
    notes = (each.worded(audience) for each in summarised(source.notes))
    return _Approach(
        name=source.label.worded(audience),
        assumptions=" ".join(dict.fromkeys([timing.assumptions, *notes])),
        incubation=source.facts.period.incubation.worded(audience),
        tost=timing.tost,
        shares=timing.cdfs(0.0),
    )


def _share_cell(shares: Array) -> str:
    share = with_spread("", "", 100 * shares)
    return with_interval(share.value, share.lower, share.upper, 1)
