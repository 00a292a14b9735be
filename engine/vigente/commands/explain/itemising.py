"""Add columns to a table's plan that split one figure into fees, and name the provision that decided each."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from vigente.commands.explain.excerpt import Excerpt
from vigente.commands.explain.precedence import Precedence
from vigente.commands.explain.tree import Basis
from vigente.compiler.timeline import ValidityInterval
from vigente.model.calendar import DayRange
from vigente.model.measures import PLAIN
from vigente.model.operators import Operator
from vigente.model.plan.dependencies import Dependencies
from vigente.model.plan.nodes import NUMBER, Conditional, Const, Node, Op, Rule, RuleRef
from vigente.model.plan.table import ColumnPlan, StagePlan, TablePlan
from vigente.model.rulebook import Output
from vigente.settlement.computation import Computation

NO_PROVISION = -1
"""The provision's number where a published value stands in for the rule, or the fee is no rule."""


@dataclass(frozen=True)
class Fee:
    """A part of a figure: its signed `amount`, and the `reference` to the rule that gives it."""

    amount: Node
    reference: RuleRef | None


def amount_column(fee: str) -> str:
    return f"amount of {fee}"


def provision_column(fee: str) -> str:
    return f"provision of {fee}"


class Itemiser(Excerpt):
    """Gives each table two more columns for each fee in its column `figure`.

    One has the fee's amount, and the other the place in `bases` of the provision that decided it.
    """

    def __init__(self, run: Computation, shown: DayRange, figure: str) -> None:
        super().__init__(run, shown)
        self.figure = figure
        self.bases: list[Basis] = []
        self.fees: dict[str, list[str]] = {}
        self._precedence = Precedence(run.timeline, shown.first)

    def plans(self, output: Output) -> list[tuple[ValidityInterval, TablePlan | StagePlan]]:
        plans = super().plans(output)
        fees = {plan: self._fees(interval, plan) for interval, plan in plans if isinstance(plan, TablePlan)}
        names = self.fees[output.name] = list(dict.fromkeys(name for each in fees.values() for name in each))
        return [
            (interval, self._extend(interval, plan, names) if isinstance(plan, TablePlan) else plan)
            for interval, plan in plans
        ]

    def _figure(self, plan: TablePlan) -> ColumnPlan:
        return next(column for column in plan.columns if column.name == self.figure)

    def _fees(self, interval: ValidityInterval, plan: TablePlan) -> dict[str, Fee]:
        column = self._figure(plan)
        totals = {str(column.name), str(column.source)} - interval.published.keys()
        return split_fees(column.rule.body, str(column.name), None, totals) if column.rule else {}

    def _extend(self, interval: ValidityInterval, plan: TablePlan, names: list[str]) -> TablePlan:
        figure, fees, columns = self._figure(plan), self._fees(interval, plan), list(plan.columns)
        for name in names:
            amount = number = None
            if figure.rule and (fee := fees.get(name)):
                amount = replace(figure.rule, body=fee.amount)
                body = self._provision_number(fee, interval)
                number = replace(figure.rule, body=body, type=NUMBER, measure=PLAIN)
            columns += [
                replace(figure, name=amount_column(name), required=False, rule=amount),
                ColumnPlan(provision_column(name), name, False, number, PLAIN),
            ]
        plan = replace(plan, columns=tuple(columns))
        return replace(plan, dependencies=Dependencies((*plan.row_rules, *plan.rules)))

    def _provision_number(self, fee: Fee, interval: ValidityInterval) -> Node:
        """Compile the fee's rule again, with each provision's number in place of its formula."""
        if fee.reference is None:
            return Const(NUMBER, fee.amount.span, Fraction(NO_PROVISION))
        name, day = fee.reference.rule.name, interval.days.first
        rule = interval.program.rule(name)
        if rule.follows_first_day:
            day = max(day.replace(day=1), self.timeline.rulebook.first_day)
            rule = self.timeline.program(day).rule(name)
        body = self._numbered(rule.given if rule.given and name in interval.published else rule.body, day)
        numbered = Rule(provision_column(name), rule.level, rule.time, body, NUMBER, link=rule.link)
        return replace(fee.reference, type=NUMBER, rule=numbered)

    def _numbered(self, node: Node, day: date) -> Node:
        if not isinstance(node, Conditional):
            return Const(NUMBER, node.span, Fraction(NO_PROVISION))
        branches = []
        for branch in node.branches:
            if branch.provision:
                basis = self._precedence.on(day).basis(branch.provision, {}, with_rivals=False)
                self.bases += [basis] * (basis not in self.bases)
                value: Node = Const(NUMBER, node.span, Fraction(self.bases.index(basis)))
            else:
                value = self._numbered(branch.value, day)
            branches.append(replace(branch, value=value))
        return replace(node, type=NUMBER, branches=tuple(branches))


def split_fees(node: Node, owner: str, reference: RuleRef | None, totals: Collection[str]) -> dict[str, Fee]:
    """Split an expression into fees that add up to it, by name.

    Each rule that it adds or subtracts is a fee, and one among `totals` is split in turn. Any other term
    belongs to the `owner`, the rule that `reference` reads.
    """
    match node:
        case RuleRef(rule=rule) if rule.declaration and rule.name in totals and node.keys is None:
            return split_fees(rule.body, rule.name, node, totals)
        case RuleRef(rule=rule) if rule.name.isidentifier() and (rule.declaration or rule.is_staged):
            return {rule.name: Fee(node, node)}
        case Op(operator=Operator.ADD | Operator.SUBTRACT | Operator.NEGATE):
            return _combine(node, [split_fees(each, owner, reference, totals) for each in node.operands])
        case Conditional():
            return _combine(node, [split_fees(b.value, owner, reference, totals) for b in node.branches])
    return {owner: Fee(node, reference)}


def _combine(node: Op | Conditional, parts: list[Mapping[str, Fee]]) -> dict[str, Fee]:
    """Copy the node for each fee, with zero in place of all the others."""
    zero, fees = Const(node.type, node.span, Fraction(0)), {}
    for name, fee in {name: fee for part in parts for name, fee in part.items()}.items():
        own = [part[name].amount if name in part else zero for part in parts]
        if isinstance(node, Op):
            fees[name] = replace(fee, amount=replace(node, operands=tuple(own)))
        else:
            branches = (
                replace(branch, value=value) for branch, value in zip(node.branches, own, strict=True)
            )
            fees[name] = replace(fee, amount=replace(node, branches=tuple(branches)))
    return fees
