"""Reads every input source once, validates the rows against each other, and builds the tables."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion, warning
from vigente.ingest.categoricals import ABSENT, index_in
from vigente.ingest.tables.blocks import Block
from vigente.ingest.tables.columns import KEY, ORIGIN, ROW, START
from vigente.ingest.tables.conflicts import resolve_duplicates
from vigente.ingest.tables.corrections import apply_corrections
from vigente.ingest.tables.dataset import DataOptions, Dataset, Key, LoadedTable
from vigente.ingest.tables.encoding import Encoded, Scales, empty_frame, encode, row_lengths, time_extent
from vigente.ingest.tables.folders import FolderSurvey
from vigente.ingest.tables.gaps import Gap, existence_intervals, find_gaps, report_gaps
from vigente.ingest.tables.packing import concat_packed, pack, stable_argsort
from vigente.ingest.tables.precedence import apply_precedence
from vigente.ingest.tables.spill import Spill
from vigente.ingest.tables.windows import rows_within, spliced_register
from vigente.ingest.tables.years import YearPartitions
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Rulebook
from vigente.model.sources import InputSource
from vigente.model.tables import InputTable, TableShape, TimeGrain
from vigente.runtime.hashes import file_stamp
from vigente.runtime.progress import Progress, no_progress
from vigente.runtime.spool import SpooledFrame
from vigente.runtime.threads import parallel_map

GATHERED_ROWS = 30_000
_BULKY_BYTES = 32 << 20

_Piece = tuple[int, pl.DataFrame]
"""The index of a source, and a batch of its rows."""


def load_tables(
    rulebook: Rulebook,
    sources: Sequence[InputSource],
    scratch: Callable[[], Path],
    data_options: DataOptions,
    corrections: Sequence[InputSource] = (),
    progress: Progress = no_progress,
) -> Dataset:
    """Load every table. The temporary files that `scratch` names must outlive the result."""
    if survey := FolderSurvey.of(rulebook, sources):
        sources = [survey.watch(source) for source in sources]
        corrections = [survey.watch(source, is_correction=True) for source in corrections]
    narrow = survey.narrow if survey else lambda register: register

    def loaded(spec: InputTable, progress: Progress) -> _TableLoader:
        own, correcting = (
            [source for source in group if source.table == spec.name] for group in (sources, corrections)
        )
        return _TableLoader(spec, rulebook, [*own, *correcting], len(own), progress)

    given, specs = {source.table for source in (*sources, *corrections)}, rulebook.inputs
    large = [spec for spec in specs.values() if spec.complete and spec.name in given]
    registers = {level.table for level in rulebook.levels.values() if not level.rows}
    alone = registers | _bulky_tables(sources)
    first = [spec for spec in specs.values() if spec not in large and (spec.name in alone or not large)]
    tables = {spec.name: _load_by_year(loaded(spec, progress), scratch) for spec in first}
    notices: list[Diagnostic] = []
    with ThreadPoolExecutor(1) as background:
        rest = [spec for spec in specs.values() if spec not in large + first]
        loading = {
            spec.name: background.submit(_load_by_year, loaded(spec, no_progress), scratch) for spec in rest
        }
        for spec in large:
            tables[spec.name], diagnostics = _load_complete(
                loaded(spec, progress), Dataset(rulebook, tables, data_options), scratch, narrow
            )
            notices += diagnostics
    tables |= {name: future.result() for name, future in loading.items()}
    return Dataset(rulebook, {name: narrow(tables[name]) for name in specs}, data_options, tuple(notices))


def _bulky_tables(sources: Sequence[InputSource]) -> set[str]:
    """The tables whose files are so large that reading them beside the fact table would double the memory."""
    sizes = Counter[str]()
    for table, path in {(source.table, source.origin.path) for source in sources}:
        sizes[table] += stamp[0] if path and (stamp := file_stamp(path)) else 0
    return {table for table, size in sizes.items() if size > _BULKY_BYTES}


def chosen_days(found: DayRange, data_options: DataOptions) -> DayRange:
    days = DayRange(data_options.first or found.first, data_options.last or found.last, found.zone)
    if days.is_empty:
        message = f"there are no days from {days.first} to {days.last}"
        raise error("no-days", message, notes=[f"the data cover {found}"], hint="check --from and --to")
    return days


@dataclass
class _TableLoader:
    """Loads one table. Its sources from index `originals` on are corrections, applied in order."""

    spec: InputTable
    rulebook: Rulebook
    sources: Sequence[InputSource]
    originals: int
    progress: Progress
    scales: Scales = field(default_factory=dict)
    lengths: set[int] = field(default_factory=set)
    height: int = 0
    bounds: list[int] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def batches(self) -> Iterator[Encoded]:
        self.scales.update({column.name: 0 for column in self.spec.columns if column.kind == "number"})
        for pieces in self._gathered():
            try:
                encoded: Iterable[Encoded] = [self._encode(pieces)]
            except VigenteError:
                # One at a time, the first fault comes first, and is given its own file.
                encoded = (self._encode([piece]) for piece in pieces)
            yield from (batch for batch in encoded if batch[0].height)

    def _read(self) -> Iterator[_Piece]:
        for index, source in enumerate(self.sources):
            count = 0
            for batch in source.batches():
                if batch.height:
                    count += batch.height
                    self.height += batch.height
                    self.progress(f"reading {source.origin.label}", count, None)
                    yield index, batch
            if not count and index >= self.originals:
                message = f"{source.origin.label} has no rows, so it corrects nothing"
                self.diagnostics.append(
                    warning("corrects-nothing", message, hint="check that it is the right file")
                )

    def _gathered(self) -> Iterator[list[_Piece]]:
        """Gather consecutive small batches that can be encoded as one."""
        pieces: list[_Piece] = []
        kind, rows = None, 0
        try:
            for index, batch in self._read():
                last, kind = kind, self._kind(index, batch)
                if pieces and kind != last:
                    yield pieces
                    pieces, rows = [], 0
                pieces.append((index, batch))
                if (rows := rows + batch.height) >= GATHERED_ROWS:
                    yield pieces
                    pieces, rows = [], 0
        except VigenteError:
            # A fault in the rows before this one comes first.
            yield from filter(None, [pieces])
            raise
        yield from filter(None, [pieces])

    def _kind(self, index: int, batch: pl.DataFrame) -> object:
        """A file that counts only for some days stays apart, since its decimals count only if a row does."""
        windowed = self.sources[index].origin.days is not None
        return index < self.originals, object() if windowed else None, batch.dtypes

    def _encode(self, pieces: Sequence[_Piece]) -> Encoded:
        indexes, batches = zip(*pieces, strict=True)
        origins = np.repeat(np.array(indexes, np.uint32), [batch.height for batch in batches])
        frame, scales = encode(pl.concat(batches, rechunk=False), self.spec, pl.Series(origins))
        origin, zone = self.sources[indexes[0]].origin, self.rulebook.timezone
        if self.spec.time and origin.days is not None:
            # A table of rows is given, even if nothing happened on these days.
            self.bounds += time_extent(frame) if self.spec.shape == TableShape.ROWS else []
            frame = rows_within(frame, origin.days, self.spec.time, zone)
        if frame.height:
            self.lengths |= row_lengths(frame, origin, zone) if self.spec.time == TimeGrain.PERIOD else set()
            self.scales.update({name: max(scale, self.scales[name]) for name, scale in scales.items()})
            if indexes[0] < self.originals or not (self.spec.complete and self.originals):
                self.bounds += time_extent(frame)
        return frame, scales

    def table(self, keys: Sequence[Key]) -> LoadedTable:
        """The table's metadata without its rows, which validation needs for its messages."""
        return LoadedTable(
            self.spec,
            keys,
            (),
            self.scales,
            [source.origin for source in self.sources],
            frozenset(self.lengths),
            (min(self.bounds), max(self.bounds)) if self.bounds else None,
            tuple(dict.fromkeys(notice for source in self.sources for notice in source.notices)),
            self.height,
        )

    def finished(self, table: LoadedTable, blocks: Sequence[Block]) -> LoadedTable:
        return replace(
            table, blocks=blocks, notices=(*table.notices, *sorted(set(self.diagnostics), key=str))
        )

    def checked(self, rows: pl.DataFrame, table: LoadedTable) -> pl.DataFrame:
        if self.spec.time is None and table.is_windowed:
            return spliced_register(rows, table, lambda piece: self._resolved(piece, table))
        return self._resolved(rows, table)

    def _resolved(self, rows: pl.DataFrame, table: LoadedTable) -> pl.DataFrame:
        rows, diagnostics = apply_precedence(rows, self.originals, table, self.rulebook.timezone)
        self.diagnostics += diagnostics
        if self.originals < len(self.sources):
            rows, diagnostics = apply_corrections(rows, self.originals, table, self.rulebook.timezone)
            self.diagnostics += diagnostics
        return resolve_duplicates(_sort_rows(rows), table, self.rulebook.timezone)


