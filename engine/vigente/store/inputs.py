"""A stored run's inputs: hashed, perhaps archived, and later found again."""

import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error
from vigente.export.record import Input
from vigente.ingest.formats.frames import read_dataframe
from vigente.ingest.paths import files_in
from vigente.model.sources import InputSource
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import Progress
from vigente.settlement.options import Sources, paths

ARCHIVE = "inputs"

State = tuple[int, int]


@dataclass(frozen=True)
class Offered:
    """A file or a DataFrame, noted before it is read. `home` is its place in the archive."""

    role: str
    table: str | None
    home: str
    source: object
    state: State | None = None


def offered(role: str, sources: Sources | None) -> list[Offered]:
    return list(_offered(role, sources))


def keep_inputs(
    offers: Sequence[Offered],
    pieces: Sequence[InputSource],
    staging: Path,
    target: Path,
    archive: bool,
    worker: Executor,
) -> list[Future[Input]]:
    """Starts to hash those that were read. A DataFrame exists nowhere else, so it is always archived."""
    used = {piece.origin.path for piece in pieces}
    return [
        worker.submit(_keep_file, offer, offer.source, staging, target, archive)
        if isinstance(offer.source, Path)
        else worker.submit(_keep_frame, offer, staging)
        for offer in offers
        if not isinstance(offer.source, Path) or offer.source in used
    ]


def find_inputs(folder: Path, inputs: Sequence[Input], progress: Progress) -> dict[Input, Path]:
    """Where each input now is, unchanged: in the archive, beside the run as before, or at its old path."""
    found: dict[Input, Path] = {}
    faults: list[Diagnostic] = []
    for done, entry in enumerate(inputs):
        progress("verifying the inputs", done, len(inputs))
        places = locations(folder, entry)
        present = [path for path in places if path.is_file()]
        if match := next((path for path in present if file_hash(path) == entry.sha256), None):
            found[entry] = match
        else:
            faults.append(_lost(places, present))
    if faults:
        raise VigenteError(*faults)
    return found


def locations(folder: Path, entry: Input) -> list[Path]:
    """Where an input may be, in the order in which to look."""
    names = filter(None, (entry.copy, entry.relative, entry.path))
    return list(dict.fromkeys(Path(os.path.normpath(folder.resolve() / name)) for name in names))


def sources_of(found: Mapping[Input, Path], role: str) -> Sources:
    """The inputs of one role, in the form in which they were first given."""
    own = {entry: path for entry, path in found.items() if entry.role == role}
    if not any(entry.table for entry in own):
        return list(own.values())
    tables = dict.fromkeys(str(entry.table) for entry in own)
    return {
        table: _source({entry: path for entry, path in own.items() if entry.table == table})
        for table in tables
    }


def _offered(role: str, sources: Sources | None) -> Iterator[Offered]:
    """Files keep their names, which say what they are; those of one folder stay together."""
    given = sources.items() if isinstance(sources, Mapping) else [(None, path) for path in paths(sources)]
    homes: dict[tuple[str | None, Path | None], str] = {}
    for table, value in given:
        for file in files_in([Path(value)]) if isinstance(value, str | PathLike) else [None]:
            home = homes.setdefault((table, file and file.parent), f"{ARCHIVE}/{role}-{len(homes) + 1}")
            yield (
                Offered(role, table, home, file, _state_of(file))
                if file
                else Offered(role, table, home, value)
            )


def _keep_file(offer: Offered, path: Path, staging: Path, target: Path, archive: bool) -> Input:
    copy, digest = f"{offer.home}/{path.name}" if archive else None, ""
    if path.exists():
        kept = shutil.copyfile(path, _room_for(staging / copy)) if copy else path
        digest = file_hash(kept)
    if _state_of(path) != offer.state:
        hint = "wait until it is saved, and run again"
        raise error("input-changed", f"{path} changed during the run", SourceLocation(str(path)), hint=hint)
    absolute = path.parent.resolve() / path.name
    return Input(
        offer.role, offer.table, str(absolute), relative_path(absolute, target.resolve()), copy, digest
    )


def _keep_frame(offer: Offered, staging: Path) -> Input:
    sheet, copy = read_dataframe(offer.source, "a DataFrame"), f"{offer.home}/{offer.table}.parquet"
    names = [str(name) for name in sheet.top[0][1]]
    columns = {name: pl.col(str(index)) for index, name in enumerate(names)}
    parts = [part.select(**columns) for part in sheet.below(0, len(names))]
    frame = pl.concat(parts) if parts else pl.DataFrame(schema=dict.fromkeys(names, pl.String))
    frame.write_parquet(_room_for(staging / copy))
    return Input(offer.role, offer.table, None, None, copy, file_hash(staging / copy))


def _state_of(path: Path) -> State | None:
    """What changes when a file does."""
    status = path.stat() if path.exists() else None
    return (status.st_size, status.st_mtime_ns) if status else None


def _room_for(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def relative_path(path: Path, start: Path) -> str | None:
    """None for a path on another drive."""
    return Path(os.path.relpath(path, start)).as_posix() if path.drive == start.drive else None


def _lost(places: Sequence[Path], present: Sequence[Path]) -> Diagnostic:
    hint = "put the original back; a run stored with --archive keeps its own copy"
    if present:
        message = f"{present[0].name} has changed since the run"
        return Diagnostic(
            "input-changed", message, tuple(SourceLocation(str(path)) for path in present), hint=hint
        )
    notes = tuple(f"it is not at {path}" for path in places)
    return Diagnostic("input-missing", f"{places[0].name} cannot be found", notes=notes, hint=hint)


def _source(files: Mapping[Input, Path]) -> object:
    """What was given under one table's name: a DataFrame, a file, or a folder."""
    (entry, path), *others = files.items()
    if entry.path is None:
        return pl.read_parquet(path, glob=False)
    return path.parent if others else path
