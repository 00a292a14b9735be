"""Writes a sweep's tables, workbook and page."""

from collections.abc import Iterator
from pathlib import Path

from vigente.commands.sweep.page import sweep_page
from vigente.commands.sweep.report import SweepReport
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, message_notes, rules_sheet, write_workbook


def write_sweep(folder: Path, report: SweepReport) -> None:
    for name, frame in report.tables.items():
        with (folder / f"{name}.csv").open("wb") as file:
            write_csv([frame], file)
    write_sweep_workbook(folder / "sweep.xlsx", report)
    write_sweep_page(folder / "sweep.html", report)


def write_sweep_workbook(path: Path, report: SweepReport) -> None:
    write_workbook(path, list(_sheets(report)))


def write_sweep_page(path: Path, report: SweepReport) -> None:
    path.write_bytes(sweep_page(report).encode(errors="replace"))


def _sheets(report: SweepReport) -> Iterator[Worksheet]:
    summary = [*report.headings, *report.findings, report.convention, *message_notes(report.diagnostics)]
    for name, frame in report.tables.items():
        notes = summary if name == "sweep" else [report.convention]
        yield Worksheet(name.removeprefix("sweep_").replace("_", " "), [frame], notes)
    yield rules_sheet(report.provisions, [f"{report.variation.rule} has each of the sweep's values in turn."])
