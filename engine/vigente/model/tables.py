"""What a rulebook declares about its input tables."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from vigente.model.measures import PLAIN, Measure
from vigente.model.text import SourceStr

ValueKind = Literal["number", "text", "boolean", "date", "time"]

MAX_WHOLE_DIGITS = 12
MAX_DECIMALS = 9


class TimeGrain(StrEnum):
    """How often a value can change, finest first. Only an input can be by year."""

    PERIOD = "period"
    DAY = "day"
    MONTH = "month"
    YEAR = "year"


class TableShape(StrEnum):
    REGISTER = "register"
    """A row for each key, or for each key and span of days (`from`, `until`)."""
    SERIES = "series"
    """A row for each key and time."""
    ROWS = "rows"
    """Any number of rows, which rules aggregate."""
    PUBLISHED = "published"
    """The values of rules, as a publisher worked them out."""


@dataclass(frozen=True)
class Column:
    """One column of an input table.

    A text column with `choices` takes only those, unless it is `open`. A row whose value is in
    `ignored` is passed over. An `optional` column may be left out of a file, and its cells may be
    empty even when it is a key. `over_time` says how a number meets a period of another length;
    a published value that does not say serves only its `own`. One that an act has `added` to a table may be
    left out of a file too, and is then unknown.
    """

    name: str
    kind: ValueKind = "text"
    measure: Measure = PLAIN
    choices: tuple[str, ...] = ()
    open: bool = False
    ignored: tuple[str, ...] = ()
    optional: bool = False
    over_time: Literal["adds", "holds", "own"] = "holds"
    negative: bool = True
    default: str | None = None
    aliases: tuple[tuple[str, str], ...] = ()
    """Other names that data may use, each with the value that it stands for."""
    added: bool = False
    reconcile_only: bool = False
    """A published value that is compared with its rule, and never stands in for it."""

    @property
    def required(self) -> bool:
        """Whether every file and row of the table must have it."""
        return not (self.optional or self.added or self.default)

    @property
    def header(self) -> str:
        """The column's name in a file: `price_eur_mwh`."""
        return self.name + self.measure.suffix

    def serving(self, lengths: Iterable[int], minutes: int) -> list[int]:
        """The lengths of published row that can give a period its value, the nearest first."""
        if self.over_time == "adds":
            return sorted({minutes, *(length for length in lengths if length < minutes)}, reverse=True)
        longer = (length for length in lengths if length > minutes and self.over_time == "holds")
        return sorted({minutes, *longer})


@dataclass(frozen=True)
class RowRequirement:
    """Which members must have rows, and how often, before a lack of rows means that nothing happened."""

    every: TimeGrain
    where: SourceStr | None = None


@dataclass(frozen=True)
class InputTable:
    """An input table.

    In a table of rows, `distinct` names the columns that must tell apart two rows of one key and time.
    A `complete` series covers each member of a level without a gap. With `fill_gaps`, a published rule is
    computed wherever it has no value.
    """

    name: str
    shape: TableShape
    keys: tuple[Column, ...]
    columns: tuple[Column, ...]
    time: TimeGrain | None = None
    title: str = ""
    publisher: str = ""
    complete: bool = False
    distinct: tuple[str, ...] = ()
    needs_rows: RowRequirement | None = None
    fill_gaps: bool = False

    @property
    def key_names(self) -> tuple[str, ...]:
        return tuple(key.name for key in self.keys)

    def column(self, name: str) -> Column | None:
        return next((column for column in self.keys + self.columns if column.name == name), None)
