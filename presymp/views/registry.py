"""A registry as rows, and as tables for people."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from presymp.core.text import listed
from presymp.estimators.parameters import why_no_sets
from presymp.registry.estimate import Estimate
from presymp.views.render import View, number

_ON_REQUEST = "on request"


def registry_rows(estimates: Sequence[Estimate]) -> list[dict[str, Any]]:
    rows = []
    for row in estimates:
        mean, sd = map(float, row.solved.moments) if row.solved else (None, None)
        if row.exclude:
            use, reason = "excluded", row.exclude
        elif row.fails_rule:
            use, reason = _ON_REQUEST, row.fails_rule
        elif row.interval == "IP":
            use, reason = "default" if row.default else "incubation", ""
        else:
            reason = why_no_sets(row)
            use = "B" if reason else "A, B"
        rows.append(
            {"id": row.id, "interval": row.interval, "pathogen": row.pathogen, "study": row.study}
            | {"location": row.location, "n": row.n, "distribution": row.family_name}
            | {"mean": mean, "sd": sd, "used_by": use, "reason": reason}
            | {"incubation_id": row.incubation.id if row.incubation else ""}
        )
    return rows


def registry(estimates: Sequence[Estimate]) -> list[View]:
    by_pathogen = defaultdict(list)
    for row in registry_rows(estimates):
        by_pathogen[row["pathogen"]].append(row)
    views = [
        View(
            pathogen,
            ["Id", "Interval", "Used by", "Location", "Family", "n", "Mean", "SD"],
            [
                [r["id"], r["interval"], r["used_by"], r["location"], r["distribution"]]
                + [str(r["n"] or ""), number(r["mean"]), number(r["sd"])]
                for r in members
            ],
            _reasons(members),
            text_columns=5,
        )
        for pathogen, members in by_pathogen.items()
    ]
    note = "Simulation A needs 95% intervals for both mean and SD, or for both parameters."
    return [*views, View("", notes=[note])]


def _reasons(rows: Sequence[dict[str, Any]]) -> list[str]:
    lines, only_in_b, by_period = [], defaultdict(list), defaultdict(list)
    for row in rows:
        if row["used_by"] == "B":
            only_in_b[row["reason"]].append(row["id"])
        elif row["used_by"] == "excluded":
            lines.append(f"{row['id']} is excluded: {row['reason']}.")
        elif row["used_by"] == _ON_REQUEST:
            lines.append(f"{row['id']} fails a rule: {row['reason']}.")
        if row["incubation_id"]:
            by_period[row["incubation_id"]].append(row["id"])
    lines += [f"Not in A ({reason}): {listed(ids, 100)}." for reason, ids in only_in_b.items()]
    return lines + [f"{name} goes with {listed(ids)}." for name, ids in by_period.items()]
