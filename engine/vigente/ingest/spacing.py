"""The length of periods: as a cell gives it, or as the spacing of their starts shows it."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

import polars as pl

from vigente.diagnostics import error
from vigente.ingest.cells.distinct import BadCell
from vigente.ingest.cells.words import plain
from vigente.ingest.raw_table import RawTable
from vigente.model.tables import TableShape

MAX_MINUTES = 1500
USUAL_LENGTHS = (5, 10, 15, 30, 60)

_DAY = "the local day"
_MINUTES = re.compile(r"\+?([0-9]{1,4}(\.0{1,2})?|[0-9](\.[0-9]{1,20})?[eE]\+?0{0,2}[0-3])")


def parse_minutes(cell: object) -> int:
    text = plain(cell).replace(",", ".")
    minutes = Fraction(text if _MINUTES.fullmatch(text) else 0)
    if minutes.denominator > 1 or not 0 < minutes <= MAX_MINUTES:
        raise BadCell("bad-time", "which is not the length of a period", "write whole minutes, like 15 or 60")
    return int(minutes)


def with_spacing(batches: Callable[[], Iterator[pl.DataFrame]], draft: RawTable) -> Iterator[pl.DataFrame]:
    """The batches with `minutes`, found for each key and day, since a length can change within a file.

    A table of rows is sparse, so there the spacing of all its keys together counts.
    """
    keys = [] if draft.table.shape == TableShape.ROWS else list(draft.table.key_names)
    instant = pl.from_epoch((pl.col("start").cast(pl.Int64) - int(draft.dialect.end_labels)) * 60)
    zoned = instant.dt.replace_time_zone("UTC").dt.convert_time_zone(draft.dialect.timezone.key)
    day = zoned.dt.date().alias(_DAY)
    seen = [
        batch.group_by(*keys, day).agg(pl.col("start").unique(), pl.col("row").min()) for batch in batches()
    ]
    if not seen:
        return
    step = pl.col("start").explode().unique().sort().diff().min()
    lengths = pl.concat(seen).group_by(*keys, _DAY).agg(pl.col("row").min(), minutes=step)
    sole = pl.when(pl.col("minutes").min() == pl.col("minutes").max()).then(pl.col("minutes").min())
    lengths = lengths.with_columns(pl.col("minutes").fill_null(sole.over(keys) if keys else sole))
    unclear = lengths.filter(~pl.col("minutes").is_in(USUAL_LENGTHS).fill_null(False))
    if unclear.height:
        first = unclear.sort("row").row(0, named=True)
        message = f"there is no minutes column, and the times on {first[_DAY]} do not show a period's length"
        raise error("missing-column", message, draft.origin.place(first["row"]), hint="add a minutes column")
    for batch in batches():
        yield (
            batch.with_columns(day)
            .join(lengths.drop("row"), [*keys, _DAY], "left", nulls_equal=True, maintain_order="left")
            .drop(_DAY)
        )
