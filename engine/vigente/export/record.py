"""Read and write `run.json`, the record of a stored run. `grammar/run.schema.json` describes it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, FormatChecker
from jsonschema.exceptions import best_match

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, newer_format_error
from vigente.model.acts import Provision
from vigente.model.day_sets import DaySet
from vigente.shipped import GRAMMAR

RECORD = "run.json"
FORMAT = 1
FLAGS = ("spread", "allow_gaps", "fill_gaps")

JsonObject = dict[str, Any]


@dataclass(frozen=True)
class InputRecord:
    """An input file or DataFrame. `relative` and `copy` are relative to the run's folder.

    `table` is its key in the mapping that was passed to the Python API, if any. With `days`, it counts only
    for those tables, each on its days.
    """

    role: str
    table: str | None
    path: str | None
    relative: str | None
    copy: str | None
    sha256: str
    days: Mapping[str, DaySet] | None = field(default=None, compare=False)

    @staticmethod
    def from_json(entry: JsonObject) -> "InputRecord":
        days: JsonObject = {"days": days_from_json(entry["days"])} if "days" in entry else {}
        return InputRecord(**entry | days)

    def to_json(self) -> JsonObject:
        entry = {name: value for name, value in vars(self).items() if name != "days"}
        return entry if self.days is None else entry | {"days": days_to_json(self.days)}


@dataclass(frozen=True)
class RunRecord:
    """`rules`, `outputs` and `checked` give the SHA-256 of each file, by its path in the run's folder."""

    engine: str
    rulebook: JsonObject
    scenario: JsonObject
    options: JsonObject
    days: JsonObject
    inputs: list[InputRecord]
    rules: dict[str, str]
    outputs: dict[str, str]
    tables: dict[str, JsonObject]
    approvals: list[JsonObject]
    diagnostics: list[JsonObject]
    versions: dict[str, str] = field(default_factory=dict)
    basis: dict[str, list[str]] | None = None
    checked: dict[str, str] = field(default_factory=dict)


def write_record(folder: Path, record: RunRecord) -> None:
    inputs = [entry.to_json() for entry in record.inputs]
    text = json.dumps({"format": FORMAT, **asdict(record), "inputs": inputs}, indent=2, ensure_ascii=False)
    # A file name that is not Unicode comes out as a JSON escape, and so reads back the same.
    (folder / RECORD).write_bytes(f"{text}\n".encode(errors="backslashreplace"))


def read_record(folder: Path) -> RunRecord:
    path = folder / RECORD
    if not path.is_file():
        hint = "give a folder that `vigente run --out` wrote"
        raise error("not-a-run", f"{folder} is not a stored run: it has no {RECORD}", hint=hint)
    try:
        entries = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as fault:
        raise damaged_run_error(path, f"it cannot be read as JSON ({fault})") from None
    version = entries.get("format") if isinstance(entries, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise newer_format_error("run", version, FORMAT, SourceLocation(str(path)))
    schema = json.loads((GRAMMAR / "run.schema.json").read_bytes())
    if mismatch := best_match(
        Draft202012Validator(schema, format_checker=FormatChecker()).iter_errors(entries)
    ):
        raise damaged_run_error(path, f"at {mismatch.json_path}, {mismatch.message[:200]}")
    del entries["format"]
    return RunRecord(**entries | {"inputs": [InputRecord.from_json(entry) for entry in entries["inputs"]]})


def days_to_json(tables: Mapping[str, DaySet]) -> JsonObject:
    return {table: days.to_json() for table, days in sorted(tables.items())}


def days_from_json(tables: JsonObject) -> dict[str, DaySet]:
    return {table: DaySet.from_json(spans) for table, spans in tables.items()}


def diagnostic_to_json(diagnostic: Diagnostic) -> JsonObject:
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "places": [str(place) for place in diagnostic.places],
        "notes": list(diagnostic.notes),
        "hint": diagnostic.hint,
    }


def diagnostic_from_json(entry: JsonObject) -> Diagnostic:
    places, notes = tuple(map(SourceLocation, entry["places"])), tuple(entry["notes"])
    return Diagnostic(entry["code"], entry["message"], places, notes, entry["hint"], entry["severity"])


def provision_key(provision: Provision) -> str:
    """Name a provision so that it can be found again in the run's copy of the rules."""
    return f"{provision.act}: {provision.rule} at {provision.place.line}:{provision.place.column}"


def damaged_run_error(path: Path, cause: str) -> VigenteError:
    hint = "restore the run's folder from a backup"
    return error(
        "damaged-run", f"{path.name} is not as the run left it: {cause}", SourceLocation(str(path)), hint=hint
    )
