import numpy as np
import pytest
from scipy import stats

from presymp.distributions.continuous import Distribution
from presymp.distributions.convolution import tabulate
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL
from presymp.distributions.joint import generation_time

INCUBATION = Distribution(LOGNORMAL, (1.63, 0.5))


def joint_of(incubation, tost):
    return generation_time(tabulate(incubation), tabulate(tost))


def test_with_nothing_before_onset_it_is_the_plain_sum():
    found = joint_of(Distribution(GAMMA, (4.0, 0.8)), Distribution(GAMMA, (2.0, 0.8)))
    days = np.linspace(0, 30, 61)
    np.testing.assert_allclose(found.cdf(days)[0], stats.gamma.cdf(days, 6, scale=1.25), atol=2e-4)


@pytest.mark.parametrize(("mean", "sd"), [(-0.7, 2.5), (-2, 2), (0, 0.3), (1, 5)])
def test_it_keeps_the_mean_and_is_never_negative(mean, sd):
    found = joint_of(INCUBATION, Distribution(NORMAL, (mean, sd)))
    assert found.mean.item() == pytest.approx(INCUBATION.moments[0] + mean, abs=0.005)
    assert found.cdf(0.0).item() < 1e-4


def test_it_is_what_iterative_proportional_fitting_gives():
    levels = (np.arange(1000) + 0.5) / 1000
    periods = stats.lognorm.ppf(levels, 0.5, scale=np.exp(1.63))
    sums = periods[:, None] + stats.norm.ppf(levels, -1, 2.5)
    mass = (sums >= 0).astype(float)
    for _ in range(100):
        mass /= mass.sum(axis=0)
        mass /= mass.sum(axis=1, keepdims=True)
    days = np.array([0.5, 1, 2, 4, 6, 10, 15])
    expected = [mass[sums <= day].sum() / 1000 for day in days]
    found = joint_of(INCUBATION, Distribution(NORMAL, (-1, 2.5)))
    np.testing.assert_allclose(found.cdf(days)[0], expected, atol=0.002)


def test_what_no_incubation_period_allows_is_put_at_infection():
    """With a period of 3 days that is max(3 + TOST, 0)."""
    found = joint_of(Distribution(NORMAL, (3, 0.02)), Distribution(NORMAL, (-1, 2)))
    assert found.cdf(0.0).item() == pytest.approx(stats.norm.cdf(-1), abs=0.01)
    assert found.mean.item() == pytest.approx(2 * (stats.norm.cdf(1) + stats.norm.pdf(1)), abs=0.01)
