"""Check a statement, the published values or the requirements, on the loaded data or a recorded version."""

from dataclasses import dataclass, replace
from pathlib import Path

import yaml

from vigente.commands.audit.api import Audit, audit
from vigente.commands.reconcile.api import Reconciliation, reconcile
from vigente.commands.reconcile.diagnosis.hypotheses import Reproduction
from vigente.commands.reconcile.files import write_content
from vigente.commands.report.api import report
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.model.rulebook import Rulebook
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import Options
from vigente.workbench.state.bookkeeping import Bookkeeper
from vigente.workbench.state.session import WorkbenchSession


@dataclass(frozen=True)
class Checker:
    """Our figures: some data with their options, or a stored run, which needs none.

    `law` names their scenario in words, and is empty for a stored run.
    """

    data: list[Path]
    options: Options
    maps: list[Path]
    rulebook: Rulebook
    law: str = ""

    @staticmethod
    def of(session: WorkbenchSession, version: str = "", scenario: str | None = None) -> "Checker":
        """Take the loaded data under a scenario, or a version of the ledger, such as `2025-01/2`."""
        maps = session.files.with_role("mapping")
        if not version:
            choice = session.choice(scenario)
            book = session.open(choice).timeline.rulebook
            return Checker(session.sources, session.options(choice), maps, book, session.describe(choice))
        books = Bookkeeper(session)
        return Checker([books.folder / version], {}, maps, books.version(version).rulebook)

    def reconcile(
        self,
        statement: Path | None,
        tolerance: str,
        progress: Progress = no_progress,
        *,
        diagnose: bool = False,
    ) -> Reconciliation:
        """With no statement, check the published values. Semicolons separate several tolerances."""
        sizes = [size.strip() for size in tolerance.split(";") if size.strip()]
        options: Options = {**self.options, "maps": self.maps, "progress": progress}
        try:
            result = reconcile(self.data, statement=statement, tolerance=sizes, diagnose=diagnose, **options)
        except VigenteError as fault:
            raise VigenteError(*map(_without_option, fault.diagnostics)) from None
        return replace(result, scenario=self.law or result.scenario)

    def audit(self, out: Path | None = None, progress: Progress = no_progress) -> Audit:
        result = audit(self.data, out=out, **self.options | {"progress": progress})
        return replace(result, scenario=self.law or result.scenario)

    def report_page(self, progress: Progress = no_progress) -> str:
        return report(self.data, **self.options | {"progress": progress}).html()

    def write_report(self, folder: Path, progress: Progress = no_progress) -> None:
        report(self.data, out=folder / "report.html", **self.options | {"progress": progress})


def kind_of(reproduction: Reproduction) -> str:
    """Return `draft`, `scenario`, `statement` or `correction`."""
    kind = reproduction.file.partition("-")[0]
    return "correction" if reproduction.options.startswith("--correct") else kind


def take_in(session: WorkbenchSession, reproduction: Reproduction, scenario: str) -> str:
    """List a diagnosis's correction or statement, or share its scenario, which builds on the named one.

    Return the name that it has in the workspace.
    """
    if (kind := kind_of(reproduction)) == "scenario":
        options = yaml.safe_load(str(reproduction.content))
        del options["title"]
        session.scenario = session.extend(scenario, options)
        return session.scenario
    with session.workspace.staging_upload() as staging:
        write_content(staging, reproduction.content)
        path = session.workspace.store_upload(staging, reproduction.file)
    session.files.add([path], "statement" if kind == "statement" else "correction")
    if kind == "statement":
        session.page("check").set(statement=session.workspace.stored(path))
    return path.name


def _without_option(fault: Diagnostic) -> Diagnostic:
    """Name the field, where the place of a fault is the option that it stands for."""
    places = (replace(at, file="Tolerance") if at.file == "--tolerance" else at for at in fault.places)
    return replace(fault, places=tuple(places))
