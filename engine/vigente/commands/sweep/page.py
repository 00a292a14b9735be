"""Renders a sweep's page and charts. Floats only position the marks; labels show exact figures."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from vigente.commands.diff.rewording import formula_lines
from vigente.commands.sweep.curves import Curve
from vigente.commands.sweep.report import SweepReport
from vigente.export.pages import COLOURS, render

PlotSpec = dict[str, Any]

_MOST_MARKERS = 60


def sweep_page(report: SweepReport) -> str:
    report = replace(report, diagnostics=tuple(map(report.names.notice, report.diagnostics)))
    chart = partial(curves_chart, report)
    return render(
        "sweep/sweep.html", report=report, curves=chart, most=len(COLOURS), formula_lines=formula_lines
    )


def curves_chart(report: SweepReport, curves: Sequence[Curve]) -> PlotSpec:
    """Chart the changes that are largest: as lines over a scale, or else as bars."""
    variation, subject = report.variation, report.subject
    largest = sorted(curves, key=lambda curve: -max(map(abs, curve.changes.values())))[: len(COLOURS)]
    numbers = [float(quantity.number) for quantity in variation.scale or ()]
    places = dict[str, float | str](zip(variation.values, numbers or variation.values, strict=True))
    mode = "lines+markers" if len(places) <= _MOST_MARKERS else "lines"
    traces = [
        {
            **({"mode": mode} if numbers else {"type": "bar"}),
            "name": report.name_of(curve),
            "x": [places[value] for value in curve.changes],
            "y": list(map(float, curve.changes.values())),
            "hovertext": [f"{report.name_of(curve)} at {v}: {n:+,f}" for v, n in curve.changes.items()],
            "hoverinfo": "text",
        }
        for curve in curves
        if curve in largest
    ]
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": COLOURS[1], "opacity": 0.2}
    crossings = curves[0].crossings if numbers and len(curves) == 1 else ()
    layout = {
        "xaxis": {
            "title": _title(report.names.name(variation.rule), variation.unit),
            "type": "linear" if numbers else "category",
        },
        "yaxis": {
            "title": _title(f"Change in {report.names.words(subject.column)}", subject.measure.name),
            "rangemode": "tozero",
        },
        "shapes": [
            shade | {"x0": places[c.before], "x1": places[c.after], "line": {"width": 0}} for c in crossings
        ],
        "showlegend": bool(curves[0].column),
    }
    return {"data": traces, "layout": layout}


def _title(name: str, unit: str) -> PlotSpec:
    return {"text": f"{name} ({unit})" if unit else name}
