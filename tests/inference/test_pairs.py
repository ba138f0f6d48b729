import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from examples.simulate import PAIR_COLUMNS, pairs_csv, rescaled_tost
from presymp import InputError, fit_pairs, load_registry
from presymp.distributions.further_families import FAMILIES, PEARSON
from presymp.inference.pairs import summary
from presymp.inference.pairs.data import read_pairs
from presymp.inference.pairs.days import Days
from presymp.inference.pairs.likelihood import PairLikelihood
from presymp.inference.pairs.models import MODELS, Model
from presymp.inference.pairs.settings import PairSettings
from presymp.inference.search import Search, resamples

PERIOD = load_registry().find("mcaloon").distribution
DAYS = Days.of(PERIOD, 40, 5.42)
PARAMETERS = {
    "gt-weibull": (3.0, 6.0),
    "tost-t": (4.0, -0.5, 2.0),
    "tost-rescaled": (5.0, -3.4, 1.7),
}
ROWS = "A,10,15,,,,,,0\nA,10,9,3,6,7,,12,0.14\nB,20,31,,18,22,25,33,0\nB,20,31,,18,22,25,33,0\n"


def read(path, truncated=False, uninfected=None):
    return read_pairs(path, PairSettings(uninfected=uninfected, right_truncation=truncated))


def day(cdf, d):
    return cdf(d + 0.5) - cdf(d - 0.5)


def plain_profile(name):
    """W(incubation, TOST), straight from the paper's description."""
    if name == "gt-weibull":
        return lambda a, t: day(stats.weibull_min(3, scale=6).cdf, a + t)
    if name == "tost-t":
        return lambda a, t: day(stats.t(4, -0.5, 2).cdf, t)
    x = np.arange(-40.5, 60.5, 0.002) + 0.001
    density = [
        np.where(
            x < -a - 0.5,
            0,
            stats.genlogistic.pdf(np.where(x < 0, x * 5.42 / max(a, 0.25), x), 5, -3.4, 1.7),
        )
        for a in range(41)
    ]
    daily = np.reshape(density, (41, 101, 500)).sum(axis=2)
    return lambda a, t: daily[a, t + 40] / daily[a].sum()


def plain_likelihood(pair, profile, truncated):
    a, t = np.meshgrid(np.arange(41), np.arange(-40, 41), indexing="ij")
    prior = np.exp(-pair.growth_rate * a) * day(PERIOD.cdf, a)
    prior *= (pair.infector_start <= -a) & (-a <= pair.infector_end)
    joint = prior / prior[:, 0].sum() * np.array([profile(i, t[0]) for i in range(41)]) * (t >= -a)
    window = (pair.infectee_start <= t) & (t <= pair.infectee_end)
    seen = (
        (joint * PERIOD.cdf(pair.observed_until - t + 0.5)).sum() / joint.sum() if truncated else 1
    )
    return (joint * window * day(PERIOD.cdf, pair.earliest_onset - t)).sum() / seen


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.parametrize("truncated", [False, True])
def test_the_matrix_product_equals_the_papers_double_sum(write, name, truncated):
    pairs = read(write(f"{PAIR_COLUMNS}\n{ROWS}"), truncated).pairs
    likelihood, profile = PairLikelihood(pairs, DAYS), plain_profile(name)
    expected = sum(np.log(plain_likelihood(*pair.links, profile, truncated)) for pair in pairs)
    found = likelihood.loglik(MODELS[name], likelihood.counts)(
        np.array(PARAMETERS[name])[:, None, None]
    )[0]
    assert found == pytest.approx(expected, abs=1e-3)


def test_uninfected_contacts_add_the_papers_factor_at_its_best_rate(write):
    path = write("dataset,exposure_start,exposure_end,contacts\nb,-2,3,50\nb,4,,7\n", "u.csv")
    data = read(write(f"{PAIR_COLUMNS}\n{ROWS}"), uninfected=path)
    pairs, contacts = data.pairs, data.uninfected
    without, added = (
        each.loglik(MODELS["tost-t"], each.counts)(np.array(PARAMETERS["tost-t"])[:, None, None])[0]
        for each in (PairLikelihood(pairs, DAYS), PairLikelihood(pairs, DAYS, contacts))
    )
    cdf, beta = stats.t(4, -0.5, 2).cdf, np.geomspace(1e-3, 1, 20_000)
    exposure = 50 * (cdf(3.5) - cdf(-2.5)) + 7 * (cdf(40.5) - cdf(3.5))
    assert added - without == pytest.approx((2 * np.log(beta) - beta * exposure).max(), abs=1e-5)


SCIPY_NAMES = {
    "loglogistic": "fisk",
    "frechet": "invweibull",
    "skewnormal": "skewnorm",
    "skewlogistic": "genlogistic",
}


