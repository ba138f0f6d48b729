"""The distribution that `export` writes: a source's estimate of one delay, or some of its draws."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, note, warnings_among
from presymp.core.text import Term, Text
from presymp.decisions.settings import DailySettings
from presymp.distributions.convolution import COARSE, add, tabulate
from presymp.distributions.families import Indices
from presymp.distributions.tabulated import Tabulated, stack
from presymp.distributions.timing import Tie, Timing
from presymp.options import defaults
from presymp.registry.schema import INTERVAL_NAMES
from presymp.sources.contacts import source_for_contacts
from presymp.sources.generation import deconvolved, generation_notes, require_incubation
from presymp.sources.published import Published
from presymp.sources.resolving import SourceLike, beside_best, computed, resolve
from presymp.sources.source import Source, SourceFacts, SourceName

KINDS = ("TOST", "SI", "GT", "IP")


class Exported(NamedTuple):
    table: Tabulated
    """One set, or one for each draw that was asked for."""
    facts: SourceFacts
    notes: tuple[Note, ...]
    for_table: Timing | None = None
    """The timing that a table for people would show, if that differs."""


class _Draws(NamedTuple):
    available: int
    at: Callable[[Indices], Tabulated]
    """Tabulates the draws in these places, so that only those that are wanted cost any work."""


def exported(kind: str, source: SourceLike, settings: DailySettings) -> Exported:
    if settings.draws:  # no released format has draws, so they come from the best estimate
        settings = settings.preferring_best()
    if not source and kind in ("SI", "GT"):  # the best estimate is of TOST alone
        source = SourceName(defaults.SOURCE, is_default=True)
    origin = source_for_contacts(source, settings) if kind == "IP" else resolve(source, settings)
    if isinstance(origin, Published) and origin.group.interval == kind:
        found = _as_published(origin, bool(settings.draws))
        draws = _of_table(origin.interval_draws()) if settings.draws else None
    else:
        made = _source(kind, origin, bool(settings.draws))
        found = _of_source(kind, made)
        draws = _draws_of(kind, made.timing) if settings.draws else None
    return _with_draws(found, draws, settings.draws) if settings.draws else found


def _as_published(origin: Published, with_draws: bool) -> Exported:
    options = origin.options
    unused = ["estimator"] if with_draws else ["estimator", "impute_intervals", "seed"]
    # Otherwise an incubation period may be what chose the pathogen.
    if options.pathogen or origin.selection.pathogen == defaults.PATHOGEN:
        unused.append("incubation")
    name = Term(INTERVAL_NAMES[origin.group.interval])
    because = Text("a published {interval} is exported as it is", interval=name)
    notes = origin.notes() + options.not_used(*unused, because=because)
    return Exported(origin.interval(), origin.facts(), notes)


def _source(kind: str, origin: Source | Published, with_draws: bool) -> Source:
    if kind == "GT":
        return deconvolved(origin, with_draws)
    source = computed(origin, with_draws)
    return beside_best(source, has_intervals=False) if kind == "TOST" and not with_draws else source


def _of_source(kind: str, source: Source) -> Exported:
    timing, notes = source.timing, source.notes
    if timing.tie is Tie.INFECTION and source.bounds:
        notes += source.options.not_used("estimator", because="a generation time is subtracted")
    if kind == "IP":
        table = tabulate(timing.incubation) if timing.incubation else None
    elif kind == "GT":
        table = timing.generation_time
        notes += generation_notes(timing)
    else:
        table = timing.tost if kind == "TOST" else timing.serial_interval
    if table is not None and table.known:
        best = source.for_table.timing if source.for_table and kind == "TOST" else None
        return Exported(table, source.facts, notes, best)
    if kind in ("GT", "IP"):
        require_incubation(timing)
    raise InputError(
        f"{timing.name} is in conflict with the incubation period, so it has no {kind} to export. "
        "Choose another `incubation` or, for a serial interval, `estimator='subtract'`.",
        warnings=warnings_among(notes),
    )


def _of_table(table: Tabulated | None) -> _Draws | None:
    return _Draws(len(table), table.__getitem__) if table else None


def _draws_of(kind: str, timing: Timing) -> _Draws | None:
    if kind == "IP":
        periods = [tabulate(each, COARSE) for each in timing.every_incubation_draw]
        return _of_table(stack(periods) if periods else None)
    if timing.inputs and timing.inputs.kind == kind and timing.inputs.refits:
        return _of_table(tabulate(timing.inputs.refits, COARSE))
    if kind == "GT" and timing.generation_draws:
        return _of_table(timing.generation_draws)
    if kind == "TOST" or not (tost := timing.tost_draws):
        return _of_table(timing.tost_draws)
    if kind == "GT" and timing.incubation and not timing.lacks_own_joint:
        return _Draws(len(tost), timing.generation_times_of)
    # A TOST by subtraction is too wide to give the serial interval back.
    is_too_wide = timing.estimator == "subtract" and timing.tie is Tie.ONSET
    if kind == "SI" and timing.incubation and not is_too_wide:
        return _Draws(len(tost), lambda at: add(tost[at], timing.periods_of(at), COARSE))
    return None


def _with_draws(found: Exported, draws: _Draws | None, wanted: int) -> Exported:
    """They are evenly spaced among the source's own, so a group's members keep their weights."""
    if draws is None:
        raise InputError(
            "This source has no draws of that delay. Leave out `draws`. Or, for a published "
            "estimate, add its 95% intervals or `n` to its row; for a fit, refit with `bootstrap` "
            "above 1, and for the incubation period of pairs or households, with "
            "`uncertain_incubation`.",
            warnings=warnings_among(found.notes),
        )
    places = (2 * np.arange(wanted) + 1) * draws.available // (2 * wanted)
    distinct, index = np.unique(places, return_inverse=True)
    notes = found.notes
    if wanted > draws.available:
        repeated = note(
            "draws_repeated",
            "The source has only {count:,} draws, so some are written more than once.",
            count=draws.available,
        )
        notes += (repeated,)
    return Exported(draws.at(distinct)[index], found.facts, notes)
