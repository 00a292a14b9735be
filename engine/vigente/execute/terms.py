"""Evaluates a stage's terms as rows, and reduces the rows of many blocks to one series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import assert_never

import numpy as np
import polars as pl

from vigente.execute.context import StageRun
from vigente.execute.rows import to_frame
from vigente.execute.usage import Usage
from vigente.execute.vector import arithmetic
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.operators import mask_where, operate
from vigente.execute.vector.series import Series, position
from vigente.execute.vector.space import Space, joined_keys, key_enum
from vigente.execute.vector.values import (
    DAILY,
    PERIODIC,
    Shape,
    TimeAxis,
    Vector,
    boolean_constant,
    constant,
    dtype_of,
    from_series,
)
from vigente.model.calendar import day_number, month_end
from vigente.model.operators import AggregateFunction, Operator
from vigente.model.plan.stages import FrameKind, Stage
from vigente.model.plan.table import StagePlan
from vigente.model.tables import TimeGrain

MEMBER, GROUP, DAY, START, END = "member", "group", "day", "start", "end"
VALUE, NONE, WEIGHT, COUNT, UNKNOWN = "value", "none", "weight", "count", "unknown"
_MERGE_ROWS = 100_000


@dataclass(frozen=True)
class Terms:
    """A row for each term, or for several that are reduced to one. VALUE and WEIGHT count their units.

    START and END are minutes for a term by period, and day numbers for any other.
    """

    rows: pl.DataFrame
    unit: Fraction = Fraction(1)
    weight_unit: Fraction = Fraction(1)

    @property
    def values(self) -> Vector:
        return from_series(self.rows[VALUE], Shape(True), self.unit)

    @property
    def weights(self) -> Vector:
        return from_series(
            self.rows.get_column(WEIGHT, default=self.rows[COUNT]), Shape(True), self.weight_unit
        )


def settled_members(plan: StagePlan, evaluator: VectorEvaluator) -> tuple[Vector, Vector]:
    """The masks of where a member has terms in this context, and of where among those that is not known."""
    members, space, minutes = plan.members, evaluator.space(plan.members.level), evaluator.context.minutes
    present = evaluator.rule(members.exists) if members.exists else boolean_constant(True)
    if members.period:
        own = arithmetic.compare(
            Operator.EQUAL, evaluator.rule(members.period), constant(Fraction(minutes, 60), "number")
        )
        present, own = (space.broadcast(v, space.joint(present.shape, own.shape)) for v in (present, own))
        present = Vector(present.values & own.values, present.shape).where_known(present.values.is_not_null())
    if not present.values.has_nulls():
        return mask_where(present), boolean_constant(False)
    counted_here = not members.period or minutes == plan.lengths[-1]
    return Vector(present.values.fill_null(counted_here), present.shape), Vector(
        present.unknown(), present.shape
    )


def evaluate_terms(stage: Stage, plan: StagePlan, evaluator: VectorEvaluator) -> tuple[Terms, Vector]:
    """The terms of one context or block, and the mask of the members and times that have one."""
    space = evaluator.space(stage.level)
    mask, undecided = settled_members(plan, evaluator)
    included = evaluator.rule(plan.condition) if plan.condition else boolean_constant(True)
    term = evaluator.rule(plan.term)
    columns = {MEMBER: evaluator.codes(stage.level), **_times(stage, space)}
    if plan.weight:
        columns[WEIGHT] = evaluator.rule(plan.weight)
        term = operate(Operator.MULTIPLY, space.align(term, columns[WEIGHT]))
    if stage.across_members:
        keys = space.align(*map(evaluator.rule, plan.keys))
        columns[GROUP] = replace(group := joined_keys(keys, space), values=group.values.cast(pl.Categorical))
    columns |= {VALUE: term, "included": included, "undecided": undecided}
    columns |= {NONE: Vector(term.none, term.shape)} if term.none is not None else {}
    columns |= {"gap": gaps} if (gaps := _allowed_gaps(stage, plan, evaluator)) else {}
    rows = _classified(to_frame(columns, mask, space, space.full(TimeAxis.of(stage.grain))), stage)
    return Terms(rows, term.unit, columns[WEIGHT].unit if plan.weight else Fraction(1)), mask


def _times(stage: Stage, space: Space) -> dict[str, Vector]:
    grid = space.time_grid

    def daily(numbers: Iterable[int]) -> Vector:
        return Vector(pl.Series(list(numbers), dtype=pl.Int32), Shape(False, DAILY))

    times = {DAY: daily(map(day_number, grid.days))}
    if stage.grain == TimeGrain.PERIOD:
        starts = grid.starts.cast(pl.Int32)
        return times | {
            name: Vector(at, Shape(False, PERIODIC))
            for name, at in ((START, starts), (END, starts + grid.minutes))
        }
    if stage.grain == TimeGrain.DAY:
        return times | {START: times[DAY], END: replace(times[DAY], values=times[DAY].values + 1)}
    firsts, lasts = (
        [day_number(end(day)) for day in grid.days] for end in (lambda d: d.replace(day=1), month_end)
    )
    return times | {START: daily(firsts), END: daily(last + 1 for last in lasts)}


def _allowed_gaps(stage: Stage, plan: StagePlan, evaluator: VectorEvaluator) -> Vector | None:
    """Where a monthly sum may leave an unknown term out, under `--allow-gaps`."""
    context = evaluator.context
    if not context.allows_gaps(stage):
        return None
    if probe := context.coverage_probe(plan.coverage):
        covered = evaluator.value(probe, evaluator.space(stage.level))
        return Vector(covered.values.is_null(), covered.shape)
    return Vector(pl.Series([not context.has_data_on(day) for day in context.days]), Shape(False, DAILY))


def _classified(rows: pl.DataFrame, stage: Stage) -> pl.DataFrame:
    """Count each term in or out, or as unknown. A term that is not counted in has no value."""
    included, undecided = pl.col("included"), pl.col("undecided")
    if stage.function is None:
        none = pl.col(NONE) & ~undecided if NONE in rows.columns else pl.lit(False)
        rows = rows.with_columns(pl.when(~undecided).then(VALUE).alias(VALUE), none.alias(NONE))
        return rows.with_columns(pl.lit(1, pl.Int64).alias(COUNT), pl.lit(False).alias(UNKNOWN)).drop(
            "included", "undecided"
        )
    unknown = undecided | included.is_null() | (included & pl.col(VALUE).is_null())
    dropped = unknown & pl.col("gap") if "gap" in rows.columns else pl.lit(False)
    counted = ~unknown & included
    numbers = [pl.col(VALUE).cast(pl.Int64) if rows[VALUE].dtype == pl.Boolean else pl.col(VALUE)]
    numbers += [pl.col(WEIGHT)] if WEIGHT in rows.columns else []
    rows = rows.with_columns(
        *(pl.when(counted).then(number) for number in numbers),
        counted.cast(pl.Int64).alias(COUNT),
        (unknown & ~dropped).alias(UNKNOWN),
    )
    return rows.drop("included", "undecided", "gap", NONE, strict=False)


def concat_terms(parts: Sequence[Terms]) -> Terms:
    """All the rows, with their numbers in one unit."""
    parts = [part for part in parts if part.rows.height] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    values, weights = (
        arithmetic.unify([part.values for part in parts]),
        arithmetic.unify([part.weights for part in parts]),
    )
    frames = [
        part.rows.with_columns(
            value.values.alias(VALUE), *[weight.values.alias(WEIGHT)] * (WEIGHT in part.rows.columns)
        )
        for part, value, weight in zip(parts, values, weights, strict=True)
    ]
    return Terms(pl.concat(frames), values[0].unit, weights[0].unit)


def one_for_each_time(stage: Stage, parts: Sequence[Terms]) -> Terms:
    """Join one block's contexts, by member and time. A month has the term of its member's first day."""
    terms = concat_terms(parts)
    rows = terms.rows
    if sum(part.rows.height > 0 for part in parts) > 1 and (
        stage.grain == TimeGrain.MONTH or not _is_reduced(stage)
    ):
        rows = rows.sort(MEMBER, DAY, maintain_order=True)
    if stage.grain == TimeGrain.MONTH:
        rows = rows.unique([MEMBER, START], keep="first", maintain_order=True)
    return replace(terms, rows=rows)


def reduce_terms_early(stage: Stage, terms: Terms) -> Terms:
    """Reduce the terms that every reader takes together: those of one group, on one day or in one period."""
    if not _is_reduced(stage):
        return terms
    rows = terms.rows.filter((pl.col(COUNT) > 0) | pl.col(UNKNOWN))
    if stage.result_grain != TimeGrain.PERIOD and DAY in rows.columns:
        rows = rows.with_columns(pl.col(DAY).alias(START), (pl.col(DAY) + 1).alias(END))
    return _merge_terms(stage, replace(terms, rows=rows))


def _merge_terms(stage: Stage, terms: Terms) -> Terms:
    rows = terms.rows
    numbers = {VALUE: terms.values} | ({WEIGHT: terms.weights} if WEIGHT in rows.columns else {})
    rows = rows.with_columns(
        arithmetic.summable(vector, rows.height).alias(name) for name, vector in numbers.items()
    )
    merged = _merge(stage.function, pl.col(*numbers))
    keys = GROUP if stage.across_members else MEMBER, START, END
    return replace(terms, rows=rows.group_by(keys).agg(merged, pl.col(COUNT).sum(), pl.col(UNKNOWN).any()))


def _merge(function: AggregateFunction | None, numbers: pl.Expr) -> pl.Expr:
    """How several terms become one row. Truths are held as 1 and 0, and so are summed."""
    match function:
        case AggregateFunction.MIN:
            return numbers.min()
        case AggregateFunction.MAX:
            return numbers.max()
        case AggregateFunction.SUM | AggregateFunction.COUNT | AggregateFunction.MEAN:
            return numbers.sum()
        case AggregateFunction.ANY | AggregateFunction.ALL | None:
            return numbers.sum()
        case _:
            assert_never(function)


def gather_terms(stage: Stage, blocks: Iterable[Terms]) -> Terms:
    """Collect reduced blocks, merging them whenever they have doubled, so that memory stays flat."""
    held: list[Terms] = []
    for block in blocks:
        held.append(block)
        if stage.across_members and sum(part.rows.height for part in held[1:]) > max(
            _MERGE_ROWS, held[0].rows.height
        ):
            held = [reduce_terms_early(stage, concat_terms(held))]
    return (
        reduce_terms_early(stage, concat_terms(held))
        if stage.across_members and held[1:]
        else concat_terms(held)
    )


def to_series(run: StageRun, terms: Terms, usage: Usage) -> Series:
    stage, rows, groups = run.stage, terms.rows, None
    if stage.across_members:
        names = rows[GROUP].cast(pl.String)
        groups = (
            key_enum(run.data.members(stage.groups)) if stage.groups else pl.Enum(names.drop_nulls().unique())
        )
        owners = (
            names.cast(groups, strict=False).to_physical().cast(pl.Int64).fill_null(len(groups.categories))
        )
        rows = _split_longer(rows.with_columns(owners.alias(MEMBER)), run)
    if _is_reduced(stage):
        rows = rows.sort(MEMBER, START)
    terms = replace(terms, rows=rows)
    members, starts, ends = (rows[name].to_numpy().astype(np.int64) for name in (MEMBER, START, END))
    values = replace(terms.values, none=rows.get_column(NONE, default=None))
    counts, unknown = rows[COUNT].to_numpy(), rows[UNKNOWN].to_numpy()
    return Series(
        position(members, starts),
        position(members, ends),
        values,
        terms.weights,
        counts,
        unknown,
        groups,
        usage,
    )


def no_terms(stage: Stage, kind: str) -> Terms:
    """For a stage whose term has no law on any of its days."""
    schema = dict.fromkeys((MEMBER, START, END, COUNT), pl.Int64()) | {
        GROUP: pl.Categorical(),
        UNKNOWN: pl.Boolean(),
    }
    return Terms(pl.DataFrame(schema=schema | {VALUE: pl.Int64() if stage.function else dtype_of(kind)}))


def _split_longer(rows: pl.DataFrame, run: StageRun) -> pl.DataFrame:
    """A term that is longer than the reader's period has no value in any of the periods that it covers."""
    if run.stage.result_grain != TimeGrain.PERIOD:
        return rows
    longer = pl.col(END) - pl.col(START) > run.minutes
    starts = pl.int_ranges(START, END, run.minutes, dtype=pl.Int32)
    split = rows.filter(longer).with_columns(starts.alias(START), pl.lit(True).alias(UNKNOWN)).explode(START)
    return pl.concat([rows.filter(~longer), split], how="vertical_relaxed") if split.height else rows


def _is_reduced(stage: Stage) -> bool:
    return stage.frame.kind == FrameKind.WITHIN
