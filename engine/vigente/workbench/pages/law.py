"""The Law page: the acts through time, and the consolidated rules of one day."""

import re
from collections.abc import Sequence
from functools import partial

from nicegui import ui

from vigente.compiler.analysis.consolidation import ProvisionHistory
from vigente.diagnostics import VigenteError
from vigente.model.acts import Citation, Provision
from vigente.workbench.pages import address
from vigente.workbench.pages.diagnostics import show_diagnostics
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.page_state import OpenDraft, PageState
from vigente.workbench.pages.scenarios import date_field
from vigente.workbench.pages.timeline import ActTimeline
from vigente.workbench.state.law_view import ActHistory, LawView

_HALF_TYPED = re.compile(r"[\d-]{1,9}")


class LawPage:
    def __init__(self, state: PageState) -> None:
        rule, on = address.get("rule"), address.get("on")
        self._state, self._rule = state, rule
        self._law: LawView | None = None
        self._entries: dict[str, ui.element] = {}
        with box("bar"):
            self._on = date_field("In force on", on).on_value_change(self._load)
            self._known_on = date_field("Known on").on_value_change(self._load)
            self._job = JobRunner()
        self._timeline = box()
        with box("split law") as self._body:
            with card():
                self._search = ui.input(
                    placeholder="Search rules, articles, formulas", on_change=self._filter_index
                )
                self._search.props(f"{FIELD} clearable debounce=150")
                self._nothing = muted("No rule has those words.")
                self._index = box("index")
            with card(classes="rule") as self._detail:
                pass
        self._dialog = ui.dialog()
        self._body.visible = False
        ui.timer(0, self._load, once=True)

    async def _load(self) -> None:
        on, known_on = self._on.value or None, self._known_on.value or None
        if any(_HALF_TYPED.fullmatch(day or "") for day in (on, known_on)):
            return
        law = await self._job.run("reading the law", lambda _: self._state.session.law_view(on, known_on))
        self._body.visible = self._timeline.visible = law is not None
        if law is None:
            return
        self._law = law
        self._on.props["placeholder"] = str(law.day)
        self._on.props("stack-label")
        with self._timeline.clear(), card():
            ActTimeline(law, self._show_act)
        self._show_rule(self._rule if self._rule in law.declarations else next(iter(law.search("")), ""))

    def _filter_index(self) -> None:
        """Filter the index. Entries are hidden and never recreated, so a pending click keeps its target."""
        if (law := self._law) is None:
            return
        for name in sorted(law.declarations.keys() - self._entries.keys()):
            with self._index, ui.element("button").on("click", partial(self._show_rule, name)) as entry:
                ui.label(name).classes("name")
                muted(law.declarations[name].title)
            self._entries[name] = entry
        ranks = {name: rank for rank, name in enumerate(law.search(self._search.value or ""))}
        for name, entry in self._entries.items():
            states = {
                "current": name == self._rule,
                "idle": name not in law.rules,
                "hidden": name not in ranks,
            }
            entry.classes(replace=" ".join(["entry", *(state for state, holds in states.items() if holds)]))
            entry.style(f"order: {ranks.get(name, 0)}")
        self._nothing.visible = not ranks

    def _show_rule(self, name: str) -> None:
        self._rule = name
        self._dialog.close()
        self._filter_index()
        if (law := self._law) is None or not name:
            return
        declaration, rule = law.declarations[name], law.rules.get(name)
        facts = [f"per {' and '.join(filter(None, (declaration.level, declaration.time)))}"]
        facts += [f"in {declaration.measure.name}"] if declaration.measure else []
        with self._detail.clear():
            heading(name + (f"({', '.join(declaration.takes)})" if declaration.takes else "")).classes("mono")
            muted(" · ".join(filter(None, [declaration.title, ", ".join(facts)])))
            ui.label(f"{'In' if rule else 'No provision is in'} force on {law.day}").classes("part")
            for provision, authority in zip(rule.provisions, rule.authorities, strict=True) if rule else ():
                with box("provision in-force"):
                    with box("bar"):
                        _citation(authority.citation)
                        ui.space()
                        button("Amend this", partial(self._amend, provision), icon="edit").props("dense")
                    _formula(provision)
                    for remark in filter(None, (authority.citation.source, authority.citation.note)):
                        muted(remark)
            self._links("Reads", rule.reads if rule else ())
            self._links("Read by", rule.read_by if rule else ())
            ui.label("History").classes("part")
            for history in law.history(name):
                self._show_history(history)

    def _links(self, label: str, names: Sequence[str]) -> None:
        if names:
            with box("bar"):
                ui.label(label).classes("part")
                for name in names:
                    self._link(name)

    def _link(self, name: str) -> None:
        with ui.element("button").classes("link").on("click", partial(self._show_rule, str(name))):
            ui.label(name)

    def _show_history(self, history: ProvisionHistory, *, named: bool = False) -> None:
        with box("provision" if history.spans else "provision never"):
            with box("bar"):
                if named:
                    self._link(history.provision.rule)
                _citation(history.provision.citation)
                ui.space()
                ui.label(history.dates or f"Never applied: {history.never}").classes("when")
            _formula(history.provision)

    def _show_act(self, entry: ActHistory) -> None:
        act = entry.act
        with open_dialog(self._dialog, act.number):
            heading(act.title)
            muted(f"Adopted on {act.adopted}" if entry.dated else "Ranks below every act")
            for revocation in act.revocations:
                verb = (
                    f"Suspends {revocation.target} until {revocation.until}"
                    if revocation.until
                    else f"Repeals {revocation.target}"
                )
                ui.label(f"{verb} ({revocation.citation})")
            for old in act.supersessions:
                ui.label(f"Supersedes {old.target}, and carries its rules on ({old.citation.evidence})")
            for record in act.records:
                ui.label(f"Records {record.event} on {record.day} ({record.citation})")
            for history in entry.histories:
                self._show_history(history, named=True)

    def _amend(self, provision: Provision) -> None:
        draft = self._state.draft
        if not draft.text.strip():
            self._edit(provision, OpenDraft())
            return
        with self._dialog.clear(), card(f"{draft.name} is open in the editor", "form"):
            if draft.unsaved:
                muted("It is not saved, so starting a new draft loses it.")
            with box("bar"):
                button("Add to it", partial(self._edit, provision, draft), main=True)
                button("Start a new draft", partial(self._edit, provision, OpenDraft()))
        self._dialog.open()

    def _edit(self, provision: Provision, draft: OpenDraft) -> None:
        assert self._law
        try:
            draft.text = self._law.amendment(provision, draft.text)
        except VigenteError as fault:
            show_diagnostics(fault.diagnostics)
        else:
            self._state.draft = draft
            ui.navigate.to("/edit")


def _citation(citation: Citation) -> None:
    ui.label(str(citation)).classes("cite")
    ui.label(citation.evidence).classes(f"tag {citation.evidence}")


def _formula(provision: Provision) -> None:
    condition = [f"when {' '.join(provision.when.split())}:"] if provision.when else []
    lines = [*condition, *("  " * len(condition) + line for line in provision.formula)]
    ui.label("\n".join(lines)).classes("formula")
