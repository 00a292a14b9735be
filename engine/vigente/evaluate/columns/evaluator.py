"""Walks the plan, giving each node's values at the coarsest shape that they vary with."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

import polars as pl

from vigente.check.nodes import (
    ROW_LENGTH,
    Aggregate,
    Apply,
    Branch,
    Calendar,
    Choose,
    Const,
    Lookup,
    Node,
    Op,
    Own,
    Read,
    Result,
    Round,
    Rule,
)
from vigente.data.columns import END, START
from vigente.data.packing import Packed
from vigente.data.table import Table
from vigente.evaluate.causes import overflow
from vigente.evaluate.columns import arithmetic
from vigente.evaluate.columns.aggregates import aggregate, solve
from vigente.evaluate.columns.inputs import Source
from vigente.evaluate.columns.operators import apply, both, holds, operate
from vigente.evaluate.columns.regrid import period_rows, unit_on_grid
from vigente.evaluate.columns.space import Space, Timeline, member_space
from vigente.evaluate.columns.vector import (
    ALWAYS,
    DAILY,
    PERIODIC,
    Overflow,
    Shape,
    Vector,
    constant,
    dtype_of,
    measured,
    nothing,
    truth,
)
from vigente.evaluate.context import Segment
from vigente.model.calendar import day_number
from vigente.model.operators import Operator
from vigente.model.progress import Progress, silent
from vigente.model.rulebook import Level


class Evaluator:
    """Evaluates one segment. One made by `block` has some members of one level, and shares all else."""

    def __init__(
        self, segment: Segment, progress: Progress = silent, shared: Evaluator | None = None
    ) -> None:
        self.segment = segment
        self.progress = progress
        self.timeline: Timeline = shared.timeline if shared else Timeline(segment.days, segment.minutes)
        self._shared = shared
        self._codes: Sequence[int] | None = None
        self._spaces: dict[str, Space] = {}
        self._sources: dict[str, Source] = {}
        self._known: dict[tuple[str, str], Vector] = {}
        self._solved: dict[str, Mapping[tuple[str, str], Vector]] = {}

    def block(
        self, level: Level, table: Table, codes: Sequence[int], rows: pl.DataFrame | Packed
    ) -> Evaluator:
        part = Evaluator(self.segment, self.progress, self)
        part._codes = codes
        part._spaces[level.name] = member_space(level, [table.keys[code] for code in codes], self.timeline)
        part._sources[table.spec.name] = Source(table, codes, rows)
        return part

    def share(self, others: Iterable[Evaluator]) -> None:
        """Uses what other evaluators know, as far as it must be the same: values are kept by digest."""
        for other in others:
            ours, theirs = self.segment, other.segment
            extents = [(each.timeline, each.segment.run, each._codes) for each in (self, other)]
            if ours.data is theirs.data and extents[0] == extents[1]:
                self._sources = other._sources
                if ours.published == theirs.published and ours.rulebook.levels == theirs.rulebook.levels:
                    self._spaces, self._known, self._solved = other._spaces, other._known, other._solved

    def owner(self, level: Level) -> Evaluator:
        return self._shared if self._shared and level.storage.name not in self._spaces else self

    def space(self, level: Level) -> Space:
        level, owner, data = level.storage, self.owner(level), self.segment.data
        if level.name not in owner._spaces:
            if level.rows:
                rows = period_rows(data.tables[level.name], self.timeline, data.handling.spread)
                owner._spaces[level.name] = Space(level, rows, rows.height, self.timeline)
            else:
                owner._spaces[level.name] = member_space(level, data.members(level), self.timeline)
        return owner._spaces[level.name]

    def rule(self, rule: Rule) -> Vector:
        owner, body = self.owner(rule.level), self.segment.body(rule)
        key = rule.level.storage.name, body.digest
        if key not in owner._known:
            owner._known[key] = owner.value(body, owner.space(rule.level))
        return owner._known[key]

    def spread(self, node: Node, space: Space, shape: Shape) -> Vector:
        return space.spread(self.owner(space.level).value(node, space), shape)

    def value(self, node: Node, space: Space) -> Vector:
        key = space.level.name, node.digest
        if key in self._known:
            return self._known[key]
        try:
            vector = self._compute(node, space)
        except Overflow:
            raise overflow(node, self.segment.data) from None
        if node.type.kind in ("text", "boolean") and vector.values.dtype != dtype_of(node.type.kind):
            vector = Vector(vector.values.cast(dtype_of(node.type.kind)), vector.shape, none=vector.none)
        if node.type.kind == "boolean" or isinstance(node, Read | Lookup | Aggregate):
            self._known[key] = vector
        return vector

    def decisions(self, node: Choose, space: Space) -> Iterator[tuple[Branch, Vector, Vector]]:
        """Each branch that is tried anywhere, with the masks of where it is tried and where it is taken."""
        tried = truth(True)
        for branch in node.branches:
            condition = self.value(branch.condition, space) if branch.condition else truth(True)
            yield branch, tried, both(space, tried, holds(condition))
            tried = both(space, tried, holds(condition, False))
            if not tried.values.any():
                return

    def slots(self, node: Read, space: Space) -> Vector:
        """The position of the member that is read; null where that is unknown or does not exist."""
        exists = [self.segment.body(node.exists)] if node.exists else []
        basis = [*(node.keys or ()), *exists]
        return self._kept(
            f"members of {node.rule.level.name}", basis, space, lambda: self._slots(node, space)
        )

    def _kept(self, what: str, basis: Sequence[Node], space: Space, work: Callable[[], Vector]) -> Vector:
        """Many nodes lead by the same keys to one place, so the way there is found once."""
        key = space.level.name, " ".join([what, *(node.digest for node in basis)])
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]

    def _slots(self, node: Read, space: Space) -> Vector:
        target = self.space(node.rule.level)
        slots = space.locate([self.value(key, space) for key in node.keys or ()], target.spelt)
        exists = (
            holds(space.fetch(self.rule(node.exists), slots, target.size)) if node.exists else truth(True)
        )
        if exists.values.all():
            return slots
        shape = space.joint(slots.shape, exists.shape)
        return space.spread(slots, shape).only(space.spread(exists, shape).values)

    def _compute(self, node: Node, space: Space) -> Vector:
        match node:
            case Const():
                return constant(node.value, node.type.kind)
            case Calendar() if node.name == ROW_LENGTH:
                minutes = (space.members[END] - space.members[START]).cast(pl.Int64)
                return measured(minutes, Shape(True, ALWAYS), Fraction(1, 60))
            case Calendar():
                return self._calendar(node.name)
            case Own():
                return self._own(node, space)
            case Read(keys=None):
                return self.rule(node.rule)
            case Read():
                return space.fetch(
                    self.rule(node.rule), self.slots(node, space), self.space(node.rule.level).size
                )
            case Lookup():
                keys = [self.value(key, space) for key in node.keys]
                lag = self.value(node.lag, space) if node.lag else None
                source, what = self._source(node.table.name), f"keys of {node.table.name}"
                slots = self._kept(what, node.keys, space, lambda: space.locate(keys, source.spelt))
                return source.look_up(node, keys, slots, lag, space, self.segment)
            case Op():
                return self._operate(node, space)
            case Round():
                return arithmetic.rounded(self.value(node.operand, space), node.step, node.mode)
            case Apply():
                return apply(node, [self.value(argument, space) for argument in node.arguments], space)
            case Choose():
                return self._choose(node, space)
            case Aggregate():
                return aggregate(node, space, self)
            case Result():
                if node.solve.digest not in self._solved:
                    self._solved[node.solve.digest] = solve(node.solve, self)
                return self._solved[node.solve.digest][node.table, node.field]
        raise TypeError(node)

    def _operate(self, node: Op, space: Space) -> Vector:
        first = self.value(node.operands[0], space)
        if node.operator in (Operator.AND, Operator.OR):
            decisive = node.operator == Operator.OR
            if holds(first, decisive).values.all():
                return truth(decisive)
        if node.operator == Operator.FIRST_OF and (first.none is None or not first.none.any()):
            return first
        return operate(
            node.operator, space.align(first, *(self.value(rest, space) for rest in node.operands[1:]))
        )

    def _choose(self, node: Choose, space: Space) -> Vector:
        taken = [(mask, branch) for branch, _, mask in self.decisions(node, space) if mask.values.any()]
        values = [self.value(branch.value, space) for _, branch in taken]
        if not taken:
            return Vector(nothing(dtype_of(node.type.kind)), unit=Fraction(0))
        if taken[0][0].values.all():
            return values[0]
        masks = space.align(*(mask for mask, _ in taken))
        exhaustive = sum(int(mask.values.sum()) for mask in masks) == len(masks[0].values)
        aligned = space.align(*masks, *values)
        return arithmetic.select(
            list(zip(aligned[: len(masks)], aligned[len(masks) :], strict=True)), exhaustive=exhaustive
        )

    def _calendar(self, name: str) -> Vector:
        days = self.timeline.days
        if name == "period_length":
            return constant(Fraction(self.timeline.minutes, 60), "number")
        if name == "period_start":
            return measured(self.timeline.starts, Shape(False, PERIODIC), Fraction(1, 60))
        numbers = pl.int_range(day_number(days.first), day_number(days.last) + 1, eager=True)
        return measured(numbers, Shape(False, DAILY), Fraction(24))

    def _own(self, node: Own, space: Space) -> Vector:
        cells, data = space.members[node.column.name], self.segment.data
        if not space.level.rows:
            return Vector(cells, Shape(True, ALWAYS))
        unit = unit_on_grid(
            data.tables[space.level.name], node.column, self.segment.minutes, data.handling.spread
        )
        return measured(cells, Shape(True, ALWAYS), unit)

    def _source(self, name: str) -> Source:
        if name in self._sources:
            return self._sources[name]
        if self._shared:
            return self._shared._source(name)
        table = self.segment.data.tables[name]
        return self._sources.setdefault(name, Source(table, range(len(table.keys)), table.rows()))
