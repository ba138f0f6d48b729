import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from examples.outbreak import Outbreak
from examples.simulate import OUTBREAK
from presymp import InputError, control, daily_probabilities, fit_cases, quarantine
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, NORMAL
from tests.inference.cases.lists import LIST, ONSETS, PERIOD, codes, quick, share
from tests.inference.test_incubation import MERS

NONE_BEFORE = Outbreak(*(Distribution(GAMMA, GAMMA.from_moments(*m)) for m in ((20, 6), (12, 8))))
MOST_BEFORE = Outbreak(OUTBREAK.incubation, Distribution(NORMAL, (-0.7, 2.2)))


def simulated(outbreak, size):
    text, last_day = outbreak.line_list(np.random.default_rng(0), size)
    return pd.read_csv(io.StringIO(text)), last_day


@pytest.mark.slow
@pytest.mark.parametrize("outbreak", [NONE_BEFORE, OUTBREAK, MOST_BEFORE], ids=["0", "27", "60"])
def test_a_growing_outbreak_gives_its_truth_only_with_the_cut_off(outbreak):
    cases, last_day = simulated(outbreak, 5000)
    fit, naive = (fit_cases(cases, observed_until=day, bootstrap=0) for day in (last_day, None))
    assert fit.models[0] == "average"
    assert share(fit).value == pytest.approx(outbreak.share, abs=4)
    mean, short = (each.of("average")["incubation_mean"].value for each in (fit, naive))
    assert mean == pytest.approx(outbreak.incubation.moments[0], rel=0.05)
    assert short < outbreak.incubation.moments[0] - 0.3
    assert ["outbreak_not_over" in codes(each) for each in (fit, naive)] == [False, True]


def test_the_verdict_and_the_direct_evidence():
    for outbreak, said in ((NONE_BEFORE, "Little or no"), (MOST_BEFORE, "data show")):
        cases, last_day = simulated(outbreak, 300)
        fit = fit_cases(cases, observed_until=last_day, bootstrap=40)
        theirs = cases["infector"].map(cases.set_index("id")["onset"])
        early = (cases[["exposure_end", "onset"]].min(axis=1) < theirs).sum()
        assert (said in fit.verdict, fit.settings["pairs_exposed_before_onset"]) == (True, early)


def test_intervals_carry_the_clustering_and_the_incubation_periods_error():
    def width(cases, **options):
        found = share(quick(cases, bootstrap=80, **options))
        return found.upper - found.lower

    days = np.rint(stats.norm(7, 4).ppf(np.linspace(0.02, 0.98, 20))).repeat(10)
    roots = pd.DataFrame({"id": range(1000, 1200), "onset": 0})
    apart, together = (
        pd.concat([roots, pd.DataFrame({"id": range(200), "onset": days, "infector": 1000 + own})])
        for own in (np.arange(200), np.arange(200) // 10)
    )
    assert width(together) > 2 * width(apart)
    assert width(apart, incubation=f"{PERIOD},n=8") > 1.3 * width(apart)


def test_links_in_a_column_or_a_table_are_the_same(write):
    expected = quick(write(LIST + "X,9,A; B,,\n")).rows()
    for cell in ("A or B", '"a, b"', "A/B", "B;A"):
        assert quick(write(LIST + f"X,9,{cell},,\n")).rows() == expected
    contacts = write("from,to,exposure\nA,X,home\nB,X,work\nB,X,bus\nQ,B,\nA,Z,\n", "links.csv")
    fit = quick(write(LIST + "X,9,,,\n"), contacts=contacts)
    assert fit.rows() == expected
    assert (
        sum("not in the list: 'Q'" in note or "not in the list: 'Z'" in note for note in fit.notes)
        == 2
    )
    assert quick(write(LIST + "X,19,3.0,,\n")).rows() == quick(write(LIST + "X,19,03,,\n")).rows()


def test_a_seed_gives_the_same_at_any_jobs(write):
    assert (
        quick(write(LIST), bootstrap=8, jobs=1).rows()
        == quick(write(LIST), bootstrap=8, jobs=2).rows()
    )


def test_a_conflict_gives_no_share(write):
    rows = "".join(f"I{n},0,\nX{n},{14 + n % 5},I{n}\n" for n in range(30))
    fit = quick(write(f"id,onset,infector\n{rows}"), incubation="gamma:mean=15,sd=9", models=())
    assert (share(fit).value, "in conflict" in "".join(fit.notes)) == (None, True)
    assert fit.plot().axes
    with pytest.raises(InputError, match="no SI to export"):
        daily_probabilities(fit, epiestim=True)


def test_the_incubation_period_is_never_borrowed_unasked(write):
    for text in (LIST, LIST.replace("A,,\n", "A,1,\n")):  # no windows, and windows with no end
        fit = fit_cases(write(text))
        found = fit.of("average")
        for name in ("presymptomatic_pct", "chance_over_5_pct", "tost_mean", "incubation_q99"):
            assert found[name].value is None
        assert found["serial_interval_mean"].value == pytest.approx(np.mean(ONSETS), abs=1)
        assert ("incubation_not_known" in codes(fit), fit.converged) == (True, True)
        for decide in (control, quarantine):
            with pytest.raises(InputError, match="warnings say what it lacks"):
                decide(fit)
    fit = quick(write(LIST), incubation=None, pathogen="mpox")
    assert (fit.settings["pathogen"], fit.settings["incubation"]) == ("Mpox", "mpox-ward-ip")
    assert "pathogen" not in quick(write(LIST)).settings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,4,,,\n", "row 15, column id: duplicate id: 'a' is also in row 2"),
        ("X,9,A,12,14\n", "row 15, column exposure_start: exposure starts after onset"),
        ("X,375,A,,\n", "Check the year"),
        ("X,2030-01-01,A,,\n", "a date among day numbers"),
    ],
)
def test_bad_input(cli, write, rows, message):
    done = cli("fit", "cases", write(LIST + rows), "--incubation", PERIOD)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_too_few_links_give_no_number(cli, write):
    done = cli("fit", "cases", write(LIST), "--incubation", PERIOD, "--observed-until", 8)
    assert (done.code, done.out, "with an infector in the list, and there are 2" in done.err) == (
        2,
        "",
        True,
    )


