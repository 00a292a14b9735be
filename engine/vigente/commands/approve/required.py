"""The check behind `--require-approved`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vigente.commands.approve.act_files import approvals_folder, path_of, shipped_hashes, written_hash
from vigente.commands.approve.whole import OWN_FOLDER, PIN, describe_changes, folder_hashes
from vigente.commands.init.api import published_under_lines
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, warning
from vigente.loader.folders import RULEBOOK_FILE, is_path
from vigente.loader.pins import file_hashes
from vigente.loader.yaml_tree import parse_yaml
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.text import Document
from vigente.runtime.hashes import text_hash
from vigente.store.approvals import APPROVALS, Approval, read_approvals, rulebook_approvals

_HARMLESS_KEYS = {"format", "title", "about", "extends", "published_under"}


@dataclass(frozen=True)
class Clearance:
    """The approvals that a run rests on, and warnings of what they leave uncovered."""

    approvals: list[Approval] = field(default_factory=list)
    warnings: tuple[Diagnostic, ...] = ()


def require_approvals(timeline: LawTimeline) -> Clearance:
    """Find the approvals of the rulebook, the user's acts and the drafts. Raise for each that is lacking."""
    rulebook, shipped = timeline.rulebook, shipped_hashes()
    approvals, covered = _whole_approvals(rulebook)
    faults: list[Diagnostic] = []
    for act in rulebook.acts:
        if act.document in covered or written_hash(act.document) in shipped:
            continue
        try:
            approvals += _act_approvals(act, rulebook)
        except VigenteError as fault:
            faults += fault.diagnostics
    if faults:
        raise VigenteError(*dict.fromkeys(faults))
    return Clearance(approvals, tuple(_uncovered_rulebook_files(rulebook, covered, shipped)))


def _whole_approvals(rulebook: Rulebook) -> tuple[list[Approval], set[Document]]:
    """Return the approvals of whole rulebooks and the files that they cover. Raise if one has changed.

    The rulebook's own approval covers its bases too. That of a base counts only for the base's own files.
    """
    *bases, own = rulebook.folders
    if whole := rulebook_approvals(own.path):
        _refuse_changes(own, whole[-1], describe_changes(whole[-1].folders, folder_hashes(rulebook)))
        return [*whole], {file for folder in rulebook.folders for file in folder.documents.values()}
    approvals, covered = list[Approval](), set[Document]()
    for base in bases:
        if whole := rulebook_approvals(base.path):
            files = {name: sha for name, sha in whole[-1].folders.get(OWN_FOLDER, {}).items() if name != PIN}
            changes = describe_changes({OWN_FOLDER: files}, {OWN_FOLDER: file_hashes("", base)})
            _refuse_changes(base, whole[-1], changes)
            approvals += whole
            covered.update(base.documents.values())
    return approvals, covered


def _refuse_changes(folder: RulebookFolder, approval: Approval, changes: Sequence[str]) -> None:
    if changes:
        message = f"{folder.name} has changed since {approval.by} approved it as a whole on {approval.date}"
        place = SourceLocation(str(folder.path / APPROVALS))
        hint = f"undo that, or have it reviewed and run: {approve_command(folder)}"
        raise VigenteError(Diagnostic("not-approved", message, (place,), tuple(changes), hint))


def approve_command(folder: RulebookFolder) -> str:
    return f'vigente approve --rules "{folder.path}" --by NAME'


def _act_approvals(act: Act, rulebook: Rulebook) -> list[Approval]:
    if act.is_setting:
        message = f"--set {act.document.content} changes the law, and cannot be approved"
        raise VigenteError(Diagnostic("not-approved", message, hint="write it as an act, and approve that"))
    path = path_of(act, rulebook)
    recorded = read_approvals(approvals_folder(path) / APPROVALS)
    if valid := [entry for entry in recorded if entry.sha256 == written_hash(act.document)]:
        return valid
    raise VigenteError(_not_approved(act, path, recorded))


def _not_approved(act: Act, path: Path, recorded: Sequence[Approval]) -> Diagnostic:
    earlier = [entry for entry in recorded if entry.act == act.number]
    message = f"{act.number} has not been approved"
    if earlier:
        message = f"{act.number} has changed since {earlier[-1].by} approved it on {earlier[-1].date}"
    hint = f'have it reviewed, then run: vigente approve "{act.document.name}" --by NAME'
    return Diagnostic("not-approved", message, (SourceLocation(str(path)),), hint=hint)


def _uncovered_rulebook_files(
    rulebook: Rulebook, covered: Collection[Document], shipped: Collection[str]
) -> Iterator[Diagnostic]:
    for folder in rulebook.folders:
        file = folder.documents.get(RULEBOOK_FILE)
        if file and file not in covered and not _changes_nothing(file.written, shipped):
            message = f"no approval covers {folder.name}/{RULEBOOK_FILE}, which can change the figures"
            hint = f"have the whole rulebook reviewed, then run: {approve_command(rulebook.folders[-1])}"
            yield warning("rulebook-not-approved", message, SourceLocation(file.name), hint=hint)


def _changes_nothing(file: Document, shipped: Collection[str]) -> bool:
    """Tell whether a `rulebook.yaml` is as shipped, or says no more than `init` writes."""
    entries: dict[str, str] = parse_yaml(file)
    base, published_under = entries.get("extends"), entries.get("published_under", "")
    if text_hash(file.content.replace(published_under_lines(published_under), "")) in shipped:
        return True
    expected = base if base and not is_path(base) else ""
    return bool(base) and entries.keys() <= _HARMLESS_KEYS and published_under == expected
