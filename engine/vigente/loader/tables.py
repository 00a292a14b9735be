"""Read the declarations of input and output tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from vigente.diagnostics import join_words
from vigente.loader.declarations import read_per
from vigente.loader.entries import bad_value, get_strings, look_up, name_pairs
from vigente.loader.overrides import column_names
from vigente.loader.scalars import get_flag, read_measure
from vigente.loader.yaml_tree import YamlMapping
from vigente.model.acts import Declaration
from vigente.model.measures import PLAIN, Measure
from vigente.model.rulebook import GLOBAL, Level, Output, OutputColumn
from vigente.model.tables import Column, InputTable, RowRequirement, TableShape, TimeGrain
from vigente.model.text import SourceStr

_RESERVED = ("start", "minutes", "day", "month", "year", "from", "until", "row")


def read_input(
    name: str,
    entries: YamlMapping,
    levels: Mapping[str, Level],
    measures: Mapping[str, Measure],
    declarations: Mapping[str, Declaration],
    original: YamlMapping,
) -> InputTable:
    """`original` is the table's first declaration, before any act added columns to it."""
    shape = TableShape(entries.get("shape", TableShape.SERIES))
    time = TimeGrain(entries["time"]) if "time" in entries else None
    if time is None and "shape" not in entries:
        hint = "add `time: period` (or day, month or year), or `shape: register` for a row for each key"
        raise bad_value(name, f"{name} has neither `time` nor `shape`", hint)
    if (shape == TableShape.REGISTER) != (time is None) or (
        shape in (TableShape.ROWS, TableShape.PUBLISHED) and time != TimeGrain.PERIOD
    ):
        hint = "a register has none; a series has any; rows and published values need `time: period`"
        raise bad_value(name, f"the `time` of {name} does not suit a table of shape {shape}", hint)
    if shape != TableShape.PUBLISHED:
        _refuse_published_keys(entries)
    keys = [_read_key(key, level, levels, declarations) for key, level in name_pairs(entries.get("keys", []))]
    columns = []
    for column, details in entries.get("columns", {}).items():
        if column in _RESERVED or any(key.name == column for key in keys):
            raise bad_value(
                column, f"{column} cannot name a column", f"avoid the keys, and {join_words(_RESERVED)}"
            )
        if shape == TableShape.PUBLISHED:
            columns.append(_read_published_column(look_up(column, declarations, "rule"), details))
            continue
        added = column not in original.get("columns", {})
        columns.append(replace(_read_column(column, details, levels, measures), added=added))
        if time == TimeGrain.PERIOD and columns[-1].kind == "number" and "over_time" not in details:
            hint = "add `over_time: adds` for an energy or an amount, `holds` for a price or a power"
            raise bad_value(column, f"{column} does not say how it behaves over time", hint)
    for column in columns:
        _check_default(column, columns)
    complete = get_flag(entries, "complete")
    if complete and not (
        time == TimeGrain.PERIOD and shape == TableShape.SERIES and len(keys) == 1 and keys[0].name in levels
    ):
        raise bad_value(
            name, f"{name} cannot be complete", "only a series by period, keyed by one level, can be"
        )
    if complete and levels[keys[0].name].table == name:
        hint = f"take the level {keys[0].name} `from` a register, so that a member with no rows is noticed"
        raise bad_value(name, f"{name} cannot be complete and also list its own members", hint)
    needs = entries.get("needs_rows")
    by_name = {column.name: column.name for column in columns}
    return InputTable(
        name=str(name),
        shape=shape,
        keys=tuple(keys),
        columns=tuple(columns),
        time=time,
        title=str(entries.get("title", "")),
        publisher=str(entries.get("publisher", "")),
        complete=complete,
        distinct=tuple(look_up(column, by_name, "column") for column in entries.get("distinct", [])),
        needs_rows=RowRequirement(TimeGrain(needs["every"]), needs.get("where")) if needs else None,
        fill_gaps=get_flag(entries, "fill_gaps"),
    )


def _refuse_published_keys(entries: YamlMapping) -> None:
    for key in (*entries, *(key for column in entries.get("columns", {}).values() for key in column)):
        if key in ("fill_gaps", "reconcile_only"):
            raise bad_value(key, f"`{key}` goes with `shape: published`", "leave it out")


