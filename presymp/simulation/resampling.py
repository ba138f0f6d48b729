"""The paper's intervals for Simulation A: resample the draws, and stack the members' results."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from presymp.distributions.families import Z95, Array, Indices, Values
from presymp.estimators.summary import PROBABILITIES

_VALUES_AT_ONCE = 120_000


def falling_picks(
    rng: np.random.Generator, resamples: int, size: int, among: int
) -> Iterator[Indices]:
    """Picks with replacement, a column for each resample, from its highest row down, in blocks.

    The highest of k uniform draws is one draw to the power 1 / k, and the rest are uniform below
    it. So no resample needs sorting, and a block reads only a narrow part of the pool.
    """
    step, level = max(1, _VALUES_AT_ONCE // resamples), np.zeros(resamples, np.float32)
    for top in range(size, 0, -step):
        left = np.arange(top, max(top - step, 0), -1, dtype=np.float32)[:, None]
        halves = rng.bit_generator.random_raw((len(left) * resamples + 1) // 2).view(np.uint32)
        logs = halves[: len(left) * resamples].astype(np.float32).reshape(-1, resamples)
        logs += 0.5
        logs *= 2.0**-32
        np.log(logs, out=logs)
        logs /= left
        for row in logs:
            level = np.add(row, level, out=row)
        yield (np.exp(logs) * (among * (1 - 2.0**-23))).astype(np.intp)


def sample_statistics(blocks: Iterable[Values], size: int, centre: float) -> Array:
    """The eight statistics of each column, from its values less `centre`, in falling order."""
    rank, part = np.divmod(PROBABILITIES * (size - 1), 1)
    kept = dict.fromkeys(np.r_[size - 1 - rank, size - 2 - rank].astype(int).tolist(), np.empty(0))
    first, second, negative, done = np.zeros(1), np.zeros(1), np.zeros(1), 0
    for block in blocks:
        first, second = first + block.sum(axis=0), second + np.einsum("ij,ij->j", block, block)
        negative = negative + (block < -centre).sum(axis=0, dtype=np.int32)
        kept |= {at: block[at - done].copy() for at in kept if 0 <= at - done < len(block)}
        done += len(block)
    below, above = (np.array([kept[at] for at in size - back - rank]) for back in (1, 2))
    sd = np.sqrt(np.maximum(second - first**2 / size, 0) / (size - 1))
    quantiles = centre + below + part[:, None] * (above - below)
    return np.column_stack([100 * negative / size, centre + first / size, sd, *quantiles])


def resample(draws: Array, rng: np.random.Generator, resamples: int, size: int) -> Array:
    """The mean and variance of each statistic over the resamples: shape (2, 8)."""
    pool = np.sort(draws.astype(np.float32))  # twice as quick to fetch, and precise enough
    pool -= (centre := float(pool[len(pool) // 2]))
    blocks = (
        pool.take(picks, mode="clip") for picks in falling_picks(rng, resamples, size, len(pool))
    )
    statistics = sample_statistics(blocks, size, centre)
    return np.array([statistics.mean(axis=0), statistics.var(axis=0, ddof=1)])


def stacked_interval(members: Sequence[Array], weights: Array) -> tuple[Array, Array, Array]:
    """Mean +/- 1.96 SD of all the members' resampled statistics put together."""
    means, variances = np.array(members).transpose(1, 0, 2)
    mean = weights @ means
    # The variance within the members plus that between their means.
    reach = Z95 * np.sqrt(weights @ (variances + (means - mean) ** 2))
    return mean, mean - reach, mean + reach
