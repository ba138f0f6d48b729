"""What the options of several fits come to."""

from typing import NamedTuple


class Truncation(NamedTuple):
    """When observation ended."""

    by_row: bool
    until: object
    """One last day for every row, or None."""

    @property
    def applies(self) -> bool:
        return self.by_row or self.until is not None

    @property
    def columns(self) -> tuple[str, ...]:
        return ("observed_until",) if self.by_row else ()


NO_LAST_DAY = "no row says when observation ended"
