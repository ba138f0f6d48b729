"""A fit to delays as tables for people."""

from presymp.core.results import Quantity
from presymp.distributions.families import REPORTED
from presymp.estimators.summary import BOUND_STATISTICS
from presymp.inference.delays.fitting import DelayFit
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


def delays(fit: DelayFit) -> list[View]:
    return [_ranking(fit), _best(fit), *_posterior(fit)]


def _posterior(fit: DelayFit) -> list[View]:
    if not (posterior := fit.facts.posterior):
        return []
    rows = []
    for name, label in ({"mean": "mean", "sd": "SD"} | _PERCENTILES).items():
        found = posterior[name]
        rows.append(
            quantity_row(label, Quantity("", name, found["value"], found["lower"], found["upper"]))
        )
    notes = [
        "The posterior averages over these families and a heavier tail, and allows for wrong "
        "dates. Quarantine and the brief use it."
    ]
    return [View("Posterior", ["Days", "Value", "95% interval"], rows, notes)]


def _ranking(fit: DelayFit) -> View:
    facts = fit.facts
    columns = {"presymptomatic_pct": "Pre-symptomatic %"}
    if "subtracted_pct" in fit.of(fit.models[0]):
        columns["subtracted_pct"] = CASEY
    columns |= {"mean": "Mean", "sd": "SD"}
    if facts.interval == "IP":
        columns = {"mean": "Mean", "sd": "SD", "q95": "95th percentile"}
    rows = []
    for model in fit.models:
        quantities = fit.of(model)
        cells = [_cell(name, quantities.get(name)) for name in columns]
        rows.append([marked(model, quantities), *cells, number(quantities["delta_aic"].value)])
    title = f"Fits to {facts.n:,} {INTERVAL_NAMES[facts.interval]}s, best first"
    return View(title, ["Family", *columns.values(), "Delta AIC"], rows)


def _cell(name: str, quantity: Quantity | None) -> str:
    if name == "subtracted_pct":  # only for comparison, so it has no interval
        return number(quantity.value if quantity else None, 1)
    return quantity_cell(quantity)


def _best(fit: DelayFit) -> View:
    model = fit.models[0]
    labels = {name: name for name in REPORTED[model].parameters}
    if fit.facts.interval == "IP":
        labels |= _PERCENTILES
    labels["aic"] = "aic"
    rows = [quantity_row(label, fit.of(model)[name]) for name, label in labels.items()]
    return View(f"Best: {model}", ["Parameter", "Value", "95% interval"], rows, _notes(fit))


def _notes(fit: DelayFit) -> list[str]:
    facts, best = fit.facts, fit.of(fit.models[0])
    notes = []
    if facts.period:
        notes.append(incubation_line(facts.period))
    if facts.exact:
        notes.append("Values are taken as exact.")
    else:
        notes.append("Whole days and windows are censored.")
    if facts.right_truncation:
        notes.append("Allows for right truncation.")
    intervals = f"Intervals: 95%, from {facts.bootstrap} bootstrap refits"
    if "subtracted_pct" in best:
        intervals += ", the incubation period's error and the shape of TOST"
    elif facts.period:
        intervals += ", with the incubation period fixed"
    notes.append(f"{intervals}.")
    if facts.growth_rate:
        notes.append(f"Corrected for growth at {facts.growth_rate:g} a day.")
    if BOUND_STATISTICS[0] in best:
        allowed = share_bounds(best[name].value for name in BOUND_STATISTICS)
        notes.append(f"Bounds on the share, whatever the shape of TOST: {allowed}.")
    if facts.shift:
        notes.append(f"Gamma, lognormal and Weibull start at {facts.shift:g} days.")
    return notes
