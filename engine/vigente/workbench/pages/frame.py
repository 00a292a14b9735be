"""The page frame and the basic widgets."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from vigente.workbench.state.session import WorkbenchSession

FIELD = "dense outlined"
WATCH_SECONDS = 1


@contextmanager
def frame(session: WorkbenchSession, current: str, pages: Iterable[str]) -> Iterator[None]:
    ui.page_title(f"{current} · vigente")
    with ui.header().classes("top"):
        ui.link("vigente", "/").classes("brand")
        with ui.element("nav"):
            for name, path in {"Start": "/", **{name: f"/{name.lower()}" for name in pages}}.items():
                ui.link(name, path).classes("current" if name == current else "")
        ui.space()
        ui.label(session.title).classes("book")
    with box("page"):
        yield


def box(classes: str = "") -> ui.element:
    return ui.element().classes(classes)


@contextmanager
def card(title: str = "", classes: str = "") -> Iterator[ui.element]:
    with ui.element("section").classes(f"card {classes}") as section:
        if title:
            heading(title)
        yield section


@contextmanager
def open_dialog(dialog: ui.dialog, title: str, classes: str = "sheet") -> Iterator[ui.element]:
    """Open the dialog with new content."""
    with dialog.clear(), card(classes=classes) as section:
        with box("bar"):
            ui.label(title).classes("part")
            ui.space()
            button("Close", dialog.close).props("dense flat", remove="outline")
        yield section
    dialog.open()


def heading(text: str) -> ui.label:
    return ui.label(text).classes("heading").props("role=heading aria-level=2")


def muted(text: str = "") -> ui.label:
    return ui.label(text).classes("muted")


def button(text: str, action: Callable[[], Any], *, main: bool = False, icon: str | None = None) -> ui.button:
    """Make a button. It ignores the second click of a double click, which may be meant for another."""
    made = ui.button(text, icon=icon).props(f"no-caps {'unelevated' if main else 'outline'}")
    return made.on("click", lambda: action(), js_handler="(click) => click.detail > 1 || emit()")


def small_button(text: str, action: Callable[[], Any], subject: str) -> ui.button:
    """Make a button for one row of a list. `subject` tells a screen reader which."""
    made = button(text, action).props("flat dense", remove="outline")
    made.props["aria-label"] = f"{text} {subject}"
    return made


def plain_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> ui.element:
    """Make a short table with no paging or sorting."""
    with box("sample") as made, ui.element("table"):
        for tag, cells in (("th", headers), *(("td", row) for row in rows)):
            with ui.element("tr"):
                for cell in cells:
                    with ui.element(tag):
                        ui.label(cell)
    return made


def show_no_data() -> None:
    with card("No data yet"):
        muted("This page works on your data, or on the demo's.")
        ui.link("Add some on the Data page", "/data")
