"""From a line list to the share before symptoms."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, warning
from presymp.core.parallel import stage
from presymp.core.text import Listing
from presymp.core.values import frozen
from presymp.distributions.continuous import Distribution, Simple
from presymp.distributions.timing import Basis, of_incubation
from presymp.inference.cases import groups
from presymp.inference.cases.checks.faults import Suspect
from presymp.inference.cases.checks.suspects import likeliest_first, suspect_cautions
from presymp.inference.cases.data.columns import CASES
from presymp.inference.cases.data.exposures import protocol_cautions
from presymp.inference.cases.data.line_list import FEWEST, LineList, read_cases
from presymp.inference.cases.facts import CaseFacts, LineListFacts, SampleFacts
from presymp.inference.cases.incubation import (
    FittedIncubation,
    Incubation,
    basis_of,
    incubation_of,
    name_of,
)
from presymp.inference.cases.models import MODELS
from presymp.inference.cases.resampling import Resampler
from presymp.inference.cases.sample import Sample, analyse
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.cases.summary import AVERAGE
from presymp.inference.delays.data import Delays
from presymp.inference.delays.models import FittedFamily
from presymp.inference.fit import Fit, for_registry, models_named
from presymp.options.settings import TableSource
from presymp.registry.append import FittedInterval
from presymp.registry.estimate import Estimate
from presymp.registry.schema import pathogen_name
from presymp.registry.selection import PeriodFacts


@frozen
class CasesFit(Fit):
    shown_as = "cases.cases"

    facts: CaseFacts
    verdict: str
    """Whether the data show any transmission before onset, in words."""
    suspects: tuple[Suspect, ...]
    """The rows that look like mistakes, the likeliest first."""
    cases: LineList
    samples: Mapping[str, Sample]
    """By group. With no groups there is one, which has no name."""
    incubation: Simple
    delays: Delays | None
    families: tuple[FittedFamily, ...]
    """Of the incubation period, if it was fitted. These three are of the first group."""


def fit_cases(path: TableSource, settings: CaseSettings) -> CasesFit:
    models = _models(settings)
    return _fit(read_cases(path, settings), models, settings)


def fit_what_there_is(path: TableSource, settings: CaseSettings) -> Fit:
    """Like `fit_cases`. But a list with too little gives any incubation period, and its counts.

    One with no link and no window is still refused, since its columns were probably not found.
    """
    models, cases = _models(settings), read_cases(path, settings)
    notes = list(cases.notes)
    incubation = incubation_of(cases, settings, notes)
    if (incubation and len(cases.pairs) >= FEWEST) or not (len(cases.pairs) or cases.incubations):
        return _fit(cases, models, settings)

    timing = of_incubation(AVERAGE, None, (), Basis())
    if incubation:
        draws = Resampler(cases, settings).incubations(incubation)
        periods = (each for each in draws if isinstance(each, Distribution))
        timing = of_incubation(AVERAGE, incubation.simple, periods, basis_of(incubation))
    return Fit(
        facts=LineListFacts(
            command="fit cases",
            pathogen=_pathogen([incubation], settings) if incubation else None,
            period=_period_facts({"": incubation}) if incubation else None,
            right_truncation=cases.truncated if incubation else None,
            whole=SampleFacts(
                counts=cases.counts, incubation_fitted=not isinstance(incubation, Estimate)
            ),
            closed_windows=cases.closed_windows,
        ),
        notes=tuple(notes),
        left_out=cases.omissions.left_out,
        quantities=(),
        converged=True,
        timings={ModelKey(AVERAGE): timing.warned(notes)},
    )


def _models(settings: CaseSettings) -> list[str]:
    return models_named(settings.models, {name: name for name in MODELS}) or list(MODELS)


def _fit(cases: LineList, models: Sequence[str], settings: CaseSettings) -> CasesFit:
    _require_enough(cases, settings)
    notes = list(cases.notes)
    parts = {"": cases}
    if settings.by:
        parts = groups.split_by(cases, _group_column(settings), notes)

    samples = {}
    for number, (name, part) in enumerate(parts.items()):
        own_notes: list[Note] = []
        if not _protocol_cautions(cases, settings):
            # A protocol in one group alone would pass for a difference between the groups.
            own_notes += _protocol_cautions(part, settings)
        incubation = _incubation(part, cases, settings, own_notes)
        progress = stage(settings.progress, number / len(parts), (number + 1) / len(parts))
        resampler = Resampler(part, replace(settings, progress=progress), name)
        samples[name] = analyse(resampler, incubation, models, own_notes)
    return _result(cases, samples, notes, settings)


def _group_column(settings: CaseSettings) -> str:
    return CASES.mapped(settings.columns or {}).name(settings.by or "")


def _require_enough(cases: LineList, settings: CaseSettings) -> None:
    missing = []
    if len(cases.pairs) < FEWEST:
        missing.append(
            f"TOST needs at least {FEWEST} cases with an infector in the list, and there are "
            f"{len(cases.pairs)}. Add a column infector, or `contacts`."
        )
    if cases.closed_windows < FEWEST and not (settings.incubation or settings.pathogen):
        besides = " besides those that the protocol set" if cases.set_by_protocol else ""
        missing.append(
            f"The incubation period needs at least {FEWEST} cases with a window of exposure, and "
            f"there are {cases.closed_windows}{besides}. Add exposure_start and exposure_end, or "
            "give a published one with `incubation` or `pathogen`."
        )
    if missing:
        raise cases.omissions.too_few(
            cases.table, f"too little to fit. {' '.join(missing)}", cases.notes
        )


def _protocol_cautions(cases: LineList, settings: CaseSettings) -> list[Note]:
    return protocol_cautions(cases.pairs, settings.traced_from, len(cases.set_by_protocol))


def _incubation(
    part: LineList, whole: LineList, settings: CaseSettings, notes: list[Note]
) -> Incubation:
    if incubation := incubation_of(part, settings, notes):
        return incubation
    if part is not whole and (incubation := incubation_of(whole, settings, notes)):
        notes.append(
            warning(
                "group_borrows_incubation",
                "Using the whole list's incubation period: the group's own windows of exposure "
                "({windows:,}) do not fix one.",
                windows=part.closed_windows,
            )
        )
        return incubation
    message = (
        "the windows of exposure do not fix an incubation period: they are too wide, too alike "
        "or too recent. Give a published one with `incubation` or `pathogen`."
    )
    raise whole.omissions.too_few(whole.table, message, whole.notes)


def _result(
    cases: LineList, samples: Mapping[str, Sample], notes: list[Note], settings: CaseSettings
) -> CasesFit:
    first = next(iter(samples.values()))
    fitted = first.incubation if isinstance(first.incubation, FittedIncubation) else None
    suspects = likeliest_first(s for sample in samples.values() for s in sample.suspects)
    sizes = [len(sample.cases.pairs) for sample in samples.values()]
    mistaken = np.average([sample.mistaken for sample in samples.values()], weights=sizes)
    verdict = " ".join(
        f"{name}: {sample.verdict.text}" if name else sample.verdict.text
        for name, sample in samples.items()
    )
    quantities = [
        replace(quantity, model=ModelKey(quantity.model, name))
        for name, sample in samples.items()
        for quantity in sample.quantities()
    ]
    notes = [*notes, *suspect_cautions(suspects, float(mistaken))]
    timings = {}
    for name, sample in samples.items():
        for timing in sample.timings():
            key = ModelKey(timing.name, name)
            timings[key] = replace(timing, name=key).warned([*notes, *sample.notes])
    facts = _facts(cases, samples, verdict, suspects, settings)
    return CasesFit(
        facts=facts,
        notes=(*notes, *_notes_of(samples), *_not_used(samples, settings)),
        left_out=cases.omissions.left_out,
        quantities=(*quantities, *groups.differences(samples)),
        converged=all(sample.converged for sample in samples.values()),
        timings=timings,
        fitted_interval=None if settings.by else _for_registry(first, facts.pathogen or ""),
        verdict=verdict,
        suspects=tuple(suspects),
        cases=cases,
        samples=samples,
        incubation=first.incubation.simple,
        delays=fitted.likelihood.data if fitted else None,
        families=tuple(fitted.families if fitted else ()),
    )


def _not_used(samples: Mapping[str, Sample], settings: CaseSettings) -> list[Note]:
    warnings: list[Note] = []
    if not settings.bootstrap:
        warnings += settings.not_used("seed", because="there are no refits")
    if all(isinstance(sample.incubation, FittedIncubation) for sample in samples.values()):
        because = "the incubation period was fitted, and `incubation` names none"
        warnings += settings.not_used("registry", because=because)
    return warnings


def _notes_of(samples: Mapping[str, Sample]) -> list[Note]:
    """A note that is not true of every group names its own."""
    notes = []
    for name, sample in samples.items():
        for each in sample.notes:
            is_of_all = all(each in other.notes for other in samples.values())
            notes.append(each if is_of_all else groups.of_group(each, name))
    return list(dict.fromkeys(notes))


def _facts(
    cases: LineList,
    samples: Mapping[str, Sample],
    verdict: str,
    suspects: list[Suspect],
    settings: CaseSettings,
) -> CaseFacts:
    incubations = {name: sample.incubation for name, sample in samples.items()}
    by_group = {name: sample.facts for name, sample in samples.items()}
    shareable = None
    if settings.by:
        parts = {name: sample.cases for name, sample in samples.items()}
        shareable = groups.names_are_shareable(cases, parts, _group_column(settings))
    return CaseFacts(
        command="fit cases",
        pathogen=_pathogen(incubations.values(), settings),
        period=_period_facts(incubations),
        right_truncation=cases.truncated,
        whole=SampleFacts(
            counts=cases.counts,
            incubation_fitted=any(each.incubation_fitted for each in by_group.values()),
            verdict=verdict,
        ),
        groups=by_group if settings.by else None,
        group_names_shareable=shareable,
        suspects=suspects,
        traced_from=settings.traced_from,
        by=settings.by,
        bootstrap=settings.bootstrap,
        seed=settings.seed,
    )


def _pathogen(incubations: Iterable[Incubation], settings: CaseSettings) -> str | None:
    """None if nothing names one, because a line list is not assumed to be of SARS-CoV-2."""
    rows = [row for row in incubations if isinstance(row, Estimate)]
    if rows and rows[0].row.number:  # an inline incubation period has no row
        return rows[0].pathogen
    return pathogen_name(settings.pathogen) if settings.pathogen else None


def _period_facts(by_group: Mapping[str, Incubation]) -> PeriodFacts:
    ids = map(name_of, by_group.values())
    periods = {name: str(each.simple) for name, each in by_group.items()}
    described = next(iter(periods.values()))
    if len(set(periods.values())) > 1:
        described = "; ".join(f"{name}: {period}" for name, period in periods.items())
    names = Listing(dict.fromkeys(ids), separator=" or ")
    return PeriodFacts(incubation=names, incubation_distribution=described)


def _for_registry(sample: Sample, pathogen: str) -> FittedInterval | None:
    if not isinstance(sample.incubation, FittedIncubation):
        return None
    quantities = sample.observed.quantities(AVERAGE)
    return for_registry(
        "IP",
        sample.incubation.families[0].distribution,
        (quantity for quantity in quantities if quantity.quantity.startswith("incubation_")),
        pathogen_name(pathogen),
        (len(sample.cases.periods), "cases"),
        f"presymp fit cases {Path(sample.cases.table.name).name}",
    )
