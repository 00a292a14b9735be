"""Writes output tables part by part, so that none need fit in memory."""

from base64 import b64encode
from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

import polars as pl

_FORMULA = r"^('*[=+\-@\t\r])"
TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%:z"


def write_csv(frames: Iterable[pl.DataFrame], file: IO[bytes]) -> None:
    """Through a buffer, so that a fault in writing is the file's own and not Polars' account of it."""
    for count, frame in enumerate(frames):
        append_csv(frame, buffer := BytesIO(), header=count == 0)
        file.write(buffer.getbuffer())


def append_csv(frame: pl.DataFrame, file: IO[bytes], *, header: bool) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    frame.with_columns(_as_text(cells) for cells in frame).write_csv(file, include_header=header)


def _as_text(cells: pl.Series) -> pl.Series:
    """Each distinct time is formatted once, and each distinct text looked at once."""
    if isinstance(cells.dtype, pl.Datetime):
        distinct = cells.drop_nulls().unique()
        return cells.replace_strict(
            distinct, distinct.dt.strftime(TIME_FORMAT), default=None, return_dtype=pl.String
        )
    if cells.dtype == pl.String and cells.unique().str.contains(_FORMULA).any():
        return cells.str.replace(_FORMULA, "'$1")
    return cells


def _parquet_writer(path: Path, frame: pl.DataFrame, schema: Any) -> Any:
    """Figures and times seldom repeat, so looking for repeats among them would double the work."""
    from pyarrow.parquet import ParquetWriter

    labels = [name for name, dtype in frame.schema.items() if dtype in (pl.String, pl.Int32)]
    writer = ParquetWriter(
        path,
        schema,
        use_dictionary=labels,
        write_statistics=False,
        write_batch_size=65_536,
        store_schema=False,
    )
    # Texts are handed over as views, which spares a copy, but are declared as older readers know them.
    declared = frame.clear().to_arrow(compat_level=pl.CompatLevel.oldest()).schema
    writer.add_key_value_metadata({"ARROW:schema": b64encode(declared.serialize()).decode()})
    return writer


class TableFiles:
    """A CSV or Parquet file for each table, in one folder. `add` takes the parts of any table, in order."""

    def __init__(self, folder: Path, format: str) -> None:
        self.folder = folder
        self.format = format
        self._open: dict[str, Any] = {}

    def add(self, name: str, frame: pl.DataFrame) -> None:
        path, new = self.folder / f"{name}.{self.format}", name not in self._open
        if self.format == "csv":
            file = self._open[name] = path.open("wb") if new else self._open[name]
            append_csv(frame, file, header=new)
            return
        part = frame.rechunk().to_arrow(compat_level=pl.CompatLevel.newest())
        if new:
            self._open[name] = _parquet_writer(path, frame, part.schema)
        self._open[name].write_table(part)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        for file in self._open.values():
            file.close()
