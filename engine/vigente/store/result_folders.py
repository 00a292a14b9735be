"""Refuses a folder of vigente's own results that is given as data, and says what to give instead."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from vigente.diagnostics import error
from vigente.export.manifest import read_manifest
from vigente.export.record import RECORD, Input, read_record
from vigente.store.inputs import ARCHIVE, locations


def refuse_result_folders(given: Iterable[Path]) -> None:
    """A folder to which the user has added files may hold data, and so may a stored run."""
    for folder in filter(Path.is_dir, given):
        manifest = read_manifest(folder)
        if manifest and manifest.kind not in ("stored run", "demo") and not manifest.foreign(folder):
            message = f"{folder} holds the results of vigente's {manifest.kind}, and this command takes data"
            hint = "give the data that they were made from, with the same options"
            raise error("bad-option", message, hint=hint)


def refuse_stored_runs(unused: Iterable[Path]) -> None:
    """`unused` gave no table. A run whose tables are inputs here, as an auction's prices are, is data."""
    for folder in unused:
        if (folder / RECORD).is_file():
            run, message = folder, f"{folder} is a stored run, and this command takes data"
        elif folder.name == ARCHIVE and (folder.parent / RECORD).is_file():
            run, message = folder.parent, f"{folder} keeps a stored run's data in folders within it"
        else:
            continue
        words = list(_data_arguments(run))
        typed = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        raise error("bad-option", message, hint=f"give the data that the run was made from: {typed}")


def _data_arguments(run: Path) -> Iterator[str]:
    """The run's data and its options about data, as they are typed on the command line."""
    record = read_record(run)
    options = record.options
    data, corrections = (
        [_located(run, entry) for entry in record.inputs if entry.role == role]
        for role in ("data", "correction")
    )
    yield from map(str, _as_folders(data))
    for file in corrections:
        yield from ("--correct", str(file))
    for name in options["maps"]:
        yield from ("--map", str(run / name))
    for name in ("from", "to"):
        yield from (f"--{name}", options[name]) if options[name] else ()
    yield from (f"--{n.replace('_', '-')}" for n in ("spread", "allow_gaps", "fill_gaps") if options[n])


def _located(run: Path, entry: Input) -> Path:
    places = locations(run, entry)
    path = next(filter(Path.is_file, places), places[-1])
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _as_folders(files: list[Path]) -> Iterator[Path]:
    """A folder stands for its files if it holds no others."""
    for folder in dict.fromkeys(file.parent for file in files):
        own = [file for file in files if file.parent == folder]
        whole = set(own) == set(filter(Path.is_file, folder.glob("[!.]*")))
        yield from [folder] if whole else own
