"""A formula with the real numbers in place of its names."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from vigente.commands.explain.provisions import one_line
from vigente.compiler.program import Program
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Aggregation, Call, Constant, Expression, Name, Operation
from vigente.diagnostics import join_words
from vigente.execute.scalar.steps import Step
from vigente.model.plan.nodes import Conditional, Const, Round
from vigente.model.text import Span

_Filling = tuple[Span, str]


@dataclass(frozen=True)
class Formulas:
    """`arguments` leads from a parameter, in one text of an inlined rule, to what its caller wrote."""

    program: Program
    write: Callable[[Step], str]
    arguments: Mapping[tuple[int, str], Span] = field(default_factory=dict)

    def worked(self, span: Span, step: Step) -> str:
        """The text with each value that was needed. What was never looked at stays as written."""
        return _filled(span, list(self._fillings(written_at(span), [step])))

    def here(self, span: Span, step: Step) -> str:
        """What made a condition hold or fail: its numbers, or else what each name in it stood for."""
        fillings = list(self._fillings(written_at(span), [step]))
        if any(re.match(r"-?\d", value) for _, value in fillings):
            return _filled(span, fillings)
        facts = {str(place): value for place, value in fillings}
        evident = [f"{name} = {value}" for name, value in facts.items()] == [str(span)] or str(span) in facts
        return "" if evident else join_words(f"{name} is {value}" for name, value in facts.items())

    def call(self, step: Step) -> str:
        """A call of an inlined rule, with the values of its arguments."""
        below = list(_within(step))
        operands = _operands(written_at(step.node.span))
        found = [(operand.span, _step_at(self._meant(operand), below)) for operand in operands]
        return _filled(step.node.span, [(span, self.write(at)) for span, at in found if at])

    def entering(self, call: Conditional) -> "Formulas":
        """The same, inside the rule that is called."""
        written = written_at(call.span)
        if not isinstance(written, Call):
            return self
        names = self.program.rulebook.declarations[call.rule].takes
        provisions = self.program.provisions(call.rule)
        texts = [provision.when for provision in provisions]
        texts += [text for p in provisions for case in p.cases for text in (case.when, case.then)]
        bound = {
            (id(text), name): self._meant(argument)
            for name, argument in zip(names, written.arguments, strict=True)
            for text in texts
        }
        return Formulas(self.program, self.write, {**self.arguments, **bound})

    def rounding_in(self, step: Step) -> Step | None:
        """If the step calls a rule that does nothing but round its argument, the rounding."""
        node = step.node
        if not (isinstance(node, Conditional) and node.rule and len(step.parts) == 1):
            return None
        inner, written = step.parts[0], written_at(node.span)
        if not (isinstance(inner.node, Round) and isinstance(written, Call)):
            return None
        return (
            inner if any(_step_at(self._meant(given), inner.parts) for given in written.arguments) else None
        )

    def _meant(self, written: Expression) -> Span:
        name = written.name if isinstance(written, Name) else ""
        return self.arguments.get((id(written.span.text), name), written.span)

    def _fillings(self, written: Expression, steps: Sequence[Step]) -> Iterator[_Filling]:
        meant = self._meant(written)
        step = _step_at(meant, steps)
        if isinstance(written, Operation) and written.operator == "link":
            inner = steps
        elif (
            step is None
            or isinstance(written, Constant)
            or (meant is written.span and isinstance(step.node, Const))
        ):
            return
        elif isinstance(written, Call) and (rounding := self.rounding_in(step)):
            inner = rounding.parts
        elif isinstance(written, Name | Aggregation) or (
            isinstance(step.node, Conditional) and step.node.rule
        ):
            yield written.span, self.write(step)
            return
        else:
            inner = step.parts
        for operand in _operands(written):
            yield from self._fillings(operand, inner)


def written_at(span: Span) -> Expression:
    """The outermost expression that stands within the span."""
    pending = [parse(span.text)]
    for written in pending:
        if span.start <= written.span.start and written.span.end <= span.end:
            return written
        pending += _operands(written)
    return pending[0]


def _operands(written: Expression) -> Sequence[Expression]:
    match written:
        case Operation():
            return written.operands
        case Call():
            return written.arguments
        case Aggregation():
            return [part for part in (written.term, written.weight, written.condition) if part]
        case Name():
            return [*written.keys, *([written.shift.count] if written.shift else [])]
    return ()


def _step_at(span: Span, steps: Sequence[Step]) -> Step | None:
    for step in steps:
        own = step.node.span
        if own.text is span.text and (own.start, own.end) == (span.start, span.end):
            return step
    return None


def _within(step: Step) -> Iterator[Step]:
    """The steps below, without entering the rules that they read."""
    for part in step.parts:
        if part.rule is None:
            yield part
            yield from _within(part)


def _filled(span: Span, fillings: Sequence[_Filling]) -> str:
    text, done = "", span.start
    for place, value in sorted(fillings, key=lambda filling: filling[0].start):
        text += span.text[done : place.start]
        follows_operator = text.rstrip().endswith(("+", "-", "*", "/"))
        text += f"({value})" if value.startswith("-") and follows_operator else value
        done = place.end
    return tidy(text + span.text[done : span.end])


def tidy(formula: object) -> str:
    return one_line(str(formula)).replace("( ", "(")
