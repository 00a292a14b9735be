"""Tell what an uploaded file is for, and what to ask when the file does not show it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.export.headings import Headings
from vigente.ingest.layouts.external import UnusableFile
from vigente.ingest.statement import read_statement
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import read_document
from vigente.publishers.catalogue import LAYOUTS
from vigente.runtime.hashes import file_stamp
from vigente.settlement.inputs import discover_inputs
from vigente.settlement.options import mapping_files
from vigente.workbench.state.own_mappings import fitting_tables, sheets_of
from vigente.workbench.state.remembered import Role
from vigente.workbench.state.session import WorkbenchSession

_CLASHES = ("duplicate-value", "same-file-twice", "mixed-editions")
_MAX_NAMED = 3
_PARTIAL_ROLES: tuple[Role, ...] = ("correction", "statement")


@dataclass(frozen=True)
class Question:
    """Why the role of a file is in doubt, and the `roles` on offer, the likeliest first.

    `tables` fit its headers, if its name says none. `namesake` is a listed file that it may replace.
    """

    reason: str
    roles: tuple[Role, ...] = ("data", "correction", "statement")
    tables: tuple[str, ...] = ()
    namesake: Path | None = None


_STATEMENT = Question(
    "It looks like someone else's statement. Checking it compares their figures with ours. "
    "Taking it as our data would settle on their readings.",
    ("statement", "correction", "data"),
)


def list_upload(session: WorkbenchSession, path: Path) -> Role:
    """List a file with the role that it shows, and return that. One that is listed keeps its role."""
    if role := session.files.each().get(path):
        return role
    role = "undecided" if question_about(session, path) else "mapping" if is_yaml(path) else "data"
    session.files.add([path], role)
    return role


def questions(session: WorkbenchSession) -> dict[Question, list[Path]]:
    """Return each question with the files that it is about."""
    set_statements_aside(session)
    found: dict[Question, list[Path]] = {}
    for path in session.files.with_role("undecided"):
        question = question_about(session, path) or Question("It is not read until you say.")
        found.setdefault(question, []).append(path)
    return found


def tables_to_offer(session: WorkbenchSession, path: Path) -> tuple[str, ...]:
    """Return the tables that a file could be read as, if its name says none."""
    return doubt.tables if (doubt := _table_doubt(session, path)) else ()


def question_about(session: WorkbenchSession, path: Path) -> Question | None:
    others = {file: role for file, role in session.files.each().items() if role != "undecided"}
    namesake = next((file for file in others if file.name == path.name and file != path), None)
    doubt = _yaml_doubt(path) if is_yaml(path) else _table_doubt(session, path)
    if namesake and not doubt:
        reason = "A file of that name is already listed."
        doubt = Question(reason, ("mapping",)) if is_yaml(path) else Question(reason)
    return doubt and replace(doubt, namesake=namesake)


def set_statements_aside(session: WorkbenchSession) -> None:
    """Ask about each publisher's statement in a folder of our data, where it would be settled on."""
    listed = session.files.roles()
    unlisted = (file for file, role in session.files.each().items() if role == "data" and file not in listed)
    session.files.add(
        [file for file in unlisted if _has_statement_layout(file, file_stamp(file))], "undecided"
    )


def unread_uploads(session: WorkbenchSession) -> list[Diagnostic]:
    """Warn of the files that have no role yet, since every figure is worked out without them."""
    if not (names := [path.name for path in session.files.with_role("undecided")]):
        return []
    message = f"the figures do not include {join_words(names, most=_MAX_NAMED)}"
    return [warning("unread-upload", message, hint="say on Data what each file is for, or leave it out")]


def clashing_files(session: WorkbenchSession, problems: Iterable[Diagnostic]) -> list[tuple[Path, Path]]:
    """Return each pair of files that give the same rows, with the one that was listed later second."""
    listed = list(session.files.each())
    groups = (
        tuple(file for file in listed if any(is_part_of(place.file, file) for place in problem.places))
        for problem in problems
        if problem.code in _CLASHES
    )
    return [(group[0], group[1]) for group in dict.fromkeys(groups) if len(group) == 2]


def is_part_of(label: str, file: Path) -> bool:
    """Whether a reader's label names the file, or a sheet or member of it."""
    return label == str(file) or label.startswith(f"{file} [")


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def _yaml_doubt(path: Path) -> Question | None:
    with suppress(VigenteError):
        load_validated(read_document(path), "mapping")
        return None
    return Question("It is not a mapping that can be read. If it is an act, open it on Edit.", ("mapping",))


def _table_doubt(session: WorkbenchSession, path: Path) -> Question | None:
    """Doubt a statement, a file with only some columns of its table, and one whose name says no table."""
    if _has_statement_layout(path, file_stamp(path)):
        return _STATEMENT
    with suppress(VigenteError):
        book = session.rulebook()
        if sources := discover_inputs([path], book, session.options(), correcting=True).sources:
            lacks = join_words(Headings(book).words(name) for each in sources for name in each.origin.lacks)
            reason = f"It has no column for {lacks}, so it looks like a correction."
            return Question(reason, _PARTIAL_ROLES) if lacks else None
        tables = fitting_tables(path, book)
        if _states_figures(session, path, beyond={name for fit in tables.values() for name in fit.headers}):
            return replace(_STATEMENT, tables=tuple(tables))
        if tables:
            fitting = join_words(map(Headings(book).words, tables), "or")
            roles = Question.roles if any(fit.is_whole for fit in tables.values()) else _PARTIAL_ROLES
            return Question(f"The name says no table, but the columns fit {fitting}.", roles, tuple(tables))
    return None


def _states_figures(session: WorkbenchSession, path: Path, beyond: set[str]) -> bool:
    """Whether it can be read as a statement that has a figure under some other header."""
    with suppress(VigenteError):
        lines = read_statement(path, session.rulebook(), LAYOUTS, mapping_files(session.options())).lines
        return any(cells.dtype.is_decimal() and cells.name not in beyond for cells in lines)
    return False


@cache
def _has_statement_layout(path: Path, stamp: object) -> bool:
    """The file is read again only when its `stamp` changes."""
    with suppress(VigenteError, UnusableFile):
        return any(layout.read_statement(sheet) for sheet in sheets_of(path) for layout in LAYOUTS)
    return False
