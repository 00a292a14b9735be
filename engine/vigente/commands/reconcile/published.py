"""Compare published values with what the rules give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial

import polars as pl

from vigente.commands.reconcile.conversions import (
    exceeds,
    from_scaled_integer,
    to_local_time,
    to_scaled_integer,
)
from vigente.commands.reconcile.findings import DISPUTES, SUMMARY, ReconciliationTables, Tolerance, whole
from vigente.commands.reconcile.recomputing import COMPUTED, IS_NONE, PUBLISHED, RecomputedRule, recompute
from vigente.commands.statistics import scale_of
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, error, join_words, pluralise, warning
from vigente.execute.usage import Usage
from vigente.ingest.tables.columns import END, ORIGIN, ROW, START
from vigente.ingest.tables.dataset import Dataset
from vigente.ingest.tables.loading import chosen_days
from vigente.ingest.tables.wild_dates import refuse_stray_rows
from vigente.model.calendar import DAY, DayRange
from vigente.model.rulebook import Rulebook
from vigente.model.tables import Column, TableShape, TimeGrain
from vigente.runtime.progress import Progress
from vigente.settlement.notices.publication import describe_publication_law
from vigente.settlement.notices.usage import usage_notices

AGREES, DIFFERS, NOT_COMPUTED = "agrees", "differs", "not computed"
_OUTCOMES = AGREES, DIFFERS, NOT_COMPUTED
_DIFFERENCE, _OUTCOME = "difference", "outcome"


@dataclass(frozen=True)
class _Comparison:
    """One rule's published values, each with its outcome."""

    result: RecomputedRule
    tolerance: Tolerance

    def frames(self) -> Iterator[pl.DataFrame]:
        return (_with_outcomes(rows, self.result.column, self.tolerance) for rows in self.result.rows)

    @cached_property
    def outcomes(self) -> pl.DataFrame:
        outcome = pl.col(_OUTCOME).cast(pl.Enum(_OUTCOMES))
        return pl.concat(rows.select(outcome, _DIFFERENCE, IS_NONE) for rows in self.frames())

    def count(self, outcome: str) -> int:
        return int((self.outcomes[_OUTCOME] == outcome).sum())

    @property
    def is_computed(self) -> bool:
        return self.count(NOT_COMPUTED) < self.outcomes.height


def compare_published(
    timeline: LawTimeline, data: Dataset, tolerance: Tolerance, progress: Progress
) -> ReconciliationTables:
    found = _published_days(timeline, data)
    days = chosen_days(_covered(found, timeline.rulebook), data.data_options)
    refuse_stray_rows(days, data.reconcilable.values())
    results = [recompute(timeline, data, name, days, progress) for name in data.reconcilable]
    comparisons = [_Comparison(result, tolerance) for result in results if result.rows.height]
    summary = _summary(comparisons)
    not_checked = [
        f"{pluralise(count, 'value')} of {each.result.column.name}: "
        + join_words(each.result.obstacles, most=2)
        for each in comparisons
        if (count := each.count(NOT_COMPUTED))
    ]
    not_checked += _uncovered(chosen_days(found, data.data_options), days, timeline.rulebook)
    compared = [each.result for each in comparisons if each.is_computed]
    if not compared:
        hint = "add the inputs that they are made from; `vigente inspect` says who publishes each"
        message = f"no published value of {days} can be computed"
        raise error("nothing-to-reconcile", message, notes=not_checked, hint=hint)
    details = {f"compared_{each.result.column.name}": partial(_details, each, days) for each in comparisons}
    used = {name for result in compared for name in (*result.usage.tables, result.table.spec.name)}
    provisions = frozenset(provision for result in compared for provision in result.usage.provisions)
    diagnostics = usage_notices(Usage(set(provisions), used), data)
    return ReconciliationTables(
        title="Published values against the rules",
        days=days,
        compared=int((summary["agree"] + summary["differ"]).sum()),
        findings=int(summary["differ"].sum()),
        tables={SUMMARY: whole(summary), DISPUTES: partial(_disputes, comparisons, days), **details},
        remarks=(
            *(_basis(each) for each in comparisons if each.is_computed),
            "A difference is the published value less the computed one.",
        ),
        not_checked=tuple(not_checked),
        provisions=provisions,
        diagnostics=tuple(
            dict.fromkeys([*data.notices, *diagnostics, *_other_rules_warning(timeline, compared, days)])
        ),
    )


