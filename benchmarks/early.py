"""The first weeks of an outbreak: fits to diseases that are drawn at random."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.diseases import COURSES, Disease, with_wrong_dates, with_wrong_links
from benchmarks.measure import report
from presymp import fit_cases
from presymp.decisions.monitoring import Monitoring
from presymp.distributions.ranges import averaged
from presymp.inference.cases.model import priors

DISEASES = range(150)
"""Their seeds. The fit was designed on those from 1,000 up."""
SIZES = (6, 16, 40, 200)
_NARROW_PRIORS = dict(priors.PRIORS)
_OF_THE_END = {"outbreak_not_over", "reports_may_be_late", "curve_stops_dead"}


@dataclass(frozen=True)
class Outcome:
    """Each array has the share, the look-back for 90%, and the days to watch for 95% and 99%."""

    truth: np.ndarray
    value: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    late_pct: float
    """The contacts who fall ill after the day for 99%."""
    chance: float
    codes: frozenset[str]


def _outcome(disease, table, last_day):
    fit = fit_cases(table, observed_until=last_day)
    timing, (periods, tosts) = fit.timings["average"], disease.truth
    truth = [
        100 * np.mean(tosts < 0),
        max(-np.quantile(tosts, 0.1), 0),
        *np.quantile(periods, [0.95, 0.99]),
    ]
    found = [(None,) * 3] * 4
    if timing.tost.known:
        quantities = [
            fit.of("average")["presymptomatic_pct"],
            averaged("", "", np.maximum(-timing.quantiles(0.1), 0)),
            *Monitoring(timing).lengths.values(),
        ]
        found = [(each.value, each.lower, each.upper) for each in quantities]
    value, lower, upper = np.array(found, float).T
    chance = fit.of("average")["chance_over_5_pct"].value
    return Outcome(
        np.array(truth),
        value,
        lower,
        upper,
        100 * np.mean(periods > value[3]),
        np.nan if chance is None else chance,
        frozenset(note.code for note in fit.notes),
    )


def _list(seed, pairs, course, share=None):
    rng = np.random.default_rng([seed, pairs, COURSES.index(course)])
    disease = Disease.at_random(np.random.default_rng(seed), share)
    return rng, disease, *disease.line_list(rng, pairs, course)


def _honest(pairs, course, share, seed):
    return _outcome(*_list(seed, pairs, course, share)[1:])


def _each(work, *arguments, every=1):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(work, *arguments), DISEASES[::every]))


def _percent(name, flags, **target):
    report(f"  {name}", 100 * np.mean(list(flags)), "%", **target)


def _report_accuracy(outcomes):
    _percent("answered", (np.isfinite(each.value).all() for each in outcomes), at_least=100)
    answered = [each for each in outcomes if np.isfinite(each.value).all()]
    truth, value, lower, upper = (
        np.array([getattr(each, name) for each in answered])
        for name in ("truth", "value", "lower", "upper")
    )
    # A true share of 0 is held by an interval that starts at 0 as it is printed.
    outside = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    for place, name in enumerate(("share", "look-back", "days for 95%", "days for 99%")):
        _percent(
            f"intervals that hold the {name}",
            outside[:, place] < 0.05 * (place < 2) + 1e-9,
            at_least=90,
        )
    report("  the share's interval score", np.mean((upper - lower + 40 * outside)[:, 0]), "pts")
    report("  mean error of the days for 95%", 100 * np.mean(abs(value / truth - 1)[:, 2]), "%")
    late = np.mean([each.late_pct for each in answered])
    report("  fall ill after the day for 99%", late, "%", under=1.5, at_least=0.3)
    report("  that day over the truth, at most", np.max(value[:, 3] / truth[:, 3]), "x", under=4)
    _percent(
        "warned about the end of the list", (bool(each.codes & _OF_THE_END) for each in outcomes)
    )
    _percent("no verdict", (np.isnan(each.chance) for each in outcomes))


def accuracy(_):
    every = []
    for course in COURSES:
        for pairs in SIZES:
            print(f"{course.capitalize()}, {pairs} pairs, {len(DISEASES)} diseases")
            every += (outcomes := _each(_honest, pairs, course, None))
            with np.errstate(all="ignore"):
                _report_accuracy(outcomes)
    print("Calibration: the lists whose true share is over 5%, by the chance that the fit gave")
    chances, is_over = np.array([(each.chance, each.truth[0] > 5) for each in every]).T
    for low, high in ((0, 5), (5, 30), (30, 70), (70, 95), (95, 100.1)):
        chosen = (low <= chances) & (chances < high)
        name = f"{low} to {high:.0f}%: {chosen.sum()} lists, mean {chances[chosen].mean():.0f}%"
        _percent(name, is_over[chosen])


def _faulty(course, seed):
    rng, disease, table, last_day = _list(seed, 200, course, share=0)
    table = with_wrong_links(table, rng, 0.07)
    table = with_wrong_dates(table, rng, table.index[rng.random(len(table)) < 0.01])
    return _outcome(disease, table, last_day)


def chance(_):
    for course in COURSES[:2]:
        print(f"{course.capitalize()}, 200 pairs")
        found = _each(_honest, 200, course, 12)
        _percent(
            "a true 12%: the chance is 80% or more",
            (each.chance >= 80 for each in found),
            at_least=50,
        )
        found = _each(_faulty, course)
        name = "none, with wrong links and dates: it is over 95%"
        _percent(name, (each.chance > 95 for each in found), under=2.01)


def _spoiled(course, seed):
    rng, disease, table, last_day = _list(seed, 40, course)
    spoiled = with_wrong_dates(table, rng, [rng.choice(table.index)])
    return abs(
        _outcome(disease, spoiled, last_day).value[2] / _outcome(disease, table, last_day).value[2]
        - 1
    )


def one_row(_):
    for course in COURSES[:2]:
        moves = np.array(_each(_spoiled, course))
        print(f"{course.capitalize()}, 40 pairs, with one date spoiled")
        _percent("the days for 95% move by under a third", moves < 1 / 3, at_least=95)
        report("  their 95th percentile move", 100 * np.nanquantile(moves, 0.95), "%")


def _with_wider_priors(pairs, course, seed):
    outcomes = []
    for factor in (1, 2):
        for name, prior in _NARROW_PRIORS.items():
            priors.PRIORS[name] = prior._replace(spread=factor * prior.spread)
        outcomes.append(_honest(pairs, course, None, seed))
    narrow, wide = outcomes
    return (
        abs(wide.value[0] - narrow.value[0]),
        abs(wide.chance - narrow.chance),
        *(100 * abs(wide.value[2:] / narrow.value[2:] - 1)),
    )


def wider_priors(_):
    for course in COURSES[:2]:
        for pairs in SIZES[:3]:
            print(f"{course.capitalize()}, {pairs} pairs: median moves with priors twice as wide")
            moves = np.nanmedian(_each(_with_wider_priors, pairs, course, every=4), axis=0)
            names = (
                "the share",
                "its chance to be over 5%",
                "the days for 95%",
                "the days for 99%",
            )
            for name, move, unit in zip(names, moves, ("pts", "pts", "%", "%"), strict=True):
                report(f"  {name}", move, unit)
