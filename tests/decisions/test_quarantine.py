import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import presymp
from presymp.core.errors import InputError
from presymp.core.files import bundled

EXAMPLES = bundled("examples") / "data"
RELEASED = Path(__file__).parents[1] / "released"
ASHCROFT = pd.DataFrame(
    [{"id": "gt", "interval": "GT", "distribution": "weibull", "shape": 3.277, "scale": 6.127}]
)
THEIR_TEST = pd.DataFrame(
    {
        "day": [0, 1, 4, 5, 6, 7, 8, 9, 21],
        "sensitivity": [0, 0, 0.33, 0.62, 0.75, 0.79, 0.80, 0.79, 0.34],
    }
)
"""Both are from Ashcroft et al. 2021, doi:10.7554/eLife.63704."""
PERIOD = "gamma:mean=6,sd=3"


def of(result):
    return result.of(result.models[0])


def of_ashcroft(**options):
    return presymp.quarantine("gt", registry=ASHCROFT, incubation=PERIOD, max_days=10, **options)


def warnings_of(result):
    return " ".join(note for note in result.notes if note.is_warning)


@pytest.mark.parametrize(
    ("test_day", "release", "expected"), [(None, 10, 90.1), (5, 7, 82.3), (6, 6, 80.5)]
)
def test_the_values_of_ashcroft_et_al(test_day, release, expected):
    test = {"test_day": test_day, "test_sensitivity": THEIR_TEST} if test_day else {}
    prevented = of(of_ashcroft(start=3, **test))[f"release_day_{release}_prevented_pct"]
    assert prevented.value == pytest.approx(expected, abs=0.05)


def test_a_test_does_nothing_for_those_released_before_it_or_for_escapes():
    plain, tested = of(of_ashcroft()), of(of_ashcroft(test_day=5, test_sensitivity=1))
    for name in ("release_day_4_prevented_pct", "release_day_6_escaped_pct"):
        assert tested[name] == plain[name]
    assert tested["release_day_5_prevented_pct"].value == pytest.approx(
        plain["release_day_10_prevented_pct"].value
    )
    assert (
        tested["release_day_5_prevented_without_test_pct"].value
        == plain["release_day_5_prevented_pct"].value
    )


def test_with_an_independent_generation_time_escapes_are_a_product():
    result = of_ashcroft()
    still_well = stats.gamma.sf(7, 4, scale=1.5)
    expected = still_well * stats.weibull_min.sf(7, 3.277, scale=6.127)
    assert of(result)["onset_after_day_7_pct"].value == pytest.approx(100 * still_well)
    assert of(result)["release_day_7_escaped_pct"].value == pytest.approx(100 * expected, rel=1e-3)
    assert of(result)["monitoring_days_for_99"].value == pytest.approx(
        stats.gamma.ppf(0.99, 4, scale=1.5), abs=0.005
    )
    assert "taken as known exactly" in warnings_of(result)
    assert "ties infectiousness to infection" in " ".join(result.settings["caveats"])


def test_the_tail_is_averaged_over_the_draws():
    """McAloon et al.'s meanlog and sdlog are drawn as normals, with any serial interval."""
    rng = np.random.default_rng(0)
    meanlog, sdlog = rng.normal([[1.63], [0.5]], np.array([[0.12], [0.05]]) / 1.96, (2, 200_000))
    for source in ("mcaloon", "bi"):
        quantities = of(presymp.quarantine(source))
        expected = 100 * stats.norm.sf(np.log(28), meanlog, sdlog).mean()
        assert quantities["onset_after_day_28_pct"].value == pytest.approx(expected, rel=0.08)
        assert expected > 1.25 * 100 * stats.norm.sf(np.log(28), 1.63, 0.5)
        days = quantities["monitoring_days_for_99"].value
        assert stats.norm.sf(np.log(days), meanlog, sdlog).mean() == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize(
    ("source", "pathogen"), [(None, None), (None, "mpox"), ("pooled:GT", None)]
)
def test_the_days_agree_with_each_other(source, pathogen):
    quantities = of(presymp.quarantine(source, pathogen=pathogen))
    later, prevented, escaped = (
        np.array([quantities[pattern.format(day)].value for day in range(1, 29)])
        for pattern in (
            "onset_after_day_{}_pct",
            "release_day_{}_prevented_pct",
            "release_day_{}_escaped_pct",
        )
    )
    assert (escaped <= later + 1e-9).all()
    assert (prevented + escaped <= 100 + 1e-9).all()
    assert (np.diff(prevented) >= 0).all()
    assert (np.diff(escaped) <= 0).all()
    assert all(q.lower <= q.value <= q.upper for q in quantities.values())


