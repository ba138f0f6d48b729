"""Small and growing lists. Each file is simulated, and its disease's true values are here."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import presymp
from examples.records import Records
from presymp import InputError, fit_cases, fit_incubation, fit_pairs, quarantine
from tests.inference.cases.lists import FILES, OFTEN_BEFORE, codes, notes, share

EARLY = FILES.parent / "early"
EXAMPLE = Path(presymp.__file__).parents[1] / "examples" / "data" / "outbreak.csv"
FAST, MIDDLING, SLOW = (52, 7.7, 10.1), (20, 14.7, 19.9), (0, 17.5, 22.6)
"""The share, and the days to watch for 95% and 99%."""


def days_to_watch(fit):
    return quarantine(fit).quantities[:2]


@pytest.mark.parametrize(
    ("name", "until", "truth", "findings"),
    [
        ("fast-day20", "2026-11-22", FAST, ("likely", "indirect")),
        ("fast-day40", "2026-12-12", FAST, ("shown",)),
        ("middling-day30", "2026-12-02", MIDDLING, ("too_early",)),
        ("slow-day40-long", "2026-12-12", SLOW, ("little_or_none", "small")),
        ("slow-day40-short", "2026-12-12", SLOW, ("little_or_none",)),
    ],
)
def test_the_intervals_hold_the_truth(name, until, truth, findings):
    fit = fit_cases(EARLY / f"{name}.csv", observed_until=until)
    for found, true in zip((share(fit), *days_to_watch(fit)), truth, strict=True):
        assert round(found.lower) <= true <= found.upper
    assert days_to_watch(fit)[1].upper < 2.5 * truth[2]
    assert fit.settings["finding"] in findings


@pytest.mark.slow
def test_too_early_never_reads_as_no(cli, tmp_path):
    page = tmp_path / "brief.html"
    assert (
        cli(
            "fit",
            "cases",
            EARLY / "middling-day30.csv",
            "--observed-until",
            "2026-12-02",
            "--output",
            page,
        ).code
        == 0
    )
    text = page.read_text("utf-8")
    assert "too early to say: anywhere from 0 to" in text
    assert "provisional" in text
    assert "do not show" not in text


@pytest.mark.slow
def test_windows_overrule_a_pathogen_that_does_not_suit():
    path, until = EARLY / "slow-day20.csv", "2026-11-22"
    alone, named = (fit_cases(path, observed_until=until, pathogen=p) for p in (None, "influenza"))
    assert ("pathogen_does_not_suit" in codes(named), named.suspects) == (True, ())
    assert days_to_watch(named)[0].value == pytest.approx(days_to_watch(alone)[0].value, rel=0.1)

    without_windows = pd.read_csv(EARLY / "slow-day40-long.csv")[["id", "onset", "infector"]]
    fit = fit_cases(without_windows, observed_until="2026-12-12", pathogen="influenza")
    assert ("pathogen_does_not_suit" in codes(fit), share(fit).value) == (True, None)


@pytest.mark.slow
def test_a_pathogen_is_updated_and_a_given_period_is_not():
    updated, given = (
        fit_cases(EXAMPLE, observed_until="2030-02-06", **o)
        for o in ({"pathogen": "covid"}, {"incubation": "mcaloon"})
    )
    assert 6.1 < updated.of("average")["incubation_mean"].value < 6.8
    assert given.of("average")["incubation_mean"].value == pytest.approx(np.exp(1.63 + 0.125))


def test_one_stray_row_is_named_and_changes_little():
    clean, stray = (
        fit_cases(EARLY / f"{name}.csv", observed_until="2030-01-19")
        for name in ("young", "young-one-stray")
    )
    assert [suspect.id for suspect in stray.suspects] == ["X"]
    assert days_to_watch(stray)[0].value == pytest.approx(days_to_watch(clean)[0].value, rel=0.1)


def test_narrow_serial_intervals_narrow_a_pathogens_period():
    found = fit_cases(EARLY / "narrow-intervals.csv", pathogen="ebola").of("average")
    for name in ("serial_interval_mean", "serial_interval_sd"):
        assert found[name].value == pytest.approx(found[f"recorded_{name}"].value, abs=0.9)


def test_three_pairs_or_three_windows_are_enough(write):
    heading = "id,onset,infector,exposure_start,exposure_end\n"
    pairs = fit_cases(write(heading + "A,0,,,\nB,6,A,1,2\nC,4,A,-1,-1\nD,9,A,,\n"))
    assert share(pairs).lower < share(pairs).value < share(pairs).upper
    assert "few_pairs" in codes(pairs)
    assert pickle.loads(pickle.dumps(pairs)).rows() == pairs.rows()
    windows = fit_cases(write(heading + "A,5,,0,0\nB,8,,1,2\nC,4,,-1,-1\n"))
    assert (share(windows).value, "too_few_pairs" in codes(windows)) == (None, True)
    assert 6 < days_to_watch(windows)[0].value < 14
    assert windows.plot().axes


def test_windows_that_bound_nothing_give_no_period(write):
    rows = "".join(f"{n},{20 + n},,0,{20 + n}\n" for n in range(8))
    path = write(f"id,onset,infector,exposure_start,exposure_end\n{rows}")
    assert fit_cases(path).of("average")["incubation_mean"].value is None
    assert "average" not in fit_incubation(path, bootstrap=0).timings


def test_reversed_links_are_refused():
    with pytest.raises(InputError, match=r"links-reversed\.csv.*from and to look swapped"):
        fit_cases(EARLY / "unlinked.csv", contacts=EARLY / "links-reversed.csv")
    with pytest.raises(InputError, match="columns look swapped"):
        fit_pairs(EARLY / "pairs-reversed.csv")
    links = pd.read_csv(EARLY / "links-reversed.csv").rename(columns={"from": "to", "to": "from"})
    fit = fit_cases(EARLY / "unlinked.csv", contacts=links, observed_until="2030-02-06")
    assert share(fit).lower < 27 < share(fit).upper


def test_a_few_reversed_pairs_get_no_verdict(write):
    fit = fit_cases(write("id,onset,infector\nA,9,\nB,4,A\nC,3,A\nD,4,A\n"), pathogen="covid")
    assert fit.settings["finding"] in ("links_in_doubt", "no_verdict")
    pairs = pd.DataFrame({"infector_onset": 0, "infectee_onset": [-4, -3, -2, -1, 0, 2, 5]})
    assert "infectees_ill_first" in codes(fit_pairs(pairs, models="tost-normal", bootstrap=0))


def test_serial_intervals_overrule_a_pathogen_with_a_far_longer_period():
    cases = Records(windows=0).finished(OFTEN_BEFORE, np.random.default_rng(0), 40)
    fit = fit_cases(cases, pathogen="measles")
    assert ("pathogen_does_not_suit" in codes(fit), share(fit).value) == (True, None)


def test_one_very_wide_window_does_not_make_a_share_known():
    cases = Records(windows=0).finished(OFTEN_BEFORE, np.random.default_rng(0), 40)
    cases.loc[0, ["exposure_start", "exposure_end"]] = cases.at[0, "onset"] - np.array([40, 1])
    assert share(fit_cases(cases)).value is None


def test_windows_alone_are_checked_against_a_given_period():
    cases = pd.DataFrame({"id": range(20), "exposure": 0, "onset": 4 + np.arange(20) % 7})
    assert "`incubation` does not suit" in notes(fit_cases(cases, incubation="gamma:mean=3,sd=2"))


def test_an_appended_period_leaves_out_the_pathogens_prior():
    cases = pd.DataFrame({"id": range(4), "exposure": 0, "onset": [7, 8, 9, 11]})
    alone, named = (fit_cases(cases, pathogen=name) for name in (None, "covid"))
    assert named.fitted_interval.distribution == alone.fitted_interval.distribution
    assert (
        named.of("average")["incubation_mean"].value < alone.of("average")["incubation_mean"].value
    )


def test_a_shuffled_column_gives_no_verdict(cli, tmp_path):
    fit = (
        "fit",
        "cases",
        EARLY / "onsets-shuffled.csv",
        "--pathogen",
        "covid",
        "--observed-until",
        "2030-02-06",
    )
    shown = cli(*fit)
    assert "sorted on its own" in shown.err
    assert "There is no verdict" in shown.out
    assert "a mean of -0.4" in shown.out
    saved, page = tmp_path / "fit.json", tmp_path / "brief.html"
    cli(*fit, "--output", saved)
    assert json.loads(saved.read_text())["settings"]["finding"] == "no_verdict"
    assert [cli(command, "--source", saved).code for command in ("control", "quarantine")] == [2, 2]
    assert cli("report", "--source", saved, "--output", page).code == 0
    assert page.read_text("utf-8").count("The fit does not describe the dates") == 4


@pytest.mark.parametrize(
    ("until", "code"), [("2031-02-06", "curve_stops_dead"), (None, "outbreak_not_over")]
)
def test_a_list_that_ends_too_soon_gives_no_verdict(until, code):
    fit = fit_cases(EXAMPLE, observed_until=until, bootstrap=0)
    assert (code in codes(fit), fit.settings["finding"]) == (True, "cut_off")
    assert fit.of("average")["chance_over_5_pct"].value is None
    assert "too high" in notes(fit)
    assert "these figures stand" in notes(fit)


def test_the_order_of_the_rows_changes_nothing():
    rng = np.random.default_rng(0)
    cases, last_day = Records(reporting=3).growing(OFTEN_BEFORE, rng, 80)
    others = rng.choice(cases["id"][:10], len(cases))
    cases["infector"] = [
        ""
        if np.isnan(own)
        else f"{own:.0f};{other}"
        if other % 3 == 0 and other < case
        else f"{own:.0f}"
        for case, own, other in zip(cases["id"], cases["infector"], others, strict=True)
    ]
    cases["isolation"] = cases["onset"] + rng.integers(6, 12, len(cases))
    first, second = (
        fit_cases(each, observed_until=last_day).to_dataframe()
        for each in (cases, cases.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-9)


def test_too_few_draws_get_a_warning():
    path = EARLY / "young.csv"
    assert ["few_draws" in codes(fit_cases(path, bootstrap=n)) for n in (0, 20, 100)] == [
        False,
        True,
        False,
    ]


def test_fit_incubation_hands_its_posterior_to_quarantine(tmp_path, cli):
    def fitted(name):
        return fit_incubation(EARLY / f"{name}.csv", observed_until="2030-01-19", bootstrap=100)

    clean, stray = fitted("young"), fitted("young-one-stray")
    assert sorted(stray.models) == ["gamma", "lognormal", "weibull"]
    assert {"only_posterior", "suspect_rows"} <= codes(stray) - codes(clean)
    assert ("suspect_rows" in codes(quarantine(stray)), stray.fitted_interval) == (True, None)
    assert quarantine(stray).settings["source"] == "fit incubation, average"
    assert days_to_watch(stray)[0].value < 2 * days_to_watch(clean)[0].value
    assert quarantine(clean, model="gamma").settings["source"] == "fit incubation, gamma"
    for name in ("q5", "median", "q95", "q99"):
        found = clean.settings["posterior"][name]
        assert found["lower"] < found["value"] < found["upper"]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"exact": True, "shift": 1.0}, {"growth_rate": 0.1}])
def test_with_many_periods_the_posterior_agrees_with_maximum_likelihood(options):
    periods = 1 + np.random.default_rng(0).gamma(4, 1.3, 4000)
    fit = fit_incubation(
        periods if options.get("exact") else periods.round(), bootstrap=0, **options
    )
    for name in ("mean", "sd", "q95"):
        best = fit.of(fit.models[0])[name].value
        assert fit.settings["posterior"][name]["value"] == pytest.approx(best, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pathogen"),
    [("ebola-nigeria", "ebola"), ("ebola-etoumbi", "ebola"), ("nipah-kerala", "nipah")],
)
def test_small_real_outbreaks(published_data, name, pathogen):
    fit = fit_cases(published_data / f"{name}-cases.csv", pathogen=pathogen)
    found = fit.of("average")
    for moment in ("serial_interval_mean", "serial_interval_sd"):
        assert found[moment].lower - 0.2 < found[f"recorded_{moment}"].value < found[moment].upper
    assert fit.settings["finding"] in ("too_early", "unlikely")
    assert 12 < days_to_watch(fit)[0].value < 26
