"""Write a report's tables, its workbook and its page."""

from pathlib import Path

from vigente.commands.ledger.report import LedgerReport, Table
from vigente.export.pages import render
from vigente.export.tables import write_csv
from vigente.export.workbook import Worksheet, write_workbook


def write_report(folder: Path, report: LedgerReport) -> None:
    stem = "log" if report.is_log else "due"
    for name in report.tables:
        with (folder / f"{name}.csv").open("wb") as file:
            write_csv(report.frames(name), file)
    write_report_workbook(folder / f"{stem}.xlsx", report)
    write_report_page(folder / f"{stem}.html", report)


def write_report_workbook(path: Path, report: LedgerReport) -> None:
    write_workbook(path, _sheets(report))


def write_report_page(path: Path, report: LedgerReport) -> None:
    page = render("ledger/ledger.html", report=report, title=report.title, headings=_headings(report))
    path.write_bytes(page.encode(errors="replace"))


def _headings(report: LedgerReport) -> dict[str, str]:
    """The words for the columns of amounts, on a page."""
    words = {"billed": "first billed" if report.is_log else "billed"}
    names = ("billed", "due", "adjustment", "change", "total")
    columns = zip(names, report.amount_columns(*names), strict=True)
    return {column: f"{words.get(name, name)}, {report.model.unit}" for name, column in columns}


def _sheets(report: LedgerReport) -> list[Worksheet]:
    def sheet(name: str, table: Table, *notes: str) -> Worksheet:
        return Worksheet(name, [report.frame(table)], notes)

    warnings = Table(["code", "message", "hint"], [(d.code, d.message, d.hint) for d in report.diagnostics])
    return [
        sheet(
            "adjustments",
            report.adjustments(in_words=True),
            report.title,
            *report.payments,
            *report.remarks,
        ),
        sheet("causes", report.causes(in_words=True), "Each cause is priced after those above it."),
        sheet("fees", report.fees(in_words=True)),
        *([sheet("versions", report.history())] if report.is_log else []),
        sheet("inputs", report.inputs(), "The files behind what is due, each with its SHA-256."),
        *([sheet("warnings", warnings)] if warnings.rows else []),
    ]
