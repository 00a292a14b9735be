"""One output table of a computation: whole, or a block of members at a time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from vigente.execute.errors import overflow_error
from vigente.execute.layout import OutputField, key_columns, output_fields
from vigente.execute.rows import day_sums, merge_sorted, to_frame
from vigente.execute.table_slice import TableSlice, refuse_unstable_periods
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.tracing import UsageTracer
from vigente.execute.vector.values import CONSTANT, DAILY, PERIODIC, Overflow, Shape, Vector, boolean_constant
from vigente.ingest.tables import spill
from vigente.ingest.tables.blocks import Block
from vigente.model.batches import OutputBatch, to_declared_type
from vigente.model.tables import TimeGrain

# The room that a row takes while it is worked on, as a multiple of its inputs': laid out, compact, summed.
_BULK, _COMPACT_BULK, _SUMMED_BULK = 6, 4, 2


class TableExecutor:
    """With `tracers`, what the figures rest on is recorded.

    A caller that will only add up some columns names them in `summing`. The rows of one member and day
    may then come as one row, with their sums. If `compact`, a block's cells keep the cheaper types of a Part.
    """

    def __init__(
        self,
        sheets: Sequence[TableSlice],
        tracers: Mapping[VectorEvaluator, UsageTracer],
        summing: Collection[str],
        compact: bool,
    ) -> None:
        refuse_unstable_periods(sheets)
        self.output = output = sheets[0].table.output
        self.data = sheets[0].evaluator.context.data
        self.sheets = sheets
        self.fields = output_fields([(sheet.evaluator.context, sheet.table) for sheet in self.sheets])
        self.tracers = tracers
        self.compact = compact
        self.summing = summing if output.time == TimeGrain.PERIOD and not output.level.rows else ()

    @cached_property
    def headers(self) -> dict[str, str]:
        return {field.name: field.header for field in self.fields}

    @cached_property
    def in_blocks(self) -> bool:
        """Whether the output is for the leading table's members, and each can be worked alone."""
        fact_table, level = self.data.fact_table, self.output.level
        if fact_table is None or level.name != fact_table.spec.key_names[0]:
            return False
        return all(sheet.table.dependencies.is_partitionable(level, fact_table.spec) for sheet in self.sheets)

    def blocks(self, sharing: int = 1) -> Iterator[Block]:
        """The leading table's blocks: the smaller, the more tabulations are `sharing` each."""
        fact_table = self.data.fact_table
        assert fact_table
        minutes = min(sheet.evaluator.context.minutes for sheet in self.sheets)
        inputs_of_a_row = max(1, minutes // min(fact_table.lengths))
        bulk = _SUMMED_BULK if self.summing else _COMPACT_BULK if self.compact else _BULK
        if (parts := max(bulk // inputs_of_a_row, sharing)) < 2:
            return iter(fact_table.blocks)
        return (part for block in fact_table.blocks for part in block.cut(spill.BLOCK_ROWS // parts))

    def whole(self) -> OutputBatch:
        frames = [self._frame(sheet, self.tracers.get(sheet.evaluator), False) for sheet in self.sheets]
        return self.described(merge_sorted(frames, self.output))

    def described(self, cells: pl.DataFrame) -> OutputBatch:
        """What `part` gave, with its true types."""
        keys = dict.fromkeys(self.output.level.keys, pl.String())
        values = {field.header: field.dtype for field in self.fields}
        return OutputBatch(cells, pl.Schema({**cells.schema, **keys, **values}), self.headers)

    def part(self, block: Block, earlier: list[VectorEvaluator] | None = None) -> pl.DataFrame:
        """`earlier` evaluators have worked on this block. Ours learn from them, and join them."""
        rows, fact_table = block.held(), self.data.fact_table
        frames: list[pl.DataFrame] = []
        assert fact_table
        for sheet, members in zip(self.sheets, self._members, strict=True):
            codes = [code for code in block.codes if code in members]
            if codes or not frames:
                evaluator = sheet.evaluator.block(self.output.level, fact_table, codes, rows)
                if earlier is not None:
                    evaluator.share(earlier)
                    earlier.append(evaluator)
                shared = self.tracers.get(sheet.evaluator)
                tracer = UsageTracer(evaluator, shared.usage, shared) if shared else None
                frames.append(self._frame(replace(sheet, evaluator=evaluator), tracer, self.compact))
        return merge_sorted(frames, self.output)

    @cached_property
    def _members(self) -> list[set[int]]:
        """For each segment, the members that are settled in its length of period on some day."""
        found = []
        for sheet in self.sheets:
            mask = sheet.space.spread(sheet.settled(), Shape(True, DAILY)).values
            found.append(set((mask.arg_true() // sheet.space.time_grid.count(DAILY)).unique()))
        return found

    def _frame(self, sheet: TableSlice, tracer: UsageTracer | None, compact: bool) -> pl.DataFrame:
        space, shape = sheet.space, sheet.shape
        live = sheet.live() if space.size else boolean_constant(False)
        rows = sheet.covered(live) if space.size else live
        values: list[Vector | None] = [None] * len(self.fields)
        if rows.values.any():
            values = [sheet.cells(column, rows) for column in sheet.table.columns]
            if tracer:
                self._trace(sheet, tracer, live)
        condense = bool(self.summing) and rows.values.any() and self._only_sums_vary(values, rows)
        columns = key_columns(self.output, space, by_day=condense)
        for column, field, vector in zip(sheet.table.columns, self.fields, values, strict=True):
            try:
                if vector and condense and self._is_summed(field):
                    vector = day_sums(vector, rows, space)
                cells = field.cells(vector)
            except Overflow:
                assert column.rule
                raise overflow_error(column.rule.body, self.data) from None
            cells = cells if compact else to_declared_type(cells, field.dtype)
            columns[field.header] = Vector(cells, vector.shape if vector else CONSTANT)
        if compact:
            columns = {name: _coded(vector) for name, vector in columns.items()}
        return to_frame(columns, rows, space, Shape(True, DAILY) if condense else shape)

    def _only_sums_vary(self, values: Sequence[Vector | None], rows: Vector) -> bool:
        labels = [
            vector
            for vector, field in zip(values, self.fields, strict=True)
            if vector and not self._is_summed(field)
        ]
        return all(vector.shape.time != PERIODIC for vector in (rows, *labels))

    def _is_summed(self, field: OutputField) -> bool:
        return field.kind == "number" and field.name in self.summing

    def _trace(self, sheet: TableSlice, tracer: UsageTracer, live: Vector) -> None:
        table = sheet.table
        if table.period and self.output.time == TimeGrain.PERIOD:
            tracer.need(
                table.period, live if table.period.level == self.output.level else boolean_constant(True)
            )
        for rule in filter(None, (table.members.exists, table.where)):
            tracer.need(rule, boolean_constant(True))
        for column in sheet.table.columns:
            if column.rule and column.required:
                tracer.need(column.rule, live)


def _coded(vector: Vector) -> Vector:
    return (
        replace(vector, values=vector.values.cast(pl.Categorical))
        if vector.values.dtype == pl.String
        else vector
    )
