"""One side of a review: a rulebook's folder, a shipped rulebook, a stored run, or a folder in git."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from vigente import __version__
from vigente.commands.review.git import check_out
from vigente.compiler.timeline import LawTimeline, build_timeline
from vigente.diagnostics import Diagnostic, VigenteError, error, join_words
from vigente.loader.folders import RULEBOOK_FILE
from vigente.loader.pins import PIN_FOLDER, read_pin
from vigente.loader.rulebooks import load_rulebook
from vigente.model.rulebook import Rulebook, RulebookFolder
from vigente.model.scenario import Scenario
from vigente.settlement.options import File
from vigente.shipped import RULESETS
from vigente.store.stored_run import is_stored_run, open_stored_run

# A revision may itself hold an @, as in main@{yesterday}.
_IN_GIT = re.compile(r"(.*)@(?!\{)(.+)")


@dataclass(frozen=True)
class Version:
    """`name` is short, for headings. `description` says just which rules these are."""

    name: str
    description: str
    timeline: LawTimeline

    @property
    def rulebook(self) -> Rulebook:
        return self.timeline.rulebook

    @staticmethod
    def of(rulebook: Rulebook, name: str, origin: str) -> "Version":
        origins = groupby(reversed(rulebook.folders[:-1]), _origin)
        bases = ", and on ".join(f"{join_words(f.name for f in group)} {origin}" for origin, group in origins)
        description = f"{origin}, which builds on {bases}" if bases else origin
        return Version(name, description, build_timeline(rulebook, Scenario()))


@contextmanager
def open_version(given: File) -> Iterator[Version]:
    """The files of a revision exist only within this block."""
    in_git = _IN_GIT.fullmatch(os.fspath(given))
    if is_stored_run(given):
        run = open_stored_run(given)
        rules = " ".join([run.timeline.rulebook.name, *run.timeline.scenario.options()])
        yield Version(run.name, f"{rules} as stored in the run {run.name}", run.timeline)
    elif in_git and not Path(given).exists():
        with TemporaryDirectory(prefix="vigente-") as scratch:
            yield from _open_revision(Path(in_git[1]), in_git[2], Path(scratch).resolve())
    else:
        rulebook = load_rulebook(given if isinstance(given, str) else Path(given))
        own = rulebook.folders[-1]
        name = own.name if own.path.is_absolute() or not own.path.name else own.path.as_posix()
        yield Version.of(rulebook, name, f"{name} {_origin(own)}")


def _open_revision(folder: Path, revision: str, scratch: Path) -> Iterator[Version]:
    checkout = check_out(folder, revision, scratch)
    name = checkout.folder.name
    if not (checkout.folder / RULEBOOK_FILE).is_file():
        hint = (
            "if the rulebook is new, compare it with the one that it extends; if it moved, give its old path"
        )
        raise error("unknown-rulebook", f"{folder} has no {RULEBOOK_FILE} at {revision}", hint=hint)
    try:
        rulebook = load_rulebook(checkout.folder)
        yield Version.of(rulebook, f"{name}@{revision}", f"{name} at commit {checkout.commit[:10]}")
    except VigenteError as fault:
        prefix = f"{checkout.root}{os.sep}"
        raise VigenteError(
            *(_replace_in(each, prefix, f"{revision}:") for each in fault.diagnostics)
        ) from None


def _replace_in(diagnostic: Diagnostic, old: str, new: str) -> Diagnostic:
    """Name a revision's files as git does, and not by their scratch copies."""
    return replace(
        diagnostic,
        message=diagnostic.message.replace(old, new),
        hint=diagnostic.hint.replace(old, new),
        places=tuple(replace(place, file=place.file.replace(old, new)) for place in diagnostic.places),
    )


def _origin(folder: RulebookFolder) -> str:
    if folder.path.parent == RULESETS:
        return f"as shipped with vigente {__version__}"
    pins = (read_pin(parent.parent) for parent in folder.path.parents[:2] if parent.name == PIN_FOLDER)
    pin = next(pins, None)
    return f"as pinned on {pin.date}" if pin else "as in its folder"
