"""The one folder in which the workbench keeps drafts and uploads. No name leads out of it."""

import filecmp
import hashlib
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
from vigente.loader.rulebooks import yaml_files
from vigente.loader.yaml_tree import read_document
from vigente.runtime.atomic import atomic_file, reporting_write_errors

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
        """Where a name leads, if that is inside the folder even after links are followed."""
        written = PureWindowsPath(name)
        plain = written.parts and not (written.anchor or _UNPORTABLE.search(name))
        if plain and not any(part.startswith(".") for part in written.parts):
            with suppress(OSError, RuntimeError):
                if (self.folder / name).resolve().is_relative_to(self.folder.resolve()):
                    return self.folder / name
        hint = "use a plain name, such as draft.yaml; --folder chooses the folder"
        raise error("outside-folder", f"{name!r} does not name a file in the workbench's folder", hint=hint)

    def writable(self, name: str) -> Path:
        path = self.path(name)
        if any(path.resolve().is_relative_to(folder.resolve()) for folder in _INSTALLED):
            hint = "start the workbench with --folder and a folder of your own"
            raise error("outside-folder", f"{name} would be written into vigente itself", hint=hint)
        return path

    def drafts(self) -> list[str]:
        """The acts in the folder, and in the folders directly in it."""
        names = []
        for folder in (self.folder, *sorted(self.folder.iterdir())):
            with suppress(OSError):
                names += [path.relative_to(self.folder).as_posix() for path in yaml_files(folder)]
        return [name for name in names if self._is_act(name)]

    def open(self, name: str) -> SavedDraft:
        path = self.path(name)
        # Taken first, so that a change between the two reads makes a later save refuse.
        digest = _digest(path)
        return SavedDraft(name, read_document(path, name).content, digest)

    def save(self, name: str, text: str, seen: SavedDraft | None) -> SavedDraft:
        """Writes the text as it stands. It replaces a file only if that is still the one `seen`."""
        path = self.writable(name)
        if path.suffix.lower() not in (".yaml", ".yml"):
            raise error("bad-value", f"{name} is not a name for a draft", hint="end it with .yaml")
        content = text.encode()
        with self._saving, atomic_file(path, lambda: _refuse_changed(path, name, seen)) as staging:
            staging.write_bytes(content)
        return SavedDraft(name, text, hashlib.sha256(content).hexdigest())

    @contextmanager
    def receiving(self) -> Iterator[Path]:
        """A place for an upload on its way in. `keep` gives it its name."""
        with (
            reporting_write_errors(self.writable(UPLOADS)),
            tempfile.TemporaryDirectory(prefix="vigente-") as scratch,
        ):
            yield Path(scratch, "upload")

    def keep(self, received: Path, name: str) -> Path:
        """A file's name says which table it is, so another of the same name goes in a numbered folder."""
        self.path(name)
        places = (f"{UPLOADS}/{number}/{name}" if number > 1 else f"{UPLOADS}/{name}" for number in count(1))
        with self._saving:
            paths = map(self.writable, places)
            path = next(p for p in paths if not p.exists() or filecmp.cmp(p, received, shallow=False))
            if not path.exists():
                with atomic_file(path, lambda: _refuse_changed(path, name, None)) as staging:
                    shutil.copyfile(received, staging)
        return path

    def _is_act(self, name: str) -> bool:
        try:
            return self.path(name).is_file() and bool(_ACT.search(read_document(self.path(name)).content))
        except VigenteError:
            return False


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
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as fault:
        raise error(
            "unreadable-file", f"cannot read {path}: {fault.strerror}", SourceLocation(str(path))
        ) from None
