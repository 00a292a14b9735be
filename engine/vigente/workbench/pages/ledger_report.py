"""A report of the ledger on screen: who pays whom, by month, by cause and by fee."""

from pathlib import Path

import polars as pl
from nicegui import ui

from vigente.commands.ledger.files import write_report, write_report_page, write_report_workbook
from vigente.commands.ledger.report import LedgerReport
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import box, card, muted
from vigente.workbench.pages.grid import DataGrid, tone
from vigente.workbench.state.paging import build_paged_table


def show_payments(report: LedgerReport) -> None:
    with box("claims"):
        for (_, amount), sentence in zip(sorted(report.by_party.items()), report.payments, strict=True):
            ui.label(sentence).classes(f"claim {tone(report.rulebook.payments, amount)}")
    with box("remarks"):
        for remark in report.plain_remarks:
            muted(remark)


def show_breakdown(report: LedgerReport) -> None:
    with card("By month", "by-month"):
        _grid(report, report.frame(report.adjustments(in_words=True)))
    if any(account.billed for account in report.accounts) and (causes := report.causes(in_words=True)).rows:
        with card("Why", "by-cause prose"):
            muted("Each cause is priced after those above it, so a month's causes add up to its adjustment.")
            _grid(report, report.frame(causes))
    with card("By fee", "by-fee"):
        _grid(report, report.frame(report.fees(in_words=True)))


def offer_downloads(report: LedgerReport, stem: str) -> None:
    def write_all(folder: Path) -> None:
        folder.mkdir()
        write_report(folder, report)

    download_button("Page to send", f"{stem}.html", lambda path, _: write_report_page(path, report))
    download_button("Workbook", f"{stem}.xlsx", lambda path, _: write_report_workbook(path, report))
    download_button("All files", stem, lambda path, _: write_all(path))


def _grid(report: LedgerReport, frame: pl.DataFrame) -> None:
    DataGrid(
        build_paged_table([frame]),
        labels={column: report.label(column) for column in frame.columns},
        changes=report.amount_columns("adjustment", "change"),
        payments=report.rulebook.payments,
    )
