"""Read the declarations of levels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from vigente.loader.entries import bad_value, get_strings, look_up, name_pairs
from vigente.loader.scalars import get_flag
from vigente.loader.yaml_tree import YamlMapping
from vigente.model.rulebook import Level
from vigente.model.text import SourceStr

Section = Mapping[str, YamlMapping]


def read_levels(section: Section, inputs: Section) -> dict[str, Level]:
    """Read each level after those that it is built on. Each table of rows is a level too."""
    levels = {str(name): _read_level(name, section, inputs, ()) for name in section}
    for name, entries in inputs.items():
        if entries.get("shape") == "rows":
            levels[str(name)] = Level(str(name), _key_names(entries), table=str(name), rows=True)
    return levels


def _read_level(text: str, section: Section, inputs: Section, path: tuple[str, ...]) -> Level:
    def other(name: str) -> Level:
        if name in (*path, text):
            raise bad_value(name, f"the level {name} is built on itself", "break the circle")
        return _read_level(name, section, inputs, (*path, text))

    name, entries = str(text), look_up(text, section, "level")
    if sum(key in entries for key in ("members", "groups", "from", "of")) != 1:
        raise bad_value(text, "a level needs exactly one of members, groups, from and of", "give one")
    level = Level(
        name, (name,), get_strings(entries, "members"), get_strings(entries, "ignore"), entries.get("exists")
    )
    level = replace(level, aliases=_read_aliases(entries.get("aliases", {}), level.members))
    if get_flag(entries, "omit_absent"):
        if not level.members:
            raise bad_value(text, "`omit_absent` goes with `members`", "leave it out")
        return replace(level, omit_absent=True)
    if "groups" in entries:
        return replace(level, base=other(entries["groups"]))
    if "of" in entries:
        return _combination(level, tuple(map(other, entries["of"])), inputs)
    if "from" not in entries:
        return level
    table = look_up(entries["from"], inputs, "input")
    keys, columns = _key_names(table), _text_columns(table)
    chosen = entries.get("keys", keys)
    for key in chosen:
        look_up(key, dict.fromkeys((*keys, *columns)), "key or text column" if columns else "key")
    level = replace(level, keys=tuple(map(str, chosen)), table=str(entries["from"]))
    if set(chosen) <= set(keys):
        return level
    if (owner := _owner(entries["from"], section, keys)) is None:
        hint = f"first declare a level with `from: {level.table}` alone"
        raise bad_value(text, f"{name} groups the rows of {level.table}, which are no level", hint)
    return replace(level, derived_from=other(owner))


def _read_aliases(section: Mapping[str, list[str]], members: Sequence[str]) -> tuple[tuple[str, str], ...]:
    aliases = {member.casefold(): (member, member) for member in members}
    for member, names in section.items():
        if members:
            look_up(member, dict.fromkeys(members), "member")
        for name in names:
            if (other := aliases.setdefault(name.casefold(), (str(name), str(member)))[1]) != member:
                raise bad_value(name, f"{name} already stands for {other}", "give it to one member only")
    return tuple(pair for pair in aliases.values() if pair[0] != pair[1])


def _combination(level: Level, parts: tuple[Level, ...], inputs: Section) -> Level:
    """With a part that comes from a register's column, the level has only the combinations that occur."""
    level = replace(level, keys=tuple(key for part in parts for key in part.keys), parts=parts)
    owner = next((part.derived_from for part in parts if part.derived_from), None)
    if owner is None or owner.table is None:
        return level
    if set(level.keys) <= {*owner.keys, *_text_columns(inputs[owner.table])}:
        level = replace(level, parts=(), table=owner.table)
    return replace(level, derived_from=owner)


def _owner(table: SourceStr, section: Section, keys: tuple[str, ...]) -> str | None:
    """The level that has one member for each key of the table."""
    return next(
        (
            name
            for name, entries in section.items()
            if entries.get("from") == table and tuple(entries.get("keys", keys)) == keys
        ),
        None,
    )


def _key_names(table: YamlMapping) -> tuple[str, ...]:
    return tuple(str(key) for key, _ in name_pairs(table.get("keys", [])))


def _text_columns(table: YamlMapping) -> list[str]:
    """The columns of a register that can name a group."""
    columns = table.get("columns", {}) if table.get("shape") == "register" else {}
    return [name for name, own in columns.items() if own.get("type", "text") == "text" and "unit" not in own]