def _load_by_year(loaded: _TableLoader, scratch: Callable[[], Path]) -> LoadedTable:
    """Load a table other than the fact table. Only a large one is cut into years, and kept on disk."""
    names, years = list(loaded.spec.key_names), YearPartitions(loaded.spec, loaded.rulebook.timezone, scratch)
    found = [empty_frame(loaded.spec).select(names)]
    for frame, scales in loaded.batches():
        found.append(frame.select(names).unique() if names else frame.clear())
        years.add(frame, scales)
    distinct = pl.concat(found).unique().sort(names) if names else None
    table = loaded.table([()] * bool(years.rows) if distinct is None else distinct.rows())
    blocks = []
    for rows, extent in years.partitions(loaded.scales):
        if distinct is None:
            rows = rows.with_columns(pl.lit(0, pl.UInt32).alias(KEY))
        else:
            rows = rows.join(distinct.with_row_index(KEY), on=names, how="left", maintain_order="left")
        rows = loaded.checked(rows, table).rechunk()
        kept = SpooledFrame.of(rows, scratch) if years.is_spooled else rows
        blocks.append(Block(range(len(table.keys)), kept, extent))
    return loaded.finished(table, blocks)


def _load_complete(
    loaded: _TableLoader,
    data: Dataset,
    scratch: Callable[[], Path],
    narrow: Callable[[LoadedTable], LoadedTable],
) -> tuple[LoadedTable, tuple[Diagnostic, ...]]:
    book, name = data.rulebook, loaded.spec.key_names[0]
    level = book.levels[name]
    members = data.members(level)
    spill = Spill(len(members), scratch)
    known = pl.Series([member for (member,) in members], dtype=pl.Categorical)
    for frame, scales in loaded.batches():
        codes = index_in(frame[name], known)
        if codes.min() == ABSENT:
            row = frame.row(int(codes.argmin()), named=True)
            raise _unknown_member(row[name], loaded.sources[row[ORIGIN]].origin.place(row[ROW]), data, name)
        spill.add(pack(frame.drop(name).with_columns(pl.Series(KEY, codes.view(np.uint32)))), scales)
    table = loaded.table(members)
    if (found := table.days(book.timezone)) is None:
        place = SourceLocation(table.origins[0].label)
        if table.is_windowed:
            hint = "add them, or leave these days out"
            raise error("no-days", f"{table.spec.name} has no rows for these days", place, hint=hint)
        raise error(
            "no-days", f"{table.spec.name} has no rows", place, hint="check that the whole file was saved"
        )
    days = chosen_days(found, data.data_options)
    listing = data.tables.get(level.table or "")
    register = narrow(listing) if listing and not listing.spec.time else None
    expected = existence_intervals(register, range(len(members)), days)
    blocks: list[Block] = []
    gaps: list[Gap] = []

    def check(codes: range) -> tuple[Block, list[Gap]]:
        packed = spill.rows(codes, loaded.scales)
        if contested := packed.contested_keys(loaded.originals):
            as_they_came = packed.of_keys(contested).rows().sort(KEY, ORIGIN, ROW)
            others = packed.of_keys(sorted({*codes} - {*contested}))
            packed = concat_packed([pack(loaded.checked(as_they_came, table)), others]).sorted()
        block = Block(codes, packed)
        _refuse_uncovered(block, table, days, book)
        return Block(codes, spill.keep(packed)), list(find_gaps(block, table, register, expected, days))

    for block, found_gaps in parallel_map(check, spill.blocks()):
        blocks.append(block)
        gaps += found_gaps
        loaded.progress(f"checking {table.spec.name}", block.codes.stop, len(members))
    spill.discard()
    table = loaded.finished(table, blocks)
    return table, (report_gaps(gaps, table, days, allowed=data.data_options.allow_gaps),) if gaps else ()


