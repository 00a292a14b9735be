"""Computes output tables: stretch by stretch, length by length, and block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import product

import polars as pl

from vigente.check.outputs import PlannedTable, compile_table, period_lengths, stands_alone
from vigente.check.regime import Regime
from vigente.data.table import Block, Data, Key
from vigente.diagnostics import error
from vigente.evaluate.causes import overflow
from vigente.evaluate.columns.evaluator import Evaluator
from vigente.evaluate.columns.usage import Tracer
from vigente.evaluate.columns.vector import DAILY, Overflow, Shape, Vector, nothing
from vigente.evaluate.context import Segment
from vigente.evaluate.findings import Usage
from vigente.evaluate.layout import Field, fields, key_columns
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Point
from vigente.evaluate.sheet import Sheet
from vigente.model.calendar import Days, instant_of
from vigente.model.progress import Progress, silent
from vigente.model.rulebook import Output


class Computation:
    """One regime applied to one set of data over some days. What its tables share is computed once."""

    def __init__(
        self,
        regime: Regime,
        data: Data,
        days: Days,
        progress: Progress = silent,
        reuse: "Computation | None" = None,
    ) -> None:
        """With `reuse`, nothing is worked out again that is the same in that computation."""
        self.regime = regime
        self.data = data
        self.days = days
        self.progress = progress
        self.usage = Usage()
        self.stretches = regime.stretches(days, data.published)
        self.evaluators = [
            Evaluator(Segment(stretch, minutes, data, days), progress)
            for stretch in self.stretches
            for minutes in period_lengths(stretch.plan)
        ]
        for ours, theirs in product(self.evaluators, reuse.evaluators if reuse else ()):
            ours.share(theirs)
        self._tracers = {evaluator: Tracer(evaluator, self.usage) for evaluator in self.evaluators}

    def frames(self, output: Output, *, traced: bool = True) -> Iterator[pl.DataFrame]:
        """The table in sorted parts, at least one. If `traced`, what it rests on goes into `usage`."""
        planned = {stretch: compile_table(stretch.plan, output) for stretch in self.stretches}
        sheets = [Sheet(planned[evaluator.segment.stretch], evaluator) for evaluator in self.evaluators]
        layout = fields([(sheet.evaluator.segment, sheet.table) for sheet in sheets])
        blocks = self._blocks(output, list(planned.values()))
        if blocks is None:
            yield self._merged(output, [self._frame(sheet, layout, traced) for sheet in sheets])
            return
        settled = [
            sheet.space.spread(sheet.settled(output.level), Shape(True, DAILY)).values for sheet in sheets
        ]
        for done, block in enumerate(blocks):
            self.progress(f"computing {output.name}", done, len(blocks))
            rows = block.read()
            parts = []
            for sheet, mask in zip(sheets, settled, strict=True):
                part = self._within(sheet, mask, block, rows)
                parts.append(self._frame(part, layout, traced, sheet.evaluator))
            yield self._merged(output, parts)

    def table(self, output: Output, *, traced: bool = True) -> pl.DataFrame:
        return pl.concat(self.frames(output, traced=traced))

    def scalar(self, key: Key, start: datetime, minutes: int) -> tuple[Scalar, Point]:
        """The scalar evaluator, and the point, for one row of a table."""
        day = start.astimezone(self.days.zone).date()
        for segment in (evaluator.segment for evaluator in self.evaluators):
            if segment.minutes == minutes and segment.stretch.days.first <= day <= segment.stretch.days.last:
                return Scalar(segment), Point(key, day, instant_of(start))
        message = f"this run has no period of {minutes} minutes on {day}"
        raise error("no-days", message, hint=f"it covers {self.days}")

    def _blocks(self, output: Output, planned: Sequence[PlannedTable]) -> Sequence[Block] | None:
        """The leading table's blocks, if the output is for its members and each can be worked alone."""
        leading, level = self.data.leading, output.level
        if leading is None or level.name != leading.spec.key_names[0]:
            return None
        alone = all(stands_alone(table.rules, level, leading.spec) for table in planned)
        return leading.blocks if alone else None

    def _within(self, sheet: Sheet, settled: pl.Series, block: Block, rows: pl.DataFrame) -> Sheet:
        """The sheet for those members of the block that have this length of period on some day."""
        days, leading = len(sheet.evaluator.segment.stretch.days), self.data.leading
        assert leading
        places = settled.slice(block.codes.start * days, len(block.codes) * days).arg_true()
        codes = (places // days + block.codes.start).unique(maintain_order=True).to_list()
        return replace(sheet, evaluator=sheet.evaluator.block(sheet.table.output.level, leading, codes, rows))

    def _frame(
        self, sheet: Sheet, layout: Sequence[Field], traced: bool, shared: Evaluator | None = None
    ) -> pl.DataFrame:
        space, shape = sheet.space, sheet.shape
        live = sheet.live()
        rows = sheet.covered(live) if space.size else live
        places = None if rows.values.all() else space.spread(rows, shape).values.arg_true()
        empty = not space.size or (places is not None and not len(places))

        def laid_out(vector: Vector) -> pl.Series:
            if empty:
                return vector.values.clear()
            if places is None:
                return space.spread(vector, shape).values
            index = places if vector.shape == shape else space.positions(vector.shape, shape).gather(places)
            return vector.values.gather(index)

        cells = {name: laid_out(vector) for name, vector in key_columns(sheet.table.output, space).items()}
        tracer = (
            Tracer(sheet.evaluator, self.usage, self._tracers[shared])
            if shared
            else self._tracers[sheet.evaluator]
        )
        for column, field in zip(sheet.table.columns, layout, strict=True):
            vector = Vector(nothing(field.dtype))
            if column.rule and not empty:
                vector = (
                    sheet.known(column.rule, rows) if column.required else sheet.evaluator.rule(column.rule)
                )
                try:
                    vector = Vector(field.cells(vector), vector.shape)
                except Overflow:
                    raise overflow(column.rule.body, self.data) from None
                if traced and column.required:
                    tracer.need(column.rule, live)
            cells[field.header] = laid_out(vector)
        if (
            traced
            and not empty
            and (period := self.regime.rulebook.period)
            and sheet.table.output.time == "period"
        ):
            rule = sheet.evaluator.segment.stretch.plan.rule(period)
            if rule.level == sheet.table.output.level:
                tracer.need(rule, live)
        return pl.DataFrame(cells)

    def _merged(self, output: Output, parts: Sequence[pl.DataFrame]) -> pl.DataFrame:
        filled = [part for part in parts if part.height] or parts[:1]
        if len(filled) == 1 and not output.level.rows:
            return filled[0]
        order = [*output.level.keys, *(["start", "minutes"] if output.time == "period" else [output.time])]
        return pl.concat(filled).sort(order, maintain_order=True)
