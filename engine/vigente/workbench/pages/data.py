"""The Data page: the files with their roles, the options about them, and what is missing."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from nicegui import ui

from vigente.commands.explain.tally import format_days
from vigente.commands.inspect.api import Inspection
from vigente.diagnostics import join_words, pluralise
from vigente.export.headings import Headings
from vigente.settlement.coverage import FileCoverage
from vigente.workbench.guard import UPLOAD_LIMIT_MB
from vigente.workbench.pages import address
from vigente.workbench.pages.data_options import DataOptions
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, open_dialog, small_button
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.mapping import MappingPage
from vigente.workbench.pages.readiness import show_lacks, verdict
from vigente.workbench.pages.uploads import FileDrop
from vigente.workbench.state import intake
from vigente.workbench.state.own_mappings import read_as
from vigente.workbench.state.remembered import Role
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.workspace import UPLOADS

_ROLES: dict[Role, str] = {
    "data": "Our data",
    "correction": "Correction",
    "statement": "Statement to check",
    "mapping": "Mapping",
}
_ROLES_FOR = {"data": "Our data for", "correction": "Correction of"}
_MAX_NAMED = 3
_NOT_SETTLED = {
    "statement": "Not settled on. Check compares it with our figures.",
    "mapping": "Describes a layout.",
}


def data_page(session: WorkbenchSession) -> object:
    """Show the page, or the form for the listed file that the address names."""
    described = session.workspace.located(address.get("describe"))
    return MappingPage(session, described) if described in session.files.each() else DataPage(session)


class DataPage:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session, self._files = session, session.files
        self._details: dict[Path, ui.element] = {}
        self._look = follow(self._session, self._refresh)
        with box("split with-aside"):
            with box("stack"):
                self._writing, self._asking, self._questions = JobRunner(), JobRunner(), box("stack")
                self._job, self._verdict = JobRunner(self._keep), box("stack")
                with card("Your files", "files"):
                    self._list = box("stack")
            with box("stack"):
                with card():
                    receive = partial(intake.list_upload, self._session)
                    FileDrop(self._session.workspace, "Drop files here, or press +", receive, self._look)
                    muted(f"Up to {UPLOAD_LIMIT_MB} MB at a time. They are copied to the folder {UPLOADS}.")
                with card("How to read them", "options"):
                    self._options = DataOptions(self._session.memory, self._look)
        self._dialog = ui.dialog()

    def _changing(self, change: Callable[..., object], *arguments: object) -> Callable[[], None]:
        def apply() -> None:
            change(*arguments)
            self._look()

        return apply

    async def _refresh(self) -> None:
        self._headings = self._session.headings
        self._options.refresh()
        self._show_files()
        self._verdict.classes("stale")
        self._job.cancel()
        await self._ask()
        await self._inspect()

    def _show_files(self) -> None:
        files = {path: role for path, role in self._files.each().items() if role != "undecided"}
        self._details, removed = {}, list(self._files.removed())
        with self._list.clear():
            if removed:
                self._show_removed(removed[0])
            if not self._session.sources:
                self._show_empty()
            with box():
                for path, role in files.items():
                    self._show_file(path, role)
            for folder in filter(Path.is_dir, self._files.roles()):
                with box("listed"):
                    muted(f"New files in the folder {folder} are listed too.").classes("grow")
                    small_button("Remove all", self._changing(self._files.remove, folder), str(folder))
            if removed[1:]:
                with ui.expansion("Removed earlier").props("dense").classes("muted"):
                    for path in removed[1:]:
                        self._show_removed(path)

    def _show_removed(self, path: Path) -> None:
        with box("listed undo"):
            muted(f"{path} is off the list, and not deleted.").classes("grow")
            small_button("Put back", self._changing(self._files.restore, path), path.name)

    def _show_empty(self) -> None:
        muted("There is no data yet. Add your own files or the publishers', as they came.")
        if self._session.has_demo:
            with box("bar"):
                button("Load the demo", self._load_demo, main=True)
                muted("Invented data, to try everything on.")

    def _show_file(self, path: Path, role: Role) -> None:
        with box("file"):
            with box("grow"):
                ui.label(path.name).classes("file-name").props["title"] = str(path)
                with box() as details:
                    if not path.exists():
                        ui.label("It is no longer there.").classes("bad")
                    elif role in _NOT_SETTLED:
                        muted(_NOT_SETTLED[role])
                    else:
                        muted("Not read yet.")
                        self._details[path] = details
            menu = ui.select(_ROLES, value=role).props(f"{FIELD} options-dense")
            menu.on_value_change(lambda: self._changing(self._files.add, [path], menu.value)())
            menu.props["aria-label"] = f"Role of {path.name}"
            with box("actions"):
                if not intake.is_yaml(path):
                    small_button("Describe", partial(self._describe, path), path.name)
                small_button("Replace", partial(self._ask_for_replacement, path), path.name)
                small_button("Remove", self._changing(self._files.remove, path), path.name)

    def _describe(self, path: Path) -> None:
        ui.navigate.to(address.link("/data", describe=self._session.workspace.stored(path)))

    def _ask_for_replacement(self, path: Path) -> None:
        def done() -> None:
            self._dialog.close()
            self._look()

        with open_dialog(self._dialog, f"Replace {path.name}", "form"):
            muted("The new file takes its role. The old one is not deleted, and can be put back.")
            replace = partial(self._files.replace, path)
            FileDrop(self._session.workspace, "Drop the new file here, or press +", replace, done, False)

    async def _ask(self) -> None:
        if (
            questions := await self._asking.run("reading", lambda _: intake.questions(self._session))
        ) is None:
            return
        with self._questions.clear():
            for question, paths in questions.items():
                self._show_question(question, paths)

    def _show_question(self, question: intake.Question, paths: list[Path]) -> None:
        names = join_words((path.name for path in paths), most=_MAX_NAMED)
        with card(f"What {'are' if paths[1:] else 'is'} {names} for?", "question"):
            ui.label(question.reason)
            with box("bar"):
                if old := question.namesake:
                    replace = self._changing(self._files.replace, old, paths[0])
                    button("Replace the old one", replace, main=True)
                for role in question.roles:
                    self._offer_role(paths, role, question.tables, main=role == question.roles[0] and not old)
                button("Leave it out", self._changing(self._files.remove, *paths))

    def _offer_role(self, paths: list[Path], role: Role, tables: Sequence[str], main: bool = False) -> None:
        """If the files' names say no table, there is a button for each that fits."""
        if not tables or role not in _ROLES_FOR:
            button(_ROLES[role], self._changing(self._files.add, paths, role), main=main)
            return
        for table in tables:
            text = f"{_ROLES_FOR[role]} {self._headings.words(table)}"
            button(text, partial(self._read_as, paths, table, role), main=main and not tables[1:])

    async def _read_as(self, paths: list[Path], table: str, role: Role) -> None:
        def job(_: object) -> None:
            for path in paths:
                read_as(self._session, path, table, role)

        await self._writing.run("saving", job, writes=True)
        self._look()

    async def _load_demo(self) -> None:
        await self._writing.run("writing the demo", self._session.load_demo, writes=True)
        self._look()

    async def _keep(self, rules: tuple[str, ...]) -> None:
        self._session.keep(rules)
        await self._inspect()

    async def _inspect(self) -> None:
        job, has_data = partial(self._session.inspect, self._session.choice()), bool(self._session.sources)
        if has_data and (inspection := await self._job.run("reading", job)):
            with self._verdict.clear().classes(remove="stale"):
                self._show_verdict(inspection)
            await self._offer_tables(self._show_coverage(inspection))
        elif self._job.errors or not has_data:
            self._verdict.clear()

    def _show_coverage(self, inspection: Inspection) -> list[Path]:
        """Say what each file gave, and return those that gave nothing."""
        unread = []
        for path, details in self._details.items():
            parts = [source for source in inspection.sources if intake.is_part_of(source.name, path)]
            with details.clear():
                for part in parts:
                    muted(_coverage(part, self._headings))
                if not parts:
                    ui.label("not read").classes("tag never")
                    unread.append(path)
        return unread

    async def _offer_tables(self, unread: list[Path]) -> None:
        def job(_: object) -> dict[Path, tuple[str, ...]]:
            return {path: intake.tables_to_offer(self._session, path) for path in unread}

        offers, roles = await self._job.run("reading", job) or {}, self._files.each()
        for path, tables in offers.items():
            if tables and path in self._details and path in roles:
                with self._details[path].classes("bar"):
                    self._offer_role([path], roles[path], tables)

    def _show_verdict(self, inspection: Inspection) -> None:
        with card(classes="verdict"):
            heading(verdict(inspection, self._session.last_rulebook))
            if inspection.computable:
                with box("bar"):
                    muted(f"Settling gives {join_words(map(self._headings.words, inspection.computable))}.")
                    ui.link("See the figures", "/settle")
            for old, new in intake.clashing_files(self._session, inspection.problems):
                with box("bar"):
                    ui.label(f"{new.name} gives rows that {old.name} gives too.")
                    button("Replace the older file", self._changing(self._files.replace, old, new), main=True)
                    button("Use it as a correction", self._changing(self._files.add, [new], "correction"))
            show_lacks(inspection, self._session.last_rulebook)


def _coverage(part: FileCoverage, headings: Headings) -> str:
    days = f", {format_days(part.first_day, part.last_day)}" if part.first_day and part.last_day else ""
    layout = (
        part.layout.removeprefix(part.table)
        if part.layout.startswith(part.table)
        else f", from {part.layout}"
    )
    return f"{headings.name(part.table)}{layout}: {pluralise(part.rows, 'row')}{days}"
