"""The form that keeps a run in the folder, and the list of those that are kept."""

from functools import partial

from nicegui import ui

from vigente.workbench.pages.downloads import download
from vigente.workbench.pages.frame import FIELD, box, button, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.kept_runs import copy_run, keep_run, kept_runs
from vigente.workbench.state.session import ScenarioChoice, WorkbenchSession


class KeepRunDialog:
    """Opens `dialog`, with `name` as the suggestion."""

    def __init__(
        self, dialog: ui.dialog, session: WorkbenchSession, choice: ScenarioChoice, name: str
    ) -> None:
        self._session, self._choice = session, choice
        with open_dialog(dialog, "Keep this run", "form keep"):
            muted(
                "A kept run holds its tables, its rules and a copy of its data, so it can be checked later."
            )
            with box("bar"):
                self._name = ui.input("Name", value=name).props(f"{FIELD} autofocus").classes("grow")
                self._name.on("keydown.enter", self._keep)
                button("Keep", self._keep, main=True)
            self._done, self._job, self._list = ui.label().classes("good"), JobRunner(), box("stack")
        self._kept: str | None = None
        self._show_runs()

    async def _keep(self) -> None:
        if (name := self._name.value) == self._kept:
            return
        self._done.text = ""
        job = partial(keep_run, self._session, self._choice, name)
        if place := await self._job.run("keeping the run", job, writes=True):
            self._kept, self._done.text = name, f"Kept as {place}"
            self._show_runs()

    def _show_runs(self) -> None:
        workspace = self._session.workspace
        with self._list.clear():
            if names := kept_runs(workspace):
                ui.label("Kept runs").classes("part")
            for name in names:
                with box("bar kept-run"):
                    ui.label(name).classes("grow")
                    send = partial(download, self._job, name, partial(copy_run, workspace, name))
                    button("Download", send, icon="download").props("dense")
