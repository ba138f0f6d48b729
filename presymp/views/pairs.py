"""A fit to pairs as tables for people."""

from presymp.inference.pairs.fitting import FittedModel, PairsFit
from presymp.inference.pairs.models import MODELS
from presymp.inference.pairs.summary import PHASES
from presymp.views.fits import marked, quantity_row
from presymp.views.render import View, number
from presymp.views.simulations import incubation_line

_PAIR_QUANTITIES = {
    "presymptomatic_pct": "Pre-symptomatic % (before the moment of onset)",
    "before_onset_day_pct": "% before the day of onset",
    "onset_day_pct": "% on the day of onset",
    "day_after_onset_pct": "% on the next day",
    "later_pct": "% later",
    PHASES[0]: "% of these pairs before the day of onset",
    PHASES[1]: "% of these pairs on that day or the next",
    PHASES[2]: "% of these pairs later",
    "generation_mean": "Generation time, mean (days)",
    "generation_sd": "Generation time, SD",
    "tost_mean": "TOST, mean (days)",
    "tost_sd": "TOST, SD",
    "correlation_incubation_generation": "Correlation of incubation and generation time",
    "correlation_incubation_tost": "Correlation of incubation and TOST",
    "correlation_generation_tost": "Correlation of generation time and TOST",
    "r0": "R0",
}


def _parameters(fitted: FittedModel) -> str:
    named = zip(fitted.model.family.parameters, fitted.optimum.parameters, strict=True)
    return (
        "at a limit of its family"
        if fitted.optimum.at_limit
        else ", ".join(f"{name} {x:.3g}" for name, x in named)
    )


def pairs(fit: PairsFit) -> list[View]:
    facts, models = fit.facts, [key for key in fit.model_keys if not key.without]
    best = fit.of(models[0])
    labels = _PAIR_QUANTITIES | {"r0": f"R0 at a growth rate of {facts.growth_rate} a day"}
    labels |= {name: f"Parameter {name}" for name in MODELS[models[0]].family.parameters}
    notes = [
        incubation_line(facts.period),
        (
            f"Intervals: 95%, from {facts.bootstrap} "
            f"bootstrap refits with the incubation period "
            f"{'uncertain' if facts.uncertain_incubation else 'fixed'}; "
            f"for these pairs, 10,000 resamples."
        ),
        "TOST: days from the infector's symptom onset to transmission.",
    ]
    views = [
        View(
            f"Best model for {facts.pairs:,} pairs: {marked(models[0], best)}",
            ["Quantity", "Value", "95% interval"],
            [quantity_row(label, best[name]) for name, label in labels.items() if name in best],
            notes,
        ),
        View(
            "Models by AIC",
            ["Model", "Parameters", "Pre-symptomatic %", "AIC", "Delta AIC"],
            [
                [marked(model, found), _parameters(fitted)]
                + [number(found["presymptomatic_pct"].value, 1)]
                + [number(found[name].value) for name in ("aic", "delta_aic")]
                for model, fitted in zip(models, fit.fitted, strict=True)
                for found in [fit.of(model)]
            ],
            text_columns=2,
        ),
    ]
    left_out = [
        [marked(model, found), number(found["presymptomatic_pct"].value, 1)]
        + [number(found[name].value) for name in ("generation_mean", "tost_mean", "tost_sd")]
        for model in fit.model_keys
        if model.without
        for found in [fit.of(model)]
    ]
    if left_out:
        headers = ["Model", "Pre-symptomatic %", "GT mean", "TOST mean", "TOST SD"]
        views.append(View("Leaving out one data set at a time", headers, left_out))
    return views
