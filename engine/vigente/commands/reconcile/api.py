"""`reconcile`: published values, or a statement, against what the rules give."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import polars as pl

from vigente.commands.reconcile.dispute import Dispute
from vigente.commands.reconcile.files import PAGE, WORKBOOK, write_comparison_workbook, write_tables
from vigente.commands.reconcile.findings import (
    DIAGNOSIS,
    DISPUTES,
    SUMMARY,
    ReconciliationTables,
    read_tolerance,
)
from vigente.commands.reconcile.published import compare_published
from vigente.commands.reconcile.statement import compare_statement
from vigente.diagnostics import Diagnostic, SourceLocation, error, join_words, warning
from vigente.export.guard import OutputFolder
from vigente.export.headings import Headings
from vigente.export.pages import render
from vigente.export.payments import sign_convention
from vigente.export.summary import Excerpt, Summarised, Summary, to_pandas
from vigente.ingest.statement import read_statement
from vigente.model.sources import InputFile
from vigente.pipeline import Session
from vigente.publishers.catalogue import LAYOUTS
from vigente.runtime.hashes import file_hash
from vigente.runtime.streams import printable
from vigente.settlement.formatting import describe_law
from vigente.settlement.options import File, Options, Sources, mapping_files, paths
from vigente.store.stored_run import is_stored_run

if TYPE_CHECKING:
    import pandas as pd

Amount = str | int | Decimal
_SHOWN_DISPUTES = 100


@dataclass(frozen=True, repr=False)
class Reconciliation(Summarised):
    """`findings` counts the values or lines that are further apart than the tolerance."""

    _comparison: ReconciliationTables
    scenario: str
    tolerance: str
    _inputs: tuple[Path, ...]
    _input_files: Callable[[], list[InputFile]]
    dispute: Dispute | None
    _names: Headings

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
    def claim(self) -> tuple[str, ...]:
        """Who owes whom how much, and the differences in each direction. Empty if no money was compared."""
        dispute = self.dispute
        return (dispute.claim, *dispute.sides(), sign_convention(dispute.payments)) if dispute else ()

    @property
    def reproductions(self) -> Mapping[str, str | Iterable[pl.DataFrame]]:
        """By file name, the draft, scenario or correction behind each hypothesis, as text or as frames."""
        return self._comparison.reproductions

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

    def frames(self, name: str) -> Iterable[pl.DataFrame]:
        """A table in parts, so that it need not fit in memory."""
        if name not in self.tables:
            raise error(
                "unknown-table", f"there is no table {name}", hint=f"use {join_words(self.tables, 'or')}"
            )
        return self._comparison.tables[name]()

    def frame(self, name: str) -> pl.DataFrame:
        return pl.concat(self.frames(name))

    def first_disputes(self, count: int) -> pl.DataFrame:
        first = pl.DataFrame()
        for frame in self.frames(DISPUTES):
            if (first := pl.concat([first, frame], how="diagonal").head(count)).height == count:
                break
        return first

    def table(self, name: str, *, floats: bool = False) -> pd.DataFrame:
        """A table as a pandas DataFrame. Each figure is a `decimal.Decimal`, or with `floats` a float."""
        return to_pandas([self.frame(name)], floats)

    def html(self) -> str:
        """The one page to send with a dispute. Empty if no money was compared."""
        if self.dispute is None:
            return ""
        days = self._comparison.days
        return printable(render("reconcile/dispute.html", result=self, dispute=self.dispute, days=days))

    def write(self, out: File, *, force: bool = False, all_lines: bool = False) -> None:
        """Write the tables as CSV, a workbook, and any page and reproductions, in that folder."""
        self._write(OutputFolder(Path(out), "reconciliation", force, self._inputs), all_lines)

    def save_workbook(self, path: Path, *, all_lines: bool = False) -> None:
        """Write only the workbook, with no guard against replacing a file."""
        heading = (*self.heading, *self.claim)
        write_comparison_workbook(
            self._comparison, heading, self._input_files(), path, names=self._names, all_lines=all_lines
        )

    def _write(self, output: OutputFolder, all_lines: bool) -> None:
        with output.open() as folder:
            write_tables(self._comparison, folder)
            self.save_workbook(folder / WORKBOOK, all_lines=all_lines)
            if page := self.html():
                (folder / PAGE).write_bytes(page.encode())

    def _summary(self) -> Summary:
        title, *outcome = self.heading
        tables = [Excerpt.of(name, self.frame(name)) for name in (SUMMARY, DIAGNOSIS) if name in self.tables]
        tables.append(Excerpt.of(DISPUTES, self.first_disputes(_SHOWN_DISPUTES), height=self.findings))
        return Summary(title, [*outcome, *self.claim, *self.remarks], tables, self.diagnostics)


def reconcile(
    data: Sources,
    *,
    statement: File | None = None,
    tolerance: Amount | Sequence[Amount] = (),
    diagnose: bool = False,
    out: File | None = None,
    force: bool = False,
    all_lines: bool = False,
    **options: Unpack[Options],
) -> Reconciliation:
    """Compare a statement with the rules. With no statement, compare the published values in `data`.

    `data` may be a stored run. A tolerance is a number, or a quantity such as `"0.001 MWh"`, or several of
    these. With `diagnose`, the table `diagnosis` says why the statement differs. Of very many lines the
    workbook has the largest, unless `all_lines`.
    """
    if diagnose and statement is None:
        raise error("bad-option", "--diagnose needs a statement", hint="give it with --statement")
    maps = mapping_files(options)
    # A stored run takes no options, but its statement may need a mapping.
    is_stored = not isinstance(data, Mapping) and any(map(is_stored_run, paths(data)))
    session = Session.open(data, {**options, "maps": ()} if is_stored else options)
    inputs, timeline, progress = session.input_paths(statement, *maps), session.timeline, session.progress
    output = None if out is None else session.output_folder(out, "reconciliation", force, statement, *maps)
    rulebook = timeline.rulebook
    given = tolerance if isinstance(tolerance, Sequence) and not isinstance(tolerance, str) else [tolerance]
    allowed = read_tolerance(
        [f"{t:f}" if isinstance(t, Decimal) else str(t) for t in given], rulebook.measures
    )
    loaded = session.inputs
    diagnostics = list(loaded.skipped)
    dispute, own_files = None, []
    if statement is None:
        with session.open_inputs():
            comparison = compare_published(timeline, loaded.data, allowed, progress)
    else:
        stated = read_statement(Path(statement), rulebook, LAYOUTS, maps or mapping_files(session.options))
        own_files.append(InputFile("statement", Path(statement).name, file_hash(Path(statement))))
        diagnostics += stated.diagnostics
        with session.open_inputs():
            comparison, dispute = compare_statement(
                timeline, loaded.data, stated, str(statement), allowed, progress, with_diagnosis=diagnose
            )
        origins = [source.origin.path for source in loaded.discovered.sources]
        if any(path and path.resolve() == Path(statement).resolve() for path in origins):
            message = "the statement is also among the data, so its volumes are compared with themselves"
            hint = "to check them too, give your own records in its place"
            diagnostics.append(
                warning("statement-as-data", message, SourceLocation(str(statement)), hint=hint)
            )
    comparison = replace(comparison, diagnostics=(*diagnostics, *comparison.diagnostics))
    result = Reconciliation(
        comparison,
        describe_law(timeline),
        allowed.words,
        inputs,
        lambda: [*loaded.files(), *own_files],
        dispute,
        Headings(rulebook),
    )
    if output:
        result._write(output, all_lines)
    return result
