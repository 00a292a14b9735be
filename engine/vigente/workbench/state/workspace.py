"""The folder for the workbench's drafts and uploads. Paths outside it are rejected."""

import filecmp
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PureWindowsPath

from vigente import shipped
from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.loader.folders import yaml_files
from vigente.loader.pins import PIN_FILE
from vigente.loader.yaml_tree import read_document
from vigente.runtime.atomic import atomic_file, reporting_write_errors
from vigente.runtime.hashes import file_hash, text_hash
from vigente.store.approvals import APPROVALS
from vigente.store.stored_run import is_stored_run

UPLOADS = "vigente-uploads"

_INSTALLED = (Path(shipped.__file__).parent, shipped.RULESETS, shipped.GRAMMAR)
_UNPORTABLE = re.compile(r'[\x00-\x1f<>:"|?*\\]')
_ACT = re.compile(r"^act\s*:", re.MULTILINE)


@dataclass(frozen=True)
class SavedDraft:
    """A file as it was when it was opened or saved. `digest` tells whether it has changed since."""

    name: str
    text: str
    digest: str


@dataclass(frozen=True)
class Workspace:
    folder: Path
    _saving: threading.Lock = field(default_factory=threading.Lock, init=False)

    def __post_init__(self) -> None:
        if not self.folder.is_dir():
            hint = "create it, or name another with --folder"
            raise error("unreadable-file", f"there is no folder {self.folder}", hint=hint)

    def path(self, name: str) -> Path:
        """Resolve a name within the folder. Raise if it leads outside, even through a link."""
        parsed = PureWindowsPath(name)
        portable = parsed.parts and not (parsed.anchor or _UNPORTABLE.search(name))
        if portable and not any(part.startswith(".") for part in parsed.parts):
            with suppress(OSError, RuntimeError):
                if (self.folder / name).resolve().is_relative_to(self.folder.resolve()):
                    return self.folder / name
        hint = "use a plain name, such as draft.yaml"
        raise error("outside-folder", f"{name!r} does not name a file in the workbench's folder", hint=hint)

    def writable(self, name: str) -> Path:
        path = self.path(name)
        if any(path.resolve().is_relative_to(folder.resolve()) for folder in _INSTALLED):
            hint = "start the workbench in a folder of your own"
            raise error("outside-folder", f"{name} would be written into vigente itself", hint=hint)
        return path

    def stored(self, path: Path) -> str:
        """Return a path as it is remembered: relative if it is in the folder, so that the folder can move."""
        folder, full = self.folder.resolve(), path.parent.resolve() / path.name
        full = full.resolve() if full.is_dir() else full
        return (full.relative_to(folder) if full.is_relative_to(folder) else full).as_posix()

    def located(self, stored: str) -> Path:
        return self.folder / stored

    def yaml_files(self) -> list[str]:
        """List the YAML files at any depth, except records: approvals, pinned copies and stored runs."""
        names = []
        for folder, below, _ in os.walk(self.folder):
            below[:] = sorted(name for name in below if not _holds_records(Path(folder, name)))
            for path in (path for path in yaml_files(Path(folder)) if path.name != APPROVALS):
                with suppress(VigenteError):
                    name = path.relative_to(self.folder).as_posix()
                    names += [name] if self.path(name).is_file() else []
        return names

    def drafts(self) -> list[str]:
        """List the acts in the folder."""
        return [name for name in self.yaml_files() if self._is_act(name)]

    def open(self, name: str) -> SavedDraft:
        path = self.path(name)
        # Hash first, so that a change between the two reads makes a later save refuse.
        digest = _digest(path)
        return SavedDraft(name, read_document(path, name).content, digest)

    def save(self, name: str, text: str, seen: SavedDraft | None) -> SavedDraft:
        """Write the text. Replace an existing file only if it is unchanged since `seen`."""
        path = self.writable(name)
        if path.suffix.lower() not in (".yaml", ".yml"):
            raise error("bad-value", f"{name} is not a name for a draft", hint="end it with .yaml")
        with self._saving, atomic_file(path, lambda: _refuse_changed(path, name, seen)) as staging:
            staging.write_bytes(text.encode())
        return SavedDraft(name, text, text_hash(text))

    def delete(self, seen: SavedDraft) -> None:
        """Delete a file whose text has been saved elsewhere, unless it has changed since `seen`."""
        path = self.writable(seen.name)
        with self._saving, reporting_write_errors(path):
            _refuse_changed(path, seen.name, seen)
            path.unlink(missing_ok=True)

    @contextmanager
    def staging_upload(self) -> Iterator[Path]:
        """Yield a temporary path for an upload, to pass to `store_upload`."""
        with (
            reporting_write_errors(self.writable(UPLOADS)),
            tempfile.TemporaryDirectory(prefix="vigente-") as scratch,
        ):
            yield Path(scratch, "upload")

    def store_upload(self, received: Path, name: str) -> Path:
        """Store an upload under its name, which identifies its table. On a clash, use a numbered folder."""
        self.path(name)
        candidates = (
            f"{UPLOADS}/{number}/{name}" if number > 1 else f"{UPLOADS}/{name}" for number in count(1)
        )
        with self._saving:
            paths = map(self.writable, candidates)
            path = next(p for p in paths if not p.exists() or filecmp.cmp(p, received, shallow=False))
            if not path.exists():
                with atomic_file(path, lambda: _refuse_changed(path, name, None)) as staging:
                    shutil.copyfile(received, staging)
        return path

    def _is_act(self, name: str) -> bool:
        try:
            return bool(_ACT.search(read_document(self.path(name)).content))
        except VigenteError:
            return False


def _holds_records(folder: Path) -> bool:
    try:
        return folder.name.startswith(".") or (folder / PIN_FILE).exists() or is_stored_run(folder)
    except OSError:
        return True


def _refuse_changed(path: Path, name: str, seen: SavedDraft | None) -> None:
    if not path.exists():
        return
    hint = "save under another name, or open that file and make your change in it"
    if seen is None or seen.name != name:
        raise error("file-changed", f"{name} already exists", SourceLocation(name), hint=hint)
    if seen.digest != _digest(path):
        raise error(
            "file-changed", f"{name} has changed since it was opened here", SourceLocation(name), hint=hint
        )
    if not os.access(path, os.W_OK):
        raise error(
            "cannot-write", f"{name} is read-only", SourceLocation(name), hint="save under another name"
        )


def _digest(path: Path) -> str:
    try:
        return file_hash(path)
    except OSError as fault:
        raise error(
            "unreadable-file", f"cannot read {path}: {fault.strerror}", SourceLocation(str(path))
        ) from None
