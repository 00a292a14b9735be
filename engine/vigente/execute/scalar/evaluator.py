"""Evaluates nodes for one member and one time, and records every step."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any

from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.inputs import ScalarInputs
from vigente.execute.scalar.operators import reduce_terms
from vigente.execute.scalar.stages import Sampler, StageEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Step, TermTrace, Unknown
from vigente.execute.scalar.unknowns import evaluate_formula, first_unknown
from vigente.ingest.tables.dataset import Key
from vigente.model.calendar import DayRange, date_value, earlier_day, same_local_time
from vigente.model.plan.nodes import (
    ROW_LENGTH,
    Aggregate,
    CalendarRef,
    ColumnRef,
    Const,
    InputRef,
    Node,
    PeerCall,
    ProcedureInvocation,
    ProcedureResult,
    Range,
    Rule,
    RuleRef,
    Staged,
    Value,
)
from vigente.model.rulebook import GLOBAL, Level
from vigente.model.tables import TimeGrain
from vigente.procedures import PROCEDURES
from vigente.procedures.signature import Unsolvable

When = tuple[date, int | None]
GivenKey = tuple[str, Key | None] | tuple[str, Key | None, When]
Givens = Mapping[GivenKey, Value]
"""Values to take as they are, by rule or `table.column`, by key, and perhaps by day and start of period.

