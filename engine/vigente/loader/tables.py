"""Read the levels, inputs and outputs of `rulebook.yaml`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from vigente.diagnostics import VigenteError, error, join_words, suggestion
from vigente.loader.declarations import read_per
from vigente.loader.scalars import get_flag, read_measure
from vigente.loader.yaml_tree import YamlMapping
from vigente.model.acts import Declaration
from vigente.model.measures import PLAIN, Measure
from vigente.model.rulebook import GLOBAL, Level, Output, OutputColumn
from vigente.model.tables import Column, InputTable, RowRequirement, TableShape, TimeGrain
from vigente.model.text import SourceStr, location_of

T = TypeVar("T")
_RESERVED = ("start", "minutes", "day", "month", "year", "from", "until", "row")


def read_levels(section: Mapping[str, YamlMapping], inputs: Mapping[str, YamlMapping]) -> dict[str, Level]:
    levels: dict[str, Level] = {}
    for text, entries in section.items():
        name, kinds = str(text), [key for key in ("members", "groups", "from", "of") if key in entries]
        if len(kinds) != 1:
            raise _bad_value(text, "a level needs exactly one of members, groups, from and of", "give one")
        level = Level(
            name, (name,), _strings(entries, "members"), _strings(entries, "ignore"), entries.get("exists")
        )
        if "groups" in entries:
            level = replace(level, base=_lookup(entries["groups"], levels, "level above this one"))
        elif "of" in entries:
            parts = tuple(_lookup(component, levels, "level above this one") for component in entries["of"])
            level = replace(
                level, keys=tuple(key for component in parts for key in component.keys), parts=parts
            )
        elif "from" in entries:
            keys = [key for key, _ in _pairs(_lookup(entries["from"], inputs, "input").get("keys", []))]
            chosen = [
                _lookup(key, dict(zip(keys, keys, strict=True)), "key") for key in entries.get("keys", keys)
            ]
            level = replace(level, keys=tuple(map(str, chosen)), table=str(entries["from"]))
        levels[name] = replace(level, aliases=_read_aliases(entries.get("aliases", {}), level.members))
    for text, entries in inputs.items():
        if entries.get("shape") == "rows":
            keys = [key for key, _ in _pairs(entries.get("keys", []))]
            levels[str(text)] = Level(str(text), tuple(map(str, keys)), table=str(text), rows=True)
    return levels


def _read_aliases(section: Mapping[str, list[str]], members: Sequence[str]) -> tuple[tuple[str, str], ...]:
    aliases = {member.casefold(): (member, member) for member in members}
    for member, names in section.items():
        if members:
            _lookup(member, dict.fromkeys(members), "member")
        for name in names:
            if (other := aliases.setdefault(name.casefold(), (str(name), str(member)))[1]) != member:
                raise _bad_value(name, f"{name} already stands for {other}", "give it to one member only")
    return tuple(pair for pair in aliases.values() if pair[0] != pair[1])


def read_input(
    name: str,
    entries: YamlMapping,
    levels: Mapping[str, Level],
    measures: Mapping[str, Measure],
    declarations: Mapping[str, Declaration],
) -> InputTable:
    shape = TableShape(entries.get("shape", TableShape.SERIES))
    time = TimeGrain(entries["time"]) if "time" in entries else None
    if time is None and "shape" not in entries:
        hint = "add `time: period` (or day, month or year), or `shape: register` for a row for each key"
        raise _bad_value(name, f"{name} has neither `time` nor `shape`", hint)
    if (shape == TableShape.REGISTER) != (time is None) or (
        shape in (TableShape.ROWS, TableShape.PUBLISHED) and time != TimeGrain.PERIOD
    ):
        hint = "a register has none; a series has any; rows and published values are by period"
        raise _bad_value(name, f"the `time` of {name} does not suit a table of shape {shape}", hint)
    keys = [_read_key(key, level, levels, declarations) for key, level in _pairs(entries.get("keys", []))]
    columns = []
    for column, details in entries.get("columns", {}).items():
        if column in _RESERVED or any(key.name == column for key in keys):
            raise _bad_value(
                column, f"{column} cannot name a column", f"avoid the keys, and {join_words(_RESERVED)}"
            )
        if shape == TableShape.PUBLISHED:
            columns.append(_read_published_column(_lookup(column, declarations, "rule"), details))
            continue
        columns.append(_read_column(column, details, levels, measures))
        if time == TimeGrain.PERIOD and columns[-1].kind == "number" and "over_time" not in details:
            hint = "add `over_time: adds` for an energy or an amount, `holds` for a price or a power"
            raise _bad_value(column, f"{column} does not say how it behaves over time", hint)
    for column in columns:
        _check_default(column, columns)
    complete = get_flag(entries, "complete")
    if complete and not (
        time == TimeGrain.PERIOD and shape == TableShape.SERIES and len(keys) == 1 and keys[0].name in levels
    ):
        raise _bad_value(
            name, f"{name} cannot be complete", "only a series by period, keyed by one level, can be"
        )
    if complete and levels[keys[0].name].table == name:
        hint = f"take the level {keys[0].name} `from` a register, so that a member with no rows is noticed"
        raise _bad_value(name, f"{name} cannot be complete and also list its own members", hint)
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
        distinct=tuple(_lookup(column, by_name, "column") for column in entries.get("distinct", [])),
        needs_rows=RowRequirement(TimeGrain(needs["every"]), needs.get("where")) if needs else None,
    )


def read_outputs(
    section: Mapping[str, YamlMapping], levels: Mapping[str, Level], inputs: Mapping[str, InputTable]
) -> dict[str, Output]:
    outputs: dict[str, Output] = {}
    for name, entries in section.items():
        pairs = dict(_pairs(entries["columns"]))
        for heading in entries.get("may_be_empty", []):
            _lookup(heading, pairs, "column")
        columns = tuple(
            OutputColumn(str(heading), source, heading not in entries.get("may_be_empty", []))
            for heading, source in pairs.items()
        )
        level, time = read_per(entries.get("per", []), levels)
        if level and levels[level].base:
            raise _bad_value(
                name, "an output cannot be per a linked level", "make it per the level that is grouped"
            )
        _check_unique_headings(entries, levels[level].keys if level else ())
        output = Output(
            name=str(name),
            columns=columns,
            level=levels[level] if level else GLOBAL,
            time=time,
            title=str(entries.get("title", "")),
            needs=tuple(_lookup(table, inputs, "input").name for table in entries.get("needs", [])),
            where=entries.get("where"),
            used_by=_lookup(entries["used_by"], levels, "level").name if "used_by" in entries else None,
        )
        if "by" in entries and "sums" not in entries:
            raise _bad_value(name, "`by` goes with `sums`", "name the table to add up")
        outputs[str(name)] = _read_summary(output, entries, outputs) if "sums" in entries else output
    return outputs


def _check_unique_headings(entries: YamlMapping, keys: Sequence[str]) -> None:
    taken = [
        *keys,
        *entries.get("by", []),
        *(("start", "minutes", "day", "month") if "sums" not in entries else ()),
    ]
    for heading, _ in _pairs(entries["columns"]):
        if heading in taken:
            raise _bad_value(
                heading, f"this table already has a column {heading}", "its keys and times come of themselves"
            )
        taken.append(heading)


def _read_summary(output: Output, entries: YamlMapping, outputs: Mapping[str, Output]) -> Output:
    for key in (key for key in entries if key not in ("title", "sums", "by", "columns")):
        raise _bad_value(
            key, f"a table that sums another cannot have `{key}`", f"put it on {entries['sums']}"
        )
    detail = _lookup(
        entries["sums"], {name: table for name, table in outputs.items() if not table.sums}, "output"
    )
    required = {column.name: column for column in detail.columns if column.required}
    groupings = dict.fromkeys(
        [*required, *detail.level.keys, "month", *["day"] * (detail.time != TimeGrain.MONTH)]
    )
    for column in output.columns:
        _lookup(column.source, required, "column that is never empty")
    for key in entries.get("by", []):
        _lookup(key, groupings, "key or column")
    return replace(output, sums=detail.name, by=_strings(entries, "by"), needs=detail.needs)


def _read_key(
    name: SourceStr, level: SourceStr, levels: Mapping[str, Level], declarations: Mapping[str, Declaration]
) -> Column:
    key_level = levels.get(level) if level is name else _lookup(level, levels, "level")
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
    level = _lookup(entries["level"], levels, "level") if "level" in entries else GLOBAL
    return Column(
        name=str(name),
        kind=entries.get("type", "number" if "unit" in entries else "text"),
        measure=read_measure(entries["unit"], measures) if "unit" in entries else PLAIN,
        choices=level.members or _strings(entries, "choices"),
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
        raise _bad_value(default, f"{default} cannot be the default of {column.name}", hint)


def _read_published_column(rule: Declaration, entries: YamlMapping) -> Column:
    return Column(
        name=str(rule.name),
        kind=entries.get("type", "text" if rule.choices else "number"),
        measure=rule.measure or PLAIN,
        choices=rule.choices,
        optional=True,
        over_time=entries.get("over_time", "own"),
    )


def _pairs(items: Iterable[Any]) -> list[tuple[SourceStr, SourceStr]]:
    """Turn a list of `name` and `{name: other}` items into pairs.

    >>> _pairs([SourceStr("unit"), {"to_zone": "zone"}]) == [("unit", "unit"), ("to_zone", "zone")]
    True
    """
    return [(item, item) if isinstance(item, SourceStr) else next(iter(item.items())) for item in items]


def _strings(entries: YamlMapping, key: str) -> tuple[str, ...]:
    return tuple(map(str, entries.get(key, [])))


def _lookup(name: str, known: Mapping[Any, T], noun: str) -> T:
    if name not in known:
        raise error(
            "unknown-name",
            f"there is no {noun} called {name}",
            location_of(name),
            hint=suggestion(name, known),
            subject=name,
        )
    return known[name]


def _bad_value(text: str, message: str, hint: str) -> VigenteError:
    return error("bad-value", message, location_of(text), hint=hint, subject=text)
