"""R over the last two generations, against the R with which each outbreak was simulated."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.diseases import FALLEN_R, Disease
from benchmarks.measure import report
from presymp import fit_cases
from presymp.decisions.outlook import OF_MISSING_CASES

DISEASES = range(100)


def _growing(pairs, disease, rng):
    return *disease.line_list(rng, pairs, "growing"), disease.reproduction


def _third_unlinked(disease, rng):
    table, last_day = disease.line_list(rng, 90, "growing")
    table["infector"] = table["infector"].where(rng.random(len(table)) < 2 / 3)
    return table, last_day, disease.reproduction


def _reported_late(disease, rng):
    """The mean delay from onset to report is half of the mean incubation period."""
    table, last_day = disease.line_list(rng, 80, "growing")
    delays = rng.gamma(3, disease.truth[0].mean() / 6, len(table))
    table["report"] = np.floor(table["onset"] + rng.random(len(table)) + delays)
    table = table[table["report"] <= last_day]
    return table, last_day, disease.reproduction


def _out_of_date(disease, rng):
    """The list was last updated one generation before the day that is given as its last."""
    table, last_day, number = _third_unlinked(disease, rng)
    return table, last_day + round(np.add(*disease.truth).mean()), number


def _after_a_fall(generations, disease, rng):
    return *disease.after_a_fall(rng, 60, generations), FALLEN_R


SETTINGS = {
    "Growing, 16 pairs": partial(_growing, 16),
    "Growing, 60 pairs": partial(_growing, 60),
    "Growing, 200 pairs": partial(_growing, 200),
    "Growing, about 60 pairs, 4 cases in 10 unlinked": _third_unlinked,
    "Growing, about 60 pairs, late reports": _reported_late,
    "Growing, and a generation out of date": _out_of_date,
    "R fell to 0.7 three generations ago": partial(_after_a_fall, 3),
    "R fell to 0.7 one and a half generations ago": partial(_after_a_fall, 1.5),
}


def _estimates(setting, seed):
    disease = Disease.at_random(np.random.default_rng(seed))
    table, last_day, number = SETTINGS[setting](disease, np.random.default_rng([seed, 1]))
    fit = fit_cases(table, observed_until=last_day)
    average, warned = fit.of("average"), any(each.code in OF_MISSING_CASES for each in fit.notes)
    truths = {"reproduction_number": number, "growth_rate": disease.growth_rate(number)}
    return [
        (truth, average[name].value, average[name].lower, average[name].upper, warned)
        for name, truth in truths.items()
    ]


def accuracy(_):
    for setting in SETTINGS:
        with ProcessPoolExecutor() as pool:
            found = np.array(list(pool.map(partial(_estimates, setting), DISEASES)), float)
        print(f"{setting}, {len(DISEASES)} diseases")
        answered = np.isfinite(found).all(axis=(1, 2))
        report("  answered", 100 * answered.mean(), "%")
        report("  warned that cases may be missing", 100 * found[:, 0, -1].mean(), "%")
        if not answered.any():
            continue
        truth, value, lower, upper, _ = found[answered].T
        held = 100 * np.mean((lower <= truth) & (truth <= upper), axis=1)
        errors = 100 * (value[0] / truth[0] - 1)
        is_target = setting == "Growing, 60 pairs"
        report("  intervals that hold R", held[0], "%", at_least=85 if is_target else None)
        report("  median error of R", np.median(abs(errors)), "%", under=25 if is_target else None)
        report("  median bias of R", np.median(errors), "%")
        report("  intervals that hold the growth rate", held[1], "%")
