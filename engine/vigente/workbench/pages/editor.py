"""The draft editor, which marks faults at their lines, and opens and saves files."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any

from nicegui import ui

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError
from vigente.model.text import Document
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import FIELD, box, button, card, muted
from vigente.workbench.pages.page_state import OpenDraft, PageState


class Editor:
    """`on_change` is called on every keystroke."""

    def __init__(self, state: PageState, on_change: Callable[[], Any]) -> None:
        self._state, self._workspace = state, state.session.workspace
        # Each tab has its own copy, so that it cannot save over what another tab has saved.
        self._draft = OpenDraft(state.draft.name, state.draft.text, state.draft.saved)
        with box("bar"):
            self._name = ui.input("File", value=self._draft.name, on_change=self._on_input).props(FIELD)
            button("Save", self._save, main=True)
            with button("Open…", self._list_drafts):
                self._menu = ui.menu()
            self._status = muted().classes("state")
        self._errors = box("stack")
        self._code = ui.codemirror(
            self._draft.text, language="YAML", theme="githubLight", indent="  ", line_wrapping=True
        )
        self._code.on_value_change(self._on_input).on_value_change(lambda: on_change())
        self._code.map_key("Mod-s", self._save)
        self._dialog = ui.dialog()
        self._show_status()

    @property
    def document(self) -> Document:
        return Document(self._draft.name or "draft", self._draft.text)

    def mark(self, diagnostics: Iterable[Diagnostic], document: Document) -> None:
        """Mark the diagnostics of `document`, unless the text has changed since."""
        if document.content != self._draft.text:
            return
        self._code.decorations = [
            decoration
            for diagnostic in diagnostics
            for place in diagnostic.places
            if place.file == document.name and 0 < place.line <= len(document.lines)
            if diagnostic.severity != "note"
            for decoration in _decorations(diagnostic, place, document.lines)
        ]

    def _on_input(self) -> None:
        self._draft.name, self._draft.text = (self._name.value or "").strip(), self._code.value
        self._show_status()

    def _show_status(self) -> None:
        draft = self._draft
        self._state.draft = OpenDraft(draft.name, draft.text, draft.saved)
        stored = draft.saved and draft.saved.name == draft.name and not draft.unsaved
        self._status.text = f"Saved as {draft.name}" if stored else "Not saved" if draft.text else ""

    def _save(self) -> None:
        draft = self._draft
        with self._errors.clear():
            try:
                draft.saved = self._workspace.save(draft.name, draft.text, draft.saved)
            except VigenteError as fault:
                show_diagnostics(fault.diagnostics)
        self._show_status()

    def _list_drafts(self) -> None:
        names = self._state.session.drafts()
        with self._menu.clear():
            for name in names:
                ui.menu_item(name, partial(self._ask_to_open, name))
            if not names:
                ui.menu_item("There is no draft in the folder yet").disable()

    def _ask_to_open(self, name: str) -> None:
        if not self._draft.unsaved:
            self._open(name)
            return
        with self._dialog.clear(), card("The text in the editor is not saved", "form"), box("bar"):
            button("Go back", self._dialog.close, main=True)
            button("Discard it, and open the file", partial(self._open, name))
        self._dialog.open()

    def _open(self, name: str) -> None:
        self._dialog.close()
        with self._errors.clear():
            try:
                saved = self._draft.saved = self._workspace.open(name)
            except VigenteError as fault:
                show_diagnostics(fault.diagnostics)
            else:
                self._name.value, self._code.value = saved.name, saved.text
        self._show_status()


def _decorations(
    diagnostic: Diagnostic, place: SourceLocation, lines: list[str]
) -> Iterator[dict[str, object]]:
    severity = diagnostic.severity
    start = [0, *accumulate(len(line) + 1 for line in lines)][place.line - 1]
    end, mark_start = start + len(lines[place.line - 1]), start + max(place.column - 1, 0)
    yield {"kind": "line", "line": place.line, "class": f"at-{severity}"}
    if mark_start < (mark_end := min(mark_start + place.width, end)):
        yield {"kind": "mark", "from": mark_start, "to": mark_end, "class": f"spot-{severity}"}
    remark = diagnostic.message if severity == "error" else diagnostic.code
    yield {"kind": "widget", "position": end, "text": remark, "class": f"remark-{severity}"}
