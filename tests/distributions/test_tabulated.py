import numpy as np
import pytest
from scipy import stats

from presymp.distributions.tabulated import interpolate_rows

SCORES = np.linspace(-4, 4, 41)
TABLES = {
    "ordinary": stats.lognorm.ppf(stats.norm.cdf(SCORES), [[0.3], [0.5], [1]]),
    "crowded at zero": stats.gamma.ppf(stats.norm.cdf(SCORES), [[0.05], [0.1], [3]]),
    "with equal knots": np.array([np.clip(SCORES, -2, 2), SCORES.round(), SCORES]),
    "very long": np.sinh(5 * SCORES) * [[1], [2], [3]],
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("points", [1, 5, 200])
def test_every_way_of_interpolating_is_numpys(name, points):
    days = TABLES[name]
    x = np.random.default_rng(points).normal(0, 4, (3, points))
    expected = [np.interp(own, knots, SCORES) for own, knots in zip(x, days, strict=True)]
    np.testing.assert_allclose(interpolate_rows(x, days, SCORES[None]), expected, atol=1e-9)
