"""The decorator for immutable values, which settings, facts and results all are."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

Value = TypeVar("Value")


@dataclass_transform(frozen_default=True, kw_only_default=True)
def frozen(cls: type[Value]) -> type[Value]:
    """A frozen, keyword-only dataclass that keeps the repr and the equality that it inherits."""
    return dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)
