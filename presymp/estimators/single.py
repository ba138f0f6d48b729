"""One answer from one estimate, with no file."""

from collections.abc import Mapping
from dataclasses import replace

from presymp.distributions.ranges import range_95
from presymp.distributions.timing import GENERATION_TIME
from presymp.errors import InputError, Problem
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import diagnose_rows, unit_cautions, worded
from presymp.estimators.groups import make_groups
from presymp.estimators.parameters import fixed_incubation_note, is_imputed, why_no_sets
from presymp.estimators.settings import EstimateSettings
from presymp.estimators.subtraction import exact_tosts, tost_sets
from presymp.estimators.summary import Simulation, Summary, statistics_of
from presymp.registry.estimate import inline_estimate
from presymp.registry.loading import as_registry
from presymp.registry.selection import Selection, choose_incubation


class Estimated(Simulation):
    shown_as = "simulations.estimate"


def estimate(
    interval: str,
    distribution: str,
    reported: Mapping[str, float | str],
    settings: EstimateSettings,
) -> Estimated:
    registry = as_registry(settings.registry, settings)
    period, notes = choose_incubation(registry, settings.pathogen, settings.incubation)
    correlation, deconvolve, sets_from = (
        settings.correlation,
        (settings.estimator == "deconvolve"),
        (settings.seed, settings.parameter_draws),
    )
    cells = {name: str(value) for name, value in reported.items()}
    cells |= {"id": "estimate", "interval": str(interval), "distribution": str(distribution)}
    row, warnings = inline_estimate(cells, "")
    if row.interval == "IP":
        raise InputError(
            Problem("must be SI or GT. Give an IP as the incubation.", column="interval")
        )
    notes += map(str, warnings)

    (tost,) = exact_tosts([row], period.distribution, correlation)
    summary = Summary(make_groups([row])[0], statistics_of(tost)[0])
    share = summary.value[0] / 100
    found = diagnose_rows([row], period).items()
    notes += unit_cautions({"the interval": row.distribution.moments[0]}, period)
    notes += worded({row: replace(each, subtracted=share) for row, each in found}, period)
    missing = why_no_sets(row, settings.impute_intervals or deconvolve)
    if not missing and not (deconvolve and row.interval == "SI"):
        sets = tost_sets(period, *sets_from, correlation)(row)
        lower, upper = range_95(statistics_of(sets))
        summary = replace(summary, lower=lower, upper=upper, imputed=is_imputed(row))
        notes += fixed_incubation_note(period)
    elif missing and (row.bounds or row.n or settings.impute_intervals):
        notes.append(
            f"No interval is given: {missing}. With n, `impute_intervals=True` supplies one."
        )
    if deconvolve:
        both = Deconvolution.of([summary.group], period, *sets_from)
        summary = both.marked(both.summary(summary.group) if row.interval == "SI" else summary)
        notes += both.notes
    elif row.interval == "GT":
        notes.append(GENERATION_TIME)
    recorded = settings.recorded("correlation", "impute_intervals", "parameter_draws", "seed") | {
        "estimator": settings.estimator or "subtract"
    }
    return Estimated(
        settings=Selection(period.pathogen, (row,), period).settings
        | {"distribution": str(row.distribution)}
        | recorded,
        notes=tuple(notes),
        summaries=(summary,),
    )
