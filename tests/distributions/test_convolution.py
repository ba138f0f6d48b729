import numpy as np
import pytest
from scipy import optimize, stats

from presymp.distributions.continuous import Derived, Distribution
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL, WEIBULL
from presymp.distributions.tabulated import mix
from presymp.estimators.summary import PROBABILITIES, statistics_of

MCALOON = Distribution(LOGNORMAL, (1.63, 0.5))


def normal(mean, sd):
    return Distribution(NORMAL, (mean, sd))


def exact(interval, incubation, correlation=0.0):
    return statistics_of(tost(tabulate(interval), tabulate(incubation), correlation=correlation))[0]


def normal_statistics(mean, sd):
    return [100 * stats.norm.cdf(0, mean, sd), mean, sd, *stats.norm.ppf(PROBABILITIES, mean, sd)]


@pytest.mark.parametrize("correlation", [0, 0.5, -0.8, 0.99])
def test_normals_have_a_closed_form(correlation):
    sd = np.sqrt(9 + 4 - 2 * correlation * 3 * 2)
    found = exact(normal(4, 3), normal(5, 2), correlation)
    np.testing.assert_allclose(found, normal_statistics(-1, sd), atol=1e-4)


def test_a_derived_interval_adds_two_incubation_periods():
    found = exact(Derived(normal(4, 3), normal(9, 1)), normal(5, 2))
    np.testing.assert_allclose(found, normal_statistics(-1, np.sqrt(15)), atol=1e-4)


@pytest.mark.parametrize("shapes", [(0.1, 0.3), (0.5, 4), (8, 0.2), (400, 390)])
def test_the_share_of_two_gammas_is_a_beta_probability(shapes):
    found = exact(Distribution(GAMMA, (shapes[0], 0.2)), Distribution(GAMMA, (shapes[1], 0.21)))
    assert found[0] == pytest.approx(100 * stats.beta.cdf(0.2 / 0.41, *shapes), abs=0.005)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_heavy_lognormals_have_a_closed_form_share_and_sd(correlation):
    a, b = Distribution(LOGNORMAL, (1.0, 2.0)), Distribution(LOGNORMAL, (1.6, 1.0))
    found = exact(a, b, correlation)
    assert found[0] == pytest.approx(
        100 * stats.norm.cdf(0.6 / np.sqrt(5 - 4 * correlation)), abs=0.005
    )
    (mean_a, sd_a), (mean_b, sd_b) = a.moments, b.moments
    covariance = mean_a * mean_b * np.expm1(2 * correlation)
    assert found[2] == pytest.approx(np.sqrt(sd_a**2 + sd_b**2 - 2 * covariance), rel=1e-4)


@pytest.mark.parametrize(
    ("interval", "incubation"),
    [
        (Distribution(LOGNORMAL, (1.0, 2.5)), MCALOON),
        (Distribution(GAMMA, (0.2, 0.04)), MCALOON),
        (Distribution(WEIBULL, (0.4, 2.0)), Distribution(GAMMA, (0.5, 0.1))),
        (Distribution(GAMMA, (4.0, 40.0)), Distribution(LOGNORMAL, (-2.5, 0.4))),
        (Distribution(GAMMA, (4.0, 0.02)), Distribution(LOGNORMAL, (-2.5, 0.4))),
        (Distribution(GAMMA, (4.0, 40.0)), Distribution(WEIBULL, (2.0, 300.0))),
    ],
    ids=["heavy", "spike", "two spikes", "hours", "months and hours", "hours and months"],
)
def test_quantiles_match_brute_force_integration(interval, incubation):
    periods = incubation.at_score(stats.norm.ppf((np.arange(40_000) + 0.5) / 40_000))
    expected = [
        optimize.brentq(lambda t, p=p: interval.cdf(t + periods).mean() - p, -1e4, 1e4, xtol=1e-5)
        for p in PROBABILITIES
    ]
    spread = expected[3] - expected[1]
    np.testing.assert_allclose(
        exact(interval, incubation)[3:], expected, rtol=1e-3, atol=1e-3 * spread
    )


def test_the_coarse_grid_stays_close_to_the_fine_one_set_by_set():
    shapes, rates = np.array([[0.7], [2.0], [30.0]]), np.array([[0.2], [0.4], [6.0]])
    batch = tabulate(Distribution(GAMMA, (shapes, rates)), COARSE)
    coarse = statistics_of(tost(batch, tabulate(MCALOON, COARSE), COARSE))
    fine = [
        exact(Distribution(GAMMA, pair), MCALOON)
        for pair in zip(shapes.flat, rates.flat, strict=True)
    ]
    np.testing.assert_allclose(coarse[:, 0], np.array(fine)[:, 0], atol=0.1)
    np.testing.assert_allclose(coarse[:, 1:], np.array(fine)[:, 1:], atol=0.06)


def test_a_mixture_averages_cdfs_and_adds_the_spread_of_means():
    pooled = mix([tabulate(normal(-2, 1)), tabulate(normal(6, 2))], np.array([0.25, 0.75]))
    days = np.array([-3.0, 0, 5])
    expected = 0.25 * stats.norm.cdf(days, -2, 1) + 0.75 * stats.norm.cdf(days, 6, 2)
    np.testing.assert_allclose(pooled.cdf(days)[0], expected, atol=1e-5)
    assert (pooled.mean[0], pooled.sd[0] ** 2) == pytest.approx((4, 3.25 + 12))
