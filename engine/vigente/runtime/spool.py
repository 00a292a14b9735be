"""Frames that wait to be used: in memory up to a budget, and past it in temporary files."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl

from vigente.diagnostics import VigenteError, error
from vigente.runtime.scratch import ScratchFiles

HELD_ROWS = 250_000


@dataclass(frozen=True)
class SpooledFrame:
    """A frame in an Arrow file. It keeps `scratch`, which owns the file, alive."""

    path: Path
    scratch: object = None

    @staticmethod
    def of(
        frame: pl.DataFrame, scratch: Callable[[], Path], compression: Literal["lz4", "uncompressed"] = "lz4"
    ) -> "SpooledFrame":
        try:
            frame.write_ipc(path := scratch(), compression=compression)
        except OSError as fault:
            raise scratch_error(fault) from None
        return SpooledFrame(path, scratch)

    def read(self) -> pl.DataFrame:
        return pl.read_ipc(self.path)


@dataclass
class Spool:
    """A list of frames that can be read any number of times. Its first `budget` rows stay in memory."""

    scratch: Callable[[], Path] = field(default_factory=ScratchFiles)
    budget: int = field(default_factory=lambda: HELD_ROWS)
    rows: int = 0
    _frames: list[pl.DataFrame | SpooledFrame] = field(default_factory=list)

    def append(self, frame: pl.DataFrame) -> None:
        self.rows += frame.height
        self._frames.append(frame if self.rows <= self.budget else SpooledFrame.of(frame, self.scratch))

    def __len__(self) -> int:
        return len(self._frames)

    def __iter__(self) -> Iterator[pl.DataFrame]:
        return (frame.read() if isinstance(frame, SpooledFrame) else frame for frame in self._frames)


def scratch_error(fault: OSError) -> VigenteError:
    hint = "make room there, or point the environment variable TMPDIR at a larger disk"
    return error("cannot-write", f"cannot use {tempfile.gettempdir()}: {fault.strerror or fault}", hint=hint)
