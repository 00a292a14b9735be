"""A ledger's folder: opening it, and adding to it so that each version appears whole or not at all."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from filelock import FileLock, Timeout

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error
from vigente.export.manifest import list_entries
from vigente.export.record import JsonObject
from vigente.runtime.atomic import atomic_directory, atomic_file, reporting_write_errors, write_files
from vigente.runtime.hashes import file_hash
from vigente.store.ledger.chain import read_chain, version_names
from vigente.store.ledger.entries import (
    ENTRY,
    FORMAT,
    Entry,
    Link,
    altered,
    json_bytes,
    read_json,
    write_entry,
)
from vigente.store.ledger.months import INPUTS, StoredFile

HEADER = "ledger.json"
_LOCK = ".lock"
_LOCK_SECONDS = 300
_UNFINISHED = ".*.partial"
# Git must keep every file, and each byte of it, whatever the repository around the ledger says.
_GIT_FILES = {".gitattributes": "* -text\n", ".gitignore": f"!*\n{_LOCK}\n{_UNFINISHED}\n"}


@dataclass(frozen=True)
class Ledger:
    """A ledger as it was when it was read. `rules` says where its rulebook is."""

    folder: Path
    rules: JsonObject | None = None
    head: Link | None = None
    entries: tuple[Entry, ...] = ()

    @cached_property
    def latest(self) -> dict[str, Entry]:
        """Each month's last version."""
        return dict(sorted({entry.month: entry for entry in self.entries}.items()))

    @property
    def last(self) -> Link | None:
        """The last entry. `head` is one behind it, if the `add` that made it was killed."""
        return self.entries[-1].link if self.entries else None

    def next_version(self, month: str) -> int:
        return self.latest[month].version + 1 if month in self.latest else 1

    def alteration(self, file: StoredFile) -> Diagnostic | None:
        path = self.folder / file.place
        if not path.is_file():
            return altered(f"the input {file.name} has been removed", path)
        return (
            altered(f"the input {file.name} has been edited", path)
            if file_hash(path) != file.sha256
            else None
        )


def is_ledger(folder: Path) -> bool:
    return (folder / HEADER).is_file() or any((folder / n / ENTRY).is_file() for n in version_names(folder))


def examine_ledger(folder: Path) -> tuple[Ledger, list[Diagnostic]]:
    """Read as much as can be read, and say what is wrong with the chain."""
    if not is_ledger(folder):
        message, hint = f"{folder} is not a ledger: it has no {HEADER}", "start one with `vigente ledger add`"
        raise error("not-a-ledger", message, hint=hint)
    try:
        ledger, findings = _read_header(folder), []
    except VigenteError as fault:
        if fault.diagnostics[0].code != "ledger-altered":
            raise
        ledger, findings = Ledger(folder), list(fault.diagnostics)
    entries, breaks = read_chain(folder, ledger.head)
    return replace(ledger, entries=tuple(entries)), findings + breaks


def open_ledger(folder: Path) -> Ledger:
    ledger, findings = examine_ledger(folder)
    if findings:
        # Versions that are being added can look like a gap, for the moment that listing them takes.
        ledger, findings = examine_ledger(folder)
    if findings:
        raise VigenteError(*findings)
    return ledger


def open_or_start(folder: Path) -> Ledger:
    """Open a ledger, or return an empty one if the folder is free. Nothing is written."""
    taken = folder.is_file() or any(folder.glob("[!.]*"))
    if is_ledger(folder):
        return open_ledger(folder)
    if taken:
        hint = "the first argument is the ledger: name a new or empty folder, and the data after it"
        raise error("not-a-ledger", f"{folder} is not a ledger, and holds other things", hint=hint)
    return Ledger(folder)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out. The system drops the lock when its process ends, however that happens."""
    with reporting_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(folder / _LOCK, timeout=_LOCK_SECONDS):
                _remove_unfinished(folder)
                yield
        except Timeout:
            raise error(
                "ledger-busy", f"someone else is adding to {folder}", hint="try again later"
            ) from None


def write_header(ledger: Ledger) -> None:
    """Record the rulebook and the last entry. Call this, and `append`, only while the folder is `locked`."""
    header = {"format": FORMAT, "rules": ledger.rules, "last": ledger.last and vars(ledger.last)}
    missing = {
        name: text.encode() for name, text in _GIT_FILES.items() if not (ledger.folder / name).exists()
    }
    for name, content in (missing | {HEADER: json_bytes(header)}).items():
        path = ledger.folder / name
        if not path.is_file() or path.read_bytes() != content:
            with atomic_file(path, lambda: None) as staging:
                staging.write_bytes(content)


def append(ledger: Ledger, entry: Entry, run: Path, sources: Mapping[StoredFile, Path]) -> Ledger:
    """Store the new inputs, then the run with its entry, and then the header. Each step is atomic."""
    for file, source in sources.items():
        if ledger.alteration(file):
            with atomic_file(ledger.folder / file.place, lambda: None) as staging:
                if file_hash(Path(shutil.copyfile(source, staging))) != file.sha256:
                    message, hint = (
                        f"{source} changed while it was read",
                        "wait until it is saved, and add again",
                    )
                    raise error("input-changed", message, SourceLocation(str(source)), hint=hint)
    target = ledger.folder / entry.name
    with atomic_directory(target, partial(_refuse_existing, target)) as staging:
        write_files(staging, {name: path for name, path in list_entries(run).items() if path.is_file()})
        entry = write_entry(staging, entry)
    write_header(ledger := replace(ledger, entries=(*ledger.entries, entry)))
    return ledger


def _read_header(folder: Path) -> Ledger:
    match read_json(folder / HEADER, HEADER):
        case {"rules": None | {"name": str()} as rules, "last": None}:
            return Ledger(folder, rules)
        case {
            "rules": None | {"name": str()} as rules,
            "last": {"number": int(number), "name": str(name), "sha256": str(sha256)},
        }:
            return Ledger(folder, rules, Link(number, name, sha256))
    raise VigenteError(altered(f"{HEADER} has been edited", folder / HEADER))


def _refuse_existing(target: Path) -> None:
    if target.exists():
        raise error("ledger-busy", f"someone else has just added {target}", hint="add again")


def _remove_unfinished(folder: Path) -> None:
    """Remove what a killed `add` left behind."""
    for place in ("", "[0-9]*/", f"{INPUTS}/*/"):
        for path in folder.glob(place + _UNFINISHED):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
