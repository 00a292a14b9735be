"""The schema of an output table: each column's header and exact type."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import polars as pl

from vigente.diagnostics import error
from vigente.execute.context import EvaluationContext
from vigente.execute.vector import arithmetic
from vigente.execute.vector.precision import decimals, finest_unit
from vigente.execute.vector.space import Space
from vigente.execute.vector.values import DAILY, PERIODIC, Shape, Vector, common_unit, dtype_of, null_series
from vigente.model.calendar import day_number
from vigente.model.measures import Measure
from vigente.model.operators import RoundingMode
from vigente.model.plan.nodes import Rule
from vigente.model.plan.table import TablePlan
from vigente.model.rulebook import Output
from vigente.model.tables import TimeGrain


@dataclass(frozen=True)
class OutputField:
    name: str
    kind: str
    measure: Measure
    scale: int
    zone: str

    @property
    def header(self) -> str:
        return self.name + (self.measure.suffix if self.kind == "number" else "")

    @property
    def dtype(self) -> pl.DataType:
        kinds = {
            "number": pl.Decimal(38, self.scale),
            "text": pl.String(),
            "date": pl.Date(),
            "time": pl.Datetime("us", self.zone),
        }
        return kinds.get(self.kind) or dtype_of(self.kind)

    def cells(self, vector: Vector | None) -> pl.Series:
        """Convert values to this field's type, or to the cheaper one that an OutputBatch allows."""
        if vector is None:
            return null_series(self.dtype if self.kind in ("date", "time") else dtype_of(self.kind))
        if self.kind == "number":
            return arithmetic.in_unit(vector, self.measure.size / 10**self.scale).values
        if self.kind == "date":
            return (
                arithmetic.rounded(vector, Fraction(24), RoundingMode.FLOOR)
                .values.cast(pl.Int32)
                .cast(pl.Date)
            )
        if self.kind == "time":
            return _moments(
                arithmetic.rounded(vector, Fraction(1, 3600), RoundingMode.FLOOR).values, self.zone
            )
        return vector.values.cast(dtype_of(self.kind))


def output_fields(tables: Sequence[tuple[EvaluationContext, TablePlan]]) -> list[OutputField]:
    """One field for each column, with enough decimals for every context."""
    zone, found = tables[0][0].days.zone.key, []
    for index, column in enumerate(tables[0][1].columns):
        rules = [(context, rule) for context, table in tables if (rule := table.columns[index].rule)]
        measure = rules[0][1].measure if rules else column.measure
        kind = _kind([rule for _, rule in rules]) or ("number" if measure.name else "text")
        units = [finest_unit(rule, context) for context, rule in rules] if kind == "number" else []
        if (scale := decimals(common_unit(units) / measure.size)) is None:
            message = f"{column.name} may have no end to its decimals"
            hint = "round it; a mean over periods of unlike lengths, or a change of unit, can do this"
            raise error("unrounded-quotient", message, rules[0][1].body.span.place, hint=hint)
        found.append(OutputField(column.name, kind, measure, max(scale, column.least_decimals), zone))
    return found


def key_columns(output: Output, space: Space, *, by_day: bool = False) -> dict[str, Vector]:
    """The key and time columns. If `by_day`, each day has one row, which starts at midnight."""
    time_grid = space.time_grid
    keys = {name: Vector(space.members[name].cast(pl.String), Shape(True)) for name in output.level.keys}
    if output.time == TimeGrain.PERIOD:
        starts = pl.Series(time_grid.days.midnights) if by_day else time_grid.starts
        keys["start"] = Vector(
            _moments(starts * 60, time_grid.days.zone.key), Shape(False, DAILY if by_day else PERIODIC)
        )
        keys["minutes"] = Vector(pl.Series([time_grid.minutes], dtype=pl.Int32))
    else:
        days = pl.Series([day_number(day) for day in time_grid.days], dtype=pl.Int32).cast(pl.Date)
        keys["day"] = Vector(days, Shape(False, DAILY))
    return keys


def _kind(rules: Sequence[Rule]) -> str | None:
    kinds = {rule.type.kind: rule for rule in rules if rule.type.kind != "none"}
    if len(kinds) > 1:
        message = f"{rules[0].name} is of one kind on some days and of another on others"
        raise error(
            "type-mismatch", message, rules[0].body.span.place, hint="declare its `unit` or its `choices`"
        )
    return next(iter(kinds), None)


def _moments(seconds: pl.Series, zone: str) -> pl.Series:
    return (seconds.cast(pl.Int64) * 1_000_000).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(zone)
