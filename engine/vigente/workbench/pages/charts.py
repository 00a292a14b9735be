"""Charts. They are drawn on a canvas, tooltips too, so a name in the data is never read as markup."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from nicegui import ui

from vigente.model.rulebook import Payments
from vigente.workbench.pages.grid import format_change, format_grid_cell, tone

ChartOptions = dict[str, Any]

_COLOURS = {"gain": "#3f8f6b", "cost": "#c4574f", "": "#7d99a3"}
_TOTAL = "#1f4e5f"
_LINES = (_TOTAL, "#d9822b", "#7a5ea8", "#4f9bc4", "#8a6d3b", "#c2669b", "#66737f", "#b3a100")
_FONT = {"fontFamily": "Roboto, sans-serif"}
_FEW_POINTS = 32
_MARGINS = {"left": 8, "right": 16, "top": 32, "bottom": 24}
_MARGIN_PIXELS, _BAR_PIXELS, _STEP_PIXELS = 36, 22, 34


def bar_chart(figures: Mapping[str, Decimal], payments: Payments | None) -> None:
    """Draw a bar for each figure, between its name and its exact value."""
    bars = [_bar(value, _COLOURS[tone(payments, value)]) for value in figures.values()]
    values = list(map(format_grid_cell, figures.values()))
    _rows(list(figures), values, [{"type": "bar", "barMaxWidth": 18, "data": bars}], _BAR_PIXELS)


def waterfall_chart(steps: Sequence[tuple[str, Decimal]], payments: Payments | None) -> None:
    """Draw each change from where the one before it ended, and then their total."""
    changes = [change for _, change in steps]
    *starts, total = accumulate(changes, initial=Decimal(0))
    stacked = {"type": "bar", "stack": "steps", "stackStrategy": "all", "barMaxWidth": 20}
    offsets = {"data": [f"{start:f}" for start in (*starts, Decimal(0))], "itemStyle": {"opacity": 0}}
    bars = [*(_bar(change, _COLOURS[tone(payments, change)]) for change in changes), _bar(total, _TOTAL)]
    names, values = [*(name for name, _ in steps), "In all"], list(map(format_change, (*changes, total)))
    _rows(names, values, [stacked | offsets, stacked | {"data": bars}], _STEP_PIXELS, name_width=440)


def line_chart(series: Mapping[str, Mapping[str, Decimal]]) -> None:
    """Draw figures that hold for a period, over time."""
    _lines(series, {"step": "middle"}, {"scale": True})


def curve_chart(series: Mapping[str, Mapping[str, Decimal]], shaded: Sequence[tuple[str, str]] = ()) -> None:
    """Draw changes against the values of a rule. Each pair of values in `shaded` bounds a break-even."""
    values = list(next(iter(series.values())))
    areas = [[{"xAxis": values.index(end)} for end in ends] for ends in shaded]
    _lines(series, {"markArea": {"data": areas, "itemStyle": {"color": "#d9822b33"}, "silent": True}}, {})


def _lines(series: Mapping[str, Mapping[str, Decimal]], style: ChartOptions, scale: ChartOptions) -> None:
    places = list(dict.fromkeys(place for points in series.values() for place in points))
    lines = [
        {"type": "line", "name": name, "showSymbol": len(places) <= _FEW_POINTS, **style}
        | {"data": [f"{points[place]:f}" if place in points else None for place in places]}
        for name, points in series.items()
    ]
    _chart(
        series=lines,
        xAxis={"type": "category", "data": places},
        yAxis={"type": "value", **scale},
        color=_LINES,
        legend={"top": 0, "type": "scroll", "show": len(series) > 1},
        tooltip={"trigger": "axis", "renderMode": "richText"},
    )


def _rows(
    names: list[str], values: list[str], series: Sequence[object], pixels: int, name_width: int = 160
) -> None:
    def axis(texts: list[str], **labels: object) -> ChartOptions:
        hidden = {"show": False}
        plain = {"type": "category", "inverse": True, "axisTick": hidden, "axisLine": hidden}
        return plain | {"data": texts, "axisLabel": {"interval": 0, "lineHeight": 14, **labels}}

    _chart(
        series=series,
        xAxis={"type": "value", "splitNumber": 4, "axisLabel": {"hideOverlap": True}},
        yAxis=[axis(names, width=name_width, overflow="break"), axis(values, fontWeight="bold")],
        grid=_MARGINS | {"top": 4},
    ).style(f"height: {_MARGIN_PIXELS + pixels * len(names)}px")


def _bar(value: Decimal, colour: str) -> ChartOptions:
    return {"value": f"{value:f}", "itemStyle": {"color": colour}}


def _chart(**options: object) -> ui.echart:
    return ui.echart({"grid": _MARGINS, "animation": False, "textStyle": _FONT, **options})
