"""What `add` would record, and the recording of it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from vigente.commands.approve.required import Clearance, require_approvals
from vigente.commands.ledger.bills import amount_changes, read_bill, statement_of, sum_amounts
from vigente.commands.ledger.intake import FileStore, Intake
from vigente.commands.ledger.laws import LawCache, current_law, law_digest
from vigente.commands.ledger.request import Request
from vigente.commands.ledger.revision import Reviser, Revision
from vigente.commands.ledger.versions import VersionWriter, rules_of_run
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.export.record import RECORD, JsonObject
from vigente.model.rulebook import Rulebook
from vigente.pipeline import Session
from vigente.runtime.atomic import reporting_write_errors
from vigente.runtime.hashes import file_hash
from vigente.settlement.options import Options, Sources, paths
from vigente.shipped import RULESETS
from vigente.store.current_rules import current_rulebook
from vigente.store.inputs import relative_path
from vigente.store.ledger.entries import Entry, json_hash
from vigente.store.ledger.folder import Ledger, append, locked, open_or_start, write_header
from vigente.store.rules import restore_law, store_rules
from vigente.store.stored_run import StoredRun


@dataclass(frozen=True)
class Arguments:
    """The arguments that `add` and `due` share. Only with a `format` are the runs written."""

    data: Sources | None
    months: Sequence[str]
    replaces: bool
    options: Options
    format: str | None = None
    require_approved: bool = False


@dataclass(frozen=True)
class Proposal:
    """The versions that would follow the ledger as it was read. `rules` is what it would remember."""

    files: FileStore
    law: LawTimeline
    rules: JsonObject | None
    revisions: Sequence[Revision]
    unchanged: Sequence[str]
    diagnostics: tuple[Diagnostic, ...]

    @property
    def digest(self) -> str:
        """A hash of all that decides the new versions: the last entry, and their inputs, law and software."""
        last = self.files.ledger.last
        bases = [
            (one.data.to_json(), one.basis.inputs, one.basis.law, one.basis.software)
            for one in self.revisions
        ]
        return json_hash([last and last.sha256, bases])


def propose(ledger: Ledger, arguments: Arguments, scratch: Path) -> Proposal:
    """Work out the new versions, and stage their runs in `scratch`. The ledger is only read."""
    _check_arguments(ledger, arguments)
    run = (
        Session.open(arguments.data, arguments.options).stored_run
        if arguments.data and _is_one_run(arguments)
        else None
    )
    today = restore_law(run.folder) if run else current_law(ledger, arguments.options)
    statement_of(today.rulebook)
    with reporting_write_errors(scratch):
        rules = rules_of_run(run) if run else store_rules(scratch, today, (), ledger.folder)
    laws, files = LawCache(ledger, today, law_digest(rules)), FileStore(ledger)
    request = _request(
        Intake(files, today.rulebook, run.options if run else arguments.options, scratch),
        today,
        arguments,
        run,
    )
    clearance = require_approvals(today) if arguments.require_approved else Clearance()
    writer = (
        VersionWriter(scratch, files, laws, arguments.format, clearance.approvals, run)
        if arguments.format
        else None
    )
    reviser = Reviser(request, laws, writer, entered=bool(run))
    revisions, unchanged = reviser.revise()
    if run:
        _refuse_other_figures(run, ledger, revisions, request.delivered)
    notices = dict.fromkeys(
        (*clearance.warnings, *request.intake.skipped, *request.notices, *reviser.notices)
    )
    return Proposal(
        files, today, _rules_to_remember(ledger, today, run), revisions, unchanged, tuple(notices)
    )


def record(proposal: Proposal, scratch: Path, by: str, ref: str) -> Ledger | None:
    """Append the versions. Return None, and write nothing, if someone else has added meanwhile."""
    seen, waiting = proposal.files.ledger, dict(proposal.files.new)
    with locked(seen.folder):
        if open_or_start(seen.folder).last != seen.last:
            return None
        write_header(ledger := replace(seen, rules=proposal.rules))
        for revision in proposal.revisions:
            run = scratch / revision.data.month
            entry = Entry(
                number=len(ledger.entries) + 1,
                version=ledger.next_version(revision.data.month),
                made=datetime.now(UTC),
                by=by,
                ref=ref,
                previous=ledger.last,
                run=file_hash(run / RECORD),
                scenario=tuple(proposal.law.scenario.options()),
                basis=revision.basis,
                data=revision.data,
                bill=revision.bill,
                causes=revision.causes,
            )
            needed = {*revision.data.files(), *revision.read.files()}
            ledger = append(ledger, entry, run, {file: waiting.pop(file) for file in needed & waiting.keys()})
    return ledger


def _check_arguments(ledger: Ledger, arguments: Arguments) -> None:
    for month in arguments.months:
        if not re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", month):
            raise error("bad-date", f"{month} is not a month", hint="write it as YYYY-MM")
    if arguments.data:
        return
    if not ledger.entries:
        raise error("not-a-ledger", f"{ledger.folder} has no month yet", hint="give the data of the first")
    if absent := [month for month in arguments.months if month not in ledger.latest]:
        hint = f"it has {join_words(ledger.latest)}"
        raise error("no-days", f"the ledger does not have {join_words(absent)}", hint=hint)
    if arguments.replaces or arguments.options.get("from_") or arguments.options.get("to"):
        raise error("bad-option", "--replace, --from and --to need data", hint="choose months with --month")


def _is_one_run(arguments: Arguments) -> bool:
    """A stored run among other data is read for its tables, as in `run`."""
    given = [] if isinstance(arguments.data, Mapping) else paths(arguments.data)
    return len(given) == 1 and (given[0] / RECORD).is_file()


def _request(intake: Intake, law: LawTimeline, arguments: Arguments, run: StoredRun | None) -> Request:
    request = Request(intake, law, arguments.months)
    if run:
        request.add_run(run)
        return request
    if arguments.data:
        request.add_data(arguments.data, arguments.replaces)
    elif arguments.options.get("published_on") and not arguments.options.get("correct"):
        request.add_publication_date()
    request.add_corrections(arguments.options.get("correct"))
    request.report_waiting_corrections()
    return request


def _refuse_other_figures(
    run: StoredRun, ledger: Ledger, revisions: Sequence[Revision], months: Sequence[str]
) -> None:
    """A stored run is settled again month by month, and must come to what it billed."""
    book = run.timeline.rulebook
    stored = pl.concat(run.frames(statement_of(book).name))
    stored = stored.filter(pl.col("month").is_in(months)) if "month" in stored.columns else stored
    bills = {month: entry.bill for month, entry in ledger.latest.items()}
    bills |= {revision.data.month: revision.bill for revision in revisions}
    if amount_changes(read_bill([stored], book).totals, sum_amounts(bills[month].totals for month in months)):
        hint = f"see `vigente replay {run.name}`; to bill its data as they settle today, give them instead"
        raise error(
            "replay-differs", f"{run.name} does not come out the same, so it cannot be entered", hint=hint
        )


def _rules_to_remember(ledger: Ledger, today: LawTimeline, run: StoredRun | None) -> JsonObject | None:
    """A stored run names the rulebook only for a ledger that has none."""
    if run is None:
        return _location(today.rulebook, ledger)
    if not ledger.entries:
        with suppress(VigenteError):
            return _location(current_rulebook(run), ledger)
    return ledger.rules


def _location(book: Rulebook, ledger: Ledger) -> JsonObject:
    source = book.folders[-1].path.resolve()
    if source == (RULESETS / book.name).resolve():
        return {"name": book.name}
    relative = relative_path(source, ledger.folder.resolve())
    # Another checkout has another full path, and writing that would only make the file differ.
    if ledger.rules and relative and ledger.rules.get("relative") == relative:
        return ledger.rules
    return {"name": book.name, "relative": relative, "path": str(source)}
