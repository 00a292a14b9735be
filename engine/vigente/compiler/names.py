"""Name resolution, and the links from the current member to the groups that it belongs to."""

from collections.abc import Sequence
from fractions import Fraction

from vigente.compiler import types
from vigente.compiler.grains import grain_of, require_grain, too_fine
from vigente.compiler.logic import possible_values
from vigente.compiler.scope import Scope, describe_level
from vigente.compiler.syntax.tree import Name
from vigente.diagnostics import VigenteError, error, join_words, suggestion
from vigente.model.measures import DURATION
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    NUMBER,
    ROW_LENGTH,
    CalendarRef,
    ColumnRef,
    Const,
    InputRef,
    Node,
    Probe,
    Rule,
    RuleRef,
    Type,
)
from vigente.model.plan.stages import MAX_LOOK_BACK
from vigente.model.rulebook import GLOBAL
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.model.text import Span

_CALENDAR = {"day": Type("date"), "period_start": Type("time"), "period_length": Type("number", DURATION)}


def resolve(name: Name, scope: Scope) -> Node:
    book, word, span = scope.rulebook, name.name, name.span
    if (near := _local_name(word, span, scope)) is not None:
        if name.keys:
            raise error("bad-call", f"{word} takes no brackets here", span.place, hint="remove them")
        return near
    keys = [scope.compile(key) for key in name.keys] or None
    if word.partition(".")[0] in book.declarations and not _columns(word, scope, dotted_only=True):
        return rule_ref(scope.program.rule(word, span), scope, span, keys)
    if len(found := _columns(word, scope)) == 1:
        table, column = found[0]
        return input_ref(table, column, scope, span, "value" if column else "minutes", keys)
    if found:
        hint = "write " + join_words((f"{table.name}.{word}" for table, _ in found), "or")
        raise error("ambiguous-name", f"several inputs have a column {word}", span.place, hint=hint)
    if word in book.choice_values and not name.keys:
        return Const(Type("text", choices=frozenset([word])), span, word)
    raise _unknown(word, span, scope)


def rule_ref(rule: Rule, scope: Scope, span: Span, keys: Sequence[Node] | None = None) -> RuleRef:
    home = rule.level.storage
    require_grain(grain_of(rule), scope, span)
    if keys is None and (rule.level in (scope.level, GLOBAL)):
        return RuleRef(rule.type, span, rule)
    if rule.level.rows:
        raise too_fine(span, describe_level(rule.level, rule.time), rule.level.name, scope)
    if keys is None and home == scope.level:
        return RuleRef(rule.type, span, rule)
    columns = [key_column(key, home.members) for key in home.keys]
    found = _keys(columns, keys, scope, span, rule.level.name)
    exists = None if rule.name == home.exists else scope.program.exists(home)
    return RuleRef(rule.type, span, rule, found, exists)


def input_ref(
    table: InputTable,
    column: Column | None,
    scope: Scope,
    span: Span,
    probe: Probe = "value",
    keys: Sequence[Node] | None = None,
) -> InputRef:
    require_grain(TimeGrain.DAY if probe == "day" and table.time else table.time, scope, span)
    type_ = Type("number", DURATION) if probe == "minutes" else Type("boolean")
    if column and probe == "value":
        type_ = types.column_type(column)
    found = _keys(table.keys, keys, scope, span, join_words(table.key_names))
    return InputRef(type_, span, table, column, found, probe)


def resolve_link(key: str, scope: Scope, span: Span) -> Node | None:
    """Compile the member of the level `key` that the current member belongs to, if there is one."""
    if (near := _column_ref(key, span, scope)) is not None:
        return near
    levels = scope.rulebook.levels
    is_key = key in levels or any(level.derived_from and key in level.keys for level in levels.values())
    sources = {name for table, _ in _columns(key, scope) for name in table.key_names}
    if key in scope.rulebook.declarations:
        sources = set(scope.rulebook.level_of(key).storage.keys)
    elif not (sources and is_key):
        return None
    if key in sources or any(resolve_link(source, scope, span) is None for source in sources):
        return None
    return resolve(Name(Span.of(key), key), scope)


def key_column(name: str, members: tuple[str, ...]) -> Column:
    return Column(name, choices=members)


