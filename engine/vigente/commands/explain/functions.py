"""Explain the built-in functions whose result cannot be read off their arguments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from vigente.commands.explain import folding
from vigente.commands.explain.builder import ExplanationBuilder, ExplanationRegistry
from vigente.commands.explain.formulas import normalise_formula
from vigente.commands.explain.stages import Collect
from vigente.commands.explain.values import format_member, group_by_file
from vigente.diagnostics import pluralise
from vigente.execute.scalar.steps import Step, TermTrace, Unknown
from vigente.model.plan.nodes import Const, PeerCall


@dataclass(frozen=True)
class FunctionExplainer:
    registry: ExplanationRegistry
    collect: Collect
    full: bool

    def add_tiers(self, step: Step, parent: ExplanationBuilder) -> None:
        """Add a node for each tier, with the part of the value that falls in it."""
        formatter = self.registry.formatter
        value, rates, limits = step.parts[0], step.parts[1::2], step.parts[2::2]
        for rate, limit, top in zip(rates, limits, [*limits[1:], None], strict=True):
            part = max(min(_number(value), _number(top or value)) - _number(limit), Fraction(0))
            label = f"tier above {formatter.text(limit)}" + (f", up to {formatter.text(top)}" if top else "")
            header = formatter.leaf("tier", label, replace(step, value=part * _number(rate)))
            price = (
                normalise_formula(rate.node.span) if isinstance(rate.node, Const) else formatter.text(rate)
            )
            worked = f"{formatter.text(replace(value, value=part))} * {price}"
            parent.add(self.registry.start_node(replace(header, worked=worked), (step, limit)).build())

    def add_peer_call(self, step: Step, node: PeerCall, parent: ExplanationBuilder) -> None:
        """Explain a share or a running sum: the member's own arguments, then those of its peers."""
        header = self.registry.formatter.leaf("aggregate", normalise_formula(node.span), step)
        builder = self.registry.start_node(header, step, parent)
        for argument in step.parts:
            self.collect(argument, builder)
        self.registry.note_unknown(step, builder)
        if not isinstance(step.value, Unknown):
            (self._add_share if node.name == "share" else self._add_running_sum)(step, node, builder)
        parent.add(builder.build())

    def _add_share(self, step: Step, node: PeerCall, builder: ExplanationBuilder) -> None:
        formatter, (amount, weight) = self.registry.formatter, step.parts
        total = replace(weight, value=folding.total_of([peer.steps[1] for peer in step.terms]))
        if _number(total):
            exact = replace(step, value=_number(amount) * _number(weight) / _number(total))
            worked = f"{formatter.text(amount)} * {formatter.text(weight)} / {formatter.text(total)}"
            builder.header = replace(builder.header, worked=worked)
            if exact.value != step.value:
                size = formatter.text(self.registry.scalar.step(node.resolution, step.point, builder.level))
                gets = "gets one" if abs(_number(step)) > abs(_number(exact)) else "gets none"
                builder.notes.append(
                    f"{formatter.text(exact)} is cut to whole steps of {size}. "
                    f"The steps left over go to the largest remainders, and this share {gets}"
                )
        weights = formatter.leaf("aggregate", f"the weights of all {len(step.terms):,}", total)
        inner = self.registry.start_node(weights, (step, "weights"), builder)
        self._add_peers(step.terms, 1, total, inner)
        builder.add(inner.build())

    def _add_running_sum(self, step: Step, node: PeerCall, builder: ExplanationBuilder) -> None:
        ordered = sorted(step.terms, key=lambda peer: _number(peer.steps[1]))
        place = [peer.point.member for peer in ordered].index(step.point.member) + 1
        order = normalise_formula(node.arguments[1].span)
        builder.notes.append(f"this is number {place:,} of {len(ordered):,} in order of {order}")
        self._add_peers(ordered[:place], 0, step, builder, by=order)

    def _add_peers(
        self, peers: Sequence[TermTrace], index: int, total: Step, builder: ExplanationBuilder, by: str = ""
    ) -> None:
        """List one argument of each peer, folding a long list. Only `full` works each of them through."""
        formatter, terms = self.registry.formatter, [(peer.steps[index],) for peer in peers]
        chosen = set(terms if self.full else folding.select_terms(terms, total))
        for peer, term in zip(peers, terms, strict=True):
            if term in chosen:
                header = formatter.leaf("term", format_member(peer.point), term[0])
                inner = self.registry.start_node(header, peer, builder)
                inner.rows += folding.own_rows([peer.point])
                inner.notes += [f"{by} is {formatter.text(peer.steps[1])}"] if by else []
                for argument in peer.steps if self.full else ():
                    self.collect(argument, inner)
                builder.add(inner.build())
        if rest := [term[0] for term in terms if term not in chosen]:
            remainder = replace(total, value=folding.total_of(rest))
            folded = formatter.leaf("folded", pluralise(len(rest), "more term"), remainder)
            rows = folding.own_rows([step.point for step in rest])
            builder.add(replace(folded, sources=group_by_file(rows)))


def _number(step: Step) -> Fraction:
    assert isinstance(step.value, Fraction)
    return step.value
