"""Try the editor's text without saving it: as a draft on top of the rulebook, or in place of its file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, cast

from vigente.commands.review.api import review_versions
from vigente.commands.review.result import Review
from vigente.commands.review.versions import Version
from vigente.commands.test.inherited import InheritedCase, run_inherited
from vigente.commands.test.report import CaseReport, build_case_report
from vigente.commands.test.runner import CaseRunner, expand_cases
from vigente.compiler.analysis.drafts import check_timeline
from vigente.compiler.analysis.lint import check_drafts
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, SourceLocation
from vigente.loader.acts import read_act
from vigente.loader.cases import WorkedCase, read_cases, suite_of
from vigente.loader.folders import RULEBOOK_FILE, UNDATED_FILES
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.schemas import load_validated
from vigente.model.rulebook import Rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.pipeline import Session
from vigente.runtime.progress import Progress
from vigente.settlement.options import Options, ReadingOptions, paths
from vigente.workbench.state.input_cache import CachedSession
from vigente.workbench.state.session import ACTUAL_LAW, WorkbenchSession

Kind = Literal["draft", "law", "cases", "scenario", "mapping", "report", "rulebook"]
"""`law` is a file of the rulebook in use. A kind after that is named for its schema."""


def kind_of(session: WorkbenchSession, name: str, text: str = "") -> Kind:
    """Tell what a file is from where it lies. A file that is nothing else is a draft of an act."""
    path = session.workspace.located(name)
    if would_be_law(session, name) and path.is_file():
        return "law"
    if path.parent.name == "mappings" or path in session.files.with_role("mapping"):
        return "mapping"
    if path.parent.name == "cases":
        return "cases"
    if path.parent.name == "scenarios" and not any(line.startswith("act:") for line in text.splitlines()):
        return "scenario"
    return "rulebook" if path.name == RULEBOOK_FILE else "report" if path.name == "report.yaml" else "draft"


def would_be_law(session: WorkbenchSession, name: str) -> bool:
    path = session.workspace.located(name).resolve()
    return any(_is_law(path, folder) for folder in _rule_folders(session))


def _rule_folders(session: WorkbenchSession) -> set[Path]:
    book, rules = session.last_rulebook, session.rules
    folders = [folder.path for folder in book.folders] if book else []
    return {folder.resolve() for folder in (*folders, rules) if isinstance(folder, Path)}


def _is_law(path: Path, folder: Path) -> bool:
    named = path.parent == folder and path.name in (RULEBOOK_FILE, *UNDATED_FILES)
    return named or path.is_relative_to(folder / "acts")


def data_for_review(
    session: WorkbenchSession, progress: Progress
) -> tuple[list[Path] | None, ReadingOptions]:
    """Return the data and the options about them. With no data there is only `progress`."""
    given = session.options(progress=progress) if session.sources else Options(progress=progress)
    options = {name: value for name, value in given.items() if name != "rules"}
    return session.sources or None, cast(ReadingOptions, options)


@dataclass(frozen=True)
class Trial:
    session: WorkbenchSession
    document: Document

    @cached_property
    def kind(self) -> Kind:
        return kind_of(self.session, self.document.name, self.document.content)

    @property
    def changes_law(self) -> bool:
        return self.kind in ("draft", "law")

    @cached_property
    def rulebook(self) -> Rulebook:
        """The rulebook, with the text in place of its file if it is one of the rulebook's."""
        if self.kind != "law":
            return self.session.rulebook()
        return load_rulebook(self.session.rules, edits={self._path: self.document.content})

    @cached_property
    def timeline(self) -> LawTimeline:
        added = (read_act(self.document),) if self.kind == "draft" else ()
        return build_timeline(self.rulebook, Scenario(added=added))

    def compile(self) -> Rulebook:
        """Raise the errors that are quick to find, and return the rulebook with the text's own rules."""
        if self.changes_law:
            check_drafts(self.timeline)
        else:
            load_validated(self.document, self.kind)
        return self.timeline.rulebook

    def check(self) -> list[Diagnostic]:
        """Check every day's law, as `vigente check` does."""
        return check_timeline(self.timeline) if self.changes_law else []

    def holds(self, place: SourceLocation) -> bool:
        """Whether a fault's place is in this text."""
        return place.file == self.document.name or Path(place.file).resolve() == self._path

    def sides(self, progress: Progress) -> tuple[Session, Session]:
        """Return the shared scenario without the text, and with it."""
        session, name = self.session, self.session.scenario
        name = session.first_scenario if self.kind == "law" and name == ACTUAL_LAW else name
        base = cast(CachedSession, session.open(session.choice(name), progress))
        if self.kind == "law":
            return base, replace(base, book=self.rulebook)
        others = [file for file in paths(base.options.get("with_")) if file.resolve() != self._path]
        base = replace(base, options={**base.options, "with_": others})
        return base, replace(base, draft=self.document)

    def run_cases(self, progress: Progress) -> CaseReport:
        """Run the rulebook's own cases and those that it inherits; of a file of cases, only its own."""
        runner, outcomes = CaseRunner(self.rulebook, self.timeline.scenario.added), []
        runs = expand_cases(self._cases())
        for done, run in enumerate(runs):
            progress("running the cases", done, len(runs))
            outcomes.append(runner.run(run))
        report = build_case_report(outcomes, ())
        return report if self.kind == "cases" else report.with_inherited(list(_inherited(runner, progress)))

    def review(self, progress: Progress, *, with_data: bool = True) -> Review:
        """Review the rulebook with the text against the rulebook as it is."""
        book, name = self.session.rulebook(), Path(self.document.name).name
        change = f"with {name}" if self.kind == "draft" else f"with {name} as edited"
        old = Version.of(book, book.name, f"{book.name} as it stands")
        new = Version(f"{book.name} {change}", f"the same, {change}", self.timeline)
        data, options = data_for_review(self.session, progress) if with_data else (None, ReadingOptions())
        return review_versions(old, new, data, {**options, "progress": progress}, None, None, False)

    @property
    def _path(self) -> Path:
        return self.session.workspace.located(self.document.name).resolve()

    def _cases(self) -> tuple[WorkedCase, ...]:
        folder = self.rulebook.folders[-1].path
        if self.kind == "cases":
            return suite_of([self.document], folder).cases
        return read_cases(folder, str(self.session.rules)).cases


def _inherited(runner: CaseRunner, progress: Progress) -> Iterator[InheritedCase]:
    for case in run_inherited(runner):
        progress("running the inherited cases", 0, 1)
        yield case
