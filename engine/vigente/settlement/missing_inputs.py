"""Which input tables a settlement still lacks, for these data under this law.

Figures that come out unknown are followed down to the missing rows. Where that cannot be done, as
before there are any members, or behind a condition that is itself unknown, the formulas are read.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import polars as pl

from vigente.compiler.analysis.reachability import always_evaluated, reachable_nodes
from vigente.compiler.schedule import schedule
from vigente.compiler.tables import compile_table
from vigente.compiler.timeline import LawTimeline, ValidityInterval
from vigente.diagnostics import VigenteError
from vigente.execute.long_sums import folding_evaluator
from vigente.execute.scalar.steps import Point, Step, Unknown
from vigente.ingest.tables.columns import FOREVER
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DAY, DayRange
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    Aggregate,
    ColumnRef,
    Conditional,
    InputRef,
    Node,
    Op,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.plan.stages import FrameKind
from vigente.model.rulebook import Level, Output
from vigente.model.tables import TableShape, TimeGrain
from vigente.settlement.computation import Computation

_SAMPLES = 60
_DAY = "@day"


@dataclass(frozen=True)
class MissingInput:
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
    """Why an input is needed: whether for certain, and under which rule that could be published instead."""

    certain: bool = True
    published: str = ""

    def uncertain(self) -> "_Reason":
        return replace(self, certain=False)


def find_missing_inputs(
    timeline: LawTimeline, data: Dataset, days: DayRange, output: Output
) -> list[MissingInput]:
    finder, book = _NeedFinder(timeline, data), timeline.rulebook
    for name in filter(None, (output.level.table, *output.level.sources, *output.needs)):
        finder.require(name, _Reason(), days)
    traceable = output.time == TimeGrain.PERIOD and not output.level.rows and data.members(output.level)
    for table in (output, *book.fee_tables_beside(output)):
        required = replace(table, columns=tuple(column for column in table.columns if column.required))
        if not (traceable and finder.follow_unknowns(days, required)):
            for interval in timeline.validity_intervals(days, data.published):
                for rule in compile_table(interval.program, required).rules:
                    finder.read_rule(rule, interval, _Reason())
    needs = [finder.need(name) for name in book.inputs if name in finder.reasons]
    return sorted(needs, key=lambda need: not need.certain)


@dataclass
class _NeedFinder:
    timeline: LawTimeline
    data: Dataset
    reasons: dict[str, set[_Reason]] = field(default_factory=dict)
    lacks: dict[str, dict[tuple[str, tuple[str, ...]], int]] = field(default_factory=dict)
    spans: dict[str, DayRange] = field(default_factory=dict)
    missing_days: dict[tuple[str, str, int], DayRange] = field(default_factory=dict)
    _seen: set[tuple[object, ...]] = field(default_factory=set)

    def require(self, name: str, reason: _Reason, days: DayRange | None) -> None:
        """Record a table that is absent, or that does not cover these days."""
        span = self.data.tables[name].days(self.timeline.rulebook.timezone)
        if span and days and (days.first < span.first or span.last < days.last):
            self.spans[name] = span
        elif self.data.has(name):
            return
        self.reasons.setdefault(name, set()).add(reason)

    def need(self, name: str) -> MissingInput:
        table, zone = self.data.tables[name], self.timeline.rulebook.timezone
        reasons, lacks = self.reasons[name], sorted(self.lacks.get(name, {}).items())
        rows = [f"{header} {table.subject(key, moment, zone)}" for (header, key), moment in lacks]
        beyond = [f"the days outside {self.spans[name]}"] if name in self.spans else []
        beyond += [
            f"{days}, for {formula}"
            for (source, formula, _), days in self.missing_days.items()
            if source == name
        ]
        instead = sorted({reason.published for reason in reasons})
        return MissingInput(
            name,
            table.spec.title,
            table.spec.publisher,
            any(reason.certain for reason in reasons),
            (*beyond, *rows),
            tuple(instead) if all(instead) and table.spec.shape != TableShape.PUBLISHED else (),
        )

    def follow_unknowns(self, days: DayRange, output: Output) -> bool:
        """Trace unknown figures to their missing inputs. Return False if the table cannot be evaluated."""
        if output.level.rows or not self.data.members(output.level):
            return False
        with suppress(VigenteError):
            computation = Computation(self.timeline, self.data, days)
            scalars = [folding_evaluator(evaluator.context) for evaluator in computation.evaluators]
            for point, minutes in _unknown_rows(computation, output):
                interval = next(
                    each for each in computation.validity_intervals if point.day <= each.days.last
                )
                plan = compile_table(interval.program, output)
                by_length = {s.context.minutes: s for s in scalars if s.context.days == interval.days}
                scalar = by_length[max(by_length)]
                if not minutes and plan.members.period:
                    hours = scalar.rule(plan.members.period, point).value
                    minutes = int(hours * 60) if isinstance(hours, Fraction) else 0
                for rule in plan.rules:
                    self._follow(by_length.get(minutes, scalar).rule(rule, point), interval, _Reason())
            return True
        return False

    def _follow(self, step: Step, interval: ValidityInterval, reason: _Reason) -> None:
        if not isinstance(step.value, Unknown) or not self._first_visit(step, reason):
            return
        node, unknown_steps = (
            step.node,
            [child_step for child_step in step.parts if isinstance(child_step.value, Unknown)],
        )
        if step.rule:
            reason = self._enter_rule(step.rule, interval, reason)
        elif isinstance(node, Staged) and step.terms:
            if self._record_missing_days(step, reason):
                return
            interval = self.timeline.validity_intervals(step.terms[0].context.days, self.data.published)[0]
        elif not unknown_steps and step.value.reason == "missing":
            self._record_missing(node, step.value, reason)
        elif not unknown_steps and step.value.reason == "no-member" and isinstance(node, RuleRef):
            self._record_missing_member(node.rule.level, step.value, reason)
            self.read_rule(node.rule, interval, reason.uncertain())
        elif unknown_steps and not step.branch:
            self._read_unreached(step, interval, reason.uncertain())
        either = isinstance(node, Op) and node.operator.short_circuits and not step.rule
        for index, child_step in enumerate(unknown_steps):
            self._follow(child_step, interval, reason.uncertain() if either and index else reason)

    def _record_missing(self, node: Node, unknown: Unknown, reason: _Reason) -> None:
        assert isinstance(node, InputRef | ColumnRef)
        name = node.table.name if isinstance(node, InputRef) else unknown.detail
        self.reasons.setdefault(name, set()).add(reason)
        if self.data.has(name):
            lacks, header = self.lacks.setdefault(name, {}), node.column.header if node.column else "rows"
            lacks[header, unknown.key] = min(unknown.moment, lacks.get((header, unknown.key), unknown.moment))

    def _record_missing_days(self, step: Step, reason: _Reason) -> bool:
        """Record the days that a window or a sum needs beyond those of an input. Return whether it does."""
        trail, zone = step.trail(), self.timeline.rulebook.timezone
        reader = next(each for each in reversed(trail) if isinstance(each.node, Staged))
        origin, unknown = trail[-1].node, step.value
        assert isinstance(unknown, Unknown) and isinstance(reader.node, Staged)
        if unknown.reason != "missing" or not isinstance(origin, InputRef):
            return False
        name, frame = origin.table.name, reader.node.stage.frame
        table = self.data.tables[name]
        if (held := table.days(zone)) is None or held.first <= (
            day := table.day_of(unknown.moment, zone)
        ) <= held.last:
            return False
        last = (
            day if frame.kind == FrameKind.DATES or origin.lag else max(day, frame.days(reader.point.day)[1])
        )
        for side, (first, end) in enumerate([(day, held.first - DAY), (held.last + DAY, last)]):
            if first <= end:
                key = name, str(reader.node.span), side
                known = self.missing_days.get(key, DayRange(first, end, zone))
                self.missing_days[key] = DayRange(min(first, known.first), max(end, known.last), zone)
        self.reasons.setdefault(name, set()).add(reason)
        return True

    def _record_missing_member(self, level: Level, unknown: Unknown, reason: _Reason) -> None:
        """Record the register of an unknown member, which is either absent or lacks its row."""
        self._require_members(level, reason)
        name = level.storage.table
        if (
            name
            and self.data.has(name)
            and not self.data.tables[name].spec.time
            and unknown.key not in self.data.members(level.storage)
        ):
            self.reasons.setdefault(name, set()).add(reason)
            self.lacks.setdefault(name, {})["a row", unknown.key] = FOREVER

    def _require_members(self, level: Level, reason: _Reason) -> None:
        """Require the level's registers; for certain, if the data already have rows for its members."""
        tables = (table.spec for name, table in self.data.tables.items() if self.data.has(name))
        in_use = any(spec.key_names == level.keys for spec in tables)
        for name in level.sources:
            self.require(name, _Reason() if in_use else reason, None)

    def _read_unreached(self, step: Step, interval: ValidityInterval, reason: _Reason) -> None:
        """Read the formulas that would have been evaluated next, had nothing been unknown."""
        node, reached = step.node, {child_step.node for child_step in step.parts}
        unreached: Sequence[Node] = [child for child in node.children if child not in reached]
        if isinstance(node, Conditional):
            unreached = [
                child
                for child in reachable_nodes(node.branches[len(step.parts) - 1 :])
                if child not in reached
            ]
        elif isinstance(node, RuleRef) and not any(child_step.rule is node.rule for child_step in step.parts):
            unreached = [node]
        for child in unreached:
            self._read(child, interval, reason)

    def read_rule(self, rule: Rule, interval: ValidityInterval, reason: _Reason) -> None:
        if rule.name in interval.trusted and not self.data.fills_gaps(self.data.published[rule.name]):
            self.require(self.data.published[rule.name].spec.name, reason, interval.days)
        elif self._first_visit(rule, interval, reason):
            reason = reason.uncertain() if rule.name in interval.trusted else reason
            self._read(rule.body, interval, self._enter_rule(rule, interval, reason))

    def _read(self, node: Node, interval: ValidityInterval, reason: _Reason) -> None:
        if isinstance(node, Aggregate):
            self._require_members(node.range.level, reason)
        if isinstance(node, Staged):
            self._read_stage(node, interval, reason)
        if isinstance(node, RuleRef):
            self._require_members(node.rule.level, reason)
            self.read_rule(node.rule, interval, reason)
        elif isinstance(node, InputRef) and node.table.shape != TableShape.PUBLISHED:
            self.require(node.table.name, reason, None if node.lag else interval.days)
        elif isinstance(node, Aggregate) and node.range.guard and node.range.level.table:
            self.require(node.range.level.table, reason, interval.days)
        elif isinstance(node, Op) and node.operator == Operator.IS_GIVEN:
            return
        always = always_evaluated(node)
        for child in reachable_nodes(node.branches) if isinstance(node, Conditional) else node.children:
            self._read(child, interval, reason if child in always else reason.uncertain())

    def _read_stage(self, node: Staged, interval: ValidityInterval, reason: _Reason) -> None:
        """Read the terms under the law of each of their days. Only the data can give a sum's dates."""
        stage = node.stage
        if not self._first_visit(stage, interval.days, reason):
            return
        self._require_members(stage.level, reason)
        if stage.frame.kind == FrameKind.DATES:
            for rule in node.terms:
                self.read_rule(rule, interval, reason.uncertain())
            return
        for days, plan in schedule(self.timeline, stage, interval.days, tuple(self.data.published)):
            for rule in plan.rules:
                filtered = plan.condition and rule in (plan.term, plan.weight)
                self.read_rule(rule, days, reason.uncertain() if filtered else reason)

    def _enter_rule(self, rule: Rule, interval: ValidityInterval, reason: _Reason) -> _Reason:
        if reason.published or not rule.given or not self.timeline.trusts(rule.name, interval.days.first):
            return reason
        return replace(reason, published=rule.name)

    def _first_visit(self, *visit: object) -> bool:
        first = visit not in self._seen
        self._seen.add(visit)
        return first


