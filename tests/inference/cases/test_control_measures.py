"""Isolation, tracing and reporting each hide a part of transmission."""

import json

import numpy as np
import pandas as pd
import pytest

from examples.records import Records
from presymp import InputError, control, fit_cases
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.settings import CaseSettings
from tests.inference.cases.lists import FILES, OFTEN_BEFORE, codes, notes, quick, share

pytestmark = pytest.mark.slow  # nearly every test samples several posteriors

TRUE_PERIOD = "lognormal:mean=5.5,sd=2.5"


def finished(transmissions=200, **records):
    return Records(**records).finished(OFTEN_BEFORE, np.random.default_rng(0), transmissions)


def test_the_share_without_isolation_is_recovered():
    fit = fit_cases(finished(4000, isolation=(3, 1.5)), bootstrap=0)
    assert share(fit, "without-isolation").value == pytest.approx(OFTEN_BEFORE.share, abs=3)
    assert share(fit).value > OFTEN_BEFORE.share + 8
    assert "as it was observed" in notes(fit)


def test_isolation_leaves_the_average_as_it_was_observed():
    cases = finished(isolation=(4, 2))
    fits = quick(cases), quick(cases.drop(columns="isolation"))
    assert share(fits[0]).value == pytest.approx(share(fits[1]).value)
    assert ["without-isolation" in fit.models for fit in fits] == [True, False]


def test_a_saved_fit_gives_control_the_timing_without_isolation(cli, tmp_path):
    path = tmp_path / "fit.json"
    fit = ("fit", "cases", FILES / "isolation.csv", "--bootstrap", 10, "--model", "tost-normal")
    assert "Without isolation" in cli(*fit, "--plot", tmp_path / "fit.png").out
    assert cli(*fit, "--output", path).code == 0
    saved = {(r["model"], r["quantity"]): r for r in json.loads(path.read_text())["results"]}
    free, now = (control(path, model=model) for model in ("without-isolation", None))
    left, relative = (
        100 - each.of(each.models[0])["isolation_day_0_prevented_pct"].value for each in (free, now)
    )
    before_onset = {
        name: saved[name, "presymptomatic_pct"]["value"]
        for name, _ in saved
        if name in ("average", "without-isolation")
    }
    assert left == pytest.approx(before_onset["without-isolation"], abs=0.1)
    # Isolation at onset leaves what now comes before onset, which the other fit estimates too.
    assert relative == pytest.approx(before_onset["average"], abs=10)
    assert relative > left + 5
    assert "on top of that" not in " ".join(now.settings["caveats"])


def test_isolation_that_is_too_fast_gives_no_number():
    fit = quick(finished(isolation=(1, 0.7)), incubation=None)
    assert "without-isolation" not in fit.models
    assert "too fast" in notes(fit)


def test_isolation_that_leaks_gives_no_number():
    cases = finished()
    fit = quick(cases.assign(isolation_date=cases["onset"]), incubation=None)
    assert "without-isolation" not in fit.models
    assert "did not stop transmission" in notes(fit)


def test_a_mistyped_onset_does_not_make_an_infector_look_free():
    cases = finished(isolation=(5, 2), gaps=0)
    mistyped = cases.assign(
        onset=cases["onset"] - 30 * (cases["id"] == cases["infector"].mode()[0])
    )
    clean, typo = (
        fit_cases(each, bootstrap=0).of("without-isolation") for each in (cases, mistyped)
    )
    assert typo["tost_sd"].value == pytest.approx(clean["tost_sd"].value, abs=0.5)


def test_an_isolation_before_its_own_transmission_is_named():
    cases = finished(isolation=(5, 2), gaps=0)
    infector = int(cases.dropna()["infector"].value_counts().idxmin())
    cases.loc[infector, "isolation"] -= 30
    assert f"takes for mistakes. Check row {infector + 2}." in notes(quick(cases, incubation=None))


