"""Parse the length of periods, or infer it from the spacing of their starts."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

import polars as pl

from vigente.diagnostics import error
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.words import plain_text
from vigente.ingest.raw_table import RawTable
from vigente.model.tables import TableShape

MAX_MINUTES = 1500
USUAL_LENGTHS = (5, 10, 15, 30, 60)

_DAY = "the local day"
_MINUTES = re.compile(r"\+?([0-9]{1,4}(\.0{1,2})?|[0-9](\.[0-9]{1,20})?[eE]\+?0{0,2}[0-3])")


def parse_minutes(cell: object) -> int:
    text = plain_text(cell).replace(",", ".")
    minutes = Fraction(text if _MINUTES.fullmatch(text) else 0)
    if minutes.denominator > 1 or not 0 < minutes <= MAX_MINUTES:
        raise CellError(
            "bad-time",
            "which is not the length of a period",
            f"write whole minutes up to {MAX_MINUTES:,}, like 15 or 60",
        )
    return int(minutes)


def infer_minutes(
    batches: Callable[[], Iterator[pl.DataFrame]], raw_table: RawTable
) -> Iterator[pl.DataFrame]:
    """Add `minutes`, inferred for each key and day, since the length can change within a file.

    A table of rows is sparse, so there the starts of all keys count together.
    """
    keys = [] if raw_table.table.shape == TableShape.ROWS else list(raw_table.table.key_names)
    instant = pl.from_epoch((pl.col("start").cast(pl.Int64) - int(raw_table.dialect.end_labels)) * 60)
    zoned = instant.dt.replace_time_zone("UTC").dt.convert_time_zone(raw_table.dialect.timezone.key)
    day = zoned.dt.date().alias(_DAY)
    starts = [
        batch.group_by(*keys, day).agg(pl.col("start").unique(), pl.col("row").min()) for batch in batches()
    ]
    if not starts:
        return
    step = pl.col("start").explode().unique().sort().diff().min()
    lengths = pl.concat(starts).group_by(*keys, _DAY).agg(pl.col("row").min(), minutes=step)
    only_length = pl.when(pl.col("minutes").min() == pl.col("minutes").max()).then(pl.col("minutes").min())
    lengths = lengths.with_columns(
        pl.col("minutes").fill_null(only_length.over(keys) if keys else only_length)
    )
    unclear = lengths.filter(~pl.col("minutes").is_in(USUAL_LENGTHS).fill_null(False))
    if unclear.height:
        first = unclear.sort("row").row(0, named=True)
        message = f"there is no minutes column, and the times on {first[_DAY]} do not show a period's length"
        raise error(
            "missing-column", message, raw_table.origin.place(first["row"]), hint="add a minutes column"
        )
    for batch in batches():
        yield (
            batch.with_columns(day)
            .join(lengths.drop("row"), [*keys, _DAY], "left", nulls_equal=True, maintain_order="left")
            .drop(_DAY)
        )
