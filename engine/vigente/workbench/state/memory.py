"""The workspace file, in which a folder remembers the work."""

import json
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from filelock import FileLock

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, warning
from vigente.runtime.atomic import atomic_file, reporting_write_errors
from vigente.workbench.state.remembered import FORMAT, Remembered
from vigente.workbench.state.workspace import Workspace

WORKSPACE_FILE = "vigente-workspace.json"

_LOCK = ".vigente-workspace.lock"
_LOCK_SECONDS = 10


class Memory:
    """Each change is made to the file as it is now, so that tabs and servers keep each other's changes.

    If the file cannot be written, the work goes on in memory and `notices` say why.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._damage: Diagnostic | None = None
        self._unsaved: Diagnostic | None = None
        self._workspace, self._lock = workspace, threading.RLock()
        self._state, self._content = Remembered(format=FORMAT), b""
        self._needs_copy = False
        self.read()

    @property
    def notices(self) -> list[Diagnostic]:
        return [notice for notice in (self._damage, self._unsaved) if notice]

    def read(self) -> Remembered:
        """Return the current state. To change it, use `edit`."""
        with self._lock:
            with suppress(FileNotFoundError):
                content = self._workspace.path(WORKSPACE_FILE).read_bytes()
                if content != self._content or not content:
                    self._parse(content)
            return self._state

    @contextmanager
    def edit(self) -> Iterator[Remembered]:
        """Yield the current state, and save it if the block changes it and does not raise."""
        with self._lock, ExitStack() as stack:
            with suppress(OSError, VigenteError):
                lock = self._workspace.writable(WORKSPACE_FILE).with_name(_LOCK)
                stack.enter_context(FileLock(lock, timeout=_LOCK_SECONDS))
            state = self.read().model_copy(deep=True)
            yield state
            if state != self._state or self._unsaved:
                content = state.model_dump_json(indent=2, exclude_defaults=True).encode() + b"\n"
                self._state = Remembered.model_validate_json(content)
                self._save(content)

    def _parse(self, content: bytes) -> None:
        try:
            entries = json.loads(content)
            _refuse_newer(entries)
            self._state, self._needs_copy = Remembered.model_validate(entries), False
            self._damage = None
        except ValueError:
            self._needs_copy = True
            self._damage = warning(
                "damaged-workspace",
                f"{WORKSPACE_FILE} is damaged, so what it remembered was not read",
                hint=f"restore it from a backup, or go on, which keeps a copy as {self._spare_name()}",
            )
        self._content = content

    def _save(self, content: bytes) -> None:
        try:
            path = self._workspace.writable(WORKSPACE_FILE)
            if self._needs_copy:
                self._set_aside()
            with atomic_file(path, lambda: None) as staging:
                staging.write_bytes(content)
            self._content, self._unsaved = content, None
        except VigenteError as fault:
            message = f"your work will be forgotten when the workbench stops: {fault.diagnostics[0].message}"
            self._unsaved = replace(fault.diagnostics[0], message=message, severity="warning")

    def _set_aside(self) -> None:
        spare = self._workspace.writable(self._spare_name())
        with reporting_write_errors(spare):
            spare.write_bytes(self._content)
        self._needs_copy = False
        self._damage = warning(
            "damaged-workspace", f"{WORKSPACE_FILE} was damaged, and is kept as {spare.name}"
        )

    def _spare_name(self) -> str:
        names = (f"{WORKSPACE_FILE}.damaged-{number}" for number in count(1))
        return next(name for name in names if not self._workspace.path(name).exists())


@dataclass(frozen=True)
class PageMemory:
    """One page's own keys in the workspace file. Values are what JSON can hold."""

    memory: Memory
    page: str

    def get(self, key: str, default: Any = None) -> Any:
        return self.memory.read().pages.get(self.page, {}).get(key, default)

    def set(self, **values: Any) -> None:
        with self.edit() as keys:
            keys.update(values)

    @contextmanager
    def edit(self) -> Iterator[dict[str, Any]]:
        """Yield the page's keys, for a change that depends on what is there."""
        with self.memory.edit() as state:
            yield state.pages.setdefault(self.page, {})


def _refuse_newer(entries: object) -> None:
    version = entries.get("format") if isinstance(entries, dict) else None
    if isinstance(version, int) and version > FORMAT:
        message = f"the workspace has format {version}, and this vigente reads up to {FORMAT}"
        raise error("newer-format", message, SourceLocation(WORKSPACE_FILE), hint="upgrade vigente")
