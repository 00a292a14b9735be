"""The function `approve`."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from vigente.commands.approve.act_files import (
    absolute,
    approvals_folder,
    path_of,
    shipped_hashes,
    written_hash,
)
from vigente.commands.approve.whole import OWN_FOLDER, describe_changes, folder_hashes
from vigente.diagnostics import Diagnostic, error, join_words, note, suggestion
from vigente.loader.acts import read_act
from vigente.loader.folders import RULEBOOK_FILE, base_copies
from vigente.loader.rulebooks import load_rulebook
from vigente.loader.yaml_tree import read_document
from vigente.model.acts import Act
from vigente.model.rulebook import Rulebook
from vigente.model.text import one_line
from vigente.runtime.hashes import text_hash
from vigente.settlement.options import File, rulebook_of
from vigente.shipped import RULESETS
from vigente.store.approvals import APPROVALS, Approval, RulebookApproval, add_approval, rulebook_approvals


@dataclass(frozen=True)
class Recorded:
    """An approval and the `file` that holds it. `changes` are those since a rulebook's last approval."""

    approval: Approval
    file: Path
    changes: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


def approve(act: File | None = None, *, by: str, rules: File | None = None) -> Recorded:
    """Record that `by` approves the current text of an act or, with no act, of the whole rulebook.

    `act` is a file, or the number of an act in the rulebook.
    """
    if not (name := one_line(by)):
        raise error("bad-option", "an approval needs a name", hint='give one, as in --by "Compliance office"')
    if act is None:
        return _approve_rulebook(rulebook_of({"rules": rules}), name)
    approved, path = _act_in_file(Path(act)) if Path(act).is_file() else _act_by_number(str(act), rules)
    return _approve_act(approved, path, name)


def _approve_rulebook(rulebook: Rulebook, by: str) -> Recorded:
    folder = rulebook.folders[-1].path
    if _is_shipped(folder):
        message = f"{rulebook.name} is shipped with vigente, and needs no approval"
        raise error("shipped-act", message, hint="name an act, or a rulebook of your own with --rules DIR")
    hashes, earlier = folder_hashes(rulebook), rulebook_approvals(folder)
    digest = text_hash(json.dumps(hashes, sort_keys=True))
    subject, today = f"the rulebook {rulebook.name}", date.today().isoformat()
    approval = RulebookApproval(subject, OWN_FOLDER, digest, by, today, hashes)
    add_approval(folder / APPROVALS, approval)
    changes = describe_changes(earlier[-1].folders, hashes) if earlier else []
    return Recorded(approval, folder / APPROVALS, tuple(changes), _pin_advice(rulebook))


def _pin_advice(rulebook: Rulebook) -> tuple[Diagnostic, ...]:
    shipped = [base.name for base in base_copies(rulebook).values() if _is_shipped(base.path)]
    message = f"a release of vigente that changes {join_words(shipped, 'or')} will void this approval"
    hint = f'to choose when, run `vigente pin "{rulebook.folders[-1].path}"`, and approve again'
    return (note("not-pinned", message, hint=hint),) if shipped else ()


def _is_shipped(folder: Path) -> bool:
    return folder.resolve().parent == RULESETS.resolve()


def _approve_act(act: Act, path: Path, by: str) -> Recorded:
    if written_hash(act.document) in shipped_hashes():
        message = f"{act.number} is as a release of vigente shipped it, and needs no approval"
        raise error("shipped-act", message, hint="for an act of your own, give its file, or add --rules DIR")
    folder = approvals_folder(path)
    file, today = path.relative_to(folder).as_posix(), date.today().isoformat()
    approval = Approval(str(act.number), file, written_hash(act.document), by, today)
    add_approval(folder / APPROVALS, approval)
    return Recorded(approval, folder / APPROVALS)


def _act_in_file(given: Path) -> tuple[Act, Path]:
    """Read an act from a file. A rulebook's file is read through the rulebook, where it may be undated."""
    path = absolute(given)
    if (approvals_folder(path) / RULEBOOK_FILE).is_file():
        rulebook = load_rulebook(approvals_folder(path))
        for act in rulebook.acts:
            if path_of(act, rulebook) == path:
                return act, path
    return read_act(read_document(given)), path


def _act_by_number(number: str, rules: File | None) -> tuple[Act, Path]:
    rulebook = rulebook_of({"rules": rules})
    acts = {str(act.number): act for act in rulebook.acts}
    if number in acts:
        return acts[number], path_of(acts[number], rulebook)
    hint = "for an act of your own, give its file, or add --rules DIR"
    if (Path(number) / RULEBOOK_FILE).is_file():
        hint = f'to approve that whole rulebook, run: vigente approve --rules "{number}" --by NAME'
    elif rules:
        hint = suggestion(number, acts, "check the path")
    raise error("unknown-act", f"{number} is neither a file nor an act of {rulebook.name}", hint=hint)
