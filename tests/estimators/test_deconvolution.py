import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import presymp
from tests.estimators import truths

CASES = Path(__file__).parents[1] / "inputs"
EBOLA = ("estimate", "--distribution", "gamma", "--mean", 15.3, "--sd", 9.3)
EBOLA += ("--incubation", "gamma:mean=11.4,sd=8.1")
NISHIURA = ("estimate", "--distribution", "lognormal", "--mean", 4.7, "--sd", 2.9)
DECONVOLVE = ("--estimator", "deconvolve", "--format", "csv")


def statistics(family, mean, sd, incubation=None, interval="SI", **more):
    options = {"incubation": incubation, "estimator": "deconvolve", **more}
    result = presymp.estimate(interval, family, mean=mean, sd=sd, **options)
    return {row["statistic"]: row["value"] for row in result.rows()}


def test_the_known_truths():
    errors = []
    for row in csv.DictReader((CASES / "known-truths.csv").read_text().splitlines()):
        period = "{ip_family}:mean={ip_mean},sd={ip_sd}".format(**row)
        found = statistics(row["si_family"], row["si_mean"], row["si_sd"], period)
        share, least, most = (found[f"presymptomatic{end}_pct"] for end in ("", "_min", "_max"))
        assert least - 1e-6 <= share <= most + 1e-6
        assert least <= float(row["true_pct"]) <= most
        assert found["sd"] == pytest.approx(float(row["true_tost_sd"]), abs=0.01)
        errors.append(abs(share - float(row["true_pct"])))
    assert (np.mean(errors) <= 3.5, max(errors) <= 10) == (True, True)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (("gamma", 15.3, 9.3, "gamma:mean=11.4,sd=8.1"), (0, 22.2)),
        (("gamma", 17.7, 3.6, "gamma:mean=12.5,sd=2.2"), (0, 4.1)),
        (("gamma", 6.3, 4.2), (9.9, 88.2)),
        (("normal", 3.96, 4.75), (32.8, 98.1)),
        (("weibull", 8.4, 3.8, "lognormal:mean=4.6,sd=4"), (0, 9.8)),
        (("lognormal", 4.7, 2.9), (40.3, 100)),
    ],
)
def test_bounds_match_a_separate_implementation(inputs, expected):
    assert list(statistics(*inputs).values())[-2:] == pytest.approx(expected, abs=0.06)


def test_two_normals_deconvolve_to_nearly_a_normal():
    found = list(statistics("normal", 4, 5, "normal:mean=5,sd=4").values())
    tost = stats.norm(-1, 3)
    assert found[0] == pytest.approx(100 * tost.cdf(0), abs=2.5)
    assert found[1:3] == pytest.approx([-1, 3])
    assert found[3:8] == pytest.approx(tost.ppf([0.025, 0.25, 0.5, 0.75, 0.975]), abs=0.5)


def test_a_generation_time_is_subtracted_within_bounds_for_any_dependence():
    found = list(statistics("normal", 4, 1, "normal:mean=5,sd=1", "GT").values())
    assert found[0] == pytest.approx(100 * stats.norm.cdf(0.5**0.5), abs=0.01)
    assert found[-2:] == pytest.approx([100 * (2 * stats.norm.cdf(0.5) - 1), 100], abs=0.01)


def test_people_read_deconvolution_and_programs_get_subtraction(cli):
    table, default = cli(*EBOLA), cli(*EBOLA, "--format", "csv")
    assert float(table.out.partition("%")[0]) < 10
    assert all(text in table.out for text in ("Casey's method", "36.3", "0.0 to 22.2"))
    assert (len(default.rows), float(default.rows[0]["value"])) == (
        8,
        pytest.approx(36.3, abs=0.05),
    )
    for outcome in (table, default):
        assert "warning: Subtraction gives 36.3%, outside the bounds" in outcome.err


def test_a_conflict_has_bounds_and_a_mean_but_no_share(cli):
    outcome = cli(*NISHIURA, *DECONVOLVE)
    filled = [row["statistic"] for row in outcome.rows if row["value"]]
    assert filled == ["mean", "presymptomatic_min_pct", "presymptomatic_max_pct"]
    assert "a standard error was entered as an SD" in outcome.err
    assert "in conflict" in cli(*NISHIURA, "--format", "json").err


def test_compatible_sets_resolve_a_conflict(cli):
    outcome = cli(*NISHIURA, "--n", 28, *DECONVOLVE)
    lower, share, upper = (float(outcome.rows[0][part]) for part in ("lower", "value", "upper"))
    assert lower < share < min(upper, 95)
    assert "of 1,000 parameter sets are compatible" in outcome.err


def test_a_near_conflict_does_not_collapse():
    result = presymp.estimate("SI", "lognormal", mean=4.7, sd=3.09, estimator="deconvolve")
    assert result.rows()[0]["value"] < 99
    assert any(n.is_warning and "nearly in conflict" in n for n in result.notes)


