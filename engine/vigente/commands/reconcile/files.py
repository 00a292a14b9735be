"""Write a reconciliation: a CSV file for each table, a workbook, and the files that reproduce a diagnosis."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from vigente.commands.reconcile.findings import DISPUTES, FAVOURS, SUMMARY, US, ReconciliationTables
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, inputs_sheet, rules_sheet, write_workbook
from vigente.model.sources import InputFile

WORKBOOK, PAGE = "reconciliation.xlsx", "dispute.html"


def write_reconciliation(
    comparison: ReconciliationTables, heading: Sequence[str], inputs: Sequence[InputFile], folder: Path
) -> None:
    unchecked = pl.DataFrame({"not_checked": comparison.not_checked}, schema={"not_checked": pl.String})
    tables = {f"{name}.csv": table for name, table in {**comparison.tables, "not_checked": unchecked}.items()}
    for name, content in {**tables, **comparison.reproductions}.items():
        with (folder / name).open("wb") as file:
            if isinstance(content, str):
                file.write(content.encode())
            else:
                write_csv([content], file)
    write_workbook(folder / WORKBOOK, [*_sheets(comparison, heading), inputs_sheet(inputs)])


def _sheets(comparison: ReconciliationTables, heading: Sequence[str]) -> Iterator[Worksheet]:
    notes = [
        *heading,
        *comparison.remarks,
        *(f"Not checked: {reason}" for reason in comparison.not_checked),
        *(f"{each.severity.capitalize()}: {each.message}" for each in comparison.diagnostics),
    ]
    yield Worksheet(SUMMARY, [comparison.tables[SUMMARY]], notes)
    disputes = comparison.tables[DISPUTES]
    is_ours = pl.col(FAVOURS).eq_missing(US) if FAVOURS in disputes.columns else pl.lit(False)
    yield Worksheet("lines to dispute", [disputes.filter(~is_ours)])
    if (ours := disputes.filter(is_ours)).height:
        yield Worksheet("lines in our favour", [ours])
    for name, table in comparison.tables.items():
        if name not in (SUMMARY, DISPUTES):
            yield Worksheet(name, [table])
    yield rules_sheet(sorted(comparison.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset)))
