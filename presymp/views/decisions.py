"""Meta-analysis, sensitivity, scenarios and control as tables for people."""

from collections.abc import Mapping
from typing import Any

from presymp.decisions.control import TARGETS
from presymp.decisions.daily import CONVENTION, Daily
from presymp.decisions.source import Source
from presymp.estimators.summary import BOUND_STATISTICS
from presymp.results import Quantities
from presymp.synthesis.sensitivity import Sensitivity
from presymp.views.render import View, bounds, number, quantity_cell
from presymp.views.simulations import (
    CASEY,
    HEADINGS,
    incubation_line,
    share_bounds,
)


def pool(result: Quantities, subtracted: Quantities | None = None) -> list[View]:
    """`subtracted` is the same analysis by Casey's method, to show beside a deconvolved one."""

    def table(title: str, models: list[str], *notes: str) -> View:
        rows = []
        for model in models:
            found = result.of(model)
            share, new = found["presymptomatic_pct"], found["prediction_pct"]
            rows.append(
                [model, number(share.value, 1), bounds(share.lower, share.upper, 0)]
                + [bounds(new.lower, new.upper, 0) or "-"]
                + [number(found["i2_pct"].value, 0), number(found["studies"].value, 0)]
                + [
                    quantity_cell(subtracted.of(model)["presymptomatic_pct"])
                    if subtracted
                    else number(found["tau2"].value)
                ]
            )
        headers = ["From", "Share %", "95% CI", "Prediction", "I² %", "Studies"]
        return View(title, [*headers, CASEY if subtracted else "tau²"], rows, notes)

    settings, main = result.settings, [model for model in result.models if model in ("SI", "GT")]
    method = "tau² is on the logit scale."
    if settings["estimator"] == "deconvolve":
        allowed = (
            f"{m} {share_bounds((result.of(m)[b].value for b in BOUND_STATISTICS), 0)}"
            for m in main
        )
        method = f"SIs are pooled and then deconvolved. Bounds on the share: {'; '.join(allowed)}."
    views = [
        table(
            f"Meta-analysis: transmission of {settings['pathogen']} before symptoms",
            main,
            incubation_line(settings),
            "Random effects. 95% CI: for the average setting. Prediction: for a new one.",
            "A study's estimates count as one. The incubation period's uncertainty is added once.",
            f"SI: serial interval. GT: generation time. {method}",
            *["Some intervals may be imputed from n."] * settings["impute_intervals"],
            *[
                f"Left out: {settings['imputable']} estimates that lack intervals. "
                "--impute-intervals includes them."
            ]
            * bool(settings["imputable"]),
        )
    ]
    if rest := [model for model in result.models if model not in main]:
        views.append(table("Leaving out one study at a time", rest))
    return views


def sensitivity_view(result: Sensitivity) -> View:
    cases = (*result.by_correlation, *result.by_incubation)
    return View(
        "Pooled pre-symptomatic percentage under other assumptions",
        ["Incubation period", "Its mean (days)", "Correlation"]
        + [f"From {name}" for name in cases[0].shares],
        [
            [
                case.incubation.id,
                number(case.incubation.distribution.moments[0]),
                number(case.correlation),
            ]
            + [number(share, 1) for share in case.shares.values()]
            for case in cases
        ],
        ["Correlation: of the interval and the incubation period, in a Gaussian copula."],
    )


def _source_lines(settings: Mapping[str, Any]) -> list[str]:
    lines = [incubation_line(settings)]
    if "subtracted_pct" in settings:
        lines.append(
            f"By deconvolution. {CASEY} (subtraction) puts {settings['subtracted_pct']:.1f}% of "
            "symptomatic cases' transmission before onset, and looks back "
            f"{settings['subtracted_lookback_days_for_90']:.1f} days to reach 90% of it."
        )
    if "source" in settings:
        meaning = settings["uncertainty"]
        lines.append(
            f"Intervals: 95%, from {meaning}." if meaning else "This source has no intervals."
        )
    return lines


