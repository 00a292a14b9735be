"""Whether two tables hold the same values, however they are cut into parts or padded with zeros."""

from collections.abc import Iterator

import polars as pl


def first_difference(before: Iterator[pl.DataFrame], after: Iterator[pl.DataFrame]) -> str | None:
    """Where the tables first differ, in words. Each comes in parts, at least one."""
    old, new, done = next(before), next(after), 0
    if _headings(old) != _headings(new):
        return f"its columns were {_headings(old)}, and are now {_headings(new)}"
    while True:
        old, new = _refilled(old, before), _refilled(new, after)
        if not (count := min(old.height, new.height)):
            break
        found = [
            (row, name)
            for name in old.columns
            for row in old[name].head(count).ne_missing(new[name].head(count)).arg_true().head(1)
        ]
        if found:
            row, name = min(found, key=lambda place: place[0])
            was, now = _shown(old[row, name]), _shown(new[row, name])
            return f"in row {done + row + 1:,}, {name} was {was}, and is now {now}"
        old, new, done = old.slice(count), new.slice(count), done + count
    if old.height or new.height:
        return f"it now has {'fewer' if old.height else 'more'} rows; the first {done:,} are the same"
    return None


def _headings(frame: pl.DataFrame) -> str:
    return ", ".join(f"{name} ({dtype.base_type()})" for name, dtype in frame.schema.items())


def _refilled(part: pl.DataFrame, rest: Iterator[pl.DataFrame]) -> pl.DataFrame:
    return part if part.height else next((frame for frame in rest if frame.height), part)


def _shown(value: object) -> str:
    return "empty" if value is None else str(value)
