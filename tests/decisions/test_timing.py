"""Every method's timing, as the decisions get it from Python, from a saved fit and from a name."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import presymp
from presymp.cli import run
from presymp.core.files import bundled
from presymp.distributions.stored import timing_from_json, timing_to_json
from presymp.distributions.timing import Tie
from presymp.registry.loading import library

EXAMPLES = bundled("examples") / "data"
RELEASED = Path(__file__).parents[1] / "released"
DAYS = "serial_interval 2 3 3 4 5 5 6 7 8 9 11 13 16 4 6 1".replace(" ", "\n")
MIXTURE = pd.DataFrame(
    {
        "id": ["a", "b", "both"],
        "interval": "IP",
        "distribution": ["gamma", "weibull", None],
        "mean": [4, 6, None],
        "sd": [2, 2.5, None],
        "mixture_of": [None, None, "a+b"],
    }
)
SHORT_CHAINS = {"draws": 20, "warmup": 20, "chains": 2}
FITS = {
    "cases": lambda: presymp.fit_cases(
        EXAMPLES / "outbreak.csv", models="tost-normal", bootstrap=3
    ),
    "incubation": lambda: presymp.fit_incubation(EXAMPLES / "outbreak.csv", bootstrap=3),
    "intervals": lambda: presymp.fit_intervals(
        EXAMPLES / "pairs.csv", bootstrap=20, estimator="deconvolve"
    ),
    "mixture": lambda: presymp.fit_intervals(
        EXAMPLES / "pairs.csv", bootstrap=3, registry=MIXTURE, incubation="both"
    ),
    "pairs": lambda: presymp.fit_pairs(
        EXAMPLES / "pairs.csv",
        models=["tost-normal", "gt-gamma", "tost-rescaled"],
        bootstrap=3,
        uncertain_incubation=True,
    ),
    "households": lambda: presymp.fit_households(
        EXAMPLES / "households.csv", uncertain_incubation=True, **SHORT_CHAINS
    ),
}


def mean_of(rows):
    return sum(float(row["day"]) * float(row["probability"]) for row in rows)


def warnings_of(result):
    return " ".join(note for note in result.notes if note.is_warning)


@pytest.mark.parametrize("name", FITS)
def test_a_timing_is_whole_and_is_stored_whole(name):
    timings = FITS[name]().timings
    assert name == "mixture" or next(iter(timings.values())).incubation_draws
    for model, timing in timings.items():
        read = timing_from_json(model, json.loads(json.dumps(timing_to_json(timing))))
        for field in ("incubation", "incubation_draws", "tie", "estimator", "warnings"):
            assert getattr(read, field) == getattr(timing, field)
        if not timing.has_tost:
            continue
        assert len(timing.incubation_draws) in (0, len(timing.tost_draws or ()))
        np.testing.assert_allclose(read.cdfs([-2, 0, 3]), timing.cdfs([-2, 0, 3]), atol=0.003)
        assert read.generation_time.mean == pytest.approx(timing.generation_time.mean, abs=0.01)


def test_each_draw_of_tost_goes_with_its_own_incubation_period(write):
    """The serial interval is known exactly, so the two means add up to its mean in every draw."""
    registry = write("id,interval,distribution,mean,sd\nsi,SI,gamma,7 (7-7),3.3 (3.3-3.3)\n")
    for estimator in ("subtract", "deconvolve"):
        timing = presymp.timing_source("si", registry=registry, estimator=estimator).timing
        periods = np.array([period.moments[0] for period in timing.incubation_draws])
        assert periods.std() > 0.1
        np.testing.assert_allclose(periods + timing.tost_draws.mean, 7, atol=1e-6)


@pytest.mark.parametrize("name", ["cases", "pairs"])
def test_a_fit_exports_the_generation_time_that_it_states(name):
    fit = FITS[name]()
    for model in fit.timings:
        exported = presymp.daily_probabilities(fit, model=model, interval="GT")
        stated = fit.of(model).get("generation_mean")
        if stated:
            assert mean_of(exported.rows()) == pytest.approx(stated.value, abs=0.03)
            assert "Cut 0% before day 0" in exported.notes[-1]


@pytest.mark.parametrize("pathogen", dict.fromkeys(row.pathogen for row in library().estimates))
def test_every_pathogen_has_a_generation_time(cli, pathogen):
    generation, serial = (
        cli("export", "--pathogen", pathogen, "--interval", kind) for kind in ("GT", "SI")
    )
    assert mean_of(generation.rows) == pytest.approx(mean_of(serial.rows), rel=0.015)
    assert min(int(row["day"]) for row in generation.rows) == 0


def test_a_serial_intervals_generation_time_is_deconvolved_unless_asked():
    usual, deconvolved, subtracted = (
        presymp.daily_probabilities("bi", interval="GT", estimator=estimator)
        for estimator in (None, "deconvolve", "subtract")
    )
    assert usual.rows() == deconvolved.rows() != subtracted.rows()
    made = presymp.timing_source("bi")
    assert presymp.daily_probabilities(made, interval="GT").rows() == usual.rows()
    assert ("too wide" in warnings_of(subtracted), warnings_of(usual)) == (True, "")


def test_in_a_conflict_the_serial_interval_stands_in(write):
    registry = write("id,interval,distribution,mean,sd\nnarrow,SI,gamma,9,1\n")
    generation, serial = (
        presymp.daily_probabilities("narrow", registry=registry, interval=kind)
        for kind in ("GT", "SI")
    )
    np.testing.assert_allclose(generation.probabilities, serial.probabilities, atol=1e-5)
    assert "stands in" in warnings_of(generation)


def test_transmission_before_infection_is_said(write):
    registry = write("id,interval,distribution,mean,sd\nwide,SI,normal,3,6\n")
    exported = presymp.daily_probabilities(
        "wide", registry=registry, incubation="gamma:mean=4,sd=1", interval="GT"
    )
    assert "moves the mean from 3.00 to" in warnings_of(exported)


@pytest.fixture(scope="module")
def growing(tmp_path_factory):
    """A fit to an outbreak that is still going, without saying so."""
    path = tmp_path_factory.mktemp("fit") / "growing.json"
    fit = ["fit", "cases", str(EXAMPLES / "outbreak.csv"), "--model", "tost-normal"]
    assert run([*fit, "--bootstrap", "0", "--output", str(path)]) == 0
    return path


@pytest.mark.parametrize("command", ["control", "export", "scenario"])
@pytest.mark.parametrize("release", ["now", "earlier"])
def test_a_fits_warnings_reach_every_decision(cli, growing, write, command, release):
    text = as_an_earlier_release_saved_it(growing) if release == "earlier" else growing.read_text()
    lines = cli(command, "--source", write(text, "fit.json")).err.splitlines()
    assert any(line.startswith("warning: From the fit:") and "too short" in line for line in lines)


@pytest.mark.parametrize("saved_with", ["subtract", "deconvolve"])
@pytest.mark.parametrize("estimator", ["subtract", "deconvolve"])
def test_a_saved_interval_gives_what_its_fit_would(cli, write, tmp_path, saved_with, estimator):
    fit = ("fit", "intervals", write(DAYS), "--model", "gamma", "--bootstrap", 40)
    cli(*fit, "--estimator", saved_with, "--output", tmp_path / "fit.json")
    source = ("--source", tmp_path / "fit.json", "--never-symptomatic", 0)
    shares = [
        next(
            [float(row[part]) for part in ("value", "lower", "upper")]
            for row in cli(*command, "--estimator", estimator, "--format", "csv").rows
            if row["quantity"] == "presymptomatic_pct"
        )
        for command in (fit, ("scenario", *source))
    ]
    assert shares[1] == pytest.approx(shares[0], abs=0.05)


def test_a_deconvolved_fit_has_one_interval_in_every_format(cli, write, tmp_path):
    path = tmp_path / "fit.json"
    options = ("--estimator", "deconvolve", "--bootstrap", 40, "--output", path)
    cli("fit", "intervals", write(DAYS), *options)
    rows = cli("control", "--source", path, "--format", "csv").rows
    row = next(row for row in rows if row["quantity"] == "lookback_days_for_90")
    value, lower, upper = (float(row[part]) for part in ("value", "lower", "upper"))
    shown = f"look back {value:.1f} ({lower:.1f}, {upper:.1f}) days"
    assert shown in cli("control", "--source", path).out


@pytest.mark.parametrize(
    "option",
    [{"incubation": "gamma:mean=4,sd=2"}, {"estimator": "deconvolve"}, {"seed": 1}],
    ids=str,
)
def test_a_source_that_is_made_already_takes_further_options(option):
    made = presymp.timing_source("bi")
    rows = presymp.control(made, **option).rows()
    assert rows == presymp.control("bi", **option).rows() != presymp.control(made).rows()


def test_a_made_source_keeps_the_options_that_it_was_made_with():
    both = {"incubation": "gamma:mean=4,sd=2", "estimator": "deconvolve"}
    made = presymp.timing_source("bi", incubation=both["incubation"])
    found = presymp.control(made, estimator="deconvolve")
    assert found.rows() == presymp.control("bi", **both).rows()


def test_a_fits_source_says_that_it_keeps_its_incubation_period():
    made = presymp.timing_source(RELEASED / "0.1.0" / "fit-pairs.json")
    found = presymp.control(made, incubation="gamma:mean=4,sd=2")
    assert found.rows() == presymp.control(made).rows()
    assert "`incubation` was not used" in warnings_of(found)


@pytest.mark.parametrize(
    ("file", "tie", "quantity"),
    [
        ("0.1.0/fit-intervals.json", Tie.ONSET, "mean"),
        ("0.1.0/fit-pairs.json", Tie.ONSET, "generation_mean"),
        ("0.1.0/fit-households.json", Tie.INFECTION, "generation_mean"),
        ("0.2.0/fit-cases.json", Tie.ONSET, "generation_mean"),
    ],
)
def test_a_released_fit_gets_its_incubation_period_and_generation_time(cli, file, tie, quantity):
    timing = presymp.timing_source(RELEASED / file).timing
    saved = json.loads((RELEASED / file).read_text())
    assert (timing.tie, timing.warnings[1:]) == (tie, ())
    assert str(timing.incubation) == saved["settings"]["incubation_distribution"]
    stated = next(row["value"] for row in saved["results"] if row["quantity"] == quantity)
    exported = cli("export", "--source", RELEASED / file, "--interval", "GT").rows
    assert mean_of(exported) == pytest.approx(stated, abs=0.05)


def test_an_incubation_period_alone_is_no_source(cli, tmp_path):
    cli("fit", "incubation", "--example", "--bootstrap", 2, "--output", tmp_path / "fit.json")
    for path in (tmp_path / "fit.json", RELEASED / "0.2.0" / "fit-incubation.json"):
        outcome = cli("control", "--source", path)
        assert (outcome.code, "has no TOST" in outcome.err) == (2, True)


def test_a_later_option_may_be_the_default():
    made = presymp.timing_source("study:Tindale 2020", weights="n", seed=1)
    usual = presymp.control("study:Tindale 2020").rows()
    assert presymp.control(made, weights="equal", seed=2020).rows() == usual
    assert presymp.control(made).rows() != usual


def test_a_source_is_of_its_registry_as_that_was():
    registry = pd.DataFrame(
        {"id": ["si"], "interval": "SI", "distribution": "gamma", "mean": 6, "sd": 4}
    )
    made = presymp.timing_source("si", registry=registry)
    registry["mean"] = 9
    exported = presymp.daily_probabilities(made, interval="GT")
    assert mean_of(exported.rows()) == pytest.approx(6, abs=0.02)


def as_an_earlier_release_saved_it(path):
    saved = json.loads(path.read_text())
    kept = ("assumptions", "tost", "serial_interval", "generation_time")
    saved["timing"] = {m: {key: t[key] for key in kept} for m, t in saved["timing"].items()}
    return json.dumps(saved)


def test_an_earlier_fit_takes_only_its_own_mixture(cli, write, tmp_path):
    own = ("--registry", write(MIXTURE.to_csv(index=False)), "--incubation", "both")
    fit = ("fit", "pairs", "--example", "--model", "tost-normal", "--bootstrap", 0)
    cli(*fit, *own, "--output", tmp_path / "fit.json")
    made = presymp.timing_source(
        write(as_an_earlier_release_saved_it(tmp_path / "fit.json"), "earlier.json")
    )
    right, other = (
        presymp.daily_probabilities(made, interval="GT", registry=registry)
        for registry in (MIXTURE, MIXTURE.assign(mean=[9, 6, None]))
    )
    assert mean_of(other.rows()) == pytest.approx(mean_of(right.rows()), abs=0.02)
    assert (warnings_of(right), "earlier release" in warnings_of(other)) == ("", True)


def test_an_earlier_fits_routine_notes_are_no_warnings(write):
    saved = json.loads((RELEASED / "0.2.0" / "fit-cases.json").read_text())
    saved["notes"] = ["Exposure that ended before the infector's onset rules out onset-gamma."]
    assert presymp.control(write(json.dumps(saved), "fit.json")).notes == ()
