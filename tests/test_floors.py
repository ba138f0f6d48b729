"""The main jobs, with the lowest version that pyproject.toml allows of every dependency."""

import csv
import io
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
FILES = ROOT / "tests" / "inputs" / "systems"
REGISTRY = ROOT / "tests" / "released" / "0.1.0" / "appended.csv"
JOBS = """
from presymp.cli import run

for line in (
    "simulate-a --resamples 10",
    "tables --registry appended.csv --output-dir out --repeats 2",
    "fit pairs --example --model tost-t --bootstrap 2 --output pairs.xlsx",
    "fit cases stata.dta --model tost-normal --output brief.html",
    "fit cases dates-1904.xlsx --observed-until 2030-02-06 --output fit.json",
    "control --source fit.json --traced 0.8 --output control.csv",
    "export --source fit.json --interval GT --draws 5",
):
    assert run([*line.split(), "--quiet"]) == 0, line
"""


def floors():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [
        f"{each.name}=={bound.version}"
        for each in map(Requirement, needed)
        for bound in each.specifier
        if bound.operator == ">="
    ]


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the floors have no wheels for it")
def test_the_main_jobs_run_on_the_lowest_versions(cli, tmp_path):
    site = tmp_path / "site"
    for path in (REGISTRY, FILES / "stata.dta", FILES / "dates-1904.xlsx"):
        shutil.copy(path, tmp_path)
    install = ["-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    subprocess.run([sys.executable, *install, "--target", site, *floors()], check=True)
    paths = {"PYTHONPATH": f"{site}{os.pathsep}{ROOT}", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(  # -S hides the packages of the tests' own environment
        [sys.executable, "-S", "-c", JOBS],
        cwd=tmp_path,
        env=os.environ | paths,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr

    def shares(rows):
        return [
            float(row["value"])
            for row in rows
            if row["quantity"] == "isolation_day_0_prevented_pct"
        ]

    now = tmp_path / "now.json"
    cli("fit", "cases", "--example", "--output", now)
    then = csv.DictReader(io.StringIO((tmp_path / "control.csv").read_text()))
    assert shares(then) == pytest.approx(
        shares(cli("control", "--source", now, "--format", "csv").rows), abs=1.5
    )
