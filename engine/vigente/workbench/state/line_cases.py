"""Turn an explained figure into a worked case, which states what the figure read and what came of it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import yaml

from vigente.commands.explain.answer import Answer
from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.diagnostics import Diagnostic, error
from vigente.execute.scalar.steps import InputRow, Step, Unknown
from vigente.export.headings import Headings
from vigente.loader.cases import suite_of
from vigente.loader.rulebooks import replace_acts
from vigente.model.acts import Act
from vigente.model.calendar import to_local
from vigente.model.plan.nodes import Aggregate, InputRef, PeerCall, ProcedureResult, Staged
from vigente.model.rulebook import Rulebook
from vigente.model.tables import TableShape
from vigente.model.text import Document
from vigente.settlement.formatting import format_value
from vigente.workbench.state.team_rulebook import TeamRulebook

_NAME_LENGTH = 60


@dataclass(frozen=True)
class LineCase:
    """`setting` holds the case's time, scenario and member. `computed` is what the rules give today.

    `titles` words the names, and `drafts` are acts that the figure rests on but a case cannot name.
    """

    setting: Mapping[str, object]
    given: Mapping[str, str]
    computed: Mapping[str, str]
    titles: Mapping[str, str]
    drafts: tuple[Act, ...]

    def text(self, title: str, working: str, expected: Mapping[str, str]) -> str:
        case = {"case": title, "working": working, **self.setting, "given": self.given, "expect": expected}
        entries = {key: value for key, value in case.items() if value}
        return yaml.safe_dump({"cases": [entries]}, sort_keys=False, allow_unicode=True)


def propose_case(answer: Answer) -> LineCase:
    """Give the case the member's inputs and all that is not its own, and have it work out the rest.

    If that does not reproduce the figure, give it every value that the figure reads directly.
    """
    for deep in (True, False):
        case = _case_of(answer, deep)
        document = Document("case", case.text("A line", "", case.computed))
        if case.computed and not _failures(document, _base(answer), case.drafts):
            return case
    message = "this figure cannot become a case here: it rests on rows, other members or other times"
    hint = "choose a figure that reads it, or write the case by hand with `tables`"
    raise error("no-figure", message, hint=hint)


def save_case(
    team: TeamRulebook, case: LineCase, title: str, working: str, expected: Mapping[str, str]
) -> tuple[str, list[Diagnostic]]:
    """Write the case in a new file of the team's rulebook. Return the file's name, and how the case fails."""
    if not (title.strip() and expected):
        hint = "say what it shows, and tick each value that you have checked against the law"
        raise error("missing-key", "a case needs a title and a confirmed value", hint=hint)
    workspace, stem = team.session.workspace, re.sub(r"\W+", "-", title.lower())[:_NAME_LENGTH].strip("-")
    names = (team.name_of("cases", f"{stem or 'case'}{f'-{n}' * (n > 1)}.yaml") for n in count(1))
    name = next(name for name in names if not workspace.path(name).exists())
    text = case.text(title.strip(), working.strip(), expected)
    failures = _failures(Document(name, text), team.session.rulebook(), ())
    workspace.save(name, text, None)
    return name, failures


def _base(answer: Answer) -> Rulebook:
    """Return the figure's rulebook without the scenario's acts."""
    book, added = answer.timeline.rulebook, answer.timeline.scenario.added
    numbers = {act.number for act in added}
    return replace_acts(book, tuple(act for act in book.acts if act.number not in numbers)) if added else book


def _failures(document: Document, rulebook: Rulebook, drafts: tuple[Act, ...]) -> list[Diagnostic]:
    runner, runs = CaseRunner(rulebook, drafts), expand_cases(suite_of([document], Path()).cases)
    return [failure for run in runs for failure in runner.run(run).failures]


def _case_of(answer: Answer, deep: bool) -> LineCase:
    book, root = answer.timeline.rulebook, answer.figure.step
    values = _Values(book, root, deep)
    for step in [root] if root.rule and root.rule.declaration else _reads(root):
        values.add(step, is_asked=True)
    headings, names = Headings(book), (name.partition("[")[0] for name in (*values.given(), *values.computed))
    titles = {name: headings.title(name) or headings.name(name.rpartition(".")[2]) for name in names}
    return LineCase(_setting(answer), values.given(), values.computed, titles, answer.timeline.scenario.added)


def _setting(answer: Answer) -> dict[str, object]:
    root, scenario, zone = answer.figure.step, answer.timeline.scenario, answer.timeline.rulebook.timezone
    start = None if root.point.start is None else to_local(root.point.start, zone)
    options = {
        "rules_of": scenario.rules_of,
        "known_on": scenario.known_on,
        **{key: list(map(str, getattr(scenario, key))) for key in ("without", "assume", "keep")},
    }
    keys = root.rule.level.storage.keys if root.rule else ()
    return {
        "on": root.point.day,
        "at": start and f"{start:%H:%M}",
        "minutes": start and answer.figure.scalar.context.minutes,
        "scenario": {key: value for key, value in options.items() if value},
        "for": dict(zip(map(str, keys), map(str, root.point.key), strict=False)),
    }


@dataclass
class _Values:
    """Sorts the values under `root` into those that a case is given and those that it works out."""

    book: Rulebook
    root: Step
    deep: bool
    computed: dict[str, str] = field(default_factory=dict)
    _read: dict[str, dict[tuple[str, ...], str]] = field(default_factory=dict)

    def add(self, step: Step, *, is_asked: bool = False) -> None:
        if isinstance(step.value, Unknown):
            return
        if step.rule is None:
            self._add_input(step)
            return
        name, is_own = str(step.rule.name), self.deep and step.point.member == self.root.point.member
        text = format_value(step.value, step.rule.type.kind, step.rule.measure, self.book.timezone)
        is_constant = not step.rule.level.keys and not any(_is_input(each) for each in step.walk())
        if (is_asked or is_own or (self.deep and is_constant)) and _is_plain(step):
            if name not in self.computed:
                self.computed[name] = str(text)
                for read in _reads(step):
                    self.add(read)
        else:
            self._read.setdefault(name, {})[step.point.key] = str(text)

    def given(self) -> dict[str, str]:
        """Name a member only where members differ."""
        return {
            f"{name}[{', '.join(key)}]" if len(set(by_key.values())) > 1 else name: text
            for name, by_key in self._read.items()
            for key, text in by_key.items()
        }

    def _add_input(self, step: Step) -> None:
        if (
            isinstance(node := step.node, InputRef)
            and node.column
            and node.table.shape != TableShape.PUBLISHED
        ):
            key = tuple(str(part.value) for part in step.parts[: len(node.keys)])
            text = format_value(step.value, node.type.kind, node.column.measure, self.book.timezone)
            self._read.setdefault(f"{node.table.name}.{node.column.name}", {})[key] = str(text)


def _is_input(step: Step) -> bool:
    return step.rule is None and isinstance(step.node, InputRef)


def _own_steps(step: Step) -> Iterator[Step]:
    """Yield the steps of a rule's formula, down to the declared rules that it reads."""
    for part in step.parts:
        yield part
        if not (part.rule and part.rule.declaration):
            yield from _own_steps(part)


def _reads(step: Step) -> list[Step]:
    return [each for each in _own_steps(step) if _is_input(each) or (each.rule and each.rule.declaration)]


def _is_plain(step: Step) -> bool:
    """Whether the rule reads only single values of its own time, which a case can give by name."""
    nodes = [each.node for each in _own_steps(step) if each.rule is None]
    return not isinstance(step.point.member, InputRow) and not any(
        isinstance(node, Aggregate | Staged | PeerCall | ProcedureResult)
        or (isinstance(node, InputRef) and not _can_be_given(node, step))
        for node in nodes
    )


def _can_be_given(node: InputRef, reader: Step) -> bool:
    if node.table.shape == TableShape.PUBLISHED:
        looked_up = (each for each in _own_steps(reader) if each.node is node)
        return all(each.value is None or isinstance(each.value, Unknown) for each in looked_up)
    return bool(node.column) and not node.lag and node.table.shape in (TableShape.REGISTER, TableShape.SERIES)