def read_outputs(
    section: Mapping[str, YamlMapping],
    levels: Mapping[str, Level],
    inputs: Mapping[str, InputTable],
    original: Mapping[str, YamlMapping],
) -> dict[str, Output]:
    """`original` is the section as it was before acts added to it."""
    outputs: dict[str, Output] = {}
    for name, entries in section.items():
        pairs, undated = dict(name_pairs(entries["columns"])), column_names(original.get(name, {}))
        for heading in entries.get("may_be_empty", []):
            look_up(heading, pairs, "column")
        columns = tuple(
            OutputColumn(
                str(heading), source, heading not in entries.get("may_be_empty", []), heading not in undated
            )
            for heading, source in pairs.items()
        )
        level, time = read_per(entries.get("per", []), levels)
        if level and levels[level].base:
            raise bad_value(
                name, "an output cannot be per a linked level", "make it per the level that is grouped"
            )
        _check_unique_headings(entries, levels[level].keys if level else ())
        output = Output(
            name=str(name),
            columns=columns,
            level=levels[level] if level else GLOBAL,
            time=time,
            title=str(entries.get("title", "")),
            needs=tuple(look_up(table, inputs, "input").name for table in entries.get("needs", [])),
            where=entries.get("where"),
            used_by=look_up(entries["used_by"], levels, "level").name if "used_by" in entries else None,
        )
        if "by" in entries and "sums" not in entries:
            raise bad_value(name, "`by` goes with `sums`", "name the table to add up")
        outputs[str(name)] = _read_summary(output, entries, outputs) if "sums" in entries else output
    return outputs


def _check_unique_headings(entries: YamlMapping, keys: Sequence[str]) -> None:
    taken = [
        *keys,
        *entries.get("by", []),
        *(("start", "minutes", "day", "month") if "sums" not in entries else ()),
    ]
    for heading, _ in name_pairs(entries["columns"]):
        if heading in taken:
            raise bad_value(
                heading, f"this table already has a column {heading}", "its keys and times come of themselves"
            )
        taken.append(heading)


def _read_summary(output: Output, entries: YamlMapping, outputs: Mapping[str, Output]) -> Output:
    for key in (key for key in entries if key not in ("title", "sums", "by", "columns")):
        raise bad_value(key, f"a table that sums another cannot have `{key}`", f"put it on {entries['sums']}")
    detail = look_up(
        entries["sums"], {name: table for name, table in outputs.items() if not table.sums}, "output"
    )
    required = {column.name: column for column in detail.columns if column.required}
    groupings = dict.fromkeys(
        [*required, *detail.level.keys, "month", *["day"] * (detail.time != TimeGrain.MONTH)]
    )
    for column in output.columns:
        look_up(column.source, required, "column that is never empty")
    for key in entries.get("by", []):
        look_up(key, groupings, "key or column")
    return replace(output, sums=detail.name, by=get_strings(entries, "by"), needs=detail.needs)


def _read_key(
    name: SourceStr, level: SourceStr, levels: Mapping[str, Level], declarations: Mapping[str, Declaration]
) -> Column:
    key_level = levels.get(level) if level is name else look_up(level, levels, "level")
    if key_level and key_level.base and key_level.name in declarations:
        return Column(
            str(name), choices=declarations[key_level.name].choices, open=True, aliases=key_level.aliases
        )
    return (
        Column(str(name), choices=key_level.members, ignored=key_level.ignored, aliases=key_level.aliases)
        if key_level
        else Column(str(name))
    )


def _read_column(
    name: str, entries: YamlMapping, levels: Mapping[str, Level], measures: Mapping[str, Measure]
) -> Column:
    level = look_up(entries["level"], levels, "level") if "level" in entries else GLOBAL
    return Column(
        name=str(name),
        kind=entries.get("type", "number" if "unit" in entries else "text"),
        measure=read_measure(entries["unit"], measures) if "unit" in entries else PLAIN,
        choices=level.members or get_strings(entries, "choices"),
        aliases=level.aliases,
        optional=get_flag(entries, "optional") or "default" in entries,
        over_time=entries.get("over_time", "holds"),
        negative=get_flag(entries, "negative", True),
        default=entries.get("default"),
    )


def _check_default(column: Column, siblings: Iterable[Column]) -> None:
    """Check that the default is a literal, or another column of the same kind and unit."""
    default = column.default
    if default is None or any(
        (s.name, s.kind, s.measure) == (default, column.kind, column.measure) for s in siblings
    ):
        return
    pattern = {
        "number": r"-?[0-9]{1,12}(\.[0-9]{1,9})?",
        "boolean": "true|false",
        "text": "|".join(column.choices) or ".+",
    }
    if not re.fullmatch(pattern.get(column.kind, "$^"), default):
        hint = "name another column of the same unit, or write a value with no unit"
        raise bad_value(default, f"{default} cannot be the default of {column.name}", hint)


def _read_published_column(rule: Declaration, entries: YamlMapping) -> Column:
    return Column(
        name=str(rule.name),
        kind=entries.get("type", "text" if rule.choices else "number"),
        measure=rule.measure or PLAIN,
        choices=rule.choices,
        optional=True,
        over_time=entries.get("over_time", "own"),
        reconcile_only=get_flag(entries, "reconcile_only"),
    )
