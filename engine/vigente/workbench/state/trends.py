"""What the charts of a table show: exact sums of an amount, or the course of a figure that has no sum."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from vigente.workbench.state.paging import PagedTable

_MOST_BARS = 12
_MOST_CURVES = 8
_MOST_POINTS = 3_000


@dataclass(frozen=True)
class Trend:
    """Figures by their labels: one series of sums, or a series for each member."""

    title: str
    series: dict[str, dict[str, Decimal]]
    sums: bool


def trends(table: PagedTable, figure: str, keys: Sequence[str], *, adds: bool) -> list[Trend]:
    if not table.height or table.clock is None:
        return []
    if not adds:
        return [_course(table, figure, keys)]
    unit = "month" if table.clock == "month" else "day"
    over_time = _sums(table, figure, unit).sort("label")
    found = [Trend(f"{figure} by {unit}", {figure: dict(over_time.rows())}, True)]
    for key in keys[:1]:
        members = _sums(table, figure, key)
        largest = members.top_k(_MOST_BARS, by=pl.col(figure).abs()).sort(figure, "label")
        cut = f", the {_MOST_BARS} largest of {members.height:,}" if members.height > _MOST_BARS else ""
        found.append(Trend(f"{figure} by {key}{cut}", {figure: dict(largest.rows())}, True))
    return found


def _sums(table: PagedTable, figure: str, by: str) -> pl.DataFrame:
    own = by in table.schema and table.schema[by] == pl.String
    parts = (
        pl.DataFrame({"label": part[by] if own else table.calendar(part, by), figure: part[figure]})
        for part in table.parts([by if own else str(table.clock), figure])
    )
    return pl.concat(part.group_by("label").sum() for part in parts).group_by("label").sum()


def _course(table: PagedTable, figure: str, keys: Sequence[str]) -> Trend:
    clock, series, cut = str(table.clock), dict[str, dict[str, Decimal]](), False
    keys = [*keys, *(["minutes"] if clock == "start" else [])]
    for part in table.parts([*keys, clock, figure]):
        groups = part.partition_by(keys, as_dict=True) if keys else {(figure,): part}
        for member, rows in groups.items():
            name = ", ".join(f"{key} min" if isinstance(key, int) else str(key) for key in member)
            if name not in series and len(series) == _MOST_CURVES:
                return Trend(f"{figure}, from the first rows only", series, False)
            points = series.setdefault(name, {})
            shown = rows.head(_MOST_POINTS - len(points)).select(clock, figure).drop_nulls()
            cut |= len(points) + rows.height > _MOST_POINTS
            for moment, value in shown.rows():
                points[moment.isoformat(" ", "minutes") if clock == "start" else str(moment)] = value
    return Trend(f"{figure}, from the first rows only" if cut else f"{figure} over time", series, False)
