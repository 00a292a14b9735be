"""Charts. They are drawn on a canvas, tooltips too, so a name in the data is never read as markup."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from nicegui import ui

from vigente.workbench.pages.grid import format_grid_cell

_GAIN, _LOSS, _TOTAL = "#3f8f6b", "#c4574f", "#1f4e5f"
_FEW, _MANY = 4, 16
_MARGINS = {"left": 8, "right": 16, "top": 24, "bottom": 8}


def bar_chart(figures: Mapping[str, Decimal]) -> None:
    data = [{"value": f"{value:f}", "itemStyle": {"color": _colour(value)}} for value in figures.values()]
    labels = {"interval": 0, "rotate": 30, "fontSize": 11} if _FEW < len(figures) <= _MANY else {}
    axis = {"type": "category", "data": list(figures), "axisLabel": labels}
    _chart(axis, [{"type": "bar", "barMaxWidth": 48, "data": data}])


def line_chart(series: Mapping[str, Mapping[str, Decimal]]) -> None:
    times = list(dict.fromkeys(time for points in series.values() for time in points))
    lines = [
        {"type": "line", "name": name, "step": "middle", "showSymbol": len(times) <= _MANY}
        | {"data": [f"{points[time]:f}" if time in points else None for time in times]}
        for name, points in series.items()
    ]
    _chart(
        {"type": "category", "data": times}, lines, legend={"top": 0, "type": "scroll"}, yAxis={"scale": True}
    )


def waterfall_chart(steps: Sequence[tuple[str, Decimal]]) -> None:
    """Draw a waterfall chart, with a final bar for the total."""
    running_totals = list(accumulate((change for _, change in steps), initial=Decimal(0)))
    spans = [
        (start, change, _colour(change)) for start, (_, change) in zip(running_totals, steps, strict=False)
    ]
    spans.append((Decimal(0), running_totals[-1], _TOTAL))
    stacked = {"type": "bar", "stack": "steps", "stackStrategy": "all", "barMaxWidth": 72}
    offsets = [f"{start:f}" for start, _, _ in spans]
    changes = [
        {"value": f"{change:f}", "itemStyle": {"color": colour}}
        | {
            "label": {
                "show": True,
                "position": "top",
                "backgroundColor": "#fff",
                "formatter": format_grid_cell(change),
            }
        }
        for _, change, colour in spans
    ]
    axis = {
        "type": "category",
        "data": [*(name for name, _ in steps), "in all"],
        "axisLabel": {"interval": 0, "rotate": 25 if len(steps) > _FEW else 0},
    }
    hidden = {"itemStyle": {"color": "transparent"}, "tooltip": {"show": False}, "silent": True}
    _chart(axis, [stacked | hidden | {"data": offsets}, stacked | {"data": changes}])


def _chart(axis: dict[str, Any], series: Sequence[object], **overrides: object) -> None:
    options = {"xAxis": axis, "yAxis": {"type": "value"}, "series": series, "grid": _MARGINS}
    ui.echart(
        options | overrides | {"animation": False, "tooltip": {"trigger": "axis", "renderMode": "richText"}}
    )


def _colour(value: Decimal) -> str:
    return _LOSS if value < 0 else _GAIN
