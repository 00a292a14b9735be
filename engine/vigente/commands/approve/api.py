"""`approve`, and the check behind `--require-approved`."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.yaml_tree import read_document
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook
from vigente.runtime.hashes import text_hash
from vigente.settlement.options import File, rulebook_of
from vigente.shipped import RULESETS
from vigente.store.approvals import APPROVALS, Approval, add_approval, read_approvals

RELEASED_ACTS = RULESETS / "released-acts.json"
_SHIPPED_ACTS = ("*/*.yaml", "*/acts/*.yaml", "*/scenarios/**/*.yaml")


def approve(act: File, *, by: str, rules: File | None = None) -> tuple[Approval, Path]:
    """Record that `by` approves an act's current text. Return the approval and the file that holds it.

    `act` is a file, or the number of an act in the rulebook.
    """
    if not by.strip():
        raise error("bad-option", "an approval needs a name", hint='give one, as in --by "Compliance office"')
    approved, path = _act_in_file(Path(act)) if Path(act).is_file() else _act_by_number(str(act), rules)
    if text_hash((approved.document.original or approved.document).content) in shipped_hashes():
        message = f"{approved.number} is as a release of vigente shipped it, and needs no approval"
        raise error("shipped-act", message, hint="for an act of your own, give its file, or add --rules DIR")
    folder = _approvals_folder(path)
    approval = Approval(
        act=str(approved.number),
        file=path.relative_to(folder).as_posix(),
        sha256=text_hash(approved.document.content),
        by=" ".join(by.split()),
        date=date.today().isoformat(),
    )
    add_approval(folder / APPROVALS, approval)
    return approval, folder / APPROVALS


def required_approvals(timeline: LawTimeline) -> list[Approval]:
    """Return the approvals of all user acts and drafts, or raise an error for each that lacks one."""
    shipped = shipped_hashes()
    approvals: list[Approval] = []
    faults: list[Diagnostic] = []
    for act in timeline.rulebook.acts:
        if text_hash((act.document.original or act.document).content) in shipped:
            continue
        if act.is_setting:
            message = f"--set {act.document.content} changes the law, and cannot be approved"
            faults.append(Diagnostic("not-approved", message, hint="write it as an act, and approve that"))
            continue
        path = _path_of(act, timeline.rulebook)
        recorded = read_approvals(_approvals_folder(path) / APPROVALS)
        valid = [entry for entry in recorded if entry.sha256 == text_hash(act.document.content)]
        approvals += valid
        faults += [] if valid else [_not_approved(act, path, recorded)]
    if faults:
        raise VigenteError(*faults)
    return approvals


def _not_approved(act: Act, path: Path, recorded: Sequence[Approval]) -> Diagnostic:
    earlier = [entry for entry in recorded if entry.act == act.number]
    message = f"{act.number} has not been approved"
    if earlier:
        message = f"{act.number} has changed since {earlier[-1].by} approved it on {earlier[-1].date}"
    hint = f'have it reviewed, then run: vigente approve "{act.document.name}" --by NAME'
    return Diagnostic("not-approved", message, (SourceLocation(str(path)),), hint=hint)


def shipped_hashes() -> set[str]:
    """Return the hashes of the acts that this or any earlier release shipped."""
    released = json.loads(RELEASED_ACTS.read_bytes())["sha256"]
    paths = (path for pattern in _SHIPPED_ACTS for path in RULESETS.glob(pattern))
    return {text_hash(read_document(path).content) for path in paths}.union(*released.values())


def _act_in_file(given: Path) -> tuple[Act, Path]:
    """Read an act from a file. A rulebook's file is read through the rulebook, where it may be undated."""
    path = _absolute(given)
    if (_approvals_folder(path) / RULEBOOK_FILE).is_file():
        rulebook = load_rulebook(_approvals_folder(path))
        for act in rulebook.acts:
            if _path_of(act, rulebook) == path:
                return act, path
    return read_act(read_document(given)), path


def _act_by_number(number: str, rules: File | None) -> tuple[Act, Path]:
    rulebook = rulebook_of({"rules": rules})
    acts = {str(act.number): act for act in rulebook.acts}
    if number not in acts:
        message = f"{number} is neither a file nor an act of {rulebook.name}"
        hint = "for an act of your own, give its file, or add --rules DIR"
        raise error(
            "unknown-act", message, hint=suggestion(number, acts, "check the path") if rules else hint
        )
    return acts[number], _path_of(acts[number], rulebook)


def _path_of(act: Act, rulebook: Rulebook) -> Path:
    """Return the act's file. A draft is in no rulebook folder, and its document's name is its path."""
    paths = (
        folder.path / name
        for folder in rulebook.folders
        for name, document in folder.documents.items()
        if document is act.document
    )
    return _absolute(next(paths, Path(act.document.name)))


def _absolute(path: Path) -> Path:
    return path.parent.resolve() / path.name


def _approvals_folder(path: Path) -> Path:
    """Return the folder of the act's `approvals.yaml`: its rulebook's, or a draft's own."""
    in_rulebook = path.parent.name == "acts" and (path.parent.parent / RULEBOOK_FILE).is_file()
    return path.parent.parent if in_rulebook else path.parent
