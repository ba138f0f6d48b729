"""The chances of records, against the same records drawn at random."""

import numpy as np
import pytest
from scipy import stats

from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, NORMAL
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.days import SLIPS, Grid
from presymp.inference.cases.likelihood import CaseLikelihood
from presymp.inference.cases.mistakes import KINDS, Mistakes
from presymp.inference.cases.settings import CaseSettings

DRAWS = 2_000_000
INCUBATION = Distribution(GAMMA, GAMMA.from_moments(5, 2))
GRID = Grid.of(40)
HEADINGS = "id,onset,infector,exposure_start,exposure_end,isolation\n"


def transmissions(rng, mean, sd):
    """Infections and onsets, from the start of the infector's day of onset."""
    slip = rng.choice([1, 2, 3, 4], DRAWS, p=[1 / 2, 1 / 4, 1 / 8, 1 / 8])
    slip *= rng.choice([-1, 1], DRAWS) * (rng.random(DRAWS) < SLIPS)
    infection = rng.random(DRAWS) + rng.normal(mean, sd, DRAWS) + slip
    return infection, infection + rng.gamma(6.25, 0.8, DRAWS)


def chance_of(pairs, mean, sd, isolated=False):
    """Of the one pair if it is right. Its odds to be a mistake with a chance of 1 give it away."""
    likelihood = CaseLikelihood(pairs, GRID, INCUBATION, np.ones((len(KINDS), 1)), isolated)
    posterior = likelihood.posterior(NORMAL, np.r_[mean, sd, np.ones(len(KINDS))])
    return posterior[0, 0] / posterior[1, 0]


@pytest.mark.parametrize(("mean", "sd"), [(1, 2.5), (0.2, 0.4)], ids=["wide", "sharp"])
def test_both_days_of_a_lag_are_censored(write, mean, sd):
    infection, onset = np.floor(transmissions(np.random.default_rng(0), mean, sd))
    for first, last, day in ((-1, -1, 4), (0, 0, 5), (1, 3, 7), (-9, 4, 4)):
        text = f"{HEADINGS}A,0,,,,\nX,{day},A,{first},{last},\n"
        expected = np.mean((first <= infection) & (infection <= last) & (onset == day))
        pairs = read_cases(write(text), CaseSettings()).pairs
        assert chance_of(pairs, mean, sd) == pytest.approx(expected, rel=0.05)


def test_two_possible_infectors_under_truncation(write):
    infection, onset = np.floor(transmissions(np.random.default_rng(1), 1, 2.5))
    path = write(f"{HEADINGS}A,0,,,,\nB,3,,,,\nX,8,A;B,2,4,\n")
    pairs = read_cases(path, CaseSettings(observed_until=9)).pairs
    fits = sum(np.mean((abs(infection + d - 3) <= 1) & (onset + d == 8)) for d in (0, 3))
    seen = sum(np.mean(onset + d <= 9) for d in (0, 3))
    assert chance_of(pairs, 1, 2.5) == pytest.approx(fits / seen, rel=0.02)


def test_isolation_starts_at_any_time_on_its_day(write):
    rng = np.random.default_rng(2)
    infection, onset = transmissions(rng, 1, 2.5)
    escaped = infection < 2 + rng.random(DRAWS)
    pairs = read_cases(write(f"{HEADINGS}A,0,,,,2\nX,8,A,1,3,\n"), CaseSettings()).pairs
    expected = np.mean((infection[escaped] >= 1) & (np.floor(onset[escaped]) == 8))
    assert chance_of(pairs, 1, 2.5, isolated=True) == pytest.approx(expected, rel=0.02)


def test_the_serial_intervals_of_wrong_links(write):
    rng, days = np.random.default_rng(3), np.arange(-12, 22)
    text = HEADINGS + "A,0,,,,\n" + "".join(f"X{at},{day},A,,,\n" for at, day in enumerate(days))
    pairs = read_cases(write(text), CaseSettings()).pairs
    masses = np.diff(stats.norm(1, 2.5).cdf(GRID.edges))
    chances = dict(zip(KINDS, Mistakes(pairs, GRID, INCUBATION).chances(masses), strict=True))

    first, second = rng.normal(1, 2.5, (2, DRAWS)) + rng.gamma(6.25, 0.8, (2, DRAWS))
    apart = abs(first - second)
    for kind, lags in {
        "sibling": apart,
        "skipped": first + second,
        "backwards": -np.append(first, apart),
    }.items():
        recorded = np.floor(lags + rng.random(len(lags)))
        expected = np.histogram(recorded, np.append(days, 22) - 0.5)[0] / len(lags)
        assert chances[kind] == pytest.approx(expected, abs=0.003), kind
