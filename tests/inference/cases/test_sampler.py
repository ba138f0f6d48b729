"""The sampler, against posteriors that are known by quadrature."""

import numpy as np
import pytest
from scipy import stats

from presymp import fit_cases
from presymp.inference.cases import constants
from presymp.inference.cases.model.families import INCUBATION_MODELS, TOST_MODELS
from presymp.inference.cases.model.priors import CHANCE_OF_NONE, PRIORS, JointPrior, Prior
from presymp.inference.cases.model.sampler import sample
from tests.inference.cases.lists import FILES, codes

PRIOR = JointPrior(INCUBATION_MODELS, list(TOST_MODELS.values()), counts_infectees=True)


def drawn(log_likelihood, prior=PRIOR):
    points, converged = sample(
        prior, lambda x: log_likelihood(prior.named(x)), np.random.default_rng(0), 4000
    )
    assert converged
    return prior.named(points)


def test_with_no_data_the_moves_keep_the_prior():
    """So its density is that of its draws."""
    pathogen = {"log_incubation_mean": Prior(2.3, 0.2), "log_incubation_cv": Prior(-1, 0.3)}
    prior = JointPrior(INCUBATION_MODELS, list(TOST_MODELS.values()), pathogen=pathogen)
    moved = drawn(lambda point: 0 * point["date"], prior)
    fresh = prior.named(prior.draw(np.random.default_rng(1), 100_000))
    for name in prior.names:
        assert stats.ks_2samp(moved[name], fresh[name]).statistic < 0.03, name
    assert np.mean(moved["tost_family"] >= 4) == pytest.approx(CHANCE_OF_NONE, abs=0.02)


def test_two_modes_and_the_families_get_their_weights():
    def of_mean(x):
        return np.logaddexp(
            stats.norm.logpdf(x, 1.0, 0.15), np.log(3) + stats.norm.logpdf(x, 2.5, 0.2)
        )

    factors = np.array([1, 2, 3, 4.0])
    point = drawn(
        lambda p: (
            of_mean(p["log_incubation_mean"]) + np.log(factors)[p["incubation_family"].astype(int)]
        )
    )
    grid = np.linspace(0, 4, 4001)
    density = np.exp(of_mean(grid) + PRIORS["log_incubation_mean"].log_density(grid))
    upper = point["log_incubation_mean"] > 1.75
    assert upper.mean() == pytest.approx(density[grid > 1.75].sum() / density.sum(), abs=0.04)
    assert point["log_incubation_mean"][upper].std() == pytest.approx(0.2, rel=0.1)
    assert np.bincount(point["incubation_family"].astype(int)) / len(upper) == pytest.approx(
        factors / 10, abs=0.03
    )


def test_a_failure_to_mix_is_said(monkeypatch, cli):
    monkeypatch.setattr(constants, "MOST_MOVES", 3)
    fit = fit_cases(FILES / "none-before.csv")
    assert (fit.converged, "sampling_failed" in codes(fit)) == (False, True)
    assert fit.of("average")["chance_over_5_pct"].value is None
    assert cli("fit", "cases", FILES / "none-before.csv").code == 1