def _published_days(timeline: LawTimeline, data: Dataset) -> DayRange:
    rulebook = timeline.rulebook
    spans = [days for table in data.reconcilable.values() if (days := table.days(rulebook.timezone))]
    if not spans:
        tables = [table.name for table in rulebook.inputs.values() if table.shape == TableShape.PUBLISHED]
        hint = "give --statement FILE" + (f", or add a table {join_words(tables, 'or')}" if tables else "")
        raise error("nothing-to-reconcile", "the data hold no published value", hint=hint)
    return DayRange.covering(spans)


def _covered(days: DayRange, rulebook: Rulebook) -> DayRange:
    """Those of the days that the rulebook covers. If it covers none, all of them, to be refused."""
    covered = days.intersection(DayRange(rulebook.first_day, rulebook.last_day, days.zone))
    return days if covered.is_empty else covered


def _uncovered(asked: DayRange, checked: DayRange, rulebook: Rulebook) -> list[str]:
    ends = (asked.first, checked.first - DAY), (checked.last + DAY, asked.last)
    return [
        f"the values of {DayRange(first, last, asked.zone)}: {rulebook.name} {rulebook.coverage}"
        for first, last in ends
        if first <= last
    ]


def _with_outcomes(rows: pl.DataFrame, column: Column, tolerance: Tolerance) -> pl.DataFrame:
    theirs, ours = pl.col(PUBLISHED), pl.col(COMPUTED)
    difference, differs = pl.lit(None, pl.Decimal(38, 0)), theirs != ours
    if column.kind == "number":
        scale = scale_of(rows[PUBLISHED], rows[COMPUTED])
        difference = theirs.cast(pl.Decimal(38, scale)) - ours.cast(pl.Decimal(38, scale))
        differs = exceeds(difference, scale, tolerance.steps(column.measure, scale))
    unknown = pl.when(pl.col(IS_NONE).is_null()).then(pl.lit(NOT_COMPUTED))
    outcome = unknown.when(pl.col(IS_NONE) | differs).then(pl.lit(DIFFERS)).otherwise(pl.lit(AGREES))
    return rows.with_columns(difference.alias(_DIFFERENCE), outcome.alias(_OUTCOME))


def _summary(comparisons: Sequence[_Comparison]) -> pl.DataFrame:
    sizes = ["median_gap", "mean_gap", "largest_gap"]
    records = []
    for each in comparisons:
        column, usage = each.result.column, each.result.usage
        kinds = {"published values": usage.published, "raw inputs": _raw_inputs(each.result)}
        basis = join_words(kind for kind, names in kinds.items() if names and each.is_computed)
        gaps = _gaps(each.outcomes[_DIFFERENCE])
        records.append(
            [str(column.name), *map(each.count, _OUTCOMES), *gaps, str(column.measure.name), basis]
        )
    scale = _common_scale(comparisons)
    schema: dict[str, pl.DataType | type[pl.DataType]] = {
        "rule": pl.String,
        **dict.fromkeys(["agree", "differ", "not_computed"], pl.Int64),
        **dict.fromkeys(sizes, pl.Decimal(38, scale)),
        **dict.fromkeys(["gaps_in", "computed_from"], pl.String),
    }
    return pl.DataFrame(records, schema=schema, orient="row")


def _common_scale(comparisons: Sequence[_Comparison]) -> int:
    return max((scale_of(each.outcomes[_DIFFERENCE]) for each in comparisons), default=0)


