"""Stage a month's run as a stored run whose inputs are the ledger's shared files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from vigente.commands.ledger.assembly import Assembly
from vigente.commands.ledger.intake import FileStore
from vigente.commands.ledger.laws import LawCache
from vigente.export.record import InputRecord, JsonObject, write_record
from vigente.loader.yaml_tree import read_document
from vigente.runtime.atomic import reporting_write_errors, write_files
from vigente.settlement.result import Result
from vigente.settlement.settle import Sink
from vigente.store.approvals import Approval
from vigente.store.inputs import relative_path
from vigente.store.ledger.months import Input
from vigente.store.rules import StoredRules, iso_date, store_rules
from vigente.store.run_tables import RunTableWriter
from vigente.store.stored_run import StoredRun
from vigente.store.storing import describe_run

_LEDGER = "../.."


@dataclass(frozen=True)
class VersionWriter:
    """Writes each month's run in `scratch`. An `entered` run passes on its own copy of the rules."""

    scratch: Path
    files: FileStore
    laws: LawCache
    format: str
    approvals: Sequence[Approval]
    entered: StoredRun | None

    def folder(self, month: str) -> Path:
        return self.scratch / month

    def stage(self, assembly: Assembly, compute: Callable[[Sink], Result]) -> Result:
        month, ledger = assembly.data.month, self.files.ledger
        folder, version = self.folder(month), f"{month}/{ledger.next_version(month)}"
        with reporting_write_errors(folder):
            folder.mkdir()
            with RunTableWriter(folder, self.format) as tables:
                result = compute(tables.add)
            rules = self._store_rules(folder, assembly, ledger.folder / version)
            timeline = self.laws.applied(self.laws.today, assembly.publications)
            record = describe_run(
                result, timeline, assembly.options(self.files), rules, tables, self.approvals
            )
            options = record.options | self._publication_options(assembly)
            inputs = list(map(_input_record, assembly.data.inputs))
            write_record(folder, replace(record, options=options, inputs=inputs, outputs=tables.hashes()))
        return result

    def _store_rules(self, folder: Path, assembly: Assembly, target: Path) -> StoredRules:
        if (run := self.entered) is None:
            maps = [read_document(self.files.path(file), file.name) for file in assembly.maps]
            return store_rules(folder, self.laws.today, maps, target)
        write_files(folder, {name: run.folder / name for name in run.record.rules})
        rules = rules_of_run(run)
        if relative := rules.rulebook.get("relative"):
            moved = relative_path((run.folder.resolve() / relative).resolve(), target.resolve())
            return replace(rules, rulebook=rules.rulebook | {"relative": moved})
        return rules

    def _publication_options(self, assembly: Assembly) -> JsonObject:
        """Point to the versions whose law the published values follow, unless this one's copy says it all."""
        pieces = [
            {
                "from": str(day),
                "run": None if self.laws.of(law.version) is self.laws.today else f"{_LEDGER}/{law.version}",
                "on": iso_date(law.on),
            }
            for day, law in assembly.publications.items()
        ]
        plain = len({piece["on"] for piece in pieces}) <= 1 and not any(piece["run"] for piece in pieces)
        return {} if plain else {"published_under": pieces}


def rules_of_run(run: StoredRun) -> StoredRules:
    record = run.record
    return StoredRules(record.rulebook, record.scenario, record.options["maps"], record.rules)


def _input_record(given: Input) -> InputRecord:
    place = f"{_LEDGER}/{given.file.place}"
    return InputRecord(given.role, None, place, place, None, given.file.sha256, given.days)
