"""One output table of a computation: whole, or a block of members at a time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from vigente.data import spill
from vigente.data.blocks import Block
from vigente.evaluate.causes import overflow
from vigente.evaluate.columns.evaluator import Evaluator
from vigente.evaluate.columns.usage import Tracer
from vigente.evaluate.columns.vector import CONSTANT, DAILY, PERIODIC, Overflow, Shape, Vector, truth
from vigente.evaluate.layout import Field, fields, key_columns
from vigente.evaluate.rows import day_sums, laid_out, merged
from vigente.evaluate.sheet import Sheet, refuse_unstable_periods
from vigente.model.parts import Part, in_true_type

# The room that a row takes while it is worked on, as a multiple of its inputs': laid out, compact, summed.
_BULK, _COMPACT_BULK, _SUMMED_BULK = 6, 4, 2


class Tabulation:
    """With `tracers`, what the figures rest on is recorded.

    A caller that will only add up some columns names them in `summing`. The rows of one member and day
    may then come as one row, with their sums. If `compact`, a block's cells keep the cheaper types of a Part.
    """

    def __init__(
        self,
        sheets: Sequence[Sheet],
        tracers: Mapping[Evaluator, Tracer],
        summing: Collection[str],
        compact: bool,
    ) -> None:
        refuse_unstable_periods(sheets)
        self.output = output = sheets[0].table.output
        self.data = sheets[0].evaluator.segment.data
        self.sheets = sheets
        self.fields = fields([(sheet.evaluator.segment, sheet.table) for sheet in self.sheets])
        self.tracers = tracers
        self.compact = compact
        self.summing = summing if output.time == "period" and not output.level.rows else ()

    @cached_property
    def headers(self) -> dict[str, str]:
        return {field.name: field.header for field in self.fields}

    @cached_property
    def in_blocks(self) -> bool:
        """Whether the output is for the leading table's members, and each can be worked alone."""
        leading, level = self.data.leading, self.output.level
        if leading is None or level.name != leading.spec.key_names[0]:
            return False
        return all(sheet.table.dependencies.is_partitionable(level, leading.spec) for sheet in self.sheets)

    def blocks(self, sharing: int = 1) -> Iterator[Block]:
        """The leading table's blocks: the smaller, the more tabulations are `sharing` each."""
        leading = self.data.leading
        assert leading
        minutes = min(sheet.evaluator.segment.minutes for sheet in self.sheets)
        inputs_of_a_row = max(1, minutes // min(leading.lengths))
        bulk = _SUMMED_BULK if self.summing else _COMPACT_BULK if self.compact else _BULK
        if (parts := max(bulk // inputs_of_a_row, sharing)) < 2:
            return iter(leading.blocks)
        return (part for block in leading.blocks for part in block.cut(spill.BLOCK_ROWS // parts))

    def whole(self) -> Part:
        frames = [self._frame(sheet, self.tracers.get(sheet.evaluator), False) for sheet in self.sheets]
        return self.described(merged(frames, self.output))

    def described(self, cells: pl.DataFrame) -> Part:
        """What `part` gave, with its true types."""
        keys = dict.fromkeys(self.output.level.keys, pl.String())
        values = {field.header: field.dtype for field in self.fields}
        return Part(cells, pl.Schema({**cells.schema, **keys, **values}), self.headers)

    def part(self, block: Block, earlier: list[Evaluator] | None = None) -> pl.DataFrame:
        """`earlier` evaluators have worked on this block. Ours learn from them, and join them."""
        rows, leading = block.held(), self.data.leading
        frames: list[pl.DataFrame] = []
        assert leading
        for sheet, members in zip(self.sheets, self._members, strict=True):
            codes = [code for code in block.codes if code in members]
            if codes or not frames:
                evaluator = sheet.evaluator.block(self.output.level, leading, codes, rows)
                if earlier is not None:
                    evaluator.share(earlier)
                    earlier.append(evaluator)
                shared = self.tracers.get(sheet.evaluator)
                tracer = Tracer(evaluator, shared.usage, shared) if shared else None
                frames.append(self._frame(replace(sheet, evaluator=evaluator), tracer, self.compact))
        return merged(frames, self.output)

    @cached_property
    def _members(self) -> list[set[int]]:
        """For each segment, the members that are settled in its length of period on some day."""
        found = []
        for sheet in self.sheets:
            mask = sheet.space.spread(sheet.settled(), Shape(True, DAILY)).values
            found.append(set((mask.arg_true() // sheet.space.timeline.count(DAILY)).unique()))
        return found

    def _frame(self, sheet: Sheet, tracer: Tracer | None, compact: bool) -> pl.DataFrame:
        space, shape = sheet.space, sheet.shape
        live = sheet.live() if space.size else truth(False)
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
                raise overflow(column.rule.body, self.data) from None
            cells = cells if compact else in_true_type(cells, field.dtype)
            columns[field.header] = Vector(cells, vector.shape if vector else CONSTANT)
        if compact:
            columns = {name: _coded(vector) for name, vector in columns.items()}
        return laid_out(columns, rows, space, Shape(True, DAILY) if condense else shape)

    def _only_sums_vary(self, values: Sequence[Vector | None], rows: Vector) -> bool:
        labels = [
            vector
            for vector, field in zip(values, self.fields, strict=True)
            if vector and not self._is_summed(field)
        ]
        return all(vector.shape.time != PERIODIC for vector in (rows, *labels))

    def _is_summed(self, field: Field) -> bool:
        return field.kind == "number" and field.name in self.summing

    def _trace(self, sheet: Sheet, tracer: Tracer, live: Vector) -> None:
        table = sheet.table
        if table.period and self.output.time == "period":
            tracer.need(table.period, live if table.period.level == self.output.level else truth(True))
        for rule in filter(None, (table.members.exists, table.where)):
            tracer.need(rule, truth(True))
        for column in sheet.table.columns:
            if column.rule and column.required:
                tracer.need(column.rule, live)


def _coded(vector: Vector) -> Vector:
    return (
        replace(vector, values=vector.values.cast(pl.Categorical))
        if vector.values.dtype == pl.String
        else vector
    )
