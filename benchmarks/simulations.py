"""The two simulations, the registry and the outputs."""

import csv
import io
from itertools import product

import numpy as np

from benchmarks.measure import command, report, scratch_file
from presymp.core.files import bundled
from presymp.core.parallel import ordered_map
from tests.simulation.coverage import coverage

REPEATS = 20_000


def simulation_b(_):
    command("simulate-b", "--repeats", 1)  # compiles, if that is not cached yet
    full, small = command("simulate-b", "--repeats", REPEATS), command("simulate-b")
    report("simulate-b, 20,000 repeats: memory", full.megabytes, "MB", under=500)
    report("  over that of 1,000 repeats", full.megabytes / small.megabytes, "x", under=1.1)
    report("simulate-b, 1,000 repeats", small.seconds, "s")


def quick_commands(_):
    for arguments, target in (
        ("--help", 0.3),
        ("estimate --distribution gamma --mean 6.3 --sd 4.2", None),
        ("simulate-b --method exact", 2),
        ("simulate-a", 5),
        ("simulate-a --uncertainty parameter", 5),
        ("simulate-a --uncertainty parameter --impute-intervals", 5),
    ):
        report(arguments, min(command(*arguments.split()).seconds for _ in range(3)), "s", target)


def _copies(count):
    rows = list(csv.DictReader((bundled("estimates") / "intervals.csv").read_text().splitlines()))
    out = io.StringIO()
    writer = csv.DictWriter(out, list(rows[0]))
    writer.writeheader()
    for copy in range(count):
        renamed = ("id", "derived_from")
        writer.writerows(row | {c: f"{row[c]}-{copy}" for c in renamed if row[c]} for row in rows)
    return out.getvalue()


def quartiles_file(folder):
    medians = np.random.default_rng(0).uniform(4, 8, 10_000)
    rows = (f"r{i},SI,gamma,{m:.2f},{0.65 * m:.2f},{1.45 * m:.2f}\n" for i, m in enumerate(medians))
    return scratch_file(
        folder, "r.csv", "id,interval,distribution,median,q25,q75\n" + "".join(rows)
    )


def registry_size(folder):
    path = scratch_file(folder, "r.csv", _copies(334))
    report("check, 10,000 rows like the bundled ones", command("check", path).seconds, "s")
    paths = [scratch_file(folder, "r.csv", _copies(count)) for count in (1, 10)]
    for name in ("simulate-a", "simulate-b"):
        few, many = (command(name, "--registry", path) for path in paths)
        report(f"{name}, 280 estimates over 28: time", many.seconds / few.seconds, "x", under=11)
        report("  memory", many.megabytes / few.megabytes, "x", under=10)


def refresh(folder):
    build = ("--output-dir", f"{folder}/outputs", "--repeats", 10)
    command("tables", *build)
    report("refresh with nothing changed", command("refresh", *build).seconds, "s", under=1)


def interval_coverage(_):
    truths = (("gamma", 3, "gamma"), ("lognormal", 6, "lognormal"), ("lognormal", 6, "normal"))
    cases = list(product(truths, (6, 20, 100), (False, True)))

    def measure(case):
        (family, sd, called), n, imputed = case
        return coverage(family, sd, n, 1000, imputed, called)

    for case, found in zip(cases, ordered_map(measure, cases, None), strict=True):
        (family, sd, called), n, imputed = case
        report(
            f"coverage: {family} with SD {sd}, called {called}, n {n}" + ", imputed" * imputed,
            found,
            "%",
        )
