"""Sums a table's figure by columns of a register, as each member had them on each day."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from vigente.commands.diff.subject import Subject
from vigente.diagnostics import VigenteError, error, suggestion
from vigente.model.rulebook import Output, OutputColumn, Rulebook
from vigente.model.tables import InputTable, TableShape, TimeGrain
from vigente.model.text import SourceStr
from vigente.settlement.computation import Computation

SUM, _DAY = "@sum", "@day"
_TIMES = ("day", "month")


def check_groups(book: Rulebook, by: Sequence[str]) -> None:
    """Refuse a column that no register has, and by which no table is laid out."""
    known = [column.name for table in _registers(book) for column in (*table.keys, *table.columns)]
    known += [name for output in book.outputs.values() for name in (*output.level.keys, *output.by)]
    for name in by:
        if name not in (*known, *_TIMES) or name in ("start", "minutes"):
            raise error("bad-option", f"--by {name} is no column of a register", hint=suggestion(name, known))


@dataclass(frozen=True)
class Grouping:
    """How the rows of one table fall into groups.

    Each of the `histories` has a row for each day on which a member's value in that column changes.
    """

    table: Subject
    labels: Sequence[pl.Expr]
    histories: Sequence[pl.DataFrame]

    @staticmethod
    def of(table: Subject, by: Sequence[str], computation: Computation) -> "Grouping":
        """A fee that is for no one group, as a BRP's is for no one zone, goes under its table's name."""
        labels, histories = [], []
        for name in by:
            label = pl.col(name)
            if name in _TIMES and name not in table.keys:
                label = _day_of(table.output.time).dt.strftime("%Y-%m" if name == "month" else "%F")
            elif name not in table.keys:
                if (history := _history(table.output, name, computation)) is not None:
                    histories.append(history)
                elif table.is_fee_table:
                    label = pl.lit(f"({table.output.name})")
                else:
                    message = f"a row of {table.output.name} has no one {name}"
                    raise error("bad-option", message, hint="give --by a column of its members' register")
            labels.append(label.cast(pl.String).alias(name))
        return Grouping(table, labels, histories)

    def sums(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Return the figure's `SUM` for each combination of groups in a batch."""
        rows = frame.lazy().with_columns(_day_of(self.table.output.time))
        for history in self.histories:
            keys = history.columns[:-2] or None
            rows = rows.join_asof(history.lazy(), on=_DAY, by=keys, check_sortedness=False)
        total = pl.col(self.table.figure).sum().alias(SUM)
        return (rows.group_by(self.labels).agg(total) if self.labels else rows.select(total)).collect()


def _history(table: Output, name: str, computation: Computation) -> pl.DataFrame | None:
    """Read a register's column for the table's members. None if they have no one value in it."""
    book = computation.timeline.rulebook
    time = TimeGrain.MONTH if table.time == TimeGrain.MONTH else TimeGrain.DAY
    registers = [register for register in _registers(book) if register.column(name)]
    for register in sorted(registers, key=lambda register: register.key_names != table.level.keys):
        level = book.levels.get(register.key_names[0], table.level) if table.level.rows else table.level
        source = SourceStr(name if name in register.key_names else f"{register.name}.{name}")
        output = Output(register.name, (OutputColumn(name, source, required=False),), level, time)
        try:
            header = computation.headers(output)[name]
        except VigenteError:
            continue
        if not level.rows and set(level.keys) <= set(table.level.keys):
            columns = [pl.col(level.keys), _day_of(time), pl.col(header).alias(name)]
            days = (frame.select(columns) for frame in computation.frames(output, traced=False))
            return pl.concat(map(_changes, days))
    return None


def _changes(days: pl.DataFrame) -> pl.DataFrame:
    return days.filter(pl.struct(pl.exclude(_DAY)).rle_id().is_first_distinct())


def _day_of(time: TimeGrain) -> pl.Expr:
    if time == TimeGrain.MONTH:
        return pl.col("month").str.to_date("%Y-%m").alias(_DAY)
    return (pl.col("start").dt.date() if time == TimeGrain.PERIOD else pl.col("day")).alias(_DAY)


def _registers(book: Rulebook) -> list[InputTable]:
    return [table for table in book.inputs.values() if table.shape == TableShape.REGISTER]
