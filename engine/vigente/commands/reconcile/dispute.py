"""What a dispute says: the amount, who owes it, the reasons, and one line worked out."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from vigente.commands.explain.api import explain_computation
from vigente.commands.explain.result import ExplainResult
from vigente.commands.explain.tree import Explanation
from vigente.commands.reconcile.conversions import line_key_cells
from vigente.commands.reconcile.diagnosis.reasons import Reason
from vigente.commands.reconcile.differences import AGAINST, AMOUNT, DISPUTED, IN_FAVOUR, UNPAIRED, Differences
from vigente.commands.reconcile.our_lines import short_frames
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, STATED
from vigente.diagnostics import VigenteError, pluralise
from vigente.execute.layout import OutputField
from vigente.export.headings import Headings
from vigente.export.pages import format_cell
from vigente.export.payments import (
    describe_change,
    describe_payment,
)
from vigente.export.wording import plain_sentence
from vigente.model.rulebook import Output, Payments
from vigente.settlement.computation import Computation
from vigente.settlement.formatting import describe_law

_MOST_STEPS = 8


@dataclass(frozen=True)
class WorkedLine:
    """A disputed line, with the `figures` that differ, and the `steps` of our own figure for `subject`."""

    name: str
    figures: list[tuple[str, object, object, object]]
    subject: str
    steps: list[Explanation]


@dataclass(frozen=True, eq=False)
class Dispute:
    """A statement's money against ours. `party` is our name, if the lines are for just one.

    `caveat` says, if so, that the statement bills days for which we have no figures.
    """

    file: str
    table: Output
    computation: Computation
    differences: Differences
    party: str
    reasons: Sequence[Reason]
    caveat: str

    @property
    def name(self) -> str:
        return Path(self.file).name

    @property
    def law(self) -> str:
        """The scenario and the rulebook, with no path of this machine."""
        timeline = self.computation.timeline
        law = self.plain(f"under {describe_law(timeline)}")
        return f"“{timeline.rulebook.title or timeline.rulebook.name}”, {law}"

    @cached_property
    def names(self) -> Headings:
        return Headings(self.computation.timeline.rulebook)

    def plain(self, text: str) -> str:
        return plain_sentence(text, self.names)

    @property
    def payments(self) -> Payments | None:
        return self.computation.timeline.rulebook.payments

    @property
    def unit(self) -> str:
        return self.differences.columns.outermost[0].measure.name

    @property
    def totals(self) -> tuple[Decimal, Decimal]:
        """All that is stated, and all that we compute."""
        return self.differences.sums(self.differences.columns.outermost).sum().row(0)

    @property
    def net(self) -> Decimal:
        return self.differences.side(AGAINST)[1] + self.differences.side(IN_FAVOUR)[1]

    def payment(self, amount: Decimal) -> str:
        return describe_payment(self.payments, amount, self.unit, self.party)

    def change(self, amount: Decimal) -> str:
        return describe_change(self.payments, amount, self.unit, self.party)

    @property
    def claim(self) -> str:
        if not self.net:
            return "Nothing is owed either way."
        if self.payments is None:
            side = "above" if self.net > 0 else "below"
            return f"The statement is {abs(self.net):,f} {self.unit} {side} our figure."
        return f"To put the statement right, {self.payment(-self.net)}."

    def direction(self, amount: Decimal) -> str:
        """Who pays an amount, without the figure."""
        return self.payment(amount).removesuffix(f" {abs(amount):,f} {self.unit}") if self.payments else ""

    def sides(self) -> Iterator[str]:
        """Say what the differences come to in each direction."""
        same = self.differences.count(DISPUTED)
        for count, amount in map(self.differences.side, (AGAINST, IN_FAVOUR)):
            same -= count
            if count:
                yield f"On {pluralise(count, 'line')} the statement is out by {self.change(amount)}."
        if same:
            yield f"On {pluralise(same, 'line')} some figures differ, but the amount is the same."

    def unpaired(self, reason: Reason) -> Iterator[str]:
        """Count a reason's lines that are missing, extra or repeated."""
        blocks = self.differences.lines.filtered(reason.mask, UNPAIRED)
        counts = pl.concat(lines[UNPAIRED].drop_nulls().value_counts() for lines in blocks)
        for finding, count in counts.group_by(UNPAIRED).sum().sort(UNPAIRED).rows():
            yield f"{pluralise(count, 'line')} {'is' if count == 1 else 'are'} {finding}."

    def title_of(self, name: str) -> str:
        """Return a rule's title. An input, such as `trips.distance`, is named with its table."""
        table, _, column = name.rpartition(".")
        source = f", from {self.names.words(table)}" if table else ""
        return self.names.title(name) or self.names.name(column) + source

    @property
    def members(self) -> list[str]:
        """The headings of the keys that name a member."""
        return list(map(self.names.name, self.differences.key.members))

    @property
    def widest(self) -> pl.DataFrame:
        """The subtotals of the members whose lines are disputed, the widest difference first."""
        if not self.differences.key.members:
            return pl.DataFrame()
        subtotals = self.differences.subtotals().filter(pl.col("lines_apart") > 0).drop("lines")
        return subtotals.sort(subtotals[:, -3].abs(), descending=True, maintain_order=True)

    @cached_property
    def worked_line(self) -> WorkedLine | None:
        """The widest gap under the best reason, in the direction of the claim."""
        differences = self.differences
        best = next((reason for reason in self.reasons if reason.amount), None)
        widest = differences.lines.empty
        for lines in differences.lines.filtered(best.mask if best else differences.disputed):
            candidates = pl.concat([widest, lines])
            widest = candidates.sort(AMOUNT, descending=self.net >= 0, maintain_order=True)[:1]
        if widest.is_empty():
            return None
        line = widest.row(0, named=True)
        keys = [format_cell(line[name]) for name in differences.key.names if name != "minutes"]
        name = ", ".join(
            [*keys, f"row {line['row']} of the statement" if line["row"] else "not in the statement"]
        )
        figures = list(self._figures(line))
        if not (answer := line[COMPUTED_LINES] and self._explained(line)):
            return WorkedLine(name, figures, "", [])
        part = ", the largest in that sum" if self.table.sums else ", the first in that line"
        is_part = self.table.sums or line[COMPUTED_LINES] > 1
        return WorkedLine(name, figures, answer.subject + (part if is_part else ""), _steps(answer.root))

    def _figures(self, line: dict[str, Any]) -> Iterator[tuple[str, object, object, object]]:
        """Yield the volume and the figures that differ. Only a missing charge counts as zero."""
        columns = self.differences.columns
        for each in (each for each in columns.shared if each.kind == "number"):
            theirs, ours = sides = line[STATED + each.header], line[COMPUTED + each.header]
            if each == columns.volume or (theirs != ours and (each in columns.charges or None not in sides)):
                yield self.names.label(each.header), theirs, ours, (theirs or 0) - (ours or 0)

    def _explained(self, line: dict[str, Any]) -> ExplainResult | None:
        """Explain the charge that differs most, and of equals the innermost. Of a sum, its largest term."""
        charges = self.differences.columns.charges

        def gap(each: OutputField) -> tuple[bool, Decimal]:
            size = Decimal(abs((line[STATED + each.header] or 0) - (line[COMPUTED + each.header] or 0)))
            return bool(size) and not charges[each], size

        name, table = max(charges, key=gap).name, self.table
        with suppress(VigenteError):
            if table.sums:
                name = table.column(name).source
                table, line = self._largest_term(line, name)
            at = line.get("start") or line.get("day") or line["month"]
            where = {key: line[key] for key in table.level.keys}
            return explain_computation(self.computation, at=at, where=where, rule=name, table=table.name)
        return None

    def _largest_term(self, line: dict[str, Any], name: str) -> tuple[Output, dict[str, Any]]:
        tables = (self.computation.timeline.rulebook.outputs[each] for each in self.table.summed_tables)
        table = next(table for table in tables if any(column.name == name for column in table.columns))
        size = pl.col(self.computation.headers(table)[name]).abs()
        terms = (
            rows.filter(True, *(line_key_cells(rows, key) == line[key] for key in self.table.by))
            for rows in short_frames(self.computation.batches(table))
        )
        largest = pl.concat(rows.top_k(1, by=size) for rows in terms).top_k(1, by=size)
        if largest.is_empty():
            raise VigenteError
        return table, largest.row(0, named=True)


def _steps(root: Explanation) -> list[Explanation]:
    """The named numbers nearest to the result, each after those that it uses."""
    nearest: list[Explanation] = []
    level = [root]
    while level:
        nearest += [step for step in level if step.kind in ("rule", "published", "input") or step is root]
        level = [part for step in level if step.exact != 0 or step is root for part in step.parts]
    shown = [step for step in nearest if isinstance(step.exact, Fraction)][:_MOST_STEPS]

    def in_order(step: Explanation) -> Iterator[Explanation]:
        yield from (each for part in step.parts for each in in_order(part))
        yield step

    return [step for step in in_order(root) if any(step is each for each in shown)]
