"""A row of links to the parts of one page, each with its own address."""

from collections.abc import Mapping

from nicegui import ui

from vigente.workbench.pages import address
from vigente.workbench.pages.frame import box


def subpages(path: str, titles: Mapping[str, str], default: str, **shared: str) -> str:
    """Show the links, and return the part that the address names. Each link keeps the `shared` values."""
    current = name if (name := address.get("view")) in titles else default
    with box("subpages"):
        for view, title in titles.items():
            ui.link(title, address.link(path, view=view, **shared)).classes(
                "current" if view == current else ""
            )
    return current
