"""Match a statement's columns to an output table's, and classify them by their units."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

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
    `volume` is what they are charged on, if the statement has that. `additive` add up over time.
    `amounts` are all that our table has, stated or not.
    """

    shared: tuple[OutputField, ...]
    charges: dict[OutputField, tuple[str, ...]]
    volume: OutputField | None
    additive: frozenset[OutputField]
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


def comparable_columns(output: Output, data: Dataset) -> Output:
    """Return a table that can be evaluated, with each column that a statement of `output` may have.

    A summary's columns are traced to their rules. Other statements often repeat the members' own inputs.
    """
    if output.sums:
        detail = data.rulebook.outputs[output.sums]
        sums = (OutputColumn(column.name, detail.column(column.source).source) for column in output.columns)
        return replace(detail, columns=tuple(sums))
    fact_table, taken = data.fact_table, {column.name for column in output.columns}
    if not fact_table or (fact_table.spec.key_names, fact_table.spec.time) != (
        output.level.keys,
        output.time,
    ):
        return output
    names = [column.name for column in fact_table.spec.columns if column.name not in taken]
    more = (OutputColumn(name, SourceStr(f"{fact_table.spec.name}.{name}"), required=False) for name in names)
    return replace(output, columns=(*output.columns, *more))


def match_columns(statement: pl.DataFrame, output: Output, computation: Computation) -> MatchedColumns:
    """Find the shared columns, and tell volumes from amounts by their units.

    A volume is in the unit of an input that adds up over time. An amount is in one base unit, which is
    no factor of a complete input's volume. A rate, which an input holds through its period, is neither.
    """
    ours, rulebook = computation.executor(output, False, (), False).fields, computation.timeline.rulebook
    inputs = [(t, c) for t in rulebook.inputs.values() for c in t.columns if c.measure.dimension]
    metered = {c.measure.dimension for t, c in inputs if t.complete and c.over_time == "adds"}
    rates = {c.measure.dimension for t, c in inputs if t.time == TimeGrain.PERIOD and c.over_time != "adds"}
    summed = {
        c.source for table in rulebook.outputs.values() if table.sums == output.name for c in table.columns
    }
    required = [field for field, column in zip(ours, output.columns, strict=True) if column.required]
    bases = {base for dimension in metered for base, _ in dimension}
    extensive_fields = [
        field
        for field in required
        if [power for _, power in field.measure.dimension] == [1]
        and field.measure.dimension[0][0] not in bases
        and (field.name in summed or field.measure.dimension not in rates)
    ]
    amounts = [field for field in extensive_fields if field.measure == extensive_fields[-1].measure]
    counted = {
        c.measure.dimension
        for t, c in inputs
        if t.name in output.needs and (c.over_time == "adds" or t.time in (TimeGrain.DAY, TimeGrain.MONTH))
    }
    dimensions = metered or counted - {amount.measure.dimension for amount in amounts}
    volumes = [field for field in ours if field.kind == "number" and field.measure.dimension in dimensions]
    shared = tuple(field for field in ours if _is_stated(field, statement))
    charges = {f: tuple(_included_amounts(f, amounts, output, computation)) for f in amounts if f in shared}
    volume = next((field for field in volumes if field in required), None)
    return MatchedColumns(
        shared,
        charges,
        volume if volume in shared else None,
        frozenset(volumes + extensive_fields),
        tuple(amounts),
    )


def _is_stated(field: OutputField, statement: pl.DataFrame) -> bool:
    if field.header not in statement.columns or not statement[field.header].count():
        return False
    return statement[field.header].dtype.is_decimal() == (field.kind == "number")


def _included_amounts(
    amount: OutputField, amounts: Sequence[OutputField], output: Output, computation: Computation
) -> Iterator[str]:
    sources = {column.name: column.source for column in output.columns}
    programs = [interval.program for interval in computation.validity_intervals]
    rules = (program.expression(sources[amount.name], output.level, output.time) for program in programs)
    dependencies = Dependencies.of(*rules).names
    return (other.name for other in amounts if other != amount and sources[other.name] in dependencies)
