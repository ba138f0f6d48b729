"""The warning about rows that are far out of line, for fits that take every row as right."""

from collections.abc import Sequence
from typing import NamedTuple

from presymp.core.notes import Note, warning
from presymp.core.text import Rows, Term, Text, listed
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


def outlier_cautions(rows: Sequence[Row], changes: Sequence[Change]) -> list[Note]:
    moved = [
        Text(
            "{quantity} goes from {before:.1f} to {after:.1f}",
            quantity=Term(change.label),
            before=change.before,
            after=change.after,
        )
        for change in changes
        if change.matters
    ]
    if not moved:
        return []
    outliers = warning(
        "outliers",
        "{rows} {rows:is|are} far out of line with the rest. Without {rows:it|them}, {changes}. "
        "Check {rows:it|them}: this fit takes every row as right.",
        rows=Rows(row.number for row in rows),
        changes=listed(moved, separator=", and "),
    )
    return [outliers.at(rows[0].file)]
