"""Settles the same data under both sides, each as a plain run would, and compares the statements."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal, localcontext

import polars as pl

from vigente.commands.diff.comparison import compare
from vigente.commands.diff.mixing import has_same_inputs
from vigente.commands.diff.sides import Side
from vigente.commands.diff.totals import EXACT
from vigente.commands.review.versions import Version
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, noting_errors
from vigente.model.calendar import DayRange
from vigente.model.measures import Measure, is_money
from vigente.model.rulebook import TOTAL, Output, Payments
from vigente.pipeline import Session, load_inputs
from vigente.settlement.computation import Computation
from vigente.settlement.inputs import LoadedInputs, add_skipped_files
from vigente.settlement.options import day_of
from vigente.settlement.settle import settle

_Key = tuple[str, ...]


@dataclass(frozen=True)
class Amount:
    """What was due before and after, for a row of the statement such as a BRP and month, or for a column."""

    key: _Key
    before: Decimal
    after: Decimal

    @property
    def change(self) -> Decimal:
        return EXACT.subtract(self.after, self.before)


@dataclass(frozen=True)
class Money:
    """`keys` names the parts of each row's key. `causes` splits the change by act, where that can be done.

    All amounts have the new side's signs. Published values keep the change to `masked` rules out of them.
    """

    days: DayRange
    table: str
    unit: str
    keys: _Key
    rows: tuple[Amount, ...]
    columns: tuple[Amount, ...]
    total: Amount
    causes: tuple[tuple[str, Decimal], ...] = ()
    masked: tuple[str, ...] = ()

    @property
    def moved(self) -> list[Amount]:
        """The rows that move, the largest change first."""
        return sorted((row for row in self.rows if row.change), key=lambda row: -row.change.copy_abs())


@dataclass(frozen=True)
class _Bill:
    """One side's statement. Of its headers, `fees` are the amounts, and `due` those that make the bill."""

    computation: Computation
    output: Output
    frame: pl.DataFrame
    measure: Measure
    fees: list[str]
    due: list[str]
    diagnostics: Sequence[Diagnostic]
    sign: int = 1

    @property
    def payments(self) -> Payments | None:
        return self.computation.timeline.rulebook.payments

    def signed_as(self, other: "_Bill") -> "_Bill":
        """The same payments, written with the other's sign convention."""
        if self.payments and other.payments:
            return replace(
                self, sign=1 if self.payments.receives_positive == other.payments.receives_positive else -1
            )
        return self

    @property
    def keys(self) -> list[str]:
        """What the statement is by, with months in place of days."""
        return ["month" if key == "day" else key for key in self.frame.columns if key in self.output.by]

    def sums(self, keys: _Key, columns: Sequence[str]) -> dict[_Key, Decimal]:
        sums: dict[_Key, Decimal] = defaultdict(Decimal)
        with localcontext(EXACT):
            for row in self.frame.iter_rows(named=True):
                cells = row | ({"month": f"{row['day']:%Y-%m}"} if "day" in row else {})
                key = tuple("" if cells[name] is None else str(cells[name]) for name in keys)
                sums[key] += self.sign * sum(row[column] for column in columns if row[column] is not None)
        return sums

    def total(self, columns: Sequence[str]) -> Decimal:
        return self.sums((), columns)[()]

    def by_column(self) -> dict[_Key, Decimal]:
        return {(header,): self.total([header]) for header in self.fees}


def compare_money(old: Version, new: Version, session: Session) -> tuple[Money, list[Diagnostic]]:
    """Return the amounts, and the warnings of the two runs."""
    with noting_errors(f"this is under {old.name}"):
        inputs = load_inputs(session.sources or (), old.rulebook, session.options)
        before = _bill(old, inputs, session)
    with noting_errors(f"this is under {new.name}"):
        same = has_same_inputs(old.rulebook, new.rulebook) and has_same_inputs(new.rulebook, old.rulebook)
        new_inputs = inputs if same else load_inputs(session.sources or (), new.rulebook, session.options)
        after = _bill(new, new_inputs, session)
    if before.measure.name != after.measure.name:
        message = f"{old.name} bills in {before.measure.name}, and {new.name} in {after.measure.name}"
        raise error("not-comparable", message, hint="leave --data out")
    said = (*new_inputs.skipped, *after.diagnostics, *before.diagnostics)
    warnings = {(each.code, each.message): each for each in said if each.severity != "note"}
    return _compared(before.signed_as(after), after), list(warnings.values())


