"""The compiled loop of Simulation B. tests/simulation/twin.py is its plain NumPy twin.

Two ideas make it fast. Both use a float's bits as a logarithmic index.

Drawing. 64 random bits, read as a signed integer, give a tail (the sign) and a probability in
that tail (the size). Converted to a float, its exponent and leading digits pick one of 64 cells
in each halving of that probability, down to 2^-64, and the inverse CDF is linear in a cell. So
a far tail is as accurate as the middle, with no branch.

Counting. A draw's distance from the median picks one of 256 bins in each doubling of that
distance. A quantile is read from the counts, and a pooled one from the members' counts added up.
The share below zero, the mean and the SD use the draws themselves.
"""

from typing import Any

import numpy as np
from numba import float32, int32, int64, uint32, uint64

from presymp.compiled import compiled

CELL_BITS = 6
CELLS_IN_A_TAIL = (63 << CELL_BITS) + 1
BIN_BITS = 8
_DOUBLINGS = 16
_HALF = _DOUBLINGS << BIN_BITS
BINS = 2 * _HALF
_BLOCK = 1024
_FAR_TAIL = np.float32(2.0**45)


@compiled()
def _splitmix(key: Any, index: int) -> Any:
    """Word `index` of SplitMix64 (Steele et al. 2014), which has no state to carry."""
    z = key + uint64(index) * uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@compiled()
