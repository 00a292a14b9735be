"""The acts through time: a row for each, with a bar wherever one of its provisions applied."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from nicegui import ui

from vigente.diagnostics import pluralise
from vigente.workbench.pages.frame import box, muted
from vigente.workbench.state.law_view import ActHistory, LawView

_MOST_YEARS_MARKED = 12


class ActTimeline:
    """`opened` is called with the act whose row is clicked."""

    def __init__(self, statute: LawView, opened: Callable[[ActHistory], Any]) -> None:
        days = [statute.day, *(day for act in statute.acts for span in act.spans for day in span if day)]
        days += [entry.act.adopted for entry in statute.acts if entry.dated]
        self._first, self._last = date(min(days).year, 1, 1), date(max(days).year, 12, 31)
        self._day = statute.day
        with box("timeline"):
            for entry in statute.acts:
                with ui.element("button").classes("act").on("click", partial(opened, entry)):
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
                width = self._place(last or self._last) - self._place(first)
                box("span").style(f"left: {self._place(first):.2f}%; width: {width:.2f}%")
            if entry.dated:
                ui.label("◆").classes("adopted").style(f"left: {self._place(entry.act.adopted):.2f}%")
            box("today").style(f"left: {self._place(self._day):.2f}%")
        never = sum(not career.spans for career in entry.careers)
        if not entry.known:
            ui.label("not yet known").classes("tag")
        elif never:
            ui.label(f"{pluralise(never, 'provision')} never applied").classes("tag never")

    def _axis(self) -> None:
        years = range(self._first.year, self._last.year + 1)
        with box("track axis"):
            for year in years[:: len(years) // _MOST_YEARS_MARKED + 1]:
                ui.label(str(year)).style(f"left: {self._place(date(year, 1, 1)):.2f}%")

    def _place(self, day: date) -> float:
        return 100 * (day - self._first).days / (self._last - self._first).days
