"""Open a stored run, and verify its rules, inputs and tables against their hashes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path

import polars as pl

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words
from vigente.export.record import RECORD, InputRecord, RunRecord, damaged_run_error, read_record
from vigente.model.calendar import DayRange
from vigente.model.sources import DiscoveredInputs, InputFile
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.scratch import ScratchFiles
from vigente.settlement.inputs import LoadedInputs, data_options, discover_inputs, load_discovered
from vigente.settlement.options import File, Options, Sources, StoredOptions
from vigente.store.checked_inputs import restore_checked_inputs
from vigente.store.inputs import find_inputs, sources_of
from vigente.store.rules import restore_timeline
from vigente.store.skipped_parts import without_skipped_parts
from vigente.store.table_schemas import read_table


@dataclass(frozen=True)
class StoredRun:
    """A stored run, loaded lazily. Its timeline and tables are available without its inputs."""

    folder: Path
    record: RunRecord
    progress: Progress = no_progress

    @property
    def name(self) -> str:
        """The run's name for headings, never an absolute path."""
        return self.folder.name if self.folder.is_absolute() else self.folder.as_posix()

    @cached_property
    def timeline(self) -> LawTimeline:
        return restore_timeline(self.folder, self.record)

    @cached_property
    def days(self) -> DayRange:
        first, last = (date.fromisoformat(self.record.days[end]) for end in ("first", "last"))
        return DayRange(first, last, self.timeline.rulebook.timezone)

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self.record.tables)

    @property
    def sources(self) -> Sources:
        """The run's data, verified, as `run` takes it."""
        return sources_of(self.inputs, "data")

    @property
    def options(self) -> StoredOptions:
        """The run's options about data, with its corrections verified, as `load_inputs` takes them."""
        stored = self.record.options
        return {
            "from_": stored["from"],
            "to": stored["to"],
            "maps": [self.folder / name for name in stored["maps"]],
            "correct": sources_of(self.inputs, "correction"),
            "spread": stored["spread"],
            "allow_gaps": stored["allow_gaps"],
            "fill_gaps": stored["fill_gaps"],
            "published_on": stored.get("published_on"),
            "progress": self.progress,
            "verified": frozenset(path if entry.path else None for entry, path in self.inputs.items()),
            "windows": {(e.role, path): e.days for e, path in self.inputs.items() if e.days is not None},
        }

    @cached_property
    def loaded_inputs(self) -> LoadedInputs:
        """The inputs, loaded again. Raises if one has changed or is missing."""
        options = self.options
        for role, given in (("data", self.sources), ("correction", options["correct"])):
            self._refuse_other_files(role, given, options)
        try:
            return load_discovered(*self._discover(), self.timeline.rulebook, options)
        except VigenteError as fault:
            if fault.diagnostics[0].code == "cannot-write":
                raise
            message = (
                f"the inputs of {self.name} are unchanged, but are now refused, so its figures may be wrong"
            )
            hint = (
                "leave the run and its inputs as they are; mend a copy of the data as the next message says, "
                f"and compare with `vigente diff COPY --base {self.name}`"
            )
            raise VigenteError(Diagnostic("input-refused", message, hint=hint), *fault.diagnostics) from None

    @cached_property
    def checked_inputs(self) -> LoadedInputs:
        """Like `loaded_inputs`, but from the run's checked copy if it has one."""
        if self.record.checked:
            discovered, corrections = self._discover()
            sources, options = (*discovered.sources, *corrections.sources), data_options(self.options)
            if data := restore_checked_inputs(
                self.folder, self.record, self.timeline.rulebook, sources, options
            ):
                return LoadedInputs(data, discovered, corrections, ScratchFiles())
        return self.loaded_inputs

    def _discover(self) -> tuple[DiscoveredInputs, DiscoveredInputs]:
        rulebook, options = self.timeline.rulebook, self.options
        discovered, corrections = (
            without_skipped_parts(discover_inputs(given, rulebook, options, correcting), self.record)
            for given, correcting in ((self.sources, False), (options["correct"], True))
        )
        return discovered, corrections

    def frames(self, table: str) -> Iterator[pl.DataFrame]:
        """Read a stored table in sorted batches, at least one, with its original types."""
        if table not in self.tables:
            raise error(
                "unknown-table",
                f"{self.folder} has no table {table}",
                hint=f"it has {join_words(self.tables)}",
            )
        entry = self.record.tables[table]
        if cause := self.alteration(entry["file"]):
            raise damaged_run_error(self.folder / entry["file"], cause)
        return read_table(self.folder / entry["file"], entry["columns"])

    def files(self) -> list[InputFile]:
        """List the inputs as the run recorded them. A DataFrame has the hash of its archived copy."""
        return [InputFile(e.role, Path(e.path or e.copy or "").name, e.sha256) for e in self.record.inputs]

    def alteration(self, output: str) -> str | None:
        """Say how an output file has changed since the run, or return None."""
        path = self.folder / output
        if not path.is_file():
            return "it is missing"
        return None if file_hash(path) == self.record.outputs.get(output) else "it has been edited"

    @cached_property
    def inputs(self) -> dict[InputRecord, Path]:
        """The current path of each input, verified by its hash."""
        return find_inputs(self.folder, self.record.inputs, self.progress)

    def _refuse_other_files(self, role: str, given: Sources, options: Options) -> None:
        """Raise if a folder that was given for a table now yields other files than the run read."""
        named = given.values() if isinstance(given, Mapping) else ()
        if not any(isinstance(source, Path) and source.is_dir() for source in named):
            return
        found = discover_inputs(given, self.timeline.rulebook, options, role == "correction")
        read = (source.origin.path for source in found.sources)
        known = {path for entry, path in self.inputs.items() if entry.path and entry.role == role}
        if mismatched := sorted(known.symmetric_difference(filter(None, read))):
            message, places = (
                "other files would be read than the run read",
                (SourceLocation(str(p)) for p in mismatched),
            )
            raise error("input-changed", message, *places, hint="put their folder back as it was")


def is_stored_run(path: object) -> bool:
    return isinstance(path, str | PathLike) and (Path(path) / RECORD).is_file()


def open_stored_run(folder: File, progress: Progress = no_progress) -> StoredRun:
    return StoredRun(Path(folder), read_record(Path(folder)), progress)
