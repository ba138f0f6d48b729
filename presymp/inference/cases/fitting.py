"""From a line list to the share before symptoms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, warning
from presymp.core.parallel import ordered_map
from presymp.core.text import Listing
from presymp.core.values import frozen
from presymp.distributions.families import REPORTED
from presymp.inference.cases import constants, groups
from presymp.inference.cases.checks.faults import Suspect
from presymp.inference.cases.checks.suspects import likeliest_first, suspect_cautions
from presymp.inference.cases.data.columns import CASES
from presymp.inference.cases.data.exposures import protocol_cautions
from presymp.inference.cases.data.line_list import LineList, read_cases
from presymp.inference.cases.facts import CaseFacts, SampleFacts, about_group
from presymp.inference.cases.incubation import Background, background_of
from presymp.inference.cases.model.families import TOST_MODELS, Model
from presymp.inference.cases.model.periods import period_of
from presymp.inference.cases.model.priors import from_draws
from presymp.inference.cases.model.sampler import particles_for
from presymp.inference.cases.sample import Sample, analyse
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.facts import AVERAGE
from presymp.inference.fit import Fit, draw_cautions, for_registry, models_named
from presymp.options.settings import TableSource
from presymp.registry.append import FittedInterval
from presymp.registry.schema import pathogen_name
from presymp.registry.selection import PeriodFacts

_FAILED = warning(
    "sampling_failed",
    "Sampling failed: the particles did not mix in the moves allowed, so the estimates and "
    "intervals cannot be trusted. Try another `seed`, or name the `pathogen` or its `incubation`.",
)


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

    @cached_property
    def fitted_interval(self) -> FittedInterval | None:
        """A pathogen's prior is left out, or else pooling would count its studies twice."""
        if not (sample := self.samples.get("")):
            return None
        if sample.background.studies:
            settings = CaseSettings(bootstrap=self.facts.bootstrap, seed=self.facts.seed)
            sample = analyse(
                self.cases, Background(), sample.fit.posterior.prior.tost_models, settings, ""
            )
        return _for_registry(sample, self.facts.pathogen or "")


def fit_cases(
    path: TableSource, settings: CaseSettings, fewest: int = constants.FEWEST
) -> CasesFit:
    """`fewest` is the number of pairs, or of windows, below which the list is refused."""
    models = models_named(settings.models, TOST_MODELS) or list(TOST_MODELS.values())
    cases = read_cases(path, settings)
    _require_enough(cases, fewest)
    notes = list(cases.notes)
    background = background_of(settings, notes)
    if settings.by:
        samples = _by_group(cases, background, models, settings, notes)
    else:
        samples = {"": analyse(cases, background, models, settings, "")}
    if settings.progress:
        settings.progress(1.0)
    return _result(cases, samples, notes, settings)


def fit_what_there_is(path: TableSource, settings: CaseSettings) -> CasesFit:
    """For a brief, which can say what a very small list lacks.

    A list with no link and no window is still refused, since its columns were probably not found.
    """
    return fit_cases(path, settings, fewest=1)


def _require_enough(cases: LineList, fewest: int) -> None:
    if max(len(cases.pairs), len(cases.incubations)) < fewest:
        besides = ", besides those that the protocol set" if cases.set_by_protocol else ""
        message = (
            f"too little to fit. It takes at least {constants.FEWEST} cases with an infector in "
            f"the list, and there are {len(cases.pairs)}, or as many with a window of exposure, "
            f"and there are {len(cases.incubations)}{besides}. Add a column infector or "
            "`contacts`, or exposure_start and exposure_end."
        )
        raise cases.omissions.too_few(cases.table, message, cases.notes)


def _group_column(settings: CaseSettings) -> str:
    return CASES.mapped(settings.columns or {}).name(settings.by or "")


def _by_group(
    cases: LineList,
    background: Background,
    models: Sequence[Model],
    settings: CaseSettings,
    notes: list[Note],
) -> dict[str, Sample]:
    parts = groups.split_by(cases, _group_column(settings), notes)
    lacking = [name for name, part in parts.items() if part.closed_windows < constants.FEWEST]
    borrowed = None
    if lacking and not background.row and cases.closed_windows >= constants.FEWEST:
        whole = analyse(cases, background, models, settings, "")
        if whole.has_own_incubation:
            borrowed = Background(
                prior=from_draws(whole.fit.posterior.prior.named(whole.fit.points))
            )

    def of_group(name: str) -> Sample:
        part, borrows = parts[name], borrowed is not None and name in lacking
        sample = analyse(
            part, borrowed if borrowed and borrows else background, models, settings, name
        )
        if not _protocol_cautions(cases, settings):
            # A protocol in one group alone would pass for a difference between the groups.
            sample.notes.extend(_protocol_cautions(part, settings))
        if borrows:
            sample.notes.append(
                warning(
                    "group_borrows_incubation",
                    "The incubation period starts from the whole list's: the group's own windows "
                    "of exposure ({windows:,}) are too few.",
                    windows=part.closed_windows,
                )
            )
        return sample

    samples = ordered_map(of_group, list(parts), settings.jobs, settings.progress)
    return dict(zip(parts, samples, strict=True))


def _protocol_cautions(cases: LineList, settings: CaseSettings) -> list[Note]:
    return protocol_cautions(cases.pairs, settings.traced_from, len(cases.set_by_protocol))


