"""What computations return: rows of numbers, with their facts and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from presymp.core.facts import Facts
from presymp.core.model_key import ModelKey
from presymp.core.notes import Note
from presymp.core.text import Text
from presymp.core.values import frozen

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def presentation(name: str) -> Any:
    """Import a view or a figure by name. This is a result's only route to the higher layers."""
    module, _, function = name.rpartition(".")
    return getattr(import_module(f"presymp.{module}"), function)


class Exclusion(Text):
    """A reason in `left_out` that the registry gives, as opposed to one that presymp found."""


class BestFigure(NamedTuple):
    """What a table for people shows for one row. The fields are the names of its columns."""

    estimator: str
    best_value: float | None
    best_lower: float | None = None
    best_upper: float | None = None

    @classmethod
    def of(cls, estimator: str, quantity: "Quantity | None") -> "BestFigure":
        if quantity is None:
            return cls(estimator, None)
        return cls(estimator, quantity.value, quantity.lower, quantity.upper)


@frozen
class Result:
    shown_as: ClassVar[str]
    """The module and function that show the result. Both `views` and `figures` have that name."""

    facts: Facts
    notes: tuple[Note, ...] = ()
    """What a user should know about this result."""
    left_out: Mapping[str, str] = field(default_factory=dict)
    """The reason for each row that was not used, by id."""

    best_figures: tuple[BestFigure, ...] = ()
    """One for each row, if a table for people would show other figures than the rows' own."""

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        """The facts as a plain dict, for scripts and JSON."""
        return self.facts.as_settings()

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `--format csv`."""
        if not self.best_figures:
            return self.own_rows()
        both = zip(self.own_rows(), self.best_figures, strict=True)
        return [row | figure._asdict() for row, figure in both]

    def own_rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    @property
    def caveats(self) -> Sequence[str]:
        """The assumptions behind a decision, which its table and its JSON state."""
        return ()

    @property
    def left_out_without_note(self) -> Mapping[str, str]:
        """The part of `left_out` that none of the notes mentions."""
        return self.left_out

    def to_dataframe(self) -> "pd.DataFrame":
        """The same rows as a pandas DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def plot(self) -> "Figure":
        """A Matplotlib figure, which a notebook shows and `savefig` saves."""
        return presentation("figures.style.finished")(
            presentation(f"figures.{self.shown_as}"), self
        )

    def views(self, **options: Any) -> Any:
        return presentation(f"views.{self.shown_as}")(self, **options)

    def _repr_html_(self) -> str:
        return presentation("views.html.as_html")(self.views(), self.notes)

    def __repr__(self) -> str:
        title = presentation("views.render.printable")(self.views()[0].title)
        return f"<{type(self).__name__}: {title[:160]} ({len(self.rows()):,} rows)>"


@dataclass(frozen=True)
class Quantity:
    """One number from a model, with its 95% interval if it has one."""

    model: str
    quantity: str
    value: float | None
    lower: float | None = None
    upper: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("value", "lower", "upper"):
            object.__setattr__(self, name, plain(getattr(self, name)))

    @property
    def key(self) -> ModelKey:
        return self.model if isinstance(self.model, ModelKey) else ModelKey(self.model)


@frozen
class Quantities(Result):
    """The result of a fit or an analysis."""

    quantities: tuple[Quantity, ...]

    def own_rows(self) -> list[dict[str, Any]]:
        blank = dict.fromkeys(key for quantity in self.quantities for key in quantity.extra)
        return [
            {"model": str(q.model), "quantity": q.quantity}
            | {"value": q.value, "lower": q.lower, "upper": q.upper}
            | blank
            | dict(q.extra)
            for q in self.quantities
        ]

    @property
    def models(self) -> list[str]:
        return list(map(str, self._by_model))

    @property
    def model_keys(self) -> list[ModelKey]:
        return [next(iter(quantities.values())).key for quantities in self._by_model.values()]

    def of(self, model: str) -> dict[str, Quantity]:
        """One model's quantities by name."""
        return self._by_model.get(model, {})

    @cached_property
    def _by_model(self) -> dict[str, dict[str, Quantity]]:
        found: dict[str, dict[str, Quantity]] = {}
        for quantity in self.quantities:
            found.setdefault(quantity.model, {})[quantity.quantity] = quantity
        return found


def plain(value: float | None) -> float | None:
    """A built-in float, or None for what is undefined, such as a Cauchy distribution's mean."""
    return float(value) if value is not None and abs(value) < float("inf") else None
