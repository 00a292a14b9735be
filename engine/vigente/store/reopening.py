"""Opens a stored run again: its law, its inputs and its tables, each proved to be as it was."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path

import polars as pl

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words
from vigente.export.record import RECORD, Input, RunRecord, damaged, read_record
from vigente.model.calendar import DayRange
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.inputs import LoadedInputs, discover_inputs, load_discovered
from vigente.settlement.options import File, Options, Sources, StoredOptions
from vigente.store.inputs import find_inputs, sources_of
from vigente.store.rules import restore_regime
from vigente.store.table_schemas import read_table


@dataclass(frozen=True)
class StoredRun:
    """Each part is loaded when first asked for, so the law and the tables need no inputs."""

    folder: Path
    record: RunRecord
    progress: Progress = no_progress

    @property
    def name(self) -> str:
        """What to call the run in a heading, where no full path belongs."""
        return self.folder.name if self.folder.is_absolute() else self.folder.as_posix()

    @cached_property
    def timeline(self) -> LawTimeline:
        return restore_regime(self.folder, self.record)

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
        given = self.record.options
        return {
            "from_": given["from"],
            "to": given["to"],
            "maps": [self.folder / name for name in given["maps"]],
            "correct": sources_of(self.inputs, "correction"),
            "spread": given["spread"],
            "allow_gaps": given["allow_gaps"],
            "fill_gaps": given["fill_gaps"],
            "published_on": given.get("published_on"),
            "progress": self.progress,
            "verified": frozenset(path if entry.path else None for entry, path in self.inputs.items()),
        }

    @cached_property
    def loaded(self) -> LoadedInputs:
        """The inputs, loaded again. One that has changed or gone is named in an error."""
        sources, options = self.sources, self.options
        for role, given in (("data", sources), ("correction", options["correct"])):
            self._refuse_other_files(role, given, options)
        rulebook = self.timeline.rulebook
        try:
            found, corrections = (
                discover_inputs(given, rulebook, options) for given in (sources, options["correct"])
            )
            return load_discovered(found, corrections, rulebook, options)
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

    def frames(self, table: str) -> Iterator[pl.DataFrame]:
        """A stored table in sorted parts, at least one, with the types that it was computed in."""
        if table not in self.tables:
            raise error(
                "unknown-table",
                f"{self.folder} has no table {table}",
                hint=f"it has {join_words(self.tables)}",
            )
        entry = self.record.tables[table]
        if cause := self.alteration(entry["file"]):
            raise damaged(self.folder / entry["file"], cause)
        return read_table(self.folder / entry["file"], entry["columns"])

    def alteration(self, output: str) -> str | None:
        """What has happened to an output file since the run, if anything."""
        path = self.folder / output
        if not path.is_file():
            return "it is missing"
        return None if file_hash(path) == self.record.outputs.get(output) else "it has been edited"

    @cached_property
    def inputs(self) -> dict[Input, Path]:
        """Where each input now is, with the hash that it had."""
        return find_inputs(self.folder, self.record.inputs, self.progress)

    def _refuse_other_files(self, role: str, given: Sources, options: Options) -> None:
        """Several files under one table's name can only be given as their folder, which may have changed."""
        named = given.values() if isinstance(given, Mapping) else ()
        if not any(isinstance(source, Path) and source.is_dir() for source in named):
            return
        read = (piece.origin.path for piece in discover_inputs(given, self.timeline.rulebook, options).pieces)
        known = {path for entry, path in self.inputs.items() if entry.path and entry.role == role}
        if odd := sorted(known.symmetric_difference(filter(None, read))):
            message, places = (
                "other files would be read than the run read",
                (SourceLocation(str(p)) for p in odd),
            )
            raise error("input-changed", message, *places, hint="put their folder back as it was")


def is_stored_run(path: object) -> bool:
    return isinstance(path, str | PathLike) and (Path(path) / RECORD).is_file()


def reopen(folder: File, progress: Progress = no_progress) -> StoredRun:
    return StoredRun(Path(folder), read_record(Path(folder)), progress)
