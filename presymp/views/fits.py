"""What the tables of all fits share."""

from collections.abc import Mapping

from presymp.core.results import Quantity
from presymp.views.render import bounds, digits_of, number


def quantity_row(label: str, quantity: Quantity) -> list[str]:
    digits = digits_of(quantity)
    return [label, number(quantity.value, digits), bounds(quantity.lower, quantity.upper, digits)]


def marked(model: str, found: Mapping[str, Quantity]) -> str:
    return model if found["converged"].value else f"{model} (did not converge)"
