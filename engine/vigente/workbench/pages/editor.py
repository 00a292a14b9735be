"""The editor: a tab for each open draft, and the controls that open, save and close their files."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from vigente.diagnostics import VigenteError
from vigente.workbench.pages import address
from vigente.workbench.pages.code_box import CodeBox
from vigente.workbench.pages.frame import FIELD, WATCH_SECONDS, box, button, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.drafts import Draft, Drafts, tab_names
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.team_rulebook import TeamRulebook
from vigente.workbench.state.workspace import SavedDraft

_OFFLINE = "The workbench has stopped, so what you type now is not kept."


class Editor:
    """`draft` is the one on screen, and `code` its box. `on_change` is called whenever that changes."""

    def __init__(self, session: WorkbenchSession, on_change: Callable[[], Any]) -> None:
        self._session, self._drafts, self._on_change = session, Drafts(session), on_change
        self._boxes: dict[str, CodeBox] = {}
        with box("bar"):
            self._tabs = box("drafts")
            _flat(button("New draft", lambda: self._show(self._drafts.new()), icon="add"))
            with _flat(button("Open…", self._list_files, icon="folder_open")):
                self._menu = ui.menu()
        with box("bar"):
            self._name = ui.input("File").props(FIELD).classes("file-name")
            button("Save", self._save, main=True)
            self._revert = _flat(button("Revert", self._read_again))
            _flat(button("Close", self._ask_to_close))
            self._status = muted().classes("state")
            ui.label(_OFFLINE).classes("offline")
        self._job, self._area, self._dialog = JobRunner(), box("code-area"), ui.dialog()
        self._display(self._first_draft())
        self._name.on_value_change(self._on_input).on("keydown.enter", self._save, [])
        ui.timer(WATCH_SECONDS, self._show_status, immediate=False)

    @property
    def code(self) -> CodeBox:
        return self._boxes[self.draft.key]

    def filed(self, draft: Draft, saved: SavedDraft) -> None:
        """Note that the draft has been written to a file. Whatever was typed meanwhile stays."""
        if draft.key == self.draft.key:
            name = saved.name if self.draft.name == draft.name else self.draft.name
            self._display(self._update(name=name, saved=saved))
            if saved.name != draft.name:
                self._on_change()
        else:
            self._drafts.update(self._drafts.find(draft.key) or draft, name=saved.name, saved=saved)

    def _first_draft(self) -> Draft:
        if (name := address.get("file")) and (opened := self._attempt(partial(self._drafts.open, name))):
            return opened
        draft = self._drafts.find(address.get("draft") or self._session.page("edit").get("shown", ""))
        return self._drafts.refreshed(draft) if draft else self._last_draft()

    def _last_draft(self) -> Draft:
        drafts = self._drafts.all()
        return self._drafts.refreshed(drafts[-1]) if drafts else self._drafts.blank()

    def _attempt(self, action: Callable[[], Draft]) -> Draft | None:
        try:
            return action()
        except VigenteError as fault:
            self._job.show(fault.diagnostics)
            return None

    def _show(self, draft: Draft | None) -> None:
        if draft:
            self._job.cancel()
            self._display(draft)
            self._on_change()

    def _display(self, draft: Draft) -> None:
        self.draft = draft
        if draft.key not in self._boxes:
            with self._area:
                code = self._boxes[draft.key] = CodeBox(draft.text)
            code.on_value_change(self._on_input).map_key("Mod-s", self._save)
        for key, code in self._boxes.items():
            code.visible = key == draft.key
        # Each assignment calls `_on_input`, which must not see one field without the other.
        self._is_loading = True
        self.code.value, self._name.value = draft.text, draft.name
        self._is_loading = False
        self._show_tabs()
        self._show_status()

    def _on_input(self) -> None:
        name, text = (self._name.value or "").strip(), self.code.value
        if not self._is_loading and (name, text) != (self.draft.name, self.draft.text):
            self._update(name=name, text=text)
            self._show_status()
            self._on_change()

    def _update(self, **changes: object) -> Draft:
        old, is_new = self.draft, self._drafts.find(self.draft.key) is None
        self.draft = self._drafts.update(old, **changes)
        self._boxes[self.draft.key] = self._boxes.pop(old.key)
        if self.draft.key != old.key:
            ui.notify("Another tab has changed this draft. Both versions are open, and yours is the last.")
        if is_new or (self.draft.key, self.draft.name) != (old.key, old.name):
            self._show_tabs()
        return self.draft

    def _show_tabs(self) -> None:
        drafts = self._drafts.all()
        with self._tabs.clear():
            for draft, name in zip(drafts, tab_names(drafts), strict=True):
                tab = ui.element("button").classes("current" if draft.key == self.draft.key else "")
                with tab.on("click", partial(self._switch, draft.key)):
                    ui.label(name)
                tab.props["title"] = draft.name
        key = self.draft.key if any(draft.key == self.draft.key for draft in drafts) else None
        address.replace(draft=key, file=None)
        if key:
            self._session.page("edit").set(shown=key)

    def _show_status(self) -> None:
        draft = self.draft
        self._status.text = self._drafts.status(draft)
        self._revert.visible = bool(draft.file) and self._drafts.on_disk(draft.name) not in (None, draft.text)

    def _switch(self, key: str) -> None:
        draft = self._drafts.find(key)
        self._show(self._drafts.refreshed(draft) if draft else self._last_draft())

    async def _save(self) -> None:
        draft, team = self.draft, TeamRulebook(self._session)
        if saved := await self._job.run("saving", lambda _: team.save(draft), writes=True):
            self.filed(draft, saved)

    def _read_again(self) -> None:
        self._show(self._attempt(partial(self._drafts.reverted, self.draft)))

    def _list_files(self) -> None:
        names = self._session.workspace.yaml_files()
        with self._menu.clear():
            for name in names:
                ui.menu_item(name, partial(self._open, name)).props("dense")
            if not names:
                ui.menu_item("The folder has no draft or rule file yet").disable()

    def _open(self, name: str) -> None:
        self._show(self._attempt(partial(self._drafts.open, name)))

    def _ask_to_close(self) -> None:
        if self._drafts.is_saved(self.draft) or not self.draft.text.strip():
            self._close(self.draft)
            return
        with open_dialog(self._dialog, f"{self.draft.name} is not saved", "form"), box("bar"):
            button("Keep it open", self._dialog.close, main=True)
            button("Discard the text", partial(self._close, self.draft))

    def _close(self, draft: Draft) -> None:
        self._dialog.close()
        if code := self._boxes.pop(draft.key, None):
            code.delete()
            self._drafts.close(draft)
            self._show(self._last_draft())


def _flat(made: ui.button) -> ui.button:
    return made.props("flat dense", remove="outline")
