"""Write a report's tables, its workbook and its page."""

from pathlib import Path

from vigente.commands.ledger.report import LedgerReport, Table
from vigente.export.pages import render
from vigente.export.tables import write_csv
from vigente.export.wording import plain_notices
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
    notices = plain_notices(report.diagnostics, report.headings)
    page = render("ledger/ledger.html", report=report, notices=notices)
    path.write_bytes(page.encode(errors="replace"))


def _sheets(report: LedgerReport) -> list[Worksheet]:
    def sheet(name: str, table: Table, *notes: str) -> Worksheet:
        return Worksheet(name, [report.frame(table).rename(report.label)], notes)

    notices = plain_notices(report.diagnostics, report.headings)
    warnings = Table(["code", "message", "hint"], [(each.code, each.message, each.hint) for each in notices])
    return [
        sheet(
            "adjustments",
            report.adjustments(in_words=True),
            report.title,
            *report.payments,
            *report.plain_remarks,
        ),
        sheet("causes", report.causes(in_words=True), "Each cause is priced after those above it."),
        sheet("fees", report.fees(in_words=True)),
        *([sheet("versions", report.history())] if report.is_log else []),
        sheet("inputs", report.inputs(), "The files behind what is due, each with its SHA-256."),
        *([sheet("warnings", warnings)] if warnings.rows else []),
    ]
