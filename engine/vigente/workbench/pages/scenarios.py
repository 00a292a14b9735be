"""Choosing the law to apply, and defining another."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from vigente.workbench.pages.frame import FIELD, box, button, card, muted
from vigente.workbench.pages.page_state import PageState
from vigente.workbench.pages.work import Work
from vigente.workbench.state.session import WorkbenchSession


def date_field(label: str, value: str = "") -> ui.date_input:
    return ui.date_input(label, value=value, placeholder="YYYY-MM-DD").props(FIELD).classes("date")


class KeptRules:
    """The rules that a refusal's button has kept. Each stays in sight, and can be let go."""

    def __init__(self, changed: Callable[[], Any]) -> None:
        self.names: tuple[str, ...] = ()
        self._changed = changed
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
        return self._changed()


class ScenarioPicker:
    """The scenario that the Settle and Edit pages share."""

    def __init__(self, bench: PageState, label: str, changed: Callable[[], Any]) -> None:
        self._bench = bench
        names = bench.desk.scenarios()
        if bench.scenario not in names:
            bench.scenario = bench.desk.first_scenario
        self.name = bench.scenario
        self._select = ui.select(names, label=label, value=self.name, on_change=self._chosen)
        self._select.props(f"{FIELD} options-dense").classes("wide")
        ScenarioDialog(bench.desk, self._defined)
        self.kept = KeptRules(changed)

    def _chosen(self) -> Any:
        self.name = self._bench.scenario = self._select.value
        return self.kept.set(())

    def _defined(self, name: str) -> None:
        self._select.set_options(self._bench.desk.scenarios(), value=name)


class ScenarioDialog:
    """A button, and the form behind it. `defined` gets the new scenario's name."""

    def __init__(self, desk: WorkbenchSession, defined: Callable[[str], Any]) -> None:
        self._desk, self._defined = desk, defined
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
                for option, choices in self._desk.ingredients().items()
                if choices
            }
            self._work = Work()
            with box("bar"):
                button("Use it", self._define, main=True)
                button("Close", self._dialog.close)
        self._dialog.open()

    async def _define(self) -> None:
        options = {
            option: field.value for option, field in (self._dates | self._lists).items() if field.value
        }
        if name := await self._work.do("checking", lambda _: self._desk.define(**options)):
            self._dialog.close()
            self._defined(name)
