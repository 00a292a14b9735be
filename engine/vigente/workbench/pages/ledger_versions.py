"""A ledger's versions: the list, one version or the whole history in detail, and the verification."""

from functools import partial

from nicegui import ui

from vigente.commands.ledger.api import ledger_log, ledger_verify
from vigente.commands.ledger.report import LedgerReport
from vigente.diagnostics import pluralise
from vigente.export.payments import sign_convention
from vigente.store.stored_result import open_run
from vigente.workbench.pages import address
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.downloads import download_button
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted
from vigente.workbench.pages.grid import DataGrid, GridRow
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.ledger_report import offer_downloads, show_breakdown, show_payments
from vigente.workbench.state.bookkeeping import Bookkeeper
from vigente.workbench.state.paging import build_paged_table


def show_no_month() -> None:
    with card("No month is recorded yet"):
        muted("The ledger remembers what was billed, and says what is due when the data or the law change.")
        ui.link("Record the first month", "/ledger?view=record")


class VersionsView:
    def __init__(self, books: Bookkeeper) -> None:
        self._books, self._version = books, address.get("version")
        with card(classes="verification") as self._verification:
            with box("bar"):
                button("Verify the ledger", self._verify, icon="verified_user")
                self._hash = ui.input("A hash that you kept (optional)").props(FIELD).classes("wide")
                muted("Checks every file, and settles each version again.")
            self._verifying, self._verdict = JobRunner(), box("stack")
        self._hash.on("keydown.enter", self._verify, [])
        self._listing, self._list = JobRunner(), box("stack")
        self._reading, self._detail = JobRunner(), box("stack")
        follow(books.session, self._refresh, books.stamp)

    async def _refresh(self) -> None:
        self._verifying.cancel()
        for part in (self._list, self._verdict, self._detail):
            part.clear()
        self._verification.visible = bool(self._books.ledgers())
        if not self._verification.visible:
            with self._list:
                show_no_month()
        elif log := await self._listing.run("reading the ledger", lambda _: ledger_log(self._books.folder)):
            with self._list.clear():
                self._show_list(log)
            await self._show_detail(log)

    def _show_list(self, log: LedgerReport) -> None:
        with card(classes="versions"):
            with box("bar"):
                heading(pluralise(len(log.versions), "version"))
                muted(sign_convention(log.rulebook.payments))
                ui.space()
                muted("Click a version for its causes, its hash and its files.")
            history = log.frame(log.history()).sort("month", "version", descending=True)
            DataGrid(
                build_paged_table([history.drop("entry", "sha256")]),
                ("month", "version"),
                partial(self._pick, log),
                rows=6,
                labels={column: log.label(column) for column in history.columns},
                changes=log.amount_columns("adjustment"),
                payments=log.rulebook.payments,
            )

    async def _pick(self, log: LedgerReport, row: GridRow | None = None, column: str = "") -> None:
        self._version = f"{row['month']}/{row['version']}" if row else ""
        address.push(version=self._version)
        await self._show_detail(log)

    async def _show_detail(self, log: LedgerReport) -> None:
        self._detail.clear()
        name = self._version
        report = await self._reading.run("reading", lambda _: self._books.version(name) if name else log)
        if report is None:
            return
        with self._detail.clear():
            with card(classes="verdict"):
                with box("bar"):
                    self._caption(report, log)
                show_payments(report)
            show_breakdown(report)

    def _caption(self, report: LedgerReport, log: LedgerReport) -> None:
        if (entry := report.subject) is None:
            heading("Adjustments since the first bills")
            ui.space()
            offer_downloads(log, f"{log.name}-log")
            return
        folder, stem = self._books.folder / entry.name, f"{report.name}-{entry.month}-v{entry.version}"
        heading(f"Recorded: {entry.month}, version {entry.version}")
        button("All months", partial(self._pick, log)).props("flat dense", remove="outline")
        ui.space()
        offer_downloads(report, stem)
        download_button(
            "Its lines", f"{stem}-lines.xlsx", lambda path, _: open_run(folder).write_workbook(path)
        )

    async def _verify(self) -> None:
        self._verdict.clear()
        kept = (self._hash.value or "").strip().removesuffix(".")
        result = await self._verifying.run(
            "verifying", lambda progress: ledger_verify(self._books.folder, expect=kept, progress=progress)
        )
        if result is None:
            return
        with self._verdict.clear():
            if result.intact:
                count = pluralise(len(result.versions), "version")
                ui.label(f"The ledger is intact: {count} came out the same.").classes("part gain")
                muted(f"The hash of its last entry is {result.last}.")
            else:
                ui.label("The ledger is not as it was recorded.").classes("part cost")
                self._listing.show(fault for fault in self._listing.errors if fault not in result.findings)
            show_diagnostics(result.findings)
