"""The compiled loop of Simulation B. tests/simulation/twin.py is its plain NumPy twin.

Two ideas make it fast. Both use a float's bits as a logarithmic index.

Drawing. Random bits, read as a signed integer, give a tail (the sign) and a probability in that
tail (the size). Converted to a float, its exponent and leading digits pick one of 64 cells in each
halving of that probability, down to 2^-64, and the inverse CDF is linear in a cell. So a far tail
is as accurate as the middle, with no branch.

Counting. A draw's distance from the median picks one of 256 bins in each doubling of that
distance. A quantile is read from the counts, and a pooled one from the members' counts added up.
The share below zero, the mean and the SD use the draws themselves.

Work goes a block at a time, in separate loops, so that all but the look-up and the count run on
vectors. The casts to 32 bits keep numba from widening those vectors' elements.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numba import float32, int32, int64, uint32, uint64
from numpy.typing import NDArray

from presymp.core.compiled import compiled, inner

Doubles: TypeAlias = NDArray[np.float64]
Floats: TypeAlias = NDArray[np.float32]
Words: TypeAlias = NDArray[np.uint64]
Indices: TypeAlias = NDArray[np.int64]

CELL_BITS = 6
CELLS_IN_A_TAIL = (63 << CELL_BITS) + 1
BLOCK = 512
"""Small enough that a block's arrays stay in the fastest cache."""
LANES = BLOCK // 8
"""Generators that run side by side. Each gives four words, and so eight draws, of a block."""
_BIN_BITS = 8
_DOUBLINGS = 16
_HALF = _DOUBLINGS << _BIN_BITS
_MANY = 20_000
_FAR_TAIL = np.float32(2.0**45)

GRID = np.dtype([("centre", np.float32), ("per_unit", np.float32)])
"""Of a histogram. `per_unit` is the inverse of its first doubling's width."""
_SUMS = np.dtype([("negative", float), ("first", float), ("second", float)])
"""The count of draws below zero, and the powers of their distances from the centre."""


class Plan(NamedTuple):
    """What to draw. Its rows are the estimates, and last what is subtracted from them all."""

    tables: Words
    """Each row's inverse CDF. A cell packs an intercept and a slope as two float32."""
    keys: Words
    """Each row's random stream."""
    grids: NDArray[np.void]
    members: Indices
    """The rows of each group, one group after another."""
    weights: Doubles
    starts: Indices
    """Where each group starts in `members` and `weights`, and where the last ends."""
    correlation: float = 0.0
    by_score: Doubles = np.empty((0, 0))
    """With a correlation, `tables` give normal scores, and these turn them into days."""
    largest_score: float = 0.0


