"""Hypotheses about the formulas: another value for a number, or another rounding."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from math import log2

import numpy as np
import polars as pl

from vigente.commands.reconcile.diagnosis.evidence import bits_to_choose
from vigente.commands.reconcile.diagnosis.fitting import AMOUNT, LINE, MEMBER, Fit, Fitter, Trial
from vigente.commands.reconcile.diagnosis.redrafting import Group, Redrafter
from vigente.commands.reconcile.diagnosis.registers import groups_of
from vigente.commands.reconcile.diagnosis.solver import agreement, probes, solve
from vigente.commands.test.expressions import expressions_of, walk
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Call, Constant, Expression
from vigente.diagnostics import VigenteError, join_words
from vigente.model.acts import Provision
from vigente.model.operators import RoundingMode
from vigente.model.text import Span
from vigente.settlement.computation import Computation

_MOST_GROUPS = 2
_LEAST_SHARE = 0.5
_OTHER_STEPS = (Decimal("0.1"), Decimal(10), Decimal(100), Decimal(1000))


@dataclass(frozen=True)
class _Literal:
    """A number with its unit, in one or more places."""

    text: str
    places: tuple[tuple[Provision, Span], ...]

    @property
    def unit(self) -> str:
        return re.sub(r"^[\d.]+", "", self.text)

    @property
    def value(self) -> Decimal:
        return Decimal(self.text.removesuffix(self.unit))

    @property
    def is_whole_rule(self) -> bool:
        return all(provision.formula == [str(span)] for provision, span in self.places)

    @property
    def is_parameter(self) -> bool:
        return self.is_whole_rule and bool(self.value)

    def describe(self, new: str) -> str:
        rules = list(dict.fromkeys(provision.rule for provision, _ in self.places))
        if self.is_whole_rule:
            return f"{join_words(rules)} {'are' if rules[1:] else 'is'} {new}, not {self.text}"
        return f"{join_words(rules)} {'use' if rules[1:] else 'uses'} {new} in place of {self.text}"


@dataclass(frozen=True)
class Formulas:
    """The formulas behind a fit."""

    fitter: Fitter
    before: Fit

    def other_parameters(self) -> Iterator[Trial]:
        """Solve for each rule that is just a number."""
        for literal in self._literals:
            yield from self._solved(literal) if literal.is_parameter else ()

    def other_literals(self) -> Iterator[Trial]:
        """Solve for each number within a formula, until one leaves nothing to explain."""
        for literal in sorted(self._literals, key=lambda literal: not literal.value):
            for trial in () if literal.is_parameter else self._solved(literal):
                yield trial
                if self.fitter.settles(trial.fit):
                    return

    def other_roundings(self) -> Iterator[Trial]:
        for provision, call in self._roundings:
            _, step, *mode = (argument.span for argument in call.arguments)
            size = _Literal(str(step), ())
            if not re.match(r"\d", size.text):
                continue
            place = mode[0] if mode else Span(step.text, call.span.end - 1, call.span.end - 1)
            old = str(place) or RoundingMode.HALF_AWAY
            changes = [
                (f"by {new}, not {old}", place, str(new) if mode else f", {new}")
                for new in RoundingMode
                if new != old
            ]
            others = (f"{(size.value * factor).normalize():f}{size.unit}" for factor in _OTHER_STEPS)
            changes += [(f"to {new}, not {step}", step, new) for new in others]
            for words, span, text in changes:
                edits = {(provision, span): text}
                yield from self.fitter.attempt(
                    self._redrafter.hypothesis(f"{provision.rule} rounds {words}", edits)
                )

    def _solved(self, literal: _Literal) -> Iterator[Trial]:
        @lru_cache(maxsize=1)
        def trials(group: Group | None, value: Decimal) -> list[Trial]:
            text = f"{value.normalize():f}{literal.unit}"
            edits = dict.fromkeys(literal.places, f"({text})" if value < 0 else text)
            bits = bits_to_choose(value - literal.value) + (log2(len(self._groups)) if group else 0)
            return list(
                self.fitter.attempt(self._redrafter.hypothesis(literal.describe(text), edits, group, bits))
            )

        def attempt(group: Group | None, value: Decimal) -> Iterator[Trial]:
            return iter(trials(group, value))

        wrong = self.before.wrong[:, self.fitter.charges].any(axis=1)
        for probe in probes(literal.value, is_count=literal.text.isdigit()):
            for probed in trials(None, probe):
                for group in self._likely_groups(probed.fit):
                    for trial in solve(
                        self.fitter, self.before, literal.value, probe, partial(attempt, group)
                    ):
                        yield trial
                        if self.fitter.settles(trial.fit):
                            return
                if (self.fitter.gap(probed.fit) != self.fitter.gap(self.before))[wrong].mean() > _LEAST_SHARE:
                    return

    def _likely_groups(self, probed: Fit) -> list[Group | None]:
        """The groups whose wrong lines agree best on how to change the number. None stands for all."""
        moves, gaps = self.fitter.moves(self.before, probed), self.fitter.gap(self.before)
        is_wrong = np.abs(gaps) > self.fitter.step / 2
        members = frozenset(moves[MEMBER].unique())
        distinct: dict[frozenset[str], Group | None] = {members: None}
        for each in self._groups:
            distinct.setdefault(each.members & members, each)
        scores = {}
        for own, group in distinct.items():
            part = moves.filter(pl.col(MEMBER).is_in(list(own))) if own else moves.clear()
            moved = np.bincount(part[LINE], part[AMOUNT], len(gaps)).astype(float)
            if (votes := agreement(gaps, moved, self.fitter.step)) and (
                not group or 5 * votes >= is_wrong.sum()
            ):
                ratios = gaps[is_wrong & (moved != 0)] / moved[is_wrong & (moved != 0)]
                scatter = round(float(ratios.std() / np.abs(ratios).mean()), 3)
                scores[group] = -votes, int((moved[~is_wrong] != 0).sum()), scatter
        best = sorted(scores, key=scores.__getitem__)[:_MOST_GROUPS]
        return best if None in best or None not in scores else [*best, None]

    @cached_property
    def _literals(self) -> list[_Literal]:
        """Each number where it stands and, if it recurs, in all its places at once."""
        places = defaultdict(list)
        steps = {(provision, call.arguments[1].span) for provision, call in self._roundings}
        for provision, node in self._nodes if self.before.wrong[:, self.fitter.charges].any() else ():
            if isinstance(node, Constant) and node.kind == "QUANTITY" and (provision, node.span) not in steps:
                places[str(node.span)].append((provision, node.span))
        singly = [_Literal(text, (place,)) for text, found in places.items() for place in found]
        together = (_Literal(text, tuple(found)) for text, found in places.items() if found[1:])
        return [*singly, *(literal for literal in together if literal.value)]

    @cached_property
    def _groups(self) -> list[Group]:
        return list(groups_of(self.before.assumptions, self.fitter.level))

    @cached_property
    def _redrafter(self) -> Redrafter:
        rules = {provision.rule for provision in self._deciding}
        return Redrafter(self.before.assumptions, self.fitter.computation.days, rules)

    @cached_property
    def _deciding(self) -> set[Provision]:
        """The provisions that decide some charge. If that cannot be traced, all that might."""
        assumptions, fitter = self.before.assumptions, self.fitter
        computation = Computation(assumptions.timeline, assumptions.data, fitter.days)
        charges = {fitter.fields[index].name for index in fitter.charges}
        with suppress(VigenteError):
            for table in fitter.details:
                columns = (replace(column, required=column.name in charges) for column in table.columns)
                for _ in computation.batches(replace(table, columns=tuple(columns))):
                    pass
            return set(computation.usage.provisions)
        names = {name for dependencies in fitter.dependencies(assumptions) for name in dependencies.names}
        return set(self._chains(sorted(names & assumptions.timeline.rulebook.declarations.keys())))

    def _chains(self, rules: Sequence[str]) -> list[Provision]:
        timeline = self.before.assumptions.timeline
        programs = [timeline.program(day) for day in timeline.first_days(self.fitter.days)]
        chains = (effective_provisions(program, rule) for rule in rules for program in programs)
        return list(dict.fromkeys(provision for chain in chains for provision in chain if not provision.call))

    @cached_property
    def _nodes(self) -> list[tuple[Provision, Expression]]:
        """The formulas of the deciding provisions, and the conditions of their rivals."""
        period = self.before.assumptions.timeline.rulebook.period
        return [
            (provision, node)
            for provision in self._chains(sorted({each.rule for each in self._deciding} - {period}))
            for text in (expressions_of(provision) if provision in self._deciding else [provision.when])
            if text
            for node, _ in walk(parse(text))
        ]

    @cached_property
    def _roundings(self) -> list[tuple[Provision, Call]]:
        return [(p, node) for p, node in self._nodes if isinstance(node, Call) and node.name == "round"]
