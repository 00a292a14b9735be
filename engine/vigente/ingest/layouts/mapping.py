"""A mapping: a description of a file's layout in YAML, given with `--map` or shipped in a rulebook."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vigente.diagnostics import error
from vigente.ingest.cells.distinct import CellError
from vigente.ingest.cells.numbers import DecimalSeparator
from vigente.ingest.cells.stamps import DateOrder
from vigente.ingest.formats.markup import XmlDocument
from vigente.ingest.formats.opening import FilePart
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.formats.text import TextOptions
from vigente.ingest.grid import find_grid, header_key
from vigente.ingest.raw_table import Dialect
from vigente.ingest.spacing import parse_minutes
from vigente.model.rulebook import RulebookFolder
from vigente.model.text import Document, location_of

STATEMENT = "statement"

_MARKS: dict[str, DecimalSeparator] = {"point": ".", "comma": ","}
_ORDERS: dict[str, DateOrder] = {"d": "dmy", "m": "mdy", "y": "ymd"}


@dataclass(frozen=True)
class ColumnSource:
    """Where one of our columns comes from: a `column`, a `constant`, a `span` of columns or the file name."""

    column: str | None = None
    constant: str | None = None
    span: tuple[str, str] | None = None
    unit: str | None = None
    reversed: bool = False
    values: Mapping[str, str] | None = None
    name_before: str | None = None
    decimals: int | None = None
    optional: bool = False


@dataclass(frozen=True)
class FileMapping:
    """`rank` is 0 if given with `--map`, 1 in the rulebook's own folder, and higher in its bases."""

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
    title: str
    caveat: str | None
    headers: tuple[str, ...]
    records: str | None
    ignored: tuple[str, ...]
    rank: int

    @property
    def is_wide(self) -> bool:
        return any(source.span for source in self.columns.values())

    @property
    def example_names(self) -> Sequence[str]:
        """The patterns of `files`, or a name that shows which column is taken from it."""
        sources = self.columns.items()
        return [f"{key.upper()}{s.name_before}" for key, s in sources if s.name_before] or self.files

    @property
    def reads_name(self) -> bool:
        return any(source.name_before for source in self.columns.values())

    def names(self, path: Path) -> bool:
        return any(fnmatchcase(path.name.casefold(), pattern.casefold()) for pattern in self.files)

    def ignores(self, header: str) -> bool:
        return "*" in self.ignored or header_key(header) in map(header_key, self.ignored)

    def has_headers_of(self, sheet: Sheet) -> bool:
        return bool(self.headers and find_grid(sheet, lambda grid: grid.has(*self.headers), self.headers))

    def sheet_in(self, part: FilePart) -> Sheet | None:
        """Return the sheet that this mapping reads, if it fits the part."""
        member = part.member if isinstance(part, Sheet) and self.reads_name else ""
        if part.path is None or (self.files and not self.names(Path(member or part.path))):
            return None
        if isinstance(part, XmlDocument):
            if not self.records:
                return None
            part = part.records(self.records)
        return part if self._selects(part) and (not self.headers or self.has_headers_of(part)) else None

    def _selects(self, sheet: Sheet) -> bool:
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


def load_mappings(paths: Sequence[Path], folders: Sequence[RulebookFolder] = ()) -> list[FileMapping]:
    """Load the user's mappings and then the rulebook's, in order of rank."""
    from vigente.loader.yaml_tree import read_document

    return [_parse_mapping(read_document(Path(path)), 0) for path in paths] + [
        _parse_mapping(document, rank)
        for rank, folder in enumerate(reversed(folders), 1)
        for document in folder.mappings
    ]


def match_mappings(mappings: Sequence[FileMapping], part: FilePart) -> list[tuple[FileMapping, Sheet]]:
    """Return the mappings of the first rank that has any for this part, each with its sheet.

    A mapping that takes a key from a name uses an archive's only if the member's own name fits none.
    """
    if isinstance(part, Sheet) and not any(m.reads_name and m.names(Path(part.member)) for m in mappings):
        part = replace(part, member="")
    matches = [(mapping, sheet) for mapping in mappings if (sheet := mapping.sheet_in(part))]
    return [match for match in matches if match[0].rank == matches[0][0].rank]


@lru_cache(maxsize=256)
def _parse_mapping(document: Document, rank: int) -> FileMapping:
    from vigente.loader.schemas import load_validated

    tree = load_validated(document, "mapping")
    if "files" not in tree and ("headers" not in tree or tree.keys() & {"encoding", "separator"}):
        hint = "add `files`; `headers` alone will do, if there is no `encoding` or `separator`"
        raise error("missing-key", "files must be given", tree.start.place(), hint=hint)
    mapping = FileMapping(
        document.name,
        tuple(_as_list(tree.get("files", ()))),
        tree.get("sheet"),
        tree["table"],
        {header: _source(header, entry) for header, entry in tree.get("columns", {}).items()},
        tree.get("time", {}),
        {header: _as_list(values) for header, values in tree.get("only", {}).items()},
        tree.get("decimal", ""),
        tree.get("encoding"),
        tree.get("separator"),
        tree.get("title", f"the layout in {document.name}"),
        tree.get("caveat"),
        tuple(_as_list(tree.get("headers", ()))),
        tree.get("records"),
        tuple(_as_list(tree.get("ignore", ()))),
        rank,
    )
    _check_time(mapping)
    return mapping


def text_options(mappings: Sequence[FileMapping], path: Path) -> TextOptions:
    """Return the encoding and separator that the file's mappings state. They must agree."""
    matching = [mapping for mapping in mappings if mapping.names(path)]
    matching = [mapping for mapping in matching if mapping.rank == matching[0].rank]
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
    choices = ({"column"}, {"constant"}, {"name_before"}, {"from", "to"})
    if entry.keys() & set().union(*choices) not in choices:
        message = f"{header} must come from one place"
        raise error(
            "bad-mapping",
            message,
            location_of(header),
            hint="give `column`, or `constant`, or `name_before`, or `from` and `to`",
        )
    span = (entry["from"], entry["to"]) if "from" in entry else None
    reverse = entry.get("sign") == "reversed"
    return ColumnSource(
        entry.get("column"),
        entry.get("constant"),
        span,
        entry.get("unit"),
        reverse,
        entry.get("values"),
        entry.get("name_before"),
        int(entry["round"]) if "round" in entry else None,
        entry.get("optional") == "true",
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
