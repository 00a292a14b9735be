"""Finds the files, and what each one is."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
from vigente.ingest.layouts.external import NotUsable, ReadContext, drafts_of
from vigente.ingest.layouts.mapped import read_mapped
from vigente.ingest.layouts.mapping import STATEMENT, FileMapping, load_mapping, text_options
from vigente.ingest.layouts.own import read_own, resembles, table_named
from vigente.ingest.paths import files_in, refuse_copies
from vigente.ingest.raw_table import RawTable
from vigente.ingest.typed import piece_of
from vigente.model.sources import DiscoveredInputs
from vigente.model.tables import InputTable
from vigente.model.text import location_of

_NEVER_DATA = {".yaml", ".yml", ".md", ".py", ".ini"}
_WEB_PAGES = {".html", ".htm", ".svg"}


def discover_tables(
    data: Sequence[Path] | Mapping[str, object],
    context: ReadContext,
    maps: Sequence[Path] = (),
    lenient: Collection[Path | None] = (),
) -> DiscoveredInputs:
    """The input tables in files and folders, or in a mapping of table names to DataFrames and paths.

    Doubts about the figures in the `lenient` files are only warnings. There, None stands for DataFrames.
    """
    search = _Discovery(context, [load_mapping(Path(path)) for path in maps])
    if isinstance(data, Mapping):
        for name, value in data.items():
            search.add_named(name, value)
    else:
        _refuse_rule_files(data)
        for path in files_in(data):
            search.add_file(path)
    return search.finish(lenient)


def _refuse_rule_files(data: Sequence[Path]) -> None:
    """Named among the data, a draft or a mapping has lost its option, and the figures would be without it."""
    for path in map(Path, data):
        if path.suffix.lower() in (".yaml", ".yml") and path.is_file():
            hint = "put --with before each act, --scenario before a scenario, and --map before each mapping"
            raise error("bad-option", f"{path} is not a data file", hint=hint)


@dataclass
class _Discovery:
    context: ReadContext
    mappings: list[FileMapping]
    drafts: list[RawTable] = field(default_factory=list)
    passed_over: list[Diagnostic] = field(default_factory=list)
    mappings_used: set[str] = field(default_factory=set)

    def add_named(self, name: str, value: object) -> None:
        table = self._table(name, SourceLocation(f"the table {name}"))
        if isinstance(value, str | PathLike):
            for path in files_in([Path(value)]):
                self.add_file(path, table)
        else:
            self.drafts.append(read_own(read_dataframe(value, f"the DataFrame {name}"), table, self.context))

    def add_file(self, path: Path, wanted: InputTable | None = None) -> None:
        if path.is_dir():
            return self._pass_over(
                str(path), "it is a folder within a folder", "name it too, to have it read"
            )
        if path.name.startswith((".", "~$")) or path.suffix.lower() in _NEVER_DATA:
            return self._pass_over(str(path), "it is not a data file")
        table = wanted or table_named(path.name, self.context.tables_with_aliases)
        try:
            parts = open_file(path, text_options(self.mappings, path))
        except VigenteError as fault:
            cause = fault.diagnostics[0]
            harmless = cause.code == "unreadable-file" or path.suffix.lower() in _WEB_PAGES
            if table or not harmless or any(mapping.names(path) for mapping in self.mappings):
                raise
            self.passed_over.append(warning("passed-over", cause.message, *cause.places, hint=cause.hint))
            return None
        before, notes_before = len(self.drafts), len(self.passed_over)
        unknown = []
        for part in parts:
            first = len(self.drafts)
            if not self._add_part(part, table, wanted):
                unknown.append(part)
            if isinstance(part, Sheet):
                self.drafts[first:] = [
                    replace(new, sheet_notices=part.notices) for new in self.drafts[first:]
                ]
        if table and len(self.drafts) == before:
            self._refuse(path, unknown, table, self.passed_over[notes_before:])
        for part in unknown:
            hint = f"name it after a table ({join_words(self.context.tables, 'or')}), or describe it in a mapping (--map)"
            self._pass_over(part.label, _why_unknown(part, self.context), hint)
        return None

    def finish(self, lenient: Collection[Path | None]) -> DiscoveredInputs:
        for table in self.context.tables.values():
            paths = (draft.origin.path for draft in self.drafts if draft.table == table)
            refuse_copies(dict.fromkeys(filter(None, paths)))
        for mapping in self.mappings:
            if mapping.label not in self.mappings_used and mapping.table != STATEMENT:
                hint = f"it names {join_words(mapping.files)}; check `files` and `sheet`"
                self.passed_over.append(
                    warning(
                        "unused-mapping",
                        "this mapping fits no file",
                        SourceLocation(mapping.label),
                        hint=hint,
                    )
                )
        drafts = [replace(draft, lenient=draft.origin.path in lenient) for draft in self.drafts]
        for layout in self.context.layouts:
            drafts = list(layout.cross_check(drafts))
        return DiscoveredInputs(tuple(map(piece_of, drafts)), tuple(self.passed_over))

    def _add_part(self, part: FilePart, table: InputTable | None, wanted: InputTable | None) -> bool:
        """Whether the part is known: by a mapping, by its content, or by its name, in that order."""
        if isinstance(part, Sheet) and self._add_mapped(part):
            return True
        if isinstance(part, Sheet) and part.hidden:
            self._pass_over(part.label, "the sheet is hidden", "unhide it, to have it read")
            return True
        try:
            for layout in self.context.layouts:
                if offers := layout.read_sheet(part) if isinstance(part, Sheet) else layout.read_xml(part):
                    self.drafts += drafts_of(offers, {wanted.name: wanted} if wanted else self.context.tables)
                    return True
        except NotUsable as reason:
            self._pass_over(part.label, str(reason))
            return True
        if not isinstance(part, Sheet):
            return False
        named = table_named(part.name, self.context.tables_with_aliases)
        if named and wanted and named != wanted:
            return True
        if table := named or (table if table and resembles(part, table) else None):
            self.drafts.append(read_own(part, table, self.context))
        return table is not None

    def _add_mapped(self, sheet: Sheet) -> bool:
        fitting = [mapping for mapping in self.mappings if mapping.applies_to(sheet)]
        for mapping in fitting:
            self.mappings_used.add(mapping.label)
            if mapping.table == STATEMENT and STATEMENT not in self.context.tables:
                self._pass_over(sheet.label, "it is a statement", "give it to reconcile with --statement")
            else:
                table = self._table(mapping.table, location_of(mapping.table))
                self.drafts.append(read_mapped(sheet, mapping, table, self.context))
        return bool(fitting)

    def _table(self, name: str, place: SourceLocation) -> InputTable:
        table = self.context.tables_with_aliases.get(name)
        if table is None:
            hint = suggestion(str(name), self.context.tables)
            raise error("unknown-table", f"the rulebook has no input table {name}", place, hint=hint)
        return table

    def _refuse(
        self, path: Path, unknown: list[FilePart], table: InputTable, why: list[Diagnostic]
    ) -> NoReturn:
        """Says why a file that should hold a table does not."""
        if unknown and isinstance(unknown[0], Sheet):
            read_own(unknown[0], table, self.context)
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


def _why_unknown(part: FilePart, context: ReadContext) -> str:
    if not isinstance(part, Sheet):
        return f"it is XML of a kind that vigente does not know ({part.root.tag})"
    if not part.top:
        return "it is empty"
    reasons = filter(None, (layout.explain_unread(part) for layout in context.layouts))
    return next(reasons, "neither its name nor its layout is known")
