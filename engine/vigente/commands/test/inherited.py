"""Run the cases that a rulebook inherits, and find which of its acts change them."""

from collections.abc import Iterator, Sequence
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
    """A case of the base named `rulebook`. If it has `failures`, the acts in `changed_by` explain them."""

    title: str
    rulebook: str
    failures: tuple[Diagnostic, ...] = ()
    changed_by: tuple[str, ...] = ()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """A note if the case is changed, and otherwise its failures."""
        if not self.changed_by:
            return self.failures
        message = f"a case of {self.rulebook} is changed by {join_words(self.changed_by)}: {self.title}"
        details = [failure.message for failure in self.failures]
        return (note("case-changed", message, self.failures[0].places[0], notes=details),)


def run_inherited(runner: CaseRunner) -> Iterator[InheritedCase]:
    for depth, folder in enumerate(runner.rulebook.folders[:-1], 1):
        amendments = _Amendments(runner, depth)
        for case in read_inherited_cases(runner.rulebook, folder):
            failures = _failures(runner, case)
            # An error that points into the rules is a fault in them, and no change of law.
            is_changed = failures and all(_points_at(case, failure) for failure in failures)
            changed_by = amendments.that_change(case) if is_changed else ()
            yield InheritedCase(str(case.title), folder.name, failures, changed_by)


def _failures(runner: CaseRunner, case: WorkedCase) -> tuple[Diagnostic, ...]:
    outcomes = map(runner.run, expand_cases([case]))
    return tuple(dict.fromkeys(failure for outcome in outcomes for failure in outcome.failures))


def _points_at(case: WorkedCase, failure: Diagnostic) -> bool:
    """An inline table's place is the case's own, followed by the table's name."""
    return failure.places[0].file.startswith(case.title.document.name)


@dataclass(frozen=True)
class _Amendments:
    """What the runner's law adds to the base that its first `depth` folders make up."""

    runner: CaseRunner
    depth: int

    def that_change(self, case: WorkedCase) -> tuple[str, ...]:
        """Name each amendment that alters the outcome of the case, or none if it fails in the base too."""
        names, before = list[str](), tuple[Diagnostic, ...]()
        for added, runner in self._steps:
            if (after := _failures(runner, case)) != before:
                if not added:
                    return ()
                names, before = [*names, *added], after
        return tuple(names)

    @cached_property
    def _steps(self) -> list[tuple[list[str], CaseRunner]]:
        """The base, and then the law after each amendment. One that cannot stand alone joins the next."""
        rulebook, steps, added = self.runner.rulebook, [], list[str]()
        for name, folders in self._growing_folders():
            added += filter(None, [name])
            try:
                partial = replace(from_folders(folders), published_under=rulebook.published_under)
            except VigenteError:
                continue
            steps.append((added, CaseRunner(partial)))
            added = []
        for count, draft in enumerate(self.runner.drafts, 1):
            steps.append(([str(draft.number)], CaseRunner(rulebook, self.runner.drafts[:count])))
        return steps

    def _growing_folders(self) -> Iterator[tuple[str, Sequence[RulebookFolder]]]:
        """Start from the base, and add one file of the later folders at a time."""
        folders = self.runner.rulebook.folders
        yield "", folders[: self.depth]
        for position in range(self.depth, len(folders)):
            folder, documents = folders[position], dict[str, Document]()
            for file, name in self._amending_files(folder):
                documents = documents | {file: folder.documents[file]}
                yield name, (*folders[:position], replace(folder, documents=documents))

    def _amending_files(self, folder: RulebookFolder) -> Iterator[tuple[str, str]]:
        """Yield `rulebook.yaml` and then the acts by `adopted`, each with the name that a reader knows."""
        if RULEBOOK_FILE in folder.documents:
            yield RULEBOOK_FILE, f"{folder.name}/{RULEBOOK_FILE}"
        files = {document: file for file, document in folder.documents.items()}
        acts = (act for act in self.runner.rulebook.acts if act.document in files)
        yield from ((files[act.document], str(act.number)) for act in acts)
