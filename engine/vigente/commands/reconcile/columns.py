"""Which of a statement's columns can be checked, and what each is, going by its unit of measure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.diagnostics import error
from vigente.execute.layout import OutputField
from vigente.ingest.tables.dataset import Dataset
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr
from vigente.settlement.computation import Computation


@dataclass(frozen=True)
class MatchedColumns:
    """The columns that both sides have.

    `charges` are the amounts, each with the names of the other amounts of our table that it includes.
    `volume` is what they are charged on, if the statement has that. `adding` add up over time.
    `amounts` are all that our table has, stated or not.
    """

    shared: tuple[OutputField, ...]
    charges: dict[OutputField, tuple[str, ...]]
    volume: OutputField | None
    adding: frozenset[OutputField]
    amounts: tuple[OutputField, ...]

    @property
    def outermost(self) -> list[OutputField]:
        """The charges that are part of no other, and so can be added without counting one twice."""
        included = {name for names in self.charges.values() for name in names}
        return [charge for charge in self.charges if charge.name not in included]

    @property
    def unstated(self) -> list[OutputField]:
        """Our amounts that the statement has neither alone nor within another."""
        covered = {name for charge, names in self.charges.items() for name in (charge.name, *names)}
        return [amount for amount in self.amounts if amount.name not in covered]


def table_for(statement: pl.DataFrame, data: Dataset) -> Output:
    for output in data.rulebook.outputs.values():
        by_member = output.level.keys and not output.level.rows and not output.sums
        if by_member and output.time == TimeGrain.PERIOD and set(output.level.keys) <= set(statement.columns):
            return output
    message = f"{data.rulebook.name} has no table of lines with the statement's keys"
    raise error("nothing-to-reconcile", message, hint="choose the rulebook with --rules")


def with_inputs(output: Output, data: Dataset) -> Output:
    """The table with each member's own inputs too, since a statement often repeats them."""
    fact_table, taken = data.fact_table, {column.name for column in output.columns}
    if fact_table is None or fact_table.spec.key_names != output.level.keys:
        return output
    names = [column.name for column in fact_table.spec.columns if column.name not in taken]
    more = (OutputColumn(name, SourceStr(f"{fact_table.spec.name}.{name}"), required=False) for name in names)
    return replace(output, columns=(*output.columns, *more))


def match_columns(statement: pl.DataFrame, output: Output, computation: Computation) -> MatchedColumns:
    """A volume is in the unit of an input that adds up over time. An amount shares no base unit with it."""
    ours = computation.executor(output, False, (), False).fields
    inputs = [
        c for table in computation.timeline.rulebook.inputs.values() if table.complete for c in table.columns
    ]
    measured = {column.measure.dimension for column in inputs if column.over_time == "adds"}
    required = [field for field, column in zip(ours, output.columns, strict=True) if column.required]
    volumes = [field for field in ours if field.kind == "number" and field.measure.dimension in measured]
    bases = {base for dimension in measured for base, _ in dimension}
    money = [f for f in required if f.measure.dimension and not bases & dict(f.measure.dimension).keys()]
    amounts = [field for field in money if field.measure == money[-1].measure]
    shared = tuple(field for field in ours if _is_stated(field, statement))
    charges = {f: tuple(_included(f, amounts, output, computation)) for f in amounts if f in shared}
    volume = next((field for field in volumes if field in required), None)
    return MatchedColumns(
        shared, charges, volume if volume in shared else None, frozenset(volumes + money), tuple(amounts)
    )


def _is_stated(field: OutputField, statement: pl.DataFrame) -> bool:
    if field.header not in statement.columns or not statement[field.header].count():
        return False
    return statement[field.header].dtype.is_decimal() == (field.kind == "number")


def _included(
    amount: OutputField, amounts: Sequence[OutputField], output: Output, computation: Computation
) -> Iterator[str]:
    sources = {column.name: column.source for column in output.columns}
    programs = [interval.program for interval in computation.validity_intervals]
    rules = (program.expression(sources[amount.name], output.level, output.time) for program in programs)
    read = Dependencies.of(*rules).names
    return (other.name for other in amounts if other != amount and sources[other.name] in read)