def test_never_isolated_is_not_the_same_as_not_known():
    cases = finished(isolation=(4, 2), gaps=0.3)
    never = cases.assign(isolation=cases["isolation"].astype(object).fillna("never"))
    some, every = (quick(each).of("without-isolation")["pairs"].value for each in (cases, never))
    assert some < every == cases["infector"].count()


def test_a_column_of_yes_and_no_is_not_a_day_of_isolation():
    cases = finished()
    for cells in (["yes", "no"], [0, 1]):
        fit = quick(cases.assign(isolated=np.resize(cells, len(cases))))
        assert "without-isolation" not in fit.models


@pytest.mark.parametrize("days", [0, 2])
def test_a_protocol_is_noticed_until_it_is_given(days):
    cases = finished(traced_from=days)
    assert f"`traced_from={days}`" in notes(quick(cases, incubation=None))
    assert "traced_from" not in notes(quick(cases, traced_from=days))


def test_a_protocol_is_still_noticed_if_the_wrong_one_is_given():
    assert "`traced_from=0`" in notes(quick(finished(traced_from=0), traced_from=2))


def test_a_protocol_that_never_looked_back_is_corrected_for():
    cases = finished(2000, traced_from=0)
    naive, fit = (quick(cases, traced_from=days, incubation=TRUE_PERIOD) for days in (None, 0))
    assert (share(naive).value, "a tracing protocol set" in notes(naive)) == (None, True)
    assert share(fit).value == pytest.approx(OFTEN_BEFORE.share, abs=3)


def test_an_open_window_weighs_as_much_as_a_closed_one():
    """A protocol opens only the early windows, so any other weight would bias the share."""
    cases = finished(traced_from=0, windows=1).dropna(subset="exposure_end")
    weights = read_cases(cases, CaseSettings(traced_from=0)).pair_weights
    assert np.ptp(weights) == 0


def test_honest_windows_are_not_taken_for_a_protocol():
    for cases in (finished(), FILES / "sharp-timing.csv", FILES / "one-early.csv"):
        assert "traced_from" not in " ".join(read_cases(cases, CaseSettings()).notes)


def test_a_last_contact_is_not_a_day_of_exposure():
    cases = finished().drop(columns="exposure_start")
    cases = cases.rename(columns={"exposure_end": "Date of last contact"})
    assert "not used. A date of last contact" in notes(quick(cases))
    as_day, as_end = (
        quick(cases, columns={name: "Date of last contact"})
        for name in ("exposure", "exposure_end")
    )
    assert ["last contact" in notes(fit) for fit in (as_day, as_end)] == [True, False]
    assert "If contacts were brief" in notes(as_end)


def test_the_reporting_delay_is_estimated_and_allowed_for():
    cases, last_day = Records(reporting=5).growing(OFTEN_BEFORE, np.random.default_rng(0), 4000)
    fit = quick(cases, observed_until=last_day, incubation=None)
    assert share(fit).value == pytest.approx(OFTEN_BEFORE.share, abs=3)
    assert fit.of("average")["reporting_delay_mean"].value == pytest.approx(5, abs=0.3)
    assert (cases["report"] - cases["onset"]).mean() < 4.3

    naive = quick(cases.drop(columns="report"), observed_until=last_day, incubation=None)
    assert share(naive).value > OFTEN_BEFORE.share + 4
    assert "reports_may_be_late" in codes(naive)


@pytest.fixture(scope="module")
def growing():
    return Records(reporting=5, gaps=0).growing(OFTEN_BEFORE, np.random.default_rng(0), 3000)


@pytest.mark.parametrize("waits", [(0, 6, 5, 4, 3, 2, 1), (0, 0, 0, 0, 0, 2, 1)])
def test_reports_in_batches_give_the_answer_of_daily_ones(growing, waits):
    """Weekly, and with none at weekends. The list ends on the day of a batch."""
    cases, last_day = growing
    weekday = ((cases["report"] - last_day) % 7).astype(int)
    batched = cases.assign(report=cases["report"] + np.take(waits, weekday))
    daily = share(quick(cases, incubation=None)).value
    for until in (None, last_day + 1):
        fit = quick(batched, incubation=None, observed_until=until)
        assert share(fit).value == pytest.approx(daily, abs=2)
        assert fit.of("average")["reporting_delay_mean"].value == pytest.approx(5, abs=0.7)


