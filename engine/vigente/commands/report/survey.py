"""Computes, under one scenario, the figures that a report's tables are drawn from."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import polars as pl

from vigente.commands.report.billing import Billing, compute_billing
from vigente.commands.report.outline import COST, IMBALANCE, PRICE, SIGN, ReportOutline
from vigente.commands.statistics import Moments, exact_sum, round_half_away, scale_of
from vigente.compiler import types
from vigente.compiler.analysis.citations import as_cited
from vigente.compiler.tables import compile_table
from vigente.diagnostics import Diagnostic, VigenteError, join_words, note, pluralise, warning
from vigente.model.acts import Provision
from vigente.model.rulebook import Output
from vigente.runtime.spool import Spool
from vigente.settlement.computation import Computation
from vigente.settlement.formatting import describe_law
from vigente.settlement.notices.hints import add_keep_hints
from vigente.settlement.notices.scenarios import (
    check_keep,
    differs_from_actual,
    no_effect_warnings,
    unused_provision_warnings,
)
from vigente.settlement.notices.usage import usage_notices
from vigente.settlement.requirements import enforce

SCENARIO, UNKNOWN = "scenario", "unknown"
CORRELATION_PLACES = 4


@dataclass(frozen=True)
class ScenarioFigures:
    """`areas` has a row for each area and period, and `units` one for each unit. `measures` is by role.

    In `units`, the `labels` name a unit, and `cost` is the header of its cost.
    """

    scenario: str
    areas: Spool
    units: pl.DataFrame | None
    labels: list[str]
    cost: str
    measures: dict[str, str]
    provisions: frozenset[Provision]
    published: frozenset[str]
    diagnostics: tuple[Diagnostic, ...]
    billing: Billing | None


def compute_figures(computation: Computation, outline: ReportOutline) -> ScenarioFigures:
    timeline, data, days = computation.timeline, computation.data, computation.days
    missing = [name for name in outline.units.needs if not data.has(name)] if outline.units else []
    costed = None if missing else outline.units
    main = costed or outline.areas
    measures = _measures(computation, outline.areas) | (_measures(computation, costed) if costed else {})
    diagnostics = check_keep(timeline, days, main) + enforce(computation)
    lengths: set[int] = set()
    units = _units(computation, costed, lengths) if costed else None
    headers = computation.headers(costed) if costed else {}
    areas, gaps = _areas(computation, outline.areas, lengths)
    if missing:
        diagnostics.append(note("table-left-out", f"the costs are left out: they need {join_words(missing)}"))
    billing, unbilled = _billing(computation, costed, measures[COST]) if costed else (None, [])
    diagnostics += unbilled
    shown = [main, *(billing.tables if billing else ())]
    if not differs_from_actual(timeline, days, shown):
        diagnostics += no_effect_warnings(computation, outline.areas)
    diagnostics += gaps + (
        unused_provision_warnings(computation, [*shown, outline.areas]) if costed or not gaps else []
    )
    usage = computation.usage
    diagnostics += usage_notices(usage, data, computation)
    return ScenarioFigures(
        describe_law(timeline),
        areas,
        units,
        _labels(costed, headers) if costed else [],
        headers.get(COST, "").removeprefix("@"),
        measures,
        frozenset(as_cited(usage.provisions, timeline, days)),
        frozenset(usage.published),
        tuple(dict.fromkeys(diagnostics)),
        billing,
    )


def _billing(computation: Computation, costed: Output, unit: str) -> tuple[Billing | None, list[Diagnostic]]:
    """Compute the bill. It may need more data than the costs do, and is then left out with a warning."""
    cost = replace(costed, columns=(costed.column(COST),))
    read = {name for _, plan in computation.plans(cost) for name in plan.dependencies.names}
    fees = [
        name
        for name, declaration in computation.timeline.rulebook.declarations.items()
        if declaration.billed and name not in read
        if any(interval.program.law[name] for interval in computation.validity_intervals)
    ]
    try:
        return compute_billing(computation, fees, unit), []
    except VigenteError as fault:
        cause = fault.diagnostics[0]
    if not fees:
        return None, [note("table-left-out", f"the statement is left out: {cause.message}", hint=cause.hint)]
    message = f"the costs are those of {costed.column(COST).source}, without the billed {join_words(fees)}"
    return None, [warning("fees-left-out", message, notes=[cause.message], hint=cause.hint)]


def _measures(computation: Computation, output: Output) -> dict[str, str]:
    """Return the unit of each column that must hold numbers. Raise if one does not."""
    book, measures = computation.timeline.rulebook, {}
    for interval in computation.validity_intervals:
        for column in compile_table(interval.program, _require_price(output)).columns:
            if column.rule and column.name in (PRICE, IMBALANCE, COST):
                types.require_kind(column.rule.body, "number", book.measures)
                measures[column.name] = column.rule.measure.name
    return measures


def _require_price(output: Output, required: bool = True) -> Output:
    columns = (replace(c, required=required) if c.name == PRICE else c for c in output.columns)
    return replace(output, columns=tuple(columns))


def _areas(computation: Computation, output: Output, lengths: set[int]) -> tuple[Spool, list[Diagnostic]]:
    """Compute the areas' table. Unknown prices give a warning, or an error if all are unknown."""
    lenient, areas = _require_price(output, required=False), Spool()
    roles = {header: role for role, header in computation.headers(lenient).items()}
    unpriced = Counter[str]()
    for frame in computation.frames(lenient, traced=False):
        frame = frame.filter(pl.col("minutes").is_in(lengths)) if lengths else frame
        areas.add(frame := frame.rename(roles).with_columns(pl.col(SIGN).cast(pl.String).fill_null(UNKNOWN)))
        unpriced.update(frame[output.level.name].filter(frame[PRICE].is_null()))
    cause = []
    try:
        for _ in computation.batches(output):
            pass
    except VigenteError as fault:
        if unpriced.total() == areas.height:
            raise add_keep_hints(fault, computation, output) from None
        cause = [fault.diagnostics[0].message]
    if not unpriced:
        return areas, []
    periods = pluralise(unpriced.total(), "period")
    message = f"the price is unknown in {periods} of {join_words(unpriced)}, which are left out"
    return areas, [warning("prices-left-out", message, notes=cause, hint="add the data, if you need them")]


