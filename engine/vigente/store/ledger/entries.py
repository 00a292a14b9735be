"""`entry.json`, which makes a stored run a version: who made it, what it bills, why, and what came before."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, newer_format_error
from vigente.export.record import JsonObject
from vigente.runtime.hashes import text_hash
from vigente.store.ledger.months import MonthData

ENTRY = "entry.json"
FORMAT = 1

Party = tuple[str, ...]
"""Who is billed: the values of the columns that the statement is by, other than its time."""
Amounts = Mapping[Party, Decimal]


@dataclass(frozen=True)
class Bill:
    """A month's statement. `keys` name the parts of a party, and `fees` has the amounts of each column."""

    keys: tuple[str, ...]
    unit: str
    totals: Amounts
    fees: Mapping[str, Amounts]


@dataclass(frozen=True)
class Cause:
    """`name` is a correction's file or an act's number, and `heading` says it for a reader."""

    name: str
    heading: str
    changes: Amounts


@dataclass(frozen=True)
class Basis:
    """What a version rests on. While none of it changes, neither can the month's figures.

    `inputs` and `law` are digests. `reach` is the first day that the rules can read.
    """

    inputs: str
    law: str
    reach: date
    software: Mapping[str, str]


@dataclass(frozen=True)
class Link:
    """Points to an entry by its place in the chain, its folder and its hash."""

    number: int
    name: str
    sha256: str


@dataclass(frozen=True)
class Entry:
    """One version of a month. `number` counts all entries, and `run` is the hash of `run.json`."""

    number: int
    version: int
    made: datetime
    by: str
    ref: str
    previous: Link | None
    run: str
    scenario: tuple[str, ...]
    basis: Basis
    data: MonthData
    bill: Bill
    causes: tuple[Cause, ...]
    sha256: str = ""

    @property
    def month(self) -> str:
        return self.data.month

    @property
    def name(self) -> str:
        """Its folder in the ledger, such as `2025-01/2`."""
        return f"{self.month}/{self.version}"

    @property
    def link(self) -> Link:
        return Link(self.number, self.name, self.sha256)


def write_entry(folder: Path, entry: Entry) -> Entry:
    """Write the entry, and return it with its hash."""
    bill = entry.bill
    tree = {
        "format": FORMAT,
        "number": entry.number,
        "month": entry.month,
        "version": entry.version,
        "made": entry.made.isoformat(timespec="seconds"),
        "by": entry.by,
        "ref": entry.ref,
        "previous": entry.previous and vars(entry.previous),
        "run": entry.run,
        "scenario": entry.scenario,
        "bill": {
            "keys": bill.keys,
            "unit": bill.unit,
            "totals": _rows(bill.totals),
            "fees": {name: _rows(amounts) for name, amounts in bill.fees.items()},
        },
        "causes": [vars(cause) | {"changes": _rows(cause.changes)} for cause in entry.causes],
        "data": entry.data.to_json(),
        "basis": vars(entry.basis) | {"reach": str(entry.basis.reach)},
    }
    (folder / ENTRY).write_bytes(json_bytes(tree | {"sha256": json_hash(tree)}))
    return read_entry(folder)


def read_entry(folder: Path) -> Entry:
    """Read a version's entry. Raise if it no longer has its own hash."""
    path, name = folder / ENTRY, f"{folder.parent.name}/{folder.name}"
    tree = read_json(path, f"the entry of {name}")
    if (sha256 := tree.pop("sha256", None)) != json_hash(tree):
        raise VigenteError(altered(f"the entry of {name} has been edited", path))
    bill = tree["bill"]
    fees = {name: _amounts(rows) for name, rows in bill["fees"].items()}
    return Entry(
        **{key: tree[key] for key in ("number", "version", "by", "ref", "run")},
        made=datetime.fromisoformat(tree["made"]),
        previous=tree["previous"] and Link(**tree["previous"]),
        scenario=tuple(tree["scenario"]),
        basis=Basis(**tree["basis"] | {"reach": date.fromisoformat(tree["basis"]["reach"])}),
        data=MonthData.from_json(tree["data"]),
        bill=Bill(tuple(bill["keys"]), bill["unit"], _amounts(bill["totals"]), fees),
        causes=tuple(Cause(**cause | {"changes": _amounts(cause["changes"])}) for cause in tree["causes"]),
        sha256=sha256,
    )


def read_json(path: Path, subject: str) -> JsonObject:
    """Read one of the ledger's own files, which has a `format`."""
    try:
        tree = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise VigenteError(altered(f"{subject} has been removed", path)) from None
    except (OSError, ValueError, RecursionError) as fault:
        raise VigenteError(altered(f"{subject} cannot be read ({fault})", path)) from None
    if not isinstance(tree, dict) or not isinstance(tree.get("format"), int):
        raise VigenteError(altered(f"{subject} has been edited", path))
    if tree["format"] > FORMAT:
        raise newer_format_error("ledger", tree["format"], FORMAT, SourceLocation(str(path)))
    return tree


def json_bytes(tree: object) -> bytes:
    return f"{json.dumps(tree, indent=1, ensure_ascii=False)}\n".encode(errors="backslashreplace")


def json_hash(tree: object) -> str:
    """Hash the values, so that neither layout nor line endings count."""
    return text_hash(json.dumps(tree, sort_keys=True, separators=(",", ":")))


def altered(message: str, path: Path) -> Diagnostic:
    hint = "restore it from version control or a backup"
    return Diagnostic("ledger-altered", message, (SourceLocation(str(path)),), hint=hint)


def _rows(amounts: Amounts) -> list[list[str]]:
    return [[*party, f"{amount:f}"] for party, amount in sorted(amounts.items())]


def _amounts(rows: list[list[str]]) -> Amounts:
    return {tuple(party): Decimal(amount) for *party, amount in rows}
