"""How a function is told which registry to use."""

from typing import TYPE_CHECKING, TypeAlias

from presymp.options.settings import TableSource

if TYPE_CHECKING:
    from presymp.registry.registry import Registry

RegistrySource: TypeAlias = "Registry | TableSource | None"
