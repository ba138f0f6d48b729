"""A saved fit's facts, read from its `settings`.

Reading raises ValueError, TypeError or KeyError if the settings are not as they were written.
"""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar, get_args

from presymp.core.text import Cited, Field
from presymp.inference.cases.checks.faults import Fault, FaultKind, Suspect
from presymp.inference.cases.facts import (
    Counts,
    Finding,
    LineListFacts,
    RecordedIsolation,
    SampleFacts,
)
from presymp.inference.facts import FITTED, FitFacts
from presymp.inference.histograms import Histogram
from presymp.registry.selection import PeriodFacts
from presymp.sources.earlier_fits import line_list_settings

Value = TypeVar("Value")


def saved_facts(saved: Mapping[str, Any]) -> FitFacts:
    """Only the facts that decisions and pages use."""
    settings = saved["settings"]

    def optional(key: str, kind: Callable[[Any], Value]) -> Value | None:
        return None if settings.get(key) is None else kind(settings[key])

    period = None
    if "incubation" in settings:
        period = PeriodFacts(
            incubation=Cited(settings["incubation"]),
            incubation_distribution=str(settings["incubation_distribution"]),
        )
    facts = FitFacts(
        command=str(settings["command"]),
        pathogen=optional("pathogen", str),
        pathogen_given=optional("pathogen_given", bool),
        period=period,
        estimator=optional("estimator", str),
        right_truncation=optional("right_truncation", bool),
        interval=optional("interval", str),
        n=optional("n", int),
        pairs=optional("pairs", int),
        households=optional("households", int),
        particles=optional("particles", int),
        group_names_shareable=optional("group_names_shareable", bool),
    )
    if facts.command != "fit cases":
        return facts
    settings = line_list_settings(saved)
    if period and "groups" not in settings:
        facts = replace(facts, period=replace(period, incubation=_incubation(settings)))
    return LineListFacts(
        **{each.name: getattr(facts, each.name) for each in fields(facts)},
        whole=_sample(settings),
        groups=optional("groups", lambda by: {name: _sample(own) for name, own in by.items()}),
        suspects=optional("suspects", lambda suspects: list(map(_suspect, suspects))),
        last_day=optional("last_day", _day),
    )


def _sample(saved: Mapping[str, Any]) -> SampleFacts:
    return SampleFacts(
        counts=Counts(**{each.name: int(saved[each.name]) for each in fields(Counts)}),
        incubation=_incubation(saved),
        incubation_fitted=bool(saved["incubation_fitted"]),
        verdict=str(saved["verdict"]) if "verdict" in saved else None,
        finding=Finding(saved["finding"]) if "finding" in saved else None,
        isolation=_isolation(saved) if "isolated_pct" in saved else None,
        histograms={
            name: Histogram.from_settings(each)
            for name, each in saved.get("histograms", {}).items()
        },
        first_onset=_day(saved["first_onset"]) if "first_onset" in saved else None,
        reproduction_period=list(map(_day, saved.get("reproduction_period", ()))) or None,
    )


def _day(saved: Any) -> str | int:
    return str(datetime.date.fromisoformat(saved)) if isinstance(saved, str) else int(saved)


def _isolation(saved: Mapping[str, Any]) -> RecordedIsolation:
    median = saved["median_days_to_isolation"]
    return RecordedIsolation(
        isolation_known_pct=float(saved["isolation_known_pct"]),
        isolated_pct=float(saved["isolated_pct"]),
        median_days_to_isolation=None if median is None else float(median),
    )


def _incubation(saved: Mapping[str, Any]) -> Field:
    return FITTED if saved["incubation_fitted"] else Cited(saved["incubation"])


def _suspect(saved: Mapping[str, Any]) -> Suspect:
    if saved["fault_kind"] not in get_args(FaultKind):
        raise ValueError("no fit gives this kind of fault")
    infector_row = None if saved["infector_row"] is None else int(saved["infector_row"])
    fault = Fault(saved["fault_kind"], infector_row)
    return Suspect(int(saved["row"]), str(saved["id"]), fault, float(saved["chance"]))
