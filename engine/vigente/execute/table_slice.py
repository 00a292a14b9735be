"""One output table in one context, or one block of it: which rows there are, and their cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import pairwise

from vigente.diagnostics import error, join_words
from vigente.execute.errors import unknown_value_error
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Unknown
from vigente.execute.vector import arithmetic
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.operators import intersect, mask_where
from vigente.execute.vector.space import Space, arange
from vigente.execute.vector.values import DAILY, PERIODIC, Shape, TimeAxis, Vector, boolean_constant, constant
from vigente.ingest.tables.columns import ORIGIN, ROW
from vigente.model.calendar import DAY
from vigente.model.operators import Operator
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import Rule
from vigente.model.plan.table import ColumnPlan, Membership, TablePlan
from vigente.model.tables import TimeGrain


@dataclass(frozen=True)
class TableSlice:
    table: TablePlan
    evaluator: VectorEvaluator

    @property
    def space(self) -> Space:
        return self.evaluator.space(self.table.output.level)

    @property
    def shape(self) -> Shape:
        return self.space.full(TimeAxis.of(self.table.output.time))

    def row_mask(self) -> Vector:
        """The mask of the rows that the table has here."""
        context, space = self.evaluator.context, self.space
        mask = self.member_mask()
        if self.table.users and context.data.fact_table:
            mask = intersect(space, mask, self._used(self.table.users))
        if self.table.where:
            mask = intersect(space, mask, mask_where(self.require_known(self.table.where, mask)))
        return mask

    def member_mask(self) -> Vector:
        """Where the table's members exist and are settled in periods of this length."""
        table = self.table
        longest = self.evaluator.context.minutes == table.lengths[-1]
        if table.members.period or table.output.time == TimeGrain.PERIOD or longest:
            return self._present(table.members)
        return boolean_constant(False)

    def without_gaps(self, mask: Vector) -> Vector:
        """The mask less the gaps that the user has allowed."""
        data = self.evaluator.context.data
        probe = self.table.coverage.get(data.fact_table.spec.name) if data.fact_table else None
        if probe is None or not data.data_options.allow_gaps:
            return mask
        return intersect(self.space, mask, mask_where(self.evaluator.value(probe, self.space)))

    def cells(self, column: ColumnPlan, rows: Vector) -> Vector | None:
        if column.rule is None:
            return None
        return self.require_known(column.rule, rows) if column.required else self.evaluator.rule(column.rule)

    def require_known(self, rule: Rule, mask: Vector) -> Vector:
        """Evaluate a rule. If any value within the mask is unknown, raise an error that names the cause."""
        vector, space = self.evaluator.rule(rule), self.evaluator.space(rule.level)
        if not vector.values.has_nulls():
            return vector
        has_unknown = intersect(space, mask, Vector(vector.unknown(), vector.shape))
        shape = space.full(TimeAxis.of(rule.time))
        if not (has_unknown.values.any() and space.size):
            return vector
        places = space.broadcast(has_unknown, shape).values.arg_true()
        scalar = ScalarEvaluator(self.evaluator.context)
        step = scalar.rule(rule, self.point(space, shape, places[0], scalar))
        assert isinstance(step.value, Unknown), f"the evaluators disagree on {rule.name} at {step.point}"
        members = (places // space.time_grid.count(shape.time)).n_unique()
        raise unknown_value_error(step, self.evaluator.context, 0 if rule.level.rows else members - 1)

    @staticmethod
    def point(space: Space, shape: Shape, place: int, scalar: ScalarEvaluator) -> Point:
        """Convert a position in a full shape to the scalar evaluator's point."""
        time_grid, level = space.time_grid, space.level
        index = place // time_grid.count(shape.time)
        day: date = time_grid.days.first + space.positions(Shape(False, DAILY), shape)[place] * DAY
        start = None
        if level.rows or shape.time == PERIODIC:
            start = time_grid.starts[space.positions(Shape(False, PERIODIC), shape)[place]]
        member: tuple[str, ...] | InputRow = space.members.select(level.keys).row(index) if level.keys else ()
        if level.rows and start is not None:
            order = space.members.select(ORIGIN, ROW).row(index)
            member = next(
                row
                for row in scalar.inputs.rows(level.name, start)
                if (row.order, row.key) == (order, member)
            )
        return Point(member, day, start)

    def _present(self, members: Membership) -> Vector:
        mask = (
            mask_where(self.require_known(members.exists, boolean_constant(True)))
            if members.exists
            else boolean_constant(True)
        )
        if members.period is None:
            return mask
        length = constant(Fraction(self.evaluator.context.minutes, 60), "number")
        own = arithmetic.compare(Operator.EQUAL, self.require_known(members.period, mask), length)
        return intersect(self.evaluator.space(members.level), mask, mask_where(own))

    def _used(self, user: Membership) -> Vector:
        """The members that some user leads to, on each day. A whole day is used at any length of period."""
        user = user if self.table.output.time == TimeGrain.PERIOD else replace(user, period=None)
        users, shape = self.evaluator.space(user.level), Shape(True, DAILY)
        present = self._present(user)
        keys = [self.require_known(key, present) for key in self.table.user_keys]
        days = users.time_grid.count(DAILY)
        places = users.broadcast(users.locate(keys, self.space.key_type), shape).values * days
        places += users.positions(Shape(False, DAILY), shape)
        used = places.filter(users.broadcast(present, shape).values).unique()
        return Vector(arange(self.space.size * days).is_in(used.implode()), shape)


def refuse_unstable_periods(slices: Sequence[TableSlice]) -> None:
    """Refuse a member whose existence or length of period changes with the length at which it is worked out.

    It would be settled twice, or never.
    """
    for one, other in pairwise(slices):
        if one.evaluator.time_grid.days != other.evaluator.time_grid.days:
            continue
        for rule in one.table.members.rules:
            if Dependencies.of(rule).reads_periods:
                space = one.evaluator.space(rule.level)
                first, second = (
                    table_slice.evaluator.space(rule.level).broadcast(
                        table_slice.evaluator.rule(rule), Shape(True, DAILY)
                    )
                    for table_slice in (one, other)
                )
                if not space.level.rows and first.items() != second.items():
                    lengths = join_words(
                        table_slice.evaluator.context.minutes for table_slice in (one, other)
                    )
                    message = f"{rule.name} comes out differently over periods of {lengths} minutes"
                    hint = "it decides which periods there are, so base it on values per day"
                    raise error("bad-period", message, rule.body.span.place, hint=hint)
