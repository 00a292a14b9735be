"""The typed intermediate representation that both evaluators run. Every name and link in it is resolved."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from hashlib import blake2b
from typing import Any, Literal

from vigente.model.acts import Case, Declaration, Provision
from vigente.model.measures import PLAIN, Dimension, Measure
from vigente.model.operators import AggregateFunction, Operator, RoundingMode
from vigente.model.plan.stages import Stage
from vigente.model.rulebook import Level
from vigente.model.tables import Column, InputTable, TableShape, TimeGrain
from vigente.model.text import Span

Value = Fraction | str | bool | None
"""A number in base units, a text, a truth, or none. A date or a time is a number of hours since 1970."""

Probe = Literal["value", "minutes", "period", "day", "offered", "any"]


@dataclass(frozen=True)
class Type:
    """A static type. `kind` is a column's, or `none`. A `quotient` must be rounded before a rule holds it."""

    kind: str
    dimension: Dimension = ()
    choices: frozenset[str] | None = None
    optional: bool = False
    quotient: bool = False


BOOLEAN = Type("boolean")
NUMBER = Type("number")
ROW_LENGTH = "row_length"


@dataclass(frozen=True, eq=False)
class Node:
    type: Type
    span: Span

    @property
    def children(self) -> tuple[Node, ...]:
        return ()

    @property
    def ranges(self) -> tuple[Range, ...]:
        """What the node ranges over, if it is an aggregate or a procedure."""
        return ()

    @property
    def hash_key(self) -> object:
        """The node's own contribution to its digest, without its children."""
        raise NotImplementedError

    @cached_property
    def digest(self) -> str:
        """A structural hash: equal for two nodes that compute the same thing, wherever they were written."""
        return digest_of(type(self).__name__, self.hash_key, [child.digest for child in self.children])

    @cached_property
    def size(self) -> int:
        return 1 + sum(child.size for child in self.children)

    @cached_property
    def is_staged(self) -> bool:
        """Whether the value depends on a stage, and so on the law of other days, which no digest covers."""
        return any(child.is_staged for child in self.children)

    @cached_property
    def is_irrational(self) -> bool:
        """Whether this is a quotient with a term such as `exp(x)`, which has too many digits for a vector."""
        return self.type.quotient and any(child.is_irrational for child in self.children)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, without entering the rules that they read."""
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True, eq=False)
class Const(Node):
    """A literal. `precision` is its last decimal place, so that `0.00 EUR` is shown with its cents."""

    value: Value
    precision: Fraction = Fraction(0)

    @property
    def hash_key(self) -> object:
        return self.value


@dataclass(frozen=True, eq=False)
class CalendarRef(Node):
    """`day`, `period_start`, `period_length`, or ROW_LENGTH: how much of the period a row covers."""

    name: str

    @property
    def hash_key(self) -> object:
        return self.name


@dataclass(frozen=True, eq=False)
class ColumnRef(Node):
    """A key of the current member, or a cell of the current row."""

    column: Column

    @property
    def hash_key(self) -> object:
        return _column_key(self.column)


@dataclass(frozen=True, eq=False)
class RuleRef(Node):
    """A rule's value for the current member, or for the one that `keys` names if that one `exists`."""

    rule: Rule
    keys: tuple[Node, ...] | None = None
    exists: Rule | None = None

    @property
    def children(self) -> tuple[Node, ...]:
        return self.keys or ()

    @property
    def hash_key(self) -> object:
        return self.rule.name, self.rule.fingerprint, self.exists and self.exists.fingerprint

    @cached_property
    def is_staged(self) -> bool:
        return any(part.is_staged for part in (self.rule, self.exists, *self.children) if part)


