"""Writes output tables part by part, so that none need fit in memory."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

import polars as pl

from vigente.export.parquet import ParquetTable
from vigente.model.batches import OutputBatch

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


class TableFiles:
    """A CSV or Parquet file for each table, in one folder. `add` takes the parts of any table, in order."""

    def __init__(self, folder: Path, format: str) -> None:
        self.folder = folder
        self.format = format
        self._open: dict[str, Any] = {}

    def add(self, name: str, part: OutputBatch) -> bool:
        """Whether the file was begun, or begun again, rather than added to."""
        path, new = self.folder / f"{name}.{self.format}", name not in self._open
        if new:
            self._open[name] = path.open("wb") if self.format == "csv" else ParquetTable(path, part.schema)
        if self.format == "csv":
            append_csv(part.frame(), self._open[name], header=new)
            return new
        return self._open[name].add(part) or new

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        for file in self._open.values():
            file.close()
