"""A table's cells as a layout found them, before they are parsed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic
from vigente.ingest.cells.numbers import DecimalSeparator
from vigente.ingest.cells.stamps import DateOrder
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain

DATE_COLUMN = "the date"
PERIOD_NUMBER = "the period number"

RepeatedHour = Literal["summer_first", "winter_first", "marked"]


@dataclass(frozen=True)
class Dialect:
    """How a file writes numbers and times. A field that is None is inferred from the cells.

    In a `marked` repeated hour, the times of the second pass are written one minute late.
    """

    timezone: ZoneInfo
    separator: str = ""
    decimal: DecimalSeparator | None = None
    order: DateOrder | None = None
    end_labels: bool = False
    first_number: int = 1
    repeated_hour: RepeatedHour | None = None


@dataclass(frozen=True)
class Conversion:
    """A factor for a column. A power that becomes an energy is also multiplied `by_minutes`.

    Figures are first rounded to `decimals`, in the file's unit.
    """

    factor: Fraction
    by_minutes: bool = False
    decimals: int | None = None


@dataclass(frozen=True)
class UnitMismatch:
    """A header that names another unit than its column's. MW and MWh are `equal_over_an_hour`."""

    refusal: Diagnostic
    equal_over_an_hour: bool


@dataclass(frozen=True)
class RawTable:
    """Unparsed cells for one input table. `frames` have `row` and any of the table's headers.

    A period is given by `start`, or by `DATE_COLUMN` and `PERIOD_NUMBER`. Without `minutes`, its length is
    inferred from the starts. `sheet_notices` are complete only once the frames are read.
    The inputs of a stored run are `lenient`: an ambiguous number or unit is a warning, not an error.
    """

    table: InputTable
    origin: Origin
    frames: Callable[[], Iterator[pl.DataFrame]]
    dialect: Dialect
    conversions: Mapping[str, Conversion] = field(default_factory=dict)
    notices: tuple[Diagnostic, ...] = ()
    sheet_notices: Sequence[Diagnostic] = ()
    unit_mismatches: Sequence[UnitMismatch] = ()
    lenient: bool = False
    skip_reason: str = ""
    """Set by a layout's `cross_check`, to have the table passed over."""
    refusals: Sequence[Diagnostic] = ()
    """Errors that a layout found, which are only warnings if the table is `lenient`."""


def columns_of(table: InputTable) -> tuple[Column, ...]:
    """Return the table's keys and columns, with `from` and `until` for a register."""
    span = ("from", "until") if table.shape == TableShape.REGISTER else ()
    days = (Column(name, "date", optional=True) for name in span if table.column(name) is None)
    return (*table.keys, *table.columns, *days)


def time_headers(table: InputTable) -> tuple[str, ...]:
    if table.time is None:
        return ()
    return ("start", "minutes") if table.time == TimeGrain.PERIOD else (table.time,)
