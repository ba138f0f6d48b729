"""Quarantine, tracing and the brief: their speed, and how often their intervals hold the truth."""

import io
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import presymp
from benchmarks.cases import TRUTHS
from benchmarks.measure import command, report, scratch_file
from examples.simulate import OUTBREAK
from presymp.decisions.tracing import Programme
from tests.decisions.outbreaks import growth

NAMES = (
    "monitoring_days_for_95",
    "monitoring_days_for_99",
    "release_day_10_prevented_pct",
    "tracing_day_1_max_r",
)
TIMES = 100


def speed(folder):
    for line in ("quarantine", "control --traced 0.8", "control --traced 0.8 --pathogen ebola"):
        report(line, command(*line.split()).seconds, "s", under=3)
    text, last_day = OUTBREAK.line_list(np.random.default_rng(0), 300)
    path = scratch_file(folder, "cases.csv", text)
    run = command(
        "fit", "cases", path, "--observed-until", last_day, "--output", path.with_suffix(".html")
    )
    report("the brief, for 300 cases", run.seconds, "s", under=10)


def _truth(outbreak):
    def draw(rng, size):
        incubation = outbreak.incubation.draw(rng, (size,))
        return incubation, incubation + outbreak.tosts(rng, incubation)

    incubation, generation = draw(np.random.default_rng(0), 10**6)
    days = np.quantile(incubation, [0.95, 0.99])
    return np.array(
        [*days, 100 * np.mean(generation <= 10), 1 / growth(draw, Programme(1, 0.8, 0.8))]
    )


def _decided(name, size, seed):
    text, last_day = TRUTHS[name].line_list(np.random.default_rng([size, seed]), size)
    try:
        fit = presymp.fit_cases(pd.read_csv(io.StringIO(text)), observed_until=last_day)
    except presymp.InputError:
        return np.full((len(NAMES), 3), np.nan)
    results = presymp.quarantine(fit), presymp.control(fit, adherence=0.8, traced=0.8, max_days=1)
    found = {q.quantity: (q.value, q.lower, q.upper) for each in results for q in each.quantities}
    return np.array([found.get(each, [None] * 3) for each in NAMES], float)


def coverage(_):
    for name in list(TRUTHS)[:3]:
        truth = _truth(TRUTHS[name])
        for size in (80, 300):
            with ProcessPoolExecutor() as pool:
                value, lower, upper = np.transpose(
                    list(pool.map(partial(_decided, name, size), range(TIMES)))
                )
            print(f"{size} cases, {TIMES} outbreaks. TOST is {name}")
            for place, quantity in enumerate(NAMES):
                given = np.isfinite(value[place])
                held = (lower[place] <= truth[place]) & (truth[place] <= upper[place])
                report(
                    f"  {quantity}, truly {truth[place]:.2f}: median of {given.sum()}",
                    np.nanmedian(value[place]),
                    "",
                )
                report("    intervals that hold it", 100 * held[given].mean(), "%", at_least=90)
