"""Works ahead on other threads. Polars lets go of the interpreter, so this uses every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = min(8, os.cpu_count() or 1)


def parallel_map(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`, in the same order, with a few items at once and no more than that held."""
    with ThreadPoolExecutor(THREADS) as pool:
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def parallel_map_after_first(work: Callable[[T], R], items: Iterator[T]) -> Iterator[R]:
    """Like `parallel_map`, but the first item goes alone, since it works out what all the others share."""
    yield from map(work, islice(items, 1))
    yield from parallel_map(work, items)


def prefetch(items: Iterator[T]) -> Iterator[T]:
    """Makes the next item while this one is being used. No item may be None."""
    with ThreadPoolExecutor(1) as maker:
        item = next(items, None)
        while item is not None:
            coming = maker.submit(next, items, None)
            yield item
            item = coming.result()


class WriteBehind:
    """Does one job at a time while the caller prepares the next. A job's fault is raised by the next call."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1)
        self._last: Future[object] | None = None

    def do(self, job: Callable[[T], object], item: T) -> None:
        self._wait()
        self._last = self._pool.submit(job, item)

    def finish(self) -> None:
        self._pool.shutdown()
        self._wait()

    def _wait(self) -> None:
        last, self._last = self._last, None
        if last:
            last.result()
