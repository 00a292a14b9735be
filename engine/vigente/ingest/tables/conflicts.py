"""Finds duplicate and overlapping rows. Equal values are merged; others are an error."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import VigenteError, error, join_words
from vigente.ingest.tables.columns import END, FOREVER, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain

_AGAIN = "remove one, or give the newer file with --correct"
_OWN_SPAN = "give each row its own span of days, with `from` and `until`"


def resolve_duplicates(rows: pl.DataFrame, table: LoadedTable, zone: ZoneInfo) -> pl.DataFrame:
    """Leave at most one value for each key, time and column, in rows sorted by key and start."""
    spec = table.spec
    names = [column.name for column in spec.columns]
    if spec.complete:
        _refuse_overlap(rows, [KEY], table, zone)
    elif spec.shape == TableShape.REGISTER:
        _refuse_empty_span(rows, table)
        _refuse_overlap(
            rows.sort(KEY, ORIGIN, START, maintain_order=True), [KEY, ORIGIN], table, zone, _OWN_SPAN
        )
        rows = _without_repeated_days(rows, names) if len(table.origins) > 1 else rows
        _refuse_overlap(rows, [KEY], table, zone, _OWN_SPAN)
    elif spec.distinct:
        groups = [KEY, *spec.distinct]
        hint = f"{_AGAIN}; rows that should add up must differ in {join_words(spec.distinct)}"
        _refuse_overlap(rows.sort(*groups, START), groups, table, zone, hint)
        _refuse_total_beside_parts(rows, table, zone)
    elif spec.shape == TableShape.ROWS and len(table.origins) > 1:
        adding = [pl.col(column.name) != 0 for column in spec.columns if column.over_time == "adds"]
        twice = rows.filter(_repeated(names), pl.any_horizontal(adding or [pl.lit(True)]))
        if twice.height:
            row = twice.row(0, named=True)
            same = rows.filter(pl.col(name).eq_missing(row[name]) for name in (KEY, START, END, *names))
            raise _conflict(
                [same.row(0, named=True), row], table, zone, "two files have the same row", _AGAIN
            )
    elif spec.shape != TableShape.ROWS and len(_clashes(rows, [KEY])):
        rows = rows.with_columns(
            pl.when(~_is_copy(column, spec)).then(column.name) for column in spec.columns
        )
        for name in names:
            given = rows.filter(pl.col(name).is_not_null()).with_columns(
                (pl.col(END) - pl.col(START)).alias("@length")
            )
            groups = [KEY, "@length"] if spec.shape == TableShape.PUBLISHED else [KEY]
            _refuse_overlap(given.sort(*groups, START, maintain_order=True), groups, table, zone, column=name)
    return rows


def _repeated(names: Sequence[str]) -> pl.Expr:
    """Whether an earlier file gave the same thing."""
    return pl.col(ORIGIN) > pl.col(ORIGIN).min().over(KEY, START, END, *names)


def _without_repeated_days(rows: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    """Take out of a register's row the days for which a row above it has the same values."""
    covered = pl.col(END).cum_max().shift().over(KEY, *names)
    rows = rows.with_columns(pl.max_horizontal(START, covered).alias(START))
    return rows.filter(pl.col(START) < pl.col(END)).sort(KEY, START, maintain_order=True)


def _is_copy(column: Column, spec: InputTable) -> pl.Expr:
    """Whether an earlier row gave the same value. Two equal amounts in one file may be meant to add up."""
    if column.over_time == "adds" or spec.time != TimeGrain.PERIOD:
        return _repeated([column.name])
    return ~pl.struct(KEY, START, END, column.name).is_first_distinct()


def _refuse_overlap(
    rows: pl.DataFrame,
    groups: Sequence[str],
    table: LoadedTable,
    zone: ZoneInfo,
    hint: str = _AGAIN,
    column: str = "",
) -> None:
    clashes = _clashes(rows, groups)
    if len(clashes):
        pair = rows.slice(clashes[0] - 1, 2).sort(START, ORIGIN, ROW).to_dicts()
        problem = f"{table.spec.name} has two {f'values of {column}' if column else 'rows'}"
        if (
            pair[0][END] - pair[0][START] != pair[1][END] - pair[1][START]
            and table.spec.time == TimeGrain.PERIOD
        ):
            hint = "the rows are of different lengths: give each period at one length only"
            if column:
                hint += ", unless the shorter rows fill the longer one and agree with it"
        raise _conflict(pair, table, zone, problem, hint)


def _clashes(rows: pl.DataFrame, groups: Sequence[str]) -> pl.Series:
    """The positions of rows that begin before the one above them, in the same group, has ended."""
    clash = rows[START][1:] < rows[END][:-1]
    for name in groups:
        clash &= rows[name][1:].eq_missing(rows[name][:-1])
    return clash.arg_true() + 1


def _refuse_total_beside_parts(rows: pl.DataFrame, table: LoadedTable, zone: ZoneInfo) -> None:
    """Refuse a total that overlaps its parts. A row with no `distinct` value is a total."""
    whole = pl.any_horizontal(pl.col(table.spec.distinct).is_null())
    if rows.select(whole.n_unique()).item() < 2:
        return

    def reach(which: pl.Expr) -> pl.Expr:
        return pl.when(which).then(END).otherwise(-FOREVER).cum_max().over(KEY)

    clashes = rows.filter(pl.col(START) < pl.when(whole).then(reach(~whole)).otherwise(reach(whole)))
    if clashes.height:
        row = clashes.row(0, named=True)
        beside = rows.filter(pl.col(KEY) == row[KEY], pl.col(START) <= row[START], pl.col(END) > row[START])
        pair = [beside.filter(which).row(0, named=True) for which in (whole, ~whole)]
        problem = f"{table.spec.name} has both a total and its parts"
        raise _conflict(
            pair,
            table,
            zone,
            problem,
            f"give every row its {join_words(table.spec.distinct)}, or only the total",
        )


def _refuse_empty_span(rows: pl.DataFrame, table: LoadedTable) -> None:
    if (backward := rows.filter(pl.col(END) <= pl.col(START))).height:
        place = table.place(backward.row(0, named=True))
        raise error("bad-span", "`until` lies before `from`", place, hint="both are days that the row covers")


def _conflict(
    pair: Sequence[dict[str, int]], table: LoadedTable, zone: ZoneInfo, problem: str, hint: str
) -> VigenteError:
    subject = table.subject(table.keys[pair[1][KEY]], pair[1][START], zone)
    one, other = (table.origins[row[ORIGIN]] for row in pair)
    if one.provisional and other.provisional and one.layout != other.layout:
        message = f"{one.layout} and {other.layout} differ {subject}, and neither is final"
        return error("mixed-editions", message, *map(table.place, pair), hint=_AGAIN)
    return error("duplicate-value", f"{problem} {subject}", *map(table.place, pair), hint=hint)
