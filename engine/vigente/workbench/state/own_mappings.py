"""The mappings that the workbench writes, one for each name of a file."""

import glob
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import yaml

from vigente.diagnostics import VigenteError, error
from vigente.ingest.formats.opening import open_file
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.formats.text import TextOptions
from vigente.ingest.grid import best_grid
from vigente.ingest.layouts.external import ReadContext, UnusableFile
from vigente.ingest.layouts.own import headers_of, read_native
from vigente.model.rulebook import Rulebook
from vigente.workbench.state.files import mapping_name
from vigente.workbench.state.remembered import Role
from vigente.workbench.state.session import WorkbenchSession


class Fit(NamedTuple):
    """The headers that a file shares with a table, and whether they include all that it requires."""

    headers: list[str]
    is_whole: bool


def sheets_of(path: Path) -> list[Sheet]:
    """Return a file's tables of rows and columns. One that cannot be read has none."""
    with suppress(VigenteError, UnusableFile):
        return [part for part in open_file(path, TextOptions()) if isinstance(part, Sheet) and part.top]
    return []


def fitting_tables(path: Path, book: Rulebook) -> dict[str, Fit]:
    """Return the input tables that fit best: by the headers shared, and then by being whole."""
    context, found = replace(ReadContext.of(book), correcting=True), {}
    for sheet, table in product(sheets_of(path), book.inputs.values()):
        with suppress(VigenteError):
            is_whole = not read_native(sheet, table, context).origin.lacks
            grid, _ = best_grid(sheet, headers_of(table))
            found[str(table.name)] = Fit(
                [str(each) for each in headers_of(table) if grid.has(each)], is_whole
            )
    ranks = {name: (len(fit.headers), fit.is_whole) for name, fit in found.items()}
    return {name: found[name] for name, rank in ranks.items() if rank == max(ranks.values())}


def read_as(session: WorkbenchSession, path: Path, table: str, role: Role) -> None:
    """Give a role to a file whose name says no table, with a mapping that says only that."""
    fit = fitting_tables(path, session.rulebook()).get(table)
    entries = {"files": glob.escape(path.name), "headers": fit and fit.headers, "table": table}
    with written_mapping(session, path, entries) as mapping:
        list_mapping(session, path, mapping)
    session.files.add([path], role)


@contextmanager
def written_mapping(session: WorkbenchSession, path: Path, entries: Mapping[str, object]) -> Iterator[Path]:
    """Yield a temporary mapping for the file. The user never sees it, so no fault points into it."""
    with session.workspace.staging_upload() as staging:
        mapping = staging.with_name(mapping_name(path))
        given = {"format": 1} | {key: value for key, value in entries.items() if value}
        mapping.write_text(yaml.safe_dump(given, sort_keys=False, allow_unicode=True), "utf-8")
        try:
            yield mapping
        except VigenteError as fault:
            raise VigenteError(
                *(
                    replace(each, places=tuple(at for at in each.places if at.file != str(mapping)))
                    for each in fault.diagnostics
                )
            ) from None


def list_mapping(session: WorkbenchSession, path: Path, mapping: Path) -> Path:
    """Keep the file's mapping in place of its earlier one, unless that serves another file too."""
    files, saved = session.files, session.workspace.store_upload(mapping, mapping.name)
    earlier = [file for file in files.with_role("mapping") if file.name == saved.name and file != saved]
    namesakes = [f for f, role in files.each().items() if f.name == path.name and role != "undecided"]
    if earlier and set(namesakes) - {path}:
        message = f"another listed file is called {path.name}, and a new mapping would change how it is read"
        raise error("bad-mapping", message, hint=f"remove that file or {saved.name}, or rename this one")
    if earlier:
        files.replace(earlier[-1], saved)
    files.add([saved], "mapping")
    return saved
