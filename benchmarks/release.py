"""Whole commands against the same ones in the last release, in turns. None should be slower."""

import compileall
import io
import json
import os
import subprocess
import tarfile
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import fits, simulations
from benchmarks.measure import command, report

RELEASE = "4b5884f"
ROOT = Path(__file__).parents[1]
TURNS = 5
QUICK = (
    "--help",
    "simulate-a",
    "simulate-a --uncertainty parameter --impute-intervals",
    "simulate-b --method exact",
    "estimate --distribution gamma --mean 6.3 --sd 4.2 --n 48",
    "pool --impute-intervals",
    "pathogens",
    "control",
    "control --traced 0.8",
    "quarantine",
    "export --epiestim",
    "fit incubation --example",
    "fit intervals --example --format json",
    "fit cases --example",
)


@cache
def checked_out(folder, commit=RELEASE):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(f"{folder}/{commit}", filter="data")
    for root in (ROOT, Path(folder) / commit):
        compileall.compile_dir(root / "presymp", quiet=2)
    return f"{folder}/{commit}"


def _compare(folder, name, turns, **environment):
    """`turns` has each turn's arguments. The median ratio is little moved by a busy machine."""
    now, then = (
        partial(command, PYTHONPATH=root, **environment)
        for root in (str(ROOT), checked_out(folder))
    )
    runs = [(now(*arguments), then(*arguments)) for arguments in turns]
    ours, theirs = np.array([[run.seconds for run in turn] for turn in runs]).T
    report(name, np.median(ours), "s")
    report(
        f"  against the release's {np.median(theirs):.1f} s",
        np.median(theirs / ours),
        "x",
        at_least=1,
    )
    return runs


def _warm(folder, *arguments):
    for root in (str(ROOT), checked_out(folder)):
        command(*arguments, PYTHONPATH=root)


def simulation_b(folder):
    _warm(folder, "simulate-b", "--repeats", 1)
    arguments = ("simulate-b", "--repeats", simulations.REPEATS)
    _compare(folder, "simulate-b, 20,000 repeats", [arguments] * 2)


def others(folder):
    for arguments in QUICK:
        _compare(folder, arguments, [arguments.split()] * TURNS)
    _compare(folder, "fit pairs, all models", [("fit", "pairs", fits.pairs_file(folder))] * TURNS)
    _warm(folder, "fit", "households", "--example", "--target-ess", 100)
    for model in ("independent", "mechanistic"):
        fit = ("fit", "households", fits.households_file(folder), "--model", model)
        turns = [(*fit, "--format", "json", "--seed", seed) for seed in range(TURNS)]
        runs = _compare(folder, f"fit households, {model}", turns)
        checks = [row for ours, _ in runs for row in json.loads(ours.output)["results"]]
        report("  smallest ESS", min(row["ess"] for row in checks), "", at_least=1000)
    quartiles = simulations.quartiles_file(folder)
    _compare(folder, "check, 10,000 rows of quartiles", [("check", quartiles)] * 2)


def tables(folder):
    """Less the two simulations, each less the time that a command takes to start."""
    _warm(folder, "simulate-b", "--repeats", 1)

    def beyond(root):
        def seconds(line):
            return command(*line.split(), PYTHONPATH=root).seconds

        simulations = seconds("simulate-a --format csv") + seconds("simulate-b --repeats 10")
        whole = seconds(f"tables --repeats 10 --output-dir {tempfile.mkdtemp(dir=folder)}")
        return whole - (simulations - 2 * seconds("list"))

    turns = [(beyond(str(ROOT)), beyond(checked_out(folder))) for _ in range(TURNS)]
    ours, theirs = np.array(turns).T
    report("tables, beyond its two simulations", np.median(ours), "s")
    ratio = np.median(theirs / ours)
    report(f"  against the release's {np.median(theirs):.1f} s", ratio, "x", at_least=1)


def compiling(folder):
    """The first run's time, less the second's."""
    for arguments in ("simulate-b --repeats 1", "fit households --example --target-ess 100"):
        extra = {ROOT: [], checked_out(folder): []}
        for root in [*extra] * 2:
            fresh = {"PYTHONPATH": os.fspath(root), "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
            first, second = (command(*arguments.split(), **fresh).seconds for _ in range(2))
            extra[root].append(first - second)
        ours, theirs = map(np.median, extra.values())
        report(f"compiling for {arguments}", ours, "s")
        report(f"  against the release's {theirs:.1f} s", theirs / ours, "x", at_least=1)
