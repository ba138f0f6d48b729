"""An option is honoured, or a warning says that it was not used.

Each flag of each command is given a value that is not its default. The rows must then change, or
the command must refuse it or warn.
"""

import re
import shlex
from pathlib import Path

import pytest

from presymp.cli import run
from tests.test_docs import commands

RELEASED = Path(__file__).parents[1] / "released"
REGISTRY = """id,interval,distribution,mean,sd,n,study,location,default
bi,SI,gamma,7 (6-8),5 (4-6),40,One,Here,
two,SI,gamma,6 (5-7),4 (3-5),90,One,Here,
three,SI,gamma,8 (7-9),6 (5-7),20,Two,Here,
li,SI,gamma,9,5,30,Three,There,
gt,GT,gamma,5 (4-6),2 (1-3),30,Four,There,
own,IP,gamma,4 (3-5),2 (1-3),50,Five,There,yes
"""
OTHER_REGISTRY = REGISTRY.replace("4 (3-5),2", "5 (4-6),2").replace("7 (6-8)", "7.5 (6-8)")

VALUES = {
    "--adherence": "0.5",
    "--asymptomatic-infectiousness": "1",
    "--bootstrap": "4",
    "--by": "study",
    "--chains": "3",
    "--column": "absent",
    "--contacts": "absent.csv",
    "--correlation": "0.5",
    "--date-cells": "swapped",
    "--date-order": "dmy",
    "--distribution": "weibull",
    "--draws": "12",
    "--duration": "8",
    "--encoding": "utf-16",
    "--estimator": "deconvolve",
    "--exclude-dataset": "absent",
    "--generation-family": "gamma",
    "--growth-rate": "0.1",
    "--incubation": "gamma:mean=6,sd=3",
    "--interval": "GT",
    "--isolation-delay": "3",
    "--look-back": "1",
    "--map": "id=absent",
    "--max-days": "3",
    "--max-gap": "3",
    "--max-lag": "30",
    "--method": "exact",
    "--model": "weibull",
    "--never-symptomatic": "0.5",
    "--observed-until": "2030-02-01",
    "--only": "bi",
    "--parameter-draws": "7",
    "--pathogen": "mpox",
    "--peak": "3",
    "--period": "1-2",
    "--prior": "beta0=lognormal:0,0.1",
    "--reference-incubation": "3",
    "--registry": "other.csv",
    "--relative-infectiousness": "0.2",
    "--repeats": "3",
    "--resample-size": "20",
    "--resamples": "7",
    "--rho": "0.5",
    "--samples": "70",
    "--scaling": "n-1",
    "--seed": "1",
    "--sheet": "absent",
    "--shift": "-20",
    "--since": "pairs.json",
    "--source": "two",
    "--start": "2",
    "--test-day": "4",
    "--test-sensitivity": "0.9",
    "--title": "Outbreak",
    "--traced": "0.5",
    "--traced-from": "2",
    "--tracing-delay": "3",
    "--trend": "n",
    "--uncertainty": "parameter",
    "--uninfected": "absent.csv",
    "--warmup": "40",
    "--weights": "n",
    "--where": "absent=1",
}
NOT_OF_THE_ROWS = {
    *("--jobs", "--quiet", "--format", "--output", "--full", "--plot", "--example"),
    *("--append-to", "--id", "--pairs-output", "--draws-output"),
}
"""They choose how the work is run, or where its result goes. Other tests cover them."""
NOTHING_TO_ACT_ON = {"--unknown", "--target-ess"}
"""The examples have no unknown status, and these chains stop at --draws."""

