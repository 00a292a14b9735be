"""The result of `diff`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

import polars as pl

from vigente.commands.diff.causes import Cause
from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.files import write_diff
from vigente.commands.diff.page import diff_page
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.summary import diff_summary
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.export.guard import OutputFolder
from vigente.export.summary import Summary, Tabular
from vigente.settlement.options import File


@dataclass(frozen=True, repr=False)
class Diff(Tabular):
    """One or more scenarios against a base. With several, `scenario` selects one."""

    report: DiffReport
    _inputs: tuple[Path, ...] = ()

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.report.columns)

    def scenario(self, name: str) -> Diff:
        """Return one scenario's diff, or raise the error that prevented it."""
        column = next((column for column in self.report.columns if column.name == name), None)
        if column is None:
            hint = f"it has {join_words(self.scenarios)}"
            raise error("not-comparable", f"this diff has no scenario {name}", hint=hint)
        if column.comparison is None:
            raise VigenteError(*column.errors)
        return Diff(replace(self.report, columns=[column]), self._inputs)

    @property
    def base_total(self) -> Decimal:
        return self.report.first.base_total

    @property
    def total(self) -> Decimal:
        return self._only.total

    @property
    def change(self) -> Decimal:
        return self._only.change

    @property
    def causes(self) -> tuple[Cause, ...]:
        return self._only.causes

    @property
    def moved(self) -> int:
        """How many lines moved."""
        return self._only.changes.rows

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and notes."""
        return self.report.diagnostics

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self.report.overview) if self.report.several else self._only.tables

    def frames(self, name: str) -> Iterator[pl.DataFrame]:
        name = self._known(name)
        return iter([self.report.overview[name]]) if self.report.several else self._only.frames(name)

    def html(self) -> str:
        """Return the self-contained page."""
        return diff_page(self.report)

    def write(self, out: File, *, force: bool = False, all_lines: bool = False) -> None:
        """Write the tables, the workbook and the page in a new folder."""
        with OutputFolder(Path(out), "diff", force, self._inputs).open() as folder:
            write_diff(folder, self.report, all_lines=all_lines)

    def _summary(self) -> Summary:
        return diff_summary(self.report)

    @property
    def _only(self) -> Comparison:
        if self.report.several:
            hint = f"choose {join_words(self.scenarios, 'or')} with scenario(name)"
            raise error("not-comparable", "this diff has several scenarios", hint=hint)
        return self.report.first
