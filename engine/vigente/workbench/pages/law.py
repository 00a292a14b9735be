"""The Law page: the acts through time, and the consolidated rules of one day."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from nicegui import ui

from vigente.compiler.analysis.consolidation import ProvisionHistory
from vigente.compiler.timeline import build_timeline
from vigente.diagnostics import VigenteError
from vigente.model.acts import Citation, Provision
from vigente.model.scenario import Scenario
from vigente.workbench.pages import address
from vigente.workbench.pages.frame import FIELD, box, button, card, heading, muted, open_dialog
from vigente.workbench.pages.jobs import JobRunner, follow
from vigente.workbench.pages.repairs import show_files_to_repair
from vigente.workbench.pages.scenarios import date_field
from vigente.workbench.pages.timeline import ActTimeline
from vigente.workbench.state.amending import add_provision, copy_provision
from vigente.workbench.state.drafts import Draft, Drafts
from vigente.workbench.state.law_view import ActHistory, LawView
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.trial import kind_of

_TYPING_PAUSE_MS = 400


class LawPage:
    def __init__(self, session: WorkbenchSession) -> None:
        self._session, self._rule = session, address.get("rule")
        self._law: LawView | None = None
        self._entries: dict[str, ui.element] = {}
        with box("bar"):
            self._on = self._date("In force on", address.get("on"))
            self._known_on = self._date("Known on", address.get("known_on"))
            self._dates = muted().classes("dates")
        self._job = JobRunner()
        self._repairs = box("bar")
        self._timeline = box()
        with box("split law") as self._body:
            with card():
                self._search = ui.input(
                    placeholder="Search rules, articles, formulas", value=address.get("search")
                )
                self._search.props(f"{FIELD} clearable debounce=150").on_value_change(self._on_search)
                self._nothing = muted("No rule has those words.")
                self._index = box("index")
            with card(classes="rule") as self._detail:
                pass
        self._dialog = ui.dialog()
        self._body.visible = False
        follow(self._session, self._load)

    def _date(self, label: str, value: str) -> ui.date_input:
        return date_field(label, value).props(f"debounce={_TYPING_PAUSE_MS}").on_value_change(self._load)

    async def _load(self) -> None:
        on, known_on = ((field.value or "").strip() or None for field in (self._on, self._known_on))
        address.replace(on=on, known_on=known_on)
        self._dates.text = ""
        self._body.classes("stale")
        law = await self._job.run("reading the law", lambda _: self._session.law_view(on, known_on))
        if law is None and not self._job.errors:
            return
        self._law, self._body.visible, self._timeline.visible = law, bool(law), bool(law)
        with self._repairs.clear():
            show_files_to_repair(self._session, self._job.errors)
        if law is None:
            return
        self._headings = law.headings
        self._body.classes(remove="stale")
        self._dates.text = f"The law in force on {law.day}, as it {_known(law)}."
        self._on.props["placeholder"] = str(law.day)
        self._on.props("stack-label")
        with self._timeline.clear(), card():
            ActTimeline(law, self._show_act)
        self._show_rule(self._rule if self._rule in law.declarations else self._best_match())

    def _title(self, name: str) -> str:
        return self._headings.title(name) or self._headings.name(name)

    def _best_match(self) -> str:
        return next(iter(self._law.search(self._search.value or "") if self._law else ()), "")

    def _on_search(self) -> None:
        words = (self._search.value or "").strip()
        self._show_rule(self._best_match() if words or not self._rule else self._rule)
        address.replace(search=words, rule=self._rule)

    def _choose(self, name: str) -> None:
        address.push(rule=name)
        self._show_rule(name)

    def _filter_index(self) -> None:
        """Filter the index. Entries are hidden and never recreated, so a pending click keeps its target."""
        if (law := self._law) is None:
            return
        for name in sorted(law.declarations.keys() - self._entries.keys()):
            with self._index, ui.element("button").on("click", partial(self._choose, name)) as entry:
                ui.label(self._title(name)).classes("title")
                muted(name).classes("name")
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
        self._detail.visible = bool(name)
        if (law := self._law) is None or not name:
            return
        declaration, rule = law.declarations[name], law.rules.get(name)
        facts = [f"per {' and '.join(filter(None, (declaration.level, declaration.time)))}"]
        facts += [f"in {declaration.measure.name}"] if declaration.measure else []
        takes = f"({', '.join(declaration.takes)})" if declaration.takes else ""
        with self._detail.clear():
            heading(self._title(name))
            with box("bar"):
                muted(name + takes).classes("name")
                muted(self._headings.prose(", ".join(facts)))
            ui.label(
                f"{'In' if rule else 'No provision is in'} force on {law.day}, as it {_known(law)}"
            ).classes("part")
            for provision, authority in zip(rule.provisions, rule.authorities, strict=True) if rule else ():
                self._show_provision(provision, authority.citation, law.displacement(provision))
            self._links("Reads", rule.reads if rule else ())
            self._links("Read by", rule.read_by if rule else ())
            ui.label("History").classes("part")
            for history in law.history(name):
                self._show_history(history)

    def _show_provision(self, provision: Provision, citation: Citation, displacement: str) -> None:
        with box("provision never" if displacement else "provision in-force"):
            with box("bar"):
                _citation(citation)
                ui.space()
                if displacement:
                    ui.label(self._headings.prose(displacement)).classes("when")
                else:
                    button("Amend this", partial(self._amend, provision), icon="edit").props("dense")
            _formula(provision)
            for remark in filter(None, (citation.source, citation.note)):
                muted(remark)

    def _links(self, label: str, names: Sequence[str]) -> None:
        if names:
            with box("bar"):
                ui.label(label).classes("part")
                for name in names:
                    self._link(name)

    def _link(self, name: str) -> None:
        with ui.element("button").classes("link").on("click", partial(self._choose, str(name))) as link:
            ui.label(self._headings.name(name))
        link.props["title"] = self._title(name)

    def _show_history(self, history: ProvisionHistory, *, named: bool = False) -> None:
        with box("provision" if history.spans else "provision never"):
            with box("bar"):
                if named:
                    self._link(history.provision.rule)
                _citation(history.provision.citation)
                ui.space()
                when = history.dates or f"Never applied: {history.never}"
                ui.label(self._headings.prose(when)).classes("when")
            _formula(history.provision)

    def _show_act(self, entry: ActHistory) -> None:
        act = entry.act
        with open_dialog(self._dialog, act.number):
            heading(act.title)
            muted(f"Adopted on {act.adopted}" if entry.dated else "Ranks below every act")
            for revocation in act.revocations:
                verb = (
                    f"Suspends {revocation.target} until {self._headings.prose(str(revocation.until))}"
                    if revocation.until
                    else f"Repeals {revocation.target}"
                )
                ui.label(f"{verb} ({revocation.citation})")
            for old in act.supersessions:
                ui.label(f"Supersedes {old.target}, and carries its rules on ({old.citation.evidence})")
            for record in act.records:
                ui.label(f"Records {self._headings.words(record.event)} on {record.day} ({record.citation})")
            for history in entry.histories:
                self._show_history(history, named=True)

    async def _amend(self, provision: Provision) -> None:
        assert self._law
        job = partial(_copy, self._session, provision, self._law.day)
        if not (copy := await self._job.run("copying the provision", lambda _: job())):
            return
        open_drafts = Drafts(self._session).all()
        drafts = [draft for draft in open_drafts if kind_of(self._session, draft.name, draft.text) == "draft"]
        if not drafts:
            self._edit(provision, copy, None)
            return
        with open_dialog(self._dialog, "Where should the copy go?", "form"):
            button("Start a new draft", partial(self._edit, provision, copy, None), main=True)
            for draft in drafts:
                button(f"Add to {draft.name}", partial(self._edit, provision, copy, draft))

    def _edit(self, provision: Provision, copy: str, draft: Draft | None) -> None:
        drafts = Drafts(self._session)
        self._dialog.close()
        try:
            if draft:
                draft = drafts.update(draft, text=add_provision(draft.text, copy))
            else:
                draft = drafts.new(f"An amendment of {self._headings.words(provision.rule)}", copy)
        except VigenteError as fault:
            self._job.show(fault.diagnostics)
        else:
            ui.navigate.to(address.link("/edit", draft=draft.key))


def _copy(session: WorkbenchSession, provision: Provision, day: date) -> str:
    return copy_provision(build_timeline(session.rulebook(), Scenario()), provision, day)


def _known(law: LawView) -> str:
    return f"was known on {law.known_on}" if law.known_on else "is known today"


def _citation(citation: Citation) -> None:
    ui.label(str(citation)).classes("cite")
    ui.label(citation.evidence).classes(f"tag {citation.evidence}")


def _formula(provision: Provision) -> None:
    condition = [f"when {' '.join(provision.when.split())}:"] if provision.when else []
    lines = [*condition, *("  " * len(condition) + line for line in provision.formula)]
    ui.label("\n".join(lines)).classes("formula")
