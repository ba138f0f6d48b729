"""What other methods found of transmission before symptoms. No estimate uses these."""

import csv
from dataclasses import dataclass
from functools import cache

from presymp.core import files


@dataclass(frozen=True)
class Finding:
    pathogen: str
    study: str
    measure: str
    """A share of transmission, or something that only bears on it, such as a count of pairs."""
    pct: float | None
    lower: float | None
    upper: float | None
    finding: str
    """In words, with what was measured."""
    source: str

    @property
    def is_a_share(self) -> bool:
        return self.measure == "share"


@cache
def independent_findings() -> tuple[Finding, ...]:
    def number(text: str) -> float | None:
        return float(text) if text else None

    return tuple(
        Finding(
            pathogen=row["pathogen"],
            study=row["study"],
            measure=row["measure"],
            pct=number(row["pct"]),
            lower=number(row["lower"]),
            upper=number(row["upper"]),
            finding=row["finding"],
            source=row["source"],
        )
        for row in csv.DictReader(files.FINDINGS.read_text("utf-8-sig").splitlines())
    )
