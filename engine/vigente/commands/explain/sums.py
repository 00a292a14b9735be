"""Break a cell of a summary down by fee, by member and by provision."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from vigente.commands.explain.breakdown import Breakdown, Part, Split
from vigente.commands.explain.cells import Cell, keys_of, payments_of
from vigente.commands.explain.itemising import NO_PROVISION, Itemiser, amount_column, provision_column
from vigente.commands.explain.tally import (
    AMOUNT,
    FIRST,
    LAST,
    LINES,
    MONTH,
    Tally,
    format_days,
    largest_first,
    matching_rows,
    totals,
)
from vigente.compiler.tables import compile_table
from vigente.diagnostics import VigenteError, error, join_words, pluralise, suggestion, warning
from vigente.export.payments import as_sentence, describe_payment, sign_convention
from vigente.model.batches import OutputBatch
from vigente.model.calendar import DayRange
from vigente.model.measures import Measure, is_money
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain
from vigente.model.text import one_line
from vigente.pipeline import Session
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days
from vigente.settlement.formatting import describe_law
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.notices.months import unbooked_fees
from vigente.settlement.settle import settle, wanted_outputs
from vigente.store.stored_run import StoredRun

_FEE, _PROVISION = "the fee", "the provision"
_MOST_NAMED = 4


def break_down(session: Session, inputs: LoadedInputs, cell: Cell, tally: Tally) -> Breakdown:
    """Settle the summary first, so that a sum is explained only if `run` would give it.

    A stored run that has the summary has passed that test, so only the cell's days are computed.
    """
    timeline, data, stored = session.timeline, inputs.data, session.stored_run
    lines = wanted_outputs(timeline.rulebook, data, cell.summary.name)[0]
    if lines.time == TimeGrain.MONTH and "day" in cell.time:
        raise error("no-figure", f"{lines.name} is per month, and has no days", hint="give the month")
    run = Computation(timeline, data, run_days(timeline, data, lines)[0], session.progress)
    sums = _CellSums(cell, Itemiser(run, _days_shown(cell, run.days), cell.column.source), tally)
    if stored and cell.summary.name in stored.tables:
        result = replace(sums.compute(), diagnostics=sums.itemiser.notices(sums.tables))
        return _compare_with_run(result, cell, cell.column.name + sums.measure.suffix, stored)
    settled = settle(timeline, data, lambda name, batch: None, cell.summary.name, session.progress)
    return replace(sums.compute(), diagnostics=settled.diagnostics)


def break_down_computation(run: Computation, cell: Cell, tally: Tally) -> Breakdown:
    """Break down a sum of a computation that is already settled."""
    return _CellSums(cell, Itemiser(run, _days_shown(cell, run.days), cell.column.source), tally).compute()


def _days_shown(cell: Cell, run: DayRange) -> DayRange:
    first, last = cell.span
    if last < run.first or run.last < first:
        raise error("no-figure", f"this run has no day {cell.when}", hint=f"it covers {run}")
    return DayRange(max(first, run.first), min(last, run.last), run.zone)


def _compare_with_run(result: Breakdown, cell: Cell, header: str, run: StoredRun) -> Breakdown:
    """Say whether the stored summary has the same amount, if it is by the cell's keys."""
    rows, wanted = pl.concat(run.frames(cell.summary.name)), {**cell.where, **cell.time}
    if not {*wanted, header} <= set(rows.columns):
        return result
    stored = matching_rows(rows, wanted)[header].sum()
    if stored == result.amount:
        agreement = f"The stored run's {cell.summary.name} has the same amount."
        return replace(result, sentences=(*result.sentences, agreement))
    message = f"the stored {cell.summary.name} has {stored:,f}, and this release computes {result.amount:,f}"
    notice = warning("differs-from-run", message, hint=f"`vigente replay {run.name}` lists the differences")
    return replace(result, diagnostics=(notice, *result.diagnostics))


