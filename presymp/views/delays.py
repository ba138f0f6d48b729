"""A fit to delays as tables for people."""

from presymp.distributions.families import REPORTED
from presymp.estimators.summary import BOUND_STATISTICS
from presymp.inference.fit import Fit
from presymp.registry.schema import INTERVAL_NAMES
from presymp.views.fits import marked, quantity_row
from presymp.views.render import View, number, quantity_cell
from presymp.views.simulations import CASEY, incubation_line, share_bounds

_PERCENTILES = {
    "q5": "5th percentile",
    "median": "median",
    "q95": "95th percentile",
    "q99": "99th percentile",
}


def delays(fit: Fit) -> list[View]:
    settings, best = fit.settings, fit.of(fit.models[0])
    beside = ["subtracted_pct"] * ("subtracted_pct" in best)
    columns = {"presymptomatic_pct": "Pre-symptomatic %", "mean": "Mean", "sd": "SD"}
    if settings["interval"] == "IP":
        columns = {"mean": "Mean", "sd": "SD", "q95": "95th percentile"}
    first, *rest = columns
    ranked = [
        [
            marked(model, found),
            quantity_cell(found.get(first)),
            *(number(found[name].value if name in found else None, 1) for name in beside),
            *(quantity_cell(found[name]) for name in rest),
            number(found["delta_aic"].value),
        ]
        for model in fit.models
        for found in [fit.of(model)]
    ]
    names = {name: name for name in REPORTED[fit.models[0]].parameters}
    names |= _PERCENTILES if settings["interval"] == "IP" else {}
    also = ", with the incubation period fixed" * ("incubation" in settings)
    notes = [
        *([incubation_line(settings)] if "incubation" in settings else []),
        "Values are taken as exact."
        if settings["exact"]
        else "Whole days and windows are censored.",
        *["Allows for right truncation."] * settings["right_truncation"],
        f"Intervals: 95%, from {settings['bootstrap']} bootstrap refits"
        + (", the incubation period's error and the shape of TOST." if beside else f"{also}."),
    ]
    if settings["growth_rate"]:
        notes.append(f"Corrected for growth at {settings['growth_rate']:g} a day.")
    if BOUND_STATISTICS[0] in best:
        allowed = share_bounds(best[name].value for name in BOUND_STATISTICS)
        notes.append(f"Bounds on the share, whatever the shape of TOST: {allowed}.")
    if settings["shift"]:
        notes.append(f"Gamma, lognormal and Weibull start at {settings['shift']:g} days.")
    title = f"Fits to {settings['n']:,} {INTERVAL_NAMES[settings['interval']]}s, best first"
    return [
        View(
            title,
            [
                "Family",
                columns[first],
                *[CASEY] * len(beside),
                *(columns[name] for name in rest),
                "ΔAIC",
            ],
            ranked,
        ),
        View(
            f"Best: {fit.models[0]}",
            ["Parameter", "Value", "95% interval"],
            [quantity_row(label, best[name]) for name, label in (names | {"aic": "aic"}).items()],
            notes,
        ),
    ]
