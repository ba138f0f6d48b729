"""A fit to households as tables for people."""

from presymp.inference.households.fitting import HouseholdFit
from presymp.views.fits import quantity_row
from presymp.views.render import View, number
from presymp.views.simulations import incubation_line


def households(fit: HouseholdFit) -> list[View]:
    facts, views = fit.facts, []
    for model, counts in facts.groups.items():
        rows = [
            quantity_row(name, quantity)
            + [number(quantity.extra["ess"], 0), number(quantity.extra["rhat"], 3)]
            for name, quantity in fit.of(model).items()
        ]
        title = (
            f"Model {model}: {counts.households:,} households, {counts.people:,} people "
            f"({counts.symptomatic} symptomatic, {counts.asymptomatic} asymptomatic)"
        )
        views.append(
            View(title, ["Quantity", "Posterior mean", "95% interval", "ESS", "R-hat"], rows)
        )
    notes = [
        incubation_line(facts.period),
        "Times are in days. Intervals are credible intervals.",
        "Realised: within these households, where running out of people to infect shortens times.",
    ]
    if not fit.converged:
        notes.append("NOT CONVERGED: an ESS is too small or an R-hat is above 1.01. Raise --draws.")
    return [*views, View("", notes=notes)]
