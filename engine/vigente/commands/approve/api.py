"""`approve`, and the check behind `--require-approved`."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, suggestion
from vigente.loader.acts import read_act
from vigente.loader.rulebooks import HEAD, load_rulebook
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
    """Records that `by` approves an act as it now reads. Gives the approval, and the file that holds it.

    `act` is a file, or the number of an act in the rulebook.
    """
    if not by.strip():
        raise error("bad-option", "an approval needs a name", hint='give one, as in --by "Compliance office"')
    found, path = _in_file(Path(act)) if Path(act).is_file() else _numbered(str(act), rules)
    if text_hash(found.document.content) in shipped_hashes():
        message = f"{found.number} is as a release of vigente shipped it, and needs no approval"
        raise error("shipped-act", message, hint="for an act of your own, give its file, or add --rules DIR")
    home = _home(path)
    approval = Approval(
        act=str(found.number),
        file=path.relative_to(home).as_posix(),
        sha256=text_hash(found.document.content),
        by=" ".join(by.split()),
        date=date.today().isoformat(),
    )
    add_approval(home / APPROVALS, approval)
    return approval, home / APPROVALS


def required_approvals(timeline: LawTimeline) -> list[Approval]:
    """The approvals of every act that is not a shipped one, drafts included. Names each that lacks one."""
    shipped = shipped_hashes()
    approvals: list[Approval] = []
    faults: list[Diagnostic] = []
    for act in timeline.rulebook.acts:
        if text_hash(act.document.content) in shipped:
            continue
        path = _path_of(act, timeline.rulebook)
        recorded = read_approvals(_home(path) / APPROVALS)
        valid = [entry for entry in recorded if entry.sha256 == text_hash(act.document.content)]
        approvals += valid
        faults += [] if valid else [_unapproved(act, path, recorded)]
    if faults:
        raise VigenteError(*faults)
    return approvals


def _unapproved(act: Act, path: Path, recorded: Sequence[Approval]) -> Diagnostic:
    earlier = [entry for entry in recorded if entry.act == act.number]
    message = f"{act.number} has not been approved"
    if earlier:
        message = f"{act.number} has changed since {earlier[-1].by} approved it on {earlier[-1].date}"
    hint = f'have it reviewed, then run: vigente approve "{act.document.name}" --by NAME'
    return Diagnostic("not-approved", message, (SourceLocation(str(path)),), hint=hint)


def shipped_hashes() -> set[str]:
    """The hashes of the acts as they are shipped now, and as any release shipped them."""
    released = json.loads(RELEASED_ACTS.read_bytes())["sha256"]
    paths = (path for pattern in _SHIPPED_ACTS for path in RULESETS.glob(pattern))
    return {text_hash(read_document(path).content) for path in paths}.union(*released.values())


def _in_file(given: Path) -> tuple[Act, Path]:
    """A rulebook's file is read as the rulebook reads it, since some of those need no date."""
    path = _absolute(given)
    if (_home(path) / HEAD).is_file():
        rulebook = load_rulebook(_home(path))
        for act in rulebook.acts:
            if _path_of(act, rulebook) == path:
                return act, path
    return read_act(read_document(given)), path


def _numbered(number: str, rules: File | None) -> tuple[Act, Path]:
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
    """An act that is in none of the rulebook's folders is a draft, whose document is named by its path."""
    paths = (
        folder.path / name
        for folder in rulebook.folders
        for name, document in folder.documents.items()
        if document is act.document
    )
    return _absolute(next(paths, Path(act.document.name)))


def _absolute(path: Path) -> Path:
    return path.parent.resolve() / path.name


def _home(path: Path) -> Path:
    """The folder of the act's approvals: its rulebook's, or for a draft its own."""
    in_rulebook = path.parent.name == "acts" and (path.parent.parent / HEAD).is_file()
    return path.parent.parent if in_rulebook else path.parent
