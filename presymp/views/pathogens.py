"""Every pathogen as a table for people."""

from collections.abc import Mapping
from typing import Any

from presymp.core.text import listed
from presymp.synthesis.pathogens import Pathogens
from presymp.views.render import View, bounds, number, with_interval
from presymp.views.simulations import CASEY


def pathogens(result: Pathogens) -> list[View]:
    rows = result.rows()
    notes = [
        "Best estimate: a meta-analysis by deconvolution, for the average setting, with its 95% "
        "confidence interval. A new setting: the range that one could see, which a single study "
        "cannot show.",
        "Look-back: days to trace back from onset to reach 90% of transmission.",
        f"{CASEY} subtracts, which pulls the share towards 50%.",
        *(
            f"{row['pathogen']} is not known. {row['not_known']}"
            for row in rows
            if row["not_known"]
        ),
    ]
    if narrow := [row["pathogen"] for row in result.each if row.get("widened")]:
        notes.append(
            f"{listed(narrow)}: the serial interval is not clearly wider than the incubation "
            "period, so the spread of timing is taken from their errors."
        )
    headers = ["Pathogen", "Studies", "Best estimate", "A new setting", "Look-back", CASEY]
    title = "Per cent of transmission before symptoms"
    return [View(title, headers, [_cells(row) for row in rows], notes)]


def _cells(row: Mapping[str, Any]) -> list[str]:
    share = with_interval(row["presymptomatic_pct"], row["lower"], row["upper"], 0)
    return [
        row["pathogen"],
        str(row["studies"]),
        "not known" if row["not_known"] else share,
        bounds(row["new_setting_lower"], row["new_setting_upper"], 0) or "-",
        number(row["lookback_days_for_90"], 1),
        number(row["subtracted_pct"], 0),
    ]


def independent(result: Pathogens) -> View:
    findings = result.independent
    return View(
        "What other methods found",
        ["Study", "Pathogen", "Before onset"],
        [[each.study, each.pathogen, each.finding] for each in findings],
        ["A pair is counted only where its exposure was known, so a count of pairs is no share."],
        text_columns=3,
        links=[each.source for each in findings],
    )
