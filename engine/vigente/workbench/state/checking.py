"""Check a statement, the published values or the requirements, on the loaded data or a recorded version."""

from dataclasses import dataclass, replace
from pathlib import Path

from vigente.commands.audit.api import Audit, audit
from vigente.commands.reconcile.api import Reconciliation, reconcile
from vigente.commands.report.api import report
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.model.rulebook import Rulebook
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import Options
from vigente.workbench.state.bookkeeping import Bookkeeper
from vigente.workbench.state.session import WorkbenchSession


@dataclass(frozen=True)
class Checker:
    """Our figures: some data with their options, or a stored run, which needs none."""

    data: list[Path]
    options: Options
    maps: list[Path]
    rulebook: Rulebook

    @staticmethod
    def of(session: WorkbenchSession, version: str = "", scenario: str | None = None) -> "Checker":
        """Take the loaded data under a scenario, or a version of the ledger, such as `2025-01/2`."""
        maps = session.files.with_role("mapping")
        if not version:
            choice = session.choice(scenario)
            return Checker(
                session.sources, session.options(choice), maps, session.open(choice).timeline.rulebook
            )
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
            return reconcile(self.data, statement=statement, tolerance=sizes, diagnose=diagnose, **options)
        except VigenteError as fault:
            raise VigenteError(*map(_without_option, fault.diagnostics)) from None

    def audit(self, out: Path | None = None, progress: Progress = no_progress) -> Audit:
        return audit(self.data, out=out, **self.options | {"progress": progress})

    def report_page(self, progress: Progress = no_progress) -> str:
        return report(self.data, **self.options | {"progress": progress}).html()

    def write_report(self, folder: Path, progress: Progress = no_progress) -> None:
        report(self.data, out=folder / "report.html", **self.options | {"progress": progress})


def _without_option(fault: Diagnostic) -> Diagnostic:
    """Name the field, where the place of a fault is the option that it stands for."""
    places = (replace(at, file="Tolerance") if at.file == "--tolerance" else at for at in fault.places)
    return replace(fault, places=tuple(places))
