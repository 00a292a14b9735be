"""Writes a report: one self-contained page, and a folder with its tables as CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import polars as pl

from vigente.commands.diff.totals import EXACT
from vigente.commands.report import charts
from vigente.commands.report.outline import COST, GROUP, PRICE
from vigente.commands.report.study import Study
from vigente.commands.report.survey import SCENARIO, ScenarioFigures
from vigente.commands.statistics import round_half_away
from vigente.diagnostics import error
from vigente.execute.spans import split_into_spans
from vigente.export.guard import OutputFile, OutputFolder
from vigente.export.headings import Headings
from vigente.export.pages import render
from vigente.export.signatures import is_our_page
from vigente.export.tables import TableWriter
from vigente.export.wording import plain_notices, plain_sentence
from vigente.model.batches import OutputBatch
from vigente.model.calendar import DayRange

_MOST_ROWS = 400
_MOST_HISTOGRAMS = 24
_MONEY = ("cost", "base_cost", "change")
_MONEY_PLACES = 2


def report_outputs(page: Path, force: bool, inputs: Sequence[Path]) -> tuple[OutputFile, OutputFolder]:
    """Return the guarded page, and the folder of tables beside it."""
    if page.suffix.lower() not in (".html", ".htm"):
        raise error("bad-value", f"{page} is not the name of a page", hint="end it with .html")
    tables = page.with_name(f"{page.stem}-tables")
    return OutputFile(page, is_our_page, force, inputs), OutputFolder(tables, "report", force, inputs)


def write_report(study: Study, page: OutputFile, tables: OutputFolder) -> None:
    with page.open() as file, tables.open() as staging:
        file.write_text(render_report(study, tables.path.name), encoding="utf-8", newline="\n")
        with TableWriter(staging, "csv") as files:
            for name, table in study.tables.items():
                files.add(name, OutputBatch.of(table))
        # The tables are swapped first, and must stay with a page that is kept.
        page.check()


def render_report(study: Study, folder: str = "") -> str:
    study = _in_words(study)
    tables, measures = study.tables, study.surveys[0].measures
    return render(
        "report/report.html",
        study=study,
        names=study.headings,
        folder=folder,
        price_unit=measures[PRICE],
        grounds=[_legal_basis(figures, study.headings) for figures in study.surveys],
        tables={
            name: _preview(table, study.headings)
            for name, table in tables.items()
            if name not in ("calendar", "distribution")
        },
        grouping=_grouping(study) if "calendar" in tables else None,
        histograms=_histograms(study),
        costs=_costs(study) if "costs" in tables else None,
    )


def _in_words(study: Study) -> Study:
    """Word the scenarios, the fees and the messages for a reader."""
    names = study.headings
    laws = {each.scenario: plain_sentence(each.scenario, names) for each in study.surveys}
    tables = {
        name: table.with_columns(pl.col(SCENARIO).replace(laws)) if SCENARIO in table else table
        for name, table in study.tables.items()
    }
    if (fees := tables.get("fees")) is not None:
        tables["fees"] = fees.with_columns(
            pl.col("fee").replace({fee: names.name(fee) for fee in fees["fee"]})
        )
    return replace(
        study,
        surveys=tuple(replace(each, scenario=laws[each.scenario]) for each in study.surveys),
        tables=tables,
        diagnostics=tuple(plain_notices(study.diagnostics, names)),
    )


def _preview(table: pl.DataFrame, names: Headings) -> dict[str, Any]:
    """Return the first rows, with money rounded and without constant scenario or period-length columns."""
    constant = [
        name for name in (SCENARIO, "minutes") if name in table.columns and table[name].n_unique() == 1
    ]
    head = table.drop(constant).head(_MOST_ROWS)
    money = [name.startswith(_MONEY) for name in head.columns]
    rows = [
        [_round_money(value) if is_money else value for value, is_money in zip(row, money, strict=True)]
        for row in head.rows()
    ]
    return {"headers": list(map(names.label, head.columns)), "rows": rows, "height": table.height}


def _round_money(value: object) -> object:
    return round_half_away(Fraction(value), _MONEY_PLACES) if isinstance(value, Decimal) else value


def _legal_basis(figures: ScenarioFigures, names: Headings) -> dict[str, Any]:
    provisions = sorted(figures.provisions, key=lambda p: (p.adopted, p.act, p.rule.offset))
    assumed = (
        f"{names.words(p.rule)} ({names.prose(p.act)})"
        for p in provisions
        if p.citation.evidence == "assumed"
    )
    return {
        "scenario": figures.scenario,
        "acts": list(dict.fromkeys(names.prose(provision.act) for provision in provisions)),
        "assumed": list(dict.fromkeys(assumed)),
        "published": sorted(map(names.words, figures.published)),
    }


def _grouping(study: Study) -> dict[str, Any]:
    configurations = study.tables["configurations"]
    colours = charts.palette(configurations)
    return {
        "name": study.headings.words(study.outline.areas.column(GROUP).source),
        "colours": colours,
        "occurrence": charts.occurrence(configurations, colours),
        "calendars": [
            (label, _calendars(periods, colours, study.days))
            for label, periods in charts.series(study.tables["calendar"])
        ],
    }


def _calendars(
    periods: pl.DataFrame, colours: dict[str, str], days: DayRange
) -> Iterator[charts.PlotlyFigure]:
    """One chart or, for a long study, one for each year."""
    for span in split_into_spans(days):
        if (own := periods.filter(pl.col("start").dt.date().is_between(span.first, span.last))).height:
            yield charts.calendar(own, colours)


def _histograms(study: Study) -> list[tuple[str, charts.PlotlyFigure]]:
    bins, area = study.tables["distribution"], study.outline.areas.level.keys[0]
    signs, measure = bins["sign"].unique().sort().to_list(), study.surveys[0].measures[PRICE]
    names = study.tables["prices"][area].unique(maintain_order=True).head(_MOST_HISTOGRAMS)
    return [(name, charts.histogram(bins.filter(pl.col(area) == name), signs, measure)) for name in names]


def _costs(study: Study) -> dict[str, Any]:
    assert study.outline.units
    costs, measure = study.tables["costs"], study.surveys[0].measures[COST]
    labels, cost = study.surveys[0].labels, study.surveys[0].cost
    totals = costs.group_by(SCENARIO, maintain_order=True).agg(pl.col(cost).sum())
    further = {
        s.scenario: s.billing.further_cost for s in study.surveys if s.billing and s.billing.further_cost
    }
    return {
        "rule": study.outline.units.column(COST).source,
        "unit": measure,
        "totals": [
            (
                scenario,
                _round_money(total),
                _round_money(EXACT.add(total, further[scenario])) if further.get(scenario) else None,
            )
            for scenario, total in totals.rows()
        ],
        "cut": charts.MOST_BARS if costs.height > charts.MOST_BARS * len(study.surveys) else 0,
        "chart": charts.by_unit(costs, labels, cost, f"cost ({measure})"),
        "correlations": charts.by_unit(costs, labels, "correlation", "Pearson correlation"),
    }
