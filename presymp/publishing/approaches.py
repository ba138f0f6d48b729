"""The registry's answer and saved fits side by side, on one definition of pre-symptomatic."""

from collections.abc import Sequence
from pathlib import Path

from presymp import defaults
from presymp.decisions.saved import SavedFit
from presymp.decisions.scenario import gamma_profile
from presymp.decisions.sources import Source, fit_source
from presymp.distributions.ranges import with_spread
from presymp.distributions.timing import DECONVOLUTION, SUBTRACTION, Timing
from presymp.errors import InputError, Problem
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.figures.analyses import approaches_figure
from presymp.figures.style import finished, render
from presymp.publishing.report import embedded
from presymp.registry.schema import INTERVAL_NAMES
from presymp.synthesis.findings import Findings
from presymp.tabular.cells import key_of
from presymp.views.render import View, number, with_interval

_DEFINITION = (
    "Pre-symptomatic is TOST below 0, the moment of onset, among infectors who develop symptoms. "
    "Ferretti et al.'s share before the day of onset (TOST below -0.5) is a smaller, "
    "different quantity."
)


def read_fits(paths: Sequence[Path], pathogen: str) -> list[Source]:
    """The best model in each file, or each group of a fit by period."""
    chosen = []
    for path in paths:
        fit = SavedFit.read(path)
        found = [fit_source(fit, model) for model in fit.leaders]
        if key_of(fitted := found[0].settings.get("pathogen", pathogen)) != key_of(pathogen):
            raise InputError(
                Problem(
                    f"is a fit for {fitted}, and the report is for {pathogen}. Leave it out.",
                    str(path),
                )
            )
        chosen += found
    return chosen


def comparison(findings: Findings, fits: Sequence[Source]) -> dict[str, object]:
    period, settings = findings.selection.incubation, findings.selection.settings
    timings = [
        Timing(f"Pooled {INTERVAL_NAMES[interval]}s, Casey's method", SUBTRACTION, tost)
        for interval, tost in findings.pooled_tost.items()
    ]
    if findings.deconvolved_tost:
        timings.insert(
            0, Timing("Pooled serial intervals", DECONVOLUTION, findings.deconvolved_tost)
        )
    if findings.selection.pathogen == defaults.PATHOGEN:
        profile = gamma_profile(defaults.PEAK, defaults.DURATION)
        assumed = (
            f"Assumed, not fitted: a peak on day {defaults.PEAK:g}, "
            f"and {defaults.DURATION:g} days long."
        )
        tost = timing_by_subtraction("", "GT", profile, period.distribution).tost
        timings.append(Timing("Profile of Johansson et al.", f"{assumed} {SUBTRACTION}", tost))
    sources = [*(Source(timing=timing, settings=settings) for timing in timings), *fits]
    rows = []
    for source in sources:
        timing = source.timing
        share = with_spread("", "", 100 * timing.cdfs(0.0))
        rows.append(
            [
                timing.name,
                " ".join([timing.assumptions, *source.notes]),
                source.settings.get("incubation", ""),
            ]
            + [
                with_interval(share.value, share.lower, share.upper, 1),
                number(timing.tost.quantile(0.5).item()),
            ]
        )
    headers = [
        "Approach",
        "Assumptions",
        "Incubation period",
        "Pre-symptomatic %",
        "Median TOST (days)",
    ]
    notes = [_DEFINITION, "For the uncertainty of the pooled rows, see the meta-analysis."]
    svg = render(
        finished(approaches_figure, [s.timing for s in sources if s.timing.tost.known]), "svg"
    )
    return {
        "figure": embedded(
            svg, "When transmission happens, by each approach. Before onset is shaded."
        ),
        "view": View("What each approach finds, and assumes", headers, rows, notes, text_columns=3),
    }