def test_the_saved_fit_feeds_the_decisions(cli, tmp_path):
    path = tmp_path / "fit.json"
    assert cli("fit", "cases", "--example", "--bootstrap", 20, "--output", path).code == 0
    saved = {
        row["quantity"]: row
        for row in json.loads(path.read_text())["results"]
        if row["model"] == "average"
    }
    path.write_text(
        json.dumps(json.loads(path.read_text(), object_pairs_hook=lambda x: dict(x[::-1])))
    )
    split = cli("scenario", "--source", path, "--never-symptomatic", 0, "--format", "csv").rows
    before = next(row for row in split if row["quantity"] == "presymptomatic_pct")
    assert float(before["value"]) == pytest.approx(saved["presymptomatic_pct"]["value"], abs=0.05)
    assert cli("control", "--source", path).code == 0
    for interval in ("SI", "GT"):
        days = cli("export", "--source", path, "--interval", interval).rows
        mean = sum(float(row["day"]) * float(row["probability"]) for row in days)
        assert mean == pytest.approx(saved["generation_mean"]["value"], abs=0.05)


@pytest.mark.slow
def test_mers_in_korea(published_data):
    """The list ends while reports are still coming in, so its recorded delays are too short."""
    cases = pd.read_csv(published_data / "mers-korea-cases.csv")
    corrected, as_recorded = (
        fit_cases(table, contacts=published_data / "mers-korea-contacts.csv", columns=MERS)
        for table in (cases, cases.drop(columns="dt_report"))
    )
    for fit in (corrected, as_recorded):
        # Three infectors have 85 of the 95 links, so the interval is wide.
        assert share(fit).lower < 1 < share(fit).upper < 30
        assert fit.settings["finding"] not in ("shown", "indirect", "likely", "no_verdict")
        found = fit.of("average")
        serial = found["serial_interval_mean"]
        assert serial.lower < found["recorded_serial_interval_mean"].value < serial.upper
    assert "observation is taken to end with the last, on 2015-06-16" in corrected.notes[0]


@pytest.mark.slow
def test_measles_in_hagelloch_is_in_conflict_only_with_a_given_period(published_data):
    given, as_prior = (
        fit_cases(
            published_data / "measles-hagelloch.csv",
            columns={"onset": "date_of_prodrome"},
            **options,
        )
        for options in ({"incubation": "measles-lessler-ip"}, {"pathogen": "measles"})
    )
    assert (given.settings["pairs"], share(given).value) == (184, None)
    assert "inputs_in_conflict" in codes(given)
    assert as_prior.settings["finding"] == "too_early"
    assert as_prior.of("average")["serial_interval_sd"].value == pytest.approx(1.7, abs=0.2)
