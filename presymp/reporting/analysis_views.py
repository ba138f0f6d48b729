"""Meta-analysis, sensitivity, scenarios and control as tables for people."""

from presymp.analysis.sensitivity import Sensitivity
from presymp.reporting.render import View, bounds, number
from presymp.reporting.simulation_views import incubation_line
from presymp.results import Quantities


def pool_views(result: Quantities) -> list[View]:
    def table(title: str, models: list[str], *notes: str) -> View:
        rows = []
        for model in models:
            found = result.of(model)
            share, new = found["presymptomatic_pct"], found["prediction_pct"]
            rows.append(
                [model, number(share.value, 1), bounds(share.lower, share.upper, 0)]
                + [bounds(new.lower, new.upper, 0) or "-", number(found["tau2"].value)]
                + [number(found["i2_pct"].value, 0), number(found["studies"].value, 0)]
            )
        headers = ["From", "Pre-symptomatic %", "95% CI", "Prediction", "tau²", "I² %", "Studies"]
        return View(title, headers, rows, notes)

    main = [model for model in result.models if model in ("SI", "GT")]
    views = [
        table(
            f"Meta-analysis: transmission of {result.settings['pathogen']} before symptoms",
            main,
            incubation_line(result.settings),
            "Random effects. 95% CI: for the average setting. Prediction: for a new one.",
            "A study's estimates count as one. The incubation period's uncertainty is added once.",
            "SI: serial interval. GT: generation time. tau² is on the logit scale.",
            *["Some intervals may be imputed from n."] * result.settings["impute_intervals"],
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
