"""The warning about rows that are far out of line, for fits that take every row as right."""

from collections.abc import Sequence
from typing import NamedTuple

from presymp.core.errors import Caution, rows_named
from presymp.tabular.table import Row

MOST_OUTLIERS = 0.15
"""As a share of the data. More than this is a shape that the fit lacks, and not a few rows."""


class Change(NamedTuple):
    """Of one result, when some rows are left out."""

    label: str
    before: float
    after: float
    matters: bool

    @classmethod
    def of_days(cls, label: str, before: float, after: float) -> "Change":
        return cls(label, before, after, abs(after - before) >= max(0.05 * abs(after), 0.1))

    @classmethod
    def of_share(cls, label: str, before: float, after: float) -> "Change":
        return cls(label, before, after, abs(after - before) >= 1)


def outlier_cautions(rows: Sequence[Row], changes: Sequence[Change]) -> list[str]:
    moved = [
        f"{change.label} goes from {change.before:.1f} to {change.after:.1f}"
        for change in changes
        if change.matters
    ]
    if not moved:
        return []
    named = rows_named(row.number for row in rows)
    verb, them = ("is", "it") if len(rows) == 1 else ("are", "them")
    return [
        Caution(
            f"{rows[0].file}: {named} {verb} far out of line with the rest. Without {them}, "
            f"{', and '.join(moved)}. Check {them}: this fit takes every row as right."
        )
    ]
