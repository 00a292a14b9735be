"""Writes one table as Parquet, part by part, with exact decimals."""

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
_ALL_DIGITS = 38
_BATCH_ROWS = 250_000


class ParquetTable:
    """A column of figures has 18 digits, unless one of them needs more. That is twice as quick to write."""

    def __init__(self, path: Path, schema: pl.Schema) -> None:
        self._path = path
        self._schema = schema
        self._short = {
            name
            for name, dtype in schema.items()
            if isinstance(dtype, pl.Decimal) and dtype.scale <= SHORT_DIGITS
        }
        self._writer, self._behind = self._opened(), WriteBehind()

    def add(self, part: OutputBatch) -> bool:
        """Whether what was already written had to be written again."""
        long = {name for name in self._short if max_abs(physical(part.cells[name])) >= 10**SHORT_DIGITS}
        if long:
            self._widen(long)
        self._behind.do(self._writer.write_table, self._arrow(part.cells))
        return bool(long)

    def close(self) -> None:
        with self._writer:
            self._behind.finish()

    def _widen(self, names: set[str]) -> None:
        self.close()
        earlier = shutil.copyfile(self._path, self._path.with_suffix(".earlier"))
        self._short -= names
        self._writer, self._behind = self._opened(), WriteBehind()
        for frame in read_parquet(earlier):
            self._writer.write_table(self._arrow(frame))
        earlier.unlink()

    def _arrow(self, frame: pl.DataFrame) -> Any:
        import pyarrow as pa

        def array(cells: pl.Series) -> Any:
            dtype = self._schema[cells.name]
            if isinstance(dtype, pl.Decimal) and cells.name in self._short:
                integers = cast_unchecked(physical(cells), pl.Int64()).rechunk().to_arrow()
                return integers.view(pa.decimal64(SHORT_DIGITS, dtype.scale))
            if dtype == pl.String:
                labels = distinct_labels(cells := cells.cast(pl.Categorical)).drop_nulls()
                places = pl.Series(index_in(cells, labels))
                places = places.replace(ABSENT, None) if cells.has_nulls() else places
                texts = labels.cast(pl.String).to_arrow(compat_level=pl.CompatLevel.oldest())
                return pa.DictionaryArray.from_arrays(places.to_arrow(), texts, safe=False)
            return to_declared_type(cells, dtype).rechunk().to_arrow()

        return pa.table({cells.name: array(cells) for cells in frame})

    def _opened(self) -> Any:
        """Figures and times seldom repeat, so they are stored by their differences, and not compressed."""
        from pyarrow.parquet import ParquetWriter

        types = self._schema.items()
        steps = [name for name, dtype in types if name in self._short or dtype == pl.Datetime]
        writer = ParquetWriter(
            self._path,
            self._arrow(self._schema.to_frame()).schema,
            use_dictionary=[name for name, dtype in types if dtype in (pl.String, pl.Int32)],
            column_encoding=dict.fromkeys(steps, "DELTA_BINARY_PACKED"),
            compression={name: "none" if name in steps else "snappy" for name in self._schema},
            store_decimal_as_integer=True,
            write_statistics=False,
            write_batch_size=65_536,
            store_schema=False,
        )
        # Columns are handed over in their cheapest forms, but declared as all readers know them.
        short = _with_digits(self._schema.to_frame(), SHORT_DIGITS, self._short)
        declared = short.to_arrow(compat_level=pl.CompatLevel.oldest()).schema
        writer.add_key_value_metadata({"ARROW:schema": b64encode(declared.serialize()).decode()})
        return writer


def read_parquet(path: Path) -> Iterator[pl.DataFrame]:
    """A table that vigente wrote, in parts, with the types that it was computed in."""
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        for frame in map(pl.DataFrame, file.iter_batches(_BATCH_ROWS)):
            yield _with_digits(frame, _ALL_DIGITS, frame.columns)


def _with_digits(frame: pl.DataFrame, digits: int, names: Collection[str]) -> pl.DataFrame:
    return frame.with_columns(
        cells.cast(pl.Decimal(digits, cells.dtype.scale))
        for cells in frame
        if isinstance(cells.dtype, pl.Decimal) and cells.name in names
    )
