"""The result of `sweep`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from vigente.commands.sweep.curves import Crossing, Curve
from vigente.commands.sweep.files import write_sweep
from vigente.commands.sweep.page import sweep_page
from vigente.commands.sweep.report import SweepReport
from vigente.diagnostics import Diagnostic
from vigente.export.guard import OutputFolder
from vigente.export.summary import Curve as SummaryCurve
from vigente.export.summary import Excerpt, Summary, Tabular
from vigente.settlement.options import File

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """A total for each value of one rule, against a base."""

    report: SweepReport
    _inputs: tuple[Path, ...] = ()

    @property
    def base_total(self) -> Decimal:
        return self.report.overall.base_total

    @property
    def totals(self) -> dict[str, Decimal]:
        """The total for each value, lowest value first."""
        return dict(self.report.overall.totals)

    @property
    def changes(self) -> dict[str, Decimal]:
        return dict(self.report.overall.changes)

    @property
    def crossings(self) -> tuple[Crossing, ...]:
        """Each pair of values between which the change alters sign."""
        return self.report.overall.crossings

    @property
    def groups(self) -> dict[str, dict[str | None, Curve]]:
        """For each column of `by`, the same figures for each of its groups."""
        return {column: {c.group: c for c in self.report.groups(column)} for column in self.report.by}

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self.report.diagnostics

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self.report.tables)

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        return iter([self.report.tables[self._known(name)]])

    def table(self, name: str = "sweep", *, floats: bool = False) -> pd.DataFrame:
        return super().table(name, floats=floats)

    def html(self) -> str:
        """Return the self-contained page."""
        return sweep_page(self.report)

    def write(self, out: File, *, force: bool = False) -> None:
        """Write the tables, the workbook and the page in a new folder."""
        with OutputFolder(Path(out), "sweep", force, self._inputs).open() as folder:
            write_sweep(folder, self.report)

    def _summary(self) -> Summary:
        report, changes = self.report, self.changes
        title, *headings = report.headings
        tables = [Excerpt.of_rows(f"by {by}", *report.winners_and_losers(by)) for by in report.by]
        curve = SummaryCurve("the change at each value", list(changes), list(changes.values()))
        lines = [*headings, *report.findings]
        return Summary(
            f"Sweep of {title}", lines, tables, self.diagnostics, curve if len(changes) > 1 else None
        )
