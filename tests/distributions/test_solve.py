import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from presymp.core.errors import InputError
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL, REPORTED, WEIBULL
from presymp.distributions.solve import implied, solve

REPORTS = [
    ("mean", "sd"),
    ("median", "q25", "q75"),
    ("q2.5", "q97.5"),
    ("q5", "median", "q90", "q99"),
    ("mean", "q95"),
    ("mean", "q10"),
    ("median", "sd"),
]


@given(
    st.sampled_from(list(REPORTED.values())),
    st.sampled_from(REPORTS),
    st.floats(0.05, 300),
    st.floats(0.1, 0.9),
    st.sampled_from([0.0, -3.0, 2.0]),
)
def test_recovers_the_distribution_behind_a_report(family, names, mean, cv, shift):
    truth = Distribution(family, family.from_moments(mean, mean * cv), shift)
    found, _ = solve(family, {name: float(implied(truth, name)) for name in names}, shift)
    np.testing.assert_allclose(found.moments, truth.moments, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("family", [GAMMA, LOGNORMAL, WEIBULL])
def test_mean_and_median(family):
    found, warnings = solve(family, {"mean": 6.5, "median": 5.0})
    assert (found.moments[0], found.cdf(5.0)) == pytest.approx((6.5, 0.5))
    assert not warnings


def test_median_and_dispersion_and_gamma_by_scale():
    found, _ = solve(LOGNORMAL, {"median": 4.0, "dispersion": 1.81})
    assert found.parameters == pytest.approx((np.log(4), np.log(1.81)))
    assert solve(GAMMA, {"shape": 2.0, "scale": 4.0})[0].parameters == (2.0, 0.25)


def test_own_parameters_win_and_a_rate_typed_as_a_scale_is_named():
    found, (warning,) = solve(GAMMA, {"mean": 6.3, "sd": 4.2, "shape": 2.25, "scale": 0.357})
    assert found.moments[0] == pytest.approx(2.25 * 0.357)
    assert "given as 6.3 but comes to 0.8032" in warning.message
    assert "rate typed as a scale" in warning.message


def test_disagreement_within_five_per_cent_is_silent():
    assert not solve(GAMMA, {"mean": 5.2, "shape": 5.0, "rate": 1.0})[1]
    assert solve(GAMMA, {"mean": 5.3, "shape": 5.0, "rate": 1.0})[1]


def test_two_solutions_are_reported():
    assert "two gamma distributions fit" in solve(GAMMA, {"mean": 5.0, "q75": 6.75})[1][0].message


@pytest.mark.parametrize(
    ("family", "reported", "column"),
    [
        (GAMMA, {"mean": 5.0}, "sd"),
        (GAMMA, {}, "shape"),
        (GAMMA, {"mean": -1.0, "sd": 2.0}, "mean"),
        (GAMMA, {"mean": 4.0, "median": 5.0}, "median"),
        (GAMMA, {"mean": 1e300, "sd": 1e-300}, "mean"),
        (GAMMA, {"meanlog": 1.0, "sdlog": 1.0}, "meanlog"),
        (NORMAL, {"mean": 5.0, "median": 5.0}, "median"),
        (NORMAL, {"mean": 5.0, "sd": 0.0}, "sd"),
        (WEIBULL, {"q25": 7.0, "q75": 3.0}, "q75"),
        (LOGNORMAL, {"median": 5.0, "dispersion": 0.5}, "dispersion"),
        (LOGNORMAL, {"meanlog": 5.2, "sdlog": 28.0}, "meanlog"),
    ],
)
def test_impossible_reports_name_a_column(family, reported, column):
    with pytest.raises(InputError) as caught:
        solve(family, reported)
    assert caught.value.problems[0].column == column
