"""What a sweep found, as tables and sentences. The terminal, the workbook and the page all show this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby

import polars as pl

from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import EXACT
from vigente.commands.sweep.curves import Curve
from vigente.commands.sweep.values import Variation
from vigente.diagnostics import Diagnostic, join_words
from vigente.export.headings import Headings
from vigente.export.payments import describe_change, describe_payment, favours_member, sign_convention
from vigente.model.acts import Act, Provision
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Payments

_FEW_CHOICES = 5


@dataclass(frozen=True)
class SweepReport:
    """`title` is the rule's. `payments` is None unless the figure is money that the statement bills."""

    variation: Variation
    title: str
    names: Headings
    base: str
    scenario: str
    drafts: Sequence[Act]
    days: DayRange
    subject: Subject
    payments: Payments | None
    by: Sequence[str]
    curves: Sequence[Curve]
    provisions: Sequence[Provision]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def rule(self) -> str:
        """The varied rule, as it reads within a sentence."""
        return self.names.words(self.variation.rule)

    @property
    def overall(self) -> Curve:
        return self.curves[0]

    def groups(self, column: str) -> list[Curve]:
        return [curve for curve in self.curves if curve.column == column]

    def name_of(self, curve: Curve) -> str:
        """A group is the user's text, unless it stands for a table of fees."""
        tables = {f"({table.output.name})" for table in self.subject.tables}
        name = curve.group or ("(empty)" if curve.column else "all")
        return self.names.prose(name) if name in tables else name

    @cached_property
    def shown(self) -> list[str]:
        """The values that summaries show: the lowest and the highest, or all of a few choices."""
        values = list(self.overall.totals)
        if not self.variation.scale and len(values) <= _FEW_CHOICES:
            return values
        return list(dict.fromkeys([values[0], values[-1]]))

    # Tables.

    @cached_property
    def tables(self) -> dict[str, pl.DataFrame]:
        values, overall = self.variation.values, self.overall
        rows = [(value, overall.totals[value], overall.changes[value]) for value in values]
        return {
            "sweep": self._frame(rows, ["value"], self._headers("total", "change")),
            **{f"sweep_by_{column}": self._by(column) for column in self.by},
            "break_even": self._break_even(),
        }

    def _by(self, column: str) -> pl.DataFrame:
        rows = [
            (value, curve.group, curve.base_total, curve.totals[value], curve.changes[value])
            for curve in self.groups(column)
            for value in self.variation.values
        ]
        keys = ["value", "group" if column == "value" else column]
        return self._frame(rows, keys, self._headers("base_total", "total", "change"))

    def _break_even(self) -> pl.DataFrame:
        rows = [
            (curve.column, curve.group, *ends, *(curve.changes[value] for value in ends))
            for curve in self.curves
            for ends in ((crossing.before, crossing.after) for crossing in curve.crossings)
        ]
        changes = self._headers("change_before", "change_after")
        return self._frame(rows, ["by", "group", "before", "after"], changes)

    def _headers(self, *names: str) -> list[str]:
        return [name + self.subject.measure.suffix for name in names]

    def _frame(self, rows: Sequence[Sequence[object]], texts: list[str], figures: list[str]) -> pl.DataFrame:
        amount = pl.Decimal(38, -int(self.overall.base_total.as_tuple().exponent))
        schema = {**dict.fromkeys(texts, pl.String()), **dict.fromkeys(figures, amount)}
        return pl.DataFrame(rows, schema, orient="row")

    def winners_and_losers(self, column: str) -> tuple[list[str], list[list[object]]]:
        """The headers, and a row for each group: its base, some changes, and its outcome."""
        headers = [self.names.name(column), "Base", *(f"Change at {v}" for v in self.shown), "Outcome"]
        return headers, [
            [self.name_of(c), c.base_total, *(c.changes[v] for v in self.shown), self.outcome(c)]
            for c in self.groups(column)
        ]

    def each_value(self) -> tuple[list[str], list[list[object]]]:
        """The headers, and a row for each value. With `payments`, its change is also in words."""
        rows = self.tables["sweep"].rows()
        headers = [self.names.name(self.variation.rule), "Total", "Change"]
        if self.payments:
            return [*headers, "Against the base"], [[*row, self._change(row[-1])] for row in rows]
        return headers, list(map(list, rows))

    # Sentences.

    @property
    def headings(self) -> list[str]:
        tables = self.names.prose(self.subject.table_names)
        return [
            f"{self.names.label(self.subject.figure)} in {tables}, {self.days}",
            f"Varied: {self.title} ({self.variation.rule})" if self.title else f"Varied: {self.rule}",
            f"On top of: {self.scenario}",
            f"Base: {self.base}",
        ]

    @property
    def findings(self) -> list[str]:
        """Who pays whom, what the rule itself moves, and where the change alters sign."""
        overall = self.overall
        at_values = (
            f"At {value}, {self._amount(overall.totals[value])}. Against the base: {self._change(change)}."
            for value, change in overall.changes.items()
            if value in self.shown
        )
        return [
            self._own_effect(),
            f"In the base, {self._amount(overall.base_total)}.",
            *at_values,
            *self._break_evens(),
        ]

    @property
    def convention(self) -> str:
        change = "Each total is net, over all members and days. Each change is that total less the base's."
        return f"{sign_convention(self.payments)} {change}" if self.payments else change

    def outcome(self, curve: Curve) -> str:
        """Say where a group gains and loses, as in `loses at 5% to 9%; gains at 10% to 30%`."""
        runs = [
            (verb, list(run)) for verb, run in groupby(curve.changes, lambda v: self._verb(curve.changes[v]))
        ]
        if len(runs) == 1:
            return f"{runs[0][0]} at every value"
        return "; ".join(f"{verb} {self._span(values)}" for verb, values in runs)

    def _own_effect(self) -> str:
        totals, rule = self.overall.totals, self.rule
        if len(set(totals.values())) == 1:
            return f"The total is the same at every value of {rule} that was tried."
        shown_first = [*self.shown, *totals]
        extremes = min(shown_first, key=totals.__getitem__), max(shown_first, key=totals.__getitem__)
        start, end = (value for value in totals if value in extremes)
        change = self._change(EXACT.subtract(totals[end], totals[start]))
        widest = "" if [start, end] == self.shown else " No two values are further apart."
        verb = "moves" if self.payments else "changes the total by"
        return f"Changing only {rule}, from {start} to {end}, {verb} {change}.{widest}"

    def _break_evens(self) -> Iterator[str]:
        changes = self.overall.changes
        for crossing in self.overall.crossings:
            ends = (f"{value} ({changes[value]:+,f})" for value in (crossing.before, crossing.after))
            zero = f", and is zero {self._span(crossing.zero_at)}" if crossing.zero_at else ""
            yield f"The change alters sign between {join_words(ends)}{zero}."
        if not self.overall.crossings:
            zeros = [value for value, change in changes.items() if not change]
            zero = f" It is zero at {join_words(zeros, most=6)}." if zeros else ""
            yield f"The change does not alter sign among these values.{zero}"

    def _amount(self, total: Decimal) -> str:
        unit = self.subject.measure.name
        plain = f"the total is {total:,f} {unit}".rstrip()
        return describe_payment(self.payments, total, unit) if self.payments else plain

    def _change(self, change: Decimal) -> str:
        return describe_change(self.payments, change, self.subject.measure.name).rstrip()

    def _verb(self, change: Decimal) -> str:
        if not change:
            return "is unchanged"
        if self.payments is None:
            return "rises" if change > 0 else "falls"
        return "gains" if favours_member(self.payments, change) else "loses"

    def _span(self, values: Sequence[str]) -> str:
        return (
            f"at {values[0]} to {values[-1]}"
            if values[1:] and self.variation.scale
            else f"at {join_words(values)}"
        )
