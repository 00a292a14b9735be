"""The list of files that vigente wrote in a folder: `run.json` for a stored run, a manifest otherwise."""

import csv
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Literal, get_args

from vigente.diagnostics import VigenteError
from vigente.export.record import RECORD, read_record
from vigente.export.signatures import is_our_page, is_our_workbook
from vigente.runtime.hashes import file_hash

MANIFEST = ".vigente.json"
FORMAT = 1
FolderKind = Literal[
    "stored run",
    "diff",
    "reconciliation",
    "audit",
    "report",
    "review",
    "sweep",
    "ledger report",
    "demo",
    "rulebook",
]

_FILE_MANAGER_CACHES = (".DS_Store", "Thumbs.db", "desktop.ini")
_REPORT_TABLES = ("prices", "distribution", "calendar", "configurations", "signs", "costs", "changes")


@dataclass(frozen=True)
class Manifest:
    """`files` maps each relative path to its SHA-256, or to None if that is unknown."""

    kind: FolderKind
    files: Mapping[str, str | None]

    def foreign(self, folder: Path) -> list[str]:
        """List the files, links and folders that are not in the manifest."""
        folders = {str(parent) for name in self.files for parent in PurePosixPath(name).parents}
        files = {*self.files, MANIFEST}
        return [
            name
            for name, path in list_entries(folder).items()
            if str(PurePosixPath(name).parent) in folders
            and (path.is_symlink() or name not in (folders if path.is_dir() else files))
        ]

    def edited(self, folder: Path) -> list[str]:
        """List the manifest's files that have changed since they were written."""
        present = (name for name in list_entries(folder) if name in self.files)
        return [name for name in present if not _is_intact(folder / name, self.files[name])]


def list_entries(folder: Path) -> dict[str, Path]:
    """List a folder recursively, by relative path, without file managers' cache files."""
    paths = sorted(path for path in folder.rglob("*") if path.name not in _FILE_MANAGER_CACHES)
    return {path.relative_to(folder).as_posix(): path for path in paths}


def write_manifest(folder: Path, kind: FolderKind) -> None:
    """Write the manifest. A demo is meant to be edited, so its files get no hashes."""
    written = {name: path for name, path in list_entries(folder).items() if path.is_file()}
    files = {name: None if kind == "demo" else file_hash(path) for name, path in written.items()}
    text = json.dumps({"format": FORMAT, "kind": kind, "files": files}, indent=2)
    (folder / MANIFEST).write_bytes(f"{text}\n".encode())


def read_manifest(folder: Path) -> Manifest | None:
    """Read a folder's manifest. Return None if it is damaged, or if vigente did not write the folder."""
    with suppress(OSError, ValueError, RecursionError, csv.Error, VigenteError):
        if (folder / MANIFEST).is_file():
            match json.loads((folder / MANIFEST).read_bytes()):
                case {"format": version, "kind": kind, "files": dict(files)}:
                    return (
                        Manifest(kind, files) if version == FORMAT and kind in get_args(FolderKind) else None
                    )
        elif (folder / RECORD).is_file():
            record = read_record(folder)
            copies = {entry.copy: entry.sha256 for entry in record.inputs if entry.copy}
            unhashed = dict.fromkeys([RECORD, *record.checked])
            return Manifest("stored run", {**unhashed, **record.rules, **record.outputs, **copies})
        else:
            return _infer_manifest(folder)
    return None


def _is_intact(path: Path, digest: str | None) -> bool:
    if digest:
        return file_hash(path) == digest
    return path.suffix != ".xlsx" or is_our_workbook(path)


def _infer_manifest(folder: Path) -> Manifest | None:
    """Infer the manifest of a folder from an earlier release, whose main file names the other tables."""

    def manifest_of(kind: FolderKind, tables: list[str], *others: str) -> Manifest:
        return Manifest(kind, dict.fromkeys([*(f"{table}.csv" for table in tables), *others]))

    if is_our_page(folder / "diff.html"):
        return manifest_of("diff", list(_diff_tables(folder)), "diff.html", "diff.xlsx")
    if (folder / "reconciliation.xlsx").is_file() and _header(folder / "not_checked.csv") == ["not_checked"]:
        compared = [f"compared_{name}" for name in _first_column(folder / "summary.csv")]
        tables = ["summary", "disputes", "differences", "not_checked", *compared]
        return manifest_of("reconciliation", tables, "reconciliation.xlsx")
    header = _header(folder / "audit.csv")
    if header == ["requirement"] or header[:4] == ["requirement", "article", "evidence", "verdict"]:
        breaches = [f"breaches_{name}" for name in _first_column(folder / "audit.csv")]
        return manifest_of("audit", ["audit", *breaches])
    if "price_below" in _header(folder / "distribution.csv"):
        return manifest_of("report", [name for name in _REPORT_TABLES if (folder / f"{name}.csv").is_file()])
    return None


def _diff_tables(folder: Path) -> Iterator[str]:
    scenarios = _first_column(folder / "scenarios.csv")
    yield from ("scenarios", "totals", "causes") if scenarios else ()
    for prefix in [f"{name}/" for name in scenarios] or [""]:
        yield from (prefix + name for name in ("changes", "causes", "totals"))
        for path in (folder / prefix).glob("totals_by_*.csv"):
            if _header(path)[:1] == [path.stem.removeprefix("totals_by_")]:
                yield prefix + path.stem


def _header(path: Path) -> list[str]:
    return next(_rows(path), [])


def _first_column(path: Path) -> list[str]:
    return [row[0] for row in _rows(path) if row][1:]


def _rows(path: Path) -> Iterator[list[str]]:
    if path.is_file():
        with path.open(encoding="utf-8", errors="replace", newline="") as file:
            yield from csv.reader(file)
