"""Builds a report's tables from the figures of one or two scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.commands.report import prices
from vigente.commands.report.configurations import calendar, frequencies
from vigente.commands.report.outline import GROUP, ReportOutline
from vigente.commands.report.survey import SCENARIO, ScenarioFigures, compute_figures
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, error
from vigente.export.headings import Headings
from vigente.ingest.tables.dataset import Dataset
from vigente.ingest.tables.wild_dates import refuse_remote_days
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Level
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days


@dataclass(frozen=True)
class Study:
    """Every table but `changes` has a column `scenario`. With two surveys, the first is the base."""

    outline: ReportOutline
    rulebook: str
    days: DayRange
    surveys: tuple[ScenarioFigures, ...]
    tables: Mapping[str, pl.DataFrame]
    diagnostics: tuple[Diagnostic, ...]
    headings: Headings


def build_study(
    timelines: Sequence[LawTimeline], data: Dataset, outline: ReportOutline, progress: Progress = no_progress
) -> Study:
    days, diagnostics = _common_days(timelines, data, outline)
    surveys = tuple(
        compute_figures(Computation(timeline, data, days, progress), outline) for timeline in timelines
    )
    width = prices.bin_width([figures.areas for figures in surveys])
    level = outline.areas.level
    by_table: dict[str, list[pl.DataFrame]] = {}
    for figures in surveys:
        scenario_tables = {
            "prices": prices.summary(figures.areas, level.name),
            "distribution": prices.distribution(figures.areas, level.name, width),
        }
        if GROUP in figures.areas.empty.columns:
            periods = scenario_tables["calendar"] = calendar(figures.areas, level)
            blocks = [periods.clear(), *periods.iter_slices()]
            scenario_tables["configurations"] = frequencies(blocks, ["minutes"], "configuration")
            scenario_tables["signs"] = frequencies(blocks, ["minutes", "configuration"], "signs")
        if figures.units is not None:
            scenario_tables["costs"] = figures.units
        if billing := figures.billing:
            scenario_tables["statement"] = billing.statement
            scenario_tables |= {} if billing.fees is None else {"fees": billing.fees}
        for name, table in scenario_tables.items():
            by_table.setdefault(name, []).append(
                table.select(pl.lit(figures.scenario).alias(SCENARIO), pl.all())
            )
    tables = {name: _concat_aligned(frames) for name, frames in by_table.items()}
    tables["prices"] = _sort_by_area(tables["prices"], level)
    if len(by_table.get("costs", ())) == 2:
        tables["changes"] = _changes(tables["costs"], surveys[0])
    diagnostics += _label_diagnostics(surveys)
    return Study(
        outline,
        timelines[0].rulebook.title,
        days,
        surveys,
        tables,
        tuple(dict.fromkeys([*data.notices, *diagnostics])),
        Headings(*(timeline.rulebook for timeline in timelines)),
    )


def _common_days(
    timelines: Sequence[LawTimeline], data: Dataset, outline: ReportOutline
) -> tuple[DayRange, list[Diagnostic]]:
    spans = [run_days(timeline, data, outline.areas) for timeline in timelines]
    first, last = max(days.first for days, _ in spans), min(days.last for days, _ in spans)
    if last < first:
        raise error(
            "no-days", "the data serve the two scenarios on no common day", hint="give --from and --to"
        )
    refuse_remote_days(days := DayRange(first, last, data.rulebook.timezone), data.tables.values())
    return days, [notice for _, notes in spans for notice in notes]


def _label_diagnostics(surveys: Sequence[ScenarioFigures]) -> Iterator[Diagnostic]:
    """Add the scenario's name to each diagnostic that only one of two scenarios has."""
    for figures in surveys:
        for notice in figures.diagnostics:
            shared = all(notice in other.diagnostics for other in surveys)
            yield notice if shared else replace(notice, notes=(*notice.notes, f"under {figures.scenario}"))


def _concat_aligned(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Concatenate frames, casting each decimal column to its largest scale. A fee that one lacks is zero."""
    scales: dict[str, int] = {}
    for name, dtype in (column for frame in frames for column in frame.schema.items()):
        if isinstance(dtype, pl.Decimal):
            scales[name] = max(scales.get(name, 0), dtype.scale)
    widest = {name: pl.Decimal(38, scale) for name, scale in scales.items()}
    columns = max(frames, key=lambda frame: frame.width).columns
    aligned = (
        frame.with_columns(
            (pl.col(name) if name in frame else pl.lit(0).alias(name)).cast(dtype)
            for name, dtype in widest.items()
        )
        for frame in frames
    )
    return pl.concat([pl.DataFrame(schema=dict.fromkeys(columns, pl.Null)), *aligned], how="diagonal_relaxed")


def _sort_by_area(table: pl.DataFrame, level: Level) -> pl.DataFrame:
    """Sort so that the two scenarios' rows for one area and sign are adjacent."""
    area, order = pl.col(level.name), level.members
    return table.sort("minutes", area.cast(pl.Enum(order)) if order else area, "sign", maintain_order=True)


def _changes(costs: pl.DataFrame, first: ScenarioFigures) -> pl.DataFrame:
    base, labels, cost = first.scenario, first.labels, first.cost
    before, after = (
        pl.col(cost).filter(side).sum() for side in (pl.col(SCENARIO) == base, pl.col(SCENARIO) != base)
    )
    change = "change" + cost.removeprefix("cost")
    return costs.group_by(labels, maintain_order=True).agg(
        before.alias(f"base_{cost}"), after.alias(cost), (after - before).alias(change)
    )