def scenario(result: Quantities) -> list[View]:
    settings = result.settings
    inputs = {
        "peak": "Peak day",
        "duration": "Duration",
        "never_symptomatic": "Never ill",
        "relative_infectiousness": "Infectiousness",
    }
    varied = [name for name in inputs if len(settings.get(name, ())) > 1]
    fixed = [
        f"--{n.replace('_', '-')} {settings[n][0]:g}"
        for n in inputs
        if n in settings and n not in varied
    ]
    rows = [
        [f"{shares[0].extra[name]:g}" for name in varied]
        + [quantity_cell(share) for share in shares]
        for model in result.models
        for shares in [list(result.of(model).values())[:3]]
    ]
    return [
        View(
            (
                f"Per cent of {settings.get('pathogen', 'all')} "
                f"transmission by the infector's state: "
                f"{settings.get('source', 'gamma profile')}"
            ),
            [*(inputs[name] for name in varied), "Never", "Pre-symptomatic", "Symptomatic"],
            rows,
            [
                "Never: from people who never have symptoms."
                + f" With {' '.join(fixed)}." * bool(fixed),
                *_source_lines(settings),
            ],
            text_columns=0,
        )
    ]


def control(result: Quantities) -> list[View]:
    settings, found = result.settings, result.of(result.models[0])
    days = range(settings["max_days"] + 1)
    scopes = {"": "of all transmission"}
    if "lookback_1_missed_of_symptomatic_pct" in found:
        scopes["_of_symptomatic"] = "from symptomatic cases"
    needed = [
        f"To reach {target}% {scope}: "
        + (
            f"look back {quantity_cell(q, 1)} days."
            if q.value is not None
            else "impossible, for lack of symptoms."
            if found["lookback_1_missed_pct"].value is not None
            else "unknown, because the inputs are in conflict."
        )
        for suffix, scope in scopes.items()
        for target in TARGETS
        for q in [found[f"lookback_days_for_{target}{suffix}"]]
    ]
    people = (
        f"{100 * settings['never_symptomatic']:g}% of infections never have symptoms "
        "(--never-symptomatic), and neither measure reaches them."
    )
    lead = []
    if share := found.get("presymptomatic_pct"):
        allowed = share_bounds(found[name].value for name in BOUND_STATISTICS)
        lead = [View(f"Per cent before symptoms: {quantity_cell(share)}. Bounds: {allowed}.")]
    return [
        *lead,
        View(
            (
                "Isolation after symptom onset, "
                f"at {100 * settings['adherence']:g}% adherence: {result.models[0]}"
            ),
            ["Days after onset", "Transmission prevented %", "Largest R controlled"],
            [
                [str(day)]
                + [
                    quantity_cell(found[f"isolation_day_{day}_{end}"])
                    for end in ("prevented_pct", "max_r")
                ]
                for day in days
            ],
        ),
        View(
            "Tracing contacts back from symptom onset",
            ["Days before onset", *(f"Missed % {scope}" for scope in scopes.values())],
            [
                [str(day)] + [quantity_cell(found[f"lookback_{day}_missed{s}_pct"]) for s in scopes]
                for day in days[1:]
            ],
            needed,
        ),
        View("", notes=[*_source_lines(settings), people, *settings["caveats"]]),
    ]


def daily(result: Daily) -> list[View]:
    rows = [[str(row["day"]), number(row["probability"], 6)] for row in result.rows()]
    title = f"Daily probabilities of the {result.settings['interval']}: {result.settings['source']}"
    return [View(title, ["Day", "Probability"], rows, [CONVENTION], text_columns=0)]


def source(result: Source) -> list[View]:
    rows = [[name, number(row["value"])] for name, row in zip(HEADINGS, result.rows(), strict=True)]
    title = f"Timing of transmission: {result.timing.name}"
    return [
        View(
            title,
            ["Statistic", "Value"],
            rows,
            [incubation_line(result.settings), result.timing.assumptions],
        )
    ]
