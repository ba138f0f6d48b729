"""The whole analysis of one set of cases: all of a list, or one of its groups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, warning
from presymp.core.results import Quantity
from presymp.core.text import Term, listed
from presymp.distributions.timing import Timing
from presymp.inference.cases import isolation
from presymp.inference.cases.checks.faults import Suspect
from presymp.inference.cases.checks.suspects import Scrutiny
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.facts import SampleFacts
from presymp.inference.cases.incubation import FittedIncubation, Incubation, basis_of, name_of
from presymp.inference.cases.isolation import WITHOUT_ISOLATION
from presymp.inference.cases.resampling import FEW_INFECTORS, Resampler
from presymp.inference.cases.summary import (
    AVERAGE,
    CONFLICT,
    ON_THE_DAY,
    Average,
    by_family,
)
from presymp.inference.cases.tost import TostFit, fit_tost
from presymp.inference.cases.verdict import Verdict, verdict

_MANY_MISTAKES, _TOO_MANY_MISTAKES = 0.2, 0.5
MUCH_HIDDEN = 10
"""Warn when the sample could have missed more than this percentage of transmission."""
_FAR_WORSE = 10
"""In AIC."""


@dataclass(frozen=True)
class Sample:
    cases: LineList
    incubation: Incubation
    observed: Average
    without_isolation: Average | None
    verdict: Verdict
    suspects: list[Suspect]
    mistaken: float
    """The share of records."""
    notes: list[Note]

    @property
    def converged(self) -> bool:
        return self.observed.tost.fits[0].converged or self.observed.in_conflict

    @property
    def facts(self) -> SampleFacts:
        return SampleFacts(
            counts=self.cases.counts,
            incubation=name_of(self.incubation),
            incubation_fitted=isinstance(self.incubation, FittedIncubation),
            verdict=self.verdict.text,
        )

    def quantities(self) -> list[Quantity]:
        facts = {**self.cases.counts.as_settings(), "mistakes_pct": 100 * self.mistaken}
        if self.cases.reporting:
            facts["reporting_delay_mean"] = self.cases.reporting.mean
        quantities = self.observed.quantities(AVERAGE)
        quantities += [Quantity(AVERAGE, name, value) for name, value in facts.items()]
        if self.without_isolation:
            quantities += self.without_isolation.quantities(WITHOUT_ISOLATION)
            pairs = len(self.without_isolation.tost.pairs)
            quantities.append(Quantity(WITHOUT_ISOLATION, "pairs", pairs))
        quantities += self.observed.by_model()
        if isinstance(self.incubation, FittedIncubation):
            quantities += by_family(self.incubation.families)
        return quantities

    def timings(self) -> list[Timing]:
        timings = [self.observed.timing(AVERAGE)]
        if self.without_isolation:
            free = self.without_isolation.timing(WITHOUT_ISOLATION, isolation.ASSUMED)
            timings.append(replace(free, without_isolation=True))
        timings += self.observed.timings_by_model()
        basis = basis_of(self.incubation)
        return [replace(timing, basis=basis) for timing in timings]


def analyse(
    resampler: Resampler, incubation: Incubation, models: Sequence[str], notes: list[Note]
) -> Sample:
    cases = resampler.cases
    both_kinds, mistakes = fit_tost(cases.pairs, incubation.simple, models)
    tost = both_kinds.of_models(models)
    scrutiny = Scrutiny(cases, both_kinds, mistakes)
    notes = notes + _mistake_cautions(both_kinds) + _model_cautions(tost, both_kinds)

    incubations = resampler.incubations(incubation)
    observed = Average(tost, resampler.curves(tost, incubations), incubations)
    if resampler.effective_infectors < FEW_INFECTORS:
        notes.append(
            warning(
                "few_infectors",
                "The effective number of infectors is only {infectors:.1f}. The intervals are "
                "widened, but other infectors may differ by more.",
                infectors=resampler.effective_infectors,
            )
        )
    if (hidden := could_hide(len(cases.pairs))) > MUCH_HIDDEN:
        notes.append(
            warning(
                "few_pairs",
                "With only {pairs} pairs the intervals are often too narrow: {unobserved_pct:.0f}% "
                "of transmission could come earlier than any that was seen.",
                pairs=len(cases.pairs),
                unobserved_pct=hidden,
            )
        )
    if observed.in_conflict:
        notes.append(warning("inputs_in_conflict", CONFLICT))
    if observed.on_the_day:
        notes.append(warning("transmission_on_onset_day", ON_THE_DAY))

    without_isolation = None
    if isolation.is_recorded(cases):
        notes.append(isolation.AS_OBSERVED)
        try:
            free = isolation.fit_without_isolation(cases, tost, mistakes, models, notes)
            without_isolation = Average(free, resampler.curves(free, incubations), incubations)
        except isolation.NotKnownError as error:
            not_known = warning(
                "without_isolation_not_known",
                "There is no number for {model}: {reason}.",
                model=Term(WITHOUT_ISOLATION),
                reason=error.reason,
            )
            notes.append(not_known)
    return Sample(
        cases=cases,
        incubation=incubation,
        observed=observed,
        without_isolation=without_isolation,
        verdict=verdict(cases, observed, both_kinds),
        suspects=scrutiny.suspects(),
        mistaken=scrutiny.share,
        notes=notes,
    )


def could_hide(pairs: int) -> float:
    """The percentage of transmission that this many pairs all miss with a probability of 5%.

    A bootstrap cannot reveal transmission earlier than any observed pair.
    """
    return 100 * (1 - 0.05 ** (1 / pairs))


def _mistake_cautions(tost: TostFit) -> list[Note]:
    share = 1 - float(np.mean(tost.posterior[0]))
    advice = "Check the dates and the links, and that the incubation period suits these cases."
    if share > _TOO_MANY_MISTAKES:
        raise InputError(
            f"{100 * share:.0f}% of the pairs do not fit the incubation period, or each other. "
            + advice
        )
    if share > _MANY_MISTAKES:
        return [
            warning(
                "many_pairs_do_not_fit",
                "{share_pct:.0f}% of the pairs do not fit the rest. {advice}",
                share_pct=100 * share,
                advice=Term(advice),
            )
        ]
    return []


def _model_cautions(chosen: TostFit, both_kinds: TostFit) -> list[Note]:
    """Choosing only one kind of model settles the question before the data do."""
    best, kinds = both_kinds.fits[0], {f.curve.family.positive for f in chosen.fits}
    if best.curve.family.positive in kinds or chosen.fits[0].aic < best.aic + _FAR_WORSE:
        return []
    return [
        warning(
            "other_model_fits_better",
            "{best} fits far better than {chosen}, by {delta_aic:.0f} in AIC. "
            "Choose other `models`.",
            best=Term(best.curve.name),
            chosen=listed(Term(fitted.curve.name) for fitted in chosen.fits),
            delta_aic=chosen.fits[0].aic - best.aic,
        )
    ]
