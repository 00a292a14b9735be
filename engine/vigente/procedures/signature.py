"""What a procedure takes and gives. The engine knows a procedure by this alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

Cell = Fraction | str | bool | None
Row = Mapping[str, Cell]
Tables = Mapping[str, Sequence[Row]]


@dataclass(frozen=True)
class Field:
    """A column of a table. An optional one may be None, and is None if the rules leave it out.

    Fields that name the same `measure` must have the same unit, which results then take. A number with no
    measure is a plain one.
    """

    kind: Literal["number", "text", "boolean"]
    optional: bool = False
    measure: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """The fields that each row comes with, and the results that it gets. An optional table may be empty."""

    takes: Mapping[str, Field]
    gives: Mapping[str, Field]
    optional: bool = False


@dataclass(frozen=True)
class Procedure:
    """For each table that has `gives`, `solve` returns one row of results for each row given, in order."""

    tables: Mapping[str, Table]
    solve: Callable[[Tables], Tables]


class Unsolvable(Exception):
    """There is no result. The message is the cause in a user's words; the engine adds the period."""


TEXT = Field("text")
LABEL = Field("text", optional=True)
RANK = Field("number", optional=True)
QUANTITY = Field("number", measure="quantity")
OPTIONAL_QUANTITY = Field("number", optional=True, measure="quantity")
PRICE = Field("number", measure="price")
OPTIONAL_PRICE = Field("number", optional=True, measure="price")
