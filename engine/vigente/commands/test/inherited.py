"""Run the cases that a rulebook inherits, and find which of its acts change them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.diagnostics import Diagnostic, VigenteError, join_words, note
from vigente.loader.cases import WorkedCase, read_inherited_cases
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.rulebooks import from_folders
from vigente.model.rulebook import RulebookFolder
from vigente.model.text import Document


@dataclass(frozen=True)
class InheritedCase:
    """A case of the base named `rulebook`. `changed_by` names the acts that explain its `failures`.

    It is `superseded` if a rulebook between that base and this one has already changed it.
    """

    title: str
    rulebook: str
    failures: tuple[Diagnostic, ...] = ()
    changed_by: tuple[str, ...] = ()
    superseded: bool = False

    @property
    def change_note(self) -> Diagnostic:
        message = f"a case of {self.rulebook} is changed by {join_words(self.changed_by)}: {self.title}"
        details = [failure.message for failure in self.failures]
        return note("case-changed", message, self.failures[0].places[0], notes=details)


def run_inherited(runner: CaseRunner) -> Iterator[InheritedCase]:
    bases, amendments = runner.rulebook.folders[:-1], _Amendments(runner)
    for folder in bases:
        for case in read_inherited_cases(runner.rulebook, folder):
            failures = _failures(runner, case)
            outcome = InheritedCase(str(case.title), folder.name, failures)
            if not failures or any(_is_fault_in_rules(failure, case) for failure in failures):
                yield outcome
            elif not _failures(amendments.base, case):
                yield replace(outcome, changed_by=amendments.that_change(case))
            else:
                yield outcome if folder is bases[-1] else replace(outcome, failures=(), superseded=True)


def _failures(runner: CaseRunner, case: WorkedCase) -> tuple[Diagnostic, ...]:
    outcomes = map(runner.run, expand_cases([case]))
    return tuple(dict.fromkeys(failure for outcome in outcomes for failure in outcome.failures))


def _is_fault_in_rules(failure: Diagnostic, case: WorkedCase) -> bool:
    """Any other failure points into the case's file, or into a table written there."""
    return not failure.places[0].file.startswith(case.title.document.name)


@dataclass(frozen=True)
class _Amendments:
    """What a rulebook's own files and its drafts add to its base."""

    runner: CaseRunner

    @cached_property
    def base(self) -> CaseRunner:
        return CaseRunner(from_folders(self.runner.rulebook.folders[:-1]))

    def that_change(self, case: WorkedCase) -> tuple[str, ...]:
        """Name each amendment that alters the outcome of a case that passes in the base."""
        names, before = list[str](), tuple[Diagnostic, ...]()
        for added, runner in self._steps:
            if (after := _failures(runner, case)) != before:
                names, before = names + added, after
        return tuple(names)

    @cached_property
    def _steps(self) -> list[tuple[list[str], CaseRunner]]:
        """The law after each amendment. One that does not load without the next is taken with it."""
        rulebook, steps, added = self.runner.rulebook, [], list[str]()
        for name, folder in self._growing_folder():
            added.append(name)
            try:
                partial = from_folders([*rulebook.folders[:-1], folder])
            except VigenteError:
                continue
            steps.append((added, CaseRunner(replace(partial, published_under=rulebook.published_under))))
            added = []
        for count, draft in enumerate(self.runner.drafts, 1):
            steps.append(([str(draft.number)], CaseRunner(rulebook, self.runner.drafts[:count])))
        return steps

    def _growing_folder(self) -> Iterator[tuple[str, RulebookFolder]]:
        """Fill the rulebook's own folder a file at a time: `rulebook.yaml`, then the acts by `adopted`."""
        own = self.runner.rulebook.folders[-1]
        files = {document: file for file, document in own.documents.items()}
        acts = {files[act.document]: act.number for act in self.runner.rulebook.acts if act.document in files}
        documents = dict[str, Document]()
        for file, name in {RULEBOOK_FILE: RULEBOOK_FILE, **acts}.items():
            documents = documents | {file: own.documents[file]}
            yield str(name), replace(own, documents=documents)
