"""Executes one output table's plans: at once, or a block of members at a time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from vigente.execute.errors import overflow_error
from vigente.execute.layout import OutputField, key_columns, output_fields
from vigente.execute.rows import day_sums, merge_sorted, to_frame
from vigente.execute.spans import split_into_spans
from vigente.execute.stages import BlockSeries, StageRunner, days_read
from vigente.execute.table_slice import TableSlice, refuse_unstable_periods
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.tracing import UsageTracer
from vigente.execute.vector.values import CONSTANT, DAILY, PERIODIC, Overflow, Shape, Vector, boolean_constant
from vigente.ingest.tables import spill
from vigente.ingest.tables.blocks import Block, regroup
from vigente.model.batches import OutputBatch, to_declared_type
from vigente.model.calendar import DayRange
from vigente.model.tables import TimeGrain

# The room that a row takes while it is worked on, as a multiple of its inputs': laid out, compact, summed.
_BULK, _COMPACT_BULK, _SUMMED_BULK = 6, 4, 2
# Each block has a fixed cost, so the blocks grow with the table until they take all the room allowed.
_ENOUGH_BLOCKS = 16


class TableExecutor:
    """With `tracers`, what the figures rest on is recorded.

    A caller that will only add up some columns names them in `summing`. The rows of one member and day
    may then come as one row, with their sums. If `compact`, cells keep a batch's cheaper types.
    A part of a table takes the `fields` of the whole.
    """

    def __init__(
        self,
        slices: Sequence[TableSlice],
        stages: StageRunner,
        tracers: Mapping[VectorEvaluator, UsageTracer],
        summing: Collection[str],
        compact: bool,
        fields: Sequence[OutputField] | None = None,
    ) -> None:
        self.stages = stages
        self.output = output = slices[0].table.output
        self.data = slices[0].evaluator.context.data
        self.slices = slices
        self.fields = fields or output_fields(
            [(table_slice.evaluator.context, table_slice.table) for table_slice in self.slices]
        )
        self.tracers = tracers
        self.compact = compact
        self.summing = summing if output.time == TimeGrain.PERIOD and not output.level.rows else ()

    @cached_property
    def headers(self) -> dict[str, str]:
        return {field.name: field.header for field in self.fields}

    @cached_property
    def is_partitioned(self) -> bool:
        """Whether the table is per member of the fact table, and can be partitioned by member."""
        fact_table, level = self.data.fact_table, self.output.level
        if fact_table is None or level.name != fact_table.spec.key_names[0]:
            return False
        return all(
            table_slice.table.dependencies.is_partitionable(level, fact_table.spec)
            for table_slice in self.slices
        )

    def days_read(self) -> DayRange:
        return days_read((each.table.dependencies, each.evaluator.context) for each in self.slices)

    def blocks(self, sharing: int = 1, days: DayRange | None = None) -> Iterator[Block]:
        """Split the fact table into blocks, with the rows of those days or of the ones that we read.

        They are smaller when more executors are `sharing` each.
        """
        fact_table = self.data.fact_table
        assert fact_table
        used = (each for each, members in zip(self.slices, self._members, strict=True) if members)
        minutes = min((each.evaluator.context.minutes for each in used), default=0)
        inputs_of_a_row = max(1, minutes // min(fact_table.lengths))
        bulk = _SUMMED_BULK if self.summing else _COMPACT_BULK if self.compact else _BULK * sharing
        days, all_days = days or self.days_read(), self.data.days
        rows = fact_table.height * len(days) // len(all_days or days)
        wanted = max(spill.BLOCK_ROWS // _BULK, rows // _ENOUGH_BLOCKS)
        return regroup(
            fact_table.blocks, days, min(wanted, spill.BLOCK_ROWS // max(bulk // inputs_of_a_row, sharing))
        )

    @cached_property
    def spans(self) -> list[DayRange]:
        return split_into_spans(DayRange.covering(each.evaluator.context.days for each in self.slices))

    def for_span(self, span: DayRange) -> "TableExecutor":
        """An executor of one span, with compact cells. Whatever it caches is freed with it."""
        own = [each for each in self.slices if span.first <= each.evaluator.context.days.first <= span.last]
        slices = [replace(each, evaluator=each.evaluator.afresh()) for each in own]
        tracers = {
            new.evaluator: UsageTracer(new.evaluator, self.tracers[old.evaluator].usage)
            for old, new in zip(own, slices, strict=True)
            if old.evaluator in self.tracers
        }
        stages = StageRunner(slices[0].evaluator.progress)
        return TableExecutor(slices, stages, tracers, self.summing, True, self.fields)

    def run_stages(self) -> None:
        """Compute what the table reads across time or across members. This comes before any row."""
        for each in self.slices:
            self.stages.prepare(each.evaluator, each.table.dependencies, in_blocks=self.is_partitioned)
        refuse_unstable_periods(self.slices)

    def run_all(self) -> pl.DataFrame:
        frames = [self._frame(each, self.tracers.get(each.evaluator)) for each in self.slices]
        return merge_sorted(frames, self.output)

    def to_batch(self, cells: pl.DataFrame) -> OutputBatch:
        """Attach the table's schema to a frame of its cells."""
        keys = dict.fromkeys(self.output.level.keys, pl.String())
        values = {field.header: field.dtype for field in self.fields}
        return OutputBatch(cells, pl.Schema({**cells.schema, **keys, **values}), self.headers)

    def run_block(self, block: Block, earlier: list[VectorEvaluator] | None = None) -> pl.DataFrame:
        """Compute one block. Share the value cache with its `earlier` evaluators, and add ours to them."""
        fact_table = self.data.fact_table
        frames: list[pl.DataFrame] = []
        computed: BlockSeries = {}
        assert fact_table
        for table_slice, members in zip(self.slices, self._members, strict=True):
            codes = [code for code in block.codes if code in members]
            if codes or not frames:
                evaluator = table_slice.evaluator.block(self.output.level, fact_table, codes, block)
                self.stages.prepare_block(evaluator, table_slice.table.dependencies, block, computed)
                if earlier is not None:
                    evaluator.share(earlier)
                    earlier.append(evaluator)
                shared = self.tracers.get(table_slice.evaluator)
                tracer = UsageTracer(evaluator, shared.usage, shared) if shared else None
                frames.append(self._frame(replace(table_slice, evaluator=evaluator), tracer))
        return merge_sorted(frames, self.output)

    @cached_property
    def _members(self) -> list[set[int]]:
        """For each context, the members that have its length of period on some day."""
        found = []
        for table_slice in self.slices:
            mask = table_slice.space.broadcast(table_slice.member_mask(), Shape(True, DAILY)).values
            found.append(set((mask.arg_true() // table_slice.space.time_grid.count(DAILY)).unique()))
        return found

    def _frame(self, table_slice: TableSlice, tracer: UsageTracer | None) -> pl.DataFrame:
        space, shape = table_slice.space, table_slice.shape
        live = table_slice.row_mask() if space.size else boolean_constant(False)
        rows = table_slice.without_gaps(live) if space.size else live
        values: list[Vector | None] = [None] * len(self.fields)
        if rows.values.any():
            values = [table_slice.cells(column, rows) for column in table_slice.table.columns]
            if tracer:
                self._trace(table_slice, tracer, live)
        condense = bool(self.summing) and rows.values.any() and self._can_condense(values, rows)
        columns = key_columns(self.output, space, by_day=condense)
        for column, field, vector in zip(table_slice.table.columns, self.fields, values, strict=True):
            try:
                if vector and condense and self._is_summed(field):
                    vector = day_sums(vector, rows, space)
                cells = field.cells(vector)
            except Overflow:
                assert column.rule
                raise overflow_error(column.rule.body, self.data) from None
            cells = cells if self.compact else to_declared_type(cells, field.dtype)
            columns[field.header] = Vector(cells, vector.shape if vector else CONSTANT)
        if self.compact:
            columns = {name: _as_categorical(vector) for name, vector in columns.items()}
        return to_frame(columns, rows, space, Shape(True, DAILY) if condense else shape)

    def _can_condense(self, values: Sequence[Vector | None], rows: Vector) -> bool:
        labels = [
            vector
            for vector, field in zip(values, self.fields, strict=True)
            if vector and not self._is_summed(field)
        ]
        return all(vector.shape.time != PERIODIC for vector in (rows, *labels))

    def _is_summed(self, field: OutputField) -> bool:
        return field.kind == "number" and field.name in self.summing

    def _trace(self, table_slice: TableSlice, tracer: UsageTracer, live: Vector) -> None:
        table = table_slice.table
        if table.period and self.output.time == TimeGrain.PERIOD:
            tracer.need(
                table.period, live if table.period.level == self.output.level else boolean_constant(True)
            )
        for rule in filter(None, (table.members.exists, table.where)):
            tracer.need(rule, boolean_constant(True))
        for column in table_slice.table.columns:
            if column.rule and column.required:
                tracer.need(column.rule, live)


def _as_categorical(vector: Vector) -> Vector:
    return (
        replace(vector, values=vector.values.cast(pl.Categorical))
        if vector.values.dtype == pl.String
        else vector
    )
