"""A line list's incubation period: fitted to its windows, or else a published one."""

from dataclasses import dataclass

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warning
from presymp.core.text import Field, Text, listed
from presymp.distributions.continuous import Simple
from presymp.distributions.timing import Basis
from presymp.estimators.parameters import why_no_sets
from presymp.inference.cases.data.line_list import FEWEST, TOO_LONG, LineList
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.data import Delays
from presymp.inference.delays.mistakes import WithMistakes
from presymp.inference.delays.models import INCUBATION_FAMILIES, FittedFamily, fit_family
from presymp.inference.facts import FITTED
from presymp.inference.fitted import best_first
from presymp.registry.estimate import Estimate
from presymp.registry.selection import only_incubation


@dataclass(frozen=True)
class FittedIncubation:
    places: list[int]
    """Of the cases whose windows it was fitted to."""
    likelihood: WithMistakes
    families: list[FittedFamily]
    """Those that converged, best first."""

    @property
    def simple(self) -> Simple:
        return self.families[0].distribution


Incubation = FittedIncubation | Estimate


def name_of(incubation: Incubation) -> Field:
    return incubation.citation if isinstance(incubation, Estimate) else FITTED


def basis_of(incubation: Incubation) -> Basis:
    """Without the windows that are probably mistakes."""
    if not isinstance(incubation, FittedIncubation):
        return Basis(incubation.n)
    delays = incubation.likelihood.data
    believed = incubation.likelihood.wrong(incubation.simple) < 0.5
    longest = delays.at_least[believed].max(initial=0)
    return Basis(int(delays.counts[believed].sum()), float(longest))


def incubation_of(cases: LineList, settings: CaseSettings, notes: list[Note]) -> Incubation | None:
    """None if the windows do not fix one, and nothing names another."""
    published_first = settings.incubation or (cases.set_by_protocol and settings.pathogen)
    fitted = None if published_first else _fitted(cases)
    if fitted and cases.set_by_protocol:
        notes.append(
            warning(
                "incubation_from_other_windows",
                "The incubation period rests on the {windows:,} windows that the protocol did not "
                "set. If there is a published one, give it with `incubation`.",
                windows=cases.closed_windows,
            )
        )
    if not (fitted or settings.incubation or settings.pathogen):
        return None
    incubation = fitted or _borrowed(cases, settings, notes)
    if incubation.simple.at_score(2.5) > limits.LONGEST_LAG:
        raise InputError(TOO_LONG)
    return incubation


def _fitted(cases: LineList) -> FittedIncubation | None:
    if cases.closed_windows < FEWEST:
        return None
    delays = [period.delay for period in cases.periods]
    likelihood = WithMistakes(Delays.of(delays, [1] * len(delays)))
    fits = [fit_family(likelihood, family, 0) for family in INCUBATION_FAMILIES]
    fine = best_first(fitted for fitted in fits if fitted.converged)
    return FittedIncubation(list(cases.incubations), likelihood, fine) if fine else None


def _borrowed(cases: LineList, settings: CaseSettings, notes: list[Note]) -> Estimate:
    row, more = only_incubation(settings.registry, settings.pathogen, settings.incubation)
    notes += more
    if not settings.incubation:
        reason = Text(
            "the windows of exposure ({windows:,}) do not fix one", windows=cases.closed_windows
        )
        if cases.set_by_protocol:
            reason = Text("windows that a protocol set do not fix one")
        borrowed = note(
            "incubation_borrowed",
            "Using incubation period {id}: {reason}.",
            id=row.citation,
            reason=reason,
        )
        notes.append(borrowed)
    if why_no_sets(row, impute=True):
        notes.append(
            warning(
                "incubation_taken_as_exact",
                "Incubation period {ids} has no intervals or n, so the intervals leave out its "
                "uncertainty.",
                ids=listed([row.citation]),
            )
        )
    return row
