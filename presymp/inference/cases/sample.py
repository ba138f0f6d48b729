"""The whole analysis of one set of cases: all of a list, or one of its groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from presymp.core.notes import Note, warning
from presymp.core.results import Quantity
from presymp.core.seeds import stream
from presymp.core.text import Field, Term
from presymp.distributions.families import Array
from presymp.distributions.ranges import averaged, scaled_by
from presymp.distributions.timing import Basis, Timing
from presymp.inference.cases import constants, isolation, knowledge
from presymp.inference.cases.checks.agreement import SerialIntervals
from presymp.inference.cases.checks.misfit import misfit_of
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.facts import WITHOUT_ISOLATION, Finding, SampleFacts
from presymp.inference.cases.incubation import Background
from presymp.inference.cases.isolation import InForce
from presymp.inference.cases.model.families import Model
from presymp.inference.cases.model.modes import Mode, modes
from presymp.inference.cases.reproduction import Reproduction, reproduction_of
from presymp.inference.cases.sampling import Run, run
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.cases.summary import Known, Summary, incubation_family_rows, tost_family_rows
from presymp.inference.cases.verdict import Verdict, verdict
from presymp.inference.facts import AVERAGE, FITTED
from presymp.inference.histograms import Histogram, edges_around, of_delays


@dataclass(frozen=True)
class Sample:
    cases: LineList
    background: Background
    fit: Run
    observed: Summary
    """The fit's summary, less what the data do not give."""
    has_own_incubation: bool
    """Whether the list's own windows fix the incubation period."""
    mistakes: Mistakes
    serial_intervals: SerialIntervals | None
    verdict: Verdict
    notes: list[Note]
    reproduction: Reproduction | None = None
    in_force: InForce | None = None
    """None if the list has no dates of isolation."""
    without_isolation: Run | None = None
    tost_modes: Sequence[Mode] = field(default_factory=list)
    incubation_modes: Sequence[Mode] = field(default_factory=list)

    @property
    def converged(self) -> bool:
        return all(each.converged for each in (self.fit, self.without_isolation) if each)

    @property
    def names_suspects(self) -> bool:
        return self.verdict.finding is not Finding.NO_VERDICT

    @property
    def incubation_is_fitted(self) -> bool:
        """Whether it comes from this line list, as opposed to a published study."""
        return self.has_own_incubation or self.background.row is None

    @property
    def incubation_name(self) -> Field:
        row = self.background.row
        return row.citation if row and not self.incubation_is_fitted else FITTED

    @property
    def facts(self) -> SampleFacts:
        return SampleFacts(
            counts=self.cases.counts,
            incubation=self.incubation_name,
            incubation_fitted=self.incubation_is_fitted,
            verdict=self.verdict.text,
            finding=self.verdict.finding,
            isolation=self.in_force.facts if self.in_force else None,
            histograms=self.histograms,
            first_onset=self.cases.calendar.value(self.cases.onsets.min()),
            reproduction_period=self.reproduction.period if self.reproduction else None,
        )

    @cached_property
    def histograms(self) -> dict[str, Histogram]:
        days = self.cases.onsets - self.cases.onsets.min()
        edges = edges_around(days)
        found = {"onset": Histogram(edges, np.histogram(days, edges)[0])}
        if self.serial_intervals:
            found["serial_interval"] = self.serial_intervals.histogram()
        if self.has_own_incubation and self.observed.knows_incubation:
            period = self.observed.periods.estimate
            found["incubation"] = of_delays(self.mistakes.believed_delays(), period)
        return found

    def _kept(self, values: Array | float) -> Array:
        """The estimate, and those of the draws that a timing keeps."""
        draws = self.observed.kept_draws
        return np.resize(values, 1 + draws if draws > 1 else 1)

    @cached_property
    def _let_through(self) -> Array | None:
        if not (self.in_force and self.without_isolation):
            return None
        return self._kept(self.in_force.let_through(self.without_isolation.summary))

    def _number(self, without_isolation: bool = False) -> Array | None:
        """R. Without isolation it is the observed R over the share that isolation let through."""
        if not self.reproduction:
            return None
        observed = self._kept(self.reproduction.number)
        if not without_isolation:
            return observed
        return None if self._let_through is None else scaled_by(observed, 1 / self._let_through)

    def quantities(self) -> list[Quantity]:
        mean, sd = self.serial_intervals.recorded_moments if self.serial_intervals else (None, None)
        facts = {**self.cases.counts.as_settings(), "mistakes_pct": 100 * self.mistakes.share}
        if self.cases.reporting:
            facts["reporting_delay_mean"] = self.cases.reporting.mean
        facts["chance_over_5_pct"] = self.verdict.chance
        facts |= {"recorded_serial_interval_mean": mean, "recorded_serial_interval_sd": sd}
        quantities = self.observed.quantities(AVERAGE)
        quantities += [Quantity(AVERAGE, name, value) for name, value in facts.items()]
        rate = self._kept(self.reproduction.growth_rate) if self.reproduction else None
        quantities.append(_if_known(AVERAGE, "reproduction_number", self._number()))
        quantities.append(_if_known(AVERAGE, "growth_rate", rate))
        if free := self.without_isolation:
            quantities += free.summary.quantities(WITHOUT_ISOLATION)
            quantities.append(Quantity(WITHOUT_ISOLATION, "pairs", len(free.cases.pairs)))
            number = self._number(without_isolation=True)
            quantities.append(_if_known(WITHOUT_ISOLATION, "reproduction_number", number))
        quantities += tost_family_rows(self.fit.posterior, self.tost_modes, self.observed)
        quantities += incubation_family_rows(self.fit.posterior, self.incubation_modes)
        return quantities

    def timings(self) -> list[Timing]:
        basis = self._basis()
        timings = [replace(self.observed.timing(AVERAGE, basis), reproduction=self._number())]
        if self.without_isolation:
            free = self.without_isolation.summary.timing(
                WITHOUT_ISOLATION, basis, isolation.ASSUMED
            )
            free = replace(
                free,
                without_isolation=True,
                reproduction=self._number(without_isolation=True),
                let_through=self._let_through,
            )
            timings.append(free)
        for mode in self.tost_modes if self.observed.of_tost is not Known.NOTHING else ():
            alone = self.observed.of_one_family(self.fit.posterior, mode)
            timings.append(alone.timing(mode.model.name, basis))
        return timings

    def _basis(self) -> Basis:
        """The cases behind the incubation period, less those that are probably mistakes."""
        published = self.background.row.n if self.background.row else None
        if not self.has_own_incubation:
            return Basis(published)
        windows = self.mistakes.believed_delays()
        is_overruled = any(each.code == "pathogen_does_not_suit" for each in self.notes)
        if published and not is_overruled:  # its cases may have had a longer period than these
            return Basis(published + len(windows.index))
        return Basis(len(windows.index), float(windows.at_least.max()))


