"""`replay`: repeat a stored run under its own copy of the rules, and compare the outputs."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from vigente import __version__
from vigente.commands.replay.comparison import first_difference
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError
from vigente.export.record import damaged_run_error
from vigente.export.run_workbook import write_run_workbook
from vigente.export.summary import Excerpt, Summarised, Summary
from vigente.ingest.typed import DOUBTFUL_INPUT
from vigente.pipeline import Session, run_pipeline
from vigente.runtime.hashes import file_hash
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.options import File
from vigente.store.run_tables import WORKBOOK, RunTableWriter
from vigente.store.stored_run import StoredRun, open_stored_run
from vigente.store.table_schemas import read_table
from vigente.store.versions import library_versions, version_changes

ReplayVerdict = Literal["same bytes", "same content", "different", "altered"]
_FINDING_CODES = ("input-changed", "input-refused", "damaged-run")


@dataclass(frozen=True, repr=False)
class Replay(Summarised):
    """A verdict on each output file. `altered` means that the stored file is no longer as the run wrote it.

    There are no verdicts if an input or a rule has changed, or an input is now refused, as then the run
    cannot be repeated. `warnings` name the inputs that a new run would refuse as ambiguous.
    """

    stored_by: str
    replayed_by: str
    verdicts: dict[str, ReplayVerdict]
    findings: tuple[Diagnostic, ...]
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def same(self) -> bool:
        return not self.findings

    @property
    def conclusion(self) -> str:
        if not self.same:
            return "The run is not proved." if self.verdicts else "The run cannot be repeated as it was."
        if "same content" in self.verdicts.values():
            return "The run gives the same results. Some bytes differ, but every value is the same."
        return "The run gives the same results, byte for byte."

    def _summary(self) -> Summary:
        return Summary(
            self.conclusion,
            [f"Stored by vigente {self.stored_by}, replayed by vigente {self.replayed_by}."],
            [Excerpt.of_rows("files", ["file", "result"], list(self.verdicts.items()))],
            (*self.findings, *self.warnings),
        )


def replay(folder: File, *, progress: Progress = no_progress) -> Replay:
    """Repeat a stored run in a temporary folder, and compare. The stored run is not modified."""
    return replay_run(open_stored_run(folder, progress))


def replay_run(stored: StoredRun) -> Replay:
    with tempfile.TemporaryDirectory(prefix="vigente-") as scratch:
        try:
            tables, hashes = _repeat(stored, Path(scratch))
        except VigenteError as fault:
            if not any(diagnostic.code in _FINDING_CODES for diagnostic in fault.diagnostics):
                raise
            return Replay(stored.record.engine, __version__, {}, fault.diagnostics)
        compared = {
            file: _compare_output(stored, file, tables, hashes, Path(scratch))
            for file in stored.record.outputs
        }
    verdicts = {file: verdict for file, (verdict, _) in compared.items()}
    if verdicts.get(WORKBOOK) == "same content" and "different" in verdicts.values():
        verdicts[WORKBOOK] = "different"
    findings = [finding for _, diagnostics in compared.values() for finding in diagnostics]
    notices = (notice for table in stored.loaded_inputs.data.tables.values() for notice in table.notices)
    warnings = tuple(dict.fromkeys(notice for notice in notices if notice.code == DOUBTFUL_INPUT))
    return Replay(
        stored.record.engine, __version__, verdicts, (*findings, *_damaged_archive_copies(stored)), warnings
    )


def _repeat(stored: StoredRun, scratch: Path) -> tuple[RunTableWriter, dict[str, str]]:
    record = stored.record
    with RunTableWriter(scratch, record.options["format"]) as tables:
        result = run_pipeline(Session.of_stored_run(stored), record.options["table"], tables.add)
    hashes = tables.hashes()
    if WORKBOOK in record.outputs:
        # Reuse the stored warnings, which name files by their paths at the time of the run.
        overview = replace(result.overview, engine=record.engine, messages=record.diagnostics)
        write_run_workbook(scratch / WORKBOOK, overview, result.frames)
        hashes[WORKBOOK] = file_hash(scratch / WORKBOOK)
    return tables, hashes


def _compare_output(
    stored: StoredRun, file: str, tables: RunTableWriter, hashes: dict[str, str], scratch: Path
) -> tuple[ReplayVerdict, tuple[Diagnostic, ...]]:
    """Compare one output file. A workbook's content is judged by the exact tables beside it."""
    if cause := stored.alteration(file):
        return "altered", damaged_run_error(stored.folder / file, cause).diagnostics
    if hashes.get(file) == stored.record.outputs[file]:
        return "same bytes", ()
    for name, entry in stored.record.tables.items():
        if entry["file"] != file:
            continue
        difference: str | None = "it is no longer produced"
        if repeated := tables.tables.get(name):
            before = read_table(stored.folder / file, entry["columns"])
            difference = first_difference(before, read_table(scratch / repeated["file"], repeated["columns"]))
        if difference:
            return "different", (_table_differs(stored, name, file, difference),)
    return "same content", ()


def _table_differs(stored: StoredRun, table: str, file: str, difference: str) -> Diagnostic:
    changes = version_changes(stored.record.versions, library_versions(stored.timeline.rulebook.timezone))
    hint = f"the inputs and the rules are unchanged; replay it with vigente {stored.record.engine}"
    hint += " and the library versions that the run used" if changes else ""
    message, place = f"{table} does not come out the same", SourceLocation(str(stored.folder / file))
    return Diagnostic("replay-differs", message, (place,), (difference, *changes), hint)


def _damaged_archive_copies(stored: StoredRun) -> Iterator[Diagnostic]:
    for entry, path in stored.inputs.items():
        if entry.copy and path != stored.folder.resolve() / entry.copy:
            cause = f"it is missing or edited, so {path} was used"
            yield from damaged_run_error(stored.folder / entry.copy, cause).diagnostics
