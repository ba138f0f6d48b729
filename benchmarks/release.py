"""Whole commands against the same ones in a release, in turns, with compiled code cached."""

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

RELEASE = "77689c8"
ROOT = Path(__file__).parents[1]
TURNS = 5


@cache
def checked_out(folder, commit=RELEASE):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(f"{folder}/{commit}", filter="data")
    for root in (ROOT, Path(folder) / commit):
        compileall.compile_dir(root / "presymp", quiet=2)
    return f"{folder}/{commit}"


def _compare(folder, name, turns, target=None, **environment):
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
        at_least=target,
    )
    return runs


def _warm(folder, *arguments):
    for root in (str(ROOT), checked_out(folder)):
        command(*arguments, PYTHONPATH=root)


def simulation_b(folder):
    _warm(folder, "simulate-b", "--repeats", 1)
    arguments = ("simulate-b", "--repeats", simulations.REPEATS)
    runs = _compare(folder, "simulate-b, 20,000 repeats", [arguments] * 2, 1.6)
    seconds = np.mean([ours.seconds for ours, _ in runs])
    for name, pooled, target in (("with", True, 100), ("without", False, None)):
        plain = simulations.plain_loop(pooled)
        report(
            f"  against a plain NumPy loop {name} the pooled rows",
            plain / seconds,
            "x",
            at_least=target,
        )


def others(folder):
    _compare(folder, "simulate-a, with both intervals", [("simulate-a",)] * 2 * TURNS, 2)
    _compare(
        folder, "fit pairs, all models", [("fit", "pairs", fits.pairs_file(folder))] * TURNS, 2
    )
    _warm(folder, "fit", "households", "--example", "--target-ess", 100)
    for model in ("independent", "mechanistic"):
        fit = (
            "fit",
            "households",
            fits.households_file(folder),
            "--model",
            model,
            "--format",
            "json",
        )
        runs = _compare(
            folder, f"fit households, {model}", [(*fit, "--seed", s) for s in range(TURNS)], 2
        )
        checks = [row for ours, _ in runs for row in json.loads(ours.output)["results"]]
        report("  smallest ESS", min(row["ess"] for row in checks), "", at_least=1000)
    _compare(folder, "export --epiestim", [("export", "--epiestim")] * TURNS)
    _compare(
        folder,
        "check, 10,000 rows of quartiles",
        [("check", simulations.quartiles_file(folder))] * 2,
    )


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
        report(f"  against the release's {theirs:.1f} s", theirs / ours, "x", at_least=2)
