"""The facts of a result: its options, inputs and counts, as typed fields."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Facts:
    """Each kind of result has a subclass. Code reads its fields, and scripts read `settings`."""

    def as_settings(self) -> dict[str, Any]:
        """The public `settings` dict, in which each field's name is a key.

        A field that holds other facts contributes their keys. A field that has a default is
        optional, and is left out while it is None.
        """
        settings: dict[str, Any] = {}
        for each in fields(self):
            value = getattr(self, each.name)
            if isinstance(value, Facts):
                settings |= value.as_settings()
            elif value is not None or each.default is MISSING:
                settings[each.name] = _plain(value)
        return settings


def _plain(value: Any) -> Any:
    if hasattr(value, "as_settings"):
        return value.as_settings()
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return str(value) if isinstance(value, str) else value
