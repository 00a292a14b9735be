"""Renders a diff's page and charts. Floats only position the marks; labels show exact figures."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from itertools import accumulate
from textwrap import shorten
from typing import Any

from vigente.commands.diff.causes import Cause
from vigente.commands.diff.comparison import Comparison
from vigente.commands.diff.lines import largest_changes
from vigente.commands.diff.report import DiffReport
from vigente.commands.diff.rewording import formula_lines, is_worded_as
from vigente.export.pages import COLOURS, format_cell, render
from vigente.export.payments import favours_member

PlotSpec = dict[str, Any]

_TOTAL, _, _GAIN, _COST = COLOURS[:4]
_NEITHER = COLOURS[-1]
_SHOWN_ROWS = 25
_LONGEST_LABEL = 60


def diff_page(report: DiffReport) -> str:
    return render(
        "diff/diff.html",
        report=report,
        waterfall=waterfall,
        over_time=over_time,
        scenario_bars=scenario_bars,
        formula_lines=formula_lines,
        is_worded_as=is_worded_as,
        largest=partial(largest_changes, change=report.first.subject.change, count=_SHOWN_ROWS),
        shown_rows=_SHOWN_ROWS,
    )


def waterfall(comparison: Comparison) -> PlotSpec:
    """Chart the causes as a waterfall."""
    causes = comparison.causes
    changes = [*(cause.change for cause in causes), comparison.change]
    starts = [*accumulate((float(change) for change in changes[:-2]), initial=0.0), 0.0]
    colours = [_colour(comparison, cause.change) for cause in causes]
    labels = [*(_label(cause) for cause in causes), "The whole change"]
    bars = _bars(changes, [*colours, _TOTAL]) | {"base": starts, "hovertext": labels}
    links = [
        {"type": "line", "x0": x, "x1": x, "y0": row, "y1": row + 1, "layer": "below", "line": {"width": 1}}
        for row, x in enumerate([*starts[1:-1], float(comparison.change)])
    ]
    ends = [start + float(change) for start, change in zip(starts, changes, strict=True)]
    return {"data": [bars], "layout": _rows(labels, ends, comparison) | {"shapes": links}}


def scenario_bars(report: DiffReport) -> PlotSpec:
    done = report.computed
    changes = [comparison.change for comparison in done.values()]
    bars = _bars(changes, [_colour(each, each.change) for each in done.values()]) | {"hovertext": list(done)}
    return {"data": [bars], "layout": _rows(list(done), list(map(float, changes)), report.first)}


def over_time(comparison: Comparison) -> PlotSpec:
    """Chart the change in each hour, day or month, and its running sum."""
    moments, changes = (cells.to_list() for cells in comparison.changes.over_time())
    running = list(accumulate(changes))
    when = [format_cell(moment)[:16] for moment in moments]

    def trace(name: str, figures: Sequence[Decimal]) -> PlotSpec:
        labels = [
            f"{format_cell(moment)}: {figure:+,f}" for moment, figure in zip(moments, figures, strict=True)
        ]
        return {
            "name": name,
            "x": when,
            "y": list(map(float, figures)),
            "hovertext": labels,
            "hoverinfo": "text",
        }

    colours = [_colour(comparison, change) for change in changes]
    bars = trace("change", changes) | {"type": "bar", "marker": {"color": colours}}
    line = trace("running sum", running) | {"mode": "lines+markers", "marker": {"color": _TOTAL, "size": 4}}
    layout = {"yaxis": {"title": {"text": _axis(comparison)}}, "legend": {"orientation": "h", "y": 1.12}}
    return {"data": [bars | {"showlegend": False}, line], "layout": layout | {"showlegend": True}}


def _bars(changes: Sequence[Decimal], colours: Sequence[str]) -> PlotSpec:
    return {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(changes))),
        "x": list(map(float, changes)),
        "text": [f"{change:+,f}" if change else format_cell(change) for change in changes],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "text",
        "marker": {"color": colours},
    }


def _rows(labels: Sequence[str], ends: Sequence[float], comparison: Comparison) -> PlotSpec:
    low, high = min(0, *ends), max(0, *ends)
    room = (high - low) * 0.15 or 1
    rows = {"tickvals": list(range(len(labels))), "ticktext": labels, "autorange": "reversed"}
    return {
        "height": 110 + 42 * len(labels),
        "margin": {"t": 25},
        "xaxis": {"title": {"text": _axis(comparison)}, "range": [low - room, high + room]},
        "yaxis": rows | {"showgrid": False, "zeroline": False},
    }


def _axis(comparison: Comparison) -> str:
    unit = comparison.subject.measure.name
    return f"change in {'' if comparison.subject.adds else 'the mean of '}{comparison.subject.column}" + (
        f" ({unit})" if unit else ""
    )


def _label(cause: Cause) -> str:
    lines = cause.title, "" if cause.law_changes else ", ".join(cause.acts)
    return "\n".join(shorten(line, _LONGEST_LABEL, placeholder=" …") for line in lines if line)


def _colour(comparison: Comparison, change: Decimal) -> str:
    """Green for the member's gain and red for its cost. A figure that nobody pays is neither."""
    gains = favours_member(comparison.payments, change)
    return _NEITHER if gains is None else _GAIN if gains else _COST
