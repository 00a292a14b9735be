"""Convert a case's tables, given values and members into inputs of the scalar evaluator."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from vigente.commands.test.case_times import split_time
from vigente.compiler import types
from vigente.compiler.membership import period_lengths
from vigente.compiler.program import Program
from vigente.compiler.scope import Scope
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import VigenteError, error, pluralise, suggestion
from vigente.execute.context import EvaluationContext
from vigente.execute.scalar.evaluator import GivenKey, Givens, ScalarEvaluator
from vigente.execute.scalar.steps import InputRow, Point, Unknown
from vigente.ingest.inline import read_inline_csv
from vigente.ingest.tables.dataset import DataOptions, Dataset, Key
from vigente.ingest.tables.loading import load_tables
from vigente.loader.cases import CaseVariant
from vigente.model.calendar import DayRange
from vigente.model.plan.nodes import Const, Rule, Type, Value
from vigente.model.rulebook import GLOBAL, Level, Rulebook
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.model.text import SourceStr, Span

ROW = "row"


def read_tables(
    tables: Mapping[SourceStr, SourceStr], rulebook: Rulebook, moment: datetime, minutes: int
) -> Dataset:
    """Load a case's inline tables. Omitted time columns default to the case's time."""
    defaults = {"start": moment.isoformat(), "minutes": str(minutes), "day": f"{moment:%Y-%m-%d}"}
    defaults |= {"month": f"{moment:%Y-%m}", "year": f"{moment:%Y}"}
    sources = []
    for name, text in tables.items():
        if name not in rulebook.inputs:
            hint = suggestion(name, rulebook.inputs)
            raise error("unknown-table", f"there is no input {name}", name.place(), hint=hint)
        sources.append(
            read_inline_csv(
                text, f"{name.place()} {name}", rulebook.inputs[name], rulebook.timezone, defaults
            )
        )
    # The tables may have gaps, but a monthly sum must not pass over them.
    data = load_tables(rulebook, sources, Path, DataOptions(allow_gaps=True))
    return replace(data, data_options=DataOptions())


def parse_label(label: str) -> tuple[str, Key | None]:
    """Split a label into its name and its key.

    >>> parse_label("limit[A, B]")
    ('limit', ('A', 'B'))
    """
    name, _, keys = label.removesuffix("]").partition("[")
    return name.strip(), tuple(re.split(r"[\s,]+", keys.strip())) if keys else None


def read_givens(
    variant: CaseVariant, timeline: LawTimeline, program: Program, context: EvaluationContext
) -> Givens:
    """Read `given`. Where the times of two values overlap, the one for fewer days wins."""
    rulebook, day = program.rulebook, context.run.first
    labels = [(label, *split_time(label, day, rulebook.timezone)) for label in variant.given]
    givens: dict[GivenKey, Value] = {}
    for label, subject, when in sorted(labels, key=lambda entry: -len(entry[2].days) if entry[2] else 0):
        (name, key), text = parse_label(subject), variant.given[label]
        if name not in rulebook.declarations:
            table, column = _find_column(name, label, rulebook)
            _check_key(key, table.key_names, rulebook, label)
            name, grain = f"{table.name}.{column.name}", table.time
            value = read_value(text, types.column_type(column), program, context)
        elif rule := program.find(name) or (when and _rule_on(name, when.days, timeline)):
            _check_key(key, rule.level.storage.keys, rulebook, label)
            grain, value = rule.time, read_value(text, rule.type, program, context)
        else:
            # A case can span a change of law, so a rule that the day lacks is no fault. A window may read it.
            with suppress(VigenteError):
                if rule := _rule_on(name, DayRange(rulebook.first_day, day, rulebook.timezone), timeline):
                    givens[name, key] = read_value(text, rule.type, program, context)
            continue
        if when is None:
            givens[name, key] = value
        else:
            minutes = period_lengths(timeline.program(when.days.first) if when.clock else program)[0]
            givens |= {(name, key, moment): value for moment in when.moments(grain, minutes)}
    return givens


def _rule_on(name: str, days: DayRange, timeline: LawTimeline) -> Rule | None:
    """Compile the rule under the law of the latest of those days on which one of its provisions applies."""
    provisions = (each for act in timeline.rulebook.acts for each in act.provisions if each.rule == name)
    starts = {max(provision.start, days.first, timeline.rulebook.first_day) for provision in provisions}
    rules = (timeline.program(day).find(name) for day in sorted(starts, reverse=True) if day <= days.last)
    return next(filter(None, rules), None)


def _find_column(name: str, label: SourceStr, rulebook: Rulebook) -> tuple[InputTable, Column]:
    tables = [
        table for table in rulebook.inputs.values() if table.shape in (TableShape.REGISTER, TableShape.SERIES)
    ]
    columns = {f"{table.name}.{column.name}": (table, column) for table in tables for column in table.columns}
    matches = [full for full, (_, column) in columns.items() if name in (full, column.name)]
    if len(matches) == 1:
        return columns[matches[0]]
    known = [*rulebook.declarations, *columns, *(column.name for _, column in columns.values())]
    hint = f"write {' or '.join(matches)}" if matches else suggestion(name, known, "put rows under `tables`")
    raise error("unknown-name", f"{name} names no one rule or column", label.place(), hint=hint)


def _check_key(key: Key | None, names: tuple[str, ...], rulebook: Rulebook, label: SourceStr) -> None:
    if key is None:
        return
    if len(key) != len(names):
        hint = f"write [{', '.join(names)}]" if names else "leave the brackets out"
        raise error("bad-value", f"{label} needs {pluralise(len(names), 'key')}", label.place(), hint=hint)
    for name, member in zip(names, key, strict=True):
        if name in rulebook.levels and (known := rulebook.levels[name].members) and member not in known:
            hint = suggestion(member, known)
            raise error("unknown-member", f"there is no {name} {member}", label.place(), hint=hint)


def read_value(text: SourceStr, type_: Type, program: Program, context: EvaluationContext) -> Value:
    """Parse a literal of the given type. A text needs no quotes."""
    if type_.kind == "text" and text != "none":
        if type_.choices and text not in type_.choices:
            hint = suggestion(text, sorted(type_.choices))
            raise error("unknown-choice", f"{text} is not a choice here", text.place(), hint=hint)
        return str(text)
    node = Scope(program, GLOBAL, TimeGrain.DAY).compile(text)
    wanted = Const(type_, Span.of("it"), None)
    types.unify([wanted, node], "compare {} with {}", node.span, program.rulebook.measures)
    if all(child.children or isinstance(child, Const) for child in node.walk()):
        value = ScalarEvaluator(context).step(node, Point((), context.run.first), GLOBAL).value
        if not isinstance(value, Unknown):
            return value
    hint = "give a number with its unit, and name no rule"
    raise error("bad-value", "a case's value must be written out", text.place(), hint=hint)


def check_members(variant: CaseVariant, rulebook: Rulebook) -> None:
    known = [ROW, *(key for level in rulebook.levels.values() for key in level.keys)]
    for name, member in variant.member.items():
        if name not in known:
            hint = suggestion(name, known)
            raise error("unknown-level", f"{name} is not the key of a level", name.place(), hint=hint)
        _check_key((member,), (name,), rulebook, member)


def require_listed(member: Key | InputRow, level: Level, label: SourceStr, data: Dataset) -> None:
    """Refuse a group that the case's register lacks, since any sum for it would be zero."""
    listed = data.members(level) if level.derived_from else []
    if listed and isinstance(member, tuple) and member not in listed:
        message = f"there is no {level.name} {', '.join(member)} in the case's {level.table}"
        hint = suggestion(", ".join(member), [", ".join(key) for key in listed])
        raise error("unknown-member", message, label.place(), hint=hint)


def resolve_member(
    level: Level, label: SourceStr, variant: CaseVariant, givens: Givens, scalar: ScalarEvaluator, start: int
) -> Key | InputRow:
    """Take the member from the label's brackets, else `for`, else a given link, else the level's first."""
    _, key = parse_label(label)
    if level.rows:
        number = key[0] if key else variant.member.get(SourceStr(ROW), "1")
        rows = sorted(scalar.inputs.rows(level.name, start), key=lambda row: row.order)
        if not number.isdecimal() or not 1 <= int(number) <= len(rows):
            message = f"{level.name} has no row {number} in this period"
            raise error("bad-value", message, label.place(), hint="count from 1")
        return rows[int(number) - 1]
    if key:
        _check_key(key, level.keys, scalar.context.rulebook, label)
        return key
    links = {
        name.rpartition(".")[2]: value
        for (name, _, *when), value in givens.items()
        if isinstance(value, str) and not when
    }
    chosen = links | {str(name): str(member) for name, member in variant.member.items()}
    first = level.members[:1] or next(iter(scalar.context.data.members(level)), level.keys)
    return tuple(chosen.get(name, other) for name, other in zip(level.keys, first, strict=True))
