"""A mapping: the user's description, in YAML, of a layout that vigente does not know."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vigente.diagnostics import error
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.numbers import DecimalSeparator
from vigente.ingest.cells.stamps import DateOrder
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.formats.text import TextOptions
from vigente.ingest.raw_table import Dialect
from vigente.ingest.spacing import parse_minutes
from vigente.model.text import location_of

STATEMENT = "statement"

_MARKS: dict[str, DecimalSeparator] = {"point": ".", "comma": ","}
_ORDERS: dict[str, DateOrder] = {"d": "dmy", "m": "mdy", "y": "ymd"}


@dataclass(frozen=True)
class ColumnSource:
    """Where one of our columns comes from: a `column`, a `constant`, or a `span` of columns, one a period."""

    column: str | None = None
    constant: str | None = None
    span: tuple[str, str] | None = None
    unit: str | None = None
    reversed: bool = False
    values: Mapping[str, str] | None = None


@dataclass(frozen=True)
class FileMapping:
    label: str
    files: tuple[str, ...]
    sheet: str | None
    table: str
    columns: Mapping[str, ColumnSource]
    time: Mapping[str, str]
    only: Mapping[str, list[str]]
    decimal: str
    encoding: str | None
    separator: str | None

    @property
    def is_wide(self) -> bool:
        return any(source.span for source in self.columns.values())

    def names(self, path: Path) -> bool:
        return any(fnmatchcase(path.name.casefold(), pattern.casefold()) for pattern in self.files)

    def applies_to(self, sheet: Sheet) -> bool:
        if sheet.path is None or not self.names(sheet.path):
            return False
        if self.sheet is None:
            return bool(sheet.top) and not sheet.hidden
        return sheet.format == "workbook" and fnmatchcase(
            sheet.name.strip().casefold(), self.sheet.casefold()
        )

    def dialect(self, sheet: Sheet, timezone: ZoneInfo) -> Dialect:
        repeated: Any = self.time.get("repeated_hour")
        return Dialect(
            _zone(self.time["timezone"]) if "timezone" in self.time else timezone,
            sheet.separator,
            _MARKS.get(self.decimal),
            _ORDERS.get(self.time.get("date_format", "")[:1].lower()),
            end_labels="end" in self.time or "end_time" in self.time,
            first_number=int(self.time.get("counts_from", "1")),
            repeated_hour=repeated,
        )


def load_mapping(path: Path) -> FileMapping:
    from vigente.loader.schemas import load_validated
    from vigente.loader.yaml_tree import read_document

    tree = load_validated(read_document(path), "mapping")
    mapping = FileMapping(
        str(path),
        tuple(_as_list(tree["files"])),
        tree.get("sheet"),
        tree["table"],
        {header: _source(header, entry) for header, entry in tree.get("columns", {}).items()},
        tree.get("time", {}),
        {header: _as_list(values) for header, values in tree.get("only", {}).items()},
        tree.get("decimal", ""),
        tree.get("encoding"),
        tree.get("separator"),
    )
    _check_time(mapping)
    return mapping


def text_options(mappings: Sequence[FileMapping], path: Path) -> TextOptions:
    """Return the encoding and separator that the file's mappings state. They must agree."""
    matching = [mapping for mapping in mappings if mapping.names(path)]
    encodings = {_codec(mapping.encoding): mapping.encoding for mapping in matching if mapping.encoding}
    separators = {mapping.separator: mapping.separator for mapping in matching if mapping.separator}
    for key, stated in (("encoding", encodings), ("separator", separators)):
        if len(stated) > 1:
            message = f"the mappings of {path.name} differ on its {key}"
            raise error("bad-mapping", message, *map(location_of, stated.values()), hint="give them the same")
    separator = next(iter(separators), None)
    return TextOptions(next(iter(encodings), None), "\t" if separator == "tab" else separator)


def _codec(name: str) -> str:
    try:
        "a".encode(name)  # Python also has codecs that are not for text, such as `zip`.
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        hint = "name one like utf-8, utf-16, windows-1252 or windows-1250"
        raise error("bad-mapping", f"{name} is not an encoding", location_of(name), hint=hint) from None


def _as_list(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value)


def _source(header: str, entry: Any) -> ColumnSource:
    if isinstance(entry, str):
        return ColumnSource(entry)
    if entry.keys() & {"column", "constant", "from", "to"} not in ({"column"}, {"constant"}, {"from", "to"}):
        message = f"{header} must come from one place"
        raise error(
            "bad-mapping",
            message,
            location_of(header),
            hint="give `column`, or `constant`, or `from` and `to`",
        )
    span = (entry["from"], entry["to"]) if "from" in entry else None
    reverse = entry.get("sign") == "reversed"
    return ColumnSource(
        entry.get("column"), entry.get("constant"), span, entry.get("unit"), reverse, entry.get("values")
    )


def _check_time(mapping: FileMapping) -> None:
    time = mapping.time
    time_keys = time.keys() & {"start", "end", "date", "number", "start_time", "end_time"}
    wide = mapping.is_wide
    combinations = [
        set(),
        {"start"},
        {"end"},
        {"date", "number"},
        {"date", "start_time"},
        {"date", "end_time"},
        {"date"},
    ]
    place = location_of(next(iter(time), mapping.table))
    if time_keys not in ([{"date"}] if wide else combinations):
        hint = "give `start`, or `end`, or `date` with one of `number`, `start_time` and `end_time`"
        hint = "with `from` and `to`, give only `date` and `minutes`" if wide else hint
        raise error("bad-mapping", "these keys do not name one time for each row", place, hint=hint)
    if "counts_from" in time and "number" not in time:
        raise error("bad-mapping", "counts_from goes only with number", place, hint="remove it")
    if (wide or "number" in time) and "minutes" not in time and "minutes" not in mapping.columns:
        raise error(
            "bad-mapping", "numbered periods need their length", place, hint="add `minutes` under `time`"
        )
    if "minutes" in time:
        try:
            parse_minutes(time["minutes"])
        except CellError as fault:
            message = f"minutes is {time['minutes']}, {fault.problem}"
            raise error("bad-mapping", message, location_of(time["minutes"]), hint=fault.hint) from None


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = "name one like Europe/Rome or UTC; winter time all year is Etc/GMT-1"
        raise error("bad-mapping", f"{name} is not a time zone", location_of(name), hint=hint) from None
