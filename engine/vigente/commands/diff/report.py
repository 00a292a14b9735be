"""Several scenarios against one base, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import polars as pl

from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.totals import on_one_scale
from vigente.diagnostics import Diagnostic, join_words


@dataclass(frozen=True)
class ScenarioColumn:
    """A scenario's comparison with the base, or the `refusal` that says why there is none."""

    name: str
    title: str
    kept: tuple[str, ...]
    comparison: Comparison | None
    refusal: tuple[Diagnostic, ...] = ()

    @property
    def not_computed(self) -> str:
        reasons = (f"{said.message}; {said.hint}" if said.hint else said.message for said in self.refusal)
        return "; ".join(reasons)

    def said(self, *, named: bool) -> list[Diagnostic]:
        """The warnings, or the refusal. Among several columns, each is `named` after its own."""
        found = self.comparison.diagnostics if self.comparison else self.refusal
        return [replace(said, message=f"{self.name}: {said.message}") if named else said for said in found]


@dataclass(frozen=True)
class DiffReport:
    """All that a diff has to show. A `correction` sets what was billed against what is now due."""

    columns: Sequence[ScenarioColumn]
    notices: Sequence[Diagnostic] = ()
    correction: bool = False
    order_matters: ClassVar = (
        "Each cause is measured with those above it already applied. They add up to the whole exactly, "
        "but their sizes depend on their order."
    )

    @property
    def several(self) -> bool:
        return len(self.columns) > 1

    @property
    def first(self) -> Comparison:
        return next(column.comparison for column in self.columns if column.comparison)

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
        """What to call the base's figure, the scenario's, and the change."""
        if not self.first.subject.adds:
            return "mean in the base", "mean in the scenario", "change"
        return (
            ("previously billed", "now due", "adjustment")
            if self.correction
            else ("base", "scenario", "change")
        )

    @cached_property
    def overview(self) -> dict[str, pl.DataFrame]:
        return side_by_side(self.columns)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What all the columns that came out have to say is said once."""
        common = [
            said
            for said in self.first.diagnostics
            if all(said in column.comparison.diagnostics for column in self.columns if column.comparison)
        ]
        own = [
            replace(named, severity="warning") if named.severity == "error" else named
            for column in self.columns
            for said, named in zip(column.said(named=False), column.said(named=True), strict=True)
            if said not in common
        ]
        return (*self.notices, *common, *own)

    def labelled(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A table of the two sides and the change, headed for people."""
        subject = self.first.subject
        if not (self.correction and subject.adds):
            return frame
        own = subject.base, subject.figure, subject.change
        headers = own if set(own) <= set(frame.columns) else subject.by_column_headers
        suffix = subject.measure.suffix if headers == own else subject.summed_suffix
        names = [side.replace(" ", "_") + suffix for side in self.sides]
        return frame.rename(dict(zip(headers, names, strict=True)))


def side_by_side(columns: Sequence[ScenarioColumn]) -> dict[str, pl.DataFrame]:
    """At least one column must have come out. One that did not is there, and empty."""
    done = {column.name: column.comparison for column in columns if column.comparison}
    first = next(iter(done.values()))
    subject, groups = first.subject, list(first.subject.by) or ["month"]
    suffix = subject.measure.suffix

    def wide(parts: dict[str, pl.DataFrame], start: pl.DataFrame, on: list[str], figure: str) -> pl.DataFrame:
        dtype = next(iter(parts.values()))[figure].dtype
        for column in columns:
            header = f"{column.name}{suffix}"
            if column.name in parts:
                own = parts[column.name].select(*on, pl.col(figure).alias(header))
                start = start.join(own, on=on, how="full", coalesce=True, maintain_order="left_right")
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
    subject, found = first.subject, [column.comparison for column in columns]
    figures = on_one_scale(
        pl.Series(subject.base, [own and own.base_total for own in found]),
        pl.Series(subject.figure, [own and own.total for own in found]),
        pl.Series(subject.change, [own and own.change for own in found]),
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
