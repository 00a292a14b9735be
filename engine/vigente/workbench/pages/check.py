"""The Check page: a statement or the published prices against the rules, the audit, and the report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from nicegui import ui

from vigente.commands.reconcile.diagnosis.hypotheses import Reproduction
from vigente.diagnostics import Diagnostic, error
from vigente.export.headings import Headings
from vigente.runtime.progress import Progress
from vigente.workbench.pages import address
from vigente.workbench.pages.audit import show_audit, show_report
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.differences import ReconciliationView
from vigente.workbench.pages.frame import FIELD, box, button, card, muted, show_no_data
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.scenarios import ScenarioPicker
from vigente.workbench.pages.subpages import subpages
from vigente.workbench.pages.uploads import FileDrop
from vigente.workbench.state.bookkeeping import Bookkeeper
from vigente.workbench.state.checking import Checker, kind_of, take_in
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.input_cache import file_stamps
from vigente.workbench.state.session import ACTUAL_LAW, WorkbenchSession
from vigente.workbench.state.wording import errors_in_words

T = TypeVar("T")

_VIEWS = {
    "statement": "Check a statement",
    "prices": "Published prices",
    "audit": "Audit",
    "report": "Report",
}
_TAKING = {
    "draft": "Open it on Edit",
    "scenario": "Check under this scenario",
    "statement": "Check it, put right",
    "correction": "Take it as our correction",
}


class CheckPage:
    """The address holds the choices. Where it has none, those of the last visit apply."""

    def __init__(self, session: WorkbenchSession) -> None:
        self._session, self._memory = session, session.page("check")
        self._version = address.get("version")
        self._wanted = address.get("statement", self._memory.get("statement", ""))
        self._look = follow(self._session, self._refresh, self._stamp)
        with box("bar"):
            self._view = subpages("/check", _VIEWS, "statement", version=self._version)
        with box("bar"):
            self._offer_versions()
            with box("bar") as scenario:
                self._picker = ScenarioPicker(session, "Scenario", self._refresh)
            scenario.visible = not self._version
        with box("bar"):
            if self._view == "statement":
                self._offer_statements()
            if self._view in ("statement", "prices"):
                self._offer_tolerance()
        self._job = JobRunner(None if self._version else self._picker.kept.add)
        self._body = box("stack")

    def _offer_versions(self) -> None:
        entries = Bookkeeper(self._session).versions()
        recorded = {entry.name: f"{entry.month}, as recorded in version {entry.version}" for entry in entries}
        if recorded or self._version:
            choices = {self._version: self._version, "": "The data that are loaded"} | recorded
            menu = ui.select(choices, label="Our figures", value=self._version)
            menu.props(f"{FIELD} options-dense").classes("medium").on_value_change(
                lambda event: ui.navigate.to(address.link("/check", view=self._view, version=event.value))
            )

    def _offer_statements(self) -> None:
        self._menu = ui.select({}, label="Statement", on_change=lambda event: self._choose(event.value))
        self._menu.props(f"{FIELD} options-dense").classes("medium")
        with box("medium slim"):
            FileDrop(self._session.workspace, "Upload a statement", self._enlist, self._look, multiple=False)

    def _offer_tolerance(self) -> None:
        self._tolerance = address.get("tolerance", self._memory.get(f"{self._view}_tolerance", ""))
        field = ui.input("Tolerance", value=self._tolerance, placeholder="0.01").props(FIELD).classes("date")
        for event in ("keydown.enter", "blur"):
            field.on(event, lambda: self._tolerate(field.value or ""), [])
        unit = "is for each charge of a line" if self._view == "statement" else "is in each rule's own unit"
        muted(f"A bare number {unit}.")

    def _statements(self) -> dict[str, Path]:
        return {
            self._session.workspace.stored(path): path for path in self._session.files.with_role("statement")
        }

    def _chosen(self) -> str:
        """Return the statement's name. If the one that was asked for has gone, take the latest."""
        listed = self._statements()
        return self._wanted if self._wanted in listed else next(reversed(listed), "")

    def _stamp(self) -> object:
        return self._chosen(), file_stamps(self._statements().values())

    def _enlist(self, upload: Path) -> None:
        if self._session.files.each().get(upload) == "data":
            message = f"{upload.name} is among our own data, so it was not taken as a statement"
            hint = "if it is the statement, give it that role on Data"
            raise error("statement-as-data", message, hint=hint)
        self._session.files.add([upload], "statement")
        self._want(self._session.workspace.stored(upload))

    def _choose(self, name: str | None) -> None:
        if name:
            self._want(name)
            self._look()

    def _want(self, name: str) -> None:
        self._wanted = name
        self._memory.set(statement=name)

    async def _tolerate(self, text: str) -> None:
        if text != self._tolerance:
            self._tolerance = text
            self._memory.set(**{f"{self._view}_tolerance": text})
            address.replace(tolerance=text)
            await self._refresh()

    async def _refresh(self) -> None:
        self._body.clear()
        self._job.cancel()
        statement = self._chosen_statement() if self._view == "statement" else None
        with self._body:
            if not (self._version or self._session.sources):
                show_no_data()
            elif self._view == "audit":
                await self._audit()
            elif self._view == "report":
                await self._report()
            elif statement or self._view == "prices":
                await self._reconcile(statement)
            else:
                _show_no_statement()

    def _chosen_statement(self) -> Path | None:
        """Bring the menu and the address up to date."""
        listed, name = self._statements(), self._chosen()
        self._menu.set_options(_short_names(list(listed)), value=name or None)
        self._menu.visible = bool(listed)
        with self._body:
            address.replace(statement=name)
        return listed.get(name)

    async def _run(self, name: str, job: Callable[[Checker, Progress], T]) -> tuple[Checker, T] | None:
        def work(progress: Progress) -> tuple[Checker, T]:
            checker = Checker.of(self._session, self._version, self._picker.name)
            with errors_in_words(Headings(checker.rulebook)):
                return checker, job(checker, progress)

        return await self._job.run(name, work)

    async def _audit(self) -> None:
        if audited := await self._run("auditing", lambda checker, progress: checker.audit(None, progress)):
            show_audit(*audited)

    async def _report(self) -> None:
        if made := await self._run("reporting", Checker.report_page):
            show_report(*made)

    async def _reconcile(self, statement: Path | None) -> None:
        """Show the differences at once, and then add the reasons, which take longer."""
        tolerance = self._tolerance
        found = await self._run(
            "comparing", lambda checker, progress: checker.reconcile(statement, tolerance, progress)
        )
        if found is None:
            faults = self._job.errors
            if not statement and faults and faults[0].code == "nothing-to-reconcile":
                self._job.cancel()
                _show_no_prices(faults[0])
            return
        checker, result = found
        view = ReconciliationView(result, checker.rulebook, self._offer_to_take_in)
        if result.dispute and result.findings:
            diagnose = partial(checker.reconcile, statement, tolerance, diagnose=True)
            view.add_diagnosis(await self._job.run("finding why it differs", diagnose))

    def _offer_to_take_in(self, reproduction: Reproduction) -> None:
        """A version of the ledger keeps its law, and so does the actual law beside a team's rulebook."""
        session, scenario, kind = self._session, self._picker.name, kind_of(reproduction)

        def open_draft() -> None:
            draft = Drafts(session).of_text(reproduction.file, str(reproduction.content))
            ui.navigate.to(address.link("/edit", draft=draft.key))

        async def take() -> None:
            if await runner.run("saving", lambda _: take_in(session, reproduction, scenario), writes=True):
                page = "/data" if kind == "correction" else address.link("/check", version=self._version)
                ui.navigate.to(page)

        is_fixed = self._version or scenario == ACTUAL_LAW != session.first_scenario
        if not (kind == "scenario" and is_fixed):
            button(_TAKING[kind], open_draft if kind == "draft" else take)
        runner = JobRunner()


def _short_names(paths: list[str]) -> dict[str, str]:
    """Label each file by its name alone, unless another has that too."""
    names = [Path(path).name for path in paths]
    return {path: name if names.count(name) == 1 else path for path, name in zip(paths, names, strict=True)}


def _show_no_prices(fault: Diagnostic) -> None:
    with card("No published prices to check"):
        muted("This sets the publisher's own figures beside what the rules give from their inputs.")
        show_diagnostics([replace(fault, severity="note")] if fault.notes else [])
        ui.link("Add the published figures and their inputs on the Data page", "/data")


def _show_no_statement() -> None:
    with card("No statement yet"):
        muted("Upload the statement or the invoice that you were sent, to set it beside our own figures.")
        ui.link("With no statement, check the published prices against the rules", "/check?view=prices")