@pytest.mark.parametrize("late", [1, 4, 30])
def test_one_mistyped_report_does_not_move_the_end(growing, late):
    cases, last_day = growing
    mistyped = cases.assign(report=[last_day + late, *cases["report"][1:]])
    for until in (None, last_day):
        found = read_cases(mistyped, CaseSettings(observed_until=until))
        assert (found.last_day, found.reporting.last_report) == (last_day, last_day)


def test_sites_with_days_of_their_own_and_stray_reports_are_batches_too(growing):
    cases, last_day = growing
    wait = (last_day - cases["id"] % 2 - cases["report"]) % 7 * (cases["id"] % 25 > 0)
    batched = cases.assign(report=cases["report"] + wait).query("report <= @last_day")
    assert read_cases(batched, CaseSettings()).reporting.mean == pytest.approx(5, abs=1)


def test_a_fortnight_between_batches_is_not_a_fall(growing):
    cases, last_day = growing
    batched = cases.assign(report=cases["report"] + (last_day - cases["report"]) % 14)
    found = read_cases(batched, CaseSettings(observed_until=last_day + 10))
    assert found.reporting.last_report == last_day


def test_a_backlog_does_not_hide_that_reports_are_coming_in(growing):
    cases, last_day = growing
    found = read_cases(cases.assign(report=cases["report"].clip(last_day - 8)), CaseSettings())
    assert found.last_day == last_day


def test_a_constant_delay_is_steady(growing):
    cases, _ = growing
    reporting = read_cases(
        cases.assign(report=cases["onset"] + 2), CaseSettings(observed_until=cases["onset"].max())
    ).reporting
    assert (reporting.mean, reporting.steady_from) == (pytest.approx(2, abs=0.1), None)


@pytest.mark.parametrize("days", [[0], [14, 15, 16, 17]])
def test_reports_that_were_all_entered_afterwards_change_nothing(days):
    cases = finished()
    entered = cases.assign(report=cases["onset"].max() + np.resize(days, len(cases)))
    assert quick(entered).rows() == quick(cases).rows()


def test_a_delay_that_changed_is_taken_from_the_latest_cases(growing):
    cases, last_day = growing
    slow = cases["onset"] < cases["onset"].quantile(0.15)
    cases = cases.assign(report=cases["report"] + 6 * slow).query("report <= @last_day")
    found = read_cases(cases, CaseSettings(observed_until=last_day))
    assert "changed during the outbreak" in " ".join(found.notes)
    assert found.reporting.mean == pytest.approx(5, abs=0.7)


def test_one_day_of_report_for_all_shows_no_delay(growing):
    cases, last_day = growing
    found = read_cases(cases.assign(report=last_day), CaseSettings(observed_until=last_day))
    assert (found.reporting, "no steady delay" in " ".join(found.notes)) == (None, True)


def test_late_reports_do_not_hide_that_an_outbreak_goes_on():
    cases, _ = Records(reporting=5).growing(OFTEN_BEFORE, np.random.default_rng(0))
    assert "outbreak_not_over" in codes(quick(cases.drop(columns="report")))
    late = pd.read_csv(FILES / "reporting-delay.csv").drop(columns="report_date")
    assert "outbreak_not_over" in codes(quick(late, incubation=None))
    fit = quick(cases)
    assert (fit.settings["right_truncation"], "still coming in" in notes(fit)) == (True, True)


def test_a_lag_past_the_limit_is_refused_under_truncation(write):
    rows = "".join(f"{n},{2000 + 40 * n},A,{30 * n},{30 * n + 1}\n" for n in range(12))
    path = write(f"id,onset,infector,exposure_start,exposure_end\nA,0,,,\n{rows}")
    with pytest.raises(InputError, match="past the limit"):
        fit_cases(path, observed_until=9000)
