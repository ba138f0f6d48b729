"""Meta-analysis and sensitivity as tables for people."""

from collections.abc import Sequence

from presymp.estimators.summary import BOUND_STATISTICS
from presymp.synthesis.pooling import Pooled
from presymp.synthesis.sensitivity import Sensitivity
from presymp.views.render import View, bounds, number
from presymp.views.simulations import CASEY, incubation_line, share_bounds


def pool(result: Pooled) -> list[View]:
    headers = ["From", "Share %", "95% CI", "Prediction", "I² %", "Studies"]
    if result.facts.estimator == "subtract":
        headers.append("tau²")
    main = [key for key in result.model_keys if not key.without]
    title = f"Meta-analysis: transmission of {result.facts.pathogen} before symptoms"
    rows = [_pooled_row(result, model)[: len(headers)] for model in main]
    views = [View(title, headers, rows, _pooled_notes(result, main))]
    if rest := [key for key in result.model_keys if key.without]:
        rows = [_pooled_row(result, model)[: len(headers)] for model in rest]
        views.append(View("Leaving out one study at a time", headers, rows))
    return views


def _pooled_row(result: Pooled, model: str) -> list[str]:
    quantities = result.of(model)
    share, new = quantities["presymptomatic_pct"], quantities["prediction_pct"]
    return [
        model,
        number(share.value, 1),
        bounds(share.lower, share.upper, 0),
        bounds(new.lower, new.upper, 0) or "-",
        number(quantities["i2_pct"].value, 0),
        number(quantities["studies"].value, 0),
        number(quantities["tau2"].value),
    ]


def _pooled_notes(result: Pooled, models: Sequence[str]) -> list[str]:
    facts, method = result.facts, "tau² is on the logit scale."
    if facts.estimator == "deconvolve":
        allowed = (
            f"{model} {share_bounds((result.of(model)[b].value for b in BOUND_STATISTICS), 0)}"
            for model in models
        )
        method = f"SIs are pooled and then deconvolved. Bounds on the share: {'; '.join(allowed)}."
    notes = [
        incubation_line(facts.period),
        "Random effects. 95% CI: for the average setting. Prediction: for a new one.",
        "A study's estimates count as one. A shared incubation period's error is added once.",
        f"SI: serial interval. GT: generation time. {method}",
    ]
    if facts.subtracted_pct is not None:
        notes.insert(0, f"{CASEY} (subtraction) gives {facts.subtracted_pct:.1f}% from SIs.")
    if facts.impute_intervals:
        notes.append("Some intervals may be imputed from n.")
    if facts.imputable:
        notes.append(
            f"Left out: {facts.imputable} estimates that lack intervals. "
            "--impute-intervals includes them."
        )
    return notes


def sensitivity_view(result: Sensitivity) -> View:
    cases = (*result.by_correlation, *result.by_incubation)
    return View(
        f"Per cent before symptoms by {CASEY}, under other assumptions",
        ["Incubation period", "Its mean (days)", "Correlation"]
        + [f"From {name}" for name in cases[0].shares],
        [
            [
                case.name,
                number(case.mean),
                number(case.correlation),
            ]
            + [number(share, 1) for share in case.shares.values()]
            for case in cases
        ],
        ["Correlation: of the interval and the incubation period, in a Gaussian copula."],
    )
