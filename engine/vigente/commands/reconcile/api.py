"""`reconcile`: published values, or a statement, against what the rules give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import polars as pl

from vigente.commands.reconcile.files import write_reconciliation
from vigente.commands.reconcile.findings import ReconciliationTables, read_tolerance
from vigente.commands.reconcile.published import compare_published
from vigente.commands.reconcile.statement import compare_statement
from vigente.diagnostics import Diagnostic, SourceLocation, error, join_words, warning
from vigente.export.guard import OutputFolder
from vigente.export.summary import Excerpt, Summarised, Summary, to_pandas
from vigente.ingest.statement import read_statement
from vigente.pipeline import Session
from vigente.publishers.catalogue import LAYOUTS
from vigente.settlement.formatting import describe_law
from vigente.settlement.options import File, Options, Sources, mapping_files

if TYPE_CHECKING:
    import pandas as pd

Amount = str | int | Decimal


@dataclass(frozen=True, repr=False)
class Reconciliation(Summarised):
    """`findings` counts the values or lines that are further apart than the tolerance."""

    _comparison: ReconciliationTables
    scenario: str
    tolerance: str
    _inputs: tuple[Path, ...] = ()

    @property
    def compared(self) -> int:
        return self._comparison.compared

    @property
    def findings(self) -> int:
        return self._comparison.findings

    @property
    def heading(self) -> tuple[str, ...]:
        """What was compared, and with what outcome."""
        outcome = f"{self.findings:,} of the {self.compared:,} compared differ (tolerance: {self.tolerance})."
        return (
            f"{self._comparison.title}, {self._comparison.days}, under {self.scenario}",
            outcome + (" Not everything could be checked." if self.not_checked else ""),
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        return self._comparison.remarks

    @property
    def not_checked(self) -> tuple[str, ...]:
        return self._comparison.not_checked

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return self._comparison.diagnostics

    @property
    def tables(self) -> tuple[str, ...]:
        """`summary`, `disputes`, and then the details."""
        return tuple(self._comparison.tables)

    def frame(self, name: str) -> pl.DataFrame:
        if name not in self.tables:
            raise error(
                "unknown-table", f"there is no table {name}", hint=f"use {join_words(self.tables, 'or')}"
            )
        return self._comparison.tables[name]

    def table(self, name: str, *, floats: bool = False) -> pd.DataFrame:
        """A table as a pandas DataFrame. Each figure is a `decimal.Decimal`, or with `floats` a float."""
        return to_pandas([self.frame(name)], floats)

    def write(self, out: File, *, force: bool = False) -> None:
        """Write the tables as CSV, and a workbook, in that folder."""
        self._write(OutputFolder(Path(out), "reconciliation", force, self._inputs))

    def _write(self, output: OutputFolder) -> None:
        with output.open() as folder:
            write_reconciliation(self._comparison, self.heading, folder)

    def _summary(self) -> Summary:
        title, *outcome = self.heading
        tables = [Excerpt.of(name, self.frame(name)) for name in ("summary", "disputes")]
        return Summary(title, [*outcome, *self.remarks], tables, self.diagnostics)


def reconcile(
    data: Sources,
    *,
    statement: File | None = None,
    tolerance: Amount | Sequence[Amount] = (),
    out: File | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> Reconciliation:
    """Compare a statement with the rules. With no statement, compare the published values in `data`.

    A tolerance is a number, or a quantity such as `"0.001 MWh"`, or several of these.
    """
    session = Session.start(data, options)
    inputs, timeline, progress = session.input_paths(statement), session.timeline, session.progress
    output = None if out is None else session.output_folder(out, "reconciliation", force, statement)
    rulebook = timeline.rulebook
    given = tolerance if isinstance(tolerance, Sequence) and not isinstance(tolerance, str) else [tolerance]
    allowed = read_tolerance(
        [f"{t:f}" if isinstance(t, Decimal) else str(t) for t in given], rulebook.measures
    )
    loaded = session.inputs
    diagnostics = list(loaded.skipped)
    if statement is None:
        with session.open_inputs():
            comparison = compare_published(timeline, loaded.data, allowed, progress)
    else:
        stated = read_statement(Path(statement), rulebook, LAYOUTS, mapping_files(options))
        diagnostics += stated.diagnostics
        with session.open_inputs():
            comparison = compare_statement(timeline, loaded.data, stated, str(statement), allowed, progress)
        origins = [source.origin.path for source in loaded.discovered.sources]
        if any(path and path.resolve() == Path(statement).resolve() for path in origins):
            message = "the statement is also among the data, so its volumes are compared with themselves"
            hint = "to check them too, give your own records in its place"
            diagnostics.append(
                warning("statement-as-data", message, SourceLocation(str(statement)), hint=hint)
            )
    comparison = replace(comparison, diagnostics=(*diagnostics, *comparison.diagnostics))
    result = Reconciliation(comparison, describe_law(timeline), allowed.words, inputs)
    if output:
        result._write(output)
    return result
