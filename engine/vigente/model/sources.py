"""The readers' output: typed rows of one input table, and where they came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from vigente.diagnostics import Diagnostic, SourceLocation
from vigente.model.day_sets import DaySet

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Origin:
    """A file, a sheet of one, or a DataFrame (which has no `path`), and what it was taken for.

    It is `provisional` if its publisher may still revise its values. Those of any other origin replace them.
    A correction leaves alone the columns that it `lacks`. With `days`, only the rows of those days count.
    """

    label: str
    layout: str
    path: Path | None = None
    provisional: bool = False
    lacks: tuple[str, ...] = ()
    days: DaySet | None = None

    def place(self, row: int = 0) -> SourceLocation:
        return SourceLocation(self.label, row)


@dataclass(frozen=True)
class InputSource:
    """The rows that one origin gives for one input table.

    `batches` reads them, in frames small enough to hold, and raises `VigenteError` on a bad cell.
    Every frame has these columns:

    - `row` (UInt32): the line or row as the user sees it in the file.
    - Each key and column of the table under its `name`, all null where the file lacks it. Text is
      Categorical, a choice spelt as declared. A number is Decimal(38, s), s at most 9, in the
      declared unit, with at most 12 digits before the point. The others are Boolean, Date, and
      Datetime("us", "UTC"). Unknown is null. A key is null only if it is optional.
    - By period: `start` (Int32, minutes since 1970-01-01 UTC) and `minutes` (Int32), never null.
    - By day, month or year: `day` (Date), the first day of it, never null.
    - A register: `from` and `until` (Date), null where open.

    `notices` are said whenever a result uses the table. They are complete once the batches are read.
    """

    table: str
    origin: Origin
    batches: Callable[[], Iterator[pl.DataFrame]]
    notices: Sequence[Diagnostic] = ()


@dataclass(frozen=True, order=True)
class InputFile:
    """A file that was read, as others may be told of it. In place of a hash, `sha256` may say why none is."""

    role: str
    name: str
    sha256: str


@dataclass(frozen=True)
class DiscoveredInputs:
    """The tables found in the user's data, with a note for each file or sheet that was skipped."""

    sources: tuple[InputSource, ...]
    skipped: tuple[Diagnostic, ...] = ()
