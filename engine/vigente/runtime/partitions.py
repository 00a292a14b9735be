"""Gathers consecutive things of unlike sizes into groups of about one size."""

from collections.abc import Iterator, Sequence


def partition_by_size(offsets: Sequence[int], height: int) -> Iterator[range]:
    """Given where each one's rows begin and the last one's end, groups of about `height` rows."""
    first = 0
    for stop in range(1, len(offsets)):
        if offsets[stop] - offsets[first] >= height or stop == len(offsets) - 1:
            yield range(first, stop)
            first = stop
