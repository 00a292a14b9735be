"""Tests a run against each requirement with `on_breach: audit`, block by block."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import polars as pl

from vigente.commands.audit.findings import BREACHED, EXEMPT, MET, NOT_TESTABLE, Finding
from vigente.commands.statistics import exact_sum, round_half_away, scale_of
from vigente.compiler.analysis.citations import as_cited
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, warning
from vigente.execute.usage import Usage
from vigente.ingest.tables.dataset import Dataset
from vigente.model.acts import Declaration
from vigente.model.batches import OutputBatch
from vigente.model.calendar import DayRange
from vigente.model.day_sets import merge_days
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.text import SourceStr
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.notices.scenarios import (
    check_keep,
    differs_from_actual,
    no_effect_warnings,
    unused_provision_warnings,
)
from vigente.settlement.notices.usage import usage_notices
from vigente.settlement.requirements import OUTCOME, enforce, requirement_table
from vigente.settlement.settle import Sink, wanted_outputs

EXAMPLES = 3
_INAPPLICABLE, _KNOWN, _UNKNOWN, _AMOUNT = "@inapplicable", "@known", "@unknown", "amount"
_UNPRICED = "@unpriced"


@dataclass(frozen=True)
class AuditOutcome:
    days: DayRange
    findings: tuple[Finding, ...]
    diagnostics: tuple[Diagnostic, ...]


def examine(
    timeline: LawTimeline, data: Dataset, sink: Sink, progress: Progress = no_progress
) -> AuditOutcome:
    """Test every audited requirement. `sink` gets the breaches, in a table named after the requirement."""
    book = timeline.rulebook
    main = wanted_outputs(book, data)[0]
    days, diagnostics = run_days(timeline, data, main)
    computation = Computation(timeline, data, days, progress)
    diagnostics += check_keep(timeline, days, main) + enforce(computation)
    audited = [d for d in book.declarations.values() if d.requirement and d.requirement.on_breach == "audit"]
    findings = tuple(_finding(declaration, computation, sink) for declaration in audited)
    diagnostics += _no_effect_warnings(
        computation, main, [_strict_table(declaration, computation) for declaration in audited]
    )
    _trace_caveats(
        computation,
        [main, *book.fee_tables_beside(main), *(_outcome_table(entry, computation) for entry in audited)],
    )
    usage = Usage(computation.usage.provisions, set(data.tables), set(data.published))
    diagnostics += usage_notices(usage, data, computation)
    return AuditOutcome(days, findings, tuple(dict.fromkeys([*data.notices, *diagnostics])))


def _finding(declaration: Declaration, computation: Computation, sink: Sink) -> Finding:
    name = str(declaration.name)
    validity_intervals = [
        interval for interval in computation.validity_intervals if interval.program.law[name]
    ]
    all_provisions = (p for p in computation.timeline.rulebook.provisions() if p.rule == name)
    provisions = [p for interval in validity_intervals for p in reversed(interval.program.law[name])] or [
        next(all_provisions)
    ]
    provisions = as_cited(provisions, computation.timeline, computation.days)
    finding = Finding(
        requirement=name,
        title=declaration.title,
        citations=tuple(dict.fromkeys(provision.citation for provision in provisions)),
        in_force=tuple(merge_days(interval.days for interval in validity_intervals)),
        hint=declaration.requirement.hint if declaration.requirement else "",
    )
    return _count_outcomes(finding, declaration, computation, sink) if validity_intervals else finding


def _count_outcomes(
    finding: Finding, declaration: Declaration, computation: Computation, sink: Sink
) -> Finding:
    counts: Counter[str] = Counter()
    examples: list[dict[str, object]] = []
    amount, places, unpriced, rows = Fraction(0), 0, 0, 0
    output = _outcome_table(declaration, computation)
    headers = computation.headers(output)
    for frame in _outcomes(declaration, output, computation):
        rows += frame.height
        counts.update(dict(frame[OUTCOME].drop_nulls().value_counts().rows()))
        breaches = frame.filter(pl.col(OUTCOME) == BREACHED).drop(OUTCOME)
        if breaches.height:
            sink(finding.requirement, OutputBatch.of(breaches))
            examples += breaches.head(EXAMPLES - len(examples)).to_dicts()
        if _is_priced(declaration) and (amounts := breaches[headers[_AMOUNT]]).dtype.is_decimal():
            amount += exact_sum(amounts)
            places, unpriced = scale_of(amounts), unpriced + amounts.null_count()
    priced = _amount_rule(declaration, computation)
    return replace(
        finding,
        met=counts[MET],
        breached=counts[BREACHED],
        exempt=counts[EXEMPT],
        untested=counts[NOT_TESTABLE],
        amount=round_half_away(amount, places)
        if _is_priced(declaration) and counts[BREACHED] > unpriced
        else None,
        unit=priced.measure.name if priced and priced.measure else "",
        amount_title=priced.title if priced else "",
        unpriced=unpriced,
        examples=tuple(examples),
        obstacle=_obstacle(declaration, computation, counts[NOT_TESTABLE], rows),
    )


def _outcome_table(declaration: Declaration, computation: Computation) -> Output:
    requirement = declaration.requirement
    # An empty cell is none or unknown, and `is none` is itself unknown for the second.
    extra = [OutputColumn(_INAPPLICABLE, SourceStr(f"{declaration.name} is none"), required=False)]
    if requirement and requirement.amount:
        extra.append(OutputColumn(_AMOUNT, requirement.amount, required=False))
    return requirement_table(declaration, computation, *extra)


def _outcomes(declaration: Declaration, output: Output, computation: Computation) -> Iterator[pl.DataFrame]:
    """Yield keys, outcome and any amount. The outcome is empty only where the requirement does not apply."""
    unknown, headers = pl.col(_INAPPLICABLE).is_null(), computation.headers(output)
    frames = computation.frames(output, traced=False)
    if declaration.requirement and declaration.requirement.totalled:
        yield _total_outcomes(frames, headers[OUTCOME], headers.get(_AMOUNT), list(output.level.keys))
        return
    outcome = pl.when(unknown).then(pl.lit(NOT_TESTABLE)).otherwise(OUTCOME).alias(OUTCOME)
    yield from (frame.with_columns(outcome).drop(_INAPPLICABLE) for frame in frames)


def _total_outcomes(
    frames: Iterable[pl.DataFrame], header: str, amount: str | None, keys: list[str]
) -> pl.DataFrame:
    """Return one outcome for each member, from the sum of its figures in all the frames, and any `amount`."""
    total = "total" + header.removeprefix(OUTCOME)

    def add_up(terms: pl.DataFrame) -> pl.DataFrame:
        return terms.group_by(keys, maintain_order=True).sum() if keys else terms.sum()

    terms = {
        total: pl.col(header),
        _KNOWN: pl.col(header).is_not_null(),
        _UNKNOWN: pl.col(_INAPPLICABLE).is_null(),
    }
    if amount:
        terms[amount] = pl.when(terms[_KNOWN]).then(pl.col(amount))
        terms[_UNPRICED] = terms[_KNOWN] & pl.col(amount).is_null()
    sums = add_up(pl.concat(add_up(frame.select(*keys, **terms)) for frame in frames))
    outcome = (
        pl.when(pl.col(_UNKNOWN) > 0)
        .then(pl.lit(NOT_TESTABLE))
        .when(pl.col(total) > 0)
        .then(pl.lit(BREACHED))
        .when(pl.col(_KNOWN) > 0)
        .then(pl.lit(MET))
    )
    amounts = [pl.when(pl.col(_UNPRICED) == 0).then(pl.col(amount)).alias(amount)] if amount else []
    return sums.select(*keys, outcome.alias(OUTCOME), total, *amounts)


def _is_priced(declaration: Declaration) -> bool:
    requirement = declaration.requirement
    return bool(requirement and requirement.amount)


def _amount_rule(declaration: Declaration, computation: Computation) -> Declaration | None:
    amount = declaration.requirement and declaration.requirement.amount
    return computation.timeline.rulebook.declarations.get(amount or "")


def _strict_table(declaration: Declaration, computation: Computation) -> Output:
    """Return the requirement's table with required columns, so that an unknown outcome raises."""
    output = requirement_table(declaration, computation)
    return replace(output, columns=tuple(replace(column, required=True) for column in output.columns))


