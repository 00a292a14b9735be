"""Write a reconciliation as a CSV file for each table, and one workbook."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.findings import DISPUTES, SUMMARY, ReconciliationTables
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, rules_sheet, write_workbook

WORKBOOK = "reconciliation.xlsx"


def write_reconciliation(comparison: ReconciliationTables, heading: Sequence[str], folder: Path) -> None:
    unchecked = pl.DataFrame({"not_checked": comparison.not_checked}, schema={"not_checked": pl.String})
    notes = [
        *heading,
        *comparison.remarks,
        *(f"Not checked: {reason}" for reason in comparison.not_checked),
        *(
            f"{diagnostic.severity.capitalize()}: {diagnostic.message}"
            for diagnostic in comparison.diagnostics
        ),
    ]
    details = {name: table for name, table in comparison.tables.items() if name not in (SUMMARY, DISPUTES)}
    sheets = [
        Worksheet(SUMMARY, [comparison.tables[SUMMARY]], notes),
        Worksheet("lines to dispute", [comparison.tables[DISPUTES]]),
        *(Worksheet(name, [table]) for name, table in details.items()),
        rules_sheet(sorted(comparison.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset))),
    ]
    for name, table in {**comparison.tables, "not_checked": unchecked}.items():
        with (folder / f"{name}.csv").open("wb") as file:
            write_csv([table], file)
    write_workbook(folder / WORKBOOK, sheets)
