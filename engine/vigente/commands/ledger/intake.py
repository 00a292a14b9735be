"""Take in the user's files: hash each, and find the tables and days that it gives."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from tempfile import mkdtemp

from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.ingest.paths import list_files
from vigente.model.calendar import to_local
from vigente.model.day_sets import ALL_DAYS, DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource
from vigente.model.tables import TimeGrain
from vigente.pipeline import read_sources
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import no_progress
from vigente.settlement.coverage import file_coverage
from vigente.settlement.inputs import refuse_idle_corrections
from vigente.settlement.options import Options, Sources, mapping_files, paths
from vigente.store.inputs import save_frame
from vigente.store.ledger.folder import Ledger
from vigente.store.ledger.months import Input, Role, StoredFile


@dataclass
class FileStore:
    """Finds each file: in the ledger, or where the user has it if it is `new`."""

    ledger: Ledger
    new: dict[StoredFile, Path] = field(default_factory=dict)
    _verified: set[StoredFile] = field(default_factory=set)

    def path(self, file: StoredFile) -> Path:
        if file in self.new:
            return self.new[file]
        if file not in self._verified and (finding := self.ledger.alteration(file)):
            raise VigenteError(finding)
        self._verified.add(file)
        return self.ledger.folder / file.place


@dataclass
class Intake:
    """Reads data and corrections strictly, once. `labels` has the name under which each file was given."""

    files: FileStore
    book: Rulebook
    options: Options
    scratch: Path
    labels: dict[StoredFile, Path] = field(default_factory=dict)
    skipped: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        held = (given for entry in self.files.ledger.entries for given in entry.data.inputs)
        self._known = {(given.file.sha256, *sorted(given.days)): given.file for given in held}

    def read(self, sources: Sources | None, role: Role) -> list[Input]:
        """Return an input for each file that gives a table, in the order given."""
        given = list(self._as_files(sources)) if isinstance(sources, Mapping) else paths(sources)
        found = read_sources(given, self.book, self.options, role == "correction")
        if role == "correction":
            refuse_idle_corrections(given, found)
        elif given and not found.sources:
            hint = "name each file after its table, or describe it with --map"
            raise VigenteError(
                *error("missing-table", "the data give no table", hint=hint).diagnostics, *found.skipped
            )
        self.skipped += [notice for notice in found.skipped if notice.code != "unused-mapping"]
        tables: dict[Path, dict[str, DaySet]] = {}
        for source in found.sources:
            assert source.origin.path
            days = tables.setdefault(source.origin.path, {})
            days[source.table] = days.get(source.table, DaySet()) | self._days(source, role)
        maps = tuple(self._file(path, ()) for path in mapping_files(self.options))
        inputs = (Input(self._file(path, sorted(days)), role, days, maps) for path, days in tables.items())
        return list({given.file: given for given in inputs}.values())

    def _file(self, path: Path, tables: Sequence[str]) -> StoredFile:
        """A file that the ledger has already, under whatever name, is not stored again."""
        sha256 = file_hash(path)
        file = self._known.setdefault((sha256, *tables), StoredFile(path.name, sha256))
        if file.name == path.name:
            self.files.new.setdefault(file, path)
        self.labels.setdefault(file, path)
        return file

    def _days(self, source: InputSource, role: Role) -> DaySet:
        """Data count from their first row to their last, and a correction on the days of its rows."""
        time, zone = self.book.inputs[source.table].time, self.book.timezone
        if role == "correction" and time in (TimeGrain.PERIOD, TimeGrain.DAY):
            column = "start" if time == TimeGrain.PERIOD else "day"
            starts = {start for batch in source.batches() for start in batch[column].unique()}
            days = {to_local(start, zone).date() for start in starts} if column == "start" else starts
            return DaySet.union(DaySet.between(day, day) for day in days)
        found = file_coverage(source, self.book, self.options.get("progress", no_progress))
        if time is None:
            return ALL_DAYS
        return DaySet.between(found.first_day, found.last_day) if found.rows else DaySet()

    def _as_files(self, sources: Mapping[str, object]) -> Iterator[Path]:
        """Save what was given for each table in files that are named after it."""
        for table, value in sources.items():
            if table not in self.book.inputs:
                hint = suggestion(table, self.book.inputs)
                raise error("unknown-table", f"the rulebook has no input table {table}", hint=hint)
            folder = Path(mkdtemp(dir=self.scratch))
            if not isinstance(value, str | PathLike):
                save_frame(value, folder / f"{table}.parquet")
                yield folder / f"{table}.parquet"
                continue
            for path in filter(Path.is_file, list_files([Path(value)])):
                name = path.name if path.name.startswith(table) else f"{table}_{path.name}"
                yield Path(shutil.copyfile(path, folder / name))
