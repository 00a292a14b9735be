"""The controls for the options about data."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from vigente.diagnostics import VigenteError
from vigente.settlement.options import day_of
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.pages.scenarios import date_field
from vigente.workbench.state.memory import Memory
from vigente.workbench.state.remembered import DataSettings

_SWITCHES = {
    "allow_gaps": ("Allow gaps", "List the missing periods, and settle the rest."),
    "spread": ("Spread over shorter periods", "Split an hour's quantity evenly, for example."),
    "fill_gaps": ("Fill gaps in published values", "Work them out from the rules where none is given."),
}


class DataOptions:
    def __init__(self, memory: Memory, on_change: Callable[[], object]) -> None:
        self._memory, self._on_change = memory, on_change
        self._fields: dict[str, ui.date_input | ui.checkbox] = {}
        self._shown = DataSettings()
        self._add_date("from_", "First day")
        self._add_date("to", "Last day")
        muted("Leave these empty for all the days in the data.")
        for option, (label, purpose) in _SWITCHES.items():
            with box():
                switch = self._fields[option] = ui.checkbox(label).props("dense")
                switch.on_value_change(lambda event, option=option: self._set(option, event.value))
                muted(purpose).classes("under-switch")
        self._add_date("published_on", "Published on")
        muted("Published values follow the acts adopted by this day.")
        self.refresh()

    def refresh(self) -> None:
        """Show each option that has changed, as it may have in another tab."""
        before, self._shown = self._shown, self._memory.read().options
        for option, field in self._fields.items():
            if (value := getattr(self._shown, option)) != getattr(before, option):
                field.value = value if isinstance(value, bool) else str(value or "")

    def _add_date(self, option: str, label: str) -> None:
        field = self._fields[option] = date_field(label).props("debounce=400 hide-bottom-space no-error-icon")
        field.on_value_change(partial(self._set_date, option))

    def _set_date(self, option: str) -> None:
        field = self._fields[option]
        try:
            self._set(option, day_of(str(field.value).strip() or None))
            field.props(remove="error")
        except VigenteError:
            held = getattr(self._memory.read().options, option)
            field.props("error").props["error-message"] = "Write a day as YYYY-MM-DD. " + (
                f"Until then, {held} holds." if held else "Until then, it counts as empty."
            )

    def _set(self, option: str, value: object) -> None:
        with self._memory.edit() as state:
            setattr(state.options, option, value)
        self._on_change()