@pytest.mark.parametrize("family", [*list(FAMILIES.values())[4:], PEARSON], ids=lambda f: f.name)
@pytest.mark.parametrize("values", [(3.5, 2.5, 2.0), (0.3, 4.0, 7.0)])
def test_the_further_families_equal_scipys(family, values):
    values, x = values[-len(family.parameters) :], np.linspace(-8, 12, 21)
    scipy = getattr(stats, SCIPY_NAMES.get(family.name, family.name))(
        *values[:-1], scale=values[-1]
    )
    np.testing.assert_allclose(family.cdf(x, *values), scipy.cdf(x), atol=1e-12)
    found, expected = np.array([family.moments(*values), (scipy.mean(), scipy.std())])
    np.testing.assert_allclose(*np.nan_to_num([found, expected], nan=-1, posinf=-1), rtol=1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_a_models_quick_ways_agree_with_its_cdf(name):
    model = MODELS[name]
    parameters = np.array(model.start(6.0, 3.0, DAYS), float)
    np.testing.assert_allclose(
        model.daily(parameters, DAYS), Model.daily(model, parameters, DAYS), atol=1e-12
    )


def test_summaries_of_a_gamma_generation_time_have_closed_forms():
    found = summary.describe(MODELS["gt-gamma"], np.array([6.0, 1.2]), DAYS, growth_rate=0.14)
    assert found["r0"] == pytest.approx((1 + 0.14 / 1.2) ** 6, rel=2e-3)
    assert found["correlation_incubation_generation"] == pytest.approx(0, abs=1e-6)
    assert found["correlation_incubation_tost"] == pytest.approx(
        -3.08 / np.hypot(3.08, 6**0.5 / 1.2), abs=0.005
    )
    share = integrate.quad(lambda a: stats.gamma.cdf(a, 6, scale=1 / 1.2) * PERIOD.pdf(a), 0, 100)[
        0
    ]
    assert found["presymptomatic_pct"] == pytest.approx(100 * share, abs=0.1)
    assert found["before_onset_day_pct"] < found["presymptomatic_pct"] - 4


def test_the_two_normalisations_differ_in_each_infectors_total():
    parameters = np.array(PARAMETERS["tost-rescaled"])
    same_total, same_peak = (
        MODELS[n].daily(parameters, DAYS) for n in ("tost-rescaled", "tost-rescaled-peak")
    )
    np.testing.assert_allclose(same_total.sum(axis=1), 1, atol=1e-6)
    assert np.ptp(same_peak[:, DAYS.tost == 1]) < 1e-12
    assert DAYS.onset_on @ same_peak.sum(axis=1) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "draw", "truth", "options"),
    [
        (
            "gt-weibull",
            lambda rng, a: 6 * rng.weibull(3, len(a)) - a,
            {"shape": 3, "scale": 6},
            {"growth_rate": 0.2},
        ),
        (
            "tost-normal",
            lambda rng, a: rng.normal(2, 1.5, len(a)),
            {"mean": 2, "sd": 1.5},
            {"follow_up": 15},
        ),
        ("tost-rescaled", rescaled_tost, {"sigma": 1.7, "later_pct": 25.5}, {}),
    ],
    ids=["growth", "truncation", "rescaled"],
)
def test_recovers_known_parameters(write, name, draw, truth, options):
    path = write(pairs_csv(3000, draw, np.random.default_rng(0), **options))
    found = fit_pairs(path, models=[name], right_truncation="follow_up" in options, bootstrap=0).of(
        name
    )
    assert {key: found[key].value for key in truth} == pytest.approx(truth, rel=0.07)


def test_a_pair_with_a_known_day_has_a_certain_phase(write):
    path = write(
        "infector_onset,infectee_onset,infectee_exposure_start,infectee_exposure_end\n5,9,3,3\n5,11,6,6\n5,12,7,7\n"
    )
    fit = fit_pairs(path, models=["tost-normal"], bootstrap=0)
    assert [list(pair.values())[2:] for pair in fit.per_pair] == np.eye(3).tolist()


def test_a_fit_that_collapses_is_marked_and_exits_1(cli, write):
    path = write(
        "infector_onset,infectee_onset,infectee_exposure_start,infectee_exposure_end\n"
        + "5,9,5,5\n" * 5
    )
    outcome = cli("fit", "pairs", path, "--model", "tost-normal")
    assert (outcome.code, "did not converge" in outcome.out) == (1, True)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("A,10,15,12,,,,,0", "infector_exposure_start"),
        ("A,10,15,,,14,13,,0", "infectee_exposure_start"),
        ("A,10,15,8,,,6,,0", "infector_exposure_start"),
        ("A,10,400,,,,,,0", "infectee_onset"),
        ("A,10,1x,,,,,,0", "infectee_onset"),
        ("A,10,15,,,,,,14", "growth_rate"),
    ],
)
def test_an_impossible_pair_is_named_by_its_row(write, row, column):
    with pytest.raises(InputError, match=f"row 6, column {column}"):
        fit_pairs(write(f"{PAIR_COLUMNS}\n{ROWS}{row}\n"))


