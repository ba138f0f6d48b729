"""Fits to outbreaks of about 200 transmissions, as faulty records leave them.

The prior on siblings, and the limit on what isolation may hide, were set after a look at 30
outbreaks of each of these diseases.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.cases import with_moments
from benchmarks.measure import report
from examples.outbreak import Outbreak
from examples.records import Records
from presymp import fit_cases
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL, WEIBULL

NONE_BEFORE = {
    "slow, none": Outbreak(with_moments(WEIBULL, 12, 5), with_moments(LOGNORMAL, 5, 3.5)),
    "quicker, none": Outbreak(with_moments(LOGNORMAL, 7, 3), with_moments(WEIBULL, 3, 2.2)),
}
A_TENTH = {
    "skewed, some": Outbreak(with_moments(WEIBULL, 8, 3.5), with_moments(LOGNORMAL, 4, 3.5, -8)),
    "fast, some": Outbreak(with_moments(GAMMA, 3.5, 1.4), with_moments(NORMAL, 2, 1.55)),
}
TWO_FIFTHS = {
    "skewed, much": Outbreak(with_moments(GAMMA, 7, 3), with_moments(WEIBULL, 1, 3, -6)),
    "fast, much": Outbreak(with_moments(LOGNORMAL, 4, 1.7), with_moments(NORMAL, 0.4, 1.8)),
}
GOING_ON = {
    "outbreak_not_over",
    "reports_may_be_late",
    "curve_stops_dead",
    "observation_end_assumed",
    "reporting_delay_not_used",
}
"""The codes of the notes that say that an outbreak may still be going."""
DISEASES = NONE_BEFORE | A_TENTH | TWO_FIFTHS
"""By name, since an `Outbreak` cannot be sent to another process."""
OUTBREAKS = 100


@dataclass(frozen=True)
class Answer:
    share: float
    lower: float
    upper: float
    lookback: float
    """The days before onset that hold all but 10% of transmission."""
    shows: bool
    chance: float
    codes: frozenset[str]


def _answer(disease, records, model, options, seed):
    outbreak = DISEASES[disease]
    rng = np.random.default_rng([2, seed])
    if records.reporting:
        table, last_day = records.growing(outbreak, rng)
        if options.get("observed_until"):
            options = options | {"observed_until": last_day}
        else:
            table = table.drop(columns="report")
    else:
        table = records.finished(outbreak, rng)
    fit = fit_cases(table, jobs=1, **options)
    codes = frozenset(note.code for note in fit.notes)
    if model is None:  # only the warnings are wanted
        return Answer(*[np.nan] * 4, False, np.nan, codes)
    share = fit.of(model)["presymptomatic_pct"] if model in fit.models else None
    if share is None or share.value is None:
        return None
    lookback = -fit.timings[model].tost.quantile(0.1).item()
    shows = fit.settings["finding"] == "shown"
    chance = fit.of("average")["chance_over_5_pct"].value or 0
    return Answer(share.value, share.lower, share.upper, lookback, shows, chance, codes)


def _study(title, disease, records, model="average", **options):
    """The answers that have a number."""
    with ProcessPoolExecutor() as pool:
        each = pool.map(partial(_answer, disease, records, model, options), range(OUTBREAKS))
        answers = [answer for answer in each if answer]
    share = DISEASES[disease].share
    print(f"{title} ({disease}: {share:.1f}%). {len(answers)} of {OUTBREAKS} answered")
    return answers


def _percent(name, flags, **target):
    report(f"  {name}", 100 * np.mean(list(flags)), "%", **target)


def _bias_and_coverage(outbreak, answers, bias=3, coverage=None):
    truth = outbreak.share
    mean = np.mean([answer.share for answer in answers])
    report(f"  bias, from a mean of {mean:.1f}", abs(mean - truth), "pts", under=bias)
    held = (round(answer.lower, 1) <= truth <= answer.upper for answer in answers)
    _percent("intervals that hold the truth", held, at_least=coverage)


def mistakes(_):
    for name, outbreak in NONE_BEFORE.items():
        answers = _study("Siblings and typos", name, Records(siblings=0.1, typos=0.01))
        _bias_and_coverage(outbreak, answers)
        _percent('"The data show"', (answer.shows for answer in answers), under=10.5)
    for name, records in {
        "No mistakes": Records(),
        "3% typos": Records(typos=0.03),
        "10% siblings": Records(siblings=0.1),
    }.items():
        answers = _study(name, "skewed, much", records, bootstrap=0)
        report("  mean share", np.mean([answer.share for answer in answers]), "%")
        report("  mean look-back", np.mean([answer.lookback for answer in answers]), "d")


def honest(_):
    for name, outbreak in [*A_TENTH.items(), *TWO_FIFTHS.items()]:
        answers = _study("Honest", name, Records())
        _bias_and_coverage(outbreak, answers, coverage=90)
        _percent('"The data show"', (answer.shows for answer in answers))
        _percent("a chance of 80% or more", (answer.chance >= 80 for answer in answers))
        _percent(
            "warned of a protocol",
            ("tracing_protocol_suspected" in a.codes for a in answers),
            under=5.5,
        )
        _percent("warned of mistakes", ("suspect_rows" in a.codes for a in answers))
        _percent("warned that it goes on", (bool(GOING_ON & a.codes) for a in answers))
        report("  mean width", np.mean([answer.upper - answer.lower for answer in answers]), "pts")


def isolation(_):
    for name, outbreak in TWO_FIFTHS.items():
        for days in (4, 3, 2, 1):
            records = Records(isolation=(days, days / 2))
            answers = _study(f"Isolated after {days}", name, records, "without-isolation")
            if answers and days >= 3:
                _bias_and_coverage(outbreak, answers, coverage=85)
            elif answers:
                _bias_and_coverage(outbreak, answers, bias=None)


def protocol(_):
    for name, outbreak in TWO_FIFTHS.items():
        mean, sd = outbreak.incubation.moments
        period = f"{outbreak.incubation.family.name}:mean={mean},sd={sd}"
        for days in (0, 2):
            title, records = f"Traced from {days} days before", Records(traced_from=days)
            answers = _study(title, name, records, bootstrap=0, model=None)
            _percent(
                "warned", ("tracing_protocol_suspected" in a.codes for a in answers), at_least=90
            )
            answers = _study("  With the flag", name, records, traced_from=days, incubation=period)
            _bias_and_coverage(outbreak, answers)


def reporting(_):
    for name, outbreak in TWO_FIFTHS.items():
        records = Records(reporting=5)
        answers = _study("Reported after 5 days", name, records, observed_until=True)
        _bias_and_coverage(outbreak, answers)
        weekly = Records(reporting=5, report_every=7)
        _bias_and_coverage(
            outbreak, _study("  In weekly batches", name, weekly, observed_until=True)
        )
        answers = _study("  With no report and no last day", name, records, bootstrap=0)
        _percent("warned", (bool(GOING_ON & a.codes) for a in answers), at_least=90)
