"""Evaluates nodes as vectors, each in the coarsest shape that it varies with."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction

import polars as pl

from vigente.execute.context import EvaluationContext
from vigente.execute.errors import overflow_error
from vigente.execute.vector import arithmetic
from vigente.execute.vector.aggregates import aggregate, solve
from vigente.execute.vector.inputs import InputReader
from vigente.execute.vector.operators import apply, intersect, mask_where, operate
from vigente.execute.vector.resampling import period_rows, resampled_unit
from vigente.execute.vector.rowwise import call_among_peers, evaluate_irrational
from vigente.execute.vector.series import Series, look_up
from vigente.execute.vector.space import Space, TimeGrid, arange, member_space
from vigente.execute.vector.values import (
    ALWAYS,
    DAILY,
    PERIODIC,
    Overflow,
    Shape,
    Vector,
    boolean_constant,
    constant,
    dtype_of,
    from_series,
    null_series,
)
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import END, START
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.calendar import day_number
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    ROW_LENGTH,
    Aggregate,
    Branch,
    CalendarRef,
    ColumnRef,
    Conditional,
    Const,
    FunctionCall,
    InputRef,
    Node,
    Op,
    PeerCall,
    ProcedureResult,
    Round,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.plan.stages import Stage
from vigente.model.rulebook import GLOBAL, Level
from vigente.runtime.progress import Progress, no_progress


class VectorEvaluator:
    """Evaluates one context. One made by `block` has some members of one level, and delegates the rest."""

    def __init__(
        self,
        context: EvaluationContext,
        progress: Progress = no_progress,
        shared: VectorEvaluator | None = None,
    ) -> None:
        self.context = context
        self.progress = progress
        self.time_grid: TimeGrid = shared.time_grid if shared else TimeGrid(context.days, context.minutes)
        self._shared = shared
        self._codes: Sequence[int] | None = None
        self._spaces: dict[str, Space] = {}
        self._readers: dict[str, InputReader] = {}
        self._cache: dict[tuple[str, str], Vector] = {}
        self._solved: dict[str, Mapping[tuple[str, str], Vector]] = {}
        # What rests on a stage depends on the law of other days too, so it is never shared.
        self._staged_cache: dict[tuple[str, str], Vector] = {}
        self._staged_solved: dict[str, Mapping[tuple[str, str], Vector]] = {}
        self.series: dict[Stage, Series] = dict(shared.series) if shared else {}

    def afresh(self) -> VectorEvaluator:
        return VectorEvaluator(self.context, self.progress)

    def block(self, level: Level, table: LoadedTable, codes: Sequence[int], rows: Block) -> VectorEvaluator:
        part = VectorEvaluator(self.context, self.progress, self)
        part._codes = codes
        part._spaces[level.name] = member_space(level, [table.keys[code] for code in codes], self.time_grid)
        part._readers[table.spec.name] = InputReader(table, codes, rows)
        return part

    def share(self, others: Iterable[VectorEvaluator]) -> None:
        """Share the value cache with each other evaluator that has the same data, days and members."""
        for other in others:
            ours, theirs = self.context, other.context
            extents = [(each.time_grid, each.context.run, each._codes) for each in (self, other)]
            if ours.data is theirs.data and extents[0] == extents[1]:
                self._readers = other._readers
                if ours.published == theirs.published and ours.rulebook.levels == theirs.rulebook.levels:
                    self._spaces, self._cache, self._solved = other._spaces, other._cache, other._solved

    def release(self, digests: Set[str]) -> None:
        """Free the cached values of these nodes, and all that rests on a stage, once the rows are made."""
        for key in [key for key in self._cache if not digests.isdisjoint(key[1].split())]:
            del self._cache[key]
        self._staged_cache, self._staged_solved, self.series = {}, {}, {}

    def owner(self, level: Level) -> VectorEvaluator:
        return self._shared if self._shared and level.storage.name not in self._spaces else self

    def space(self, level: Level) -> Space:
        level, owner, data = level.storage, self.owner(level), self.context.data
        if level.name not in owner._spaces:
            if level.rows:
                rows = period_rows(data.tables[level.name], self.time_grid, data.data_options.spread)
                owner._spaces[level.name] = Space(level, rows, rows.height, self.time_grid)
            else:
                owner._spaces[level.name] = member_space(level, data.members(level), self.time_grid)
        return owner._spaces[level.name]

    def codes(self, level: Level) -> Vector:
        """Each member's position among all the members of its level, even in a block."""
        if level == GLOBAL:
            return Vector(arange(1))
        own = self._codes if self._shared and self.owner(level) is self else None
        return Vector(
            arange(self.space(level).size) if own is None else pl.Series(own, dtype=pl.UInt32), Shape(True)
        )

    def rule(self, rule: Rule) -> Vector:
        owner, body = self.owner(rule.level), self.context.body(rule)
        key = rule.level.storage.name, body.digest
        cache = owner._cache_for(body)
        if key not in cache:
            cache[key] = owner.value(body, owner.space(rule.level))
        return cache[key]

    def broadcast(self, node: Node, space: Space, shape: Shape) -> Vector:
        return space.broadcast(self.owner(space.level).value(node, space), shape)

    def value(self, node: Node, space: Space) -> Vector:
        key, cache = (space.level.name, node.digest), self._cache_for(node)
        if key in cache:
            return cache[key]
        try:
            vector = self._compute(node, space)
        except Overflow:
            raise overflow_error(node, self.context.data) from None
        if node.type.kind in ("text", "boolean") and vector.values.dtype != dtype_of(node.type.kind):
            vector = Vector(vector.values.cast(dtype_of(node.type.kind)), vector.shape, none=vector.none)
        if node.type.kind == "boolean" or isinstance(
            node, RuleRef | InputRef | Aggregate | Staged | PeerCall
        ):
            cache[key] = vector
        return vector

    def decisions(self, node: Conditional, space: Space) -> Iterator[tuple[Branch, Vector, Vector]]:
        """Each branch that is tried anywhere, with the masks of where it is tried and where it is taken."""
        tried = boolean_constant(True)
        for branch in node.branches:
            condition = self.value(branch.condition, space) if branch.condition else boolean_constant(True)
            yield branch, tried, intersect(space, tried, mask_where(condition))
            tried = intersect(space, tried, mask_where(condition, False))
            if not tried.values.any():
                return

    def slots(self, node: RuleRef, space: Space) -> Vector:
        """The position of the member that is read; null where that is unknown or does not exist."""
        exists = [self.context.body(node.exists)] if node.exists else []
        basis = [*(node.keys or ()), *exists]
        return self._cached(
            f"members of {node.rule.level.name}", basis, space, lambda: self._slots(node, space)
        )

    def _cached(self, what: str, basis: Sequence[Node], space: Space, work: Callable[[], Vector]) -> Vector:
        """Cache a lookup of positions, since many nodes use the same keys."""
        key = space.level.name, " ".join([what, *(node.digest for node in basis)])
        cache = self._cache_for(*basis)
        if key not in cache:
            cache[key] = work()
        return cache[key]

    def _cache_for(self, *nodes: Node) -> dict[tuple[str, str], Vector]:
        return self._staged_cache if any(node.is_staged for node in nodes) else self._cache

    def _slots(self, node: RuleRef, space: Space) -> Vector:
        target = self.space(node.rule.level)
        slots = space.locate([self.value(key, space) for key in node.keys or ()], target.key_type)
        exists = (
            mask_where(space.gather(self.rule(node.exists), slots, target.size))
            if node.exists
            else boolean_constant(True)
        )
        if exists.values.all():
            return slots
        shape = space.joint(slots.shape, exists.shape)
        return space.broadcast(slots, shape).where_known(space.broadcast(exists, shape).values)

    def _compute(self, node: Node, space: Space) -> Vector:
        match node:
            case Const():
                return constant(node.value, node.type.kind)
            case CalendarRef() if node.name == ROW_LENGTH:
                minutes = (space.members[END] - space.members[START]).cast(pl.Int64)
                return from_series(minutes, Shape(True, ALWAYS), Fraction(1, 60))
            case CalendarRef():
                return self._calendar(node.name)
            case ColumnRef():
                return self._column_ref(node, space)
            case RuleRef(keys=None):
                return self.rule(node.rule)
            case RuleRef():
                return space.gather(
                    self.rule(node.rule), self.slots(node, space), self.space(node.rule.level).size
                )
            case InputRef():
                keys = [self.value(key, space) for key in node.keys]
                lag = self.value(node.lag, space) if node.lag else None
                source, what = self._reader(node.table.name), f"keys of {node.table.name}"
                slots = self._cached(what, node.keys, space, lambda: space.locate(keys, source.key_type))
                return source.look_up(node, keys, slots, lag, space, self.context)
            case Op() | Round() if any(child.is_irrational for child in node.children):
                return evaluate_irrational(node, space, self)
            case Staged():
                return self._staged(node, space)
            case PeerCall():
                return call_among_peers(node, space, self)
            case Op():
                return self._operate(node, space)
            case Round():
                return arithmetic.rounded(self.value(node.operand, space), node.step, node.mode)
            case FunctionCall():
                return apply(node, [self.value(argument, space) for argument in node.arguments], space)
            case Conditional():
                return self._conditional(node, space)
            case Aggregate():
                return aggregate(node, space, self)
            case ProcedureResult():
                solved = self._staged_solved if node.is_staged else self._solved
                if node.solve.digest not in solved:
                    solved[node.solve.digest] = solve(node.solve, self)
                return solved[node.solve.digest][node.table, node.field]
        raise TypeError(node)

    def _staged(self, node: Staged, space: Space) -> Vector:
        series = self.series[node.stage]
        keys, dates = ([self.value(part, space) for part in parts] for parts in (node.keys, node.dates))
        owners = self.codes(space.level) if series.groups is None else space.locate(keys, series.groups)
        result = look_up(node.stage, series, owners, dates, space)
        for condition in (*keys, *([self.value(node.guard, space)] if node.guard else [])):
            if condition.values.has_nulls():
                shape = space.joint(result.shape, condition.shape)
                result = space.broadcast(result, shape).where_known(
                    space.broadcast(condition, shape).values.is_not_null()
                )
        return result

    def _operate(self, node: Op, space: Space) -> Vector:
        first = self.value(node.operands[0], space)
        if node.operator in (Operator.AND, Operator.OR):
            decisive = node.operator == Operator.OR
            if mask_where(first, decisive).values.all():
                return boolean_constant(decisive)
        if node.operator == Operator.IS_GIVEN and first.values.has_nulls():
            operand = node.operands[0]
            if isinstance(operand, InputRef) and operand.any_value:
                first = self.value(operand.any_value, space)
        if node.operator == Operator.FIRST_OF and (first.none is None or not first.none.any()):
            return first
        return operate(
            node.operator, space.align(first, *(self.value(rest, space) for rest in node.operands[1:]))
        )

    def _conditional(self, node: Conditional, space: Space) -> Vector:
        taken = [(mask, branch) for branch, _, mask in self.decisions(node, space) if mask.values.any()]
        values = [self.value(branch.value, space) for _, branch in taken]
        if not taken:
            return Vector(null_series(dtype_of(node.type.kind)), unit=Fraction(0))
        if taken[0][0].values.all():
            return values[0]
        masks = space.align(*(mask for mask, _ in taken))
        exhaustive = sum(int(mask.values.sum()) for mask in masks) == len(masks[0].values)
        aligned = space.align(*masks, *values)
        return arithmetic.select(
            list(zip(aligned[: len(masks)], aligned[len(masks) :], strict=True)), exhaustive=exhaustive
        )

    def _calendar(self, name: str) -> Vector:
        days = self.time_grid.days
        if name == "period_length":
            return constant(Fraction(self.time_grid.minutes, 60), "number")
        if name == "period_start":
            return from_series(self.time_grid.starts, Shape(False, PERIODIC), Fraction(1, 60))
        numbers = pl.int_range(day_number(days.first), day_number(days.last) + 1, eager=True)
        return from_series(numbers, Shape(False, DAILY), Fraction(24))

    def _column_ref(self, node: ColumnRef, space: Space) -> Vector:
        cells, data = space.members[node.column.name], self.context.data
        if not space.level.rows:
            return Vector(cells, Shape(True, ALWAYS))
        unit = resampled_unit(
            data.tables[space.level.name], node.column, self.context.minutes, data.data_options.spread
        )
        return from_series(cells, Shape(True, ALWAYS), unit)

    def _reader(self, name: str) -> InputReader:
        if name in self._readers:
            return self._readers[name]
        if self._shared:
            return self._shared._reader(name)
        table = self.context.data.tables[name]
        return self._readers.setdefault(name, InputReader(table, range(len(table.keys))))
