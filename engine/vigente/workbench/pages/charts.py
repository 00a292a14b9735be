"""Charts. They are drawn on a canvas, tooltips too, so a name in the data is never read as markup."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any

from nicegui import ui

from vigente.commands.sweep.values import Variation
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
    times = list(dict.fromkeys(time for points in series.values() for time in points))
    data = {name: [f"{p[time]:f}" if time in p else None for time in times] for name, p in series.items()}
    _lines(data, {"step": "middle"}, xAxis={"type": "category", "data": times}, yAxis={"scale": True})


def curve_chart(
    series: Mapping[str, Mapping[str, Decimal]], variation: Variation, shaded: Sequence[tuple[str, str]] = ()
) -> None:
    """Draw changes against a rule's values, to scale. Each pair of values in `shaded` bounds a break-even."""
    places = {v: float(q.number) for v, q in zip(variation.values, variation.scale or (), strict=True)}
    data = {name: [[places[v], f"{change:f}"] for v, change in p.items()] for name, p in series.items()}
    areas = [[{"xAxis": places[end]} for end in ends] for ends in shaded]
    _lines(
        data,
        {"markArea": {"data": areas, "itemStyle": {"color": "#d9822b33"}, "silent": True}},
        xAxis={
            "type": "value",
            "scale": True,
            "name": variation.unit,
            "nameLocation": "middle",
            "nameGap": 24,
        },
        yAxis={"type": "value"},
    )


def _lines(data: Mapping[str, Sequence[object]], style: ChartOptions, **axes: ChartOptions) -> None:
    _chart(
        series=[
            {"type": "line", "name": name, "data": points, "showSymbol": len(points) <= _FEW_POINTS, **style}
            for name, points in data.items()
        ],
        color=_LINES,
        legend={"top": 0, "type": "scroll", "show": len(data) > 1},
        tooltip={"trigger": "axis", "renderMode": "richText"},
        **axes,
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
