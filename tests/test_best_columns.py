"""Every format gives the figures that the table for people shows."""

import json
from pathlib import Path

import pandas as pd
import pytest

import presymp
from presymp.cli.console import Console

EBOLA = "estimate --distribution gamma --mean 14.2 --sd 9.6 --n 305 --pathogen ebola"
BEST = ["estimator", "best_value", "best_lower", "best_upper"]
SAVED = Path(__file__).parent / "released" / "0.3.0" / "fit-intervals.json"
REGISTRY = """id,interval,study,n,distribution,mean,mean_lower,mean_upper,sd,sd_lower,sd_upper
a,SI,A,40,gamma,6.3,5.2,7.6,4.2,3.1,5.3
b,SI,B,60,gamma,7.1,6,8.2,4.9,4,6
c,SI,C,90,gamma,5.5,,,4.4,,
g,GT,G,30,gamma,5,,,2,,
h,GT,H,30,gamma,5.5,4.5,6.5,2,1.5,2.5
"""
DIFFER = [
    EBOLA,
    f"{EBOLA} --interval GT",
    "pool REGISTRY",
    "pool REGISTRY --estimator deconvolve",
    "control REGISTRY --traced 0.8 --never-symptomatic 0.2",
    "control REGISTRY --estimator deconvolve",
    "control REGISTRY --weights n",
    "control REGISTRY --source a",
    "control REGISTRY --source g",
    "control --source SAVED",
    "scenario REGISTRY --source study:B --never-symptomatic 0.1,0.3",
    "export REGISTRY",
    "export REGISTRY --source c --max-days 4",
    "fit intervals --example --bootstrap 10",
]
AGREE = [
    f"{EBOLA} --estimator subtract",
    f"{EBOLA} --estimator deconvolve",
    f"{EBOLA} --correlation 0.3",
    "pool REGISTRY --estimator subtract",
    "pool REGISTRY --estimator deconvolve --impute-intervals",
    "control REGISTRY --source best",
    "control REGISTRY --source h",
    "control REGISTRY --estimator subtract",
    "scenario",
    "quarantine REGISTRY",
    "export REGISTRY --epiestim",
    "export REGISTRY --interval GT",
    "export REGISTRY --source g",
    "fit intervals --example --bootstrap 10 --interval GT",
    "simulate-b REGISTRY --method exact",
]


def key_of(row):
    inputs = [row.get(name) for name in ("quantity", "statistic", "day", "never_symptomatic")]
    return (*inputs, row.get("name"))


@pytest.mark.parametrize("command", DIFFER + AGREE)
def test_json_has_the_figures_behind_the_table(cli, write, monkeypatch, command):
    paths = {"REGISTRY": ["--registry", write(REGISTRY)], "SAVED": [SAVED]}
    words = [part for word in command.split() for part in paths.get(word, [word])]
    rows = json.loads(cli(*words, "--format", "json").out)["results"]
    shown = []
    monkeypatch.setattr(Console, "show", lambda self, result, *a, **k: shown.extend(result.rows()))
    assert cli(*words, "--format", "table").code == 0

    assert (list(rows[0])[-4:] == BEST) == (command in DIFFER)
    assert "best_value" not in shown[0]
    by_model = command.startswith(("pool", "fit"))
    table = {(by_model and row["model"], key_of(row)): row for row in shown}
    compared = 0
    for row in rows:
        if expected := table.get((by_model and row["model"], key_of(row))):
            compared += 1
            for column in expected.keys() & {"value", "probability", "lower", "upper"}:
                found = row.get(f"best_{column.replace('probability', 'value')}", row[column])
                # The iteration for tracing stops a little sooner or later with the number of days.
                assert found == (expected[column] and pytest.approx(expected[column], rel=1e-4))
        else:  # a day beyond the table's last
            assert row["best_value"] == 0
    assert compared > 2


def test_the_readmes_example_in_every_format(cli, tmp_path):
    assert cli(*EBOLA.split()).out.startswith("3.8% of transmission")
    for ending in ("csv", "xlsx"):
        assert cli(*EBOLA.split(), "--output", tmp_path / f"a.{ending}").code == 0
    result = presymp.estimate("SI", "gamma", mean=14.2, sd=9.6, n=305, pathogen="ebola")
    frames = pd.read_csv(tmp_path / "a.csv"), pd.read_excel(tmp_path / "a.xlsx")
    for frame in (*frames, result.to_dataframe()):
        first = frame.iloc[0]
        assert (round(first["value"], 1), round(first["best_value"], 1)) == (36.4, 3.8)
        assert first["estimator"] == "deconvolve"


def test_each_row_of_a_meta_analysis_names_its_estimator(write):
    frame = presymp.pool(write(REGISTRY)).to_dataframe()
    assert frame.groupby(frame["model"].str[:2])["estimator"].agg(set).to_dict() == {
        "SI": {"deconvolve"},
        "GT": {"subtract"},
    }


def test_the_note_points_to_the_column_only_if_the_figure_is_there(write):
    lines = REGISTRY.splitlines()
    no_serial_rows = presymp.pool(write("\n".join([lines[0], lines[3], lines[5]])))
    results = (
        presymp.pool(write(REGISTRY)),
        no_serial_rows,
        presymp.estimate("SI", "gamma", mean=5, sd=1),
    )
    notes = [n for result in results for n in result.notes if n.code == "best_estimate_differs"]
    assert ["best_value" in note for note in notes] == [True, False, False]


def test_a_seed_that_only_the_best_columns_use_is_not_called_unused():
    def codes(**options):
        result = presymp.estimate("SI", "gamma", mean=7, sd=5, n=50, seed=3, **options)
        return {note.code for note in result.notes}

    assert "nothing_to_draw" in codes(estimator="subtract") - codes()


def test_a_warning_about_the_best_estimate_comes_with_its_columns():
    result = presymp.estimate("SI", "gamma", mean=7, sd=3.14, n=50)
    (found,) = [note for note in result.notes if note.code == "tost_spread_unresolved"]
    assert found.startswith("For best_value: ")


def test_a_source_passes_its_second_figure_only_to_results_that_have_the_columns():
    source = presymp.timing_source("bi")
    results = {
        "control": presymp.control(source),
        "TOST": presymp.daily_probabilities(source),
        "SI": presymp.daily_probabilities(source, interval="SI"),
        "quarantine": presymp.quarantine(source),
    }
    for name, result in results.items():
        notes = [note.code for note in result.notes].count("best_estimate_differs")
        assert notes == ("best_value" in result.rows()[0]) == (name in ("control", "TOST"))
