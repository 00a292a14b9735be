"""Two values for one key are an error. The same value from two downloads is not."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import polars as pl

from vigente.data.table import END, KEY, ORIGIN, ROW, START, Table
from vigente.diagnostics import VigenteError, error, listing

_AGAIN = "remove one, or give the newer file with --correct"


def settled(rows: pl.DataFrame, table: Table, zone: ZoneInfo) -> pl.DataFrame:
    """Rows sorted by key and start, with at most one value for each key, time and column."""
    spec = table.spec
    names = [column.name for column in spec.columns]
    if spec.complete:
        _refuse_overlap(rows, [KEY], table, zone)
    elif spec.shape == "register":
        _refuse_empty_span(rows, table)
        rows = rows.filter(~_repeated(names))
        _refuse_overlap(
            rows, [KEY], table, zone, "give each row its own span of days, with `from` and `until`"
        )
    elif spec.distinct:
        groups = [KEY, *spec.distinct]
        hint = f"{_AGAIN}; rows that should add up must differ in {listing(spec.distinct)}"
        _refuse_overlap(rows.sort(*groups, START), groups, table, zone, hint)
    elif spec.shape == "rows" and len(table.origins) > 1:
        adding = [pl.col(column.name) != 0 for column in spec.columns if column.over_time == "adds"]
        twice = rows.filter(_repeated(names), pl.any_horizontal(adding or [pl.lit(True)]))
        if twice.height:
            row = twice.row(0, named=True)
            same = rows.filter(pl.col(name).eq_missing(row[name]) for name in (KEY, START, END, *names))
            raise _conflict(
                [same.row(0, named=True), row], table, zone, "two files have the same row", _AGAIN
            )
    elif spec.shape != "rows" and len(_clashes(rows, [KEY])):
        if len(table.origins) > 1:
            rows = rows.with_columns(pl.when(~_repeated([name])).then(name).alias(name) for name in names)
        for name in names:
            given = rows.filter(pl.col(name).is_not_null()).with_columns(
                (pl.col(END) - pl.col(START)).alias("@length")
            )
            groups = [KEY, "@length"] if spec.shape == "published" else [KEY]
            _refuse_overlap(given.sort(*groups, START, maintain_order=True), groups, table, zone, column=name)
    return rows


def corrected(rows: pl.DataFrame, corrections: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Each correction takes the place of the rows with its key and start. An empty cell corrects nothing."""
    spec = table.spec
    on = [KEY, START, *spec.distinct, *([END] if spec.shape == "published" else [])]
    if spec.shape in ("series", "published") and not spec.complete:
        for column in spec.columns:
            given = corrections.filter(pl.col(column.name).is_not_null()).select(on).unique()
            rows = rows.join(given.with_columns(pl.lit(True).alias("@hit")), on=on, how="left")
            rows = rows.with_columns(
                pl.when(pl.col("@hit").is_null()).then(column.name).alias(column.name)
            ).drop("@hit")
    else:
        rows = rows.join(corrections, on=on, how="anti", nulls_equal=True)
    return pl.concat([rows, corrections], how="vertical_relaxed")


def _repeated(names: Sequence[str]) -> pl.Expr:
    """Whether an earlier file gave the same thing."""
    return pl.col(ORIGIN) > pl.col(ORIGIN).min().over(KEY, START, END, *names)


def _refuse_overlap(
    rows: pl.DataFrame,
    groups: Sequence[str],
    table: Table,
    zone: ZoneInfo,
    hint: str = _AGAIN,
    column: str = "",
) -> None:
    clashes = _clashes(rows, groups)
    if len(clashes):
        pair = rows.slice(clashes[0] - 1, 2).sort(START, ORIGIN, ROW).to_dicts()
        problem = f"{table.spec.name} has two {f'values of {column}' if column else 'rows'}"
        if pair[0][END] - pair[0][START] != pair[1][END] - pair[1][START] and table.spec.time == "period":
            hint = "the rows are of different lengths: give each period at one length only"
        raise _conflict(pair, table, zone, problem, hint)


def _clashes(rows: pl.DataFrame, groups: Sequence[str]) -> pl.Series:
    """The positions of rows that begin before the one above them, in the same group, has ended."""
    clash = rows[START][1:] < rows[END][:-1]
    for name in groups:
        clash &= rows[name][1:].eq_missing(rows[name][:-1])
    return clash.arg_true() + 1


def _refuse_empty_span(rows: pl.DataFrame, table: Table) -> None:
    if (backward := rows.filter(pl.col(END) <= pl.col(START))).height:
        place = table.place(backward.row(0, named=True))
        raise error("bad-span", "`until` lies before `from`", place, hint="both are days that the row covers")


def _conflict(
    pair: Sequence[dict[str, int]], table: Table, zone: ZoneInfo, problem: str, hint: str
) -> VigenteError:
    subject = table.subject(table.keys[pair[1][KEY]], pair[1][START], zone)
    return error("duplicate-value", f"{problem} {subject}", *map(table.place, pair), hint=hint)