class Work(NamedTuple):
    """One thread's memory."""

    random: Words
    """The four words of each generator's state, and then a block of their output."""
    halves: NDArray[np.int32]
    """That block."""
    floats: Floats
    indices: NDArray[np.uint32]
    cells: Words
    lines: Floats
    """The same memory as `cells`."""
    draws: Floats
    powers: Floats
    """Running sums for each place in a block. A compiler free to reorder one sum would give other
    last digits when fresh than from its cache."""
    shared: Floats
    """The repeat's sample of what is subtracted, in whole blocks."""
    shared_scores: Floats
    counts: NDArray[np.int32]
    """By estimate: how many draws lie below each bin's lower edge."""
    sums: NDArray[np.void]

    @classmethod
    def of(cls, estimates: int, samples: int) -> "Work":
        def aligned(size: int, kind: type) -> np.ndarray:
            """A vector that straddles two lines of the cache takes twice as long."""
            raw: np.ndarray = np.zeros(size + 64, kind)
            return raw[-raw.ctypes.data % 64 // raw.itemsize :][:size]

        random, cells = aligned(4 * LANES + BLOCK // 2, np.uint64), aligned(BLOCK, np.uint64)
        return cls(
            random=random,
            halves=random[4 * LANES :].view(np.int32),
            floats=aligned(BLOCK, np.float32),
            indices=aligned(BLOCK, np.uint32),
            cells=cells,
            lines=cells.view(np.float32),
            draws=aligned(BLOCK, np.float32),
            powers=aligned(2 * BLOCK, np.float32),
            shared=aligned(samples + BLOCK, np.float32),
            shared_scores=aligned(samples + BLOCK, np.float32),
            counts=np.zeros((estimates, 2 * _HALF + 1), np.int32),
            sums=np.zeros(estimates, _SUMS),
        )


@inner()
def splitmix(key: np.uint64, index: int) -> np.uint64:
    """Word `index` of SplitMix64 (Steele et al. 2014), which has no state to carry."""
    z = key + uint64(index) * uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@inner()
def seed(random: Words, key: np.uint64, repeat: int) -> None:
    for i in range(4 * LANES):
        random[i] = splitmix(key, 4 * LANES * repeat + i)


@inner()
def advance(random: Words) -> None:
    """Four steps of xoshiro256++ (Blackman and Vigna 2021), which needs no multiplication."""
    for i in range(LANES):
        a, b, c, d = random[i], random[LANES + i], random[2 * LANES + i], random[3 * LANES + i]
        for step in range(4, 8):
            total = a + d
            random[step * LANES + i] = ((total << uint64(23)) | (total >> uint64(41))) + a
            c, d = c ^ a, d ^ b
            a, b, c = a ^ d, b ^ c, c ^ (b << uint64(17))
            d = (d << uint64(45)) | (d >> uint64(19))
        random[i], random[LANES + i], random[2 * LANES + i], random[3 * LANES + i] = a, b, c, d


@inner()
def _cell_of(x: np.float32) -> np.uint32:
    bits = np.float32(x).view(np.uint32)
    size = ((bits & 0x7FFFFFFF) >> (23 - CELL_BITS)) - (127 << CELL_BITS)
    return uint32(uint32(size) + uint32(bits >> 31) * uint32(CELLS_IN_A_TAIL))


@inner(forceinline=True, fastmath={"contract"})
def draw(table: Words, work: Work, out: Floats) -> None:
    """One block. Half a word is enough for a draw, except far in a tail, where it gets more."""
    halves, floats, indices, cells, lines = (
        work.halves,
        work.floats,
        work.indices,
        work.cells,
        work.lines,
    )
    advance(work.random)
    far = int32(0)
    for i in range(BLOCK):
        floats[i] = x = float32(halves[i]) * float32(2.0**32)
        far = int32(far + (abs(x) < _FAR_TAIL))
        indices[i] = _cell_of(x)
    for i in range(BLOCK if far else 0):
        if abs(floats[i]) < _FAR_TAIL:
            low = int64(splitmix(work.random[0], i) >> uint64(32))
            floats[i] = float32((int64(halves[i]) << 32) | low | 1)
            indices[i] = _cell_of(floats[i])
    for i in range(BLOCK):
        cells[i] = table[indices[i]]
    for i in range(BLOCK):
        out[i] = lines[2 * i] + lines[2 * i + 1] * floats[i]


@inner(forceinline=True, fastmath={"nsz", "nnan", "ninf", "contract"})
def _tally(
    work: Work, shared: Floats, size: int, grid: np.void, counts: NDArray[np.int32]
) -> np.int32:
    """Count a block of draws less the shared ones, and return how many are below zero."""
    draws, powers, bins = work.draws, work.powers, work.indices
    centre, per_unit, negative = grid["centre"], grid["per_unit"], int32(0)
    for i in range(size):
        x = draws[i] - shared[i]
        negative = int32(negative + (x < float32(0)))
        d = x - centre
        powers[i] += d
        powers[BLOCK + i] += d * d
        reach = min(float32(1) + abs(d) * per_unit, float32(2**_DOUBLINGS - 1))
        step = int32((np.float32(reach).view(np.int32) >> (23 - _BIN_BITS)) - (127 << _BIN_BITS))
        bins[i] = 1 + _HALF + (step ^ (np.float32(d).view(np.int32) >> 31))
    for i in range(size):
        counts[bins[i]] += 1
    return negative


@inner(forceinline=True)
def _count_below(t: float, plan: Plan, work: Work, group: int) -> float:
    """Out of one member's draws, which are spread evenly within bins."""
    below = 0.0
    for j in range(plan.starts[group], plan.starts[group + 1]):
        row = plan.members[j]
        distance = t - plan.grids[row]["centre"]
        reach = min(1 + abs(distance) * plan.grids[row]["per_unit"], 2.0**_DOUBLINGS - 1)
        steps = (np.float64(reach).view(np.int64) - (1023 << 52)) / 2.0 ** (52 - _BIN_BITS)
        place = _HALF + (steps if distance > 0 else -steps)
        first, last = work.counts[row, int(place)], work.counts[row, int(place) + 1]
        below += plan.weights[j] * (first + (place - int(place)) * (last - first))
    return below


@inner()
def _summarise(plan: Plan, work: Work, group: int, n: int, levels: Doubles, out: Doubles) -> None:
    first, end = plan.starts[group], plan.starts[group + 1]
    origin, members = float(plan.grids[plan.members[first]]["centre"]), end - first
    negative, mean, square, reach, finest = 0.0, 0.0, 0.0, 0.0, np.inf
    for j in range(first, end):
        grid, sums, weight = (
            plan.grids[plan.members[j]],
            work.sums[plan.members[j]],
            plan.weights[j] / n,
        )
        offset = grid["centre"] - origin
        negative += weight * sums["negative"]
        mean += weight * (sums["first"] + n * offset)
        square += weight * (sums["second"] + 2 * offset * sums["first"] + n * offset * offset)
        reach = max(reach, abs(offset) + 2.0**_DOUBLINGS / grid["per_unit"])
        finest = min(finest, 2.0**-14 / grid["per_unit"])
    total = n * members
    out[0], out[1] = 100 * negative, origin + mean
    out[2] = np.sqrt(max(square - mean * mean, 0.0) * total / (total - 1))
    for k in range(len(levels)):
        # Among many draws, one bisection does. Among few, it takes one for each neighbour.
        rank, part = divmod(levels[k] * (total - 1), 1.0)
        few, out[3 + k] = total < _MANY, 0.0
        for above in range(1 + few):
            value, step, wanted = origin, reach, rank + 0.5 + (above if few else part)
            while (step := step / 2) > finest / 2:
                value += (
                    step if _count_below(value, plan, work, group) * members < wanted else -step
                )
            out[3 + k] += value * ((part if above else 1 - part) if few else 1)


@inner()
def _at_score(plan: Plan, row: int, z: float) -> float:
    table, largest = plan.by_score[row], plan.largest_score
    place = (min(max(z, -largest), largest) / largest + 1) * (len(table) - 1) / 2
    k = min(int(place), len(table) - 2)
    return table[k] + (place - k) * (table[k + 1] - table[k])


@inner()
def _draw_estimate(plan: Plan, work: Work, row: int, repeat: int, n: int) -> None:
    counts, sums, rest = work.counts[row], work.sums[row], np.sqrt(1 - plan.correlation**2)
    for k in range(len(counts)):
        counts[k] = 0
    sums["negative"] = sums["first"] = sums["second"] = 0.0
    seed(work.random, plan.keys[row], repeat)
    for at in range(0, n, BLOCK):
        draw(plan.tables[row], work, work.draws)
        for i in range(BLOCK if plan.correlation else 0):
            score = plan.correlation * work.shared_scores[at + i] + rest * work.draws[i]
            work.draws[i] = _at_score(plan, row, score)
        sums["negative"] += _tally(
            work, work.shared[at:], min(BLOCK, n - at), plan.grids[row], counts
        )
    first, second, running = 0.0, 0.0, 0
    for i in range(BLOCK):
        first, second = first + work.powers[i], second + work.powers[BLOCK + i]
        work.powers[i] = work.powers[BLOCK + i] = 0
    sums["first"], sums["second"] = first, second
    for k in range(len(counts)):
        counts[k] = running = running + counts[k]


@compiled
def run_repeats(plan: Plan, work: Work, first: int, n: int, levels: Doubles, out: Doubles) -> None:
    """Fill `out` with the statistics of each group in each repeat, from `first` on."""
    last_row = len(plan.grids)
    for repeat in range(len(out)):
        seed(work.random, plan.keys[last_row], first + repeat)
        for at in range(0, n, BLOCK):
            draw(plan.tables[last_row], work, work.shared[at:])
        for i in range(n if plan.correlation else 0):
            work.shared_scores[i] = work.shared[i]
            work.shared[i] = _at_score(plan, last_row, float(work.shared[i]))
        for row in range(last_row):
            _draw_estimate(plan, work, row, first + repeat, n)
        for group in range(len(plan.starts) - 1):
            _summarise(plan, work, group, n, levels, out[repeat, group])
