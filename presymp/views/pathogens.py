"""Every pathogen as a table for people."""

from collections.abc import Mapping
from typing import Any

from presymp.estimators.summary import BOUND_STATISTICS
from presymp.synthesis.pathogens import Pathogens
from presymp.views.render import View, number, with_interval
from presymp.views.simulations import BESIDE, CASEY, DECONVOLVED, share_bounds


def pathogens(result: Pathogens) -> list[View]:
    notes = [
        f"{DECONVOLVED} {BESIDE}",
        "Look-back: days to trace back from onset to reach 90% of transmission.",
    ]
    if any(row["in_conflict"] for row in result.rows()):
        notes.append("* Has a serial interval that is in conflict with its incubation period.")
    return [
        View(
            "Per cent of transmission before symptoms, by deconvolution of serial intervals",
            ["Pathogen", "Studies", "Share (95% interval)", "Bounds", "Look-back", CASEY],
            [_cells(row) for row in result.rows()],
            notes,
        )
    ]


def _cells(row: Mapping[str, Any]) -> list[str]:
    return [
        f"{row['pathogen']} *" if row["in_conflict"] else row["pathogen"],
        str(row["studies"]),
        with_interval(row["presymptomatic_pct"], row["lower"], row["upper"], 0),
        share_bounds((row[name] for name in BOUND_STATISTICS), 0),
        number(row["lookback_days_for_90"], 1),
        number(row["subtracted_pct"], 0),
    ]