def test_a_registry_gets_one_warning_and_check_lists_its_rows(cli):
    outcome = cli("simulate-b", "--method", "exact", "--format", "csv")
    assert outcome.err.count("warning:") == 1
    assert cli("check").out.count("in conflict with mcaloon") == 9


def test_a_group_keeps_the_mean_and_variance_of_every_row():
    subtracted, deconvolved = (
        presymp.simulate_b(method="exact", estimator=name).summaries[-1].value
        for name in ("subtract", "deconvolve")
    )
    period = stats.lognorm(0.5, scale=np.exp(1.63))
    assert deconvolved[1] == pytest.approx(subtracted[1])
    assert deconvolved[2] ** 2 == pytest.approx(subtracted[2] ** 2 - 2 * period.var())


def test_both_simulations_agree_with_the_exact_deconvolution():
    options = {"only": ["bi", "du-468", "zhao-12", "ganyani-tianjin-gt"], "estimator": "deconvolve"}
    exact = [s.value for s in presymp.simulate_b(method="exact", **options).summaries]
    drawn = [s.value for s in presymp.simulate_b(repeats=50, **options).summaries]
    np.testing.assert_allclose(drawn, exact, atol=0.1)
    rows = {s.group.name: s for s in presymp.simulate_a(**options).summaries}
    assert rows["bi"].value[0] == pytest.approx(exact[1][0])
    assert rows["bi"].upper[0] - rows["bi"].lower[0] > 20
    resampled = presymp.simulate_a(uncertainty="bootstrap", resamples=50, **options).summaries
    assert resampled[2].value[0] == pytest.approx(exact[2][0], abs=4)


def test_one_study_pools_to_its_own_estimate():
    share = presymp.pool(only=["du-468"], estimator="deconvolve").of("SI")["presymptomatic_pct"]
    (own, _) = presymp.simulate_a(only=["du-468"], estimator="deconvolve").summaries
    assert (share.value, share.lower, share.upper) == pytest.approx(own.cell(0), abs=1.5)


def test_sources_take_the_estimator(cli):
    share = statistics("normal", 3.96, 4.75)["presymptomatic_pct"]
    source = ("--source", "du-468", *DECONVOLVE)
    assert float(cli("control", *source).rows[0]["value"]) == pytest.approx(100 - share)
    split = cli("scenario", *source, "--never-symptomatic", 0).rows
    assert float(split[1]["value"]) == pytest.approx(share)
    days, chances = np.array([list(row.values()) for row in cli("export", *source).rows], float).T
    assert days**2 @ chances - (days @ chances) ** 2 == pytest.approx(4.75**2 - 9.5, abs=0.2)
    assert "Casey's method (subtraction) puts 61.7%" in cli("control", "--source", "du-468").out


def test_a_source_in_conflict_gives_no_number(cli, tmp_path):
    source = ("--source", "tindale-tianjin", *DECONVOLVE)
    assert not cli("control", *source, "--plot", tmp_path / "c.svg").rows[0]["value"]
    assert not cli("scenario", *source, "--plot", tmp_path / "s.svg").rows[1]["value"]
    assert cli("export", *source).code == 2


def test_a_fit_is_deconvolved_when_made_or_when_read(cli, write, tmp_path):
    values = np.random.default_rng(0).gamma(3, 2.5, 200)
    fit = ("fit", "intervals", write("\n".join(["si", *map(str, values)])), "--model", "gamma")
    shares = []
    for name in ("subtract", "deconvolve"):
        cli(*fit, "--bootstrap", 50, "--estimator", name, "--output", tmp_path / "f.json")
        rows = cli("control", "--source", tmp_path / "f.json", *DECONVOLVE).rows
        shares.append(100 - float(rows[0]["value"]))
    saved = {r["quantity"]: r for r in json.loads((tmp_path / "f.json").read_text())["results"]}
    expected = statistics("gamma", saved["mean"]["value"], saved["sd"]["value"])
    shares.append(saved["presymptomatic_pct"]["value"])
    assert shares == pytest.approx([expected["presymptomatic_pct"]] * 3, abs=0.01)


def test_a_registry_borrows_only_an_incubation_period_from_the_library(write):
    path = write(
        "id,pathogen,interval,distribution,mean,sd\nmine,Ebola virus disease,SI,gamma,15,9\n"
    )
    result = presymp.simulate_b(path, method="exact")
    assert [s.group.name for s in result.summaries] == ["mine", "SI"]
    assert "library's incubation period ebola-who-ip" in result.notes[0]


@pytest.mark.slow
def test_truths_that_played_no_part_in_the_design():
    errors = [abs(truths.estimated(t).value[0] - t.share) for t in truths.truths(200, seed=5)]
    assert np.nanmean(errors) < 3.5
    assert np.isnan(errors).mean() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("pairs", [30, 300])
def test_coverage(pairs):
    assert truths.holds(*truths.coverage(pairs, 200, seed=6)).mean() >= 0.9
