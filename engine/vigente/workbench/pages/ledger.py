"""The Ledger page: record a month, see what is due, and go through the versions."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from vigente.diagnostics import join_words
from vigente.runtime.progress import Progress
from vigente.workbench.pages import address
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, show_no_data
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.ledger_report import offer_downloads, show_breakdown, show_payments
from vigente.workbench.pages.ledger_versions import VersionsView, show_no_month
from vigente.workbench.pages.subpages import subpages
from vigente.workbench.state.bookkeeping import Bookkeeper, DueQuery, Preview
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.wording import errors_in_words, in_words

_VIEWS = {"record": "Record a month", "due": "What is due", "versions": "Versions"}


def ledger_page(session: WorkbenchSession) -> None:
    books = Bookkeeper(session)
    with box("bar"):
        view = subpages("/ledger", _VIEWS, "due" if books.ledgers() and not session.sources else "record")
        ui.space()
        _offer_ledgers(books)
    if view == "versions":
        VersionsView(books)
    else:
        DueView(books, with_data=view == "record")


def _offer_ledgers(books: Bookkeeper) -> None:
    def choose(name: str) -> None:
        books.choose(name)
        ui.navigate.reload()

    if len(names := books.ledgers()) > 1:
        menu = ui.select(names, label="Ledger", value=books.name, on_change=lambda event: choose(event.value))
        menu.props(f"{FIELD} options-dense").classes("date")
    else:
        muted(f"The ledger is the folder {books.name}.")


class DueView:
    """What would be recorded, and the form that records it. Each form is bound to the figures beside it."""

    def __init__(self, books: Bookkeeper, *, with_data: bool) -> None:
        self._books, self._signature = books, books.last_signature()
        self._query = DueQuery(
            with_data, address.get("month"), bool(address.get("replace")), tuple(address.get_all("keep"))
        )
        with box("bar") as self._controls:
            self._add_controls()
        self._recording, self._job = JobRunner(), JobRunner(self._keep)
        self._body = box("stack")
        follow(books.session, self._refresh, books.stamp)

    def _add_controls(self) -> None:
        query = self._query
        self._month = ui.select(_month_menu([query.month]), label="Month", value=query.month)
        self._month.props(f"{FIELD} options-dense").classes("date")
        self._month.on_value_change(lambda event: self._ask(month=event.value))
        if query.with_data and self._books.ledgers():
            alone = ui.checkbox("Drop the month's earlier files and corrections", value=query.replace)
            alone.props("dense").on_value_change(lambda event: self._ask(replace=event.value))
        self._chips = box("bar")
        ui.space()
        source = (
            "The data and corrections" if query.with_data else "The recorded months, with the corrections"
        )
        muted(f"{source} on Data, under the rulebook as it stands.")

    def _keep(self, rules: tuple[str, ...]) -> Any:
        return self._ask(keep=tuple(dict.fromkeys((*self._query.keep, *rules))))

    async def _ask(self, **changes: Any) -> None:
        self._query = replace(self._query, **changes)
        with self._body:
            address.replace(**changes)
        self._recording.cancel()
        await self._refresh()

    async def _refresh(self) -> None:
        self._body.clear()
        self._job.cancel()
        self._show_kept()
        query = self._query
        self._controls.visible = bool(
            self._books.session.sources if query.with_data else self._books.ledgers()
        )
        if not self._controls.visible:
            with self._body:
                show_no_data() if query.with_data else show_no_month()
        elif preview := await self._job.run("working out what is due", partial(self._preview, query)):
            self._month.set_options(_month_menu([*self._month.options, *preview.months]))
            with self._body.clear():
                self._show(preview)

    def _preview(self, query: DueQuery, progress: Progress) -> Preview:
        with errors_in_words(self._books.session.headings):
            return self._books.preview(query, progress)

    def _show_kept(self) -> None:
        with self._chips.clear():
            for rule in self._query.keep:
                others = tuple(other for other in self._query.keep if other != rule)
                chip = ui.chip(f"Keeping {self._books.session.headings.words(rule)}", removable=True).props(
                    "outline dense"
                )
                chip.on("remove", partial(self._ask, keep=others), [])

    def _show(self, preview: Preview) -> None:
        report = preview.report
        if not report.accounts:
            with card("Nothing to record", "verdict"):
                months = join_words(report.unchanged)
                muted(report.plain(f"The ledger is up to date for {months}, under {report.law}."))
                ui.link("See its versions", "/ledger?view=versions")
            show_diagnostics(in_words(report.diagnostics, report.headings))
            return
        with card(classes="verdict"):
            versions = (f"{account.month} as version {account.version}" for account in report.accounts)
            with box("bar"):
                heading(f"Not recorded yet: {join_words(versions)}")
                ui.space()
                offer_downloads(report, f"{report.name}-due")
            show_payments(report)
            show_diagnostics(in_words(report.diagnostics, report.headings))
            self._add_form(preview)
        show_breakdown(report)

    def _add_form(self, preview: Preview) -> None:
        with box("bar form-row"):
            reference = ui.input("Reference, such as the invoice's number").props(FIELD).classes("wide")
            reference.bind_value(self._signature, "ref")
            ui.input("Your name").props(FIELD).classes("date").bind_value(self._signature, "by")
            button("Record", partial(self._record, preview), main=True)
            if isinstance(self._books.session.rules, Path):
                ui.checkbox("Only under approved acts").props("dense").bind_value(self._signature, "approved")
            muted("A version is never changed or removed.")

    async def _record(self, preview: Preview) -> None:
        record = partial(self._books.record, preview, self._signature)
        if recorded := await self._recording.run("recording", record, writes=True):
            with self._body:
                ui.navigate.to(address.link("/ledger", view="versions", version=recorded.versions[-1].name))
        elif any(fault.code == "due-changed" for fault in self._recording.errors):
            await self._refresh()


def _month_menu(months: list[str]) -> dict[str, str]:
    return {month: month or "Every month" for month in sorted({"", *months})}
