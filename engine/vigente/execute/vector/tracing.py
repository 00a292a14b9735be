"""Finds the provisions that decided something which a result needed.

Need is followed by member and day. Within a day, and through aggregates, it is taken broadly.
"""

import numpy as np
import polars as pl

from vigente.execute.usage import Usage
from vigente.execute.vector.evaluator import VectorEvaluator
from vigente.execute.vector.operators import intersect, mask_where, operate
from vigente.execute.vector.space import Space
from vigente.execute.vector.values import ALWAYS, PERIODIC, Shape, Vector, boolean_constant
from vigente.model.operators import Operator
from vigente.model.plan.nodes import (
    Aggregate,
    Conditional,
    InputRef,
    Node,
    PeerCall,
    ProcedureResult,
    Rule,
    RuleRef,
    Staged,
)
from vigente.model.rulebook import GLOBAL
from vigente.model.tables import TableShape


class UsageTracer:
    """Traces which rules a table's rows needed, through one evaluator, and records it in `usage`."""

    def __init__(self, evaluator: VectorEvaluator, usage: Usage, shared: "UsageTracer | None" = None) -> None:
        self.evaluator = evaluator
        self.usage = usage
        self._shared = shared
        self._needed: dict[Rule, Vector] = {}

    def need(self, rule: Rule, mask: Vector) -> None:
        if self._shared and self.evaluator.owner(rule.level) is not self.evaluator:
            return self._shared.need(rule, mask)
        space = self.evaluator.space(rule.level)
        if rule in self._needed:
            if not intersect(space, mask, mask_where(self._needed[rule], False)).values.any():
                return None
            mask = operate(Operator.OR, space.align(mask, self._needed[rule]))
        self._needed[rule] = mask
        return self._visit(self.evaluator.context.body(rule), space, mask)

    def _visit(self, node: Node, space: Space, mask: Vector) -> None:
        match node:
            case Conditional():
                for branch, tried, taken in self.evaluator.decisions(node, space):
                    if branch.condition:
                        self._narrow(branch.condition, space, mask, tried)
                    if self._narrow(branch.value, space, mask, taken) and branch.provision:
                        self.usage.provisions.add(branch.provision)
                return
            case Aggregate(range=range_):
                inner = self.evaluator.space(range_.level)
                included = (
                    mask_where(self.evaluator.value(range_.condition, inner))
                    if range_.condition
                    else boolean_constant(True)
                )
                self.usage.tables.update([range_.level.name] if range_.level.rows else [])
                for part in (range_.condition, *range_.inner):
                    if part:
                        self._visit(part, inner, boolean_constant(True))
                self._narrow(node.term, inner, boolean_constant(True), included)
                if node.weight:
                    self._narrow(node.weight, inner, boolean_constant(True), included)
                return
            case ProcedureResult():
                for argument in node.solve.arguments.values():
                    level = argument.range.level
                    self.usage.tables.update([level.name] if level.rows else [])
                    for part in (argument.range.condition, *argument.fields.values()):
                        if part:
                            self._visit(part, self.evaluator.space(level), boolean_constant(True))
                return
            case Staged():
                self.usage.add(self.evaluator.series[node.stage].usage)
            case PeerCall():
                mask = boolean_constant(True)
            case RuleRef():
                self.need(node.rule, self._members_read(node, space, mask))
            case InputRef() if node.probe == "value":
                self.usage.tables.add(node.table.name)
                if node.table.shape == TableShape.PUBLISHED and node.column:
                    self.usage.published.add(node.column.name)
        for child in node.children:
            self._visit(child, space, mask)

    def _narrow(self, node: Node, space: Space, mask: Vector, condition: Vector) -> bool:
        narrowed = intersect(space, mask, condition)
        if not narrowed.values.any():
            return False
        self._visit(node, space, mask if narrowed.shape.time == PERIODIC else narrowed)
        return True

    def _members_read(self, node: RuleRef, space: Space, mask: Vector) -> Vector:
        if node.keys is None:
            return boolean_constant(True) if node.rule.level == GLOBAL else mask
        slots = self.evaluator.slots(node, space)
        shape = space.joint(slots.shape, mask.shape)
        places, wanted = (space.broadcast(vector, shape).values for vector in (slots, mask))
        read = np.zeros(self.evaluator.space(node.rule.level).size, bool)
        read[places.filter(wanted & places.is_not_null() if places.has_nulls() else wanted).to_numpy()] = True
        return Vector(pl.Series(read), Shape(True, ALWAYS))
