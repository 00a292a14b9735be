"""The signature of a procedure, which is all that the engine knows of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

Cell = Fraction | str | bool | None
ProcedureRow = Mapping[str, Cell]
Tables = Mapping[str, Sequence[ProcedureRow]]


@dataclass(frozen=True)
class FieldSignature:
    """A column of a table. An optional one may be None, and is None if the rules leave it out.

    Fields that name the same `measure` must have the same unit, which results then take. A number with no
    measure is a plain one.
    """

    kind: Literal["number", "text", "boolean"]
    optional: bool = False
    measure: str = ""
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableSignature:
    """The fields that each row comes with, and the results that it gets. An optional table may be empty."""

    takes: Mapping[str, FieldSignature]
    gives: Mapping[str, FieldSignature]
    optional: bool = False


@dataclass(frozen=True)
class Procedure:
    """For each table that has `gives`, `solve` returns one row of results for each row given, in order."""

    tables: Mapping[str, TableSignature]
    solve: Callable[[Tables], Tables]


class Unsolvable(Exception):
    """There is no result. The message is the cause in a user's words; the engine adds the period."""


TEXT = FieldSignature("text")
LABEL = FieldSignature("text", optional=True)
RANK = FieldSignature("number", optional=True)
QUANTITY = FieldSignature("number", measure="quantity")
OPTIONAL_QUANTITY = FieldSignature("number", optional=True, measure="quantity")
PRICE = FieldSignature("number", measure="price")
OPTIONAL_PRICE = FieldSignature("number", optional=True, measure="price")