def test_a_serial_interval_is_deconvolved_in_every_format(cli):
    rows = {
        row["quantity"]: row for row in cli("quarantine", "--source", "bi", "--format", "csv").rows
    }
    prevented = float(rows["release_day_7_prevented_pct"]["value"])
    timing = presymp.timing_source("bi", estimator="deconvolve").timing
    assert prevented == pytest.approx(100 * timing.generation_time.cdf(7.0).item())
    shown = cli("quarantine", "--source", "bi").out
    assert f"{prevented:.1f} (" in shown
    assert "Day 0 is the moment of exposure" in shown
    assert "ties infectiousness to symptom onset" in shown
    subtracted = presymp.quarantine("bi", estimator="subtract")
    assert "too wide" in warnings_of(subtracted)


@pytest.mark.parametrize(
    "options",
    [
        {"pathogen": "measles"},
        {"source": "measles-lessler-ip"},
        {"pathogen": "new", "incubation": "lognormal:median=12.5,dispersion=1.23"},
    ],
)
def test_an_incubation_period_alone_says_how_long_to_watch(options):
    result = presymp.quarantine(start=2, **options)
    assert of(result)["monitoring_days_for_95"].value == pytest.approx(17.6, abs=0.1)
    assert not any(name.startswith("release") for name in of(result))
    assert "`start` was not used" in warnings_of(result)


def test_a_registry_of_incubation_periods_is_never_passed_over_for_a_bundled_one():
    own = pd.DataFrame(
        [{"id": "own", "interval": "IP", "distribution": "gamma", "mean": 20, "sd": 4}]
    )
    with pytest.raises(InputError, match="`incubation`: own"):
        presymp.quarantine(registry=own)
    named = presymp.quarantine(registry=own.assign(pathogen="New"))
    assert of(named)["monitoring_days_for_95"].value > 25


def test_a_fitted_incubation_period_says_what_its_data_could_not_show(cli, write, tmp_path):
    days = write(
        "incubation_period\n"
        + "\n".join(["3", "4", "4", "5", "5", "5", "6", "6", "7", "7", "8", "9", "12"])
    )
    live = presymp.quarantine(presymp.fit_incubation(days, bootstrap=30))
    assert "99% lies beyond what the data could show" in warnings_of(live).replace("lie ", "lies ")
    assert "13 cases" in warnings_of(live)
    assert "other models" in " ".join(live.notes)
    cli("fit", "incubation", days, "--bootstrap", 30, "--output", tmp_path / "fit.json")
    saved = presymp.quarantine(tmp_path / "fit.json")
    assert (saved.rows(), saved.notes) == (live.rows(), live.notes)
    assert "only an incubation period" in cli("control", "--source", tmp_path / "fit.json").err


# 0.3.0's line lists are of a slower disease. test_release.py checks their numbers.
FITS = set(RELEASED.glob("*/fit-*.json")) - set(RELEASED.glob("0.3.0/fit-cases*"))


@pytest.mark.parametrize("path", sorted(FITS), ids=lambda path: path.stem)
def test_every_released_fit_is_a_source(path):
    result = presymp.quarantine(path, max_days=14)
    assert 9 < of(result)["monitoring_days_for_95"].value < 14
    if "incubation" not in path.name:
        assert 70 < of(result)["release_day_14_prevented_pct"].value <= 100
        assert of(presymp.control(path, traced=0.5, max_days=1))["tracing_day_1_max_r"].value > 1


@pytest.mark.parametrize(
    "table",
    [
        "day,sensitivity\n4,0.5\n6,0.7\n",
        "Day;Sensitivity (%)\n6;70\n4;50,0\n",
        "days since exposure\tsensitivity\n4\t50%\n5\t60 %\n",
        "day (hours),sensitivity\n96,0.5\n144,0.7\n",
    ],
)
def test_a_table_of_sensitivity_as_people_write_it(write, table):
    result = of_ashcroft(test_day=5, test_sensitivity=write(table))
    assert result.settings["test_sensitivity"] == pytest.approx(0.6)


