"""The chances of records, against the same records drawn at random and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA
from presymp.inference.cases import constants
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.model import kernel
from presymp.inference.cases.model.building import posterior_of
from presymp.inference.cases.model.families import TOST_MODELS, after_infection
from presymp.inference.cases.model.grid import Grid, cell_edges, mirrored
from presymp.inference.cases.model.pair_likelihood import PairLikelihood
from presymp.inference.cases.model.window_likelihood import WindowLikelihood
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.data import Delay, Delays
from presymp.inference.delays.likelihood import DelayLikelihood

DRAWS = 2_000_000
INCUBATION = Distribution(GAMMA, GAMMA.from_moments(5, 2))
GRID = Grid(40)
HEADINGS = "id,onset,infector,exposure_start,exposure_end,isolation\n"


def transmissions(rng, mean, sd):
    """Infections and onsets, from the start of the infector's day of onset."""
    shares = [*constants.SLIPS.values(), 1 - sum(constants.SLIPS.values())]
    slip = rng.choice([*constants.SLIPS, 0], DRAWS, p=shares) * rng.choice([-1, 1], DRAWS)
    infection = rng.random(DRAWS) + rng.normal(mean, sd, DRAWS) + slip
    return infection, infection + rng.gamma(6.25, 0.8, DRAWS)


def curves(mean, sd, kind="right"):
    """For a normal TOST, and records that are all of one kind."""
    masses = np.diff(stats.norm(mean, sd).cdf(mirrored(GRID.edges)))[None]
    shares = np.array([[float(each == kind) for each in kernel.KINDS]])
    return kernel.Curves(
        GRID.transmission(masses), GRID.onsets(INCUBATION.cdf(GRID.edges)[None]), shares
    )


def chance_of(path, mean, sd, kind="right", isolated=False, until=None):
    pairs = read_cases(path, CaseSettings(observed_until=until)).pairs
    likelihood = PairLikelihood(pairs, np.ones(1), None, GRID, isolated)
    return np.exp(likelihood.log_likelihood(curves(mean, sd, kind), {}).item())


@pytest.mark.parametrize(("mean", "sd"), [(1, 2.5), (0.2, 0.4)], ids=["wide", "sharp"])
def test_both_days_of_a_lag_are_censored(write, mean, sd):
    infection, onset = np.floor(transmissions(np.random.default_rng(0), mean, sd))
    for first, last, day in ((-1, -1, 4), (0, 0, 5), (1, 3, 7), (-9, 4, 4)):
        path = write(f"{HEADINGS}A,0,,,,\nX,{day},A,{first},{last},\n")
        expected = np.mean((first <= infection) & (infection <= last) & (onset == day))
        assert chance_of(path, mean, sd) == pytest.approx(expected, rel=0.06)


def test_two_possible_infectors_under_truncation(write):
    infection, onset = np.floor(transmissions(np.random.default_rng(1), 1, 2.5))
    path = write(f"{HEADINGS}A,0,,,,\nB,3,,,,\nX,8,A;B,2,4,\n")
    fits = sum(np.mean((abs(infection + d - 3) <= 1) & (onset + d == 8)) for d in (0, 3))
    seen = sum(np.mean(onset + d <= 9) for d in (0, 3))
    assert chance_of(path, 1, 2.5, until=9) == pytest.approx(fits / seen, rel=0.02)


@pytest.mark.parametrize("until", [None, 8])
def test_isolation_starts_at_any_time_on_its_day(write, until):
    rng = np.random.default_rng(2)
    infection, onset = transmissions(rng, 1, 2.5)
    seen = (infection < 2 + rng.random(DRAWS)) & (np.floor(onset) <= (until or np.inf))
    path = write(f"{HEADINGS}A,0,,,,2\nX,8,A,1,3,\n")
    expected = np.mean((infection[seen] >= 1) & (np.floor(onset[seen]) == 8))
    assert chance_of(path, 1, 2.5, isolated=True, until=until) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("until", [None, 12])
def test_the_serial_intervals_of_wrong_links(write, until):
    rng = np.random.default_rng(3)
    first, second = rng.normal(1, 2.5, (2, DRAWS)) + rng.gamma(6.25, 0.8, (2, DRAWS))
    apart = abs(first - second)
    for kind, lags in {
        "sibling": apart,
        "skipped": first + second,
        "backwards": -np.append(first, apart),
    }.items():
        recorded = np.floor(lags + rng.random(len(lags)))
        recorded = recorded[recorded <= (until or np.inf)]
        for day in (-6, -2, 2, 5, 11):
            path = write(f"{HEADINGS}A,0,,,,\nX,{day},A,,,\n")
            with np.errstate(divide="ignore"):
                found = chance_of(path, 1, 2.5, kind, until=until)
            assert found == pytest.approx(np.mean(recorded == day), abs=0.004), (kind, day)


