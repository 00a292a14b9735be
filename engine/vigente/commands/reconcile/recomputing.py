"""Recompute each published rule without its own published values."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.commands.reconcile.conversions import key_columns
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError, join_words, pluralise
from vigente.execute.errors import absent_source, unknown_value_error
from vigente.execute.layout import OutputField
from vigente.execute.scalar.evaluator import ScalarEvaluator
from vigente.execute.scalar.steps import Point, Unknown
from vigente.execute.spans import split_into_spans
from vigente.execute.usage import Usage
from vigente.execute.vector.tracing import UsageTracer
from vigente.execute.vector.values import Vector
from vigente.ingest.tables.columns import END, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import Dataset, Key, LoadedTable
from vigente.model.calendar import DayRange
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.tables import Column, TimeGrain
from vigente.model.text import SourceStr
from vigente.runtime.external_sort import grouped_blocks
from vigente.runtime.progress import Progress
from vigente.runtime.scratch import ScratchFiles
from vigente.runtime.spool import Spool
from vigente.settlement.computation import Computation

PUBLISHED, COMPUTED, IS_NONE = "published", "computed", "@none"
_MEMBER, _INDEX, _PART, _PART_END = "@member", "@index", "@part", "@part end"


@dataclass(frozen=True)
class RecomputedRule:
    """`rows` has one for each published value: COMPUTED is null if that is unknown, or IS_NONE."""

    column: Column
    table: LoadedTable
    rows: Spool
    usage: Usage
    obstacles: tuple[str, ...]


def recompute(
    timeline: LawTimeline, data: Dataset, name: str, days: DayRange, progress: Progress
) -> RecomputedRule:
    table = data.reconcilable[name]
    column = next(column for column in table.spec.columns if column.name == name)
    data, usage, obstacles = _without_published(data, table, name), Usage(), list[str]()

    def rows_of(span: DayRange) -> pl.DataFrame:
        theirs = _published_rows(table, column, span)
        theirs = theirs.filter(span.first == days.first or pl.col(START) >= table.limits(span)[0])
        computation = Computation(timeline, data, span, progress, run=days)
        try:
            ours = _computed_rows(computation, table, name, theirs[PUBLISHED].dtype)
        except VigenteError as fault:
            obstacles.append(fault.diagnostics[0].message)
            blank = pl.lit(None, theirs[PUBLISHED].dtype).alias(COMPUTED)
            return theirs.with_columns(pl.lit(None, pl.Boolean).alias(IS_NONE), blank)
        keys = [*table.spec.key_names, START, *([END] if table.spec.time == TimeGrain.PERIOD else [])]
        rows = theirs.join(ours, on=keys, how="left", maintain_order="left")
        if column.over_time == "holds":
            rows = _with_shorter_periods(rows, ours, table.spec.key_names)
        obstacles.extend(_obstacles(computation, table, name, rows))
        usage.add(_usage(computation, table, name, rows))
        return rows.drop(_MEMBER)

    by_key = list(map(pl.col, table.spec.key_names))
    spans = split_into_spans(days)
    filled = [span for span in spans if any(rows.height for rows in table.frames(span))]
    blocks = grouped_blocks(by_key, map(rows_of, filled or spans[:1]))
    rows = Spool(block.sort(*by_key, START, maintain_order=True) for (block,) in blocks)
    return RecomputedRule(column, table, rows, usage, tuple(dict.fromkeys(obstacles)))


def _with_shorter_periods(rows: pl.DataFrame, ours: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """Hold a value that has no period of its own length against those that it serves, and keep the worst."""
    rows = rows.with_row_index(_INDEX)
    parts = ours.with_columns(pl.col(START).alias(_PART)).sort(START)
    longer = rows.filter(pl.col(_MEMBER).is_null()).drop(_MEMBER, COMPUTED, IS_NONE).sort(START)
    served = (
        parts.drop(START)
        .rename({END: _PART_END})
        .join_asof(longer, left_on=_PART, right_on=START, by=keys or None, check_sortedness=False)
    )
    differs = pl.col(COMPUTED).ne_missing(pl.col(PUBLISHED))
    served = served.filter(pl.col(_PART_END) <= pl.col(END))
    worst = served.sort(pl.col(IS_NONE).is_not_null(), ~differs, _PART)
    merged = pl.concat([worst.select(rows.columns), rows]).unique(_INDEX, keep="first", maintain_order=True)
    return merged.sort(_INDEX).drop(_INDEX)


def _without_published(data: Dataset, table: LoadedTable, name: str) -> Dataset:
    blocks, scratch = [], ScratchFiles()
    for block in table.blocks:
        rows = block.read().with_columns(pl.when(False).then(name).alias(name))
        emptied = replace(block, content=rows)
        blocks.append(emptied.on_disk(scratch) if table.blocks[1:] else emptied)
    return replace(data, tables={**data.tables, table.spec.name: replace(table, blocks=blocks)})


def _published_rows(table: LoadedTable, column: Column, days: DayRange) -> pl.DataFrame:
    rows = table.rows(days).drop_nulls(column.name)
    field = OutputField(
        column.name, column.kind, column.measure, table.scales.get(column.name, 0), days.zone.key
    )
    cells = rows[column.name]
    if column.kind == "number":
        cells = cells.cast(pl.Int128).reinterpret(dtype=field.dtype)
    elif column.kind in ("date", "time"):
        cells = (cells.cast(pl.Int64) * (1 if column.kind == "date" else 1_000_000)).cast(field.dtype)
    return rows.select(
        *key_columns(table, rows),
        pl.col(START, END).cast(pl.Int64),
        ORIGIN,
        ROW,
        cells.alias(PUBLISHED),
    )


def _computed_rows(
    computation: Computation, table: LoadedTable, name: str, dtype: pl.DataType
) -> pl.DataFrame:
    """Compute the rule for the published table's keys and times, at every period length."""
    rulebook, time = computation.timeline.rulebook, table.spec.time
    level = rulebook.level_of(name).storage
    links = [
        OutputColumn(key, SourceStr(key), False) for key in table.spec.key_names if key not in level.keys
    ]
    columns = (
        OutputColumn(IS_NONE, SourceStr(f"{name} is none"), False),
        OutputColumn(COMPUTED, SourceStr(name), False),
    )
    axis = time if time in (TimeGrain.PERIOD, TimeGrain.MONTH) else TimeGrain.DAY
    output = Output(name, (*links, *columns), level, axis)
    frame, computed = computation.table(output, traced=False), pl.col(computation.headers(output)[COMPUTED])
    if axis == TimeGrain.PERIOD:
        start = pl.col("start").dt.epoch("s") // 60
        times = [start.alias(START), (start + pl.col("minutes")).alias(END)]
    else:
        day = (pl.col("month") + "-01").str.to_date() if axis == TimeGrain.MONTH else pl.col("day")
        times = [day.cast(pl.Int64).alias(START)]
    member = pl.concat_list(level.keys) if level.keys else pl.lit([], pl.List(pl.String))
    figures = [pl.col(IS_NONE), computed.alias(COMPUTED)]
    if frame[IS_NONE].dtype != pl.Boolean:
        # The law lacks the rule on all these days, so the columns have no type.
        figures = [pl.lit(None, pl.Boolean).alias(IS_NONE), pl.lit(None, dtype).alias(COMPUTED)]
    frame = frame.select(*table.spec.key_names, *times, member.alias(_MEMBER), *figures)
    keys = [*table.spec.key_names, *(moment.meta.output_name() for moment in times)]
    return frame.sort(IS_NONE, nulls_last=True, maintain_order=True).unique(keys, keep="first")


