"""Find the input tables in the user's files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from os import PathLike
from pathlib import Path
from typing import NoReturn

from vigente.diagnostics import (
    Diagnostic,
    SourceLocation,
    VigenteError,
    error,
    join_words,
    note,
    suggestion,
    warning,
)
from vigente.ingest.formats.frames import read_dataframe
from vigente.ingest.formats.opening import FilePart, open_file
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.layouts.external import ReadContext, UnusableFile, match_tables
from vigente.ingest.layouts.mapped import read_mapped
from vigente.ingest.layouts.mapping import STATEMENT, FileMapping, load_mappings, match_mappings, text_options
from vigente.ingest.layouts.own import read_native, resembles, table_for_name
from vigente.ingest.paths import list_files, refuse_copies
from vigente.ingest.raw_table import RawTable
from vigente.ingest.typed import parse_tables
from vigente.model.sources import DiscoveredInputs
from vigente.model.tables import InputTable, TableShape
from vigente.model.text import location_of

_NEVER_DATA = {".yaml", ".yml", ".md", ".py", ".ini"}
_WEB_PAGES = {".html", ".htm", ".svg"}


def discover_tables(
    data: Sequence[Path] | Mapping[str, object],
    context: ReadContext,
    maps: Sequence[Path] = (),
    lenient: Collection[Path | None] = (),
) -> DiscoveredInputs:
    """Find the input tables in files and folders, or in a mapping of table names to DataFrames and paths.

    In the `lenient` files, an ambiguous number is a warning, not an error. There, None stands for DataFrames.
    """
    discovery = _Discovery(context, load_mappings(maps, context.folders))
    if isinstance(data, Mapping):
        for name, value in data.items():
            discovery.add_named(name, value)
    else:
        _refuse_rule_files(data)
        for path in list_files(data):
            discovery.add_file(path)
    return discovery.finish(lenient)


def _refuse_rule_files(data: Sequence[Path]) -> None:
    """Refuse a YAML file among the data: it was meant for an option, and would have no effect."""
    for path in map(Path, data):
        if path.suffix.lower() in (".yaml", ".yml") and path.is_file():
            hint = "put --with before each act, --scenario before a scenario, and --map before each mapping"
            raise error("bad-option", f"{path} is not a data file", hint=hint)


@dataclass
class _Discovery:
    context: ReadContext
    mappings: list[FileMapping]
    raw_tables: list[RawTable] = field(default_factory=list)
    passed_over: list[Diagnostic] = field(default_factory=list)
    mappings_used: set[str] = field(default_factory=set)

    def add_named(self, name: str, value: object) -> None:
        table = self._table(name, SourceLocation(f"the table {name}"))
        if isinstance(value, str | PathLike):
            for path in list_files([Path(value)]):
                self.add_file(path, table)
        else:
            self.raw_tables.append(
                read_native(read_dataframe(value, f"the DataFrame {name}"), table, self.context)
            )

    def add_file(self, path: Path, requested: InputTable | None = None) -> None:
        if path.is_dir():
            return self._pass_over(
                str(path), "it is a folder within a folder", "name it too, to have it read"
            )
        if path.name.startswith((".", "~$")) or path.suffix.lower() in _NEVER_DATA:
            return self._pass_over(str(path), "it is not a data file")
        table = requested or self._promised_table(path)
        try:
            parts = open_file(path, text_options(self.mappings, path))
        except VigenteError as fault:
            cause = fault.diagnostics[0]
            skippable = cause.code == "unreadable-file" or path.suffix.lower() in _WEB_PAGES
            if table or not skippable or any(m.names(path) and not m.headers for m in self.mappings):
                raise
            self.passed_over.append(warning("passed-over", cause.message, *cause.places, hint=cause.hint))
            return None
        before, notes_before = len(self.raw_tables), len(self.passed_over)
        unknown = []
        for part in parts:
            first = len(self.raw_tables)
            if not self._add_part(part, table, requested):
                unknown.append(part)
            if isinstance(part, Sheet):
                self.raw_tables[first:] = [
                    replace(new, sheet_notices=part.notices) for new in self.raw_tables[first:]
                ]
        if table and len(self.raw_tables) == before:
            self._refuse(path, unknown, table, self.passed_over[notes_before:])
        for part in unknown:
            self._pass_over(part.label, *self._explain_unread(part))
        return None

    def finish(self, lenient: Collection[Path | None]) -> DiscoveredInputs:
        for table in self.context.tables.values():
            paths = (raw_table.origin.path for raw_table in self.raw_tables if raw_table.table == table)
            adds_up = table.complete or table.shape == TableShape.ROWS
            refuse_copies(dict.fromkeys(filter(None, paths)), across_folders=adds_up)
        for mapping in self.mappings:
            if not mapping.rank and mapping.label not in self.mappings_used and mapping.table != STATEMENT:
                hint = f"it names {join_words(mapping.files or mapping.headers)}; check `files` and `sheet`"
                hint += ", and any `headers` or `records`"
                self.passed_over.append(
                    warning(
                        "unused-mapping",
                        "this mapping fits no file",
                        SourceLocation(mapping.label),
                        hint=hint,
                    )
                )
        raw_tables = [
            replace(raw_table, lenient=raw_table.origin.path in lenient) for raw_table in self.raw_tables
        ]
        for layout in self.context.layouts:
            raw_tables = list(layout.cross_check(raw_tables))
        for skipped in (raw_table for raw_table in raw_tables if raw_table.skip_reason):
            self._pass_over(skipped.origin.label, skipped.skip_reason)
        sources = parse_tables([raw_table for raw_table in raw_tables if not raw_table.skip_reason])
        return DiscoveredInputs(sources, tuple(self.passed_over))

    def _promised_table(self, path: Path) -> InputTable | None:
        """Return the table that a file is named after, unless its publisher chose the name."""
        patterns = (pattern for layout in self.context.layouts for pattern in layout.download_names)
        if any(fnmatch(path.name, pattern) for pattern in patterns):
            return None
        return table_for_name(path.name, self.context.tables_with_aliases)

    def _add_part(self, part: FilePart, table: InputTable | None, requested: InputTable | None) -> bool:
        """Read a sheet or document by a mapping, a layout or its name. Return whether any applied."""
        if self._add_mapped(part):
            return True
        if isinstance(part, Sheet) and part.hidden:
            self._pass_over(part.label, "the sheet is hidden", "unhide it, to have it read")
            return True
        try:
            for layout in self.context.layouts:
                if (
                    external_tables := layout.read_sheet(part)
                    if isinstance(part, Sheet)
                    else layout.read_xml(part)
                ):
                    self.raw_tables += match_tables(
                        external_tables, {requested.name: requested} if requested else self.context.tables
                    )
                    return True
        except UnusableFile as reason:
            self._pass_over(part.label, str(reason), reason.hint)
            return True
        if not isinstance(part, Sheet):
            return False
        named = table_for_name(part.name, self.context.tables_with_aliases)
        if named and requested and named != requested:
            return True
        if table := named or (table if table and resembles(part, table) else None):
            self.raw_tables.append(read_native(part, table, self.context))
        return table is not None

    def _explain_unread(self, part: FilePart) -> tuple[str, str]:
        """Return why nothing read the part, and a hint."""
        hint = "describe it in a mapping (--map)"
        if not isinstance(part, Sheet):
            return _unread_reason(part, self.context), f"{hint}, with `records: {part.commonest_record}`"
        if near := [mapping for mapping in self.mappings if mapping.files and mapping.has_headers_of(part)]:
            names = join_words((name for mapping in near for name in mapping.example_names), "or")
            return (
                f"it looks like {near[0].title}, but its name does not fit",
                f"name it like {names}, or {hint}",
            )
        tables = join_words(self.context.tables, "or")
        return _unread_reason(part, self.context), f"name it after a table ({tables}), or {hint}"

    def _add_mapped(self, part: FilePart) -> bool:
        matching = match_mappings(self.mappings, part)
        for mapping, sheet in matching:
            self.mappings_used.add(mapping.label)
            if mapping.table == STATEMENT and STATEMENT not in self.context.tables:
                self._pass_over(sheet.label, "it is a statement", "give it to reconcile with --statement")
            else:
                table = self._table(mapping.table, location_of(mapping.table))
                raw_table = read_mapped(sheet, mapping, table, self.context)
                provisional = any(layout.is_provisional(sheet) for layout in self.context.layouts)
                origin = replace(raw_table.origin, provisional=provisional)
                self.raw_tables.append(replace(raw_table, origin=origin))
        return bool(matching)

    def _table(self, name: str, place: SourceLocation) -> InputTable:
        table = self.context.tables_with_aliases.get(name)
        if table is None:
            hint = suggestion(str(name), self.context.tables)
            raise error("unknown-table", f"the rulebook has no input table {name}", place, hint=hint)
        return table

    def _refuse(
        self, path: Path, unknown: list[FilePart], table: InputTable, why: list[Diagnostic]
    ) -> NoReturn:
        """Raise the reason why a file does not hold the table that it is named after."""
        if unknown and isinstance(unknown[0], Sheet):
            read_native(unknown[0], table, self.context)
        message, notes = f"{path} does not hold {table.name}", [reason.message for reason in why]
        raise error(
            "unreadable-file",
            message,
            SourceLocation(str(path)),
            notes=notes,
            hint="rename it, or leave it out",
        )

    def _pass_over(self, label: str, reason: str, hint: str = "") -> None:
        self.passed_over.append(note("passed-over", f"{label} was passed over: {reason}", hint=hint))


def _unread_reason(part: FilePart, context: ReadContext) -> str:
    if not isinstance(part, Sheet):
        return f"it is XML of a kind that vigente does not know ({part.root.tag})"
    if not part.top:
        return "it is empty"
    reasons = filter(None, (layout.explain_unread(part) for layout in context.layouts))
    return next(reasons, "neither its name nor its layout is known")
