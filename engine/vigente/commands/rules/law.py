"""The consolidated law of one day, with each rule's history and worked cases, as plain data and as a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from vigente.commands.diff.rewording import formula_lines
from vigente.commands.test.runner import CaseRunner, TestOutcome, expand_cases
from vigente.compiler.analysis.consolidation import (
    ProvisionHistory,
    RuleInForce,
    consolidate,
    provision_histories,
)
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import error, join_words, pluralise
from vigente.export.guard import OutputFile
from vigente.export.payments import sign_convention
from vigente.export.signatures import is_our_page
from vigente.export.summary import Summarised, Summary
from vigente.loader.cases import CaseVariant, WorkedCase, read_cases, read_inherited_cases
from vigente.model.acts import Act, Declaration
from vigente.model.rulebook import Rulebook
from vigente.settlement.formatting import describe_law
from vigente.settlement.options import File


@dataclass(frozen=True)
class Example:
    """The variants of a worked case that show a provision in force, and the `rules` that they show.

    `failing` are those of them whose results this law does not give.
    """

    case: WorkedCase
    variants: tuple[CaseVariant, ...]
    failing: tuple[CaseVariant, ...]
    rules: frozenset[str]


@dataclass(frozen=True)
class Section:
    """One rule. `act` is the first to provide it, and `cases` are the numbers of its examples, from 1."""

    rule: RuleInForce
    act: Act
    history: tuple[ProvisionHistory, ...]
    cases: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class ConsolidatedLaw(Summarised):
    """Every rule in force on a delivery day."""

    rulebook: Rulebook
    day: date
    scenario: str
    sections: tuple[Section, ...]
    examples: tuple[Example, ...]

    @property
    def acts(self) -> list[Act]:
        """The acts that the rules in force come from."""
        cited = {
            citation.act
            for section in self.sections
            for provision, authority in zip(section.rule.provisions, section.rule.authorities, strict=True)
            for citation in (provision.citation, authority.citation)
        }
        return [act for act in self.rulebook.acts if act.number in cited]

    def html(self) -> str:
        """Return the self-contained page."""
        from vigente.export.pages import render

        convention = sign_convention(self.rulebook.payments) if self.rulebook.payments else ""
        return render("rules/law.html", law=self, convention=convention, formula=formula_lines, facts=facts)

    def _summary(self) -> Summary:
        counts = f"{pluralise(len(self.sections), 'rule')} and {pluralise(len(self.examples), 'worked case')}"
        return Summary(
            f"{self.rulebook.title}: the law of {self.day}, under {self.scenario}",
            [f"{counts}, from {join_words(act.number for act in self.acts)}.", "html() gives the page."],
        )

    def write(self, file: File, *, force: bool = True) -> None:
        """Write the page. An earlier page is replaced, unless `force` is false. Any other file is kept."""
        if Path(file).suffix.lower() not in (".html", ".htm"):
            raise error("bad-option", f"cannot write a page as {file}", hint="end its name in .html")
        with OutputFile(Path(file), is_our_page, force).open() as staging:
            staging.write_text(self.html(), encoding="utf-8", newline="\n")


def build_law(
    timeline: LawTimeline, day: date, rule: str | None, runner: CaseRunner | None
) -> ConsolidatedLaw:
    """With no `runner`, there are no worked cases."""
    in_force = [entry for entry in consolidate(timeline, day) if rule in (None, entry.declaration.name)]
    examples = tuple(_examples(runner, in_force)) if runner else ()
    histories, acts = provision_histories(timeline), timeline.rulebook.acts
    sections = [
        Section(
            entry,
            next(act for act in acts if any(p.rule == entry.declaration.name for p in act.provisions)),
            tuple(each for each in histories if each.provision.rule == entry.declaration.name),
            tuple(n for n, example in enumerate(examples, 1) if entry.declaration.name in example.rules),
        )
        for entry in in_force
    ]
    sections.sort(key=lambda section: acts.index(section.act))
    return ConsolidatedLaw(timeline.rulebook, day, describe_law(timeline), tuple(sections), examples)


def facts(declaration: Declaration) -> list[str]:
    """List what the rule is per, and its unit."""
    per = [each for each in (declaration.level, declaration.time) if each and each != "day"]
    return [f"per {' and '.join(per)}"] * bool(per) + (
        [declaration.measure.name] if declaration.measure else []
    )


def _examples(runner: CaseRunner, in_force: Sequence[RuleInForce]) -> Iterator[Example]:
    """Run the cases of the rulebook and of those that it builds on, and keep those that show a rule."""
    *bases, own = runner.rulebook.folders
    inherited = (case for base in bases for case in read_inherited_cases(runner.rulebook, base))
    for case in (*inherited, *read_cases(own.path, own.name).cases):
        shown = [(outcome, _shown(outcome, in_force)) for outcome in map(runner.run, expand_cases([case]))]
        if kept := [outcome for outcome, rules in shown if rules]:
            yield Example(
                case,
                tuple(dict.fromkeys(outcome.test_run.variant for outcome in kept)),
                tuple(outcome.test_run.variant for outcome in kept if outcome.failures),
                frozenset(rule for _, rules in shown for rule in rules),
            )


def _shown(outcome: TestOutcome, in_force: Sequence[RuleInForce]) -> list[str]:
    """Name the rules whose value the case expects, and works out by a provision that is in force."""
    expected = {re.split(r"\W", label)[0] for label in outcome.test_run.variant.expect}
    used = {step.branch.provision.place for step in outcome.steps if step.branch and step.branch.provision}
    return [
        entry.declaration.name
        for entry in in_force
        if entry.declaration.name in expected and any(p.place in used for p in entry.provisions)
    ]