def test_leaving_out_a_data_set_equals_excluding_it(cli, tmp_path):
    shared = ("fit", "pairs", "--example", "--model", "tost-t", "--bootstrap", 5, "--format", "csv")
    every = {
        (r["model"], r["quantity"]): r["value"]
        for r in cli(*shared, "--plot", tmp_path / "p.svg").rows
    }
    rest = {r["quantity"]: r["value"] for r in cli(*shared, "--exclude-dataset", "town b").rows}
    assert every["tost-t without Town B", "scale"] == rest["scale"] != every["tost-t", "scale"]
    assert "These pairs, resampled" in (tmp_path / "p.svg").read_text()


@pytest.mark.slow
def test_the_papers_pairs(published_data):
    options = {"exclude_datasets": ["Zhang"], "incubation": "ferretti-mixture", "bootstrap": 0}
    fit = fit_pairs(published_data / "ferretti-pairs.csv", **options)

    def values(model, *names):
        return [fit.of(model)[name].value for name in names]

    assert (fit.models[0], len(fit.models), fit.settings["pairs"]) == ("tost-rescaled", 17, 156)
    assert values("gt-weibull", "shape", "scale") == pytest.approx([3.28, 6.13], abs=0.03)
    assert values("tost-t", "location", "scale", "df") == pytest.approx(
        [-0.08, 1.86, 3.34], abs=0.03
    )
    assert values("tost-rescaled", "mu", "sigma", "alpha") == pytest.approx(
        [-3.38, 1.71, 5.0], abs=0.03
    )
    gaps = [("gt-gompertz", "gt-weibull", 0.60), ("gt-loglogistic", "gt-weibull", 0.96)]
    for model, best, gap in [
        *gaps,
        ("gt-gamma", "gt-weibull", 1.05),
        ("tost-skewlogistic", "tost-t", 0.66),
    ]:
        assert values(model, "aic")[0] - values(best, "aic")[0] == pytest.approx(gap, abs=0.1)
    by_day = values(
        "tost-t", "before_onset_day_pct", "onset_day_pct", "day_after_onset_pct", "later_pct"
    )
    assert by_day == pytest.approx([41.7, 19.6, 16.1, 22.6], abs=0.1)
    assert values("tost-rescaled", *summary.PHASES) == pytest.approx([41, 35, 24], abs=3)

    contacts = published_data / "cheng-uninfected-contacts.csv"
    traced = fit_pairs(
        published_data / "ferretti-pairs.csv", models=["tost-t"], uninfected=contacts, **options
    )
    assert traced.settings["uninfected_contacts"] == 2578
    assert traced.of("tost-t")["presymptomatic_pct"].value == pytest.approx(
        values("tost-t", "presymptomatic_pct")[0], abs=3
    )


def test_quick_refits_match_full_ones(write):
    path = write(pairs_csv(150, rescaled_tost, np.random.default_rng(2)))
    (fitted,) = fit_pairs(path, models=["tost-rescaled"], max_lag=40, bootstrap=0).fitted
    likelihood = PairLikelihood(read(path).pairs, DAYS)
    for counts in resamples(likelihood.counts, np.random.default_rng(0), 6):
        loglik = likelihood.loglik(fitted.model, counts)
        best = (
            Search(loglik, fitted.model.family.parameters, fitted.optimum.parameters)
            .maximise()
            .loglik
        )
        assert fitted.search.refit(loglik).loglik == pytest.approx(best, abs=0.05)


def test_an_uncertain_incubation_period_widens_the_interval(write):
    path = write(pairs_csv(1000, rescaled_tost, np.random.default_rng(2)))
    fixed, uncertain = (
        fit_pairs(path, models="tost-normal", bootstrap=60, uncertain_incubation=flag).of(
            "tost-normal"
        )["presymptomatic_pct"]
        for flag in (False, True)
    )
    assert uncertain.value == fixed.value
    assert uncertain.upper - uncertain.lower > 1.2 * (fixed.upper - fixed.lower)
    with pytest.raises(InputError, match="needs 95% intervals or n"):
        fit_pairs(path, incubation="gamma:mean=5,sd=3", uncertain_incubation=True)


def test_r0_uses_the_generation_time_that_is_exported():
    """Here, dropping the mass before infection would raise R0 by a quarter."""
    onsets = [-6, -4, -3, -1, 0, 1, 2, 3, 3, 4, 5, 6, 7, 9, 12, 14]
    pairs = pd.DataFrame({"infector_onset": 0, "infectee_onset": onsets})
    fit = fit_pairs(pairs, models="tost-normal", growth_rate=0.2, bootstrap=0)
    times = np.linspace(-0.005, 100, 10_001)
    chances = np.diff(fit.timings["tost-normal"].generation_time.cdf(times)[0])
    expected = 1 / (chances @ np.exp(-0.2 * (times[1:] - 0.005)))
    assert fit.of("tost-normal")["r0"].value == pytest.approx(expected, rel=0.01)