def random_floats(key: Any, start: int, scratch: Any, out: Any) -> None:
    """Uniform on (-2^63, 2^63), using words `start` to `start + len(out)` of the stream.

    Half a word is precise enough for a draw, except far in a tail, where it gets the other half.
    """
    words, halves = scratch.view(np.uint64), scratch.view(np.int32)
    for i in range((len(out) + 1) // 2):
        words[i] = _splitmix(key, start + i)
    far = False
    for i in range(len(out)):
        out[i] = float32(halves[i]) * float32(2.0**32)
        far |= abs(out[i]) < _FAR_TAIL
    for i in range(len(out) if far else 0):
        if abs(out[i]) < _FAR_TAIL:
            low = int64(_splitmix(~key, start + i) >> uint64(32))
            out[i] = float32((int64(halves[i]) << 32) | low | 1)


@compiled(fastmath={"contract"})
def add_draws(table: Any, key: Any, start: int, scratch: Any, x: Any) -> None:
    """Add one draw to each x. A cell of `table` packs an intercept and a slope as two float32."""
    n = len(x)
    floats, cells = scratch[:n], scratch[_BLOCK:].view(np.uint32)
    pairs = scratch[2 * _BLOCK :]
    random_floats(key, start, pairs, floats)
    bits, packed = floats.view(np.uint32), pairs.view(np.uint64)
    # Separate loops, so that all but the look-up run on vectors.
    for i in range(n):
        size = ((bits[i] & 0x7FFFFFFF) >> (23 - CELL_BITS)) - (127 << CELL_BITS)
        cells[i] = uint32(size) + uint32(bits[i] >> 31) * uint32(CELLS_IN_A_TAIL)
    for i in range(n):
        packed[i] = table[cells[i]]
    for i in range(n):
        x[i] += pairs[2 * i] + pairs[2 * i + 1] * floats[i]


@compiled(fastmath={"nsz", "nnan", "ninf"})
def _tally(x: Any, centre: float, per_unit: float, scratch: Any, counts: Any, lanes: Any) -> Any:
    """Add a block to `counts` and `lanes`, and return how many of it are below zero.

    Each place in a block has its own running sums, so the loop runs on vectors in a fixed order.
    A compiler free to reorder one sum gives other last digits when fresh than from its cache.
    """
    one, furthest, negative = float32(1), float32(2**_DOUBLINGS - 1), int32(0)
    reach, first, second = scratch[: len(x)], lanes[0], lanes[1]
    for i in range(len(x)):
        d = x[i] - float32(centre)
        negative = int32(negative + (x[i] < float32(0)))  # 64 bits would halve the vectors
        first[i] += d
        second[i] += d * d
        reach[i] = np.copysign(min(one + abs(d) * float32(per_unit), furthest), d)
    bits, bins = reach.view(np.int32), reach.view(np.uint32)
    for i in range(len(x)):
        step = ((bits[i] & 0x7FFFFFFF) >> (23 - BIN_BITS)) - (127 << BIN_BITS)
        bits[i] = 1 + _HALF + (step ^ (bits[i] >> 31))
    for i in range(len(x)):
        counts[bins[i]] += 1
    return negative


@compiled()
def _bin_of(t: float, centre: float, per_unit: float) -> tuple[int, float]:
    """The bin that t is in, and how far through it."""
    reach = min(1 + abs(t - centre) * per_unit, 2.0**_DOUBLINGS - 1)
    steps = (np.float64(reach).view(np.int64) - (1023 << 52)) / 2.0 ** (52 - BIN_BITS)
    place = _HALF + np.copysign(steps, t - centre)
    return int(place), place - int(place)


@compiled()
def _order_statistic(rank: float, members: Any, weights: Any, grids: Any, counts: Any) -> float:
    """Bisection for the value with rank + 1/2 draws below it, spread evenly within bins."""
    low, high, finest = np.inf, -np.inf, np.inf
    for m in members:
        centre, unit = grids[m, 0], 1 / grids[m, 1]
        low = min(low, centre - unit * 2.0**_DOUBLINGS)
        high = max(high, centre + unit * 2.0**_DOUBLINGS)
        finest = min(finest, unit / 2.0**14)
    for _ in range(int(np.log2((high - low) / finest))):
        middle, below = (low + high) / 2, 0.0
        for j in range(len(members)):
            m = members[j]
            k, part = _bin_of(middle, grids[m, 0], grids[m, 1])
            below += weights[j] * (counts[m, k] + part * (counts[m, k + 1] - counts[m, k]))
        if below * len(members) < rank + 0.5:
            low = middle
        else:
            high = middle
    return (low + high) / 2


@compiled()
def _summarise(
    members: Any, weights: Any, grids: Any, counts: Any, sums: Any, n: int, levels: Any, out: Any
) -> None:
    negative, mean, spread = 0.0, 0.0, 0.0
    for j, m in enumerate(members):
        negative += weights[j] * sums[m, 0] / n
        mean += weights[j] * (grids[m, 0] + sums[m, 1] / n)
    for j, m in enumerate(members):
        offset = grids[m, 0] - mean
        spread += weights[j] * (sums[m, 2] / n + 2 * offset * sums[m, 1] / n + offset**2)
    total = n * len(members)
    out[0], out[1], out[2] = 100 * negative, mean, np.sqrt(max(spread, 0) * total / (total - 1))
    for k, level in enumerate(levels):
        rank, part = divmod(level * (total - 1), 1.0)
        below = _order_statistic(rank, members, weights, grids, counts)
        above = _order_statistic(rank + 1, members, weights, grids, counts)
        out[3 + k] = below + part * (above - below)


@compiled()
def _at_score(table: Any, largest: float, z: float) -> float:
    place = (min(max(z, -largest), largest) / largest + 1) * (len(table) - 1) / 2
    k = min(int(place), len(table) - 2)
    return table[k] + (place - k) * (table[k + 1] - table[k])


@compiled()
def run_repeats(plan: Any, groups: Any, first: int, last: int, n: int, levels: Any) -> Any:
    """The statistics of each group in each repeat. `sampler.Plan` describes the arguments."""
    tables, terms, keys, grids, by_score, largest, correlation = plan
    members, weights, bounds = groups
    estimates = len(grids)
    out = np.empty((last - first, len(bounds) - 1, 3 + len(levels)))
    counts, sums = np.empty((estimates, BINS + 1), np.int32), np.empty((estimates, 3))
    shared, shared_scores = np.empty(n, np.float32), np.empty(n if correlation else 0)
    scratch, block = np.empty(4 * _BLOCK, np.float32), np.empty(_BLOCK, np.float32)
    lanes = np.empty((2, _BLOCK), np.float32)
    rest = np.sqrt(1 - correlation**2)

    for repeat in range(first, last):
        shared[:] = 0
        for at in range(0, n, _BLOCK):
            part = shared[at : at + _BLOCK]
            add_draws(tables[terms[-1, 0]], keys[-1, 0], repeat * n + at, scratch, part)
        if correlation:
            for i in range(n):
                shared_scores[i] = correlation * shared[i]
                shared[i] = -_at_score(by_score[-1], largest, shared[i])
        for e in range(estimates):
            counts[e], sums[e], lanes[:] = 0, 0, 0
            for at in range(0, n, _BLOCK):
                x, start = block[: min(_BLOCK, n - at)], repeat * n + at
                base = shared[at:]
                for i in range(len(x)):
                    x[i] = float32(0) if correlation else base[i]
                for term in range(terms.shape[1]):
                    if terms[e, term] >= 0:
                        add_draws(tables[terms[e, term]], keys[e, term], start, scratch, x)
                if correlation:
                    for i in range(len(x)):
                        z = shared_scores[at + i] + rest * x[i]
                        x[i] = _at_score(by_score[e], largest, z) + shared[at + i]
                sums[e, 0] += _tally(x, grids[e, 0], grids[e, 1], scratch, counts[e], lanes)
            for i in range(_BLOCK):
                sums[e, 1] += lanes[0, i]
                sums[e, 2] += lanes[1, i]
            running = 0
            for k in range(BINS + 1):
                running += counts[e, k]
                counts[e, k] = running
        for g in range(len(bounds) - 1):
            span = slice(bounds[g], bounds[g + 1])
            result = out[repeat - first, g]
            _summarise(members[span], weights[span], grids, counts, sums, n, levels, result)
    return out
