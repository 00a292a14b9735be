"""Check a ledger's chain and files, and replay each version."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path

from vigente.commands.ledger.long_files import LongFiles
from vigente.commands.replay.api import replay_run
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, VigenteError
from vigente.export.record import RECORD, InputRecord, read_record
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.model.sources import DiscoveredInputs
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import Progress
from vigente.store.inputs import find_inputs
from vigente.store.ledger.entries import Entry, altered
from vigente.store.ledger.folder import Ledger, examine_ledger
from vigente.store.rules import KnownLaws, restore_timeline
from vigente.store.stored_run import StoredRun


@dataclass(frozen=True, repr=False)
class Verification(Summarised):
    """`versions` says of each entry that could be read whether its run is intact, and replays the same.

    `last` is the hash of the last entry, which vouches for all before it.
    """

    versions: dict[str, bool]
    last: str
    findings: tuple[Diagnostic, ...]

    @property
    def intact(self) -> bool:
        return not self.findings

    def _summary(self) -> Summary:
        return Summary(
            "The ledger is intact." if self.intact else "The ledger is not proved.",
            [f"The hash of its last entry is {self.last}."] if self.last else [],
            [Excerpt.of_rows("versions", ["version", "intact"], list(self.versions.items()))],
            self.findings,
        )


@dataclass(frozen=True)
class _Shared:
    """What the versions have in common is hashed, compiled and parsed once."""

    laws: KnownLaws = field(default_factory=dict)
    long_files: LongFiles = field(default_factory=LongFiles)
    hash_of: Callable[[Path], str] = field(default_factory=lambda: lru_cache(None)(file_hash))


@dataclass(frozen=True, kw_only=True)
class _Version(StoredRun):
    shared: _Shared

    @cached_property
    def timeline(self) -> LawTimeline:
        return restore_timeline(self.folder, self.record, self.shared.laws)

    @cached_property
    def inputs(self) -> dict[InputRecord, Path]:
        return find_inputs(self.folder, self.record.inputs, self.progress, self.shared.hash_of)

    def _discover(self) -> tuple[DiscoveredInputs, DiscoveredInputs]:
        data, corrections = super()._discover()
        return self.shared.long_files.narrow(data, self.timeline.rulebook, self.options), corrections


def verify(folder: Path, expect: str | None, progress: Progress) -> Verification:
    ledger, findings = examine_ledger(folder)
    if expect and not any(entry.sha256.startswith(expect.lower()) for entry in ledger.entries):
        findings.append(altered(f"no entry has the hash {expect}: it has been removed or rewritten", folder))
    files = dict.fromkeys(file for entry in ledger.entries for file in entry.data.files())
    findings += filter(None, map(ledger.alteration, files))
    versions, shared = {}, _Shared()
    for done, entry in enumerate(ledger.entries):
        progress("replaying the versions", done, len(ledger.entries))
        findings += (faults := list(_run_findings(ledger, entry, shared)))
        versions[entry.name] = not faults
    return Verification(versions, ledger.last.sha256 if ledger.last else "", tuple(findings))


def _run_findings(ledger: Ledger, entry: Entry, shared: _Shared) -> Iterator[Diagnostic]:
    record = ledger.folder / entry.name / RECORD
    if not record.is_file() or file_hash(record) != entry.run:
        how = "is not the one that its entry records" if record.is_file() else "has been removed"
        yield altered(f"the {RECORD} of {entry.name} {how}", record)
        return
    try:
        findings = replay_run(_Version(record.parent, read_record(record.parent), shared=shared)).findings
    except VigenteError as fault:
        if fault.diagnostics[0].code == "cannot-write":
            raise
        findings = fault.diagnostics
    yield from (replace(finding, message=f"in {entry.name}, {finding.message}") for finding in findings)