def _obstacles(computation: Computation, table: LoadedTable, name: str, rows: pl.DataFrame) -> Iterator[str]:
    """Say, for each key and period length, why its first unknown value could not be computed."""
    unknown = rows.filter(pl.col(IS_NONE).is_null()).with_columns(length=pl.col(END) - pl.col(START))
    groups = [*table.spec.key_names, "length", pl.col(_MEMBER).is_null().alias("@rowless")]
    for row in unknown.group_by(groups, maintain_order=True).first().head(12).iter_rows(named=True):
        key, zone = tuple(row[key] for key in table.spec.key_names), computation.days.zone
        day, by_period = (
            max(table.day_of(row[START], zone), computation.days.first),
            table.spec.time == TimeGrain.PERIOD,
        )
        contexts = [
            context
            for context in (evaluator.context for evaluator in computation.evaluators)
            if day in context.days
            and (not by_period or _serves(table, name, [row["length"]], context.minutes))
        ]
        if not contexts:
            yield f"the rules have no period of {pluralise(row['length'], 'minute')} on {day}"
        elif (rule := computation.timeline.program(day).find(name)) is None:
            yield f"no provision gives {name} on {day}"
        elif row[_MEMBER] is None:
            yield _no_member(computation, table, name, key, row[START])
        else:
            point = Point(tuple(row[_MEMBER]), day, row[START] if by_period else None)
            step = ScalarEvaluator(contexts[-1]).rule(rule, point)
            if isinstance(step.value, Unknown):
                cause = unknown_value_error(step, contexts[-1]).diagnostics[0]
                absent = cause.subject and not computation.data.tables[cause.subject].origins
                yield f"no {cause.subject} table was given" if absent else cause.message


def _serves(table: LoadedTable, name: str, lengths: Iterable[int], minutes: int) -> bool:
    """Whether a published row of one of these lengths gives the value for a period of so many minutes."""
    holds = (column := table.spec.column(name)) and column.over_time == "holds"
    return any(length == minutes or (holds and length > minutes) for length in lengths)


def _no_member(computation: Computation, table: LoadedTable, name: str, key: Key, start: int) -> str:
    """Say why a published value has no computed row."""
    data, level = computation.data, computation.timeline.rulebook.level_of(name)
    if absent := absent_source(level, data):
        return absent.diagnostics[0].message
    subject = table.subject(key, start, computation.days.zone)
    if level.sources and not level.base:
        return f"there is no row in {join_words(level.sources, 'or')} {subject}"
    return f"the rules have nothing {subject}"


def _usage(computation: Computation, table: LoadedTable, name: str, rows: pl.DataFrame) -> Usage:
    """Trace the inputs and provisions that the rule uses, on the published days and period lengths."""
    usage = Usage()
    for evaluator in computation.evaluators:
        days = evaluator.context.days
        within = rows.filter(pl.col(START) < days.end, pl.col(END) > days.start)
        published = table.spec.time != TimeGrain.PERIOD or _serves(
            table, name, set(within[END] - within[START]), evaluator.context.minutes
        )
        if published and (rule := computation.timeline.program(days.first).find(name)):
            computation.stages.prepare(evaluator, Dependencies.of(rule))
            vector = evaluator.rule(rule)
            UsageTracer(evaluator, usage).need(rule, Vector(~vector.unknown(), vector.shape))
    return replace(usage, tables=set(filter(computation.data.has, usage.tables)))
