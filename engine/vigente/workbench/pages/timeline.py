"""The acts through time: a row for each, with a bar wherever one of its provisions applied."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.state.law_view import ActHistory, LawView

_MAX_YEAR_LABELS = 12


class ActTimeline:
    """`on_click` is called with the act whose row is clicked."""

    def __init__(self, law: LawView, on_click: Callable[[ActHistory], Any]) -> None:
        days = [law.day, *(day for act in law.acts for span in act.spans for day in span if day)]
        days += [entry.act.adopted for entry in law.acts if entry.dated]
        self._first, self._last = date(min(days).year, 1, 1), date(max(days).year, 12, 31)
        self._day = law.day
        with box("timeline"):
            for entry in law.acts:
                with ui.element("button").classes("act").on("click", partial(on_click, entry)):
                    self._row(entry)
            with box("act"):
                muted("◆ adopted · a bar where it applied · click an act for its provisions").classes(
                    "legend"
                )
                self._axis()

    def _row(self, entry: ActHistory) -> None:
        ui.label(entry.act.number).classes("number")
        ui.label(entry.act.title).classes("title")
        with box("track"):
            for first, last in entry.spans:
                width = self._percent(last or self._last) - self._percent(first)
                box("span").style(f"left: {self._percent(first):.2f}%; width: {width:.2f}%")
            if entry.dated:
                ui.label("◆").classes("adopted").style(f"left: {self._percent(entry.act.adopted):.2f}%")
            box("today").style(f"left: {self._percent(self._day):.2f}%")
        never = sum(not history.spans for history in entry.histories)
        if not entry.known:
            ui.label("not yet known").classes("tag")
        elif never:
            ui.label(f"{pluralise(never, 'provision')} never applied").classes("tag never")

    def _axis(self) -> None:
        years = range(self._first.year, self._last.year + 1)
        with box("track axis"):
            for year in years[:: len(years) // _MAX_YEAR_LABELS + 1]:
                ui.label(str(year)).style(f"left: {self._percent(date(year, 1, 1)):.2f}%")

    def _percent(self, day: date) -> float:
        return 100 * (day - self._first).days / (self._last - self._first).days