@dataclass(frozen=True, eq=False)
class InputRef(Node):
    """Something about an input table now, or `lag` days or months before, which is one of `lags`.

    The `probe` asks for the column's value; or the length of the longest row that serves the period;
    or whether rows cover the period, or touch the day (true, or else unknown); or whether the user
    offers published values in place of the rule; or whether any row in the period has a value.
    """

    table: InputTable
    column: Column | None
    keys: tuple[Node, ...]
    probe: Probe = "value"
    lag: Node | None = None
    lag_unit: str = "day"
    lags: tuple[int, ...] = (0,)

    @property
    def children(self) -> tuple[Node, ...]:
        return (*self.keys, self.lag) if self.lag else self.keys

    @property
    def hash_key(self) -> object:
        return self.table.name, self.column and _column_key(self.column), self.probe, self.lag_unit

    @cached_property
    def any_value(self) -> InputRef | None:
        """The probe for a value that is given, though it may not serve a period of another length."""
        by_period = self.table.time == TimeGrain.PERIOD and self.table.shape == TableShape.SERIES
        return (
            replace(self, type=Type("boolean"), probe="any") if by_period and self.probe == "value" else None
        )


@dataclass(frozen=True, eq=False)
class Op(Node):
    operator: Operator
    operands: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operands

    @property
    def hash_key(self) -> object:
        return self.operator


@dataclass(frozen=True, eq=False)
class Round(Node):
    """`step` is the value of `step_source`, which is kept because it may be the work of a provision."""

    operand: Node
    step_source: Node
    step: Fraction
    mode: RoundingMode
    precision: Fraction = Fraction(0)

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operand, self.step_source

    @property
    def hash_key(self) -> object:
        return self.step, self.mode


@dataclass(frozen=True, eq=False)
class FunctionCall(Node):
    """A built-in function of single values. `name` tells it from every other."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Node, ...]
    resolution: Fraction = Fraction(1)

    @property
    def children(self) -> tuple[Node, ...]:
        return self.arguments

    @cached_property
    def is_irrational(self) -> bool:
        return self.type.quotient

    @property
    def hash_key(self) -> object:
        return self.name


@dataclass(frozen=True)
class Branch:
    """A provision of a rule, a case of a provision, or an arm of an `if`."""

    condition: Node | None
    value: Node
    provision: Provision | None = None
    case: Case | None = None


@dataclass(frozen=True, eq=False)
class Conditional(Node):
    """The first branch whose condition holds. `rule` is set when the branches are that rule's provisions."""

    branches: tuple[Branch, ...]
    rule: str = ""

    @property
    def children(self) -> tuple[Node, ...]:
        return tuple(node for branch in self.branches for node in (branch.condition, branch.value) if node)

    @cached_property
    def digest(self) -> str:
        if self.branches[0].condition is None:
            return self.branches[0].value.digest
        return digest_of("Choose", [child.digest for child in self.children])


@dataclass(frozen=True)
class Range:
    """The members or rows of a level that meet `condition` and whose `inner` keys equal the `outer` ones.

    `inner` and `condition` are worked out for each of them, at each `time` (period or day) within
    the time at hand. `guard` is unknown when rows that should be there are not. `exists` is the
    part of the condition that the level itself sets.
    """

    level: Level
    time: TimeGrain
    condition: Node | None
    inner: tuple[Node, ...] = ()
    outer: tuple[Node, ...] = ()
    guard: Node | None = None
    exists: Rule | None = None

    @property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(node for node in (self.condition, *self.inner, *self.outer, self.guard) if node)

    @property
    def hash_key(self) -> object:
        return self.level.name, self.level.members, self.time, self.condition is None, len(self.inner)


@dataclass(frozen=True, eq=False)
class Aggregate(Node):
    """A function of the terms in a range, once for each `time`. The term of a count is 1."""

    function: AggregateFunction
    range: Range
    time: TimeGrain
    term: Node
    weight: Node | None = None

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.term, *([self.weight] if self.weight else []), *self.range.nodes)

    @property
    def ranges(self) -> tuple[Range, ...]:
        return (self.range,)

    @property
    def hash_key(self) -> object:
        return self.function, self.time, self.range.hash_key, self.weight is None