A key of None stands for any, and a start of None for the whole day. A value by month is given for
the month's first day.
"""

_Solved = tuple[Step, Mapping[tuple[str, Key | InputRow], Mapping[str, Value]]]


class ScalarEvaluator:
    def __init__(
        self, context: EvaluationContext, givens: Givens | None = None, sampler: Sampler | None = None
    ) -> None:
        """With a `sampler`, only a few terms of a long sum are evaluated here."""
        self.context = context
        self.inputs = ScalarInputs(context)
        self._givens = givens or {}
        self._sampler = sampler
        self._others: dict[EvaluationContext, ScalarEvaluator] = {context: self}
        self._peers: dict[tuple[object, ...], tuple[Step, dict[Key | InputRow, Value]]] = {}
        self._rules: dict[tuple[Rule, Point], Step] = {}
        self._solved: dict[tuple[str, int | None], _Solved] = {}

    def rule(self, rule: Rule, point: Point) -> Step:
        point = Point(
            () if rule.level == GLOBAL else point.member,
            point.day,
            point.start if rule.time == TimeGrain.PERIOD else None,
        )
        if (rule, point) not in self._rules:
            body = self.context.body(rule)
            if given := self._given(rule.name if rule.declaration else "", point.key, point, rule.time):
                self._rules[rule, point] = Step(body, point, given[0], rule=rule)
            else:
                step = self.step(body, point, rule.level.storage)
                self._rules[rule, point] = Step(body, point, step.value, (step,), rule)
        return self._rules[rule, point]

    def step(self, node: Node, point: Point, level: Level) -> Step:
        def at(child: Node) -> Step:
            return self.step(child, point, level)

        match node:
            case Const():
                return Step(node, point, node.value)
            case CalendarRef() if node.name == ROW_LENGTH and isinstance(row := point.member, InputRow):
                return Step(node, point, Fraction(row.end - row.start, 60), rows=(row,))
            case CalendarRef():
                length, start = Fraction(self.context.minutes, 60), Fraction(point.start or 0, 60)
                return Step(
                    node, point, {"day": date_value(point.day), "period_start": start}.get(node.name, length)
                )
            case ColumnRef() if isinstance(point.member, InputRow):
                return Step(node, point, point.member.cells[node.column.name], rows=(point.member,))
            case ColumnRef():
                return Step(node, point, point.key[level.keys.index(node.column.name)])
            case RuleRef():
                return self._read(node, point, [at(key) for key in node.keys or ()])
            case InputRef():
                return self._look_up(node, point, [at(child) for child in node.children])
            case Staged():
                return self._staged(node, point, [at(child) for child in node.children])
            case PeerCall():
                return self._among_peers(node, point, level)
            case Aggregate():
                return self._aggregate(node, point, level)
            case ProcedureResult():
                step, answers = self._solve(node.solve, point)
                value = step.value or answers.get((node.table, point.member), {}).get(node.field)
                return Step(node, point, value, (step,))
        return evaluate_formula(node, point, at)

    def in_context(self, context: EvaluationContext) -> "ScalarEvaluator":
        """The evaluator for the terms of a stage, which has this one's givens."""
        if context not in self._others:
            self._others[context] = other = copy(self)
            other.context, other.inputs = context, ScalarInputs(context)
            other._rules, other._solved, other._peers = {}, {}, {}
        return self._others[context]

    def _given(self, name: str, key: Key, point: Point, grain: TimeGrain | None) -> list[Value]:
        if not self._givens:
            return []
        day = point.day.replace(day=1) if grain == TimeGrain.MONTH else point.day
        starts = (point.start if grain == TimeGrain.PERIOD else None), None
        labels: list[GivenKey] = [(name, member, (day, start)) for start in starts for member in (key, None)]
        labels += [(name, key), (name, None)]
        return [self._givens[label] for label in labels if label in self._givens]

    def _staged(self, node: Staged, point: Point, operands: list[Step]) -> Step:
        if unknown := first_unknown(operands):
            return Step(node, point, unknown, tuple(operands))
        stages = StageEvaluator(node, self.context.stages[node.stage], self.in_context, self._sampler)
        return stages.evaluate(point, operands)

    def _among_peers(self, node: PeerCall, point: Point, level: Level) -> Step:
        keys = [self.step(key, point, level) for key in node.range.outer]
        own = [self.step(argument, point, level) for argument in node.arguments]
        if unknown := first_unknown([*keys, *own]):
            return Step(node, point, unknown, (*keys, *own))
        group = node.digest, point.day, point.start, *(key.value for key in keys)
        if group not in self._peers:
            self._peers[group] = self._call_among_peers(node, point, keys)
        failure, results = self._peers[group]
        if failure.value is None and point.member not in results:
            failure = Step(node, point, Unknown("no-member", level.name, point.key))
        if isinstance(failure.value, Unknown):
            return replace(failure, point=point)
        return Step(
            node, point, results[point.member], tuple(own), folded=len(results) - 1, terms=failure.terms
        )

    def _call_among_peers(
        self, node: PeerCall, point: Point, keys: list[Step]
    ) -> tuple[Step, dict[Key | InputRow, Value]]:
        """The result for each peer; or a step whose value says why there are none."""
        peers: dict[Key | InputRow, list[Step]] = {}
        for found in self._included(node.range, point, keys):
            steps = (
                [found]
                if isinstance(found, Step)
                else [self.step(a, found, node.range.level) for a in node.arguments]
            )
            if isinstance(found, Step) or first_unknown(steps):
                return Step(node, point, first_unknown(steps), tuple(steps)), {}
            peers[found.member] = steps
        members = sorted(peers, key=_cell_order) if node.range.level.rows else list(peers)
        try:
            results = (
                node.function([[step.value for step in peers[member]] for member in members])
                if members
                else []
            )
        except ValueError as fault:
            return Step(node, point, Unknown("function", str(fault))), {}
        terms = tuple(TermTrace(self.context, replace(point, member=m), tuple(peers[m])) for m in members)
        return Step(node, point, None, terms=terms), dict(zip(members, results, strict=True))

    def _read(self, node: RuleRef, point: Point, keys: list[Step]) -> Step:
        if unknown := first_unknown(keys):
            return Step(node, point, unknown, tuple(keys))
        there = point
        if node.keys is not None:
            there = replace(point, member=tuple(str(key.value) for key in keys))
            level = node.rule.level.storage
            listed = there.key in self.context.data.members(level) or bool(self._givens and level.table)
            if not listed or (node.exists and self.rule(node.exists, there).value is not True):
                rows = [row for key in keys for step in key.walk() for row in step.rows]
                absent = Unknown("no-member", level.name, there.key, place=rows[0].place if rows else None)
                return Step(node, point, absent, tuple(keys))
        step = self.rule(node.rule, there)
        return Step(node, point, step.value, (*keys, step))

    def _look_up(self, node: InputRef, point: Point, parts: list[Step]) -> Step:
        key = tuple(str(part.value) for part in parts[: len(node.keys)])
        name = f"{node.table.name}.{node.column.name if node.column else node.probe}"
        day, start, lag = point.day, point.start, parts[-1].value if node.lag else None
        if isinstance(lag, Fraction) and (lag or node.lag_unit == "month"):
            day = earlier_day(day, int(lag), node.lag_unit)
            start = start and same_local_time(start, day, self.context.run.zone)
        if given := self._given(name, key, Point(key, day, start), node.table.time):
            return Step(node, point, given[0])
        if unknown := first_unknown(parts):
            return Step(node, point, unknown, tuple(parts))
        value, rows = self.inputs.look_up(node, key, day, start)
        return Step(node, point, value, tuple(parts), rows=tuple(rows))

    def points(self, level: Level, time: TimeGrain, point: Point) -> Iterator[Point]:
        """Each member or row of a level, at each `time` within the point's."""
        starts: Sequence[int | None] = [point.start if time == TimeGrain.PERIOD else None]
        if time == TimeGrain.PERIOD and point.start is None:
            starts = DayRange(point.day, point.day, self.context.run.zone).periods(self.context.minutes)
        for start in starts:
            members: Sequence[Key | InputRow] = (
                self.inputs.rows(level.name, start or 0) if level.rows else self.context.data.members(level)
            )
            yield from (Point(member, point.day, start) for member in members)

    def _included(self, range_: Range, point: Point, outer: Sequence[Step]) -> Iterator[Point | Step]:
        """The points in the range; or, where that cannot be told, the unknown step that is to blame."""
        for inner in self.points(range_.level, range_.time, point):
            keys = [self.step(key, inner, range_.level) for key in range_.inner]
            lost = [key for key in keys if isinstance(key.value, Unknown)]
            if lost or [key.value for key in keys] == [key.value for key in outer]:
                tests = [self.step(range_.condition, inner, range_.level)] if range_.condition else []
                if all(test.value is not False for test in tests):
                    yield next((step for step in (*lost, *tests) if isinstance(step.value, Unknown)), inner)

    def _aggregate(self, node: Aggregate, point: Point, level: Level) -> Step:
        range_ = node.range
        outer = [self.step(key, point, level) for key in range_.outer]
        guard = [self.step(range_.guard, point, level)] if range_.guard else []
        if unknown := first_unknown(outer + guard):
            return Step(node, point, unknown, tuple(outer + guard))
        parts: list[Step] = []
        for found in self._included(
            range_, point if node.time == TimeGrain.PERIOD else replace(point, start=None), outer
        ):
            if isinstance(found, Step):
                return Step(node, point, found.value, (found,))
            parts += [self.step(term, found, range_.level) for term in (node.term, node.weight) if term]
        terms, weights = (parts[::2], parts[1::2]) if node.weight else (parts, [])
        values = (
            [term.value for term in terms],
            [weight.value for weight in weights] or [Fraction(1)] * len(terms),
        )
        return Step(node, point, first_unknown(parts) or reduce_terms(node.function, *values), tuple(parts))

    def _solve(self, node: ProcedureInvocation, point: Point) -> _Solved:
        if (node.digest, point.start) not in self._solved:
            self._solved[node.digest, point.start] = self._call(node, replace(point, member=()))
        return self._solved[node.digest, point.start]

    def _call(self, node: ProcedureInvocation, point: Point) -> _Solved:
        procedure = PROCEDURES[node.procedure]
        given: dict[str, dict[Key | InputRow, Any]] = {name: {} for name in procedure.tables}
        parts: list[Step] = []
        for name, argument in node.arguments.items():
            range_ = argument.range
            parts += [self.step(range_.guard, point, GLOBAL)] if range_.guard else []
            for found in self._included(range_, point, []):
                if isinstance(found, Step):
                    return Step(node, point, found.value, (found,)), {}
                steps = {
                    field: self.step(value, found, range_.level) for field, value in argument.fields.items()
                }
                cells = {field: step.value for field, step in steps.items()}
                given[name][found.member] = dict.fromkeys(procedure.tables[name].takes) | cells
                parts += steps.values()
        if unknown := first_unknown(parts):
            return Step(node, point, unknown, tuple(parts)), {}
        try:
            solved = procedure.solve({name: list(rows.values()) for name, rows in given.items()})
        except Unsolvable as fault:
            return Step(node, point, Unknown("procedure", str(fault)), tuple(parts)), {}
        answers = {
            (name, member): row
            for name in solved
            for member, row in zip(given[name], solved[name], strict=True)
        }
        return Step(node, point, None, tuple(parts)), answers


def _cell_order(row: Key | InputRow) -> list[tuple[bool, object]]:
    assert isinstance(row, InputRow)
    return [(False, 0) if isinstance(cell, Unknown) else (True, cell) for cell in row.cells.values()]
