"""The results of one or more scenarios against one base, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import polars as pl

from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.shortfall import Shortfall, shortfall_error
from vigente.commands.diff.totals import align_scales
from vigente.diagnostics import Diagnostic, join_words
from vigente.export.payments import as_sentence, describe_change, describe_payment, sign_convention
from vigente.model.sources import InputFile


@dataclass(frozen=True)
class ScenarioColumn:
    """A scenario's comparison with the base, or the `errors` that prevented it."""

    name: str
    title: str
    kept: tuple[str, ...]
    comparison: Comparison | None
    errors: tuple[Diagnostic, ...] = ()
    shortfall: Shortfall | None = None

    @property
    def not_computed(self) -> str:
        reasons = (
            f"{diagnostic.message}; {diagnostic.hint}" if diagnostic.hint else diagnostic.message
            for diagnostic in self.errors
        )
        return "; ".join(reasons)


@dataclass(frozen=True)
class DiffReport:
    """Everything that a diff displays. A `correction` compares what was billed with what is now due."""

    columns: Sequence[ScenarioColumn]
    notices: Sequence[Diagnostic] = ()
    correction: bool = False
    inputs: Callable[[], Sequence[InputFile]] = tuple
    order_matters: ClassVar = (
        "Each cause is measured with those above it already applied. They add up to the whole exactly, "
        "but their sizes depend on their order."
    )

    @property
    def several(self) -> bool:
        return len(self.columns) > 1

    @property
    def computed(self) -> dict[str, Comparison]:
        """The comparisons that succeeded, by scenario. There is at least one."""
        return {column.name: column.comparison for column in self.columns if column.comparison}

    @property
    def first(self) -> Comparison:
        return next(iter(self.computed.values()))

    @property
    def headings(self) -> list[str]:
        """A line for each side, which says what it is and which rules it had."""
        first = self.first
        scenario = (
            f"Scenarios: {join_words(c.name for c in self.columns)}"
            if self.several
            else f"Scenario: {first.scenario}"
        )
        return [f"Base: {first.base} (rules: {first.rules[0]})", f"{scenario} (rules: {first.rules[1]})"]

    @property
    def sides(self) -> tuple[str, str, str]:
        """The labels of the base's figure, the scenario's and the change."""
        if not self.first.subject.adds:
            return "mean in the base", "mean in the scenario", "change"
        return (
            ("previously billed", "now due", "adjustment")
            if self.correction
            else ("base", "scenario", "change")
        )

    @property
    def outcome(self) -> list[str]:
        """Say who gains, or after a correction who pays whom. It is empty if the figure is not paid."""
        if self.several:
            return [
                f"{name}: {describe_change(done.bill.payments, done.change, done.bill.unit)}."
                for name, done in self.computed.items()
                if done.bill
            ]
        first, totals = self.first, self.first.totals["totals"]
        if first.bill is None:
            return []
        describe = first.bill.describe_amounts if self.correction else first.bill.describe_changes
        return describe(totals, first.subject.change)

    @property
    def payments(self) -> list[str]:
        """Word the base's total, the scenario's and the change, where they are paid."""
        first = self.first
        if (bill := first.bill) is None:
            return ["", "", ""]
        members = first.totals["totals"][bill.member].unique().to_list() if bill.member else []
        member = members[0] if len(members) == 1 else ""
        last = describe_payment if self.correction else describe_change
        figures = (describe_payment, first.base_total), (describe_payment, first.total), (last, first.change)
        return [as_sentence(words(bill.payments, figure, bill.unit, member)) for words, figure in figures]

    @property
    def signs(self) -> list[str]:
        return [sign_convention(self.first.bill.payments)] if self.first.bill else []

    @cached_property
    def overview(self) -> dict[str, pl.DataFrame]:
        return side_by_side(self.columns)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """All diagnostics. One that every computed scenario shares appears once."""
        each = {name: comparison.diagnostics for name, comparison in self.computed.items()}
        common = [said for said in self.first.diagnostics if all(said in other for other in each.values())]
        own = [_prefixed(name, said) for name in each for said in each[name] if said not in common]
        failed = (
            replace(d, severity="warning") if d.severity == "error" else d for d in failures(self.columns)
        )
        return (*self.notices, *common, *own, *failed)

    def relabel(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Rename a correction's columns to previously billed, now due and adjustment."""
        subject = self.first.subject
        if not (self.correction and subject.adds):
            return frame
        entry = subject.base, subject.figure, subject.change
        headers = entry if set(entry) <= set(frame.columns) else subject.by_column_headers
        suffix = subject.measure.suffix if headers == entry else subject.summed_suffix
        names = [side.replace(" ", "_") + suffix for side in self.sides]
        return frame.rename(dict(zip(headers, names, strict=True)))


def failures(columns: Sequence[ScenarioColumn]) -> list[Diagnostic]:
    """Say why scenarios were not computed. Among several, all those that lack data share one message."""
    if len(columns) == 1:
        return list(columns[0].errors)
    lacking = {column.name: column.shortfall for column in columns if column.shortfall}
    others = (_prefixed(c.name, fault) for c in columns if not c.shortfall for fault in c.errors)
    return [*([shortfall_error(lacking)] if lacking else []), *others]


def _prefixed(scenario: str, diagnostic: Diagnostic) -> Diagnostic:
    return replace(diagnostic, message=f"{scenario}: {diagnostic.message}")


def side_by_side(columns: Sequence[ScenarioColumn]) -> dict[str, pl.DataFrame]:
    """Build tables with a column for each scenario. A failed one is empty; at least one must succeed."""
    done = {column.name: column.comparison for column in columns if column.comparison}
    first = next(iter(done.values()))
    subject, groups = first.subject, first.subject.groups
    suffix = subject.measure.suffix

    def wide(
        tables: dict[str, pl.DataFrame], start: pl.DataFrame, on: list[str], figure: str
    ) -> pl.DataFrame:
        dtype = next(iter(tables.values()))[figure].dtype
        for column in columns:
            header = f"{column.name}{suffix}"
            if column.name in tables:
                entry = tables[column.name].select(*on, pl.col(figure).alias(header))
                start = start.join(entry, on=on, how="full", coalesce=True, maintain_order="left_right")
            else:
                start = start.with_columns(pl.lit(None, dtype).alias(header))
        return start

    totals = {name: comparison.totals["totals"] for name, comparison in done.items()}
    causes = {name: _by_name(comparison) for name, comparison in done.items()}
    base = first.totals["totals"].select(*groups, subject.base)
    return {
        "scenarios": _overview(columns, first),
        "totals": wide(totals, base, groups, subject.figure).sort(groups),
        "causes": wide(causes, pl.DataFrame(schema={"cause": pl.String}), ["cause"], subject.change),
    }


def _by_name(comparison: Comparison) -> pl.DataFrame:
    causes = next(comparison.frames("causes"))
    return causes.group_by("cause", maintain_order=True).agg(pl.col(comparison.subject.change).sum())


def _overview(columns: Sequence[ScenarioColumn], first: Comparison) -> pl.DataFrame:
    subject, items = first.subject, [column.comparison for column in columns]
    figures = align_scales(
        pl.Series(subject.base, [entry and entry.base_total for entry in items]),
        pl.Series(subject.figure, [entry and entry.total for entry in items]),
        pl.Series(subject.change, [entry and entry.change for entry in items]),
    )
    return pl.DataFrame(
        [
            pl.Series("scenario", [column.name for column in columns]),
            pl.Series("title", [column.title for column in columns]),
            *figures,
            pl.Series("kept", [", ".join(column.kept) for column in columns]),
            pl.Series("not_computed", [column.not_computed for column in columns]),
        ]
    )
