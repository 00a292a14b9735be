"""The options about data, and how they become loaded tables."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from os import PathLike
from pathlib import Path
from threading import Lock
from typing import cast

from vigente.api.options import Day, Files, LawOptions, Sources, day_of, paths
from vigente.api.result_folders import refuse_result_folders, refuse_stored_runs
from vigente.data.loading import load_tables
from vigente.data.table import DataOptions, Dataset
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.model.pieces import DiscoveredInputs
from vigente.model.progress import Progress, no_progress
from vigente.model.rulebook import Rulebook
from vigente.readers import read
from vigente.source.rulebooks import HEAD

_WANTING = (
    "missing-table",
    "missing-input",
    "data-gap",
    "unknown-member",
    "no-days",
    "no-figure",
    "nothing-to-reconcile",
)


class Options(LawOptions, total=False):
    """The law's options, and those about data. `from_` and `to` are the first and last day."""

    from_: Day | None
    to: Day | None
    maps: Files
    correct: Sources
    spread: bool
    allow_gaps: bool
    fill_gaps: bool
    published_on: Day | None
    scheduler: str | None
    progress: Progress


class StoredOptions(Options, total=False):
    """A stored run's options. Its `verified` inputs were accepted once, so they are read leniently."""

    verified: frozenset[Path | None]


class ScratchFiles:
    """Temporary files. They go with this object, or at the latest when the program ends."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._lock = Lock()
        self._numbers = count()

    def __call__(self) -> Path:
        with self._lock:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="vigente-"))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            return self._folder / f"{next(self._numbers)}.arrow"


@dataclass(frozen=True)
class LoadedInputs:
    """Loaded data, and what it was read from. Large tables live in `scratch`, so this must outlive them."""

    data: Dataset
    reading: DiscoveredInputs
    corrections: DiscoveredInputs
    scratch: ScratchFiles

    @property
    def passed_over(self) -> tuple[Diagnostic, ...]:
        return (*self.reading.passed_over, *self.corrections.passed_over)


@contextmanager
def add_skipped_files(passed_over: Sequence[Diagnostic]) -> Iterator[None]:
    """A refusal for want of data also names the files that were not read, since the data may be there."""
    try:
        yield
    except VigenteError as fault:
        if not any(said.code in _WANTING for said in fault.diagnostics):
            raise
        raise VigenteError(*fault.diagnostics, *passed_over) from None


def input_paths(data: Sources | None, options: Options, *others: object) -> tuple[Path, ...]:
    """The files and folders that a command reads. Among `others`, dates and shipped names are ignored."""
    sources = [
        source
        for given in (data, options.get("correct"), options.get("maps"), options.get("with_"))
        for source in (given.values() if isinstance(given, Mapping) else paths(given))
    ]
    head = Path(options.get("rules") or "", HEAD)
    named = (Path(one) for one in (head, options.get("scenario"), *others) if isinstance(one, str | PathLike))
    found = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    return tuple(path.absolute() for path in (*found, *filter(os.path.isfile, named)))


def read_sources(sources: Sources | None, rulebook: Rulebook, options: Options) -> DiscoveredInputs:
    given = sources if isinstance(sources, Mapping) else paths(sources)
    refuse_result_folders(() if isinstance(given, Mapping) else given)
    if not given:
        return DiscoveredInputs(())
    verified = cast(StoredOptions, options).get("verified", ())
    reading = read(given, rulebook.inputs, rulebook.timezone, paths(options.get("maps")), verified)
    refuse_stored_runs(_unused(sources, reading))
    return reading


def load_inputs(sources: Sources, rulebook: Rulebook, options: Options) -> LoadedInputs:
    reading, corrections = (
        read_sources(given, rulebook, options) for given in (sources, options.get("correct"))
    )
    _refuse_idle_corrections(options.get("correct"), corrections)
    data_options = DataOptions(
        first=day_of(options.get("from_")),
        last=day_of(options.get("to")),
        spread=options.get("spread", False),
        allow_gaps=options.get("allow_gaps", False),
        fill_gaps=options.get("fill_gaps", False),
        scheduler=options.get("scheduler"),
    )
    scratch = ScratchFiles()
    progress = options.get("progress", no_progress)
    try:
        with add_skipped_files(reading.passed_over + corrections.passed_over):
            data = load_tables(rulebook, reading.pieces, scratch, data_options, corrections.pieces, progress)
    except OSError as fault:
        hint = "make room there, or point the environment variable TMPDIR at a larger disk"
        raise error(
            "cannot-write", f"cannot use {tempfile.gettempdir()}: {fault.strerror or fault}", hint=hint
        ) from None
    return LoadedInputs(data, reading, corrections, scratch)


def _unused(given: Sources | None, reading: DiscoveredInputs) -> list[Path]:
    """The files and folders that were named, and gave no table."""
    files = {piece.origin.path for piece in reading.pieces if piece.origin.path}
    used = files | {file.parent for file in files}
    return [] if isinstance(given, Mapping) else [path for path in paths(given) if path not in used]


def _refuse_idle_corrections(given: Sources | None, corrections: DiscoveredInputs) -> None:
    idle = _unused(given, corrections)
    if idle or (given and not corrections.pieces):
        message = "--correct was given no table" + (f" in {join_words(idle)}" if idle else "")
        notes = [passed.message for passed in corrections.passed_over]
        hint = "name the file after the table that it corrects, or describe it with --map"
        raise error("missing-table", message, notes=notes, hint=hint)
