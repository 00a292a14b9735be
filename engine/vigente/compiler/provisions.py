"""Compiles one rule's ranked provisions into a conditional, and refuses ties and gaps among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from vigente.compiler import types
from vigente.compiler.law import ties
from vigente.compiler.logic import Assumption, find_witness
from vigente.compiler.scope import Scope
from vigente.diagnostics import error, join_words
from vigente.model.acts import Declaration, Provision
from vigente.model.plan.nodes import Branch, Conditional, Const, Node, Type
from vigente.model.text import Span


@dataclass
class ProvisionChain:
    """A rule's provisions in force, highest first, with its default last."""

    declaration: Declaration
    provisions: Sequence[Provision]
    scope: Scope
    _branches: dict[int, Branch] = field(default_factory=dict)

    def compile(self, span: Span) -> Conditional:
        choice = self._compile_from(0, span)
        self._refuse_ties(len(self._branches))
        claims: list[Assumption] = []
        for branch in choice.branches:
            own = [(branch.condition, True)] if branch.condition else []
            _refuse_gap(branch, [*claims, *own])
            claims += [(condition, False) for condition, _ in own]
        return choice

    def _compile_from(self, rank: int, span: Span) -> Conditional:
        """The provisions from this rank down, as far as the first that always applies."""
        branches: list[Branch] = []
        for index in range(rank, len(self.provisions)):
            branches.append(self._branch(index))
            if branches[-1].condition is None:
                break
        else:
            if self.declaration.requirement:
                branches.append(Branch(None, Const(Type("none", optional=True), span, None)))
        if not branches:
            name = self.declaration.name
            message = f"{name} has no {'earlier ' if rank else ''}provision in force, and no default"
            needed = [f"needed by {span.text.context}"] if span.text.context else []
            hint = f"bring back the act that provides it ({name.context}), or add a provision"
            raise error("no-provision", message, span.place, notes=needed, hint=hint)
        return Conditional(self._unify(branches, span), span, tuple(branches), str(self.declaration.name))

    def _branch(self, index: int) -> Branch:
        if index not in self._branches:
            provision, measures = self.provisions[index], self.scope.rulebook.measures
            scope = replace(self.scope, earlier=lambda span: self._earlier(index + 1, span))
            condition = (
                types.require_boolean(scope.compile(provision.when), measures) if provision.when else None
            )
            self._branches[index] = Branch(
                condition, self._cases(provision, scope.assuming(condition)), provision
            )
        return self._branches[index]

    def _earlier(self, rank: int, span: Span) -> Node:
        choice = self._compile_from(rank, span)
        return (
            choice
            if self.declaration.takes
            else replace(choice, type=declared_type(self.declaration, choice))
        )

    def _cases(self, provision: Provision, scope: Scope) -> Node:
        if provision.call:
            hint = "give the procedure a rule of its own, with no `when`"
            raise error("bad-value", "a procedure cannot stand here", provision.call.name.place(), hint=hint)
        branches = []
        for case in provision.cases:
            condition = (
                types.require_boolean(scope.compile(case.when), scope.rulebook.measures)
                if case.when
                else None
            )
            value = self._check_type(scope.assuming(condition).compile(case.then))
            branches.append(Branch(condition, value, case=case))
            scope = scope.assuming(condition, False)
        if branches[0].condition is None:
            return branches[0].value
        span = Span.of(provision.rule)
        return Conditional(self._unify(branches, span), span, tuple(branches))

    def _unify(self, branches: Sequence[Branch], span: Span) -> Type:
        action = f"give {self.declaration.name} both {{}} and {{}}"
        values = [branch.value for branch in branches]
        return types.unify(values, action, values[0].span if values else span, self.scope.rulebook.measures)

    def _check_type(self, value: Node) -> Node:
        """Check a value against the rule's declared type."""
        declaration, type_, place = self.declaration, value.type, value.span.place
        name, measure = declaration.name, declaration.measure
        if declaration.takes:
            return value
        if type_.optional and not declaration.optional:
            hint = "guard it with `is none`, first_of or required, or declare the rule `optional: true`"
            raise error("unguarded-none", f"this may be none, and {name} is not optional", place, hint=hint)
        if type_.quotient:
            hint = f"write round({value.span}, STEP)"
            raise error("unrounded-quotient", "a quotient must be rounded", place, hint=hint)
        if type_.kind == "none":
            return value
        if declaration.requirement and declaration.requirement.totalled:
            if isinstance(value, Const) and value.value == "exempt":
                return Const(Type("none", optional=True), value.span, None)
            return types.require_kind(value, "number", self.scope.rulebook.measures)
        found = types.describe_type(type_, self.scope.rulebook.measures)
        if declaration.choices:
            types.require_kind(value, "text", self.scope.rulebook.measures)
            if strangers := sorted((type_.choices or frozenset()) - set(declaration.choices)):
                hint = f"use {join_words(declaration.choices, 'or')}, or add to them with `choices`"
                raise error(
                    "unknown-choice", f"{name} cannot be {join_words(strangers, 'or')}", place, hint=hint
                )
        elif measure is None and type_.dimension:
            raise error(
                "unit-mismatch",
                f"{name} has no unit, and this is {found}",
                place,
                hint=f"add `unit: {found}`",
            )
        elif measure and not types.is_bare_zero(value):
            bare = isinstance(value, Const) and measure.name == "%" and not str(value.span).endswith("%")
            if type_.kind != "number" or type_.dimension != measure.dimension or bare:
                plain = isinstance(value, Const) and found == "a plain number"
                spacing = "" if measure.name == "%" else " "
                number = str(value.span).removesuffix("%")
                hint = f"write {number}{spacing}{measure.name}" if plain else "check each factor's unit"
                message = f"{name} is in {measure.name}, and this is {found}"
                raise error("unit-mismatch", message, place, notes=[f"declared by {name.context}"], hint=hint)
        elif measure:
            return replace(value, type=Type("number", measure.dimension))
        return value

    def _refuse_ties(self, reached: int) -> None:
        pairs = ((one, other) for one in range(reached) for other in range(one + 1, len(self.provisions)))
        for one, other in pairs:
            first, second = self.provisions[one], self.provisions[other]
            if second is not self.declaration.default and ties(first, second):
                conditions = (self._branch(index).condition for index in (one, other))
                situation = find_witness([(condition, True) for condition in conditions if condition])
                if situation is not None:
                    message = f"two provisions for {first.rule} tie, and both hold{_when(situation)}"
                    hint = "make their `when` exclude each other, or give one a later date"
                    raise error("tie", message, first.place, second.place, hint=hint)


def declared_type(declaration: Declaration, body: Node) -> Type:
    """The rule's type as its readers see it, which no change of provisions should alter."""
    if declaration.measure:
        return Type("number", declaration.measure.dimension, optional=declaration.optional)
    if declaration.choices:
        closed = body.type.choices is not None or body.type.kind == "none"
        return Type("text", (), frozenset(declaration.choices) if closed else None, declaration.optional)
    return replace(body.type, choices=None, optional=declaration.optional)


def _refuse_gap(branch: Branch, claims: list[Assumption]) -> None:
    cases = branch.value
    if branch.provision and len(branch.provision.cases) and branch.provision.cases[-1].when:
        assert isinstance(cases, Conditional)
        situation = find_witness(
            claims + [(case.condition, False) for case in cases.branches if case.condition]
        )
        if situation is not None:
            message = f"no case of {branch.provision.rule} holds{_when(situation)}"
            raise error("gap", message, branch.provision.place, hint="add that case, or end with `otherwise`")


def _when(situation: str) -> str:
    return f" when {situation}" if situation else ""