@dataclass(frozen=True, eq=False)
class Staged(Node):
    """The result of a stage. `terms` are what it reads under this law, though each day has its own.

    `keys` choose the members whose terms count, `dates` bound the days, and `guard` is as for a Range.
    """

    stage: Stage
    terms: tuple[Rule, ...]
    keys: tuple[Node, ...] = ()
    dates: tuple[Node, ...] = ()
    guard: Node | None = None

    @property
    def children(self) -> tuple[Node, ...]:
        return (*self.keys, *self.dates, *([self.guard] if self.guard else []))

    @property
    def hash_key(self) -> object:
        return self.stage.signature, [term.fingerprint for term in self.terms]

    @cached_property
    def is_staged(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class PeerCall(Node):
    """A function of the `arguments` of all the members or rows in `range`, with a result for each.

    The peers are passed in the order of their keys, and rows then in that of their cells.
    Every result is a whole multiple of what `resolution` can be.
    """

    name: str
    function: Callable[..., Any]
    range: Range
    arguments: tuple[Node, ...]
    resolution: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (*self.arguments, self.resolution, *self.range.nodes)

    @property
    def ranges(self) -> tuple[Range, ...]:
        return (self.range,)

    @property
    def hash_key(self) -> object:
        return self.name, self.range.hash_key


@dataclass(frozen=True)
class ProcedureArgument:
    range: Range
    fields: Mapping[str, Node]


@dataclass(frozen=True, eq=False)
class ProcedureInvocation(Node):
    """A call of a procedure for one period. Only a `ProcedureResult` has a value."""

    procedure: str
    arguments: Mapping[str, ProcedureArgument]

    @property
    def children(self) -> tuple[Node, ...]:
        return tuple(
            node for given in self.arguments.values() for node in (*given.range.nodes, *given.fields.values())
        )

    @property
    def ranges(self) -> tuple[Range, ...]:
        return tuple(argument.range for argument in self.arguments.values())

    @property
    def hash_key(self) -> object:
        return self.procedure, [
            (name, list(a.fields), a.range.hash_key) for name, a in self.arguments.items()
        ]


@dataclass(frozen=True, eq=False)
class ProcedureResult(Node):
    """A procedure's result for the current member or row; none if that was not passed to it."""

    solve: ProcedureInvocation
    table: str
    field: str

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.solve,)

    @property
    def hash_key(self) -> object:
        return self.table, self.field


@dataclass(frozen=True, eq=False)
class Rule:
    """A compiled rule. `given` is the body to use while its published values are trusted."""

    name: str
    level: Level
    time: TimeGrain
    body: Node
    type: Type
    measure: Measure = PLAIN
    declaration: Declaration | None = None
    link: Node | None = None
    given: Node | None = None

    @cached_property
    def fingerprint(self) -> str:
        return digest_of(self.level.name, self.body.digest, self.link and self.link.digest)

    @property
    def trees(self) -> tuple[Node, ...]:
        """Every expression that the rule's value can come from. `given` holds the body too."""
        return (*([self.link] if self.link else []), self.given or self.body)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(node for tree in self.trees for node in tree.walk())

    @cached_property
    def is_staged(self) -> bool:
        return any(tree.is_staged for tree in self.trees)

    @cached_property
    def staged_reads(self) -> tuple[Rule, ...]:
        """The terms of the stages that this rule reads."""
        return tuple(term for node in self.nodes if isinstance(node, Staged) for term in node.terms)

    @cached_property
    def reads(self) -> tuple[Rule, ...]:
        """The rules that this one reads directly, at its own time."""
        reads = (node for node in self.nodes if isinstance(node, RuleRef))
        return tuple(dict.fromkeys(rule for node in reads for rule in (node.rule, node.exists) if rule))

    @cached_property
    def chain_length(self) -> int:
        """The most declared rules that read one another in turn, from this one down."""
        reads = (*self.reads, *self.staged_reads)
        return bool(self.declaration) + max((rule.chain_length for rule in reads), default=0)

    @cached_property
    def height(self) -> int:
        """How deep its nodes nest, once every rule that it reads is written out."""
        return max(map(_height, self.trees))

    @property
    def follows_first_day(self) -> bool:
        """Whether it is a monthly sum or fee, which has one value for the month: that of its first day."""
        billed = self.declaration is not None and self.declaration.billed
        return self.time == TimeGrain.MONTH and (billed or self.is_staged)


def digest_of(*parts: object) -> str:
    return blake2b(repr(parts).encode(), digest_size=12).hexdigest()


def _height(node: Node) -> int:
    rules = (node.rule,) if isinstance(node, RuleRef) else node.terms if isinstance(node, Staged) else ()
    return 1 + max([0, *map(_height, node.children), *(rule.height for rule in rules)])


def _column_key(column: Column) -> object:
    return column.name, column.default, column.over_time, column.measure.size
