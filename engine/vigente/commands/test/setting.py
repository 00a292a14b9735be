"""Turns what a case writes (tables, given values, members) into what the scalar evaluator takes."""

import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from vigente.compiler import types
from vigente.compiler.program import Program
from vigente.compiler.scope import Scope
from vigente.diagnostics import error, pluralise, suggestion
from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.evaluator import Givens, ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Unknown
from vigente.ingest.inline import read_text
from vigente.ingest.tables.dataset import DataOptions, Dataset, Key
from vigente.ingest.tables.loading import load_tables
from vigente.loader.cases import Situation
from vigente.model.plan.nodes import Const, Type, Value
from vigente.model.rulebook import GLOBAL, Level, Rulebook
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.model.text import SourceStr, Span

ROW = "row"


def read_tables(
    tables: Mapping[SourceStr, SourceStr], book: Rulebook, moment: datetime, minutes: int
) -> Dataset:
    """A table that leaves out its time has the case's."""
    defaults = {"start": moment.isoformat(), "minutes": str(minutes), "day": f"{moment:%Y-%m-%d}"}
    defaults |= {"month": f"{moment:%Y-%m}", "year": f"{moment:%Y}"}
    pieces = []
    for name, text in tables.items():
        if name not in book.inputs:
            hint = suggestion(name, book.inputs)
            raise error("unknown-table", f"there is no input {name}", name.place(), hint=hint)
        pieces.append(read_text(text, f"{name.place()} {name}", book.inputs[name], book.timezone, defaults))
    return load_tables(book, pieces, Path, DataOptions(allow_gaps=True))


def named(label: str) -> tuple[str, Key | None]:
    """`limit[A, B]` as a name and a key."""
    name, _, keys = label.removesuffix("]").partition("[")
    return name.strip(), tuple(re.split(r"[\s,]+", keys.strip())) if keys else None


def read_givens(situation: Situation, program: Program, context: EvaluationContext) -> Givens:
    """A rule that the day's law lacks is passed over, so that one case can span a change of law."""
    book = program.rulebook
    givens: dict[tuple[str, Key | None], Value] = {}
    for label, text in situation.given.items():
        name, key = named(label)
        if name not in book.declarations:
            table, column = _column(name, label, book)
            _refuse_strangers(key, table.key_names, book, label)
            givens[f"{table.name}.{column.name}", key] = read_value(
                text, types.column_type(column), program, context
            )
        elif rule := program.find(name):
            _refuse_strangers(key, rule.level.storage.keys, book, label)
            givens[name, key] = read_value(text, rule.type, program, context)
    return givens


def _column(name: str, label: SourceStr, book: Rulebook) -> tuple[InputTable, Column]:
    tables = [
        table for table in book.inputs.values() if table.shape in (TableShape.REGISTER, TableShape.SERIES)
    ]
    columns = {f"{table.name}.{column.name}": (table, column) for table in tables for column in table.columns}
    found = [full for full, (_, column) in columns.items() if name in (full, column.name)]
    if len(found) == 1:
        return columns[found[0]]
    known = [*book.declarations, *columns, *(column.name for _, column in columns.values())]
    hint = f"write {' or '.join(found)}" if found else suggestion(name, known, "put rows under `tables`")
    raise error("unknown-name", f"{name} names no one rule or column", label.place(), hint=hint)


def _refuse_strangers(key: Key | None, names: tuple[str, ...], book: Rulebook, label: SourceStr) -> None:
    if key is None:
        return
    if len(key) != len(names):
        hint = f"write [{', '.join(names)}]" if names else "leave the brackets out"
        raise error("bad-value", f"{label} needs {pluralise(len(names), 'key')}", label.place(), hint=hint)
    for name, member in zip(names, key, strict=True):
        if name in book.levels and (known := book.levels[name].members) and member not in known:
            hint = suggestion(member, known)
            raise error("unknown-member", f"there is no {name} {member}", label.place(), hint=hint)


def read_value(text: SourceStr, type_: Type, program: Program, context: EvaluationContext) -> Value:
    """A value as a case writes it. A text needs no quotes."""
    if type_.kind == "text" and text != "none":
        if type_.choices and text not in type_.choices:
            hint = suggestion(text, sorted(type_.choices))
            raise error("unknown-choice", f"{text} is not a choice here", text.place(), hint=hint)
        return str(text)
    node = Scope(program, GLOBAL, TimeGrain.DAY).compile(text)
    wanted = Const(type_, Span.of("it"), None)
    types.unify([wanted, node], "compare {} with {}", node.span, program.rulebook.measures)
    if all(part.children or isinstance(part, Const) for part in node.walk()):
        value = ScalarEvaluator(context).step(node, Point((), context.run.first), GLOBAL).value
        if not isinstance(value, Unknown):
            return value
    hint = "give a number with its unit, and name no rule"
    raise error("bad-value", "a case's value must be written out", text.place(), hint=hint)


def refuse_unknown_members(situation: Situation, book: Rulebook) -> None:
    known = [ROW, *(key for level in book.levels.values() for key in level.keys)]
    for name, member in situation.member.items():
        if name not in known:
            hint = suggestion(name, known)
            raise error("unknown-level", f"{name} is not the key of a level", name.place(), hint=hint)
        _refuse_strangers((member,), (name,), book, member)


def member_of(
    level: Level, label: SourceStr, situation: Situation, givens: Givens, scalar: ScalarEvaluator, start: int
) -> Key | InputRow:
    """The member in the label's brackets, or in `for`, or that a given link names; or else the first."""
    _, key = named(label)
    if level.rows:
        number = key[0] if key else situation.member.get(SourceStr(ROW), "1")
        rows = sorted(scalar.inputs.rows(level.name, start), key=lambda row: row.order)
        if not number.isdecimal() or not 1 <= int(number) <= len(rows):
            message = f"{level.name} has no row {number} in this period"
            raise error("bad-value", message, label.place(), hint="count from 1")
        return rows[int(number) - 1]
    if key:
        _refuse_strangers(key, level.keys, scalar.context.rulebook, label)
        return key
    links = {name.rpartition(".")[2]: value for (name, _), value in givens.items() if isinstance(value, str)}
    chosen = links | {str(name): str(member) for name, member in situation.member.items()}
    first = level.members[:1] or next(iter(scalar.context.data.members(level)), level.keys)
    return tuple(chosen.get(name, other) for name, other in zip(level.keys, first, strict=True))
