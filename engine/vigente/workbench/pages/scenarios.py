"""Widgets to choose and define scenarios."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from nicegui import ui
from nicegui.elements.mixins.value_element import ValueElement

from vigente.export.headings import Headings
from vigente.model.rulebook import Rulebook
from vigente.workbench.pages.frame import FIELD, WATCH_SECONDS, box, button, muted, open_dialog, small_button
from vigente.workbench.pages.jobs import JobRunner
from vigente.workbench.state.scenarios import file_title, scenario_files
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.sweeping import variable_rules

Field = TypeVar("Field", bound=ui.element)


def date_field(label: str, value: str = "") -> ui.date_input:
    return ui.date_input(label, value=value, placeholder="YYYY-MM-DD").props(FIELD).classes("date")


class KeptRules:
    """Removable chips for the kept rules, which all pages and scenarios share."""

    def __init__(self, session: WorkbenchSession, on_change: Callable[[], Any]) -> None:
        self._session, self._on_change = session, on_change
        self._chips = box("bar")
        self._show()
        ui.timer(WATCH_SECONDS, self._follow_other_tabs, immediate=False)

    def add(self, names: tuple[str, ...]) -> Any:
        self._session.keep(names)
        self._show()
        return self._on_change()

    def _release(self, name: str) -> Any:
        self._session.release(name)
        self._show()
        return self._on_change()

    def _follow_other_tabs(self) -> None:
        if self.names != self._session.kept:
            self._show()
            ui.timer(0, self._on_change, once=True)

    def _show(self) -> None:
        self.names = self._session.kept
        with self._chips.clear():
            for name in self.names:
                chip = ui.chip(f"Keeping {Headings().words(name)}", removable=True).props("outline dense")
                chip.on("remove", partial(self._release, name))


class ScenarioPicker:
    """The scenario that the pages share."""

    def __init__(self, session: WorkbenchSession, label: str, on_change: Callable[[], Any]) -> None:
        self._session, self._on_change = session, on_change
        self.name = self._session.scenario
        self._select = ui.select(
            self._session.scenarios(), label=label, value=self.name, on_change=self._on_select
        )
        self._select.props(f"{FIELD} options-dense").classes("wide")
        ScenarioDialog(self._session, self._offer, self._offer)
        self.kept = KeptRules(self._session, on_change)
        self._own = list(session.memory.read().scenarios)
        ui.timer(WATCH_SECONDS, self._follow, immediate=False)

    def _follow(self) -> None:
        """Show the scenarios that were added or removed elsewhere."""
        if (own := list(self._session.memory.read().scenarios)) != self._own:
            self._own = own
            self._offer(self.name if self.name in self._session.scenarios() else "")

    def _on_select(self) -> Any:
        self.name = self._session.scenario = self._select.value
        return self._on_change()

    def _offer(self, name: str = "") -> None:
        self._select.set_options(self._session.scenarios(), value=name or self._session.scenario)


class ScenarioDialog:
    """A button that opens the form for a new scenario, and the list of those that can be removed.

    `on_defined` gets the new scenario's name.
    """

    def __init__(
        self,
        session: WorkbenchSession,
        on_defined: Callable[[str], Any],
        on_removed: Callable[[], Any] = ui.navigate.reload,
    ) -> None:
        self._session, self._on_defined, self._on_removed = session, on_defined, on_removed
        self._dialog = ui.dialog()
        button("Another scenario…", self._open).props("flat", remove="outline")

    def _open(self) -> None:
        book = self._session.last_rulebook
        self._fields: dict[str, ValueElement[Any]] = {}
        self._values: list[tuple[ui.select, ui.input]] = []
        with open_dialog(self._dialog, "Another scenario", "form scenario-form"):
            muted("Whatever is left empty stays as the rulebook has it.")
            self._add_fields(book)
            self._settings = box("stack")
            if book:
                with box("bar"):
                    add = button("Set a rule's value", partial(self._add_value, book), icon="add")
                    add.props("flat dense", remove="outline")
            self._name = self._submitting(ui.input("Name (optional)").props(FIELD))
            self._job = JobRunner()
            with box("bar"):
                button("Use it", self._define, main=True)
            self._list_own()

    def _add_fields(self, book: Rulebook | None) -> None:
        if shipped := {name: file_title(file) for name, file in scenario_files(book).items()}:
            self._fields["scenario"] = _menu("Start from", shipped, clearable=True)
        with box("pair"):
            self._fields["rules_of"] = self._submitting(date_field("Apply the rules of"))
            self._fields["known_on"] = self._submitting(date_field("Ignore acts adopted after"))
        acts = {str(act.number): _titled(act.number, act.title) for act in book.acts} if book else {}
        for option, label, choices in (
            ("with_", "Add drafts", {name: name for name in self._session.drafts()}),
            ("without", "Leave out acts", acts),
            (
                "assume",
                "Assume events",
                {str(e): e.replace("_", " ") for e in sorted(book.events if book else ())},
            ),
        ):
            if choices:
                self._fields[option] = _menu(label, choices, multiple=True).props("use-chips")

    def _add_value(self, book: Rulebook) -> None:
        with self._settings, box("pair"):
            rule, value = (
                _menu("Rule", variable_rules(book), clearable=True),
                ui.input("Its value on every day").props(FIELD),
            )
        self._values.append((rule, self._submitting(value)))

    def _submitting(self, field: Field) -> Field:
        return field.on("keydown.enter", self._define, [])

    def _list_own(self) -> None:
        if names := list(self._session.memory.read().scenarios):
            ui.label("Your scenarios").classes("part")
        for name in names:
            with box("listed"):
                ui.label(name).classes("grow")
                small_button("Remove", partial(self._remove, name), name)

    def _remove(self, name: str) -> Any:
        self._session.remove_scenario(name)
        self._dialog.close()
        return self._on_removed()

    async def _define(self) -> None:
        options = {option: field.value for option, field in self._fields.items() if field.value}
        options["set"] = [
            f"{rule.value or ''}={value.value or ''}"
            for rule, value in self._values
            if rule.value or value.value
        ]
        title = (self._name.value or "").strip()
        if name := await self._job.run(
            "checking", lambda _: self._session.define(title, **options), writes=True
        ):
            self._dialog.close()
            self._on_defined(name)


def _menu(label: str, choices: dict[str, str], **options: Any) -> ui.select:
    return ui.select(choices, label=label, with_input=True, **options).props(f"{FIELD} options-dense")


def _titled(name: str, title: str) -> str:
    return f"{name}: {title}" if title else str(name)
