import numpy as np
import pytest
from scipy import stats

from presymp.distributions.continuous import Distribution
from presymp.distributions.convolution import tabulate
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL
from presymp.distributions.joint import (
    COARSE_CELLS,
    FINE_CELLS,
    Coupled,
    copula_of,
    generation_time,
)
from presymp.distributions.tabulated import Tabulated
from presymp.inference.households.models import Mechanistic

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


def test_the_draws_joints_are_each_ones_own():
    periods = Distribution(GAMMA, (np.array([[4.0], [9.0]]), np.array([[0.8], [1.0]])))
    tosts = Distribution(NORMAL, (np.array([[-1.0], [2.0]]), np.array([[2.0], [3.0]])))
    both, days = (
        Coupled.loosely(tabulate(periods), tabulate(tosts), COARSE_CELLS),
        np.arange(1.0, 20),
    )
    for place, (period, tost) in enumerate(zip(periods.each(), tosts.each(), strict=True)):
        alone = Coupled.loosely(tabulate(period), tabulate(tost), FINE_CELLS)
        for name, error in (("generation_cdf", 0.003), ("later_if_still_well", 0.02)):
            expected = getattr(alone, name)(days)[0]
            np.testing.assert_allclose(getattr(both, name)(days)[place], expected, atol=error)


def test_a_copula_gives_what_simulating_its_model_does():
    """Hart et al.'s stages, in which a longer incubation period also means more transmission."""
    model, rng = (
        Mechanistic(0.4, 2.0, 3.0, Distribution(GAMMA, (3.5, 0.6))),
        np.random.default_rng(0),
    )
    periods = model.incubation.draw(rng, (400_000,))
    times, weights = model.draw_generation_times(rng, periods), model.total(periods)
    grid = np.linspace(-40, 40, 1601)
    incubation, tost = tabulate(model.incubation), Tabulated.from_cdf(grid, model.tost_cdf(grid))
    copula = copula_of(incubation, tost, lambda i, x: model.cumulative(i[:, None] + x, i[:, None]))
    joint, days = Coupled.by_copula(incubation, tost, copula), np.array([2.0, 5, 8, 14])
    over = [np.average(times <= day, weights=weights) for day in days]
    escaped = [np.average((times > day) & (periods > day), weights=weights) for day in days]
    np.testing.assert_allclose(joint.generation_cdf(days)[0], over, atol=0.004)
    still_well = 1 - model.incubation.cdf(days)
    np.testing.assert_allclose(joint.later_if_still_well(days)[0] * still_well, escaped, rtol=0.04)
