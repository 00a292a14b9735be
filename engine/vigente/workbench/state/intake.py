"""Tell what an uploaded file is for, and what to ask when the file does not show it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vigente.diagnostics import Diagnostic, VigenteError, join_words, warning
from vigente.ingest.formats.opening import open_file
from vigente.ingest.formats.sheet import Sheet
from vigente.ingest.formats.text import TextOptions
from vigente.ingest.layouts.external import UnusableFile
from vigente.ingest.statement import read_statement
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import read_document
from vigente.publishers.catalogue import LAYOUTS
from vigente.settlement.inputs import discover_inputs
from vigente.settlement.options import mapping_files
from vigente.workbench.state.remembered import Role
from vigente.workbench.state.session import WorkbenchSession

_CLASHES = ("duplicate-value", "same-file-twice", "mixed-editions")
_MAX_NAMED = 3


@dataclass(frozen=True)
class Question:
    """Why the role of a file is in doubt. `namesake` is a listed file that it may be meant to replace."""

    reason: str
    namesake: Path | None = None


def list_upload(session: WorkbenchSession, path: Path) -> Role:
    """List a file with the role that it shows, and return that. One that is listed keeps its role."""
    if role := session.files.each().get(path):
        return role
    role = "undecided" if question_about(session, path) else "mapping" if is_yaml(path) else "data"
    session.files.add([path], role)
    return role


def question_about(session: WorkbenchSession, path: Path) -> Question | None:
    others = {file: role for file, role in session.files.each().items() if role != "undecided"}
    namesake = next((file for file in others if file.name == path.name and file != path), None)
    if is_yaml(path) and not _is_mapping(path):
        return Question("It is not a mapping that can be read. If it is an act, open it on Edit.", namesake)
    if not is_yaml(path) and _is_statement(session, path):
        return Question(
            "It looks like someone else's statement. Checking it compares their figures with ours. "
            "Taking it as our data would settle on their readings.",
            namesake,
        )
    return Question("A file of that name is already listed.", namesake) if namesake else None


def unread_uploads(session: WorkbenchSession) -> list[Diagnostic]:
    """Warn of the uploads that have no role yet, since every figure is worked out without them."""
    if not (names := [path.name for path in session.files.with_role("undecided")]):
        return []
    message = f"the figures do not include the upload of {join_words(names, most=_MAX_NAMED)}"
    return [warning("unread-upload", message, hint="say on Data what each upload is for, or leave it out")]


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


def _is_mapping(path: Path) -> bool:
    with suppress(VigenteError):
        return bool(load_validated(read_document(path), "mapping"))
    return False


def _is_statement(session: WorkbenchSession, path: Path) -> bool:
    """Whether it has a publisher's layout for statements, or can be read as a statement but not as data."""
    with suppress(VigenteError, UnusableFile):
        sheets = [part for part in open_file(path, TextOptions()) if isinstance(part, Sheet)]
        if any(layout.read_statement(sheet) for sheet in sheets for layout in LAYOUTS):
            return True
    with suppress(VigenteError):
        book, options = session.rulebook(), session.options()
        if not discover_inputs([path], book, options).sources:
            return bool(read_statement(path, book, LAYOUTS, mapping_files(options)))
    return False