def _obstacle(
    declaration: Declaration, computation: Computation, untested: int, rows: int
) -> Diagnostic | None:
    """Return the first reason why the requirement could not be tested."""
    if not rows:
        level = declaration.level or "row"
        return warning(
            "not-testable", f"the data have no {level} to test", hint="add the tables that name some"
        )
    fault = (
        _first_error(computation, _strict_table(declaration, computation), traced=False) if untested else None
    )
    return fault and replace(fault, code="not-testable", severity="warning")


def _first_error(computation: Computation, output: Output, *, traced: bool) -> Diagnostic | None:
    try:
        for _ in computation.frames(output, traced=traced):
            pass
    except VigenteError as fault:
        return fault.diagnostics[0]
    return None


def _trace_caveats(computation: Computation, outputs: list[Output]) -> None:
    """Trace the tables if a provision in force has a caveat. Tracing computes them again."""
    ranked = (
        provisions
        for interval in computation.validity_intervals
        for provisions in interval.program.law.values()
    )
    if any(provision.warning for provisions in ranked for provision in provisions):
        for output in outputs:
            _first_error(computation, output, traced=True)


def _no_effect_warnings(
    computation: Computation, main: Output, requirements: list[Output]
) -> list[Diagnostic]:
    """Warn of a scenario that changes nothing, so that it does not seem to have passed the audit."""
    timeline, days = computation.timeline, computation.days
    if not timeline.scenario.added:
        return (
            [] if differs_from_actual(timeline, days, requirements) else no_effect_warnings(computation, main)
        )
    tables = [main, *timeline.rulebook.fee_tables_beside(main)]
    for table in tables:
        if fault := _first_error(computation, table, traced=True):
            message = f"cannot tell whether the added acts decide any row: {fault.message}"
            return [warning("not-testable", message, hint=fault.hint)]
    for output in requirements:
        _first_error(computation, output, traced=True)
    return unused_provision_warnings(computation, tables)
