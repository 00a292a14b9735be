"""What a layout finds in a file: a table's cells under its own headers, not yet read or checked."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from vigente.diagnostics import Diagnostic
from vigente.ingest.cells.numbers import Mark
from vigente.ingest.cells.stamps import DateOrder
from vigente.model.sources import Origin
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain

DATE = "the date"
NUMBER = "the period number"

RepeatedHour = Literal["summer_first", "winter_first", "marked"]


@dataclass(frozen=True)
class Dialect:
    """How a file writes numbers and times. What is None is found from the cells, or refused.

    A `marked` repeated hour is Terna's: its second pass is written one minute late.
    """

    timezone: ZoneInfo
    separator: str = ""
    decimal: Mark | None = None
    order: DateOrder | None = None
    end_labels: bool = False
    first_number: int = 1
    repeated_hour: RepeatedHour | None = None


@dataclass(frozen=True)
class Conversion:
    """A factor for a column. A power that becomes an energy is also multiplied `by_minutes`."""

    factor: Fraction
    by_minutes: bool = False


@dataclass(frozen=True)
class UnitMismatch:
    """A header that names another unit than its column's. MW and MWh are `equal_over_an_hour`."""

    refusal: Diagnostic
    equal_over_an_hour: bool


@dataclass(frozen=True)
class RawTable:
    """`frames` have `row` and any of the table's headers.

    A period is given by `start`, or by `DATE` and `NUMBER`. Where `minutes` is absent, the spacing
    of the starts must show it. `sheet_notices` are its sheet's, which are complete once the frames are read.
    A `lenient` draft is the input of a stored run: a doubt about its figures is a warning, not a refusal.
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


def columns_of(table: InputTable) -> tuple[Column, ...]:
    """Its keys and columns, and the span of days that a register's row may have."""
    span = ("from", "until") if table.shape == TableShape.REGISTER else ()
    days = (Column(name, "date", optional=True) for name in span if table.column(name) is None)
    return (*table.keys, *table.columns, *days)


def time_headers(table: InputTable) -> tuple[str, ...]:
    if table.time is None:
        return ()
    return ("start", "minutes") if table.time == TimeGrain.PERIOD else (table.time,)