def _unknown_rows(computation: Computation, output: Output) -> Iterator[tuple[Point, int]]:
    """Sample the rows that have an unknown figure: some for each member, and some for each day.

    Each comes with the length of its period, or 0 in a table by day.
    """
    keys, by_period = list(output.level.keys), output.time == TimeGrain.PERIOD
    times = [pl.col("start").dt.date(), pl.col("start").dt.epoch("s") // 60, pl.col("minutes")]
    day, start, minutes = times if by_period else [pl.col("day"), pl.lit(None), pl.lit(0)]
    lenient = replace(output, columns=tuple(replace(column, required=False) for column in output.columns))
    headers = computation.headers(lenient).values()
    batches = [
        frame.filter(pl.any_horizontal(pl.col(headers).is_null()))
        .select(*keys, day.alias(_DAY), start.alias("@start"), minutes.alias("@minutes"))
        .unique([*keys, _DAY], keep="first", maintain_order=True)
        for frame in computation.frames(lenient, traced=False)
    ]
    rows = pl.concat(batches)
    for by in (keys or [_DAY], [_DAY], [*keys, _DAY]):
        firsts = rows.unique(by, keep="first", maintain_order=True)
        for *key, on, at, length in firsts.gather_every(firsts.height // _SAMPLES + 1).iter_rows():
            yield Point(tuple(key), on, at), length