def _labels(output: Output, headers: dict[str, str]) -> list[str]:
    shown = (header for name, header in headers.items() if name not in (IMBALANCE, PRICE, COST))
    return [*output.level.keys, *shown]


def _frames_with_hints(computation: Computation, output: Output) -> Iterator[pl.DataFrame]:
    try:
        yield from computation.frames(output)
    except VigenteError as fault:
        raise add_keep_hints(fault, computation, output) from None


def _units(computation: Computation, output: Output, lengths: set[int]) -> pl.DataFrame:
    """Sum each unit's figures block by block, and add the units' period lengths to `lengths`."""
    sums: dict[tuple[object, ...], tuple[int, Fraction, Fraction, Moments]] = {}
    for frame in _frames_with_hints(computation, output):
        headers = computation.headers(output)
        imbalance, price, cost = (headers[role] for role in (IMBALANCE, PRICE, COST))
        labels = _labels(output, headers)
        lengths.update(frame["minutes"].unique())
        for label, rows in frame.partition_by(labels, as_dict=True).items():
            periods, net, total, moments = sums.get(label, (0, Fraction(0), Fraction(0), Moments()))
            sums[label] = (
                periods + rows.height,
                net + exact_sum(rows[imbalance]),
                total + exact_sum(rows[cost]),
                moments + Moments.of(rows[imbalance], rows[price]),
            )
    totals = [
        (
            *label,
            periods,
            round_half_away(net, scale_of(frame[imbalance])),
            round_half_away(total, scale_of(frame[cost])),
            moments.correlation(CORRELATION_PLACES) if moments.count == periods else None,
        )
        for label, (periods, net, total, moments) in sums.items()
    ]
    schema = {name: frame.schema[name] for name in labels} | {
        "periods": pl.Int64(),
        imbalance.removeprefix("@"): frame.schema[imbalance],
        cost.removeprefix("@"): frame.schema[cost],
        "correlation": pl.Decimal(38, CORRELATION_PLACES),
    }
    return pl.DataFrame(totals, schema, orient="row")