def _compared(before: _Bill, after: _Bill) -> Money:
    keys = tuple(dict.fromkeys(key for key in after.keys if key in before.keys))
    (total,) = _paired({(): before.total(before.due)}, {(): after.total(after.due)})
    return Money(
        days=after.computation.days,
        table=after.output.name,
        unit=after.measure.name,
        keys=keys,
        rows=tuple(_paired(before.sums(keys, before.due), after.sums(keys, after.due))),
        columns=tuple(_paired(before.by_column(), after.by_column())),
        total=total,
        causes=_causes(before.computation, after.computation, total.change) if total.change else (),
        masked=_masked(before.computation, after.computation),
    )


def _bill(version: Version, inputs: LoadedInputs, session: Session) -> _Bill:
    book, parts = version.rulebook, list[pl.DataFrame]()
    if (statement := book.statement) is None:
        raise _no_money(version)
    with add_skipped_files(inputs.skipped):
        timeline, sink = _timeline(version, session), lambda _, batch: parts.append(batch.frame())
        done = settle(timeline, inputs.data, sink, statement.name, session.progress)
    frame = pl.concat(parts)
    for measure in filter(is_money, book.measures.values()):
        columns = [column for column in statement.columns if column.name + measure.suffix in frame]
        totals = [column.name + measure.suffix for column in columns if TOTAL in (column.name, column.source)]
        fees = [c.name + measure.suffix for c in columns if TOTAL not in (c.name, c.source)]
        if columns:
            due = totals[:1] or fees
            return _Bill(done.computation, statement, frame, measure, fees, due, done.diagnostics)
    raise _no_money(version)


def _timeline(version: Version, session: Session) -> LawTimeline:
    """The values in a stored run's data keep the law under which they were published."""
    if session.stored_run:
        return version.timeline.with_publication_of(session.timeline)
    return version.timeline.with_published_on(day_of(session.options.get("published_on")))


def _paired(before: dict[_Key, Decimal], after: dict[_Key, Decimal]) -> Iterator[Amount]:
    """A row that one side lacks is zero there."""
    for key in after | before:
        zero = 0 * (before[key] if key in before else after[key]).copy_abs()
        yield Amount(key, before.get(key, zero), after.get(key, zero))


def _causes(old: Computation, new: Computation, change: Decimal) -> tuple[tuple[str, Decimal], ...]:
    """Ask `diff` for the change by act. It has none to give for sides that are too unlike."""
    try:
        sides = Side("the old rules", old.timeline, old.data), Side("the new rules", new.timeline, new.data)
        comparison = compare(*sides, progress=new.progress, by_acts=True)
    except VigenteError:
        return ()
    return tuple((cause.name, cause.change) for cause in comparison.causes if comparison.change == change)


def _masked(old: Computation, new: Computation) -> tuple[str, ...]:
    """The rules that the new side defines anew, and yet takes from values published under another law."""
    strict = new.timeline.with_publication_of(old.timeline)
    against_old = new.timeline.with_publication_of(replace(old.timeline, publication=None))

    def is_masked(name: str, day: date) -> bool:
        return new.timeline.trusts(name, day) and not (
            strict.trusts(name, day) or against_old.trusts(name, day)
        )

    def days(name: str) -> set[date]:
        return {day for interval in new.intervals_reading(name) for day in strict.first_days(interval.days)}

    return tuple(sorted(name for name in new.usage.published if any(is_masked(name, d) for d in days(name))))


def _no_money(version: Version) -> VigenteError:
    hint = "leave --data out, and compare a column of figures with `vigente diff`"
    return error("not-comparable", f"{version.name} has no statement that sums an amount of money", hint=hint)