@dataclass
class _CellSums:
    """Adds up the lines of one cell, a block at a time."""

    cell: Cell
    itemiser: Itemiser
    tally: Tally
    _fees: list[pl.DataFrame] = field(default_factory=list)
    _seen: dict[str, set[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cell, self.book = self.cell, self.itemiser.timeline.rulebook
        self.tally = replace(self.tally, keys=keys_of(cell.summary, self.book))
        summed = (self.book.outputs[name] for name in cell.summary.summed_tables)
        self._having = [t for t in summed if any(column.name == cell.column.source for column in t.columns)]
        self.tables = [self._project(table) for table in self._having if self._fits(table)]
        self.measure = self._measure()
        self._payments = payments_of(self.book, str(cell.summary.sums), cell.column.source, self.measure)

    def compute(self) -> Breakdown:
        for table in self.tables:
            for batch in self.itemiser.batches(table):
                self._add(table, batch)
        if not self.tables or self.tally.sums.is_empty():
            raise self._no_lines_error()
        cell, days = self.cell, self.itemiser.shown
        members = f"for {', '.join(cell.where.values())}" if cell.where else ""
        return Breakdown(
            label=str(cell.column.name),
            subject=f"{members} {cell.when or f'over {days}'}".strip(),
            amount=self.tally.amount,
            unit=str(self.measure.name),
            rulebook=str(self.book.name),
            scenario=describe_law(self.itemiser.timeline),
            sentences=(*self._who_pays(), *self._limits(), *self._contents(), *self._convention()),
            splits=(self._by_fee(), *self._by_keys(), self._by_provision()),
            largest=tuple(self.tally.largest),
        )

    def _fits(self, table: Output) -> bool:
        return set(self.cell.where) <= {*table.level.keys, *(column.name for column in table.columns)}

    def _project(self, table: Output) -> Output:
        needed = {*self.tally.keys, self.cell.column.source}
        return replace(table, columns=tuple(column for column in table.columns if column.name in needed))

    def _measure(self) -> Measure:
        table, name = self._having[0], self.cell.column.source
        program = self.itemiser.timeline.program(self.itemiser.shown.last)
        return compile_table(program, replace(table, columns=(table.column(name),))).columns[0].measure

    def _add(self, table: Output, batch: OutputBatch) -> None:
        names = {header: name for name, header in batch.headers.items()}
        rows = batch.frame().rename(names | {batch.headers[self.itemiser.figure]: AMOUNT})
        for key in self.cell.where:
            self._seen.setdefault(key, set()).update(rows[key].unique().cast(pl.String).drop_nulls())
        rows = matching_rows(rows, self.cell.where).drop_nulls(AMOUNT)
        self.tally.add(table, self.itemiser.figure, rows)
        for fee in self.itemiser.fees[table.name]:
            number = pl.col(provision_column(fee)).cast(pl.Int64).fill_null(NO_PROVISION).alias(_PROVISION)
            sums = rows.group_by(number).agg(*totals(pl.col(amount_column(fee))))
            self._fees.append(sums.with_columns(pl.lit(fee).alias(_FEE)))

    def _fee_sums(self, *keys: str) -> list[dict[str, Any]]:
        sums = pl.concat(self._fees, how="vertical_relaxed").group_by(keys, maintain_order=True)
        return sums.agg(pl.col(AMOUNT, LINES).sum()).to_dicts()

    def _title(self, fee: str) -> str:
        return one_line(self.book.declarations[fee].title) if fee in self.book.declarations else ""

    def _by_fee(self) -> Split:
        rows = self._fee_sums(_FEE)
        return Split("fee", tuple(Part(r[_FEE], self._title(r[_FEE]), r[AMOUNT], r[LINES]) for r in rows))

    def _by_keys(self) -> Iterator[Split]:
        """Split by each key that is left open. Only the last is shown when it has a single part."""
        for key in (MONTH, *(key for key in self.tally.keys if key not in self.cell.where)):
            split = self.tally.split(key, with_days=key != MONTH)
            if len(split.parts) > 1 or key in self.tally.keys[-1:]:
                yield split

    def _by_provision(self) -> Split:
        parts = []
        for row in (row for row in self._fee_sums(_FEE, _PROVISION) if row[LINES]):
            basis = None if row[_PROVISION] == NO_PROVISION else self.itemiser.bases[row[_PROVISION]]
            source = "a published value" if row[_FEE] in self.book.declarations else "the column's formula"
            remark = f"{basis.citation}{f', from {basis.since}' if basis.since else ''}" if basis else source
            parts.append(Part(row[_FEE], remark, row[AMOUNT], row[LINES], basis))
        return Split("provision", largest_first(parts))

    def _who_pays(self) -> Iterator[str]:
        """Word the figure as a payment, and each party's share of it if there are a few."""
        cell, unit, payments = self.cell, self.measure.name, self._payments
        if payments is None or self.book.statement is None:
            amount = f"{self.tally.amount:,f} {unit}".strip()
            yield f"{self._opening(cell.where.values())}, {cell.column.name} comes to {amount}."
            return
        parties = [key for key in self.book.statement.by if key in self.tally.keys]
        members = [value for key, value in cell.where.items() if key not in parties]
        shares = {", ".join(str(row[key]) for key in parties): row for row in self.tally.by(*parties)}
        party = next(iter(shares)) if len(shares) == 1 else ""
        netted = f", netted over {join_words(shares, most=_MOST_NAMED)}" if len(shares) > 1 else ""
        payment = describe_payment(payments, self.tally.amount, unit, party)
        yield f"{self._opening(members)}{netted}, {payment}."
        for name, row in shares.items() if 1 < len(shares) <= _MOST_NAMED else ():
            payment, days = (
                describe_payment(payments, row[AMOUNT], unit, name),
                format_days(row[FIRST], row[LAST]),
            )
            yield f"For {days}, {payment}." if members else as_sentence(payment)

    def _opening(self, members: Iterable[str]) -> str:
        if whose := ", ".join(members):
            return f"For {whose} {self.cell.when or f'over {self.itemiser.shown}'}"
        return f"For {''.join(self.cell.time.values()) or self.itemiser.shown}"

    def _convention(self) -> Iterator[str]:
        is_bill = self.cell.summary is self.book.statement and is_money(self.measure)
        yield from [sign_convention(self.book.payments)] * bool(is_bill or self._payments)

    def _contents(self) -> Iterator[str]:
        count = int(self.tally.sums[LINES].sum())
        yield f"The figure adds up {pluralise(count, 'line')}, not counting those of zero."
        fees = largest_first([part for part in self._by_fee().parts if part.lines])
        if len(fees) > 1:
            title = f" ({fees[0].remark})" if fees[0].remark else ""
            yield f"Its largest part is {fees[0].name}{title}, at {fees[0].amount:,f} {self.measure.name}."

    def _limits(self) -> Iterator[str]:
        """Say what the figure leaves out."""
        cell, shown = self.cell, self.itemiser.shown
        if cell.day and (shown.first, shown.last) != cell.span:
            yield f"This is a part of the month: the run covers only {shown}."
        if shown.last == self.itemiser.days.last and (fees := unbooked_fees(self.itemiser, self.tables)):
            yield f"The run ends before {shown.last:%Y-%m} does, so that month is without {join_words(fees)}."
        for table in (table for table in self._having if not self._fits(table)):
            fees = [str(fee) for column in table.columns for fee in column.addends]
            yield f"It leaves out what is charged per {table.level.name} as a whole: {join_words(fees)}."

    def _no_lines_error(self) -> VigenteError:
        cell = self.cell
        for key, value in cell.where.items():
            if self._seen.get(key) and value not in self._seen[key]:
                message = f"{cell.summary.name} has no {key} {value} {cell.when}".strip()
                return error("unknown-member", message, hint=suggestion(value, sorted(self._seen[key])))
        wanted = join_words(f"{key}={value}" for key, value in cell.where.items())
        message = f"no line {f'with {wanted} ' if wanted else ''}has {cell.column.name} {cell.when}".strip()
        return error("no-figure", message, hint="check the keys and the dates, and what the fee is per")
