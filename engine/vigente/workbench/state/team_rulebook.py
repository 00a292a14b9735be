"""Change the team's own rulebook: adopt, withdraw, repair, approve, pin and upgrade.

No step leaves a sound rulebook broken.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from vigente.commands.approve.api import Recorded, approve
from vigente.commands.approve.required import require_approvals
from vigente.commands.pin.api import pin
from vigente.commands.review.result import Review
from vigente.commands.upgrade.api import upgrade
from vigente.compiler.analysis.drafts import check_timeline
from vigente.compiler.timeline import build_timeline
from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error
from vigente.loader.folders import RULEBOOK_FILE, Edits
from vigente.loader.pins import Pin, read_pin
from vigente.loader.rulebooks import load_rulebook
from vigente.model.scenario import Scenario
from vigente.runtime.progress import Progress
from vigente.workbench.state.drafts import DRAFTS, Draft, Drafts
from vigente.workbench.state.scenarios import drop_draft
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.trial import data_for_review, kind_of, would_be_law
from vigente.workbench.state.workspace import SavedDraft

# Two changes that are each sound may clash, so one is checked only once the other is written.
_CHANGING = threading.Lock()


@dataclass(frozen=True)
class Standing:
    """The approvals that hold, in words, and what still lacks one."""

    approved: list[str]
    lacking: list[str]
    pin: Pin | None


@dataclass(frozen=True)
class TeamRulebook:
    session: WorkbenchSession

    @property
    def folder(self) -> Path | None:
        """The rulebook's folder, if it is one that the workbench may write in."""
        rules, workspace = self.session.rules, self.session.workspace
        is_inside = isinstance(rules, Path) and rules.resolve().is_relative_to(workspace.folder.resolve())
        return Path(rules) if is_inside else None

    def name_of(self, *parts: str) -> str:
        """Return the workspace's name for a file of the rulebook."""
        if self.folder is None:
            message = "the rulebook in use is not in the workbench's folder, so it cannot be changed here"
            raise error("outside-folder", message, hint="start the team's own rulebook on the first page")
        return Path(self.session.workspace.stored(self.folder), *parts).as_posix()

    def save(self, draft: Draft) -> SavedDraft:
        """Save a draft. It may replace a file of the rulebook, but only adopting adds one."""
        path = self.session.workspace.writable(draft.name)
        if kind_of(self.session, draft.name) == "law":
            with self._keeping_sound({path.resolve(): draft.text}, f"saving {draft.name}"):
                return self.session.workspace.save(draft.name, draft.text, draft.saved)
        if would_be_law(self.session, draft.name) and not draft.file:
            message = f"saving as {draft.name} would put the act in force at once"
            raise error("not-adopted", message, hint="save it elsewhere, and then review and adopt it")
        return self.session.workspace.save(draft.name, draft.text, draft.saved)

    def adopt(self, draft: Draft) -> SavedDraft:
        """Move a draft into the rulebook's acts, and out of the scenarios that added it."""
        name = self._adopted_name(draft)
        path = self.session.workspace.writable(name)
        if path.exists() and not self.is_half_adopted(draft):
            hint = "give the draft another file name"
            raise error("file-changed", f"{name} already exists", SourceLocation(name), hint=hint)
        if faults := self._errors({}):
            raise VigenteError(*(replace(d, notes=(*d.notes, "repair the rulebook first")) for d in faults))
        with self._keeping_sound({path.resolve(): draft.text}, "adopting this act"):
            saved = self._move(draft, name)
        with self.session.memory.edit() as state:
            drop_draft(state, draft.name)
        return saved

    def is_adopted(self, draft: Draft) -> bool:
        path = self.session.workspace.located(draft.name)
        return bool(self.folder and path.is_relative_to(self.folder / "acts") and path.is_file())

    def is_half_adopted(self, draft: Draft) -> bool:
        """Whether the rulebook has a copy of the draft, as it does if adopting was cut short."""
        if self.folder is None or would_be_law(self.session, draft.name):
            return False
        return Drafts(self.session).on_disk(self._adopted_name(draft)) == draft.text

    def withdraw(self, draft: Draft) -> SavedDraft:
        """Move an act out of the rulebook, so that it is a draft again."""
        path = self.session.workspace.writable(draft.name)
        if not (draft.file and draft.file.text == Drafts(self.session).on_disk(draft.name)):
            hint = "revert to the file as it is now, and look at it first"
            raise error("file-changed", f"{draft.name} has changed since it was opened here", hint=hint)
        with self._keeping_sound({path.resolve(): None}, "withdrawing this act"):
            return self._move(draft, f"{DRAFTS}/{path.name}")

    def approve(self, by: str, draft: Draft | None = None) -> Recorded:
        """Approve the act that is on screen or, with no draft, the whole rulebook."""
        if not by.strip():
            raise error("bad-option", "an approval needs a name", hint="say who approves")
        self.session.workspace.writable(self.name_of(RULEBOOK_FILE))
        if draft and not Drafts(self.session).is_saved(draft):
            message = f"the text on screen is not what {draft.name} holds"
            raise error("file-changed", message, hint="save it or revert it, and then approve")
        return approve(self.session.workspace.path(draft.name) if draft else None, by=by, rules=self.folder)

    def standing(self) -> Standing:
        """Tell whether a run that requires approvals would go ahead."""
        timeline, pinned = build_timeline(self.session.rulebook(), Scenario()), read_pin(self._own_folder())
        try:
            clearance = require_approvals(timeline)
        except VigenteError as fault:
            return Standing([], ["; ".join((d.message, *d.notes)) for d in fault.diagnostics], pinned)
        approved = [f"{each.by} approved {each.act} on {each.date}" for each in clearance.approvals]
        return Standing(approved, [warning.message for warning in clearance.warnings], pinned)

    def pin(self) -> Pin:
        return pin(self._own_folder())

    def review_upgrade(self, progress: Progress) -> Review:
        data, options = data_for_review(self.session, progress)
        return upgrade(self._own_folder(), data, dry_run=True, **options).review

    def upgrade(self) -> bool:
        """Move the pin to the rulebooks that this release ships."""
        result = upgrade(self._own_folder())
        if not result.moved:
            raise VigenteError(*result.review.diagnostics)
        return True

    def _adopted_name(self, draft: Draft) -> str:
        return self.name_of("acts", Path(draft.name).name)

    def _move(self, draft: Draft, name: str) -> SavedDraft:
        """Write the new file before deleting the old one, which stays if someone else has changed it.

        A move that was cut short can be repeated.
        """
        workspace, on_disk = self.session.workspace, Drafts(self.session).on_disk
        is_apart = workspace.path(name).resolve() != workspace.path(draft.name).resolve()
        is_written = is_apart and on_disk(name) == draft.text
        saved = workspace.open(name) if is_written else workspace.save(name, draft.text, None)
        if draft.file and draft.file.text == on_disk(draft.name):
            workspace.delete(draft.file)
        return saved

    def _own_folder(self) -> Path:
        return self.session.workspace.writable(self.name_of(RULEBOOK_FILE)).parent

    @contextmanager
    def _keeping_sound(self, edits: Edits, action: str) -> Iterator[None]:
        """Raise if the edits give a sound rulebook an error. A broken one may be mended a step at a time."""
        with _CHANGING:
            if (errors := self._errors(edits)) and not self._errors({}):
                remark = f"{action} would break the rulebook, so nothing was changed"
                raise VigenteError(*(replace(each, notes=(*each.notes, remark)) for each in errors))
            yield

    def _errors(self, edits: Edits) -> list[Diagnostic]:
        try:
            found = check_timeline(build_timeline(load_rulebook(self.session.rules, edits=edits), Scenario()))
        except VigenteError as fault:
            found = list(fault.diagnostics)
        return [each for each in found if each.severity == "error"]
