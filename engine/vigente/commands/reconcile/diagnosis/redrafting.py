"""Write a draft act that changes some words in the formulas, and nothing else."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions, Hypothesis, Reproduction, as_yaml
from vigente.commands.test.expressions import walk
from vigente.compiler.analysis.consolidation import effective_provisions
from vigente.compiler.law import Law
from vigente.compiler.program import Program
from vigente.compiler.syntax.parser import parse
from vigente.compiler.syntax.tree import Name
from vigente.loader.acts import read_act
from vigente.model.acts import Case, Citation, Provision
from vigente.model.calendar import DAY, DayRange
from vigente.model.scenario import Scenario
from vigente.model.text import Document, SourceStr, Span

_EARLIER = "earlier"

Edits = Mapping[tuple[Provision, Span], str]
_Case = tuple[str, str]
"""A condition, which is empty in the last case, and a value."""


class Group(NamedTuple):
    """The members that share a value in a register. Only `rules` can read the `condition`."""

    words: str
    condition: str
    members: frozenset[str]
    rules: frozenset[str]


@dataclass(frozen=True)
class Redrafter:
    """Redrafts the `rules` in use on some days."""

    assumptions: Assumptions
    days: DayRange
    rules: Collection[str]

    def hypothesis(self, words: str, edits: Edits, group: Group | None = None, bits: float = 0) -> Hypothesis:
        words += f", for {group.words}" if group else ""
        timeline, provisions = self.assumptions.timeline, list(self._provisions(edits, group))

        def law(day: date) -> Law:
            actual, on = timeline.law(day), timeline.scenario.rules_of or day
            return {**actual, **{p.rule: (p, *actual[p.rule]) for p in provisions if p.start <= on <= p.end}}

        def adopt(number: int) -> tuple[Assumptions, Reproduction]:
            file, text = f"draft-{number}.yaml", self._act(words, provisions)
            draft = Scenario(added=(read_act(Document(file, text)),))
            return self.assumptions.under(draft), Reproduction(file, text, f"--with {file}")

        patched = replace(timeline, law=law).with_publication_of(timeline)
        cited = tuple(dict.fromkeys(provision for provision, _ in edits))
        return Hypothesis(words, replace(self.assumptions, timeline=patched), adopt, cited, bits)

    def _provisions(self, edits: Edits, group: Group | None) -> Iterator[Provision]:
        """Restate each rule that the edits reach, for each span of days over which it stays the same."""
        timeline = self.assumptions.timeline
        firsts = [self.days.first] if timeline.scenario.rules_of else timeline.first_days(self.days)
        starts, ends = [date.min, *firsts[1:]], [*(day - DAY for day in firsts[1:]), date.max]
        editors = [_Editor(timeline.program(day), edits, group) for day in firsts]
        for rule in sorted(group.rules.intersection(self.rules) if group else {p.rule for p, _ in edits}):
            versions = [editor.restated(rule) for editor in editors]
            for cases, run in groupby(range(len(firsts)), key=versions.__getitem__):
                if cases:
                    spans = list(run)
                    yield Provision(
                        SourceStr(rule),
                        Citation("diagnosis"),
                        date.max,
                        tuple(
                            Case(SourceStr(when) if when else None, SourceStr(then)) for when, then in cases
                        ),
                        starts[spans[0]],
                        ends[spans[-1]],
                        SourceStr(group.condition) if group else None,
                    )

    def _act(self, title: str, provisions: Sequence[Provision]) -> str:
        """The draft is adopted after every other act, so that it outranks them."""
        acts = [act for act in self.assumptions.timeline.rulebook.acts if not act.is_setting]
        adopted = max(self.days.last, *(act.adopted for act in acts)) + DAY
        head = {"act": f"diagnosis {len(acts) + 1}", "title": title, "adopted": adopted}
        return as_yaml({**head, "provisions": list(map(_entries, provisions))})


@dataclass(frozen=True)
class _Editor:
    """Applies edits under one day's law. A rule that cannot test the group is written out in its readers.

    `within` are the rules that are being restated. In those, the same name is a column of the rows summed.
    """

    program: Program
    edits: Edits
    group: Group | None
    within: frozenset[str] = frozenset()

    def restated(self, rule: str) -> list[_Case]:
        """The rule's provisions as one list of cases, or nothing if the edits do not reach it."""
        if rule in self.within:
            return []
        chain, inner = effective_provisions(self.program, rule), replace(self, within=self.within | {rule})
        return inner._cases(chain) if any(map(inner._reaches, chain)) else []

    def _reaches(self, provision: Provision) -> bool:
        is_edited = any(provision is edited for edited, _ in self.edits)
        return is_edited or any(map(self._written_out, provision.names))

    def _written_out(self, name: str) -> str:
        is_coarse = self.group and name in self.program.rulebook.declarations and name not in self.group.rules
        return _expression(cases) if is_coarse and (cases := self.restated(name)) else ""

    def _cases(self, chain: Sequence[Provision]) -> list[_Case]:
        if not chain:
            return [("", _EARLIER)]
        provision, below = chain[0], self._cases(chain[1:])
        cases = []
        for case in provision.cases:
            tests = [self._edited(provision, text, below) for text in (provision.when, case.when) if text]
            condition = " and ".join(f"({test})" for test in tests) if tests[1:] else "".join(tests)
            cases.append((condition, self._edited(provision, case.then, below)))
        return cases + below if provision.when else [*cases[:-1], ("", cases[-1][1])]

    def _edited(self, provision: Provision, text: SourceStr, below: Sequence[_Case]) -> str:
        changes = {
            span: new for (own, span), new in self.edits.items() if own is provision and span.text == text
        }
        for node, _ in walk(parse(text)):
            if isinstance(node, Name) and not (node.keys or node.shift):
                is_earlier = node.name == _EARLIER
                if new := _expression(below) if is_earlier else self._written_out(node.name):
                    changes[node.span] = new
        edited = str(text)
        for span in sorted(changes, key=lambda span: -span.start):
            edited = edited[: span.start] + changes[span] + edited[span.end :]
        return " ".join(edited.split())


def _expression(cases: Sequence[_Case]) -> str:
    """
    >>> _expression([("a > 1", "2"), ("", "3")])
    '(if a > 1 then (2) else 3)'
    """
    return "(" + "".join(f"if {when} then ({then}) else " for when, then in cases[:-1]) + f"{cases[-1][1]})"


def _entries(provision: Provision) -> dict[str, object]:
    *tested, last = provision.cases
    cases = [*({"when": str(c.when), "then": str(c.then)} for c in tested), {"otherwise": str(last.then)}]
    entries = {
        "rule": str(provision.rule),
        "from": provision.start != date.min and provision.start,
        "until": provision.end != date.max and provision.end,
        "when": str(provision.when or ""),
        **({"cases": cases} if tested else {"value": str(last.then)}),
    }
    return {key: value for key, value in entries.items() if value}