def _gaps(differences: pl.Series) -> list[Decimal | None]:
    """Return the median, mean and largest absolute difference, rounded to the differences' scale."""
    scale = scale_of(differences)
    sizes = pl.select(to_scaled_integer(pl.lit(differences), scale)).to_series().drop_nulls().abs().sort()
    if sizes.is_empty():
        return [None, None, None]
    middle = Fraction(sizes[len(sizes) // 2] + sizes[(len(sizes) - 1) // 2], 2)
    return [
        from_scaled_integer(round(size), scale)
        for size in (middle, Fraction(sum(iter(sizes)), len(sizes)), sizes[-1])
    ]


def _raw_inputs(result: RecomputedRule) -> list[str]:
    return sorted(result.usage.tables - {result.table.spec.name})


def _basis(comparison: _Comparison) -> str:
    result = comparison.result
    published, raw = sorted(result.usage.published), _raw_inputs(result)
    sources = [f"the published {join_words(published)}"] if published else []
    sources += [f"the input{'s' * (len(raw) > 1)} {join_words(raw)}"] if raw else []
    nones = int(comparison.outcomes[IS_NONE].sum())
    absent = f" For {pluralise(nones, 'published value')} the rules give none." if nones else ""
    return f"{result.column.name} was computed from {', and '.join(sources) or 'the rules alone'}.{absent}"


def _details(comparison: _Comparison, days: DayRange) -> Iterator[pl.DataFrame]:
    result = comparison.result
    names = [PUBLISHED, COMPUTED, *([_DIFFERENCE] if result.column.kind == "number" else [])]
    figures = pl.col(names).name.suffix(result.column.measure.suffix)
    for rows in comparison.frames():
        yield rows.select(*_keys(result, days), figures, _OUTCOME, *_source_columns(result))


def _keys(result: RecomputedRule, days: DayRange) -> list[pl.Expr]:
    spec = result.table.spec
    keys = [pl.col(name) for name in spec.key_names]
    if spec.time != TimeGrain.PERIOD:
        return [*keys, pl.col(START).cast(pl.Date).alias("day")]
    start = to_local_time(pl.col(START), days.zone)
    return [*keys, start.alias("start"), (pl.col(END) - pl.col(START)).alias("minutes")]


def _source_columns(result: RecomputedRule) -> list[pl.Expr]:
    files = pl.Series([origin.label for origin in result.table.origins])
    return [pl.lit(files).gather(pl.col(ORIGIN)).alias("file"), pl.col(ROW).alias("row")]


def _disputes(comparisons: Sequence[_Comparison], days: DayRange) -> Iterator[pl.DataFrame]:
    """Yield the values that differ, of all rules, with the keys of any."""
    scale = _common_scale(comparisons)
    columns = [_dispute_columns(each.result, days, scale) for each in comparisons]
    pairs = list(zip(comparisons, columns, strict=True))
    empty = pl.concat(
        (next(each.frames()).select(own).clear() for each, own in pairs), how="diagonal_relaxed"
    )
    yield empty
    for each, own in pairs:
        for rows in each.frames():
            if (differing := rows.filter(pl.col(_OUTCOME) == DIFFERS)).height:
                yield pl.concat([empty, differing.select(own)], how="diagonal_relaxed")


def _dispute_columns(result: RecomputedRule, days: DayRange, scale: int) -> list[pl.Expr]:
    """Values that are not numbers go in `remark`."""
    figures = [pl.col(PUBLISHED, COMPUTED, _DIFFERENCE).cast(pl.Decimal(38, scale))]
    remark = pl.when(IS_NONE).then(pl.lit("the rules give none"))
    if result.column.kind != "number":
        figures = [pl.lit(None, pl.Decimal(38, scale)).alias(n) for n in (PUBLISHED, COMPUTED, _DIFFERENCE)]
        ours = pl.col(COMPUTED).cast(pl.String).fill_null("none")
        remark = pl.when(True).then(pl.format("published {}, computed {}", PUBLISHED, ours))
    name, unit = pl.lit(str(result.column.name)), pl.lit(str(result.column.measure.name))
    named = [name.alias("rule"), *_keys(result, days), *figures, unit.alias("measured_in")]
    return [*named, remark.alias("remark"), *_source_columns(result)]


def _other_rules_warning(
    timeline: LawTimeline, results: Sequence[RecomputedRule], days: DayRange
) -> list[Diagnostic]:
    names = [result.column.name for result in results]
    changed = [
        name
        for name in names
        if any(
            timeline.program(day).find(name) and not timeline.trusts(name, day)
            for day in timeline.first_days(days)
        )
    ]
    law = describe_publication_law(timeline)
    message = f"{join_words(changed)} was published under {law}, and is computed here under other rules"
    hint = "part of each difference is then the doing of those rules; `vigente diff` measures it"
    return [warning("other-rules", message, hint=hint)] if changed else []
