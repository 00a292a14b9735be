"""What a ledger holds for a month: its days, and the files that count for them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Literal
from zoneinfo import ZoneInfo

from vigente.export.record import JsonObject, days_from_json, days_to_json
from vigente.model.calendar import DayRange, month_end
from vigente.model.day_sets import DaySet
from vigente.settlement.options import day_of
from vigente.store.rules import iso_date

INPUTS = "inputs"
Role = Literal["data", "correction"]


@dataclass(frozen=True)
class StoredFile:
    """A file that versions share. It keeps its name, which says what table it holds."""

    name: str
    sha256: str

    @property
    def place(self) -> str:
        return f"{INPUTS}/{self.sha256[:16]}/{PurePath(self.name).name}"


@dataclass(frozen=True)
class Publication:
    """The law of published values: that of the version that brought them, as known `on` a day."""

    version: str
    on: date | None


@dataclass(frozen=True)
class Input:
    """A file, the `days` for which it counts in each of its tables, and the mappings that came with it."""

    file: StoredFile
    role: Role
    days: Mapping[str, DaySet]
    maps: tuple[StoredFile, ...] = ()
    publication: Publication | None = None

    def to_json(self) -> JsonObject:
        law = self.publication
        return {
            **vars(self.file),
            "role": self.role,
            "days": days_to_json(self.days),
            "maps": [vars(file) for file in self.maps],
            "publication": law and {"version": law.version, "on": iso_date(law.on)},
        }

    @staticmethod
    def from_json(tree: JsonObject) -> Input:
        law = tree["publication"]
        return Input(
            StoredFile(tree["name"], tree["sha256"]),
            tree["role"],
            days_from_json(tree["days"]),
            tuple(StoredFile(**file) for file in tree["maps"]),
            law and Publication(law["version"], day_of(law["on"])),
        )


@dataclass(frozen=True)
class MonthData:
    """Corrections apply in the order of `inputs`. `flags` names options such as `spread`."""

    first: date
    last: date
    inputs: tuple[Input, ...]
    flags: frozenset[str] = frozenset()

    @property
    def month(self) -> str:
        return f"{self.first:%Y-%m}"

    @property
    def days(self) -> DaySet:
        return DaySet.between(self.first, self.last)

    @property
    def calendar_days(self) -> DaySet:
        return days_of_month(self.month)

    @property
    def is_whole(self) -> bool:
        return self.days == self.calendar_days

    def day_range(self, zone: ZoneInfo) -> DayRange:
        return DayRange(self.first, self.last, zone)

    def of_role(self, role: Role) -> list[Input]:
        return [given for given in self.inputs if given.role == role]

    def held(self, table: str) -> DaySet:
        """The days for which its data, corrections aside, give the table."""
        return DaySet.union(given.days[table] for given in self.of_role("data") if table in given.days)

    def files(self) -> Iterator[StoredFile]:
        return (file for given in self.inputs for file in (given.file, *given.maps))

    def to_json(self) -> JsonObject:
        inputs = [given.to_json() for given in self.inputs]
        return {
            "first": str(self.first),
            "last": str(self.last),
            "flags": sorted(self.flags),
            "inputs": inputs,
        }

    @staticmethod
    def from_json(tree: JsonObject) -> MonthData:
        first, last = (date.fromisoformat(tree[end]) for end in ("first", "last"))
        return MonthData(first, last, tuple(map(Input.from_json, tree["inputs"])), frozenset(tree["flags"]))


def days_of_month(month: str) -> DaySet:
    first = date.fromisoformat(f"{month}-01")
    return DaySet.between(first, month_end(first))
