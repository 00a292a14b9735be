"""The functions `ledger_add`, `ledger_due`, `ledger_log` and `ledger_verify`."""

import getpass
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace as with_fields
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Unpack

from vigente.commands.ledger.files import write_report
from vigente.commands.ledger.proposal import Arguments, Proposal, propose, record
from vigente.commands.ledger.report import LedgerReport, MonthAccount
from vigente.commands.ledger.verification import Verification, verify
from vigente.diagnostics import error, suggestion
from vigente.export.guard import OutputFolder
from vigente.pipeline import Session
from vigente.runtime.atomic import reporting_write_errors
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import File, Options, Sources, several
from vigente.store.ledger.entries import Entry
from vigente.store.ledger.folder import Ledger, open_ledger, open_or_start
from vigente.store.rules import restore_law

_FORMATS = ("csv", "parquet")


def ledger_add(
    ledger: File,
    data: Sources | None = None,
    *,
    month: str | Sequence[str] = (),
    ref: str = "",
    by: str | None = None,
    replace: bool = False,
    format: str = "csv",
    require_approved: bool = False,
    expect: str | None = None,
    **options: Unpack[Options],
) -> LedgerReport:
    """Record a version of each month that is new or has changed, and start the ledger if need be.

    `data` may be a stored run. With `replace`, the data stand alone, without the month's earlier files.
    With `expect`, the `digest` of a report from `ledger_due`, record just what that showed, or nothing.
    """
    Session.start(data, options)
    if format not in _FORMATS:
        raise error("bad-option", f"a ledger has no format {format}", hint=suggestion(format, _FORMATS))
    arguments = Arguments(data, several(month), replace, options, format, require_approved)
    while True:
        with _scratch() as scratch:
            proposal = propose(before := open_or_start(Path(ledger)), arguments, scratch)
            if expect not in (None, proposal.digest):
                message = "nothing was recorded: the ledger, the data or the rules have changed meanwhile"
                raise error("due-changed", message, hint="see what is due now")
            if after := record(proposal, scratch, by or _user(), ref):
                return with_fields(_report(proposal), versions=after.entries[len(before.entries) :])


def ledger_due(
    ledger: File,
    data: Sources | None = None,
    *,
    month: str | Sequence[str] = (),
    replace: bool = False,
    start: bool = False,
    out: File | None = None,
    force: bool = False,
    **options: Unpack[Options],
) -> LedgerReport:
    """Say what `ledger_add` would change, and record nothing. With `out`, write the report's files.

    With `start`, the ledger need not exist yet.
    """
    inputs = Session.start(data, options).input_paths()
    folder = OutputFolder(Path(out), "ledger report", force, inputs) if out else None
    opened = (open_or_start if start else open_ledger)(Path(ledger))
    with _scratch() as scratch:
        report = _report(propose(opened, Arguments(data, several(month), replace, options), scratch))
    return _written(report, folder)


def ledger_log(ledger: File, *, out: File | None = None, force: bool = False) -> LedgerReport:
    """List each version, and each month's way from its first bill to its last, by cause."""
    folder = OutputFolder(Path(out), "ledger report", force) if out else None
    opened = open_ledger(Path(ledger))
    if not opened.entries:
        raise error("not-a-ledger", f"{ledger} has no month yet", hint="add the data of the first")
    last = opened.entries[-1]
    accounts = [_history([entry for entry in opened.entries if entry.month == m]) for m in opened.latest]
    book = restore_law(opened.folder / last.name).rulebook
    return _written(
        LedgerReport(_name(opened), book, "", accounts, last.bill, opened.entries, is_log=True), folder
    )


def version_report(ledger: Ledger, entry: Entry) -> LedgerReport:
    """Return a recorded version's way from the version before it."""
    earlier = [one.bill for one in ledger.entries[: entry.number - 1] if one.month == entry.month]
    causes = [(entry.version, cause) for cause in entry.causes]
    account = MonthAccount(
        entry.data, entry.data, entry.version, earlier[-1] if earlier else None, entry.bill, causes
    )
    book = restore_law(ledger.folder / entry.name).rulebook
    return LedgerReport(_name(ledger), book, "", [account], entry.bill, subject=entry)


def ledger_verify(
    ledger: File, *, expect: str | None = None, progress: Progress = no_progress
) -> Verification:
    """Check the chain, and replay each version. `expect` is the hash of an entry that must still be there."""
    return verify(Path(ledger), expect, progress)


def _report(proposal: Proposal) -> LedgerReport:
    ledger, accounts = proposal.files.ledger, []
    for revision in proposal.revisions:
        version = ledger.next_version(revision.data.month)
        billed = revision.previous.bill if revision.previous else None
        causes = [(version, cause) for cause in revision.causes]
        accounts.append(MonthAccount(revision.data, revision.read, version, billed, revision.bill, causes))
    book, model = proposal.law.rulebook, accounts[0].due if accounts else ledger.entries[-1].bill
    scenario = proposal.law.scenario
    shown = [f"the draft {act.number}" for act in scenario.drafts]
    shown += with_fields(scenario, added=tuple(act for act in scenario.added if act.is_setting)).options()
    law = f"the rulebook {book.name}" + (f", with {', '.join(shown)}" if shown else "")
    return LedgerReport(
        _name(ledger),
        book,
        law,
        accounts,
        model,
        (),
        proposal.unchanged,
        proposal.diagnostics,
        digest=proposal.digest,
    )


def _history(versions: Sequence[Entry]) -> MonthAccount:
    first, last = versions[0], versions[-1]
    causes = [(entry.version, cause) for entry in versions[1:] for cause in entry.causes]
    return MonthAccount(last.data, last.data, last.version, first.bill, last.bill, causes)


def _written(report: LedgerReport, folder: OutputFolder | None) -> LedgerReport:
    if folder:
        with folder.open() as staging:
            write_report(staging, report)
    return report


def _name(ledger: Ledger) -> str:
    return ledger.folder.resolve().name


def _user() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""


@contextmanager
def _scratch() -> Iterator[Path]:
    with reporting_write_errors(Path("a temporary folder")):
        folder = TemporaryDirectory(prefix="vigente-")
    with folder as name:
        yield Path(name)
