"""One output table over one segment, or one block of it: which rows there are, and their cells."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from vigente.check import names
from vigente.check.nodes import Rule
from vigente.check.outputs import PlannedColumn, PlannedTable, period_lengths, period_of
from vigente.check.scope import Scope
from vigente.data.table import ORIGIN, ROW
from vigente.evaluate.causes import refusal
from vigente.evaluate.columns import arithmetic
from vigente.evaluate.columns.evaluator import Evaluator
from vigente.evaluate.columns.operators import both, holds
from vigente.evaluate.columns.space import Space, counting
from vigente.evaluate.columns.vector import AXES, DAILY, PERIODIC, Shape, Vector, constant, truth
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Point, Row, Unknown
from vigente.model.calendar import DAY
from vigente.model.rulebook import Level
from vigente.syntax.tree import Span


@dataclass(frozen=True)
class Sheet:
    table: PlannedTable
    evaluator: Evaluator

    @property
    def space(self) -> Space:
        return self.evaluator.space(self.table.output.level)

    @property
    def shape(self) -> Shape:
        return self.space.full(AXES[self.table.output.time])

    def live(self) -> Vector:
        """The mask of the rows that the table has here."""
        output, segment, space = self.table.output, self.evaluator.segment, self.space
        mask = self.settled(output.level)
        if self.table.users is not None and output.used_by and segment.data.leading:
            mask = both(space, mask, self._used(segment.data.rulebook.levels[output.used_by]))
        if self.table.where:
            mask = both(space, mask, holds(self.known(self.table.where, mask)))
        return mask

    def settled(self, level: Level) -> Vector:
        """Where a level's members exist and are settled in periods of this length."""
        segment, space = self.evaluator.segment, self.evaluator.space(level)
        plan, mask = segment.stretch.plan, truth(True)
        if exists := plan.exists(level):
            mask = holds(self.known(exists, mask))
        if own := period_of(plan, level):
            length = constant(Fraction(segment.minutes, 60), "number")
            return both(space, mask, holds(arithmetic.compare("=", self.known(own, mask), length)))
        by_day = self.table.output.time != "period" and level == self.table.output.level
        return truth(False) if by_day and segment.minutes != period_lengths(plan)[-1] else mask

    def covered(self, mask: Vector) -> Vector:
        """The mask less the gaps that the user has allowed."""
        segment, output = self.evaluator.segment, self.table.output
        leading = segment.data.leading
        if not (leading and segment.data.handling.allow_gaps and output.time == "period"):
            return mask
        if output.level.keys != leading.spec.key_names or output.level.rows:
            return mask
        scope = Scope(segment.stretch.plan, output.level, "period")
        probe = names.lookup(leading.spec, None, scope, Span.of(leading.spec.name), "period")
        return both(self.space, mask, holds(self.evaluator.value(probe, self.space)))

    def cells(self, column: PlannedColumn, rows: Vector) -> Vector | None:
        if column.rule is None:
            return None
        return self.known(column.rule, rows) if column.required else self.evaluator.rule(column.rule)

    def known(self, rule: Rule, mask: Vector) -> Vector:
        """The rule's values, or a refusal that names the cause if any is unknown within the mask."""
        vector, space = self.evaluator.rule(rule), self.evaluator.space(rule.level)
        if not vector.values.has_nulls():
            return vector
        spoilt = both(space, mask, Vector(vector.unknown(), vector.shape))
        shape = space.full(AXES[rule.time])
        if not (spoilt.values.any() and space.size):
            return vector
        places = space.spread(spoilt, shape).values.arg_true()
        scalar = Scalar(self.evaluator.segment)
        step = scalar.rule(rule, self.point(space, shape, places[0], scalar))
        assert isinstance(step.value, Unknown), f"the evaluators disagree on {rule.name} at {step.point}"
        members = (places // space.timeline.count(shape.time)).n_unique()
        raise refusal(step, self.evaluator.segment, 0 if rule.level.rows else members - 1)

    @staticmethod
    def point(space: Space, shape: Shape, place: int, scalar: Scalar) -> Point:
        """The scalar evaluator's name for one place of a full shape."""
        timeline, level = space.timeline, space.level
        index = place // timeline.count(shape.time)
        day: date = timeline.days.first + space.positions(Shape(False, DAILY), shape)[place] * DAY
        start = None
        if level.rows or shape.time == PERIODIC:
            start = timeline.starts[space.positions(Shape(False, PERIODIC), shape)[place]]
        member: tuple[str, ...] | Row = space.members.select(level.keys).row(index) if level.keys else ()
        if level.rows and start is not None:
            order = space.members.select(ORIGIN, ROW).row(index)
            member = next(
                row
                for row in scalar.inputs.rows(level.name, start)
                if (row.order, row.key) == (order, member)
            )
        return Point(member, day, start)

    def _used(self, user: Level) -> Vector:
        """The members that some member of `user` leads to, on each day."""
        users, shape = self.evaluator.space(user), Shape(True, DAILY)
        keys = [self.evaluator.value(key, users) for key in self.table.users or ()]
        days = users.timeline.count(DAILY)
        places = users.spread(users.locate(keys, self.space.spelt), shape).values * days
        places += users.positions(Shape(False, DAILY), shape)
        used = places.filter(users.spread(self.settled(user), shape).values).unique()
        return Vector(counting(self.space.size * days).is_in(used.implode()), shape)
