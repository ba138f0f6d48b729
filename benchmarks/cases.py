"""Fits to the line lists of simulated outbreaks that are cut off while they grow."""

import io
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import command, report, scratch_file
from examples.outbreak import Outbreak
from examples.records import Records
from examples.simulate import OUTBREAK
from presymp import fit_cases
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL, WEIBULL


def with_moments(family, mean, sd, shift=0.0):
    return Distribution(family, family.from_moments(mean - shift, sd), shift)


TRUTHS = {
    "none before onset, delays of weeks": Outbreak(
        with_moments(GAMMA, 11, 5), with_moments(GAMMA, 5, 3.5)
    ),
    "a gamma that starts 5 days before onset": OUTBREAK,
    "a normal": Outbreak(with_moments(LOGNORMAL, 6, 2.5), with_moments(NORMAL, -0.7, 2.2)),
    "that normal, with faster growth and wider windows": Outbreak(
        with_moments(LOGNORMAL, 6, 2.5), with_moments(NORMAL, -0.7, 2.2), reproduction=3, reach=4
    ),
    "a shape that no model has": Outbreak(
        with_moments(WEIBULL, 5, 2.3), with_moments(LOGNORMAL, 2.5, 3, -2)
    ),
}
OUTBREAKS = 10


def _estimates(name, seed):
    text, last_day = TRUTHS[name].line_list(np.random.default_rng([5000, seed]), 5000)
    fit = fit_cases(pd.read_csv(io.StringIO(text)), observed_until=last_day, bootstrap=0)
    return [fit.of("average")[name].value for name in ("presymptomatic_pct", "incubation_mean")]


def accuracy(_):
    """In lists of 5,000 cases, where any bias of the model stands out from the noise."""
    for name, outbreak in TRUTHS.items():
        with ProcessPoolExecutor() as pool:
            found = np.array(list(pool.map(partial(_estimates, name), range(OUTBREAKS))), float)
        print(f"{OUTBREAKS} outbreaks. TOST is {name}: {outbreak.share:.1f}% before onset")
        errors = found - [outbreak.share, outbreak.incubation.moments[0]]
        for own, (what, unit, target) in zip(
            errors.T, (("share", "pts", 4), ("incubation mean", "d", 0.3)), strict=True
        ):
            report(f"  {what}: bias", own.mean(), unit)
            report("    worst error", abs(own).max(), unit, under=target)


def speed(folder):
    command("fit", "cases", "--example")  # the first run compiles the kernel
    for size, target in ((60, 4), (300, 10), (5_000, 60), (50_000, 25)):
        text, last_day = OUTBREAK.line_list(np.random.default_rng(0), size)
        run = command(
            "fit", "cases", scratch_file(folder, "cases.csv", text), "--observed-until", last_day
        )
        report(f"fit cases, {size:,} cases", run.seconds, "s", under=target)
        report("  memory", run.megabytes, "MB", under=400)

    run = command("fit", "cases", "--example", "--output", f"{folder}/brief.html")
    report("the example's brief", run.seconds, "s", under=8)


def near_the_limits(folder):
    """Lists of 5,000 that cost the most: with every column, and with 100 infectors a case."""
    rng = np.random.default_rng(0)
    growing, last_day = Records(reporting=5, typos=0.01).growing(OUTBREAK, rng, 5000)
    growing["isolation"] = growing["onset"] + rng.integers(1, 10, len(growing))
    crowded = Records().finished(OUTBREAK, rng, 4300).sort_values("onset")
    ids = crowded["id"].astype(str).tolist()
    crowded["infector"] = [
        ";".join(rng.choice(ids[max(at - 1200, 0) : at - 100], 100, replace=False))
        if at > 300
        else ""
        for at in range(len(ids))
    ]
    for name, table, options in (
        ("every column", growing, ("--observed-until", last_day)),
        ("100 infectors each", crowded, ()),
    ):
        path = scratch_file(folder, "cases.csv", table.to_csv(index=False))
        run = command("fit", "cases", path, *options)
        report(f"fit cases, {len(table):,} cases with {name}", run.seconds, "s", under=60)
        report("  memory", run.megabytes, "MB", under=1000)
