"""Works ahead on other threads. Polars lets go of the interpreter, so this uses every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

THREADS = min(8, os.cpu_count() or 1)


def in_turn(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`, in the same order, with a few items at once and no more than that held."""
    with ThreadPoolExecutor(THREADS) as pool:
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def ahead(items: Iterator[T]) -> Iterator[T]:
    """Makes the next item while this one is being used. No item may be None."""
    with ThreadPoolExecutor(1) as maker:
        item = next(items, None)
        while item is not None:
            coming = maker.submit(next, items, None)
            yield item
            item = coming.result()