def test_a_program_is_told_how_long_a_positive_stays_and_a_late_start_is_shown(cli):
    flags = (
        "quarantine",
        "--source",
        "bi",
        "--start",
        30,
        "--test-day",
        31,
        "--test-sensitivity",
        1,
    )
    assert "They stay to day 42" in cli(*flags, "--format", "csv").err
    assert "\n   35 " in cli(*flags).out


@pytest.mark.parametrize("number", [0.6, "0.6", "0,6", "60%"])
def test_one_sensitivity_as_people_write_it(number):
    assert of_ashcroft(test_day=5, test_sensitivity=number).settings["test_sensitivity"] == 0.6


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("day,sensitivity\n1,0.2\n4,0.5\n", "runs from day 1 to 4"),
        ("day,sensitivity\n4,50\n6,0.7\n", "row 2, column sensitivity: '50' is not between"),
        ("day,sensitivity\n-2,0.5\n6,0.7\n", "not from onset"),
        ("day,sensitivity\n5,0.5\n5,0.7\n", "row 3, column day"),
        ("day,sensitivity\n4,\n6,0.7\n", "row 2, column sensitivity: is empty"),
        ("day,sensitivity (%)\n4,0.5\n6,0.7\n", "headed as per cent"),
        ("day,chance\n4,0.5\n6,0.7\n", "column sensitivity: no column has this name"),
    ],
)
def test_a_faulty_table_of_sensitivity_is_refused(cli, write, table, message):
    outcome = cli("quarantine", "--test-day", 5, "--test-sensitivity", write(table))
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "flags",
    [
        "--test-day 5",
        "--test-sensitivity 0.5",
        "--test-day 5 --test-sensitivity 80",
        "--start 10 --max-days 10",
        "--start -1",
        "--start 6 --test-day 2 --test-sensitivity 0.5",
        "--source=",
        "--pathogen unheard-of",
    ],
)
def test_options_that_make_no_sense_are_refused(cli, flags):
    outcome = cli("quarantine", *flags.split())
    assert (outcome.code, outcome.out, outcome.err.count("error:")) == (2, "", 1)


@pytest.mark.slow
def test_the_tail_of_lauer_et_al(published_data):
    """They give 1.01% after day 14 and 0.095% after day 21, from 1,000 resamples."""
    fit = presymp.fit_incubation(
        published_data / "lauer-incubation.csv", models="lognormal", bootstrap=1000
    )
    quantities = of(presymp.quarantine(fit))
    for day, published in ((14, 1.01), (21, 0.095)):
        tails = [100 * (1 - each.cdf(day)) for each in fit.timings["lognormal"].incubation_draws]
        error = np.sqrt(2) * np.std(tails) / np.sqrt(1000)
        assert quantities[f"onset_after_day_{day}_pct"].value == pytest.approx(
            published, abs=3 * error
        )


@pytest.mark.slow
def test_each_model_of_pairs_keeps_its_joint_when_it_is_saved(cli, tmp_path):
    models = ("gt-gamma", "tost-rescaled", "tost-normal")
    fit = presymp.fit_pairs(EXAMPLES / "pairs.csv", models=models, bootstrap=20)
    flags = [word for model in models for word in ("--model", model)]
    cli("fit", "pairs", "--example", *flags, "--bootstrap", 20, "--output", tmp_path / "fit.json")
    assert "copula" in json.loads((tmp_path / "fit.json").read_text())["timing"]["tost-rescaled"]
    for model in models:
        live, saved = (
            presymp.quarantine(s, model=model, max_days=12) for s in (fit, tmp_path / "fit.json")
        )
        assert "earlier release" not in warnings_of(saved)
        for new, old in zip(saved.quantities, live.quantities, strict=True):
            assert (new.value, new.lower, new.upper) == pytest.approx(
                (old.value, old.lower, old.upper), abs=0.15
            )
        prevented = of(live)["release_day_7_prevented_pct"]
        assert prevented.lower < prevented.value < prevented.upper