def _result(
    cases: LineList, samples: Mapping[str, Sample], notes: list[Note], settings: CaseSettings
) -> CasesFit:
    # Where the fit does not describe the data, its doubts about single rows mean nothing.
    sound = [sample for sample in samples.values() if sample.names_suspects]
    suspects = likeliest_first(each for sample in sound for each in sample.mistakes.suspects())
    if suspects:
        sizes = [max(len(sample.cases.pairs), 1) for sample in sound]
        mistaken = np.average([sample.mistakes.share for sample in sound], weights=sizes)
        notes = [*notes, *suspect_cautions(suspects, float(mistaken))]
    converged = all(sample.converged for sample in samples.values())
    notes = [*notes, *draw_cautions(settings.bootstrap), *([] if converged else [_FAILED])]
    verdict = " ".join(
        f"{name}: {sample.verdict.text}" if name else sample.verdict.text
        for name, sample in samples.items()
    )
    quantities = [
        replace(quantity, model=ModelKey(quantity.model, name))
        for name, sample in samples.items()
        for quantity in sample.quantities()
    ]
    timings = {}
    for name, sample in samples.items():
        for timing in sample.timings():
            key = ModelKey(timing.name, name)
            timings[key] = replace(timing, name=key).warned([*notes, *sample.notes])
    facts = _facts(cases, samples, verdict, suspects if sound else None, settings)
    return CasesFit(
        facts=facts,
        notes=(*notes, *_notes_of(samples), *_not_used(settings)),
        left_out=cases.omissions.left_out,
        quantities=(*quantities, *groups.differences(samples)),
        converged=converged,
        timings=timings,
        verdict=verdict,
        suspects=tuple(suspects),
        cases=cases,
        samples=samples,
    )


def _not_used(settings: CaseSettings) -> Sequence[Note]:
    if settings.incubation or settings.pathogen:
        return ()
    return settings.not_used("registry", because="neither `pathogen` nor `incubation` is given")


def _notes_of(samples: Mapping[str, Sample]) -> list[Note]:
    """A note that is not true of every group names its own group."""
    notes = []
    for name, sample in samples.items():
        for each in sample.notes:
            is_of_all = all(each in other.notes for other in samples.values())
            notes.append(each if is_of_all else about_group(each, name))
    return list(dict.fromkeys(notes))


def _facts(
    cases: LineList,
    samples: Mapping[str, Sample],
    verdict: str,
    suspects: list[Suspect] | None,
    settings: CaseSettings,
) -> CaseFacts:
    by_group = {name: sample.facts for name, sample in samples.items()}
    if not settings.by:
        whole, shareable = replace(by_group[""], incubation=None), None
    else:
        is_fitted = any(each.incubation_fitted for each in by_group.values())
        whole = SampleFacts(counts=cases.counts, incubation_fitted=is_fitted, verdict=verdict)
        parts = {name: sample.cases for name, sample in samples.items()}
        shareable = groups.names_are_shareable(cases, parts, _group_column(settings))
    return CaseFacts(
        command="fit cases",
        pathogen=_pathogen(samples, settings),
        period=_period_facts(samples),
        right_truncation=cases.truncated,
        particles=particles_for(settings.bootstrap),
        whole=whole,
        groups=by_group if settings.by else None,
        group_names_shareable=shareable,
        suspects=suspects,
        last_day=cases.calendar.value(cases.last_day if cases.truncated else cases.onsets.max()),
        traced_from=settings.traced_from,
        by=settings.by,
        bootstrap=settings.bootstrap,
        seed=settings.seed,
    )


def _pathogen(samples: Mapping[str, Sample], settings: CaseSettings) -> str | None:
    """None if nothing names one, because a line list is not assumed to be of SARS-CoV-2."""
    rows = [row for sample in samples.values() if (row := sample.background.row)]
    if rows and rows[0].row.number:  # an inline incubation period has no row
        return rows[0].pathogen
    return pathogen_name(settings.pathogen) if settings.pathogen else None


def _described(sample: Sample) -> str:
    """A posterior must not pass for the published study that its prior is named after."""
    if not sample.observed.knows_incubation:
        return "not known for these cases"
    period = sample.observed.periods
    if period.is_given or sample.incubation_is_fitted:
        return str(period.estimate)
    return f"among the studies in the prior; the posterior is {period.estimate}"


def _period_facts(samples: Mapping[str, Sample]) -> PeriodFacts:
    periods = {name: _described(sample) for name, sample in samples.items()}
    described = next(iter(periods.values()))
    if len(set(periods.values())) > 1:
        described = "; ".join(f"{name}: {period}" for name, period in periods.items())
    names = dict.fromkeys(sample.incubation_name for sample in samples.values())
    return PeriodFacts(
        incubation=Listing(names, separator=" or "), incubation_distribution=described
    )


def _for_registry(sample: Sample, pathogen: str) -> FittedInterval | None:
    """The likeliest family that a registry takes, with the posterior's mean and SD."""
    models = [mode.model for mode in sample.incubation_modes if mode.model.family.name in REPORTED]
    if not models:
        return None
    quantities = sample.observed.quantities(AVERAGE)
    return for_registry(
        "IP",
        period_of(models[0], *sample.observed.periods.estimate.moments),
        (each for each in quantities if each.quantity in ("incubation_mean", "incubation_sd")),
        pathogen_name(pathogen),
        (len(sample.cases.periods), "cases"),
        f"presymp fit cases {Path(sample.cases.table.name).name}",
    )
