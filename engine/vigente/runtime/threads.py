"""Thread pools. Polars releases the GIL, so they use every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = min(8, os.cpu_count() or 1)


def parallel_map(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Map in threads, in order, with a bounded number of items in flight."""
    with ThreadPoolExecutor(THREADS) as pool:
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def parallel_map_after_first(function: Callable[[T], R], items: Iterator[T]) -> Iterator[R]:
    """Like `parallel_map`, but run the first item alone, to fill the caches that the others share."""
    yield from map(function, islice(items, 1))
    yield from parallel_map(function, items)


def prefetch(items: Iterator[T]) -> Iterator[T]:
    """Produce the next item in a thread while the caller uses this one. No item may be None."""
    with ThreadPoolExecutor(1) as pool:
        item = next(items, None)
        while item is not None:
            future = pool.submit(next, items, None)
            yield item
            item = future.result()


class WriteBehind:
    """Runs one job at a time in the background. A job's exception is raised by the next call."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1)
        self._last: Future[object] | None = None

    def submit(self, job: Callable[[T], object], item: T) -> None:
        self._wait()
        self._last = self._pool.submit(job, item)

    def finish(self) -> None:
        self._pool.shutdown()
        self._wait()

    def _wait(self) -> None:
        last, self._last = self._last, None
        if last:
            last.result()
