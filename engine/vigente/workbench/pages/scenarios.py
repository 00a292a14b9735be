"""Widgets to choose and define scenarios."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from vigente.workbench.pages.frame import FIELD, box, button, card, muted
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.state.session import WorkbenchSession


def date_field(label: str, value: str = "") -> ui.date_input:
    return ui.date_input(label, value=value, placeholder="YYYY-MM-DD").props(FIELD).classes("date")


class KeptRules:
    """Removable chips for the kept rules, which all pages and scenarios share."""

    def __init__(self, session: WorkbenchSession, on_change: Callable[[], Any]) -> None:
        self._session, self._on_change = session, on_change
        self._chips = box("bar")
        self._show()

    @property
    def names(self) -> tuple[str, ...]:
        return self._session.kept

    def add(self, names: tuple[str, ...]) -> Any:
        self._session.keep(names)
        self._show()
        return self._on_change()

    def _release(self, name: str) -> Any:
        self._session.release(name)
        self._show()
        return self._on_change()

    def _show(self) -> None:
        with self._chips.clear():
            for name in self.names:
                chip = ui.chip(f"Keeping {name}", removable=True).props("outline dense")
                chip.on("remove", partial(self._release, name))


class ScenarioPicker:
    """The scenario that the pages share."""

    def __init__(self, state: PageState, label: str, on_change: Callable[[], Any]) -> None:
        self._session, self._on_change = state.session, on_change
        self.name = self._session.scenario
        self._select = ui.select(
            self._session.scenarios(), label=label, value=self.name, on_change=self._on_select
        )
        self._select.props(f"{FIELD} options-dense").classes("wide")
        ScenarioDialog(self._session, self._on_defined)
        self.kept = KeptRules(self._session, on_change)

    def _on_select(self) -> Any:
        self.name = self._session.scenario = self._select.value
        return self._on_change()

    def _on_defined(self, name: str) -> None:
        self._select.set_options(self._session.scenarios(), value=name)


class ScenarioDialog:
    """A button that opens the form for a new scenario. `on_defined` gets the scenario's name."""

    def __init__(self, session: WorkbenchSession, on_defined: Callable[[str], Any]) -> None:
        self._session, self._on_defined = session, on_defined
        self._dialog = ui.dialog()
        button("Another scenario…", self._open).props("flat", remove="outline")

    def _open(self) -> None:
        with self._dialog.clear(), card("Another scenario", "form"):
            muted("Whatever is left empty stays as the actual law has it.")
            self._dates = {
                "rules_of": date_field("Apply the rules of"),
                "known_on": date_field("Ignore acts adopted after"),
            }
            labels = {"with_": "Add drafts", "without": "Leave out acts", "assume": "Assume events"}
            self._lists = {
                option: ui.select(choices, label=labels[option], value=[], multiple=True).props(FIELD)
                for option, choices in self._choices().items()
                if choices
            }
            self._job = JobRunner()
            with box("bar"):
                button("Use it", self._define, main=True)
                button("Close", self._dialog.close)
        self._dialog.open()

    def _choices(self) -> dict[str, list[str]]:
        book = self._session.last_rulebook
        return {
            "with_": self._session.drafts(),
            "without": [str(act.number) for act in book.acts] if book else [],
            "assume": sorted(map(str, book.events)) if book else [],
        }

    async def _define(self) -> None:
        options = {
            option: field.value for option, field in (self._dates | self._lists).items() if field.value
        }
        if name := await self._job.run("checking", lambda _: self._session.define(**options)):
            self._dialog.close()
            self._on_defined(name)
