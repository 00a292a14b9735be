"""Compare two tables by value, whatever their batch sizes and decimal scales."""

from collections.abc import Iterator

import polars as pl


def first_difference(before: Iterator[pl.DataFrame], after: Iterator[pl.DataFrame]) -> str | None:
    """Describe the first difference, or return None. Each table has at least one batch."""
    old, new, done = next(before), next(after), 0
    if _describe_columns(old) != _describe_columns(new):
        return f"its columns were {_describe_columns(old)}, and are now {_describe_columns(new)}"
    while True:
        old, new = _next_if_empty(old, before), _next_if_empty(new, after)
        if not (count := min(old.height, new.height)):
            break
        mismatches = [
            (row, name)
            for name in old.columns
            for row in old[name].head(count).ne_missing(new[name].head(count)).arg_true().head(1)
        ]
        if mismatches:
            row, name = min(mismatches, key=lambda place: place[0])
            was, now = _format_value(old[row, name]), _format_value(new[row, name])
            return f"in row {done + row + 1:,}, {name} was {was}, and is now {now}"
        old, new, done = old.slice(count), new.slice(count), done + count
    if old.height or new.height:
        return f"it now has {'fewer' if old.height else 'more'} rows; the first {done:,} are the same"
    return None


def _describe_columns(frame: pl.DataFrame) -> str:
    return ", ".join(f"{name} ({dtype.base_type()})" for name, dtype in frame.schema.items())


def _next_if_empty(batch: pl.DataFrame, rest: Iterator[pl.DataFrame]) -> pl.DataFrame:
    return batch if batch.height else next((frame for frame in rest if frame.height), batch)


def _format_value(value: object) -> str:
    return "empty" if value is None else str(value)
