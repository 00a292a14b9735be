"""Summary tables: exact sums of another table's figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import polars as pl

from vigente.diagnostics import error
from vigente.execute.vector.values import LARGEST, int_type_for
from vigente.ingest.tables.encoding import cast_unchecked, max_abs
from vigente.model.batches import OutputBatch
from vigente.model.rulebook import Output

_QUARTER_HOUR = 15 * 60 * 10**6
_OF_TIME = {"day": pl.Date(), "month": pl.String()}


def summed_columns(summary: Output, detail: Output) -> Output:
    """Project the detail table onto the columns that the summary needs."""
    needed = {*summary.by, *(column.source for column in summary.columns)}
    return replace(detail, columns=tuple(column for column in detail.columns if column.name in needed))


def summary_headers(summary: Output, detail: Mapping[str, str]) -> dict[str, str]:
    """The header of each sum that a summed table gives: its name, and the unit of its source there."""
    headers: dict[str, str] = {}
    for column in (column for column in summary.columns if column.source in detail):
        header = column.name + detail[column.source].removeprefix(column.source)
        if header in (*summary.by, *headers.values()):
            message = f"two columns of {summary.name} would be headed {header}"
            raise error("ambiguous-name", message, column.source.place(), hint="give one another heading")
        headers[column.name] = header
    return headers


@dataclass
class SummaryAccumulator:
    """Adds up the batches of the summed tables as they stream by."""

    summary: Output
    _headers: dict[str, str] = field(default_factory=dict)
    _parts: list[pl.DataFrame] = field(default_factory=list)
    _reach: int = 0

    def add(self, part: OutputBatch) -> None:
        frame, headers = part.cells, part.headers
        self._headers |= (own := summary_headers(self.summary, headers))
        figures = {own[name]: headers[self.summary.column(name).source] for name in own}
        if not all(part.schema[header].is_decimal() for header in figures.values()):
            raise error(
                "type-mismatch",
                f"{self.summary.name} can sum only numbers",
                self.summary.columns[0].source.place(),
                hint="move the others to `by`",
            )
        reach = frame.height * max(max_abs(frame[header].to_physical()) for header in figures.values())
        self._reach += reach
        if self._reach > LARGEST:
            hint = "look for a wrong figure or unit among the inputs"
            raise error(
                "overflow", f"the sums in {self.summary.name} could need more than 38 digits", hint=hint
            )
        keys = {key: _grouping(frame, headers.get(key, key)) for key in self.summary.by}
        held = {
            name: cast_unchecked(frame[header].to_physical(), int_type_for(reach))
            for name, header in figures.items()
        }
        sums = _sum(pl.DataFrame(keys | held), list(keys))
        sources = {key: headers.get(key, key) for key in keys} | figures
        types = {name: part.schema.get(header) or _OF_TIME[name] for name, header in sources.items()}
        self._parts.append(OutputBatch(sums, pl.Schema(types)).frame())

    def table(self) -> OutputBatch:
        by = list(self.summary.by)
        headers = {column.name: self._headers[column.name] for column in self.summary.columns}
        totals = _sum(pl.concat(self._parts, how="diagonal_relaxed"), by).select(*by, *headers.values())
        return OutputBatch(totals.sort(by) if by else totals, totals.schema, headers)


def _sum(frame: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    return frame.group_by(by).sum() if by else frame.sum()


def _grouping(frame: pl.DataFrame, key: str) -> pl.Series:
    """A column, or the day or month of each row, found for each quarter-hour and not for each row."""
    if key in frame.columns:
        return frame[key]
    if "start" not in frame.columns:
        return frame["day"].dt.strftime("%Y-%m")
    steps = frame["start"].to_physical() // _QUARTER_HOUR
    first, last = (extreme if isinstance(extreme, int) else 0 for extreme in (steps.min(), steps.max()))
    return _labels(first, last, frame["start"].dtype, key).gather(steps - first)


@lru_cache(maxsize=8)
def _labels(first: int, last: int, times: pl.DataType, key: str) -> pl.Series:
    days = (pl.int_range(first, last + 1, eager=True) * _QUARTER_HOUR).cast(times).dt.date()
    distinct = days.unique(maintain_order=True)
    labels = distinct.dt.strftime("%Y-%m").cast(pl.Categorical) if key == "month" else distinct
    return labels.gather(distinct.search_sorted(days))