def _if_known(model: str, name: str, values: Array | None) -> Quantity:
    return Quantity(model, name, None) if values is None else averaged(model, name, values)


def analyse(
    cases: LineList,
    background: Background,
    models: Sequence[Model],
    settings: CaseSettings,
    group: str,
) -> Sample:
    notes: list[Note] = []
    fit = run(cases, background, models, settings, group)
    posterior = fit.posterior
    mistakes = Mistakes.of(fit.cases, posterior, fit.points)
    serial = None
    if posterior.pairs:
        curves = posterior.curves(fit.points[: constants.CHECK_DRAWS])
        predictive = posterior.pairs.serial_interval_cdfs(curves).mean(axis=0)
        serial = SerialIntervals(cases, posterior.pairs.grid.days, predictive)
    misfit = misfit_of(mistakes, serial, fit.summary.periods, notes)
    has_own = knowledge.has_own_incubation(fit, mistakes)
    summary = knowledge.what_is_known(fit, background, has_own, misfit, notes)
    if summary.of_tost is Known.SHAPE or (summary.knows_incubation and not serial):
        notes += knowledge.provisional_cautions(background, mistakes)

    sample = Sample(
        cases=cases,
        background=background,
        fit=fit,
        observed=summary,
        has_own_incubation=has_own,
        mistakes=mistakes,
        serial_intervals=serial,
        verdict=verdict(fit, summary, mistakes, misfit, notes),
        notes=notes,
    )
    if serial:
        sample = replace(sample, tost_modes=modes(posterior, fit.points, "tost_family", models))
    if has_own and summary.knows_incubation:
        families = posterior.prior.incubation_models
        sample = replace(
            sample, incubation_modes=modes(posterior, fit.points, "incubation_family", families)
        )
    reproduction = None
    if serial and not misfit:
        reproduction = reproduction_of(fit, mistakes, stream(settings.seed, "reproduction"))
    if reproduction:
        notes += reproduction.notes
    in_force = InForce.of(cases, reproduction.infectiousness if reproduction else None)
    sample = replace(sample, reproduction=reproduction, in_force=in_force)
    if summary.of_tost is Known.SHAPE and isolation.is_recorded(cases):
        notes += in_force.cautions() if in_force else []
        sample = replace(
            sample, without_isolation=_without_isolation(sample, models, settings, group)
        )
    return sample


def _without_isolation(
    sample: Sample, models: Sequence[Model], settings: CaseSettings, group: str
) -> Run | None:
    """The second fit, or None with a warning that says why there is none."""
    sample.notes.append(isolation.AS_OBSERVED)
    try:
        cases = isolation.with_known_isolation(sample.mistakes, sample.notes)
        free = run(cases, sample.background, models, settings, group, isolated=True)
        isolation.require_enough_seen(cases.pairs, free.summary)
    except isolation.NotKnownError as error:
        not_known = warning(
            "without_isolation_not_known",
            "There is no number for {model}: {reason}.",
            model=Term(WITHOUT_ISOLATION),
            reason=error.reason,
        )
        sample.notes.append(not_known)
        return None
    return free
