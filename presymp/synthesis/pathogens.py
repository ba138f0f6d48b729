"""Every pathogen side by side: those of a registry, and then the library's."""

from typing import Any

from presymp.errors import Caution, InputError, listed
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import CAUSES, diagnose_rows
from presymp.estimators.groups import make_groups, study_of
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import BOUND_STATISTICS
from presymp.parallel import ordered_map
from presymp.registry.loading import library
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, match_pathogen, select
from presymp.results import Result, plain
from presymp.settings import frozen


@frozen
class Pathogens(Result):
    shown_as = "pathogens.pathogens"

    each: tuple[dict[str, Any], ...]

    def rows(self) -> list[dict[str, Any]]:
        return list(self.each)


def pathogens(registry: Registry, sets: ParameterSets, jobs: int | None) -> Pathogens:
    """Each pathogen's serial intervals, pooled with equal weight for each study and deconvolved."""
    selections, left_out, names = [], {}, list[str]()
    for source in (registry, library()):
        serial = [row for row in source.estimates if row.interval == "SI" and not row.exclude]
        new = dict.fromkeys(r.pathogen for r in serial if not match_pathogen(r.pathogen, names))
        names += new
        for name in new:
            try:
                selections.append(select(source, name))
            except InputError as error:
                left_out[name] = str(error).rstrip(".")
    rows = sorted(
        ordered_map(lambda selection: _row(selection, sets), selections, jobs),
        key=lambda row: -(row["presymptomatic_pct"] or 0),
    )
    conflicts = listed(row["pathogen"] for row in rows if row["in_conflict"])
    caution = Caution(
        f"Serial intervals of {conflicts} are in conflict with the incubation period. {CAUSES}"
    )
    return Pathogens(
        settings={"estimator": "deconvolve", "seed": sets.seed},
        notes=(caution,) if conflicts else (),
        left_out=left_out,
        each=tuple(rows),
    )


def _row(selection: Selection, sets: ParameterSets) -> dict[str, Any]:
    group, period = make_groups(selection.estimates, weights="study")[-1], selection.incubation
    both = Deconvolution.of([group], period, sets, jobs=1)
    found, cells = both.found[group], both.marked(both.summary(group)).cells()
    return {
        "pathogen": selection.pathogen,
        "studies": len(set(map(study_of, group.members))),
        **dict(
            zip(("presymptomatic_pct", "lower", "upper"), cells["presymptomatic_pct"], strict=True)
        ),
        **{name: cells[name][0] for name in BOUND_STATISTICS},
        "lookback_days_for_90": plain(max(-found.tost.quantile(0.1).item(), 0)),
        "tost_mean": cells["mean"][0],
        "subtracted_pct": both.subtracted[group],
        "in_conflict": sum(d.conflict for d in diagnose_rows(group.members, period).values()),
        "compatible_pct": 100 * found.compatible / found.sets if found.sets else None,
        "incubation": period.id,
    }
