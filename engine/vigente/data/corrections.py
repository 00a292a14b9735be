"""`--correct`: later rows take the place of earlier ones, and anything surprising about that is said."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from vigente.data.table import END, KEY, ORIGIN, START, Table
from vigente.diagnostics import Diagnostic, error, warning


def corrected(
    rows: pl.DataFrame, originals: int, table: Table, zone: ZoneInfo
) -> tuple[pl.DataFrame, list[Diagnostic]]:
    """Applies, in turn, the rows of each origin from `originals` on."""
    mended, said = rows.filter(pl.col(ORIGIN) < originals), []
    for origin in range(originals, len(table.origins)):
        corrections = rows.filter(pl.col(ORIGIN) == origin)
        said += [
            *_replacing_nothing(mended, corrections, table, zone),
            *_correcting_again(mended, corrections, originals, table),
        ]
        left = _without(mended, corrections, table)
        if (replaced := mended.height - left.height) > corrections.height:
            message = f"{table.origins[origin].label} replaces {replaced} rows with {corrections.height}"
            hint = "a correction stands for all the rows of its key and start, so repeat those that stay"
            said.append(warning("corrects-several", message, hint=hint))
        mended = pl.concat([left, corrections], how="vertical_relaxed")
    return mended, said


def _without(rows: pl.DataFrame, corrections: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Where two files may give different columns of one row, an empty cell corrects nothing."""
    spec = table.spec
    on = [KEY, START, *spec.distinct, *([END] if spec.shape == "published" else [])]
    if spec.complete or spec.shape in ("register", "rows"):
        return rows.join(corrections, on=on, how="anti", nulls_equal=True, maintain_order="left")
    for name in (column.name for column in spec.columns):
        given = corrections.drop_nulls(name).select(pl.struct(on)).to_series()
        rows = rows.with_columns(pl.when(~pl.struct(on).is_in(given.implode())).then(name).alias(name))
    return rows


def _replacing_nothing(
    rows: pl.DataFrame, corrections: pl.DataFrame, table: Table, zone: ZoneInfo
) -> Iterator[Diagnostic]:
    added = corrections.join(rows, on=[KEY, START], how="anti", maintain_order="left")
    days = table.days(zone) if table.spec.complete else None
    strays = added.filter(~pl.col(START).is_between(days.start, days.end - 1)) if days else added.clear()
    for row in pl.concat([strays, added]).head(1).to_dicts():
        subject, place = table.subject(table.keys[row[KEY]], row[START], zone), table.place(row)
        if strays.height:
            message = f"this corrects {table.spec.name} {subject}, and the data cover only {days}"
            raise error("corrects-nothing", message, place, hint="check its date")
        message = f"{table.spec.name} had no row {subject}, so this correction adds one"
        yield warning(
            "corrects-nothing", message, place, hint="check its key and date, unless it fills a gap"
        )


def _correcting_again(
    rows: pl.DataFrame, corrections: pl.DataFrame, originals: int, table: Table
) -> Iterator[Diagnostic]:
    """Only the order of the files decides between two corrections of one row."""
    pairs = rows.filter(pl.col(ORIGIN) >= originals).join(corrections, on=[KEY, START], suffix=" again")
    for old, new in pairs.select(ORIGIN, f"{ORIGIN} again").unique().rows():
        message = f"{table.origins[new].label} replaces rows that {table.origins[old].label} corrected"
        yield warning(
            "corrected-again", message, hint="give the corrections in the order in which they were made"
        )
