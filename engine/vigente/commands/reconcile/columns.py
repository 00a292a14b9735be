"""Match a statement's columns to an output table's, and classify them by their units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.execute.layout import OutputField
from vigente.ingest.tables.dataset import Dataset
from vigente.model.plan.dependencies import Dependencies
from vigente.model.rulebook import Output, OutputColumn, Rulebook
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
    def suffix(self) -> str:
        """The charges' unit, as a header ends in it."""
        return next((charge.measure.suffix for charge in self.charges), "")

    @property
    def unstated(self) -> list[OutputField]:
        """Our amounts that the statement has neither alone nor within another."""
        covered = {name for charge, names in self.charges.items() for name in (charge.name, *names)}
        return [amount for amount in self.amounts if amount.name not in covered]


def comparable_tables(output: Output, data: Dataset, rulebook: Rulebook) -> list[Output]:
    """Return tables that can be evaluated, with each column that a statement of `output` may have.

    A summary's columns are traced to their rules, in each table that it sums.
    """
    if not output.sums:
        return [_with_inputs(rulebook.outputs[output.name], data)]
    tables = []
    for detail in (rulebook.outputs[name] for name in output.summed_tables):
        terms = {column.name: column for column in detail.columns}
        sums = (
            replace(terms[c.source], name=c.name, required=True) for c in output.columns if c.source in terms
        )
        tables.append(replace(detail, columns=tuple(sums)))
    return tables


def _with_inputs(output: Output, data: Dataset) -> Output:
    """Add the members' own inputs, which statements often repeat."""
    fact_table, taken = data.fact_table, {column.name for column in output.columns}
    if not fact_table or (fact_table.spec.key_names, fact_table.spec.time) != (
        output.level.keys,
        output.time,
    ):
        return output
    names = [column.name for column in fact_table.spec.columns if column.name not in taken]
    more = (OutputColumn(name, SourceStr(f"{fact_table.spec.name}.{name}"), required=False) for name in names)
    return replace(output, columns=(*output.columns, *more))


def match_columns(
    stated: Mapping[str, pl.DataType], table: Output, computation: Computation
) -> MatchedColumns:
    """Find the shared columns, and tell volumes from amounts by their units.

    `stated` has the type of each column of the statement that is not empty.
    A volume is in the unit of an input that adds up over time. An amount is in one base unit, which is
    no factor of a complete input's volume. A rate, which an input holds through its period, is neither.
    """
    rulebook = computation.timeline.rulebook
    output, *_ = tables = comparable_tables(table, computation.data, rulebook)
    ours = _fields(table, tables, computation)
    inputs = [(t, c) for t in rulebook.inputs.values() for c in t.columns if c.measure.dimension]
    metered = {c.measure.dimension for t, c in inputs if t.complete and c.over_time == "adds"}
    rates = {c.measure.dimension for t, c in inputs if t.time == TimeGrain.PERIOD and c.over_time != "adds"}
    summed = {
        c.source
        for other in rulebook.outputs.values()
        if output.name in other.summed_tables
        for c in other.columns
    }
    optional = {column.name for column in output.columns if not column.required}
    required = [field for field in ours if field.name not in optional]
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
    shared = tuple(field for field in ours if _is_stated(field, stated))
    charges = {f: _included_amounts(f, amounts, tables, computation) for f in amounts if f in shared}
    volume = next((field for field in volumes if field in required), None)
    return MatchedColumns(
        shared,
        charges,
        volume if volume in shared else None,
        frozenset(volumes + extensive_fields),
        tuple(amounts),
    )


def _fields(table: Output, tables: Sequence[Output], computation: Computation) -> list[OutputField]:
    """Return the table's fields. A sum over several tables has the most decimals of any."""
    fields = [field for output in tables for field in computation.executor(output, False, (), False).fields]
    names = (column.name for column in (table if table.sums else tables[0]).columns)
    return [max((f for f in fields if f.name == name), key=lambda f: f.scale) for name in names]


def _is_stated(field: OutputField, stated: Mapping[str, pl.DataType]) -> bool:
    return field.header in stated and stated[field.header].is_decimal() == (field.kind == "number")


def _included_amounts(
    amount: OutputField, amounts: Sequence[OutputField], tables: Sequence[Output], computation: Computation
) -> tuple[str, ...]:
    sources = {c.name: c.source for table in tables for c in table.columns if not c.addends}
    rules = {
        name
        for table in tables
        for column in table.columns
        if column.name == amount.name
        for name in _included_rules(column, table, computation)
    }
    return tuple(other.name for other in amounts if other != amount and sources.get(other.name) in rules)


def _included_rules(column: OutputColumn, table: Output, computation: Computation) -> Iterator[str]:
    """Yield the rules that go into a column. A billed rule is charged beside the amounts that it reads."""
    for term in column.addends or (column.source,):
        declaration = computation.timeline.rulebook.declarations.get(term)
        if declaration and declaration.billed:
            yield term
            continue
        for interval in computation.validity_intervals:
            if declaration is None or interval.program.provisions(term):
                yield from Dependencies.of(interval.program.expression(term, table.level, table.time)).names
