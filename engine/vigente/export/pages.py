"""Self-contained HTML pages, with users' text escaped, and with no folder of the author's machine."""

import html
import json
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from vigente import __version__
from vigente.diagnostics import Diagnostic
from vigente.export.paths import without_folders

COLOURS = ("#1f5f8b", "#d9822b", "#2e8b6a", "#b5443c", "#7a5ea8", "#8a6d3b", "#c2669b", "#66737f")
_INK, _GRID = "#1c2733", "#e3e8ed"
_FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_UNESCAPED_KEYS = ("hovertemplate", "texttemplate", "template")


def render(template: str, **values: object) -> str:
    """Render a command's template. In it, `chart(figure)` embeds a plotly figure."""
    return _environment().get_template(template).render(chart=_Charts().embed, **values)


def format_cell(value: object) -> str:
    """Format a value for a table, with every decimal and with thousands separators."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal | int):
        return f"{Decimal(value):,f}"
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="minutes")
    return "" if value is None else str(value)


def figure_spec(figure: Any) -> dict[str, Any]:
    """Convert a plotly figure to a dict, with the shared style and with its text escaped.

    Plotly interprets tags in labels. Only `hovertemplate` and `texttemplate` are left unescaped, so put
    users' text in `text` or `customdata`, never in those.
    """
    from plotly.io.json import to_json_plotly

    spec: dict[str, Any] = _escape_strings(json.loads(to_json_plotly(figure)))
    axis = {"gridcolor": _GRID, "zerolinecolor": "#9aa7b3", "automargin": True, "title": {"standoff": 10}}
    spec.setdefault("layout", {})["template"] = {
        "layout": {
            "colorway": COLOURS,
            "font": {"family": _FONT, "size": 13, "color": _INK},
            "height": 380,
            "margin": {"l": 60, "r": 20, "t": 40, "b": 40},
            "xaxis": axis,
            "yaxis": axis,
        }
    }
    return spec


def _escape_strings(value: Any) -> Any:
    if isinstance(value, str):
        return html.escape(value, quote=False).replace("\n", "<br>")
    if isinstance(value, Mapping):
        return {key: item if key in _UNESCAPED_KEYS else _escape_strings(item) for key, item in value.items()}
    return [_escape_strings(item) for item in value] if isinstance(value, list) else value


class _Charts:
    """Embeds the charts of one page, and plotly.js before the first."""

    def __init__(self) -> None:
        self._count = 0

    def embed(self, figure: Any) -> Markup:
        self._count += 1
        library = self._library() if self._count == 1 else Markup()
        template = _environment().get_template("chart.html")
        return library + Markup(template.render(number=self._count, figure=figure_spec(figure)))

    @staticmethod
    def _library() -> Markup:
        from plotly.offline import get_plotlyjs

        return Markup(f"<script>{get_plotlyjs()}</script>")


def _finalize(value: object) -> object:
    is_text = isinstance(value, str | Diagnostic) and not isinstance(value, Markup)
    return without_folders(str(value)) if is_text else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("vigente.export"), PackageLoader("vigente", "commands")]),
        autoescape=True,
        finalize=_finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["version"] = __version__
    environment.filters["cell"] = format_cell
    environment.tests["figure"] = lambda value: type(value) in (Decimal, int)
    return environment