def _sort_rows(rows: pl.DataFrame) -> pl.DataFrame:
    """Sort by key and start, stably."""
    rows = rows if rows[KEY].is_sorted() else rows.rechunk()[stable_argsort(rows[KEY].to_numpy())]
    keys, starts = rows[KEY], rows[START]
    backward = (starts[1:] < starts[:-1]) & (keys[1:] == keys[:-1])
    return rows.sort(KEY, START, maintain_order=True) if backward.any() else rows


def _unknown_member(member: str, place: SourceLocation, data: Dataset, level: str) -> Exception:
    source = data.rulebook.levels[level].table or "the rulebook"
    known = [name for (name,) in data.members(data.rulebook.levels[level])]
    if not known and source in data.tables and not data.tables[source].origins:
        message = f"no {source} table was given, and {member} must be in it"
        return error("missing-table", message, place, hint=f"add {source}.csv", subject=source)
    hint = suggestion(member, known, f"add it to {source}")
    return error("unknown-member", f"{source} has no {level} {member}", place, hint=hint)


def _refuse_uncovered(block: Block, table: LoadedTable, days: DayRange, book: Rulebook) -> None:
    covered = DayRange(book.first_day, book.last_day, book.timezone)
    if days.first >= covered.first and days.last <= covered.last:
        return
    outside = ~pl.col(START).is_between(covered.start, covered.end - 1)
    strays = (
        block.read().filter(outside, pl.col(START).is_between(days.start, days.end - 1)).head(1).to_dicts()
    )
    day = (
        table.day_of(strays[0][START], days.zone)
        if strays
        else days.first
        if days.first < covered.first
        else days.last
    )
    message = f"{book.name} {book.coverage}, and this asks for {day}"
    raise error(
        "day-not-covered",
        message,
        *map(table.place, strays),
        hint="choose days within that with --from and --to",
    )
