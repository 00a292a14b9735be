"""Charts. They are drawn on a canvas, tooltips too, so a name in the data is never read as markup."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from nicegui import ui

from vigente.workbench.pages.grid import shown

_GAIN, _LOSS, _WHOLE = "#3f8f6b", "#c4574f", "#1f4e5f"
_FEW, _MANY = 4, 16
_MARGINS = {"left": 8, "right": 16, "top": 24, "bottom": 8}


def bars(figures: Mapping[str, Decimal]) -> None:
    data = [{"value": f"{value:f}", "itemStyle": {"color": _colour(value)}} for value in figures.values()]
    labels = {"interval": 0, "rotate": 30, "fontSize": 11} if _FEW < len(figures) <= _MANY else {}
    axis = {"type": "category", "data": list(figures), "axisLabel": labels}
    _chart(axis, [{"type": "bar", "barMaxWidth": 48, "data": data}])


def curves(series: Mapping[str, Mapping[str, Decimal]]) -> None:
    moments = list(dict.fromkeys(moment for points in series.values() for moment in points))
    lines = [
        {"type": "line", "name": name, "step": "middle", "showSymbol": len(moments) <= _MANY}
        | {"data": [f"{points[moment]:f}" if moment in points else None for moment in moments]}
        for name, points in series.items()
    ]
    _chart(
        {"type": "category", "data": moments},
        lines,
        legend={"top": 0, "type": "scroll"},
        yAxis={"scale": True},
    )


def waterfall(steps: Sequence[tuple[str, Decimal]]) -> None:
    """Each step floats from where the last ended, and a final bar is their sum."""
    reached = list(accumulate((change for _, change in steps), initial=Decimal(0)))
    spans = [(start, change, _colour(change)) for start, (_, change) in zip(reached, steps, strict=False)]
    spans.append((Decimal(0), reached[-1], _WHOLE))
    stacked = {"type": "bar", "stack": "steps", "stackStrategy": "all", "barMaxWidth": 72}
    lifts = [f"{start:f}" for start, _, _ in spans]
    moves = [
        {"value": f"{change:f}", "itemStyle": {"color": colour}}
        | {"label": {"show": True, "position": "top", "backgroundColor": "#fff", "formatter": shown(change)}}
        for _, change, colour in spans
    ]
    axis = {
        "type": "category",
        "data": [*(name for name, _ in steps), "in all"],
        "axisLabel": {"interval": 0, "rotate": 25 if len(steps) > _FEW else 0},
    }
    hidden = {"itemStyle": {"color": "transparent"}, "tooltip": {"show": False}, "silent": True}
    _chart(axis, [stacked | hidden | {"data": lifts}, stacked | {"data": moves}])


def _chart(axis: dict[str, Any], series: Sequence[object], **more: object) -> None:
    options = {"xAxis": axis, "yAxis": {"type": "value"}, "series": series, "grid": _MARGINS}
    ui.echart(options | more | {"animation": False, "tooltip": {"trigger": "axis", "renderMode": "richText"}})


def _colour(value: Decimal) -> str:
    return _LOSS if value < 0 else _GAIN
