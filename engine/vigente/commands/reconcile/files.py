"""Write a reconciliation: a CSV file for each table, a workbook, and the files that reproduce a diagnosis."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.findings import DISPUTES, FAVOURS, SUMMARY, US, ReconciliationTables
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, inputs_sheet, rules_sheet, write_workbook
from vigente.model.sources import InputFile

WORKBOOK, PAGE = "reconciliation.xlsx", "dispute.html"


def write_tables(comparison: ReconciliationTables, folder: Path) -> None:
    """Write each table, and each file that reproduces a reason."""
    unchecked = pl.DataFrame({"not_checked": comparison.not_checked}, schema={"not_checked": pl.String})
    tables = {f"{name}.csv": table for name, table in {**comparison.tables, "not_checked": unchecked}.items()}
    for name, content in {**tables, **comparison.reproductions}.items():
        write_content(folder / name, content)


def write_content(path: Path, content: str | pl.DataFrame) -> None:
    with path.open("wb") as file:
        if isinstance(content, str):
            file.write(content.encode())
        else:
            write_csv([content], file)


def write_comparison_workbook(
    comparison: ReconciliationTables, heading: Sequence[str], inputs: Sequence[InputFile], path: Path
) -> None:
    write_workbook(path, [*_sheets(comparison, heading), inputs_sheet(inputs)])


def split_disputes(disputes: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the lines to dispute, and those in our favour."""
    is_ours = pl.col(FAVOURS).eq_missing(US) if FAVOURS in disputes.columns else pl.lit(False)
    return disputes.filter(~is_ours), disputes.filter(is_ours)


def _sheets(comparison: ReconciliationTables, heading: Sequence[str]) -> Iterator[Worksheet]:
    notes = [
        *heading,
        *comparison.remarks,
        *(f"Not checked: {reason}" for reason in comparison.not_checked),
        *(f"{each.severity.capitalize()}: {each.message}" for each in comparison.diagnostics),
    ]
    yield Worksheet(SUMMARY, [comparison.tables[SUMMARY]], notes)
    theirs, ours = split_disputes(comparison.tables[DISPUTES])
    yield Worksheet("lines to dispute", [theirs])
    if ours.height:
        yield Worksheet("lines in our favour", [ours])
    for name, table in comparison.tables.items():
        if name not in (SUMMARY, DISPUTES):
            yield Worksheet(name, [table])
    yield rules_sheet(sorted(comparison.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset)))
