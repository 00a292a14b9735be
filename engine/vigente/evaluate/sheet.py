"""One output table over one segment, or one block of it: which rows there are, and their cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import pairwise

from vigente.check.dependencies import Dependencies
from vigente.check.nodes import Rule
from vigente.check.table_plan import ColumnPlan, Membership, TablePlan
from vigente.data.columns import ORIGIN, ROW
from vigente.diagnostics import error, listing
from vigente.evaluate.causes import refusal
from vigente.evaluate.columns import arithmetic
from vigente.evaluate.columns.evaluator import Evaluator
from vigente.evaluate.columns.operators import both, holds
from vigente.evaluate.columns.space import Space, counting
from vigente.evaluate.columns.vector import AXES, DAILY, PERIODIC, Shape, Vector, constant, truth
from vigente.evaluate.scalar.evaluator import Scalar
from vigente.evaluate.scalar.steps import Point, Row, Unknown
from vigente.model.calendar import DAY
from vigente.model.operators import Operator


@dataclass(frozen=True)
class Sheet:
    table: TablePlan
    evaluator: Evaluator

    @property
    def space(self) -> Space:
        return self.evaluator.space(self.table.output.level)

    @property
    def shape(self) -> Shape:
        return self.space.full(AXES[self.table.output.time])

    def live(self) -> Vector:
        """The mask of the rows that the table has here."""
        segment, space = self.evaluator.segment, self.space
        mask = self.settled()
        if self.table.users and segment.data.leading:
            mask = both(space, mask, self._used(self.table.users))
        if self.table.where:
            mask = both(space, mask, holds(self.known(self.table.where, mask)))
        return mask

    def settled(self) -> Vector:
        """Where the table's members exist and are settled in periods of this length."""
        table = self.table
        longest = self.evaluator.segment.minutes == table.lengths[-1]
        if table.members.period or table.output.time == "period" or longest:
            return self._present(table.members)
        return truth(False)

    def covered(self, mask: Vector) -> Vector:
        """The mask less the gaps that the user has allowed."""
        data = self.evaluator.segment.data
        probe = self.table.coverage.get(data.leading.spec.name) if data.leading else None
        if probe is None or not data.handling.allow_gaps:
            return mask
        return both(self.space, mask, holds(self.evaluator.value(probe, self.space)))

    def cells(self, column: ColumnPlan, rows: Vector) -> Vector | None:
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

    def _present(self, members: Membership) -> Vector:
        mask = holds(self.known(members.exists, truth(True))) if members.exists else truth(True)
        if members.period is None:
            return mask
        length = constant(Fraction(self.evaluator.segment.minutes, 60), "number")
        own = arithmetic.compare(Operator.EQUAL, self.known(members.period, mask), length)
        return both(self.evaluator.space(members.level), mask, holds(own))

    def _used(self, user: Membership) -> Vector:
        """The members that some user leads to, on each day. A whole day is used at any length of period."""
        user = user if self.table.output.time == "period" else replace(user, period=None)
        users, shape = self.evaluator.space(user.level), Shape(True, DAILY)
        present = self._present(user)
        keys = [self.known(key, present) for key in self.table.user_keys]
        days = users.timeline.count(DAILY)
        places = users.spread(users.locate(keys, self.space.spelt), shape).values * days
        places += users.positions(Shape(False, DAILY), shape)
        used = places.filter(users.spread(present, shape).values).unique()
        return Vector(counting(self.space.size * days).is_in(used.implode()), shape)


def refuse_unstable_periods(sheets: Sequence[Sheet]) -> None:
    """Refuse a member whose existence or length of period changes with the length at which it is worked out.

    It would be settled twice, or never.
    """
    for one, other in pairwise(sheets):
        if one.evaluator.timeline.days != other.evaluator.timeline.days:
            continue
        for rule in one.table.members.rules:
            if Dependencies.of(rule).reads_periods:
                space = one.evaluator.space(rule.level)
                first, second = (
                    sheet.evaluator.space(rule.level).spread(sheet.evaluator.rule(rule), Shape(True, DAILY))
                    for sheet in (one, other)
                )
                if not space.level.rows and first.items() != second.items():
                    lengths = listing(sheet.evaluator.segment.minutes for sheet in (one, other))
                    message = f"{rule.name} comes out differently over periods of {lengths} minutes"
                    hint = "it decides which periods there are, so base it on values per day"
                    raise error("bad-period", message, rule.body.span.place, hint=hint)
