import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from examples.simulate import INDEPENDENT, MECHANISTIC
from presymp.inference.households import kernel
from presymp.inference.households.simulate import simulate_households

MODEL = MECHANISTIC
SHAPE, RATE = MODEL.incubation.parameters
DAYS = np.array([-6.0, -1, 0, 2, 5, 12])

compiled_beta_cdf = numba.njit(lambda *given: kernel.beta_cdf(*given))
compiled_gamma_cdf = numba.njit(lambda *given: kernel.gamma_cdf(*given))


@pytest.fixture(scope="module")
def transmissions():
    """From the stages themselves: a Poisson process at a constant rate in P, and in I."""
    rng, hosts = np.random.default_rng(0), 300_000
    latent, early = rng.gamma([[0.4 * SHAPE], [0.6 * SHAPE]], 1 / RATE, (2, hosts))
    late = rng.exponential(4, hosts)
    before, after = (np.repeat(np.arange(hosts), rng.poisson(x / 10)) for x in (2 * early, late))
    tost = np.r_[-early[before] * rng.random(len(before)), late[after] * rng.random(len(after))]
    generation = tost + (latent + early)[np.r_[before, after]]
    return {
        "tost": tost,
        "generation": generation,
        "serial": tost + MODEL.incubation.draw(rng, tost.shape),
    }


@pytest.mark.parametrize("name", ["tost", "generation"])
def test_distributions_match_simulation(transmissions, name):
    cdf, drawn = getattr(MODEL, f"{name}_cdf"), transmissions[name]
    np.testing.assert_allclose(cdf(DAYS), (drawn[:, None] < DAYS).mean(axis=0), atol=0.004)


def test_the_generation_times_moments_match_simulation_and_integration(transmissions):
    moments, drawn = MODEL.generation_moments, transmissions["generation"]
    np.testing.assert_allclose(moments, (drawn.mean(), drawn.std()), atol=0.04)
    edges = np.linspace(-50, 110, 3201)
    mass, middles = np.diff(MODEL.generation_cdf(edges)), edges[1:] - 0.025
    mean = mass @ middles
    np.testing.assert_allclose(moments, (mean, np.sqrt(mass @ (middles - mean) ** 2)), atol=2e-3)


def test_the_presymptomatic_proportion_and_the_gap_between_the_means(transmissions):
    assert MODEL.presymptomatic == pytest.approx(np.mean(transmissions["tost"] < 0), abs=0.004)
    assert MODEL.presymptomatic == pytest.approx(MODEL.tost_cdf(0.0))
    assert transmissions["serial"].mean() == pytest.approx(
        MODEL.generation_moments[0] - MODEL.presymptomatic / RATE, abs=0.04
    )


@pytest.mark.parametrize("time", [0.5, 4.9, 5.0, 9.0, 200.0])
def test_cumulative_infectiousness_is_the_integral(time):
    expected = integrate.quad(MODEL.infectiousness, 0, time, (5.0,), points=[min(time, 5)])[0]
    assert MODEL.cumulative(time, 5.0) == pytest.approx(expected, abs=1e-8)


def test_totals_average_one_and_draws_follow_the_conditional_profile():
    assert MODEL.total(5.0) == pytest.approx(MODEL.cumulative(1e4, 5.0))
    assert integrate.quad(lambda y: MODEL.total(y) * MODEL.incubation.pdf(y), 0, 200)[
        0
    ] == pytest.approx(1)
    drawn = MODEL.draw_generation_times(np.random.default_rng(0), np.full(20_000, 7.0))
    assert stats.kstest(drawn, lambda t: MODEL.cumulative(t, 7.0) / MODEL.total(7.0)).pvalue > 1e-3


def test_simulated_final_sizes_are_reed_frosts():
    outbreaks = simulate_households(INDEPENDENT, np.random.default_rng(0), 50_000, 3, 0.7, 0, 1)
    q = np.exp(-0.7)
    found = np.bincount(np.isfinite(outbreaks.infection).sum(axis=1))[1:3] / 50_000
    np.testing.assert_allclose(found, [q**2, 2 * (1 - q) * q**2], atol=0.007)


@given(st.floats(0.01, 200), st.floats(0.01, 200), st.floats(1e-6, 1 - 1e-6))
def test_the_compiled_special_functions_equal_scipys(a, b, x):
    front = np.exp(a * np.log(x) + b * np.log1p(-x) - special.betaln(a, b))
    assert compiled_beta_cdf(a, b, x, front) == pytest.approx(special.betainc(a, b, x), abs=1e-9)
    front = np.exp(a * np.log(b) - b - special.gammaln(a))
    assert compiled_gamma_cdf(a, b, front) == pytest.approx(special.gammainc(a, b), abs=1e-9)
