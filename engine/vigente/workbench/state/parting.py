"""Finds the steps at which two explanations of one figure part."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass

from vigente.commands.explain.result import ExplainResult
from vigente.commands.explain.tree import Explanation

_NAMED_KINDS = ("rule", "call", "input", "published")

Marks = dict[int, str]
"""What the other side has at each step where the sides part, by the step's number."""


@dataclass(frozen=True)
class ExplainedSide:
    """One side of a line: an explanation for each of its periods, with that one's marks."""

    answers: Sequence[ExplainResult]
    marks: Sequence[Marks]


def mark_side(
    answers: Sequence[ExplainResult], others: Sequence[ExplainResult], changed: Collection[str]
) -> ExplainedSide:
    """Mark each step that a `changed` rule, or a published value, made differ from the `others`.

    If there is none, mark the deepest steps that differ, unless periods of different lengths make all differ.
    """
    if not others:
        return ExplainedSide(answers, [{} for _ in answers])
    other = "The other side's first period" if others[1:] else "The other side"
    marks = []
    for answer in answers:
        pairing = _Pairing(answer.root, others[0].root)
        found = dict(pairing.by_law(changed)) or dict(
            pairing.deepest() if len(answers) == len(others) else ()
        )
        marks.append({number: f"{other} has {value}." for number, value in found.items()})
    return ExplainedSide(answers, marks)


class _Pairing:
    """Matches each step with the other side's: a named value by its name, and any other by its place."""

    def __init__(self, root: Explanation, other: Explanation) -> None:
        theirs = dict(_keyed([other], None))
        self._steps = [step for step in root.walk() if step.kind != "repeat"]
        self._partners = {step.number: theirs[key] for key, step in _keyed([root], None) if key in theirs}
        self._partners[root.number] = other

    def by_law(self, changed: Collection[str]) -> Iterator[tuple[int, str]]:
        for step in self._steps:
            if (partner := self._partner(step)) is None:
                continue
            is_changed = _rule(step) in changed and _wording(step) != _wording(partner)
            if self._differs(step) and (is_changed or step.published != partner.published):
                yield step.number, partner.value
            for part in step.parts if self._differs(step) and not is_changed else ():
                if _rule(part) in changed and part.kind != "repeat" and not self._partner(part):
                    yield part.number, "no such step"

    def deepest(self) -> Iterator[tuple[int, str]]:
        for step in filter(self._differs, self._steps):
            if not any(self._differs(below) for part in step.parts for below in part.walk()):
                yield step.number, self._partners[step.number].value

    def _partner(self, step: Explanation) -> Explanation | None:
        return self._partners.get(step.number) if step.kind != "folded" else None

    def _differs(self, step: Explanation) -> bool:
        partner = self._partner(step)
        return partner is not None and (step.exact, step.known) != (partner.exact, partner.known)


def _keyed(steps: Sequence[Explanation], parent: Hashable) -> Iterator[tuple[Hashable, Explanation]]:
    seen = Counter[Hashable]()
    for step in (step for step in steps if step.kind not in ("repeat", "folded")):
        seen[step.label, step.subject] += 1
        place = () if step.kind in _NAMED_KINDS else (parent, seen[step.label, step.subject])
        key = step.label, step.subject, *place
        yield key, step
        yield from _keyed(step.parts, key)


def _rule(step: Explanation) -> str:
    return step.basis.rule if step.basis else step.label


def _wording(step: Explanation) -> object:
    conditions = [condition.formula for condition in step.conditions]
    return step.basis and step.basis.citation, step.formula, conditions
