"""Group consecutive items into partitions of about equal size."""

from collections.abc import Iterator, Sequence


def partition_by_size(offsets: Sequence[int], height: int) -> Iterator[range]:
    """Yield ranges of items with about `height` rows each.

    `offsets` holds each item's first row, and then the total number of rows.

    >>> list(partition_by_size([0, 3, 6, 7], 5))
    [range(0, 2), range(2, 3)]
    """
    first = 0
    for stop in range(1, len(offsets)):
        if offsets[stop] - offsets[first] >= height or stop == len(offsets) - 1:
            yield range(first, stop)
            first = stop
