"""How long to watch contacts, and what their quarantine prevents. Days count from exposure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from presymp.core import limits
from presymp.core.facts import Facts
from presymp.core.notes import Note, note
from presymp.core.results import Quantities, Quantity
from presymp.core.text import Term, Text, listed
from presymp.core.values import frozen
from presymp.decisions.monitoring import Monitoring, with_average
from presymp.decisions.sensitivity import sensitivity_on
from presymp.decisions.settings import QuarantineSettings
from presymp.distributions.families import Array
from presymp.distributions.ranges import averaged
from presymp.distributions.timing import Timing
from presymp.sources.contacts import source_for_contacts
from presymp.sources.generation import TIES, joint_cautions, require_incubation
from presymp.sources.resolving import SourceLike
from presymp.sources.saved import SavedFit
from presymp.sources.source import Source, SourceFacts

DAY_0 = (
    "Day 0 is the moment of exposure, so day D ends D x 24 hours after it. After several "
    "exposures, count from the last."
)
_USUAL_DAYS = 28
_OBSERVED = (
    "Transmission is as it was observed, with the isolation then in force. That understates late "
    "infectiousness, so this says nothing of how long a case should isolate."
)
_NOT_OF_ISOLATION = "This says nothing of how long a case should isolate."
_ONLY_ONSETS = note(
    "only_monitoring",
    "The timing of transmission is not known, so there is only how long to watch.",
)
_REFIT = note(
    "fit_lacks_incubation_draws",
    "This fit holds no draws of its incubation period. To get them, fit the data again with "
    "`bootstrap` above 0. For pairs or households, also give `uncertain_incubation`.",
)
_RUNS_SHORT = note(
    "days_run_short",
    "Days that are fitted by maximum likelihood to few cases, or while an outbreak grows, tend to "
    "come out short. The upper end of the interval is the safer.",
)
_MORE_THAN_ONSETS = note(
    "escapes_above_onsets",
    "In this model a longer incubation period means more transmission, so the share that escapes "
    "can be above the share who fall ill later.",
)
_THE_TEST = (
    "The test is taken to be as likely to find those who transmit late as any others. Escapes "
    "leave it out, since it is least likely to find those who fall ill late."
)


@dataclass(frozen=True, kw_only=True)
class QuarantineFacts(Facts):
    start: float
    test_day: int | None
    max_days: int
    test_sensitivity: float | None
    data_reach_day: float | None
    """The longest incubation period that the data could have shown."""
    each_period_days_for_95: list[float]
    """If the incubation period is a mixture, the days to watch that each part gives alone."""
    targets_beyond_reach: list[int]
    caveats: list[str]
    source: SourceFacts


@frozen
class Quarantine(Quantities):
    shown_as = "quarantine.quarantine"

    facts: QuarantineFacts

    @property
    def caveats(self) -> Sequence[str]:
        return self.facts.caveats


def quarantine(source: SourceLike, settings: QuarantineSettings) -> Quarantine:
    sensitivity, notes = None, list[Note]()
    if settings.test_day is not None and settings.test_sensitivity is not None:
        sensitivity, how_read = sensitivity_on(settings.test_day, settings.test_sensitivity)
        notes += how_read
    source = source_for_contacts(source, settings)
    timing = source.timing
    require_incubation(timing)
    monitoring = Monitoring(timing)
    days = np.arange(1.0, (settings.max_days or _days_needed(monitoring, settings)) + 1)
    still_well = monitoring.still_well(days)

    quantities = list(monitoring.lengths.values())
    quantities += _by_day(timing, "onset_after_day_{}_pct", with_average(still_well))
    notes += [
        *_source_notes(source, monitoring),
        *monitoring.notes(),
        *_of_a_fit(source, monitoring),
    ]
    caveats = [DAY_0]
    if timing.tost.known:
        quantities += _release(timing, days, still_well, settings, sensitivity)
        notes += [*joint_cautions(timing), *_more_than_onsets(quantities, len(days))]
        caveats += [TIES[timing.tie], _NOT_OF_ISOLATION if timing.without_isolation else _OBSERVED]
        if sensitivity is not None:
            caveats.append(
                f"The test is on day {settings.test_day}, and finds {100 * sensitivity:.3g}% of "
                f"the infected. They stay to day {len(days)}, the last day of release. {_THE_TEST}"
            )
    else:
        notes.append(_ONLY_ONSETS.as_warning(timing.has_tost))
        notes += settings.not_used(
            "start", "test_day", "test_sensitivity", because="there is no timing of transmission"
        )
    facts = QuarantineFacts(
        start=settings.start,
        test_day=settings.test_day,
        max_days=len(days),
        test_sensitivity=sensitivity,
        data_reach_day=monitoring.reach,
        each_period_days_for_95=monitoring.of_each_part,
        targets_beyond_reach=monitoring.beyond_reach,
        caveats=caveats,
        source=source.facts,
    )
    return Quarantine(facts=facts, notes=tuple(notes), quantities=tuple(quantities))


def _days_needed(monitoring: Monitoring, settings: QuarantineSettings) -> int:
    """Whole weeks, that hold 99% of the onsets and of the transmission."""
    timing = monitoring.timing
    needed = [
        _USUAL_DAYS,
        monitoring.days_for(99),
        settings.start + 7,
        (settings.test_day or 0) + 7,
    ]
    if timing.tost.known and timing.generation_time:
        needed.append(timing.generation_time.quantile(0.99).item())
    return int(min(7 * np.ceil(max(needed) / 7), limits.RANGES["max_days"][1]))


def _by_day(timing: Timing, pattern: str, shares: Array) -> list[Quantity]:
    """From the estimate in the first row, and any draws in the rest."""
    return [
        averaged(timing.name, pattern.format(day), 100 * np.clip(each, 0, 1))
        for day, each in enumerate(shares.T, start=1)
    ]


def _release(
    timing: Timing,
    days: Array,
    still_well: Array,
    settings: QuarantineSettings,
    sensitivity: float | None,
) -> list[Quantity]:
    escaped = _escaped(timing, days, still_well)
    # W, the CDF of the generation time, on each day and then at the start.
    over = _generation_cdfs(timing, np.append(days, settings.start))
    over, at_start = over[:, :-1], over[:, -1:] if settings.start else 0.0
    # What escapes is not prevented. Escapes are an average, which far out is above the estimate.
    over[0] = np.minimum(over[0], 1 - escaped[0])
    prevented = np.maximum(over - at_start, 0)

    quantities = []
    if sensitivity is not None and settings.test_day is not None:
        quantities = _by_day(timing, "release_day_{}_prevented_without_test_pct", prevented)
        # A positive stays to the last day z, which adds e (W(z) - W(d)) for those who are tested.
        kept_in = np.where(days >= settings.test_day, sensitivity, 0)
        prevented = prevented + kept_in * (prevented[:, -1:] - prevented)
    return [
        *_by_day(timing, "release_day_{}_prevented_pct", prevented),
        *quantities,
        *_by_day(timing, "release_day_{}_escaped_pct", escaped),
    ]


def _generation_cdfs(timing: Timing, days: Array) -> Array:
    assert timing.generation_time
    draws = (joint.generation_cdf(days) for joint in timing.joints[1:])
    return np.vstack([timing.generation_time.cdf(days), *draws])


def _escaped(timing: Timing, days: Array, still_well: Array) -> Array:
    """P(I > d and G > d). It is a tail like P(I > d), so it too is averaged over the draws."""
    later = timing.joints[-1].later_if_still_well(days)
    count = max(len(still_well), len(later))
    first, second = (each[np.arange(count) * len(each) // count] for each in (still_well, later))
    return with_average(np.minimum.accumulate(first * second, axis=1))


def _more_than_onsets(quantities: Sequence[Quantity], last_day: int) -> list[Note]:
    values = {each.quantity: each.value or 0 for each in quantities}
    for day in range(1, last_day + 1):
        if values[f"release_day_{day}_escaped_pct"] > values[f"onset_after_day_{day}_pct"] + 0.005:
            return [_MORE_THAN_ONSETS]
    return []


def _source_notes(source: Source, monitoring: Monitoring) -> list[Note]:
    """A serial interval may have nothing to draw from, where its incubation period has."""
    if not monitoring.is_uncertain:
        return list(source.notes)
    return [each for each in source.notes if each.code != "nothing_to_draw"]


def _of_a_fit(source: Source, monitoring: Monitoring) -> list[Note]:
    if not isinstance(fit := source.origin, SavedFit):
        return []
    notes = [] if monitoring.is_uncertain else [_REFIT]
    is_posterior = source.model is not None and fit.is_posterior(source.model)
    if not is_posterior and monitoring.runs_short(bool(fit.facts.right_truncation)):
        notes.append(_RUNS_SHORT)
    # Families that fit the bulk of the data alike can differ by days in the tail.
    others = [
        Text("{family} {days:.1f}", family=Term(model), days=Monitoring(timing).days_for(99))
        for model, timing in fit.timings.items()
        if fit.facts.interval == "IP" and model != source.model
    ]
    if others:
        notes.append(
            note(
                "other_families",
                "The fit's other models give these days for 99%: {days}. `model` picks one.",
                days=listed(others),
            )
        )
    return notes
