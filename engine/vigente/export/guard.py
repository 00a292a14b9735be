"""The overwrite guard. Without `force` nothing is replaced, and with it only what vigente wrote.

An output is checked when it is created, so that a command fails early, and again at the swap.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from vigente.diagnostics import SourceLocation, VigenteError, error, join_words
from vigente.export.manifest import FolderKind, Manifest, list_entries, read_manifest, write_manifest
from vigente.runtime.atomic import atomic_directory, atomic_file, refuse_non_file, reporting_write_errors


@dataclass(frozen=True)
class OutputFolder:
    """A folder that a command will write. `inputs` are the files and folders that the command reads."""

    path: Path
    kind: FolderKind
    force: bool = False
    inputs: Sequence[Path] = ()
    recognise: Callable[[Path], Manifest | None] = read_manifest

    def __post_init__(self) -> None:
        with reporting_write_errors(self.path):
            self.check()

    @contextmanager
    def open(self) -> Iterator[Path]:
        """Yield the staging folder. Add a manifest, except to a stored run or a rulebook."""
        with atomic_directory(self.path, self.check) as staging:
            yield staging
            if self.kind not in ("stored run", "rulebook"):
                write_manifest(staging, self.kind)

    def check(self) -> None:
        path = self.path
        if not path.exists():
            return
        if not path.is_dir():
            raise _output_exists(path, f"{path} already exists, and is not a folder", "choose another name")
        if Path.cwd().is_relative_to(path.resolve()):
            raise _output_exists(path, f"{path} is, or holds, the working folder", "choose another folder")
        if not list_entries(path):
            return
        manifest = self.recognise(path)
        if manifest is None or manifest.kind != self.kind:
            contents = f"an earlier {manifest.kind}" if manifest else "other things"
            raise _output_exists(
                path, f"{path} already exists", f"choose another folder; this one holds {contents}"
            )
        _refuse_inputs(path, self.inputs)
        move_hint = "move that away, or choose another folder"
        if foreign := manifest.foreign(path):
            raise _output_exists(
                path, f"{path} holds {join_words(foreign)}, which the {self.kind} did not write", move_hint
            )
        if not self.force:
            raise _output_exists(
                path, f"{path} already exists", "choose another folder, or replace it with --force"
            )
        if edited := manifest.edited(path):
            raise _output_exists(
                path, f"{path} holds {join_words(edited)}, edited since vigente wrote it", move_hint
            )


@dataclass(frozen=True)
class OutputFile:
    """A file that a command will write. `is_ours` recognises an earlier one."""

    path: Path
    is_ours: Callable[[Path], bool]
    force: bool = False
    inputs: Sequence[Path] = ()

    def __post_init__(self) -> None:
        with reporting_write_errors(self.path):
            self.check()

    def open(self) -> AbstractContextManager[Path]:
        return atomic_file(self.path, self.check)

    def check(self) -> None:
        path = self.path
        if not path.exists():
            return
        refuse_non_file(path)
        _refuse_inputs(path, [source for source in self.inputs if source.is_file()])
        if not self.is_ours(path):
            message = f"{path} already exists, and is not an earlier result as vigente wrote it"
            raise _output_exists(path, message, "choose another name")
        if not self.force:
            raise _output_exists(
                path, f"{path} already exists", "choose another name, or replace it with --force"
            )


def _refuse_inputs(target: Path, inputs: Sequence[Path]) -> None:
    """Raise if replacing `target` would delete an input, even one reached through a link."""
    files = (
        file for source in inputs for file in (sorted(source.iterdir()) if source.is_dir() else [source])
    )
    for file in filter(Path.is_file, files):
        if any(target.samefile(ancestor) for ancestor in (file, *file.resolve().parents)):
            raise _output_exists(
                target, f"replacing {target} would delete the input {file}", "choose another name"
            )


def _output_exists(path: Path, message: str, hint: str) -> VigenteError:
    return error("output-exists", message, SourceLocation(str(path)), hint=hint)
