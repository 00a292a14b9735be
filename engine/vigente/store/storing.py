"""Store a run: its tables, its copy of the rules, and last `run.json`."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from vigente import __version__
from vigente.compiler.timeline import LawTimeline
from vigente.export.guard import OutputFolder
from vigente.export.record import FLAGS, InputRecord, RunRecord, provision_key, write_record
from vigente.export.run_workbook import write_run_workbook
from vigente.loader.yaml_tree import read_document
from vigente.model.text import Document
from vigente.runtime.hashes import file_hash
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Options, Sources, day_of, mapping_files
from vigente.settlement.result import Result
from vigente.store.approvals import Approval
from vigente.store.checked_inputs import store_checked_inputs
from vigente.store.inputs import InputSnapshot, record_inputs, snapshot_inputs
from vigente.store.rules import StoredRules, iso_date, store_rules
from vigente.store.run_tables import WORKBOOK, RunTableWriter
from vigente.store.versions import library_versions


@dataclass(frozen=True)
class RunDestination:
    """Where and how to store a run, with snapshots of its inputs from before they were read."""

    folder: OutputFolder
    format: str
    archive: bool
    snapshots: Sequence[InputSnapshot]
    maps: Sequence[Document]


@dataclass(frozen=True)
class RunWriter:
    """A run that is being written to a staging folder."""

    destination: RunDestination
    staging: Path
    tables: RunTableWriter
    inputs: Sequence[Future[InputRecord]]
    checked: Future[dict[str, str]]

    def finish(
        self,
        result: Result,
        timeline: LawTimeline,
        table: str | None,
        options: Options,
        approvals: Sequence[Approval],
    ) -> None:
        destination, outputs = self.destination, self.tables.hashes()
        if destination.format == "xlsx":
            write_run_workbook(self.staging / WORKBOOK, result.overview, result.frames)
            outputs[WORKBOOK] = file_hash(self.staging / WORKBOOK)
        rules = store_rules(self.staging, timeline, destination.maps, destination.folder.path)
        record = describe_run(result, timeline, options, rules, self.tables, approvals)
        write_record(
            self.staging,
            replace(
                record,
                options=record.options | {"table": table},
                inputs=[entry.result() for entry in self.inputs],
                outputs=outputs,
                checked=self.checked.result(),
            ),
        )


def describe_run(
    result: Result,
    timeline: LawTimeline,
    options: Options,
    rules: StoredRules,
    tables: RunTableWriter,
    approvals: Sequence[Approval],
) -> RunRecord:
    """Return the record of a run of all tables, as yet without its inputs and the hashes of its outputs."""
    return RunRecord(
        engine=__version__,
        rulebook=rules.rulebook,
        scenario=rules.scenario,
        options={
            "table": None,
            "format": tables.format,
            "from": iso_date(day_of(options.get("from_"))),
            "to": iso_date(day_of(options.get("to"))),
            "maps": rules.maps,
            **{name: bool(options.get(name)) for name in FLAGS},
            "published_on": iso_date(timeline.published_on),
        },
        days={"first": iso_date(result.first_day), "last": iso_date(result.last_day)},
        inputs=[],
        rules=rules.hashes,
        outputs={},
        tables={name: tables.tables[name] for name in result.tables},
        approvals=[asdict(approval) for approval in approvals],
        diagnostics=list(result.overview.messages),
        versions=library_versions(timeline.rulebook.timezone),
        basis={"provisions": list(map(provision_key, result.provisions)), "published": result.published},
    )


def prepare_destination(
    output: OutputFolder, format: str, archive: bool, data: Sources, options: Options
) -> RunDestination:
    snapshots = [*snapshot_inputs("data", data), *snapshot_inputs("correction", options.get("correct"))]
    maps = [read_document(path) for path in mapping_files(options)]
    return RunDestination(output, format, archive, snapshots, maps)


@contextmanager
def stage_run(destination: RunDestination, loaded: LoadedInputs, table: str | None) -> Iterator[RunWriter]:
    """Stage a run while another thread records its inputs. Commit the folder if the block succeeds."""
    folder, used = destination.folder.path, (*loaded.discovered.sources, *loaded.corrections.sources)
    with destination.folder.open() as staging:
        worker = ThreadPoolExecutor(1)
        try:
            inputs = record_inputs(destination.snapshots, used, staging, folder, destination.archive, worker)
            checked = worker.submit(store_checked_inputs, loaded.data, table, staging)
            yield RunWriter(
                destination, staging, RunTableWriter(staging, destination.format), inputs, checked
            )
        finally:
            worker.shutdown(cancel_futures=True)
