"""Reads single input values as fractions. It shares no arithmetic with the vector evaluator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import Any

import polars as pl

from vigente.execute.context import SPREAD_SCALE, EvaluationContext
from vigente.execute.scalar.steps import InputRow, Unknown
from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import Key, LoadedTable
from vigente.model.calendar import DayRange, day_number
from vigente.model.plan.nodes import InputRef, Value
from vigente.model.tables import Column, TableShape, TimeGrain

Found = tuple[Value | Unknown, Sequence[InputRow]]
_BUCKET = 24 * 60


@dataclass
class ScalarInputs:
    context: EvaluationContext
    _buckets: dict[object, list[InputRow]] = field(default_factory=dict)
    _parts: dict[tuple[str, int], list[InputRow]] = field(default_factory=dict)

    def look_up(self, node: InputRef, key: Key, day: date, start: int | None) -> Found:
        table, column, minutes = self.context.data.tables[node.table.name], node.column, self.context.minutes
        if node.probe == "offered":
            assert column
            if not self.context.data.fills_gaps(table):
                return key in self.context.offered(table, column), ()
            return not isinstance(self.look_up(replace(node, probe="value"), key, day, start)[0], Unknown), ()
        if table.spec.time != TimeGrain.PERIOD:
            low, high = day_number(day), day_number(day) + 1
        elif node.probe == "day" or start is None:
            whole = DayRange(day, day, self.context.run.zone)
            low, high = whole.start, whole.end
        else:
            low, high = start, start + minutes
        near = self._overlapping(table, key, low, high)
        needed = (
            [column] if column else [c for c in table.spec.columns if table.spec.complete and not c.optional]
        )
        rows = [row for row in near if not any(isinstance(row.cells[c.name], Unknown) for c in needed)]
        missing = Unknown(
            "missing", key=key, moment=low, place=near[0].place if len(rows) < len(near) else None
        )
        if node.probe == "any":
            return bool(rows) or missing, rows
        if table.spec.time != TimeGrain.PERIOD or node.probe == "day":
            return (missing if not rows else rows[0].cells[column.name] if column else True), rows
        if column and table.spec.shape == TableShape.PUBLISHED:
            rows = _serving(rows, column, low, high)
        if not _covers(rows, low, high):
            return missing, rows
        if column is None:
            return (
                Fraction(max(row.end - row.start for row in rows), 60) if node.probe == "minutes" else True
            ), rows
        parts = [self._share_of(table, row, low) for row in rows]
        return _merge_rows(parts, column, minutes, missing), rows

    def rows(self, name: str, start: int) -> list[InputRow]:
        """The rows of a table of rows that belong to a period."""
        if (name, start) not in self._parts:
            table = self.context.data.tables[name]
            rows = self._overlapping(table, None, start, start + self.context.minutes)
            self._parts[name, start] = [self._share_of(table, row, start) for row in rows]
        return self._parts[name, start]

    def _share_of(self, table: LoadedTable, row: InputRow, start: int) -> InputRow:
        """The row itself, or its share of the period if it is longer."""
        minutes = self.context.minutes
        count, index = (row.end - row.start) // minutes, (start - row.start) // minutes
        if count <= 1:
            return row
        cells = dict(row.cells)
        for column in table.spec.columns:
            whole = cells[column.name]
            if column.over_time == "adds" and isinstance(whole, Fraction) and whole:
                step = table.unit(column) / SPREAD_SCALE
                share = (whole * (index + 1) / count // step - whole * index / count // step) * step
                detail = f"{table.spec.name} gives {column.name} for {row.end - row.start} minutes"
                refused = Unknown("needs-spread", detail, row.key, start, row.place)
                cells[column.name] = share if self.context.data.data_options.spread else refused
        return replace(row, start=start, end=start + minutes, cells=cells)

    def _overlapping(self, table: LoadedTable, key: Key | None, low: int, high: int) -> list[InputRow]:
        if key is not None and key not in table.codes:
            return []
        floor, ceiling = low // _BUCKET * _BUCKET, -(-high // _BUCKET) * _BUCKET
        bucket = table.spec.name, key, floor, ceiling
        if bucket not in self._buckets:
            self._buckets[bucket] = list(_read(table, key, floor, ceiling))
        return [row for row in self._buckets[bucket] if row.start < high and low < row.end]


def _read(table: LoadedTable, key: Key | None, low: int, high: int) -> Iterator[InputRow]:
    code = None if key is None else table.codes[key]
    for block in table.blocks:
        if block.touches(low, high) and (code is None or code in block.codes):
            rows = block.read(low, high).filter(code is None or pl.col(KEY) == code)
            yield from (_row(table, raw) for raw in rows.iter_rows(named=True))


def _row(table: LoadedTable, raw: dict[str, Any]) -> InputRow:
    key, place = table.keys[raw[KEY]], table.place(raw)
    cells: dict[str, Value | Unknown] = dict(zip(table.spec.key_names, key, strict=True))
    for column in table.spec.columns:
        cell = raw[column.name]
        if cell is None:
            cells[column.name] = Unknown("missing", table.spec.name, key, raw[START], place)
        else:
            cells[column.name] = cell if column.kind in ("text", "boolean") else cell * table.unit(column)
    return InputRow(key, raw[START], raw[END], cells, place, (raw[ORIGIN], raw[ROW]))


def _covers(rows: Sequence[InputRow], low: int, high: int) -> bool:
    for row in sorted(rows, key=lambda row: row.start):
        if row.start <= low:
            low = max(low, row.end)
    return low >= high


def _serving(rows: Sequence[InputRow], column: Column, low: int, high: int) -> list[InputRow]:
    for length in column.serving({row.end - row.start for row in rows}, high - low):
        if _covers(alike := [row for row in rows if row.end - row.start == length], low, high):
            return alike
    return []


def _merge_rows(rows: Sequence[InputRow], column: Column, minutes: int, missing: Unknown) -> Value | Unknown:
    cells: list[Any] = [row.cells[column.name] for row in rows]
    if unknown := next((cell for cell in cells if isinstance(cell, Unknown)), None):
        return unknown
    if column.kind != "number":
        return cells[0] if len(set(cells)) == 1 else missing
    weights = (1 if column.over_time == "adds" else Fraction(row.end - row.start, minutes) for row in rows)
    return sum((cell * weight for cell, weight in zip(cells, weights, strict=True)), Fraction(0))
