"""Write output tables in batches, so that none needs to fit in memory."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

import polars as pl

from vigente.export.parquet import ParquetTableWriter
from vigente.model.batches import OutputBatch

_FORMULA = r"^('*[=+\-@\t\r])"
TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%:z"


def write_csv(frames: Iterable[pl.DataFrame], file: IO[bytes]) -> None:
    """Write through a buffer, so that a write failure is the file's `OSError` and not a Polars error."""
    for count, frame in enumerate(frames):
        append_csv(frame, buffer := BytesIO(), header=count == 0)
        file.write(buffer.getbuffer())


def append_csv(frame: pl.DataFrame, file: IO[bytes], *, header: bool) -> None:
    """Append rows. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame.with_columns(_format_for_csv(cells) for cells in frame).write_csv(file, include_header=header)


def _format_for_csv(cells: pl.Series) -> pl.Series:
    """Format times and escape formulas, working on the distinct values for speed."""
    if isinstance(cells.dtype, pl.Datetime):
        distinct = cells.drop_nulls().unique()
        return cells.replace_strict(
            distinct, distinct.dt.strftime(TIME_FORMAT), default=None, return_dtype=pl.String
        )
    if cells.dtype == pl.String and cells.unique().str.contains(_FORMULA).any():
        return cells.str.replace(_FORMULA, "'$1")
    return cells


class TableWriter:
    """Writes a CSV or Parquet file for each table, in one folder."""

    def __init__(self, folder: Path, format: str) -> None:
        self.folder = folder
        self.format = format
        self._writers: dict[str, Any] = {}

    def add(self, name: str, batch: OutputBatch) -> bool:
        """Append a table's next batch. Return whether the file was created or rewritten."""
        path, new = self.folder / f"{name}.{self.format}", name not in self._writers
        if new:
            self._writers[name] = (
                path.open("wb") if self.format == "csv" else ParquetTableWriter(path, batch.schema)
            )
        if self.format == "csv":
            append_csv(batch.frame(), self._writers[name], header=new)
            return new
        return self._writers[name].add(batch) or new

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        for file in self._writers.values():
            file.close()
