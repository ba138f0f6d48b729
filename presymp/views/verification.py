"""The result of `verify` as tables for people."""

from collections import defaultdict

from presymp.core.text import listed
from presymp.reproduction.verify import AGREES, DIFFERS, KNOWN_FAULT, Verification
from presymp.views.render import View, number


def verification(result: Verification) -> list[View]:
    tables = defaultdict(list)
    faults = defaultdict(list)
    for comparison in result.comparisons:
        tables[comparison.table].append(comparison.status)
        if comparison.status == KNOWN_FAULT:
            faults[comparison.reason].append(comparison.row)
    counts = [
        [
            f"Table {table}",
            str(len(found)),
            *(str(found.count(s)) for s in (AGREES, KNOWN_FAULT, DIFFERS)),
        ]
        for table, found in tables.items()
    ]
    reasons = [
        f"- {reason} Values affected: {len(rows)}, in {listed(dict.fromkeys(rows))}."
        for reason, rows in faults.items()
    ]
    differences = [
        [
            c.table,
            c.row,
            c.statistic,
            c.part,
            f"{c.printed:g}",
            number(c.computed, 3),
            number(c.tolerance, 3),
        ]
        for c in result.comparisons
        if c.status == DIFFERS
    ]
    views = [
        View(
            "Casey et al. 2020, recomputed",
            ["", "Values", "Agree", "Known fault", "Differ"],
            counts,
        ),
        View(
            "Known faults in the paper",
            notes=reasons + [f"- {text}" for text in result.label_faults],
        ),
    ]
    if result.passed:
        return [*views, View("Every other value agrees within Monte Carlo error.")]
    headers = ["Table", "Row", "Statistic", "Part", "Printed", "Computed", "Tolerance"]
    return [
        *views,
        View(f"FAILED: {len(differences)} values differ", headers, differences, text_columns=4),
    ]
