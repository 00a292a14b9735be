"""Finds the terms of a long sum with the vector evaluator, so that the scalar one need follow only a few."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

import polars as pl

from vigente.execute.context import EvaluationContext, StageRun
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.stages import TermSample
from vigente.execute.scalar.steps import Point
from vigente.execute.stages import StageRunner
from vigente.execute.terms import COUNT, DAY, GROUP, MEMBER, START, UNKNOWN, VALUE, Terms, concat_terms
from vigente.execute.vector import arithmetic
from vigente.execute.vector.space import KEY_SEPARATOR
from vigente.ingest.tables.dataset import Key
from vigente.model.calendar import day_from_number, day_number
from vigente.model.operators import AggregateFunction
from vigente.model.tables import TimeGrain

_SAMPLED = 5


def folding_evaluator(context: EvaluationContext) -> ScalarEvaluator:
    """A scalar evaluator that follows a long sum's largest terms, one of each law, or its first unknown."""
    return ScalarEvaluator(context, sampler=VectorSampler())


@dataclass
class VectorSampler:
    _runner: StageRunner = field(default_factory=StageRunner)
    _last_block: dict[StageRun, list[Terms]] = field(default_factory=dict)

    def _block_of(self, run: StageRun, member: int) -> list[Terms]:
        """The terms of the member's block, which is kept because a share asks for each member in turn."""
        if not any(member in terms.rows[MEMBER] for terms in self._last_block.get(run, ())):
            self._last_block[run] = list(self._runner.all_terms(run, member))
        return self._last_block[run]

    def __call__(self, run: StageRun, point: Point, key: Key) -> TermSample:
        """The terms within the reader's time: of the group with that key, or else of the reader itself."""
        stage, members = run.stage, run.data.members(run.stage.level)
        first, last = map(day_number, stage.frame.days(point.day))
        wanted = pl.col(DAY).is_between(first, last) & ((pl.col(COUNT) > 0) | pl.col(UNKNOWN))
        if stage.result_grain == TimeGrain.PERIOD:
            wanted &= (pl.col(START) < (point.start or 0) + run.minutes) & (pl.col("end") > point.start)
        blocks, stray = self._runner.all_terms(run), pl.lit(False)
        if stage.across_members:
            names = pl.col(GROUP).cast(pl.String)
            listed = (
                [KEY_SEPARATOR.join(group) for group in run.data.members(stage.groups)]
                if stage.groups
                else None
            )
            stray = names.is_null() if listed is None else ~names.is_in(listed).fill_null(False)
            wanted &= stray | (names == KEY_SEPARATOR.join(key))
        else:
            code = members.index(point.key)
            wanted &= pl.col(MEMBER) == code
            blocks = iter(self._block_of(run, code))
        terms = concat_terms([replace(terms, rows=terms.rows.filter(wanted)) for terms in blocks])
        longer = (
            pl.col("end") - pl.col(START) > run.minutes if stage.result_grain == TimeGrain.PERIOD else False
        )
        failed = terms.rows.filter(pl.col(UNKNOWN) | stray | longer).sort(START, MEMBER).head(1)
        size = (
            -pl.col(VALUE)
            if stage.function in (AggregateFunction.MIN, AggregateFunction.ALL)
            else pl.col(VALUE)
        )
        size = size.abs() if stage.function in (AggregateFunction.SUM, AggregateFunction.MEAN) else size
        law = pl.sum_horizontal(pl.col(DAY) >= day_number(context.days.first) for _, context in run.plans)
        largest = terms.rows.sort(size, MEMBER, START, descending=[True, False, False]).filter(
            (pl.int_range(pl.len()) < _SAMPLED) | law.is_first_distinct()
        )
        by_period = stage.grain == TimeGrain.PERIOD
        rows = (failed if failed.height else largest).sort(MEMBER, START).select(MEMBER, DAY, START).rows()
        points = [
            Point(members[code], day_from_number(day), start if by_period else None)
            for code, day, start in rows
        ]
        return TermSample(points, terms.rows.height, *_totals(terms))


def _totals(terms: Terms) -> tuple[Fraction, Fraction]:
    total, weight = (
        vector.unit * int(arithmetic.summable(vector, terms.rows.height).sum())
        for vector in (terms.values, terms.weights)
    )
    return total, weight
