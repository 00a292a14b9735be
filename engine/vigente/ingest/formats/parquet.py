"""Stream a Parquet file's rows. Arrow reads it, since Polars can abort the process on a damaged one."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import polars as pl

from vigente.ingest.formats.frames import typed_sheet
from vigente.ingest.formats.sheet import Sheet, unreadable
from vigente.runtime.partitions import partition_by_size
from vigente.runtime.threads import parallel_map_after_first

BATCH_BYTES = 16 << 20
MANY_ROWS = 4_000_000


def read_parquet(path: Path, label: str) -> Sheet:
    from pyarrow import ArrowException, default_memory_pool
    from pyarrow.parquet import ParquetFile

    faults = (ArrowException, OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException)

    def batches() -> Iterator[pl.DataFrame]:
        rows = 0
        try:
            for frame in _frames(path, metadata, schema):
                rows += frame.height
                yield frame
        except faults as fault:
            raise unreadable(label, fault) from None
        default_memory_pool().release_unused()
        if rows != metadata.num_rows:
            raise unreadable(label, "it has another number of rows than it declares")

    try:
        with ParquetFile(path) as file:
            metadata, schema = file.metadata, file.schema_arrow
            return typed_sheet(schema.names, batches, label, "Parquet", path)
    except faults as fault:
        raise unreadable(label, fault) from None


def _frames(path: Path, metadata: Any, schema: Any) -> Iterator[pl.DataFrame]:
    """A very long file's row groups are decoded in several threads, unless they are too large to hold."""
    from pyarrow.parquet import ParquetFile

    texts = [field.name for field in schema if str(field.type) in ("string", "large_string")]
    width = sum(16 if str(field.type).startswith("decimal") else 8 for field in schema)
    height = max(1, BATCH_BYTES // max(1, width))

    def read(groups: Iterable[int] | None) -> Iterator[pl.DataFrame]:
        options = {"pre_buffer": False, "page_checksum_verification": True, "read_dictionary": texts}
        with ParquetFile(path, **options) as file:
            for batch in file.iter_batches(height, groups and list(groups), use_threads=False):
                batch.validate(full=True)
                # Polars refuses two columns of one name, which is for the header's checks to report.
                yield pl.DataFrame(batch.rename_columns(list(map(str, range(batch.num_columns)))))

    sizes = [metadata.row_group(index).num_rows for index in range(metadata.num_row_groups)]
    if metadata.num_rows < MANY_ROWS or max(sizes, default=0) > height:
        return read(None)
    parts = partition_by_size([0, *accumulate(sizes)], height // 2)
    return chain.from_iterable(parallel_map_after_first(lambda groups: list(read(groups)), parts))
