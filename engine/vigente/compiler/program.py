"""The law of one day as a program. Rules are compiled on demand, so a fault stops only what needs it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeVar

from vigente.compiler import names, types
from vigente.compiler.cache import COMPILE_LOCK, CompileCache
from vigente.compiler.expressions import compile_expression
from vigente.compiler.law import Law
from vigente.compiler.membership import compile_exists
from vigente.compiler.procedure_calls import compile_procedure, compile_result
from vigente.compiler.provisions import ProvisionChain, declared_type
from vigente.compiler.scope import Scope
from vigente.compiler.stages import compile_stage
from vigente.compiler.syntax.tree import Expression
from vigente.diagnostics import VigenteError, error, suggestion
from vigente.model.acts import Declaration, Provision
from vigente.model.measures import PLAIN
from vigente.model.plan.nodes import (
    Branch,
    ColumnRef,
    Conditional,
    InputRef,
    Node,
    ProcedureInvocation,
    Rule,
    RuleRef,
)
from vigente.model.plan.stages import Stage
from vigente.model.plan.table import StagePlan
from vigente.model.rulebook import GLOBAL, Level, Rulebook
from vigente.model.tables import TableShape, TimeGrain
from vigente.model.text import SourceStr, Span

T = TypeVar("T")
MAX_NODES = 10_000
MAX_CHAIN = 100
MAX_HEIGHT = 1000


class Program:
    def __init__(self, rulebook: Rulebook, law: Law) -> None:
        self.rulebook = rulebook
        self.law = law
        self.cache = CompileCache(rulebook, law)
        self._compiling: dict[str, Span] = {}

    def rule(self, name: str, span: Span | None = None) -> Rule:
        """Compile a rule, or a procedure's result named `RULE.RESULT`. `span` is where it is read."""
        # The top provision is in the key only so that a rule with many dated values is found quickly.
        key = "rule", name, self.law.get(name, ())[:1]
        return self.cache.get_or_compile(key, partial(self._compile_named, name, span))

    def find(self, name: str) -> Rule | None:
        """Like `rule`, but return None if this law does not define it."""
        return _unless_undefined(partial(self.rule, name))

    def provisions(self, name: str) -> tuple[Provision, ...]:
        default = self.rulebook.declarations[name].default
        return (*self.cache.chain(name), *([default] if default else []))

    def expression(self, text: str, level: Level = GLOBAL, time: TimeGrain = TimeGrain.DAY) -> Rule:
        """Compile an anonymous rule, for an output column or a question."""
        node = Scope(self, level, time).compile(text if isinstance(text, SourceStr) else SourceStr(text))
        if node.type.quotient:
            hint = f"write round({node.span}, STEP)"
            raise error("unrounded-quotient", "a quotient must be rounded", node.span.place, hint=hint)
        measure = types.measure_for(node.type.dimension, self.rulebook.measures)
        if isinstance(node, RuleRef) and (node.rule.declaration or node.rule.measure.name):
            measure = node.rule.measure
        elif isinstance(node, InputRef | ColumnRef) and node.column:
            measure = node.column.measure
        return Rule(str(text), level, time, node, node.type, measure)

    def exists(self, level: Level) -> Rule | None:
        """Compile the test of whether a member of the level exists on a day. None if all always do."""
        return self.cache.get_or_compile(("exists", level.name), partial(compile_exists, self, level))

    def stage(self, stage: Stage) -> StagePlan:
        return self.cache.get_or_compile(("stage", stage), partial(self._compile_stage, stage))

    def find_stage(self, stage: Stage) -> StagePlan | None:
        """Like `stage`, but return None if a rule that its term needs has no provision in this law."""
        return _unless_undefined(partial(self.stage, stage))

    def solve(self, name: str) -> ProcedureInvocation | None:
        """The procedure that the rule calls, if it calls one."""
        provision = next(iter(self.provisions(name)), None)
        if not (provision and provision.call) or provision.when:
            return None
        build = partial(compile_procedure, provision.call, Scope(self, GLOBAL, TimeGrain.PERIOD))
        return self.cache.get_or_compile(("solve", provision), build)

    def compile(self, expression: Expression, scope: Scope) -> Node:
        return compile_expression(expression, scope)

    def inline(
        self, declaration: Declaration, arguments: Mapping[str, Node], scope: Scope, span: Span
    ) -> Node:
        with COMPILE_LOCK, self._cycle_guard(declaration.name, span):
            return self._chain(declaration, replace(scope, arguments=arguments), span)

    def _compile_named(self, name: str, span: Span | None) -> Rule:
        declared, _, result = name.partition(".")
        if (declaration := self.rulebook.declarations.get(declared)) is None:
            hint = suggestion(name, self.rulebook.declarations)
            places = [span.place] if span else []
            raise error("unknown-rule", f"the rulebook has no rule {name}", *places, hint=hint)
        span = span or Span.of(declaration.name)
        with self._cycle_guard(name, span):
            solve = self.solve(declared)
            rule = self._result(solve, declared, result, span) if solve else self._rule(declaration, span)
        if rule.chain_length > MAX_CHAIN:
            raise _chain_too_long(name, Span.of(declaration.name))
        if rule.height > MAX_HEIGHT:
            raise _too_deep(name, Span.of(declaration.name))
        if rule.height > MAX_HEIGHT // 10:
            # Cache these from the bottom up. Python 3.12 lets properties call each other only 300 deep.
            _ = [(tree.digest, tree.is_staged) for tree in rule.trees]
        if rule.name != name:
            raise error(
                "unknown-name", f"{declared} has no part {result}", span.place, hint=f"write {declared}"
            )
        return rule

    def _compile_stage(self, stage: Stage) -> StagePlan:
        plan = compile_stage(self, stage)
        return replace(plan, dependencies=replace(plan.dependencies, provisions=self.cache.consulted()))

    def _rule(self, declaration: Declaration, span: Span) -> Rule:
        name, level = str(declaration.name), self.rulebook.level_of(declaration.name)
        if declaration.takes:
            hint = f"write {name}({', '.join(declaration.takes)})"
            raise error("bad-call", f"{name} takes arguments", span.place, hint=hint)
        scope = Scope(self, level, declaration.time)
        body = self._chain(declaration, scope, span)
        link = names.resolve_link(level.name, scope, span) if level.base else None
        if level.base and link is None:
            hint = f"add a rule or a column {level.name}, per {level.base.name}"
            raise error(
                "unknown-level",
                f"nothing says which {level.name} a {level.base.name} is in",
                span.place,
                hint=hint,
            )
        type_ = declared_type(declaration, body)
        given = self._published_body(name, body, scope)
        return Rule(
            name, level, declaration.time, body, type_, declaration.measure or PLAIN, declaration, link, given
        )

    def _result(self, solve: ProcedureInvocation, name: str, result: str, span: Span) -> Rule:
        level, node = compile_result(solve, result, span)
        body = Conditional(node.type, span, (Branch(None, node, self.provisions(name)[0]),), name)
        measure = types.measure_for(node.type.dimension, self.rulebook.measures)
        return Rule(f"{name}.{result}", level, TimeGrain.PERIOD, body, node.type, measure)

    def _chain(self, declaration: Declaration, scope: Scope, span: Span) -> Conditional:
        body = ProvisionChain(declaration, self.provisions(declaration.name), scope).compile(span)
        if body.size > MAX_NODES:
            message = f"{declaration.name} grows to over {MAX_NODES:,} nodes when it is written out"
            raise error(
                "limit-exceeded", message, span.place, hint="give a part of it a rule with no parameters"
            )
        return body

    def _published_body(self, name: str, body: Node, scope: Scope) -> Node | None:
        for table in self.rulebook.inputs.values():
            if (
                table.shape == TableShape.PUBLISHED
                and (column := table.column(name))
                and column not in table.keys
                and not column.reconcile_only
            ):
                span = Span.of(f"{table.name}.{name}")
                offered = names.input_ref(table, column, scope, span, "offered")
                branches = Branch(offered, names.input_ref(table, column, scope, span)), Branch(None, body)
                return Conditional(body.type, span, branches)
        return None

    @contextmanager
    def _cycle_guard(self, name: str, span: Span) -> Iterator[None]:
        if name in self._compiling:
            path = list(self._compiling)[list(self._compiling).index(name) :]
            places = [self._compiling[step].place for step in path[1:]] + [span.place]
            hint = "break the circle; a rule cannot read its own past. `earlier` means the provisions below"
            raise error(
                "cycle", f"{name} depends on itself: {' -> '.join([*path, name])}", *places, hint=hint
            )
        if len(self._compiling) >= MAX_CHAIN:
            raise _chain_too_long(*next(iter(self._compiling.items())))
        self._compiling[str(name)] = span
        try:
            yield
        except RecursionError:
            if len(self._compiling) > 1:
                raise
            raise _too_deep(name, span) from None
        finally:
            del self._compiling[name]


def _chain_too_long(name: str, span: Span) -> VigenteError:
    message = f"{name} begins a chain of over {MAX_CHAIN} rules, in which each reads the next"
    return error("limit-exceeded", message, span.place, hint="merge some of them")


def _too_deep(name: str, span: Span) -> VigenteError:
    message = f"{name} nests over {MAX_HEIGHT:,} deep once the rules that it reads are written out"
    return error(
        "limit-exceeded", message, span.place, hint="group long sums with brackets, as (a + b) + (c + d)"
    )


def _unless_undefined(compile: Callable[[], T]) -> T | None:
    try:
        return compile()
    except VigenteError as fault:
        if all(diagnostic.code in ("no-provision", "unknown-rule") for diagnostic in fault.diagnostics):
            return None
        raise
