"""Which input tables a settlement still lacks, for these data under this law.

Figures that come out unknown are followed down to the missing rows. Where that cannot be done, as
before there are any members, or behind a condition that is itself unknown, the formulas are read.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from vigente.compiler.analysis.reachability import always_evaluated, reachable_parts
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import VigenteError
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Step, Unknown
from vigente.ingest.tables.columns import FOREVER
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.operators import Operator
from vigente.model.plan.nodes import Aggregate, ColumnRef, Conditional, InputRef, Node, Op, Rule, RuleRef
from vigente.model.rulebook import Level, Output
from vigente.model.tables import TableShape, TimeGrain
from vigente.settlement.computation import Computation

_SAMPLES = 60
_DAY = "@day"


@dataclass(frozen=True)
class Need:
    """An input table that is absent, or that `lacks` something.

    If it is not `certain`, that depends on data not yet given. Published values of all the rules in
    `instead` would do in its place.
    """

    table: str
    title: str
    publisher: str
    certain: bool
    lacks: tuple[str, ...] = ()
    instead: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Reason:
    """How something came to be wanted: whether surely, and under which rule that may be published."""

    certain: bool = True
    published: str = ""

    def perhaps(self) -> "_Reason":
        return replace(self, certain=False)


def find_needs(timeline: LawTimeline, data: Dataset, days: DayRange, output: Output) -> list[Need]:
    search, book = _NeedFinder(timeline, data), timeline.rulebook
    for name in filter(None, (output.level.table, *output.level.sources, *output.needs)):
        search.want(name, _Reason(), days)
    required = replace(output, columns=tuple(column for column in output.columns if column.required))
    if not search.follow_unknowns(days, required):
        for interval in timeline.validity_intervals(days, data.published):
            for rule in compile_table(interval.program, required).rules:
                search.read_rule(rule, interval, _Reason())
    needs = [search.need(name) for name in book.inputs if name in search.ways]
    return sorted(needs, key=lambda need: not need.certain)


@dataclass
class _NeedFinder:
    timeline: LawTimeline
    data: Dataset
    ways: dict[str, set[_Reason]] = field(default_factory=dict)
    lacks: dict[str, dict[tuple[str, tuple[str, ...]], int]] = field(default_factory=dict)
    spans: dict[str, DayRange] = field(default_factory=dict)
    _seen: set[tuple[object, ...]] = field(default_factory=set)

    def want(self, name: str, way: _Reason, days: DayRange | None) -> None:
        """Notes a table that is absent, or that begins after these days do, or ends before them."""
        span = self.data.tables[name].days(self.timeline.rulebook.timezone)
        if span and days and (days.first < span.first or span.last < days.last):
            self.spans[name] = span
        elif self.data.has(name):
            return
        self.ways.setdefault(name, set()).add(way)

    def need(self, name: str) -> Need:
        table, zone = self.data.tables[name], self.timeline.rulebook.timezone
        ways, lacks = self.ways[name], sorted(self.lacks.get(name, {}).items())
        rows = [f"{what} {table.subject(key, moment, zone)}" for (what, key), moment in lacks]
        beyond = [f"the days outside {self.spans[name]}"] if name in self.spans else []
        instead = sorted({way.published for way in ways})
        return Need(
            name,
            table.spec.title,
            table.spec.publisher,
            any(way.certain for way in ways),
            (*beyond, *rows),
            tuple(instead) if all(instead) and table.spec.shape != TableShape.PUBLISHED else (),
        )

    def follow_unknowns(self, days: DayRange, output: Output) -> bool:
        """Whether the table has rows by period that could be looked at."""
        if output.time != TimeGrain.PERIOD or output.level.rows or not self.data.members(output.level):
            return False
        with suppress(VigenteError):
            computation = Computation(self.timeline, self.data, days)
            scalars: dict[int, ScalarEvaluator] = {}
            for *key, start, minutes, _ in _unknown_rows(computation, output):
                scalar, point = computation.scalar(tuple(key), start, minutes)
                scalar = scalars.setdefault(id(scalar.context), scalar)
                interval = next(
                    each for each in computation.validity_intervals if each.days == scalar.context.days
                )
                for rule in compile_table(interval.program, output).rules:
                    self._follow(scalar.rule(rule, point), interval, _Reason())
            return True
        return False

    def _follow(self, step: Step, interval: ValidityInterval, way: _Reason) -> None:
        if not isinstance(step.value, Unknown) or not self._first_visit(step, way):
            return
        node, has_unknown = step.node, [part for part in step.parts if isinstance(part.value, Unknown)]
        if step.rule:
            way = self._under(step.rule, interval, way)
        elif not has_unknown and step.value.reason == "missing":
            self._note(node, step.value, way)
        elif not has_unknown and step.value.reason == "no-member" and isinstance(node, RuleRef):
            self._note_member(node.rule.level, step.value, way)
            self.read_rule(node.rule, interval, way.perhaps())
        elif has_unknown and not step.branch:
            self._read_unreached(step, interval, way.perhaps())
        either = isinstance(node, Op) and node.operator.short_circuits and not step.rule
        for index, part in enumerate(has_unknown):
            self._follow(part, interval, way.perhaps() if either and index else way)

    def _note(self, node: Node, unknown: Unknown, way: _Reason) -> None:
        assert isinstance(node, InputRef | ColumnRef)
        name = node.table.name if isinstance(node, InputRef) else unknown.detail
        self.ways.setdefault(name, set()).add(way)
        if self.data.has(name):
            lacks, what = self.lacks.setdefault(name, {}), node.column.header if node.column else "rows"
            lacks[what, unknown.key] = min(unknown.moment, lacks.get((what, unknown.key), unknown.moment))

    def _note_member(self, level: Level, unknown: Unknown, way: _Reason) -> None:
        """A member is unknown because the table that lists them is absent, or does not have it."""
        self._want_members(level, way)
        name = level.storage.table
        if (
            name
            and self.data.has(name)
            and not self.data.tables[name].spec.time
            and unknown.key not in self.data.members(level.storage)
        ):
            self.ways.setdefault(name, set()).add(way)
            self.lacks.setdefault(name, {})["a row", unknown.key] = FOREVER

    def _want_members(self, level: Level, way: _Reason) -> None:
        """If the data already have rows for members of the level, their list is surely needed."""
        tables = (table.spec for name, table in self.data.tables.items() if self.data.has(name))
        in_use = any(spec.key_names == level.keys for spec in tables)
        for name in level.sources:
            self.want(name, _Reason() if in_use else way, None)

    def _read_unreached(self, step: Step, interval: ValidityInterval, way: _Reason) -> None:
        """What would have been evaluated next, had nothing been unknown."""
        node, reached = step.node, {part.node for part in step.parts}
        unreached: Sequence[Node] = [child for child in node.children if child not in reached]
        if isinstance(node, Conditional):
            unreached = [
                child
                for child in reachable_parts(node.branches[len(step.parts) - 1 :])
                if child not in reached
            ]
        elif isinstance(node, RuleRef) and not any(part.rule is node.rule for part in step.parts):
            unreached = [node]
        for child in unreached:
            self._read(child, interval, way)

    def read_rule(self, rule: Rule, interval: ValidityInterval, way: _Reason) -> None:
        if rule.name in interval.trusted and not self.data.data_options.fill_gaps:
            self.want(self.data.published[rule.name].spec.name, way, interval.days)
        elif self._first_visit(rule, interval, way):
            way = way.perhaps() if rule.name in interval.trusted else way
            self._read(rule.body, interval, self._under(rule, interval, way))

    def _read(self, node: Node, interval: ValidityInterval, way: _Reason) -> None:
        if isinstance(node, Aggregate):
            self._want_members(node.range.level, way)
        if isinstance(node, RuleRef):
            self._want_members(node.rule.level, way)
            self.read_rule(node.rule, interval, way)
        elif isinstance(node, InputRef) and node.table.shape != TableShape.PUBLISHED:
            self.want(node.table.name, way, None if node.lag else interval.days)
        elif isinstance(node, Aggregate) and node.range.guard and node.range.level.table:
            self.want(node.range.level.table, way, interval.days)
        elif isinstance(node, Op) and node.operator == Operator.IS_GIVEN:
            return
        always = always_evaluated(node)
        for child in reachable_parts(node.branches) if isinstance(node, Conditional) else node.children:
            self._read(child, interval, way if child in always else way.perhaps())

    def _under(self, rule: Rule, interval: ValidityInterval, way: _Reason) -> _Reason:
        if way.published or not rule.given or not self.timeline.trusts(rule.name, interval.days.first):
            return way
        return replace(way, published=rule.name)

    def _first_visit(self, *visit: object) -> bool:
        first = visit not in self._seen
        self._seen.add(visit)
        return first


def _unknown_rows(computation: Computation, output: Output) -> Iterator[tuple[Any, ...]]:
    """A spread of the rows that have an unknown: some for each member, and some for each day."""
    keys = list(output.level.keys)
    lenient = replace(output, columns=tuple(replace(column, required=False) for column in output.columns))
    headers = computation.headers(lenient).values()
    parts = [
        frame.filter(pl.any_horizontal(pl.col(headers).is_null()))
        .select(*keys, "start", "minutes", pl.col("start").dt.date().alias(_DAY))
        .unique([*keys, _DAY], keep="first", maintain_order=True)
        for frame in computation.frames(lenient, traced=False)
    ]
    rows = pl.concat(parts)
    for by in (keys or [_DAY], [_DAY], [*keys, _DAY]):
        firsts = rows.unique(by, keep="first", maintain_order=True)
        yield from firsts.gather_every(firsts.height // _SAMPLES + 1).iter_rows()