def _local_name(word: str, span: Span, scope: Scope) -> Node | None:
    if word in scope.arguments:
        if (argument := scope.arguments[word]) is None:
            message = f"{word} belongs to the member, or the time, outside this aggregate"
            raise error("level-mismatch", message, span.place, hint="move it out of the aggregate")
        return argument
    if word == "earlier":
        if scope.earlier is None:
            hint = "use it in a provision's own `when` or value, outside any aggregate"
            raise error("unknown-name", "`earlier` has no meaning here", span.place, hint=hint)
        return scope.earlier(span)
    if word in _CALENDAR:
        require_grain(None if word == "day" else TimeGrain.PERIOD, scope, span)
        return CalendarRef(_CALENDAR[word], span, word)
    return _column_ref(word, span, scope)


def _column_ref(word: str, span: Span, scope: Scope) -> Node | None:
    level = scope.level
    if level.base:
        return (
            resolve_link(word, Scope(scope.program, level.base, scope.time), span)
            if word == level.name
            else None
        )
    if level.rows and word == f"{level.table}.minutes":
        return CalendarRef(Type("number", DURATION), span, ROW_LENGTH)
    column = None
    if level.table and (level.rows or word in level.keys):
        column = scope.rulebook.inputs[level.table].column(word.removeprefix(f"{level.table}."))
    elif word in level.keys:
        column = key_column(word, next((p.members for p in (level, *level.parts) if p.name == word), ()))
    return ColumnRef(types.column_type(column), span, column) if column else None


def _columns(word: str, scope: Scope, dotted_only: bool = False) -> list[tuple[InputTable, Column | None]]:
    """The input columns that a word may name. `TABLE.minutes` is the length of a table's rows."""
    prefix, _, name = word.rpartition(".")
    if dotted_only and not prefix:
        return []
    tables = [
        t
        for t in scope.rulebook.inputs.values()
        if t.shape in (TableShape.REGISTER, TableShape.SERIES) and prefix in ("", t.name)
    ]
    if prefix and name == "minutes":
        return [(table, None) for table in tables if table.time == TimeGrain.PERIOD]
    return [(table, column) for table in tables for column in table.columns if column.name == name]


def _keys(
    columns: Sequence[Column], given: Sequence[Node] | None, scope: Scope, span: Span, level: str
) -> tuple[Node, ...]:
    if given is None:
        linked = [resolve_link(column.name, scope, span) for column in columns]
        if None in linked:
            raise too_fine(span, f"each {level}", level, scope)
        given = [node for node in linked if node]
    if len(given) != len(columns):
        hint = f"give {join_words(column.name for column in columns) or 'no key'} in the brackets"
        raise error("bad-call", f"{span} has the wrong number of keys", span.place, hint=hint)
    for column, node in zip(columns, given, strict=True):
        wanted = ColumnRef(types.column_type(column), Span.of(column.name), column)
        types.comparison(Operator.EQUAL, wanted, node, node.span, scope.rulebook.measures)
    return tuple(given)


def lag_values(count: Node) -> tuple[int, ...]:
    counts = possible_values(count) if count.type == NUMBER else None
    if not counts or not all(
        isinstance(n, Fraction) and n.denominator == 1 and 0 <= n <= MAX_LOOK_BACK for n in counts
    ):
        message = f"how far back {count.span} looks must be known from the rules"
        hint = f"use a whole number from 0 to {MAX_LOOK_BACK}, or a rule whose cases each give one"
        raise error("unbounded-look-back", message, count.span.place, hint=hint)
    return tuple(sorted(int(n) for n in counts if isinstance(n, Fraction)))


def _unknown(word: str, span: Span, scope: Scope) -> VigenteError:
    book = scope.rulebook
    if omitted := book.omitted.get(word):
        return VigenteError(omitted)
    for table in book.inputs.values():
        if (
            table.shape == TableShape.ROWS
            and table.column(word.removeprefix(f"{table.name}."))
            and word not in book.levels
        ):
            return too_fine(span, f"each row of {table.name}", table.name, scope)
    if word in book.levels:
        message = f"there is no one {word} for {scope.per}"
        return error("level-mismatch", message, span.place, hint=f"make the rule per {word}, or aggregate")
    tables = book.inputs.values()
    columns = [name for t in tables for c in t.columns for name in (c.name, f"{t.name}.{c.name}")]
    known = [
        *scope.arguments,
        *book.declarations,
        *columns,
        *book.levels,
        *_CALENDAR,
        *sorted(book.choice_values),
    ]
    hint = suggestion(
        word, known, f'write "{word}" for a text; or declare it as a rule, or add it to `choices`'
    )
    return error("unknown-name", f"nothing is called {word}", span.place, hint=hint)
