"""Lays the statistics of one scenario, or two, in the tables of a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from vigente.commands.report import prices
from vigente.commands.report.configurations import calendar, frequencies
from vigente.commands.report.outline import GROUP, PRICE, Outline
from vigente.commands.report.survey import SCENARIO, Survey, survey
from vigente.compiler.timeline import LawTimeline
from vigente.diagnostics import Diagnostic, error
from vigente.ingest.tables.dataset import Dataset
from vigente.model.calendar import DayRange
from vigente.model.rulebook import Level
from vigente.runtime.progress import Progress, no_progress
from vigente.settlement.computation import Computation
from vigente.settlement.days import run_days


@dataclass(frozen=True)
class Study:
    """Every table but `changes` has a column `scenario`. With two surveys, the first is the base."""

    outline: Outline
    rulebook: str
    days: DayRange
    surveys: tuple[Survey, ...]
    tables: Mapping[str, pl.DataFrame]
    diagnostics: tuple[Diagnostic, ...]


def study(
    timelines: Sequence[LawTimeline], data: Dataset, outline: Outline, progress: Progress = no_progress
) -> Study:
    days, said = _common_days(timelines, data, outline)
    surveys = tuple(survey(Computation(timeline, data, days, progress), outline) for timeline in timelines)
    width = prices.bin_width([found.areas[PRICE] for found in surveys])
    level = outline.areas.level
    parts: dict[str, list[pl.DataFrame]] = {}
    for found in surveys:
        own = {
            "prices": prices.summary(found.areas, level.name),
            "distribution": prices.distribution(found.areas, level.name, width),
        }
        if GROUP in found.areas.columns:
            periods = own["calendar"] = calendar(found.areas, level)
            own["configurations"] = frequencies(periods, ["minutes"], "configuration")
            own["signs"] = frequencies(periods, ["minutes", "configuration"], "signs")
        if found.units is not None:
            own["costs"] = found.units
        for name, table in own.items():
            parts.setdefault(name, []).append(table.select(pl.lit(found.scenario).alias(SCENARIO), pl.all()))
    tables = {name: _stacked(frames) for name, frames in parts.items()}
    tables["prices"] = _by_area(tables["prices"], level)
    if len(parts.get("costs", ())) == 2:
        tables["changes"] = _changes(tables["costs"], surveys[0])
    said += _attributed(surveys)
    return Study(
        outline,
        timelines[0].rulebook.title,
        days,
        surveys,
        tables,
        tuple(dict.fromkeys([*data.notices, *said])),
    )


def _common_days(
    timelines: Sequence[LawTimeline], data: Dataset, outline: Outline
) -> tuple[DayRange, list[Diagnostic]]:
    spans = [run_days(timeline, data, outline.areas) for timeline in timelines]
    first, last = max(days.first for days, _ in spans), min(days.last for days, _ in spans)
    if last < first:
        raise error(
            "no-days", "the data serve the two scenarios on no common day", hint="give --from and --to"
        )
    return DayRange(first, last, data.rulebook.timezone), [said for _, notes in spans for said in notes]


def _attributed(surveys: Sequence[Survey]) -> Iterator[Diagnostic]:
    """What is said of only one of two scenarios names it."""
    for found in surveys:
        for said in found.diagnostics:
            shared = all(said in other.diagnostics for other in surveys)
            yield said if shared else replace(said, notes=(*said.notes, f"under {found.scenario}"))


def _stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """One under the other, each figure with the most decimals that any of them gives it."""
    scales: dict[str, int] = {}
    for name, dtype in (column for frame in frames for column in frame.schema.items()):
        if isinstance(dtype, pl.Decimal):
            scales[name] = max(scales.get(name, 0), dtype.scale)
    widest = pl.Schema({name: pl.Decimal(38, scale) for name, scale in scales.items()})
    return pl.concat(frame.cast(widest) for frame in frames)


def _by_area(table: pl.DataFrame, level: Level) -> pl.DataFrame:
    """So that the two scenarios' rows for one area and sign stand together."""
    area, order = pl.col(level.name), level.members
    return table.sort("minutes", area.cast(pl.Enum(order)) if order else area, "sign", maintain_order=True)


def _changes(costs: pl.DataFrame, first: Survey) -> pl.DataFrame:
    base, labels, cost = first.scenario, first.labels, first.cost
    before, after = (
        pl.col(cost).filter(side).sum() for side in (pl.col(SCENARIO) == base, pl.col(SCENARIO) != base)
    )
    change = "change" + cost.removeprefix("cost")
    return costs.group_by(labels, maintain_order=True).agg(
        before.alias(f"base_{cost}"), after.alias(cost), (after - before).alias(change)
    )
