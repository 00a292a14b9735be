"""Hypotheses about a register: another value for one member in one column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import log2

import polars as pl

from vigente.commands.reconcile.diagnosis.corrections import correction, decoded_rows
from vigente.commands.reconcile.diagnosis.evidence import bits_to_choose
from vigente.commands.reconcile.diagnosis.fitting import Fit, Fitter, Trial
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions
from vigente.commands.reconcile.diagnosis.redrafting import Group
from vigente.commands.reconcile.diagnosis.solver import probes, solve
from vigente.export.pages import format_cell
from vigente.ingest.tables.dataset import LoadedTable
from vigente.model.plan.nodes import ColumnRef, InputRef
from vigente.model.tables import Column, TableShape

_MOST_VALUES = 30
_MOST_MEMBERS = 3


def groups_of(assumptions: Assumptions, level: str) -> Iterator[Group]:
    """Yield the members that share each value in the level's register, and then each member alone."""
    book = assumptions.timeline.rulebook
    for table in (table for table in _registers(assumptions) if table.spec.key_names == (level,)):
        rows = decoded_rows(table, book.timezone)
        for column in (c for c in (*table.spec.columns, *table.spec.keys) if c.kind in ("text", "boolean")):
            name = column.name
            rules = frozenset(
                rule
                for rule, declaration in book.declarations.items()
                if declaration.takes or {level, name} & set(book.level_of(rule).keys)
            )
            for value, members in (
                rows.drop_nulls(name).group_by(name).agg(pl.col(level).alias("@")).sort(name).rows()
            ):
                test = f'{name} = "{value}"' if column.kind == "text" else name if value else f"not {name}"
                words = (
                    f"{level} {value}"
                    if name == level
                    else f"each {level} whose {name} is {format_cell(value)}"
                )
                guard = f"{name} is given and " if rows[name].null_count() else ""
                yield Group(words, guard + test, frozenset([*members, str(value)]), rules)


def other_entries(fitter: Fitter, before: Fit) -> Iterator[Trial]:
    plans = fitter.dependencies(before.assumptions)
    references = (node for plan in plans for node in plan.nodes if isinstance(node, ColumnRef | InputRef))
    read = {node.column.name for node in references if node.column}
    is_coupled = any(plan.stages for plan in plans)
    for table in _registers(before.assumptions):
        rows = decoded_rows(table, fitter.days.zone)
        (key,) = table.spec.key_names
        members = list(rows[key].unique(maintain_order=True))
        suspects = (
            [each for each in fitter.suspects(before) if each in members] if key == fitter.level else []
        )
        for column in (column for column in table.spec.columns if column.name in read):
            entries = _Entries(fitter, before, table, rows, column, log2(len(suspects or members)))
            trials, is_settled = iter(list[Trial]()), False
            if column.kind == "number":
                trials = entries.solved(suspects[:1] or members[:_MOST_VALUES])
            elif column.kind in ("text", "boolean"):
                trials = entries.chosen(
                    suspects, suspects[:is_coupled] if suspects else members[:_MOST_VALUES]
                )
            for trial in trials:
                yield trial
                is_settled |= fitter.settles(trial.fit)
            if is_settled:
                return


@dataclass(frozen=True, eq=False)
class _Entries:
    """One column of a register. `bits` is what the choice of a member fits."""

    fitter: Fitter
    before: Fit
    table: LoadedTable
    rows: pl.DataFrame
    column: Column
    bits: float

    def chosen(self, suspects: Sequence[str], alone: Sequence[str]) -> Iterator[Trial]:
        """Give a value to all the suspects at once, and then singly to those that it suits."""
        seen = self.rows[self.column.name].drop_nulls().unique().sort()
        values = (
            [True, False] if self.column.kind == "boolean" else self.column.choices or seen[:_MOST_VALUES]
        )
        for value in values:
            if not suspects[1:]:
                members = [*suspects, *alone]
            else:
                together = self._attempt(suspects, value)
                gainers = [m for trial in together for m in self.fitter.gainers(self.before, trial.fit)]
                members = [*gainers[:_MOST_MEMBERS], *alone]
            for member in dict.fromkeys(members):
                yield from self._attempt([member], value)

    def solved(self, members: Sequence[str]) -> Iterator[Trial]:
        for member in members:
            for old in self._values([member]).drop_nulls()[:1]:

                def attempt(value: Decimal, member: str = member, old: Decimal = old) -> Iterator[Trial]:
                    return self._attempt([member], value, bits_to_choose(value - old))

                for probe in probes(old.normalize()):
                    for trial in solve(self.fitter, self.before, old, probe, attempt):
                        yield trial
                        if self.fitter.settles(trial.fit):
                            return

    def _values(self, members: Sequence[str]) -> pl.Series:
        own = self.rows.filter(pl.col(self.table.spec.key_names[0]).is_in(members))
        return own[self.column.name].unique(maintain_order=True)

    def _attempt(self, members: Sequence[str], value: object, bits: float = 0) -> Iterator[Trial]:
        spec, name = self.table.spec, self.column.name
        if old := [self._shown(each) for each in self._values(members) if each != value]:
            words = f"{members[0]} has {name} {self._shown(value)} in {spec.name}, not {' or '.join(old)}"
            theirs = pl.lit(value).cast(self.rows[name].dtype)
            cells = pl.when(pl.col(spec.key_names[0]).is_in(members)).then(theirs).otherwise(name).alias(name)
            assumptions, bits = self.before.assumptions, self.bits + bits
            yield from self.fitter.attempt(
                correction(words, assumptions, spec.name, lambda rows: rows.with_columns(cells), bits)
            )

    def _shown(self, value: object) -> str:
        if isinstance(value, Decimal):
            return f"{value.normalize():f} {self.column.measure.name}".strip()
        return format_cell(value) or "empty"


def _registers(assumptions: Assumptions) -> list[LoadedTable]:
    tables = assumptions.data.tables.values()
    return [t for t in tables if t.spec.shape == TableShape.REGISTER and len(t.spec.keys) == 1 and t.keys]
