"""The paper's intervals for Simulation A: resample the draws, and stack the members' results."""

from collections.abc import Sequence

import numpy as np

from presymp.distributions.families import Z95, Array
from presymp.simulation.summary import PROBABILITIES

_VALUES_AT_ONCE = 250_000


def sample_statistics(samples: Array) -> Array:
    """The eight statistics of each row. Sorts the rows in place."""
    size = samples.shape[1]
    samples.sort(axis=1)
    rank, part = np.divmod(PROBABILITIES * (size - 1), 1)
    below, above = samples[:, rank.astype(int)], samples[:, rank.astype(int) + 1]
    return np.column_stack(
        [
            100 * np.count_nonzero(samples < 0, axis=1) / size,
            samples.mean(axis=1),
            samples.std(axis=1, ddof=1),
            below + part * (above - below),
        ]
    )


def resample(draws: Array, rng: np.random.Generator, resamples: int, size: int) -> Array:
    """The mean and variance of each statistic over the resamples: shape (2, 8)."""
    draws = draws.astype(np.float32)  # twice as quick to fetch and sort, and precise enough
    step = max(1, _VALUES_AT_ONCE // size)
    statistics = np.concatenate(
        [
            sample_statistics(draws.take(rng.integers(len(draws), size=(count, size))))
            for count in np.diff([*range(0, resamples, step), resamples])
        ]
    )
    return np.array([statistics.mean(axis=0), statistics.var(axis=0, ddof=1)])


def stacked_interval(members: Sequence[Array], weights: Array) -> tuple[Array, Array, Array]:
    """Mean +/- 1.96 SD of all the members' resampled statistics put together."""
    means, variances = np.array(members).transpose(1, 0, 2)
    mean = weights @ means
    reach = Z95 * np.sqrt(weights @ (variances + (means - mean) ** 2))
    return mean, mean - reach, mean + reach