def test_an_exposure_before_the_infectors_own_cannot_be_right(write):
    with np.errstate(divide="ignore"):
        chances = [
            chance_of(write(f"{HEADINGS}A,5,,{day},4,\nX,7,A,2,2,\n"), 1, 2.5) for day in (2, 3)
        ]
    assert chances[0] > chances[1] == 0


def test_transmission_never_precedes_the_infectors_infection():
    rng, edges = np.random.default_rng(4), cell_edges(60, 0.05)
    periods, tosts = rng.gamma(6.25, 0.8, 400_000), rng.normal(-2, 4, 400_000)
    while (early := tosts < -periods).any():
        tosts[early] = rng.normal(-2, 4, early.sum())
    masses = after_infection(
        stats.norm(-2, 4).cdf(mirrored(edges))[None], INCUBATION.cdf(edges)[None]
    )
    expected = np.histogram(tosts, mirrored(edges))[0] / len(tosts)
    assert np.cumsum(masses) == pytest.approx(np.cumsum(expected), abs=0.003)


@pytest.mark.parametrize("until", [None, 6])
def test_no_parameters_give_a_record_a_chance_above_1(write, until):
    """Even those whose delays lie mostly past the grid, where a false mode could hide."""
    cases = read_cases(write(f"{HEADINGS}A,0,,,,\nX,4,A,,,\n"), CaseSettings(observed_until=until))
    posterior = posterior_of(replace(cases, infectors=None), list(TOST_MODELS.values()), None, None)
    points = posterior.prior.draw(np.random.default_rng(0), 20_000)
    points[:, 2:] += 3 * (points[:, 2:] - points[:, 2:].mean(axis=0))
    assert -0.5 < posterior.log_likelihood(points).max() < 0.01


def test_the_counts_of_infectees_are_negative_binomial(write):
    text = f"{HEADINGS}A,0,,,,\nB,4,A,,,\nC,6,A,,,\nD,9,B,,,\nE,8,,,,\n"
    cases = read_cases(write(text), CaseSettings(observed_until=10))
    with_counts, without = (
        PairLikelihood(cases.pairs, np.ones(3), infectors, GRID, False)
        for infectors in (cases.infectors, None)
    )
    onset = np.floor(transmissions(np.random.default_rng(5), 1, 2.5)[1])
    seen = np.array([np.mean(onset <= 10 - day) for day in (0, 4, 6, 9, 8)])

    def difference(r, k):
        """The log likelihood less that of SciPy, which leaves only a constant."""
        point = {"log_reproduction": np.log([r]), "log_dispersion": np.log([k])}
        ours = with_counts.log_likelihood(curves(1, 2.5), point) - without.log_likelihood(
            curves(1, 2.5), {}
        )
        mean = r * 3 / 5 * seen
        theirs = stats.nbinom.logpmf([2, 1, 0, 0, 0], k, k / (k + mean)).sum()
        return ours.item() * (1 + 5 / constants.MOST_CASES_COUNTED) - theirs

    assert difference(0.8, 0.3) == pytest.approx(difference(4, 5), abs=0.01)


@pytest.mark.parametrize("growth_rate", [None, 0.15])
def test_windows_agree_with_the_closed_form_of_fit_incubation(growth_rate):
    until = np.inf if growth_rate else 9
    delays = [
        Delay(1, 4, 5, np.inf),
        Delay(4, 6, 7, until, 0.3),
        Delay(30, 33, 34, np.inf),
        Delay(0.01, 2.5, 2.6, until),
    ]
    data, edges = Delays.of(delays, [1, 2, 1, 3]), cell_edges(40, 0.02, 0.02)
    windows = WindowLikelihood(data, edges, np.zeros(4), growth_rate)
    expected = DelayLikelihood(data, growth_rate).each(INCUBATION) @ data.counts
    found = windows.log_likelihood(INCUBATION.cdf(edges)[None], np.zeros(1))
    assert found.item() == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("model", TOST_MODELS.values(), ids=TOST_MODELS)
def test_each_family_has_the_moments_that_choose_it(model):
    days = np.linspace(-40, 80, 24001)
    masses = np.diff(model.family.cdf(days, *model.parameters(3.0, 2.0, 0.5)))
    middles = (days[1:] + days[:-1]) / 2
    assert masses @ middles == pytest.approx(3, abs=0.01)
    assert masses @ (middles - 3) ** 2 == pytest.approx(4, abs=0.02)
    if model.shape:
        assert masses @ (middles - 3) ** 3 / 8 == pytest.approx(0.5, abs=0.06)
