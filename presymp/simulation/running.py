"""The mean and 95% range of a long run of results, without keeping the run."""

from collections.abc import Iterable

import numpy as np

from presymp.distributions.families import Array
from presymp.distributions.ranges import TAIL


def mean_and_range(blocks: Iterable[Array], count: int) -> tuple[Array, Array, Array]:
    """Over `count` results that arrive in blocks. The range equals that of `np.quantile`.

    Only the lowest and highest 2.5% can bear on the range, so the middle is dropped on the way.
    """
    rank, part = divmod(TAIL * (count - 1), 1)
    keep = min(int(rank) + 2, count)
    store: Array
    total: Array
    store, total, filled = np.empty(0), np.empty(0), 0
    for block in blocks:
        if not filled:
            store, total = np.empty((3 * keep + 64, *block.shape[1:])), np.zeros(block.shape[1:])
        # One result at a time, so that the sum's rounding does not depend on the blocks.
        for result in block:
            if filled == len(store):
                store.sort(axis=0)
                store[keep : 2 * keep], filled = store[-keep:], 2 * keep
            store[filled], filled = result, filled + 1
            total += result
    kept = store[:filled]
    kept.sort(axis=0)
    near, far = int(rank), keep - 1
    lower = kept[near] + part * (kept[far] - kept[near])
    upper = kept[-1 - near] + part * (kept[-1 - far] - kept[-1 - near])
    return total / count, lower, upper
