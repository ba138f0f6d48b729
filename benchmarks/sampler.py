"""The sampler of `fit cases` against emcee, on the same log-posterior."""

import time
from pathlib import Path

import numpy as np

from benchmarks.measure import report
from presymp.inference.cases import constants
from presymp.inference.cases.data.line_list import read_cases
from presymp.inference.cases.model.building import posterior_of
from presymp.inference.cases.model.families import TOST_MODELS
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.cases.summary import tost_statistics, tost_tables

_ROOT = Path(__file__).parents[1]
LISTS = {
    "9 pairs": (_ROOT / "tests/inputs/early/fast-day20.csv", "2026-11-22"),
    "47 pairs": (_ROOT / "tests/inputs/early/slow-day40-long.csv", "2026-12-12"),
    "200 pairs": (_ROOT / "examples/data/outbreak.csv", "2030-02-06"),
}
RUNS, WALKERS, STEPS = 30, 100, 10_000
NAMES = ("the share", "its chance to be over 5%", "the incubation mean", "TOST's SD")


def _statistics(posterior, points):
    of_tost = tost_statistics(*tost_tables(posterior, points))
    share, mean = of_tost["presymptomatic_pct"], posterior.incubation_moments(points)[0]
    return np.column_stack([share, 100.0 * (share > 5), mean, of_tost["tost_sd"]])


def _own(posterior):
    """All the runs' draws, the effective draws a second, and the SD of the runs' means."""
    start = time.perf_counter()
    runs = [
        posterior.sample(np.random.default_rng(n), constants.PARTICLES).points for n in range(RUNS)
    ]
    seconds = (time.perf_counter() - start) / RUNS
    values = np.array([_statistics(posterior, points) for points in runs])
    errors = values.mean(axis=1).std(axis=0, ddof=1)
    return np.vstack(values), np.nanmin(np.vstack(values).var(axis=0) / errors**2) / seconds, errors


def _emcee(posterior):
    """Each family is a continuous coordinate that is rounded down, with the same prior chance."""
    import emcee

    prior, rng = posterior.prior, np.random.default_rng(0)
    sizes = np.array([len(each) for each in prior.family_chances.values()])

    def rounded(points):
        return np.hstack(
            [np.floor(points[:, : len(sizes)]).clip(0, sizes - 1), points[:, len(sizes) :]]
        )

    def log_posterior(points):
        families = points[:, : len(sizes)]
        inside, points = ((families >= 0) & (families < sizes)).all(axis=1), rounded(points)
        return np.where(
            inside, prior.log_density(points) + posterior.log_likelihood(points), -np.inf
        )

    # It is given a start from the posterior, and its burn-in is not timed.
    start = posterior.sample(rng, constants.PARTICLES).points[:WALKERS].copy()
    start[:, : len(sizes)] += rng.random((WALKERS, len(sizes)))
    moves = [(emcee.moves.DEMove(), 0.8), (emcee.moves.StretchMove(), 0.2)]
    sampler = emcee.EnsembleSampler(
        WALKERS, start.shape[1], log_posterior, moves=moves, vectorize=True
    )
    state = sampler.run_mcmc(start, STEPS // 4, store=False)
    began = time.perf_counter()
    sampler.run_mcmc(state, STEPS // 20, thin_by=20)
    seconds = time.perf_counter() - began
    values = np.array([_statistics(posterior, rounded(step)) for step in sampler.get_chain()])
    varies = values.std(axis=0).min(axis=0) > 0
    longest = emcee.autocorr.integrated_time(values[:, :, varies], tol=0).max()
    return np.vstack(values), values[:, :, 0].size / longest / seconds


def against_emcee(_):
    for name, (path, until) in LISTS.items():
        cases = read_cases(path, CaseSettings(observed_until=until))
        posterior = posterior_of(cases, list(TOST_MODELS.values()), None, None)
        posterior.sample(np.random.default_rng(0), 100)  # loads the kernel
        with np.errstate(all="ignore"):
            (ours, our_rate, errors), (theirs, their_rate) = _own(posterior), _emcee(posterior)
        print(name)
        for place, quantity in enumerate(NAMES):
            ends = [np.percentile(each[:, place], [2.5, 97.5]).round(2) for each in (ours, theirs)]
            label = f"  {quantity}: {ours[:, place].mean():.2f} {ends[0]}, emcee's {ends[1]}"
            report(label, theirs[:, place].mean(), "")
        report("  Monte Carlo error of the chance", errors[1], "pts", under=2)
        report(
            f"  effective draws a second: {our_rate:.0f} against {their_rate:.0f}",
            our_rate / their_rate,
            "x",
            at_least=3,
        )
