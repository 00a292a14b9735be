"""Stream a Parquet file's rows. Arrow reads it, since Polars can abort the process on a damaged one."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from vigente.ingest.formats.frames import typed_sheet
from vigente.ingest.formats.sheet import Sheet, batch_factor, unreadable

BATCH_BYTES = 12 << 20


def read_parquet(path: Path, label: str) -> Sheet:
    from pyarrow import ArrowException
    from pyarrow.parquet import ParquetFile

    faults = (ArrowException, OSError, ValueError, pl.exceptions.PolarsError, pl.exceptions.PanicException)

    def batches() -> Iterator[pl.DataFrame]:
        options = {"pre_buffer": False, "page_checksum_verification": True, "read_dictionary": texts}
        try:
            with ParquetFile(path, **options) as file:
                rows = 0
                width = sum(16 if str(field.type).startswith("decimal") else 8 for field in schema)
                height = max(1, BATCH_BYTES * batch_factor(file.metadata.num_rows) // max(1, width))
                for batch in file.iter_batches(height, use_threads=False):
                    batch.validate(full=True)
                    rows += batch.num_rows
                    # Polars refuses two columns of one name, which is for the header's checks to report.
                    yield pl.DataFrame(batch.rename_columns(list(map(str, range(batch.num_columns)))))
                if rows != file.metadata.num_rows:
                    raise unreadable(label, "it has another number of rows than it declares")
        except faults as fault:
            raise unreadable(label, fault) from None

    try:
        with ParquetFile(path) as file:
            schema = file.schema_arrow
            texts = [field.name for field in schema if str(field.type) in ("string", "large_string")]
            return typed_sheet(schema.names, batches, label, "Parquet", path)
    except faults as fault:
        raise unreadable(label, fault) from None
