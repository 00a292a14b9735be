"""Streams a Parquet file's rows, a few row groups at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import polars as pl

from vigente.model.groups import grouped
from vigente.readers.formats.frames import typed_sheet
from vigente.readers.formats.parquet.pages import are_sound
from vigente.readers.formats.sheet import BATCH_ROWS, Sheet, gathered, unreadable

_LOOKS_IN_A_BATCH = 16
_MOST_ROWS_AT_ONCE = 2_000_000
_POLARS_FAULTS = (OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException)


def read_parquet(path: Path, label: str) -> Sheet:
    from pyarrow import ArrowException
    from pyarrow.parquet import ParquetFile

    def batches(whole: bool) -> Iterator[pl.DataFrame]:
        try:
            options = {"pre_buffer": False, "page_checksum_verification": True, "read_dictionary": texts}
            with ParquetFile(path, **options) as file:
                rows = 0
                for batch in _File(path, file).batches() if whole else _File(path, file).by_degrees():
                    rows += batch.height
                    yield batch
                if rows != file.metadata.num_rows:
                    raise unreadable(label, "it has another number of rows than it declares")
        except (ArrowException, *_POLARS_FAULTS) as fault:
            raise unreadable(label, fault) from None

    try:
        with ParquetFile(path) as file:
            schema = file.schema_arrow
            texts = [field.name for field in schema if str(field.type) in ("string", "large_string")]
            return typed_sheet(schema.names, batches, label, "Parquet", path)
    except (ArrowException, *_POLARS_FAULTS) as fault:
        raise unreadable(label, fault) from None


@dataclass(frozen=True)
class _File:
    path: Path
    arrow: Any

    def by_degrees(self) -> Iterator[pl.DataFrame]:
        """For a reader that may want only a look at the top."""
        places = range(len(self.arrow.schema_arrow))
        batches = self.arrow.iter_batches(BATCH_ROWS // _LOOKS_IN_A_BATCH, use_threads=False)
        return gathered((_frame(batch, places) for batch in batches), _LOOKS_IN_A_BATCH)

    def batches(self) -> Iterator[pl.DataFrame]:
        footer, names = self.arrow.metadata, self.arrow.schema_arrow.names
        heights = (footer.row_group(group).num_rows for group in range(footer.num_row_groups))
        offsets = list(accumulate(heights, initial=0))
        for groups in grouped(offsets, BATCH_ROWS):
            decimals = self._decimals(groups, range(offsets[groups.start], offsets[groups.stop]))
            others = [index for index in range(len(names)) if str(index) not in decimals.columns]
            wanted = [names[index] for index in others] if decimals.width else None
            done = 0
            for batch in self.arrow.iter_batches(BATCH_ROWS * 3 // 2, groups, wanted, use_threads=False):
                frame = _frame(batch, others)
                frame = frame.hstack(decimals.slice(done, frame.height).get_columns())
                done += frame.height
                yield frame[list(map(str, range(len(names))))]

    def _decimals(self, groups: range, rows: range) -> pl.DataFrame:
        """The columns that Polars can be trusted with: perhaps none, and never all."""
        footer, schema = self.arrow.metadata, self.arrow.schema_arrow
        flat = [footer.schema.column(index).path for index in range(footer.num_columns)] == schema.names
        if not flat or len(set(schema.names)) < len(schema) or not 0 < len(rows) <= _MOST_ROWS_AT_ONCE:
            return pl.DataFrame()
        wanted = {
            str(index): pl.Decimal(field.type.precision, field.type.scale)
            for index, field in enumerate(schema)
            if str(field.type).startswith("decimal128")
            and all(self._is_sound(group, index, field.name) for group in groups)
        }
        if not 0 < len(wanted) < len(schema):
            return pl.DataFrame()
        try:
            scan = pl.scan_parquet(self.path, glob=False, hive_partitioning=False, use_statistics=False)
            columns = {name: pl.nth(int(name)) for name in wanted}
            decimals = scan.slice(rows.start, len(rows)).select(**columns).collect()
        except _POLARS_FAULTS:
            return pl.DataFrame()
        return decimals if (decimals.schema, decimals.height) == (wanted, len(rows)) else pl.DataFrame()

    def _is_sound(self, group: int, index: int, name: str) -> bool:
        # Reading a row raises for a damaged entry in the footer. Asking for that entry would abort.
        if next(self.arrow.iter_batches(1, [group], [name], use_threads=False), None) is None:
            return False
        entry = self.arrow.metadata.row_group(group)
        with self.path.open("rb") as file:
            return are_sound(file, entry.column(index), entry.num_rows)


def _frame(batch: Any, places: Iterable[int]) -> pl.DataFrame:
    """Columns are named by their places in the file."""
    batch.validate(full=True)
    return pl.DataFrame(batch.rename_columns(list(map(str, places))))
