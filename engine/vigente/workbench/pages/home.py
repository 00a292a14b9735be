"""The first page: where things stand, what to do next, and the choice of rulebook."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from nicegui import ui

from vigente.commands.inspect.api import Inspection
from vigente.diagnostics import join_words
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.readiness import verdict
from vigente.workbench.pages.repairs import show_files_to_repair
from vigente.workbench.state import rulebooks
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.standing import standing, unrecorded_months


class HomePage:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session = session
        self._look = follow(self._session, self._refresh)
        with box("split with-aside"):
            with box("stack"):
                self._next = box("stack")
                self._writing, self._job = JobRunner(), JobRunner()
                with card("Where things stand"):
                    self._steps = box()
            with box("stack"):
                with card("The rulebook", "rulebook"):
                    self._rulebook = box("stack")
                with card("This workspace"):
                    muted(str(self._session.workspace.folder.resolve())).classes("mono")
                    muted("This folder remembers your work. Start the workbench in it again to go on.")
        self._dialog = ui.dialog()

    async def _refresh(self) -> None:
        session, faults = self._session, self._session.rulebook_faults()
        self._job.cancel()
        self._show_rulebook()
        self._show_steps()
        if faults:
            with self._advice("Repair the rulebook", "Nothing can be settled until it loads."):
                show_diagnostics(faults)
                show_files_to_repair(session, faults)
                _lead("Open it on Edit", "/edit")
        elif undecided := session.files.with_role("undecided"):
            with self._advice(f"Say what {undecided[0].name} is for", "It is not read until you do."):
                _lead("Go to Data", "/data")
        elif not session.sources:
            with (
                self._advice("Add your data", "Your own files and the publishers', as they came."),
                box("bar"),
            ):
                _lead("Add files", "/data")
                if session.has_demo:
                    button("Load the demo", self._load_demo)
        else:
            self._next.clear()
            if inspection := await self._job.run("reading", partial(session.inspect, session.choice())):
                self._advise_on(inspection)

    def _advise_on(self, inspection: Inspection) -> None:
        words = f"{verdict(inspection, self._session.last_rulebook)}."
        if not inspection.ready:
            with self._advice("Complete the data", words):
                _lead("See what is missing", "/data")
            return
        months = unrecorded_months(self._session, inspection.first_day, inspection.last_day)
        has_statement = bool(self._session.files.with_role("statement"))
        if months:
            title = f"Look at the figures, then record {join_words(months, most=3)}"
        else:
            title = "Check the statement" if has_statement else "See whether anything more is due"
        with self._advice(title, words), box("bar"):
            _lead("See the figures", "/settle", main=bool(months))
            _lead("Open the ledger", "/ledger", main=not (months or has_statement))
            if has_statement:
                _lead("Check the statement", "/check", main=not months)

    @contextmanager
    def _advice(self, title: str, reason: str) -> Iterator[None]:
        with self._next.clear(), card(classes="next"):
            ui.label("Next").classes("part")
            heading(title)
            ui.label(reason)
            yield

    def _show_steps(self) -> None:
        with self._steps.clear():
            for page, words in standing(self._session).items():
                with box("standing"):
                    ui.link(page, f"/{page.lower()}")
                    ui.label(words)

    def _show_rulebook(self) -> None:
        session, choices = self._session, rulebooks.choices(self._session)
        with self._rulebook.clear():
            menu = ui.select(choices, label="Rulebook", value=rulebooks.chosen(session))
            menu.props(f"{FIELD} options-dense").on_value_change(lambda: self._choose(menu.value))
            if book := session.last_rulebook:
                ui.label(book.title).classes("part")
                muted(f"It {book.coverage}.")
            if isinstance(session.rules, str):
                muted("It came with vigente. To adopt acts of your own, start a rulebook that builds on it.")
                with box("bar"):
                    button("Start our own rulebook…", self._ask_for_name)

    def _choose(self, stored: str) -> None:
        rulebooks.choose(self._session, stored)
        ui.navigate.reload()

    def _ask_for_name(self) -> None:
        async def start() -> None:
            job = partial(rulebooks.start_own, self._session, name.value.strip())
            if await runner.run("starting the rulebook", lambda _: job(), writes=True):
                ui.navigate.reload()

        with open_dialog(self._dialog, "Start our own rulebook", "form"):
            muted(f"It builds on {self._session.rules}, and holds only the acts and cases that you add.")
            name = ui.input("Its folder", value="our-rules").props(FIELD).on("keydown.enter", start, [])
            runner = JobRunner()
            with box("bar"):
                button("Start it", start, main=True)

    async def _load_demo(self) -> None:
        await self._writing.run("writing the demo", self._session.load_demo, writes=True)
        self._look()


def _lead(text: str, path: str, main: bool = True) -> None:
    button(text, partial(ui.navigate.to, path), main=main)
