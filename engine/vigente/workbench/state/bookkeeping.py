"""The workspace's ledger: see what is due, and record just what was seen."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from vigente.commands.ledger.api import ledger_add, ledger_due, version_report
from vigente.commands.ledger.report import LedgerReport
from vigente.diagnostics import Diagnostic, VigenteError, error, warning
from vigente.runtime.progress import Progress, no_progress
from vigente.store.ledger.entries import Entry
from vigente.store.ledger.folder import HEADER, Ledger, is_ledger, open_or_start
from vigente.workbench.state.input_cache import file_stamps
from vigente.workbench.state.session import WorkbenchSession

LEDGER_FOLDER = "vigente-ledger"

_ONLY_WITH_DATA = ("from_", "to", "published_on")


@dataclass(frozen=True)
class DueQuery:
    """Without `with_data`, the recorded months are settled with the corrections and today's rulebook."""

    with_data: bool
    month: str = ""
    replace: bool = False
    keep: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """What is due, and the arguments that would record it."""

    report: LedgerReport
    arguments: dict[str, Any]

    @property
    def months(self) -> list[str]:
        return sorted({*(account.month for account in self.report.accounts), *self.report.unchanged})


@dataclass
class Signature:
    """A version's reference, who records it, and whether the team's own acts must be `approved`."""

    ref: str = ""
    by: str = ""
    approved: bool = False


@dataclass(frozen=True)
class Bookkeeper:
    """Works under the rulebook as it stands, never under the scenario that the other pages share."""

    session: WorkbenchSession

    def ledgers(self) -> list[str]:
        """List the ledgers that lie directly in the workspace."""
        return [
            path.name for path in sorted(self.session.workspace.folder.glob("[!.]*")) if self._is_ours(path)
        ]

    @cached_property
    def name(self) -> str:
        """A page keeps to its ledger, even if another tab chooses another."""
        found, chosen = self.ledgers(), self.session.page("ledger").get("name", LEDGER_FOLDER)
        return str(chosen) if chosen in found else next(iter(found), LEDGER_FOLDER)

    def choose(self, name: str) -> None:
        self.session.page("ledger").set(name=name)

    def last_signature(self) -> Signature:
        """Return the last one that was used here, without its reference."""
        memory = self.session.page("ledger")
        return Signature(by=memory.get("by", ""), approved=memory.get("approved", False))

    @property
    def folder(self) -> Path:
        return self.session.workspace.path(self.name)

    def open(self) -> Ledger:
        """Return the ledger, which is empty before its first month. Raise if it has been altered."""
        return open_or_start(self.folder)

    def versions(self) -> list[Entry]:
        """List the versions for a menu, the latest first. An altered ledger has none."""
        with suppress(VigenteError):
            return list(reversed(self.open().entries))
        return []

    def version(self, name: str) -> LedgerReport:
        """Return the report on a version, such as `2025-01/2`."""
        ledger = self.open()
        for entry in (entry for entry in ledger.entries if entry.name == name):
            return version_report(ledger, entry)
        raise error("bad-value", f"the ledger has no version {name}", hint="choose another")

    def stamp(self) -> object:
        """Return a value that changes when a version is added."""
        folder = self.session.workspace.folder / self.name
        return file_stamps([folder / HEADER, *sorted(folder.glob("[0-9]*"))])

    def preview(self, query: DueQuery, progress: Progress = no_progress) -> Preview:
        """Work out what is due. A correction of other months is left out, with a warning."""
        arguments, notices = self._arguments(query), list(self._other_rulebook())
        while True:
            try:
                report = ledger_due(**arguments, start=True, progress=progress)
                # A correction stays listed once it is recorded, so that is no news.
                notices += (each for each in report.diagnostics if each.code != "already-recorded")
                return Preview(replace(report, diagnostics=tuple(notices)), arguments)
            except VigenteError as fault:
                refusal, given = fault.diagnostics[0], arguments.get("correct", [])
                named = {place.file for place in refusal.places if refusal.code == "corrects-nothing"}
                arguments["correct"] = [path for path in given if str(path) not in named]
                if arguments["correct"] == given:
                    raise
                message = f"{refusal.message}, and is left out"
                notices.append(replace(refusal, severity="warning", message=message, places=()))

    def record(
        self, preview: Preview, signature: Signature, progress: Progress = no_progress
    ) -> LedgerReport:
        """Record the preview's versions. Raise, and record nothing, if they are no longer what is due."""
        ref, by = signature.ref.strip(), signature.by.strip()
        if not (ref and by):
            hint = "give a reference, such as the invoice's number, and your name"
            raise error("bad-value", "nothing was recorded: the reference or the name is empty", hint=hint)
        self._refuse_links(preview.arguments["ledger"])
        self.session.page("ledger").set(by=by, approved=signature.approved)
        return ledger_add(
            **preview.arguments,
            ref=ref,
            by=by,
            require_approved=signature.approved,
            expect=preview.report.digest,
            progress=progress,
        )

    def _arguments(self, query: DueQuery) -> dict[str, Any]:
        unused = ("progress", *(() if query.with_data else _ONLY_WITH_DATA))
        return {name: value for name, value in self.session.options().items() if name not in unused} | {
            "ledger": self.folder,
            "data": self.session.sources if query.with_data else None,
            "month": query.month or (),
            "replace": query.replace and query.with_data,
            "keep": query.keep,
        }

    def _other_rulebook(self) -> Iterator[Diagnostic]:
        recorded, chosen = (self.open().rules or {}).get("name"), self.session.rulebook().name
        if recorded and recorded != chosen:
            message = f"the ledger was kept under the rulebook {recorded}, and this is due under {chosen}"
            yield warning("other-rulebook", message, hint="record it only if you mean to change the rulebook")

    def _is_ours(self, path: Path) -> bool:
        with suppress(VigenteError, OSError):
            return self.session.workspace.path(path.name).is_dir() and is_ledger(path)
        return False

    def _refuse_links(self, folder: Path) -> None:
        """Raise if a version could be written outside the workspace."""
        workspace = self.session.workspace
        for path in (folder, *filter(Path.is_symlink, (*folder.glob("*"), *folder.glob("*/*")))):
            workspace.writable(path.relative_to(workspace.folder).as_posix())
