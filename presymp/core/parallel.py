"""Work on threads, with results in order. The heavy loops all release the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Called with the fraction of the work that is done."""


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """A callback for one stage of a job, which maps 0 to 1 onto `start` to `end`."""
    if progress is None:
        return None
    return lambda done: progress(start + done * (end - start))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    jobs: int | None,
    progress: Progress | None = None,
) -> Iterator[Result]:
    """`map` on threads. Few items are queued at once, to bound memory and the wait on Ctrl-C."""
    workers = jobs or _cores()
    pool = ThreadPoolExecutor(workers)
    waiting = iter(items)
    try:
        running: deque[Future[Result]] = deque(
            pool.submit(work, item) for item in islice(waiting, 2 * workers)
        )
        for done in range(1, len(items) + 1):
            result = running.popleft().result()
            running.extend(pool.submit(work, item) for item in islice(waiting, 1))
            if progress:
                progress(done / len(items))
            yield result
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
