"""Stores a run: its tables, its own copy of the rules, and `run.json`, which is written last."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from vigente import __version__
from vigente.compiler.timeline import LawTimeline
from vigente.export.guard import OutputFolder
from vigente.export.record import Input, RunRecord, write_record
from vigente.export.run_workbook import write_run_workbook
from vigente.loader.yaml_tree import read_document
from vigente.model.text import Document
from vigente.runtime.hashes import file_hash
from vigente.settlement.inputs import LoadedInputs
from vigente.settlement.options import Options, Sources, day_of, paths
from vigente.settlement.result import Result
from vigente.store.approvals import Approval
from vigente.store.inputs import Offered, keep_inputs, offered
from vigente.store.rules import iso, store_rules
from vigente.store.run_tables import WORKBOOK, RunTables
from vigente.store.versions import library_versions


@dataclass(frozen=True)
class Destination:
    """Where and how a run is to be stored, with what had to be noted before its data were read."""

    folder: OutputFolder
    format: str
    archive: bool
    offers: Sequence[Offered]
    maps: Sequence[Document]


@dataclass(frozen=True)
class Store:
    """A run on its way into a hidden folder."""

    destination: Destination
    staging: Path
    tables: RunTables
    inputs: Sequence[Future[Input]]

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
        record = RunRecord(
            engine=__version__,
            rulebook=rules.rulebook,
            scenario=rules.scenario,
            options={
                "table": table,
                "format": destination.format,
                "from": iso(day_of(options.get("from_"))),
                "to": iso(day_of(options.get("to"))),
                "maps": rules.maps,
                **{name: bool(options.get(name)) for name in ("spread", "allow_gaps", "fill_gaps")},
                "published_on": iso(timeline.published_on),
            },
            days={"first": iso(result.first_day), "last": iso(result.last_day)},
            inputs=[entry.result() for entry in self.inputs],
            rules=rules.hashes,
            outputs=outputs,
            tables={name: self.tables.tables[name] for name in result.tables},
            approvals=[asdict(approval) for approval in approvals],
            diagnostics=list(result.overview.messages),
            versions=library_versions(timeline.rulebook.timezone),
        )
        write_record(self.staging, record)


def destination_for(
    output: OutputFolder, format: str, archive: bool, data: Sources, options: Options
) -> Destination:
    offers = [*offered("data", data), *offered("correction", options.get("correct"))]
    maps = [read_document(path) for path in paths(options.get("maps"))]
    return Destination(output, format, archive, offers, maps)


@contextmanager
def storing(destination: Destination, loaded: LoadedInputs) -> Iterator[Store]:
    """The inputs are hashed in another thread meanwhile. The folder appears when the block ends well."""
    folder, used = destination.folder.path, (*loaded.reading.pieces, *loaded.corrections.pieces)
    with destination.folder.open() as staging:
        worker = ThreadPoolExecutor(1)
        try:
            inputs = keep_inputs(destination.offers, used, staging, folder, destination.archive, worker)
            yield Store(destination, staging, RunTables(staging, destination.format), inputs)
        finally:
            worker.shutdown(cancel_futures=True)
