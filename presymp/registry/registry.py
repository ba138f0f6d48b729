"""A registry once it is read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from presymp.core.errors import Problem, grouped
from presymp.core.results import presentation
from presymp.registry.estimate import Estimate


@dataclass(frozen=True, repr=False)
class Registry:
    estimates: tuple[Estimate, ...]
    """Every row of the registry's own tables, excluded ones too."""
    borrowed: tuple[Estimate, ...] = ()
    """The bundled incubation periods that no row of its own replaces."""
    warnings: tuple[Problem, ...] = ()
    is_default: bool = False
    how_read: Mapping[str, Any] | None = None

    def __repr__(self) -> str:
        return f"<Registry: {len(self.estimates):,} rows, {len(self.warnings):,} warnings>"

    def _repr_html_(self) -> str:
        views = presentation("views.registry.registry")(self.estimates)
        return presentation("views.html.as_html")(views, grouped(self.warnings))

    def find(self, name: str) -> Estimate | None:
        rows = (*self.estimates, *self.borrowed)
        return next((row for row in rows if row.id.casefold() == name.casefold()), None)
