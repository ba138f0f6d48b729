"""The facts of a fit to a line list."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from presymp.core.facts import Facts
from presymp.core.notes import Note
from presymp.core.text import Field, Private, Quoted, Text
from presymp.inference.cases.checks.faults import Suspect
from presymp.inference.cases.constants import MOST_UNKNOWN_ISOLATION
from presymp.inference.facts import FitFacts
from presymp.inference.histograms import Histogram
from presymp.registry.selection import PeriodFacts

WITHOUT_ISOLATION = "without-isolation"
"""The model of the timing as it would be with nobody isolated."""


class Finding(StrEnum):
    """What a verdict says. docs/methods-cases.md gives the rule for each."""

    SHOWN = "shown"
    INDIRECT = "indirect"
    LIKELY = "likely"
    TOO_EARLY = "too_early"
    SMALL = "small"
    UNLIKELY = "unlikely"
    LITTLE_OR_NONE = "little_or_none"
    UNSETTLED = "unsettled"
    NOT_KNOWN = "not_known"
    ASSUMED = "assumed"
    CUT_OFF = "cut_off"
    LINKS_IN_DOUBT = "links_in_doubt"
    NO_VERDICT = "no_verdict"


@dataclass(frozen=True, kw_only=True)
class Counts(Facts):
    cases: int
    windows: int
    pairs: int
    pairs_exposed_before_onset: int


@dataclass(frozen=True, kw_only=True)
class RecordedIsolation(Facts):
    """The isolation of the cases who were infectious in the period that R is estimated for."""

    isolation_known_pct: float
    isolated_pct: float
    """Among those whose isolation is known."""
    median_days_to_isolation: float | None
    """From onset, among those who were isolated."""

    @property
    def is_full(self) -> bool:
        return self.isolation_known_pct >= 100 * (1 - MOST_UNKNOWN_ISOLATION)


@dataclass(frozen=True, kw_only=True)
class SampleFacts(Facts):
    """The facts of the whole list, or of one group."""

    counts: Counts
    incubation: Field | None = None
    """The id of a group's incubation period. The whole list's is in `period`."""
    incubation_fitted: bool
    """Whether the incubation period was fitted to the list. If not, it is a published one."""
    verdict: str | None = None
    finding: Finding | None = None
    """None in a fit from 0.3.0 or earlier, and for the whole of a list that is fitted by groups.
    So are the fields below."""
    isolation: RecordedIsolation | None = None
    """None if the list has no dates of isolation."""
    histograms: Mapping[str, Histogram] | None = None
    """Of `onset`, in days from the first, and of any `serial_interval` and `incubation`."""
    first_onset: str | int | None = None
    """An ISO date, or a day number."""
    reproduction_period: list[str | int] | None = None
    """The first and last day of onset behind R, likewise."""


@dataclass(frozen=True, kw_only=True)
class LineListFacts(FitFacts):
    """The facts that a brief reads, from a fit or from its saved JSON."""

    whole: SampleFacts
    groups: Mapping[str, SampleFacts] | None = None
    suspects: list[Suspect] | None = None
    """None if the fit did not look for mistakes."""
    last_day: str | int | None = None
    """The end of observation, or else the last onset. None in a fit from 0.3.0 or earlier."""

    def of_group(self, group: str) -> SampleFacts:
        return (self.groups or {}).get(group, self.whole)


@dataclass(frozen=True, kw_only=True)
class CaseFacts(LineListFacts):
    period: PeriodFacts
    traced_from: int | None
    by: str | None
    bootstrap: int
    seed: int


def about_group(note: Note, group: str) -> Note:
    return note.about(Text("For {group}", group=Quoted(Private(group))))


def is_true_of(note: Note, group: str) -> bool:
    """Whether a fit's note is about the whole fit, or about this group."""
    if note.subject is None:
        return True
    named = note.subject.parts.get("group") if isinstance(note.subject, Text) else None
    return isinstance(named, Field) and named.value == group
