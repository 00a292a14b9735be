"""Write and read a Parquet table in batches, with exact decimals."""

import shutil
from base64 import b64encode
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from vigente.ingest.categoricals import ABSENT, distinct_labels, index_in
from vigente.ingest.tables.encoding import cast_unchecked, max_abs, physical
from vigente.model.batches import OutputBatch, to_declared_type
from vigente.runtime.threads import WriteBehind

SHORT_DIGITS = 18
_FULL_DIGITS = 38
_BATCH_ROWS = 250_000


class ParquetTableWriter:
    """Writes decimals with 18 digits, which is twice as fast, and widens a column that needs more."""

    def __init__(self, path: Path, schema: pl.Schema) -> None:
        self._path = path
        self._schema = schema
        self._short_columns = {
            name
            for name, dtype in schema.items()
            if isinstance(dtype, pl.Decimal) and dtype.scale <= SHORT_DIGITS
        }
        self._writer, self._background = self._open_writer(), WriteBehind()

    def add(self, batch: OutputBatch) -> bool:
        """Append a batch. Return whether the file had to be rewritten with wider columns."""
        overflowing = {
            name for name in self._short_columns if max_abs(physical(batch.cells[name])) >= 10**SHORT_DIGITS
        }
        if overflowing:
            self._widen(overflowing)
        self._background.submit(self._writer.write_table, self._to_arrow(batch.cells))
        return bool(overflowing)

    def close(self) -> None:
        with self._writer:
            self._background.finish()

    def _widen(self, names: set[str]) -> None:
        self.close()
        backup = shutil.copyfile(self._path, self._path.with_suffix(".earlier"))
        self._short_columns -= names
        self._writer, self._background = self._open_writer(), WriteBehind()
        for frame in read_parquet(backup):
            self._writer.write_table(self._to_arrow(frame))
        backup.unlink()

    def _to_arrow(self, frame: pl.DataFrame) -> Any:
        import pyarrow as pa

        def array(cells: pl.Series) -> Any:
            dtype = self._schema[cells.name]
            if isinstance(dtype, pl.Decimal) and cells.name in self._short_columns:
                integers = cast_unchecked(physical(cells), pl.Int64()).rechunk().to_arrow()
                return integers.view(pa.decimal64(SHORT_DIGITS, dtype.scale))
            if dtype == pl.String:
                labels = distinct_labels(cells := cells.cast(pl.Categorical)).drop_nulls()
                indices = pl.Series(index_in(cells, labels))
                indices = indices.replace(ABSENT, None) if cells.has_nulls() else indices
                texts = labels.cast(pl.String).to_arrow(compat_level=pl.CompatLevel.oldest())
                return pa.DictionaryArray.from_arrays(indices.to_arrow(), texts, safe=False)
            return to_declared_type(cells, dtype).rechunk().to_arrow()

        return pa.table({cells.name: array(cells) for cells in frame})

    def _open_writer(self) -> Any:
        """Open the file. Numbers and times seldom repeat, so they are delta-encoded and not compressed."""
        from pyarrow.parquet import ParquetWriter

        types = self._schema.items()
        delta_columns = [name for name, dtype in types if name in self._short_columns or dtype == pl.Datetime]
        writer = ParquetWriter(
            self._path,
            self._to_arrow(self._schema.to_frame()).schema,
            use_dictionary=[name for name, dtype in types if dtype in (pl.String, pl.Int32)],
            column_encoding=dict.fromkeys(delta_columns, "DELTA_BINARY_PACKED"),
            compression={name: "none" if name in delta_columns else "snappy" for name in self._schema},
            store_decimal_as_integer=True,
            write_statistics=False,
            write_batch_size=65_536,
            store_schema=False,
        )
        # Columns are written as dictionaries and decimal64, but declared with types that all readers know.
        short = _with_precision(self._schema.to_frame(), SHORT_DIGITS, self._short_columns)
        declared = short.to_arrow(compat_level=pl.CompatLevel.oldest()).schema
        writer.add_key_value_metadata({"ARROW:schema": b64encode(declared.serialize()).decode()})
        return writer


def read_parquet(path: Path) -> Iterator[pl.DataFrame]:
    """Read a table that vigente wrote, in batches, with its decimals widened to 38 digits."""
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        for frame in map(pl.DataFrame, file.iter_batches(_BATCH_ROWS)):
            yield _with_precision(frame, _FULL_DIGITS, frame.columns)


def _with_precision(frame: pl.DataFrame, digits: int, names: Collection[str]) -> pl.DataFrame:
    return frame.with_columns(
        cells.cast(pl.Decimal(digits, cells.dtype.scale))
        for cells in frame
        if isinstance(cells.dtype, pl.Decimal) and cells.name in names
    )
