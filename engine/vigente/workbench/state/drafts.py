"""The texts that are open in the editor. The workspace remembers them, whether or not they are saved."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from secrets import token_hex
from typing import Any

from vigente.diagnostics import VigenteError
from vigente.workbench.state.amending import new_act
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.workspace import SavedDraft

DRAFTS = "drafts"

_PLACEHOLDER = "# Ctrl-Space lists the rules.\n- rule:\n  cite: art. 1\n  from:\n  value:\n"


@dataclass(frozen=True)
class Draft:
    """A text, and the `name` to save it under. `saved` is its file as it was last opened or saved."""

    key: str
    name: str
    text: str
    saved: SavedDraft | None = None

    @property
    def file(self) -> SavedDraft | None:
        """Like `saved`, but None if the draft has been given another name since."""
        return self.saved if self.saved and self.saved.name == self.name else None


class Drafts:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session, self._workspace, self._memory = session, session.workspace, session.page("edit")

    def all(self) -> list[Draft]:
        """List the open drafts, in the order in which they were opened."""
        return [_from_json(entries) for entries in self._memory.get(DRAFTS, {}).values()]

    def find(self, key: str) -> Draft | None:
        return next((draft for draft in self.all() if draft.key == key), None)

    def blank(self) -> Draft:
        """Return an empty draft, whose act number and file name nothing else has. It is not remembered."""
        book, files = self._session.last_rulebook, self._workspace.yaml_files()
        texts = [draft.text for draft in self.all()] + [self.on_disk(name) or "" for name in files]
        taken = {word.strip("'\",") for text in texts for word in text.split()}
        taken |= {Path(name).stem for name in (*files, *(draft.name for draft in self.all()))}
        taken |= {act.number for act in (book.acts if book else ())}
        number = next(f"amendment-{n}" for n in count(1) if f"amendment-{n}" not in taken)
        return Draft(token_hex(4), f"{DRAFTS}/{number}.yaml", "")

    def new(self, title: str = "What this act does", provision: str = _PLACEHOLDER) -> Draft:
        draft = self.blank()
        text = new_act(self._session.last_rulebook, Path(draft.name).stem, title, provision)
        return self.update(draft, text=text)

    def of_text(self, file: str, text: str) -> Draft:
        """Open a text as an unsaved draft, or return to the draft that already has it."""
        same = next((draft for draft in self.all() if draft.text == text), None)
        return same or self.update(Draft(token_hex(4), f"{DRAFTS}/{file}", text))

    def open(self, name: str) -> Draft:
        """Open a file, or return to the draft that already has it open."""
        if draft := next((d for d in self.all() if d.file and d.name == name), None):
            return self.refreshed(draft)
        saved = self._workspace.open(name)
        return self.update(Draft(token_hex(4), name, saved.text, saved))

    def refreshed(self, draft: Draft) -> Draft:
        """Read the draft's file again, if nothing typed would be lost."""
        if (draft.file and draft.file.text == draft.text) or self.is_saved(draft):
            with suppress(VigenteError):
                return self.reverted(draft)
        return draft

    def reverted(self, draft: Draft) -> Draft:
        saved = self._workspace.open(draft.name)
        return self.update(draft, text=saved.text, saved=saved)

    def update(self, draft: Draft, **changes: Any) -> Draft:
        """Remember a change. If another tab has changed the text meanwhile, both versions stay open."""
        with self._editing() as stored:
            latest = _from_json(stored[draft.key]) if draft.key in stored else draft
            base = latest if latest.text == draft.text else replace(draft, key=token_hex(4))
            changed = replace(base, **changes)
            stored[changed.key] = asdict(changed)
        return changed

    def close(self, draft: Draft) -> None:
        """Forget the draft, unless another tab has changed it."""
        with self._editing() as stored:
            if stored.get(draft.key, {}).get("text") == draft.text:
                del stored[draft.key]

    def on_disk(self, name: str) -> str | None:
        with suppress(VigenteError):
            return self._workspace.open(name).text
        return None

    def is_saved(self, draft: Draft) -> bool:
        return self.on_disk(draft.name) == draft.text

    def status(self, draft: Draft) -> str:
        """Say how the text stands to its file, as that is on disk now."""
        text = self.on_disk(draft.name)
        if text == draft.text:
            return f"Saved as {draft.name}"
        if draft.file and draft.file.text != text:
            return f"Not saved: the file {'is gone' if text is None else 'has changed on disk'}"
        return "Not saved" if draft.text or draft.saved else ""

    @contextmanager
    def _editing(self) -> Iterator[dict[str, Any]]:
        with self._memory.edit() as keys:
            yield keys.setdefault(DRAFTS, {})


def tab_names(drafts: Sequence[Draft]) -> list[str]:
    """Name each draft by its file, and number those that would have the same name.

    >>> tab_names([Draft("1", "a/x.yaml", ""), Draft("2", "y.yaml", ""), Draft("3", "a/x.yaml", "")])
    ['x.yaml', 'y.yaml', 'x.yaml (2)']
    """
    names = [Path(draft.name).name or "No name" for draft in drafts]
    return [f"{name} ({n + 1})" if (n := names[:at].count(name)) else name for at, name in enumerate(names)]


def _from_json(entries: dict[str, Any]) -> Draft:
    saved = entries.get("saved")
    return Draft(entries["key"], entries["name"], entries["text"], saved and SavedDraft(**saved))
