"""Chart data for a table: exact sums of an amount, or the time series of a figure that cannot be summed."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.export.headings import Headings
from vigente.model.rulebook import Payments
from vigente.workbench.state.paging import PagedTable

_MAX_BARS = 12
_MAX_DAYS = 31
_MAX_CURVES = 8
_MAX_POINTS = 3_000


@dataclass(frozen=True)
class Trend:
    """A chart's values by label: one series of sums, or a time series for each member."""

    title: str
    series: dict[str, dict[str, Decimal]]
    sums: bool
    payments: Payments | None = None


def trends(
    table: PagedTable, figure: str, keys: Sequence[str], headings: Headings, *, adds: bool
) -> list[Trend]:
    if not table.height or table.time_column is None:
        return []
    label = headings.label(figure)
    if not adds:
        return [_time_series(table, figure, keys, label)]
    unit = "month" if table.time_column == "month" else "day"
    over_time = _sum_by(table, figure, unit).sort("label")
    if unit == "day" and over_time.height > _MAX_DAYS:
        unit, over_time = "month", over_time.group_by(pl.col("label").str.head(-3)).sum().sort("label")
    charts = [Trend(f"{label} by {unit}", {figure: dict(over_time.rows())}, True)]
    for key in keys[:1]:
        members = _sum_by(table, figure, key)
        largest = members.top_k(_MAX_BARS, by=pl.col(figure).abs()).sort(figure, "label")
        truncated = f", the {_MAX_BARS} largest of {members.height:,}" if members.height > _MAX_BARS else ""
        title = f"{label} by {headings.words(key)}{truncated}"
        charts.append(Trend(title, {figure: dict(largest.rows())}, True))
    return charts


def _sum_by(table: PagedTable, figure: str, by: str) -> pl.DataFrame:
    is_key = by in table.schema and table.schema[by] == pl.String
    batches = (
        pl.DataFrame({"label": batch[by] if is_key else table.date_labels(batch, by), figure: batch[figure]})
        for batch in table.batches([by if is_key else str(table.time_column), figure])
    )
    return pl.concat(batch.group_by("label").sum() for batch in batches).group_by("label").sum()


def _time_series(table: PagedTable, figure: str, keys: Sequence[str], label: str) -> Trend:
    time_column, series, truncated = str(table.time_column), dict[str, dict[str, Decimal]](), False
    keys = [*keys, *(["minutes"] if time_column == "start" else [])]
    for batch in table.batches([*keys, time_column, figure]):
        groups = batch.partition_by(keys, as_dict=True) if keys else {(figure,): batch}
        for member, rows in groups.items():
            name = ", ".join(f"{key} min" if isinstance(key, int) else str(key) for key in member)
            if name not in series and len(series) == _MAX_CURVES:
                return Trend(f"{label}, from the first rows only", series, False)
            points = series.setdefault(name, {})
            head = rows.head(_MAX_POINTS - len(points)).select(time_column, figure).drop_nulls()
            truncated |= len(points) + rows.height > _MAX_POINTS
            for time, value in head.rows():
                points[time.isoformat(" ", "minutes") if time_column == "start" else str(time)] = value
    return Trend(f"{label}, from the first rows only" if truncated else f"{label} over time", series, False)
