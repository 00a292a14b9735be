"""The options about data, and how they become loaded tables."""

import shutil
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from threading import Lock

from vigente.api.options import Day, Files, LawOptions, Sources, day_of, paths
from vigente.data.loading import load
from vigente.data.table import Data, Handling
from vigente.diagnostics import error
from vigente.model.pieces import Reading
from vigente.model.progress import Progress, silent
from vigente.model.rulebook import Rulebook
from vigente.readers import read


class Options(LawOptions, total=False):
    """The law's options, and those about data. `from_` and `to` are the first and last day."""

    from_: Day | None
    to: Day | None
    maps: Files
    correct: Sources
    spread: bool
    allow_gaps: bool
    fill_gaps: bool
    scheduler: str | None
    progress: Progress


class Scratch:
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
class Intake:
    """Loaded data, and what it was read from. Large tables live in `scratch`, so this must outlive them."""

    data: Data
    reading: Reading
    corrections: Reading
    scratch: Scratch


def read_sources(sources: Sources | None, rulebook: Rulebook, options: Options) -> Reading:
    given = sources if isinstance(sources, Mapping) else paths(sources)
    return (
        read(given, rulebook.inputs, rulebook.timezone, paths(options.get("maps"))) if given else Reading(())
    )


def take_in(sources: Sources, rulebook: Rulebook, options: Options) -> Intake:
    reading, corrections = (
        read_sources(given, rulebook, options) for given in (sources, options.get("correct"))
    )
    if options.get("correct") and not corrections.pieces:
        notes = [passed.message for passed in corrections.passed_over]
        hint = "name the file after the table that it corrects, or describe it with --map"
        raise error("missing-table", "--correct was given no table", notes=notes, hint=hint)
    handling = Handling(
        first=day_of(options.get("from_")),
        last=day_of(options.get("to")),
        spread=options.get("spread", False),
        allow_gaps=options.get("allow_gaps", False),
        fill_gaps=options.get("fill_gaps", False),
        scheduler=options.get("scheduler"),
    )
    scratch = Scratch()
    try:
        data = load(
            rulebook, reading.pieces, scratch, handling, corrections.pieces, options.get("progress", silent)
        )
    except OSError as fault:
        hint = "make room there, or point the environment variable TMPDIR at a larger disk"
        raise error(
            "cannot-write", f"cannot use {tempfile.gettempdir()}: {fault.strerror or fault}", hint=hint
        ) from None
    return Intake(data, reading, corrections, scratch)
