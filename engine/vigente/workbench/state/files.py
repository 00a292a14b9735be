"""The list of the user's files, each with its role."""

import glob
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from vigente.diagnostics import VigenteError
from vigente.loader.folders import yaml_files
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import read_document
from vigente.workbench.state.memory import WORKSPACE_FILE, Memory
from vigente.workbench.state.remembered import ListedFile, Remembered, RemovedFile, Role
from vigente.workbench.state.workspace import Workspace

_MAX_REMOVED = 20


@dataclass(frozen=True)
class FileList:
    """Nothing here deletes a file. Each change names its file, so repeating it changes nothing more."""

    memory: Memory
    workspace: Workspace

    def roles(self) -> dict[Path, Role]:
        return self._located(self.memory.read().files)

    def each(self) -> dict[Path, Role]:
        """Like `roles`, with the files in a listed folder in place of the folder."""
        roles = self.roles()
        return {
            file: role
            for path, role in roles.items()
            for file in _files_in(path, role)
            if file == path or file not in roles
        }

    def removed(self) -> dict[Path, Role]:
        """Return the files that `restore` can put back, the latest first."""
        return self._located(reversed(self.memory.read().removed))

    def with_role(self, role: Role) -> list[Path]:
        """A folder is given whole, unless one of its files is listed with a role of its own."""
        roles, found = self.roles(), []
        parents = {path.parent for path in roles if path.is_file()}
        for path in (path for path in roles if roles[path] == role):
            found += [f for f in _files_in(path, role) if f not in roles] if path in parents else [path]
        return found

    def add(self, paths: Iterable[Path], role: Role = "data") -> None:
        """List the files, or give them this role if they are listed."""
        with self.memory.edit() as state:
            for path in paths:
                enlist(state, ListedFile(path=self.workspace.stored(path), role=role))

    def remove(self, *paths: Path) -> None:
        """Take the files off the list. A folder takes all its files with it, and a file its own mapping."""
        within = [file for file in self.roles() if file.parent in paths and file.is_file()]
        staying = {file.name for file in self.each() if {file, file.parent}.isdisjoint(paths)}
        mappings = self.with_role("mapping")
        with self.memory.edit() as state:
            for path in paths:
                self._unfold(state, path)
            for path in (*within, *paths):
                own = [] if path.name in staying else [m for m in mappings if _is_only_for(m, path)]
                for each in (*own, path):
                    delist(state, self.workspace.stored(each))

    def restore(self, path: Path) -> None:
        """Put a file back, with the mapping that went with it."""
        earlier = dict(pairwise(self.removed())).get(path)
        with self.memory.edit() as state:
            for each in (path, earlier) if earlier and _is_only_for(earlier, path) else (path,):
                _put_back(state, self.workspace.stored(each))

    def replace(self, old: Path, new: Path) -> None:
        """Give the new file the role and the place of the old one, since a later correction prevails.

        The old file's own mapping goes with it, unless a file of its name is still listed.
        """
        old_name, new_name = self.workspace.stored(old), self.workspace.stored(new)
        staying = {file.name for file in (*self.each(), new) if file != old}
        own = [] if old.name in staying else [m for m in self.with_role("mapping") if _is_only_for(m, old)]
        with self.memory.edit() as state:
            self._unfold(state, old)
            self._unfold(state, new)
            replaced = next((file for file in state.files if file.path == old_name), None)
            if replaced and old_name != new_name:
                state.files = [file for file in state.files if file.path != new_name]
                state.files.insert(state.files.index(replaced), ListedFile(path=new_name, role=replaced.role))
                state.removed = [file for file in state.removed if file.path != new_name]
                for each in (*own, old):
                    delist(state, self.workspace.stored(each))

    def _unfold(self, state: Remembered, path: Path) -> None:
        """If the file is listed through its folder, list that folder's files one by one."""
        name = self.workspace.stored(path.parent)
        for index, folder in enumerate(state.files):
            if folder.path == name and path.is_file():
                own = {file.path for file in state.files}
                stored = map(self.workspace.stored, _files_in(path.parent, folder.role))
                files = (file for file in stored if file not in own)
                state.files[index : index + 1] = [ListedFile(path=file, role=folder.role) for file in files]
                return

    def _located(self, files: Iterable[ListedFile]) -> dict[Path, Role]:
        return {self.workspace.located(file.path): file.role for file in files}


def enlist(state: Remembered, added: ListedFile) -> None:
    state.files = list(({file.path: file for file in state.files} | {added.path: added}).values())
    state.removed = [file for file in state.removed if file.path != added.path]


def delist(state: Remembered, path: str) -> None:
    for index, file in enumerate(state.files):
        if file.path == path:
            later = [other.path for other in state.files[index + 1 :] if other.role == "correction"]
            removed = RemovedFile(path=path, role=file.role, yields_to=later)
            state.removed = [*state.removed, removed][-_MAX_REMOVED:]
    state.files = [file for file in state.files if file.path != path]


def _put_back(state: Remembered, path: str) -> None:
    if removed := next((file for file in state.removed if file.path == path), None):
        enlist(state, ListedFile(path=path, role=removed.role))
        later = (index for index, file in enumerate(state.files) if file.path in removed.yields_to)
        state.files.insert(next(later, len(state.files)), state.files.pop())


def mapping_name(path: Path) -> str:
    """Name the mapping that the workbench writes for a file."""
    return f"{path.name}.mapping.yaml"


def _is_only_for(mapping: Path, path: Path) -> bool:
    """Whether the workbench wrote the mapping for this file, and no other name fits it."""
    with suppress(VigenteError):
        if mapping.name == mapping_name(path):
            return bool(
                load_validated(read_document(mapping), "mapping").get("files") == glob.escape(path.name)
            )
    return False


def _files_in(path: Path, role: Role) -> list[Path]:
    """Return the file itself, or those of a folder that could have the role."""
    if not path.is_dir():
        return [path]
    if role == "mapping":
        return yaml_files(path)
    files = set(filter(Path.is_file, path.iterdir())) - set(yaml_files(path))
    return sorted(file for file in files if not file.name.startswith((".", "~$", WORKSPACE_FILE)))
