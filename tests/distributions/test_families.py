import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from presymp.distributions.continuous import Distribution, Mixture
from presymp.distributions.families import (
    GAMMA,
    LOGLOGISTIC,
    LOGNORMAL,
    NORMAL,
    SAVED_FAMILIES,
    WEIBULL,
)

CASES = [
    (GAMMA, (2.5, 0.4), stats.gamma(2.5, scale=2.5)),
    (GAMMA, (0.4, 0.1), stats.gamma(0.4, scale=10)),
    (LOGNORMAL, (1.6, 0.5), stats.lognorm(0.5, scale=np.exp(1.6))),
    (WEIBULL, (2.8, 5.7), stats.weibull_min(2.8, scale=5.7)),
    (NORMAL, (4.0, 4.7), stats.norm(4, 4.7)),
    (LOGLOGISTIC, (6.0, 5.0), stats.fisk(6, scale=5)),
]


@pytest.mark.parametrize(("family", "parameters", "reference"), CASES)
def test_agrees_with_scipy(family, parameters, reference):
    ours, x = Distribution(family, parameters), np.array([-1.0, 0.5, 3.0, 12.0])
    np.testing.assert_allclose(ours.cdf(x), reference.cdf(x), atol=1e-14)
    np.testing.assert_allclose(ours.pdf(x), reference.pdf(x), atol=1e-14)
    np.testing.assert_allclose(ours.moments, (reference.mean(), reference.std()))
    tail = stats.norm.sf(8)
    expected = [reference.ppf(tail), reference.median(), reference.isf(tail)]
    np.testing.assert_allclose(ours.at_score(np.array([-8.0, 0, 8])), expected, rtol=1e-9)
    assert stats.kstest(ours.draw(np.random.default_rng(1), (5000,)), reference.cdf).pvalue > 1e-3


@pytest.mark.parametrize(("family", "parameters", "reference"), CASES)
@pytest.mark.parametrize("x", [-2.0, 1.5, 9.0])
def test_overshoot_is_the_integral_of_a_tail(family, parameters, reference, x):
    above = integrate.quad(reference.sf, x, 400, points=[10], limit=200)[0]
    assert family.overshoot(x, 1, *parameters) == pytest.approx(above, abs=1e-6)
    below = above - reference.mean() + x
    assert family.overshoot(x, -1, *parameters) == pytest.approx(below, abs=1e-6)


@given(st.sampled_from(list(SAVED_FAMILIES.values())), st.floats(0.01, 500), st.floats(0.01, 20))
def test_moments_round_trip(family, mean, cv):
    found = family.moments(*family.from_moments(mean, mean * cv))
    np.testing.assert_allclose(found, (mean, mean * cv), rtol=1e-8)


def test_mixture_quantiles_invert_its_cdf():
    mixture = Mixture((Distribution(LOGNORMAL, (1.0, 0.3)), Distribution(GAMMA, (3.0, 0.2))))
    scores = np.linspace(-5, 5, 21)
    np.testing.assert_allclose(
        stats.norm.ppf(mixture.cdf(mixture.at_score(scores))), scores, atol=1e-4
    )
    draws = mixture.draw(np.random.default_rng(0), (200_000,))
    np.testing.assert_allclose(mixture.moments, (draws.mean(), draws.std()), rtol=0.01)