OWN = "--registry own.csv"
FEW = "--parameter-draws 5"
SHORT_CHAINS = "--example --draws 10 --warmup 10 --chains 2"
OF_A_BRIEF = "--title --since --adherence --isolation-delay --traced --look-back --tracing-delay"
RUNS = {
    f"simulate-a {OWN} {FEW} --samples 50 --resamples 5 --resample-size 10": "--uncertainty",
    f"simulate-a {OWN} {FEW} --uncertainty parameter": "--uncertainty",
    f"simulate-a {OWN} {FEW} --estimator deconvolve": "--estimator --uncertainty",
    f"simulate-b {OWN} --samples 100 --repeats 2": "--method",
    f"simulate-b {OWN} --method exact": "--method",
    f"estimate --distribution gamma --mean 7 --sd 4 {OWN}": "",
    f"estimate --distribution gamma --mean 7 --sd 4 --n 30 --impute-intervals {FEW}": (
        "--impute-intervals"
    ),
    f"simulate-b {OWN} --method exact --only bi": "--method --only",
    "scenario --incubation gamma:mean=6,sd=3": "--incubation --pathogen",
    f"export {OWN} --source gt": "",
    f"pool {OWN} {FEW}": "",
    f"pathogens {OWN}": "",
    f"list {OWN}": "",
    f"scenario {OWN}": "",
    f"scenario {OWN} --source pooled:SI": "",
    f"control {OWN}": "",
    f"control {OWN} --source li --traced 0.3": "",
    f"quarantine {OWN} --test-day 3 --test-sensitivity 0.5": "--estimator --impute-intervals",
    f"quarantine {OWN} --source own": "",
    f"export {OWN}": "",
    f"export {OWN} --interval SI": "",
    f"export {OWN} --interval GT": "--interval --estimator --impute-intervals --seed",
    **{
        f"{command} --source {fit}": ""
        for command in ("control", "scenario", "export")
        for fit in ("intervals.json", "pairs.json")
    },
    "fit cases --example --model tost-normal --bootstrap 2": (
        f"--pathogen --traced-from {OF_A_BRIEF}"
    ),
    "fit incubation --example --bootstrap 2": f"--pathogen {OF_A_BRIEF}",
    "fit intervals --example --bootstrap 2": f"--interval {OF_A_BRIEF}",
    "fit intervals --example --bootstrap 0": "--interval",
    "fit pairs --example --model tost-normal --bootstrap 2": OF_A_BRIEF,
    f"fit households {SHORT_CHAINS}": OF_A_BRIEF,
    f"fit households {SHORT_CHAINS} --fit-rho": f"--fit-rho {OF_A_BRIEF}",
}
"""Each with the flags to skip: those whose value is in force already, that another line has, that
only label the result, or that matter only near a conflict."""
WRITE_FILES = {"tables", "refresh", "report", "verify", "check", "init"}
FLAGS = {
    name: {param.opts[0]: param.is_flag for param in command.params if param.opts[0][:2] == "--"}
    for name, command in commands()
}


def name_of(line):
    return max((name for name in FLAGS if f"{line} ".startswith(f"{name} ")), key=len)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    (folder / "own.csv").write_text(REGISTRY)
    (folder / "other.csv").write_text(OTHER_REGISTRY)
    for name, model in (("intervals", "normal"), ("pairs", "tost-normal")):
        fit = ["fit", name, "--example", "--model", model, "--bootstrap", "5"]
        assert run([*fit, "--output", f"{folder}/{name}.json"]) == 0
    return folder


def test_every_command_with_rows_is_covered():
    with_flags = {name for name, flags in FLAGS.items() if flags and not name.startswith("import")}
    assert with_flags - WRITE_FILES - {""} == set(map(name_of, RUNS))


@pytest.mark.slow
@pytest.mark.parametrize("line", RUNS)
def test_no_flag_is_ignored_in_silence(cli, folder, monkeypatch, line):
    monkeypatch.chdir(folder)
    words = [*shlex.split(line), "--format", "csv"]
    usual = cli(*words)
    assert usual.out
    assert "not used" not in usual.err
    ignored = []
    for flag, is_switch in FLAGS[name_of(line)].items():
        if flag in {*NOT_OF_THE_ROWS, *NOTHING_TO_ACT_ON, *RUNS[line].split()}:
            continue
        outcome = cli(*words, flag, *([] if is_switch else [VALUES[flag]]))
        warned = bool(re.search(f"{flag}[-a-z, ]* (was|were) not used", outcome.err))
        changed = outcome.out != usual.out
        if warned == changed and outcome.code != 2:
            ignored.append(f"{flag}: {'warned of, but used' if warned else 'ignored'}")
    assert not ignored


@pytest.mark.slow
@pytest.mark.parametrize("command", ["tables", "refresh", "report"])
def test_the_commands_that_write_files_use_every_flag(cli, folder, monkeypatch, command):
    """Their settings are printed in the report."""
    monkeypatch.chdir(folder)
    where = ("--output", "report.html") if command == "report" else ("--output-dir", command)
    flags = ("--repeats", 3, "--seed", 17, "--incubation", "gamma:mean=6,sd=3")
    chosen = ("--registry", "own.csv", "--where", "location=Here", "--pathogen", "covid")
    outcome = cli(command, *where, *flags, *chosen)
    page = Path("report.html" if command == "report" else f"{command}/report.html").read_text()
    assert (outcome.code, "not used" in outcome.err) == (0, False)
    for text in ("seed 17, 3 repeats", "gamma:mean=6,sd=3", "meta-analysis of 2 studies"):
        assert text in page


def test_check_says_which_of_two_registries_it_read(cli, folder):
    outcome = cli("check", folder / "own.csv", "--registry", folder / "other.csv")
    assert "--registry was not used" in outcome.err


def test_a_saved_fit_warns_of_options_that_are_for_a_registry(cli):
    fit = RELEASED / "0.1.0" / "fit-pairs.json"
    flags = ("--pathogen", "mpox", "--weights", "n", "--impute-intervals")
    warning = "warning: --pathogen, --weights, --impute-intervals were not used"
    assert warning in cli("control", "--source", fit, *flags).err
    assert "not used" not in cli("control", "--source", fit).err
