"""Finds the input tables in the user's files, and loads them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.ingest.discovery import discover_tables
from vigente.ingest.layouts.external import ReadContext
from vigente.ingest.tables.dataset import DataOptions, Dataset
from vigente.ingest.tables.loading import load_tables
from vigente.model.rulebook import Rulebook
from vigente.model.sources import DiscoveredInputs, InputFile, InputSource
from vigente.publishers.catalogue import LAYOUTS
from vigente.runtime.hashes import FileStamp, file_hash, file_stamp
from vigente.runtime.progress import no_progress
from vigente.runtime.scratch import ScratchFiles, scratch_error
from vigente.settlement.options import Options, Sources, StoredOptions, day_of, mapping_files, paths

_WANTING = (
    "missing-table",
    "missing-input",
    "missing-days",
    "data-gap",
    "unknown-member",
    "no-days",
    "no-figure",
    "nothing-to-reconcile",
)


@dataclass(frozen=True)
class LoadedInputs:
    """A dataset and its sources. Large tables live in `scratch`, so this must outlive them.

    `stamps` are those of the files before they were loaded.
    """

    data: Dataset
    discovered: DiscoveredInputs
    corrections: DiscoveredInputs
    scratch: ScratchFiles
    stamps: Mapping[Path, FileStamp | None] = field(default_factory=dict)

    @property
    def skipped(self) -> tuple[Diagnostic, ...]:
        return skipped_in(self.discovered, self.corrections)

    def files(self) -> list[InputFile]:
        """Hash each file that was read."""
        return [*self._files("data", self.discovered), *self._files("correction", self.corrections)]

    def _files(self, role: str, found: DiscoveredInputs) -> Iterator[InputFile]:
        for path in dict.fromkeys(source.origin.path for source in found.sources):
            yield (
                InputFile(role, path.name, self._hash(path))
                if path
                else InputFile(role, "DataFrames", "none")
            )

    def _hash(self, path: Path) -> str:
        unchanged = file_stamp(path) == self.stamps.get(path) and path.is_file()
        return file_hash(path) if unchanged else "not known: the file has changed since it was read"


def skipped_in(data: DiscoveredInputs, corrections: DiscoveredInputs) -> tuple[Diagnostic, ...]:
    """Return what either passed over. A mapping is unused only if it fits a file of neither."""
    read = [found for found in (data, corrections) if found.sources or found.skipped]
    return tuple(
        notice
        for notice in dict.fromkeys((*data.skipped, *corrections.skipped))
        if notice.code != "unused-mapping" or all(notice in found.skipped for found in read)
    )


@contextmanager
def add_skipped_files(passed_over: Sequence[Diagnostic]) -> Iterator[None]:
    """Add the skipped files to an error for lack of data, since the data may be in them."""
    try:
        yield
    except VigenteError as fault:
        if not any(diagnostic.code in _WANTING for diagnostic in fault.diagnostics):
            raise
        raise VigenteError(*fault.diagnostics, *passed_over) from None


def discover_inputs(
    sources: Sources | None, rulebook: Rulebook, options: Options, correcting: bool = False
) -> DiscoveredInputs:
    given = sources if isinstance(sources, Mapping) else paths(sources)
    if not given:
        return DiscoveredInputs(())
    verified = cast(StoredOptions, options).get("verified", ())
    context = replace(ReadContext.of(rulebook, LAYOUTS), correcting=correcting)
    return discover_tables(given, context, mapping_files(options), verified)


def load_discovered(
    reading: DiscoveredInputs, corrections: DiscoveredInputs, rulebook: Rulebook, options: Options
) -> LoadedInputs:
    refuse_idle_corrections(options.get("correct"), corrections)
    scratch = ScratchFiles()
    files = (source.origin.path for source in (*reading.sources, *corrections.sources))
    stamps = {path: file_stamp(path) for path in files if path}
    progress = options.get("progress", no_progress)
    try:
        with add_skipped_files(skipped_in(reading, corrections)):
            own = list(_windowed(reading.sources, "data", options))
            correcting = list(_windowed(corrections.sources, "correction", options))
            data = load_tables(rulebook, own, scratch, data_options(options), correcting, progress)
    except OSError as fault:
        raise scratch_error(fault) from None
    return LoadedInputs(data, reading, corrections, scratch, stamps)


def data_options(options: Options) -> DataOptions:
    return DataOptions(
        first=day_of(options.get("from_")),
        last=day_of(options.get("to")),
        spread=options.get("spread", False),
        allow_gaps=options.get("allow_gaps", False),
        fill_gaps=options.get("fill_gaps", False),
        scheduler=options.get("scheduler"),
    )


def unused_paths(given: Sources | None, reading: DiscoveredInputs) -> list[Path]:
    """The files and folders that were named, and gave no table."""
    files = {source.origin.path for source in reading.sources if source.origin.path}
    used = files | {file.parent for file in files}
    return [] if isinstance(given, Mapping) else [path for path in paths(given) if path not in used]


def _windowed(sources: Sequence[InputSource], role: str, options: Options) -> Iterator[InputSource]:
    """Limit each source to the days for which its file counts, and leave out one that has none."""
    windows = cast(StoredOptions, options).get("windows", {})
    for source in sources:
        if (role, source.origin.path) not in windows:
            yield source
        elif days := windows[role, source.origin.path].get(source.table):
            yield replace(source, origin=replace(source.origin, days=days))


def refuse_idle_corrections(given: Sources | None, corrections: DiscoveredInputs) -> None:
    idle = unused_paths(given, corrections)
    if idle or (given and not corrections.sources):
        message = "--correct was given no table" + (f" in {join_words(idle)}" if idle else "")
        notes = [passed.message for passed in corrections.skipped]
        hint = "name the file after the table that it corrects, or describe it with --map"
        raise error("missing-table", message, notes=notes, hint=hint)
