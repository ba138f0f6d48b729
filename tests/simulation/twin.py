"""Simulation B in plain NumPy: what the compiled loop must agree with, and is timed against."""

import numpy as np

from presymp.estimators.summary import PROBABILITIES


def statistics(x):
    return [100 * np.mean(x < 0), x.mean(), x.std(ddof=1), *np.quantile(x, PROBABILITIES)]


def one_repeat(estimates, incubation, groups, samples, rng):
    shared = incubation.distribution.draw(rng, (samples,))
    tosts = np.array([row.distribution.draw(rng, (samples,)) - shared for row in estimates])
    return np.array([statistics(tosts[list(group.positions)].ravel()) for group in groups])
