"""The charts of a report, as plotly figures. Only here do its figures become floats."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from vigente.commands.report.survey import SCENARIO
from vigente.export.pages import COLOURS

PlotlyFigure = dict[str, Any]
OTHERS = "others"
MOST_BARS = 42
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
_SCENARIO_COLOURS = ("#9aa7b3", "#1c2733")


def series(table: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Split a table by scenario, and by period length if there are several."""
    several = "minutes" in table.columns and table["minutes"].n_unique() > 1
    for key, rows in table.partition_by(SCENARIO, *["minutes"] * several, as_dict=True).items():
        yield f"{key[0]}, {key[1]} minutes" if several else str(key[0]), rows


def palette(configurations: pl.DataFrame) -> dict[str, str]:
    """Assign a colour to each of the commonest configurations, and the last to all the others."""
    totals = configurations.group_by("configuration").agg(pl.col("periods").sum())
    ranked = totals.sort("periods", "configuration", descending=[True, False])["configuration"].to_list()
    named = ranked if len(ranked) <= len(COLOURS) else [*ranked[: len(COLOURS) - 1], OTHERS]
    return dict(zip(named, COLOURS, strict=False))


def occurrence(configurations: pl.DataFrame, colours: Mapping[str, str]) -> PlotlyFigure:
    name = pl.col("configuration")
    merged = configurations.with_columns(
        pl.when(name.is_in(list(colours))).then(name).otherwise(pl.lit(OTHERS))
    )
    bars = []
    for label, rows in series(merged):
        periods = dict(rows.group_by(name).agg(pl.col("periods").sum()).rows())
        shares = [100 * periods.get(key, 0) / sum(periods.values()) for key in colours]
        bars.append({"name": label, "y": list(colours), "x": shares, "texttemplate": "%{x:.2f}%"})
    return _bars(bars, len(colours), "share of periods (%)")


def calendar(periods: pl.DataFrame, colours: Mapping[str, str]) -> PlotlyFigure:
    """Chart configurations by day and time. The hour that the clocks repeat has its own rows, last."""
    codes = {name: code for code, name in enumerate(colours)}
    day, clock = pl.col("start").dt.strftime("%Y-%m-%d"), pl.col("start").dt.strftime("%H:%M")
    cells = periods.select(
        "configuration",
        day=day,
        clock=pl.when((day + clock).is_first_distinct()).then(clock).otherwise(clock + " again"),
    )
    days = cells["day"].unique().sort().to_list()
    clocks = sorted(cells["clock"].unique(), key=lambda clock: (len(clock), clock))
    rows = (cells.filter(clock=clock) for clock in clocks)
    by_day = (dict(zip(row["day"], map(sys.intern, row["configuration"]), strict=True)) for row in rows)
    names = [list(map(row.get, days)) for row in by_day]
    heatmap = {
        "type": "heatmap",
        "x": days,
        "y": clocks,
        "z": [[name and codes.get(name, len(codes) - 1) for name in row] for row in names],
        "text": names,
        "zmin": -0.5,
        "zmax": len(codes) - 0.5,
        "colorscale": [[(codes[name] + end) / len(codes), colours[name]] for name in codes for end in (0, 1)],
        "showscale": False,
        "hoverongaps": False,
        "hovertemplate": "%{x} %{y}<br>%{text}<extra></extra>",
    }
    hours = [clock for clock in clocks if clock.endswith(":00")][::3]
    return {
        "data": [heatmap],
        "layout": {
            "margin": {"t": 10},
            "xaxis": {"type": "category", "nticks": 8, "showgrid": False},
            "yaxis": {"type": "category", "autorange": "reversed", "tickvals": hours, "showgrid": False},
        },
    }


def histogram(bins: pl.DataFrame, signs: list[str], measure: str) -> PlotlyFigure:
    """Chart one area's prices, coloured by sign. The first scenario is filled, the other outlined."""
    traces = []
    for number, (label, rows) in enumerate(series(bins)):
        for (sign,), sign_bins in rows.partition_by("sign", as_dict=True).items():
            x, y = _outline(sign_bins)
            line = {"color": COLOURS[signs.index(str(sign)) % len(COLOURS)], "width": 2 if number else 0}
            style = {
                "fill": "none" if number else "tozeroy",
                "line": line | {"dash": "dot" if number > 1 else "solid"},
            }
            traces.append(
                {"type": "scatter", "mode": "lines", "name": f"{sign}: {label}", "x": x, "y": y} | style
            )
    layout = {
        "height": 360,
        "showlegend": True,
        "legend": _LEGEND | {"font": {"size": 11}},
        "xaxis": {"title": {"text": f"price ({measure})"}},
        "yaxis": {"title": {"text": "periods"}},
    }
    return {"data": traces, "layout": layout}


def _outline(bins: pl.DataFrame) -> tuple[list[float], list[float]]:
    points: list[tuple[float, float]] = []
    for low, high, periods in bins["price_from", "price_below", "periods"].cast(pl.Float64).rows():
        if points and points[-1][0] == low:
            points.pop()
        else:
            points.append((low, 0))
        points += [(low, periods), (high, periods), (high, 0)]
    return [x for x, _ in points], [y for _, y in points]


def by_unit(costs: pl.DataFrame, labels: list[str], column: str, title: str) -> PlotlyFigure:
    """Chart a bar for each unit and scenario, keeping the largest figures of a large portfolio."""
    repeated = costs.select(SCENARIO, labels[0]).is_duplicated().any()
    name = pl.concat_str(labels if repeated else labels[0], separator=", ").alias("@name")
    named = costs.with_columns(name, pl.col(column).cast(pl.Float64)).drop_nulls(column)
    largest = (
        named.sort(pl.col(column).abs(), descending=True)["@name"].unique(maintain_order=True).head(MOST_BARS)
    )
    bars = [
        {"name": label, "y": rows["@name"].to_list(), "x": rows[column].to_list()}
        for label, rows in series(named.filter(pl.col("@name").is_in(largest.implode())))
    ]
    return _bars(bars, len(largest), title)


def _bars(bars: list[PlotlyFigure], count: int, title: str) -> PlotlyFigure:
    colours = _SCENARIO_COLOURS if len(bars) == len(_SCENARIO_COLOURS) else COLOURS
    return {
        "data": [bar | {"type": "bar", "orientation": "h"} for bar in bars],
        "layout": {
            "colorway": colours,
            "height": 130 + count * (10 + 11 * len(bars)),
            "legend": _LEGEND,
            "xaxis": {"title": {"text": title}},
            "yaxis": {"type": "category", "autorange": "reversed", "ticksuffix": " "},
        },
    }
