"""Widgets to choose and define scenarios."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from vigente.workbench.pages.frame import FIELD, box, button, card, muted
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.state.session import WorkbenchSession


def date_field(label: str, value: str = "") -> ui.date_input:
    return ui.date_input(label, value=value, placeholder="YYYY-MM-DD").props(FIELD).classes("date")


class KeptRules:
    """Removable chips for the rules that the user has chosen to keep, as with `--keep`."""

    def __init__(self, on_change: Callable[[], Any]) -> None:
        self.names: tuple[str, ...] = ()
        self._on_change = on_change
        self._chips = box("bar")

    def add(self, names: tuple[str, ...]) -> Any:
        return self.set((*self.names, *names))

    def set(self, names: tuple[str, ...]) -> Any:
        self.names = tuple(dict.fromkeys(names))
        with self._chips.clear():
            for name in self.names:
                rest = tuple(other for other in self.names if other != name)
                chip = ui.chip(f"Keeping {name}", removable=True).props("outline dense")
                chip.on("remove", lambda rest=rest: self.set(rest))
        return self._on_change()


class ScenarioPicker:
    """The scenario that the Settle and Edit pages share."""

    def __init__(self, state: PageState, label: str, on_change: Callable[[], Any]) -> None:
        self._state = state
        names = state.session.scenarios()
        if state.scenario not in names:
            state.scenario = state.session.first_scenario
        self.name = state.scenario
        self._select = ui.select(names, label=label, value=self.name, on_change=self._on_select)
        self._select.props(f"{FIELD} options-dense").classes("wide")
        ScenarioDialog(state.session, self._on_defined)
        self.kept = KeptRules(on_change)

    def _on_select(self) -> Any:
        self.name = self._state.scenario = self._select.value
        return self.kept.set(())

    def _on_defined(self, name: str) -> None:
        self._select.set_options(self._state.session.scenarios(), value=name)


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
                for option, choices in self._session.option_choices().items()
                if choices
            }
            self._job = JobRunner()
            with box("bar"):
                button("Use it", self._define, main=True)
                button("Close", self._dialog.close)
        self._dialog.open()

    async def _define(self) -> None:
        options = {
            option: field.value for option, field in (self._dates | self._lists).items() if field.value
        }
        if name := await self._job.run("checking", lambda _: self._session.define(**options)):
            self._dialog.close()
            self._on_defined(name)
