"""Take in the user's files: hash each, and find the tables and days that it gives."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from tempfile import mkdtemp

import polars as pl

from vigente.commands.ledger.merging import union_by_table
from vigente.diagnostics import Diagnostic, VigenteError, error, suggestion
from vigente.ingest.paths import list_files
from vigente.ingest.tables.columns import ORIGIN, ROW, START
from vigente.ingest.tables.dataset import count_by_day
from vigente.ingest.tables.wild_dates import REMOTE, stray_rows_error
from vigente.model.calendar import DAY, DayRange, to_local
from vigente.model.day_sets import ALL_DAYS, DaySet
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource
from vigente.model.tables import TimeGrain
from vigente.pipeline import read_sources
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import no_progress
from vigente.settlement.coverage import file_coverage
from vigente.settlement.inputs import refuse_idle_corrections
from vigente.settlement.options import Options, Sources, StoredOptions, day_of, mapping_files, paths
from vigente.store.inputs import save_frame
from vigente.store.ledger.folder import Ledger
from vigente.store.ledger.months import Input, Role, StoredFile

_Tables = dict[Path, dict[str, DaySet]]
"""The days that each file gives of each table."""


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
        tables: _Tables = {}
        for source in found.sources:
            assert source.origin.path
            days = tables.setdefault(source.origin.path, {})
            days[source.table] = days.get(source.table, DaySet()) | self._days(source, role)
        maps = tuple(self._file(path, ()) for path in mapping_files(self.options))
        if role == "data":
            tables = _with_own_registers(tables, self.book)
        files: dict[StoredFile, list[dict[str, DaySet]]] = {}
        for path, days in tables.items():
            files.setdefault(self._file(path, sorted(days)), []).append(days)
        return [Input(file, role, union_by_table(copies), maps) for file, copies in files.items()]

    def days_corrected(self, correction: Input) -> DaySet:
        """Read a correction that the ledger has, for the days of all its rows, whether they count or not."""
        path, maps = self.files.path(correction.file), list(map(self.files.path, correction.maps))
        options: StoredOptions = {"maps": maps, "verified": frozenset([path])}
        sources = read_sources([path], self.book, options, True).sources
        return DaySet.union(
            self._days(one, "correction") for one in sources if self.book.inputs[one.table].time
        )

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
        if time == TimeGrain.PERIOD and self.book.inputs[source.table].complete:
            source = replace(source, batches=partial(self._without_strays, source))
        found = file_coverage(source, self.book, self.options.get("progress", no_progress))
        if time is None:
            return ALL_DAYS
        return DaySet.between(found.first_day, found.last_day) if found.rows else DaySet()

    def _without_strays(self, source: InputSource) -> Iterator[pl.DataFrame]:
        """Pass the batches on, and then refuse a mistyped year, which would open all the months between."""
        counts = []
        for batch in source.batches():
            rows = batch.select(
                pl.col("start").alias(START), pl.col("row").alias(ROW), pl.lit(0).alias(ORIGIN)
            )
            counts.append(count_by_day(rows))
            yield batch
        first, last = (day_of(day) for day in (self.options.get("from_"), self.options.get("to")))
        wanted = DayRange(first or self.book.first_day, last or self.book.last_day, self.book.timezone)
        if counts and (
            fault := stray_rows_error(source.table, pl.concat(counts), [source.origin], wanted, REMOTE)
        ):
            raise fault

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


def _with_own_registers(tables: _Tables, book: Rulebook) -> _Tables:
    """In folders for successive days that each have a register, let each count only for its folder's days."""
    folders = {
        folder: union_by_table(days for path, days in tables.items() if path.parent == folder)
        for folder in {path.parent for path in tables}
    }
    settled = {
        folder: days
        for folder, given in folders.items()
        if (days := DaySet.union(some for table, some in given.items() if book.inputs[table].complete))
    }
    order = sorted(settled, key=lambda folder: settled[folder].first)
    if any(settled[one].last >= settled[other].first for one, other in pairwise(order)):
        return tables
    windows = dict.fromkeys(folders, ALL_DAYS)
    for one, other in pairwise(order):
        windows[one] &= DaySet.between(None, settled[other].first - DAY)
        windows[other] = DaySet.between(settled[other].first, None)
    registers = {
        t for t, spec in book.inputs.items() if not spec.time and all(t in folders[f] for f in order)
    }
    return {
        path: {table: windows[path.parent] if table in registers else days for table, days in given.items()}
        for path, given in tables.items()
    }
