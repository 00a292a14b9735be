"""A view's address. A page reads its view from the query, and writes it back as the view changes."""

from collections.abc import Mapping
from typing import cast
from urllib.parse import parse_qs, urlencode

from nicegui import app, ui

# A page is built from its address, so Back and Forward load it again.
RELOAD_ON_BACK = """<script>
addEventListener("popstate", () => location.reload());
addEventListener("pageshow", (event) => event.persisted && location.reload());
</script>"""


def get(name: str, default: str = "") -> str:
    return next(iter(get_all(name)), default)


def get_all(name: str) -> list[str]:
    return _query().get(name, [])


def replace(**values: object) -> None:
    """Change some values in the address. A list gives several, and an empty value is left out."""
    if _update(values):
        ui.navigate.history.replace(link("", **_query()) or "?")


def push(**values: object) -> None:
    """Like `replace`, but Back returns to the view as it was."""
    if _update(values):
        ui.navigate.history.push(link("", **_query()) or "?")


def link(path: str, /, **values: object) -> str:
    """
    >>> link("/law", rule="a b", on=None, scenario=["x", "y"])
    '/law?rule=a+b&scenario=x&scenario=y'
    """
    query = urlencode({name: value for name, value in values.items() if value}, doseq=True)
    return f"{path}?{query}" if query else path


def _query() -> dict[str, list[str]]:
    given = parse_qs(ui.context.client.request.url.query)
    return cast(dict[str, list[str]], app.storage.client.setdefault("query", given))


def _update(values: Mapping[str, object]) -> bool:
    before = _query()
    after = app.storage.client["query"] = parse_qs(link("", **{**before, **values}).removeprefix("?"))
    return after != before
