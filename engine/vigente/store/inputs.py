"""Hash and archive a run's inputs, and find them again later."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error
from vigente.export.record import InputRecord
from vigente.ingest.formats.frames import read_dataframe
from vigente.ingest.paths import list_files
from vigente.model.sources import InputSource
from vigente.runtime.hashes import FileStamp, file_hash, file_stamp
from vigente.runtime.progress import Progress
from vigente.settlement.options import Sources, paths

ARCHIVE = "inputs"


@dataclass(frozen=True)
class InputSnapshot:
    """A file or DataFrame as it was before the run read it. `archive_folder` is where its copy would go."""

    role: str
    table: str | None
    archive_folder: str
    source: object
    stamp: FileStamp | None = None


def record_inputs(
    snapshots: Sequence[InputSnapshot],
    sources: Sequence[InputSource],
    staging: Path,
    target: Path,
    archive: bool,
    worker: Executor,
) -> list[Future[InputRecord]]:
    """Start hashing and archiving the inputs that were read. A DataFrame is always archived."""
    used = {source.origin.path for source in sources}
    return [
        worker.submit(_record_file, snapshot, snapshot.source, staging, target, archive)
        if isinstance(snapshot.source, Path)
        else worker.submit(_record_frame, snapshot, staging)
        for snapshot in snapshots
        if not isinstance(snapshot.source, Path) or snapshot.source in used
    ]


def find_inputs(
    folder: Path,
    inputs: Sequence[InputRecord],
    progress: Progress,
    hash_of: Callable[[Path], str] = file_hash,
) -> dict[InputRecord, Path]:
    """Find each input by its hash, or raise an error that names all that are missing or changed."""
    located: dict[InputRecord, Path] = {}
    faults: list[Diagnostic] = []
    for done, entry in enumerate(inputs):
        progress("verifying the inputs", done, len(inputs))
        candidates = candidate_paths(folder, entry)
        present = [path for path in candidates if path.is_file()]
        if match := next((path for path in present if hash_of(path) == entry.sha256), None):
            located[entry] = match
        else:
            faults.append(_missing_or_changed(candidates, present))
    if faults:
        raise VigenteError(*faults)
    return located


def candidate_paths(folder: Path, entry: InputRecord) -> list[Path]:
    """List where an input may be, in search order: the archive, the relative path, the absolute path."""
    names = filter(None, (entry.copy, entry.relative, entry.path))
    return list(dict.fromkeys(Path(os.path.normpath(folder.resolve() / name)) for name in names))


def sources_of(located: Mapping[InputRecord, Path], role: str) -> Sources:
    """Return the inputs of one role in the form in which they were given to the run."""
    selected = {entry: path for entry, path in located.items() if entry.role == role}
    if not any(entry.table for entry in selected):
        return list(selected.values())
    tables = dict.fromkeys(str(entry.table) for entry in selected)
    return {
        table: _table_source({entry: path for entry, path in selected.items() if entry.table == table})
        for table in tables
    }


def snapshot_inputs(role: str, sources: Sources | None) -> Iterator[InputSnapshot]:
    """List the files and DataFrames in `sources`.

    Archived files keep their names, which identify their tables, and files from one folder stay together.
    """
    given = sources.items() if isinstance(sources, Mapping) else [(None, path) for path in paths(sources)]
    archive_folders: dict[tuple[str | None, Path | None], str] = {}
    for table, value in given:
        for file in list_files([Path(value)]) if isinstance(value, str | PathLike) else [None]:
            archive_folder = archive_folders.setdefault(
                (table, file and file.parent), f"{ARCHIVE}/{role}-{len(archive_folders) + 1}"
            )
            yield (
                InputSnapshot(role, table, archive_folder, file, file_stamp(file))
                if file
                else InputSnapshot(role, table, archive_folder, value)
            )


def _record_file(
    snapshot: InputSnapshot, path: Path, staging: Path, target: Path, archive: bool
) -> InputRecord:
    copy, digest = f"{snapshot.archive_folder}/{path.name}" if archive else None, ""
    if path.exists():
        hashed = shutil.copyfile(path, _make_parents(staging / copy)) if copy else path
        digest = file_hash(hashed)
    if file_stamp(path) != snapshot.stamp:
        hint = "wait until it is saved, and run again"
        raise error("input-changed", f"{path} changed during the run", SourceLocation(str(path)), hint=hint)
    absolute = path.parent.resolve() / path.name
    return InputRecord(
        snapshot.role, snapshot.table, str(absolute), relative_path(absolute, target.resolve()), copy, digest
    )


def _record_frame(snapshot: InputSnapshot, staging: Path) -> InputRecord:
    copy = f"{snapshot.archive_folder}/{snapshot.table}.parquet"
    save_frame(snapshot.source, staging / copy)
    return InputRecord(snapshot.role, snapshot.table, None, None, copy, file_hash(staging / copy))


def save_frame(source: object, path: Path) -> None:
    """Write a DataFrame as Parquet, with the cells that a run reads from it."""
    sheet = read_dataframe(source, "a DataFrame")
    names = [str(name) for name in sheet.top[0][1]]
    columns = {name: pl.col(str(index)) for index, name in enumerate(names)}
    batches = [batch.select(**columns) for batch in sheet.below(0, len(names))]
    frame = pl.concat(batches) if batches else pl.DataFrame(schema=dict.fromkeys(names, pl.String))
    frame.write_parquet(_make_parents(path))


def _make_parents(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def relative_path(path: Path, start: Path) -> str | None:
    """Return `path` relative to `start`, or None if it is on another drive."""
    return Path(os.path.relpath(path, start)).as_posix() if path.drive == start.drive else None


def _missing_or_changed(candidates: Sequence[Path], present: Sequence[Path]) -> Diagnostic:
    hint = "put the original back; a run stored with --archive keeps its own copy"
    if present:
        message = f"{present[0].name} has changed since the run"
        return Diagnostic(
            "input-changed", message, tuple(SourceLocation(str(path)) for path in present), hint=hint
        )
    notes = tuple(f"it is not at {path}" for path in candidates)
    return Diagnostic("input-missing", f"{candidates[0].name} cannot be found", notes=notes, hint=hint)


def _table_source(files: Mapping[InputRecord, Path]) -> object:
    """Rebuild the value given for one table: a DataFrame, a file or a folder."""
    (entry, path), *others = files.items()
    if entry.path is None:
        return pl.read_parquet(path, glob=False)
    return path.parent if others else path
