"""Reject a folder of results that is given as data, with a hint on what to give instead."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from vigente.diagnostics import error
from vigente.export.manifest import read_manifest
from vigente.export.record import FLAGS, RECORD, InputRecord, read_record
from vigente.store.inputs import ARCHIVE, candidate_paths


def refuse_result_folders(given: Iterable[Path]) -> None:
    """Raise for a folder that holds only results. Stored runs are left to `refuse_stored_runs`."""
    for folder in filter(Path.is_dir, given):
        manifest = read_manifest(folder)
        if manifest and manifest.kind not in ("stored run", "demo") and not manifest.foreign(folder):
            message = f"{folder} holds the results of vigente's {manifest.kind}, and this command takes data"
            hint = "give the data that they were made from, with the same options"
            raise error("bad-option", message, hint=hint)


def refuse_stored_runs(unused: Iterable[Path]) -> None:
    """Raise for a stored run among the paths that gave no input table.

    A run whose tables are inputs of this rulebook, such as an auction's prices, is valid data.
    """
    for folder in unused:
        if (folder / RECORD).is_file():
            run, message = folder, f"{folder} is a stored run, and this command takes data"
        elif folder.name == ARCHIVE and (folder.parent / RECORD).is_file():
            run, message = folder.parent, f"{folder} keeps a stored run's data in folders within it"
        else:
            continue
        arguments = list(_data_arguments(run))
        command_line = subprocess.list2cmdline(arguments) if os.name == "nt" else shlex.join(arguments)
        raise error("bad-option", message, hint=f"give the data that the run was made from: {command_line}")


def _data_arguments(run: Path) -> Iterator[str]:
    """Yield the command-line arguments for the run's data and data options."""
    record = read_record(run)
    options = record.options
    data, corrections = (
        [_current_path(run, entry) for entry in record.inputs if entry.role == role]
        for role in ("data", "correction")
    )
    yield from map(str, _collapse_to_folders(data))
    for file in corrections:
        yield from ("--correct", str(file))
    for name in options["maps"]:
        yield from ("--map", str(run / name))
    for name in ("from", "to"):
        yield from (f"--{name}", options[name]) if options[name] else ()
    yield from (f"--{n.replace('_', '-')}" for n in FLAGS if options[n])


def _current_path(run: Path, entry: InputRecord) -> Path:
    candidates = candidate_paths(run, entry)
    path = next(filter(Path.is_file, candidates), candidates[-1])
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _collapse_to_folders(files: list[Path]) -> Iterator[Path]:
    """Replace files with their folder where it holds no others."""
    for folder in dict.fromkeys(file.parent for file in files):
        siblings = [file for file in files if file.parent == folder]
        complete = set(siblings) == set(filter(Path.is_file, folder.glob("[!.]*")))
        yield from [folder] if complete else siblings
