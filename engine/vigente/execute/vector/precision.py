"""How many decimals a rule can need. It follows from the plan and the inputs' scales, never from a block."""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, prod

from vigente.execute.context import EvaluationContext
from vigente.execute.vector.aggregates import reduced_unit
from vigente.execute.vector.resampling import resampled_unit
from vigente.execute.vector.values import common_unit
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    Aggregate,
    CalendarRef,
    ColumnRef,
    Conditional,
    Const,
    FunctionCall,
    InputRef,
    Node,
    Op,
    PeerCall,
    Round,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.rulebook import Level


def finest_unit(rule: Rule, context: EvaluationContext) -> Fraction:
    """A unit of which every value of the rule is a whole multiple; 0 if it can only be zero."""
    return _Units(context, {}).of_rule(rule)


@dataclass(frozen=True)
class _Units:
    context: EvaluationContext
    known: dict[tuple[EvaluationContext, Rule], Fraction]

    def of_rule(self, rule: Rule) -> Fraction:
        if (key := (self.context, rule)) not in self.known:
            self.known[key] = self.of(self.context.body(rule), rule.level)
        return self.known[key]

    def of(self, node: Node, level: Level) -> Fraction:
        context, data, of = self.context, self.context.data, self.of
        match node:
            case Const(value=Fraction() as value):
                return common_unit([abs(value), node.precision])
            case CalendarRef():
                starts = gcd(context.minutes, context.days.start)
                return Fraction(
                    {"day": 24 * 60, "period_length": context.minutes, "period_start": starts}.get(
                        node.name, 1
                    ),
                    60,
                )
            case ColumnRef() | InputRef() if node.column:
                name = node.table.name if isinstance(node, InputRef) else level.name
                return resampled_unit(
                    data.tables[name], node.column, context.minutes, data.data_options.spread
                )
            case InputRef():
                return Fraction(1, 60)
            case RuleRef():
                return self.of_rule(node.rule)
            case Round():
                return common_unit([node.step, node.precision])
            case Op(operator=Operator.MULTIPLY):
                return prod((of(operand, level) for operand in node.operands), start=Fraction(1))
            case Op(operator=Operator.TIERS):
                units = [of(operand, level) for operand in node.operands]
                return common_unit(units[::2]) * common_unit(units[1::2])
            case Staged():
                plans = context.stages[node.stage].plans
                return common_unit([_Units(own, self.known).of_rule(plan.term) for plan, own in plans])
            case PeerCall():
                return of(node.resolution, level)
            case Op():
                return common_unit([of(operand, level) for operand in node.operands])
            case Conditional():
                return common_unit([of(branch.value, level) for branch in node.branches])
            case Aggregate():
                return reduced_unit(node.function, of(node.term, node.range.level))
            case FunctionCall():
                return node.resolution
        return Fraction(0)


def decimals(unit: Fraction) -> int | None:
    """The fewest decimals that write every multiple of the unit; None if there are no such."""
    return next((scale for scale in range(39) if (unit * 10**scale).denominator == 1), None)
