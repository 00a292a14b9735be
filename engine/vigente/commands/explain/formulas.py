"""Write formulas with values in place of names."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from vigente.compiler.program import Program
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Aggregation, Call, Constant, Expression, Name, Operation, children_of
from vigente.diagnostics import join_words
from vigente.execute.scalar.steps import Step
from vigente.model.plan.nodes import Conditional, Const, PeerCall, Round
from vigente.model.text import Span, one_line

_Substitution = tuple[Span, str]


@dataclass(frozen=True)
class FormulaRenderer:
    """`arguments` maps a parameter, in one expression of an inlined rule, to the caller's argument."""

    program: Program
    format_step: Callable[[Step], str]
    arguments: Mapping[tuple[int, str], Span] = field(default_factory=dict)

    def substitute(self, span: Span, step: Step) -> str:
        """Replace each evaluated name with its value. Branches that were not evaluated stay as written."""
        return _apply(span, list(self._substitutions(syntax_at(span), [step])))

    def condition_values(self, span: Span, step: Step) -> str:
        """Show why a condition held or failed: with its numbers substituted, or as `NAME is VALUE`."""
        substitutions = list(self._substitutions(syntax_at(span), [step]))
        if any(re.match(r"-?\d", value) for _, value in substitutions):
            return _apply(span, substitutions)
        facts = {str(place): value for place, value in substitutions}
        is_redundant = [f"{name} = {value}" for name, value in facts.items()] == [str(span)] or str(
            span
        ) in facts
        return "" if is_redundant else join_words(f"{name} is {value}" for name, value in facts.items())

    def format_call(self, step: Step) -> str:
        """Write a call of an inlined rule with the values of its arguments."""
        descendants = list(_descendants(step))
        operands = children_of(syntax_at(step.node.span))
        operand_steps = [
            (operand.span, _step_at(self._resolve_span(operand), descendants)) for operand in operands
        ]
        return _apply(step.node.span, [(span, self.format_step(at)) for span, at in operand_steps if at])

    def enter_call(self, call: Conditional) -> "FormulaRenderer":
        """Return a renderer for the body of the called rule, with its parameters bound."""
        syntax = syntax_at(call.span)
        if not isinstance(syntax, Call):
            return self
        names = self.program.rulebook.declarations[call.rule].takes
        texts = [text for provision in self.program.provisions(call.rule) for text in provision.expressions]
        bound = {
            (id(text), name): self._resolve_span(argument)
            for name, argument in zip(names, syntax.arguments, strict=True)
            for text in texts
        }
        return FormulaRenderer(self.program, self.format_step, {**self.arguments, **bound})

    def rounding_step(self, step: Step) -> Step | None:
        """Return the rounding step, if `step` calls a rule that only rounds its argument."""
        node = step.node
        if not (isinstance(node, Conditional) and node.rule and len(step.parts) == 1):
            return None
        inner, syntax = step.parts[0], syntax_at(node.span)
        if not (isinstance(inner.node, Round) and isinstance(syntax, Call)):
            return None
        return (
            inner
            if any(_step_at(self._resolve_span(given), inner.parts) for given in syntax.arguments)
            else None
        )

    def _resolve_span(self, syntax: Expression) -> Span:
        name = syntax.name if isinstance(syntax, Name) else ""
        return self.arguments.get((id(syntax.span.text), name), syntax.span)

    def _substitutions(self, syntax: Expression, steps: Sequence[Step]) -> Iterator[_Substitution]:
        resolved = self._resolve_span(syntax)
        step = _step_at(resolved, steps)
        if isinstance(syntax, Operation) and syntax.operator in ("link", "tier"):
            inner = steps
        elif (
            step is None
            or isinstance(syntax, Constant)
            or (resolved is syntax.span and isinstance(step.node, Const))
        ):
            return
        elif isinstance(syntax, Call) and (rounding := self.rounding_step(step)):
            inner = rounding.parts
        elif (
            isinstance(syntax, Name | Aggregation)
            or isinstance(step.node, PeerCall)
            or (isinstance(step.node, Conditional) and step.node.rule)
        ):
            yield syntax.span, self.format_step(step)
            return
        else:
            inner = step.parts
        for operand in children_of(syntax):
            yield from self._substitutions(operand, inner)


def syntax_at(span: Span) -> Expression:
    """Return the outermost syntax node within the span."""
    pending = [parse(span.text)]
    for syntax in pending:
        if span.start <= syntax.span.start and syntax.span.end <= span.end:
            return syntax
        pending += children_of(syntax)
    return pending[0]


def _step_at(span: Span, steps: Sequence[Step]) -> Step | None:
    for step in steps:
        node_span = step.node.span
        if node_span.text is span.text and (node_span.start, node_span.end) == (span.start, span.end):
            return step
    return None


def _descendants(step: Step) -> Iterator[Step]:
    """Yield the steps under this one, without entering the rules that they read."""
    for child in step.parts:
        if child.rule is None:
            yield child
            yield from _descendants(child)


def _apply(span: Span, substitutions: Sequence[_Substitution]) -> str:
    text, position = "", span.start
    for place, value in sorted(substitutions, key=lambda substitution: substitution[0].start):
        text += span.text[position : place.start]
        follows_operator = text.rstrip().endswith(("+", "-", "*", "/"))
        text += f"({value})" if value.startswith("-") and follows_operator else value
        position = place.end
    return normalise_formula(text + span.text[position : span.end])


def normalise_formula(formula: object) -> str:
    return one_line(str(formula)).replace("( ", "(")
