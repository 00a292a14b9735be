"""Output tables that sum another: exact sums of its figures as they stand."""

from dataclasses import dataclass, field, replace

import polars as pl

from vigente.data.encoding import magnitude
from vigente.diagnostics import error
from vigente.evaluate.columns.vector import LARGEST
from vigente.model.rulebook import Output

_QUARTER_HOUR = 15 * 60 * 10**6


def summed_columns(summary: Output, detail: Output) -> Output:
    """The detailed table with only what the summary needs of it."""
    needed = {*summary.by, *(column.source for column in summary.columns)}
    return replace(detail, columns=tuple(column for column in detail.columns if column.name in needed))


@dataclass
class Totals:
    """Adds up the parts of the `detail` table as they pass by."""

    summary: Output
    detail: Output
    _parts: list[pl.DataFrame] = field(default_factory=list)
    _reach: int = 0

    def add(self, frame: pl.DataFrame) -> None:
        names = [column.name for column in self.detail.columns]
        headers = dict(zip(names, frame.columns[-len(names) :], strict=True))
        figures = {
            column.name + headers[column.source].removeprefix(column.source): frame[headers[column.source]]
            for column in self.summary.columns
        }
        if not all(cells.dtype.is_decimal() for cells in figures.values()):
            raise error(
                "type-mismatch",
                f"{self.summary.name} can sum only numbers",
                self.summary.columns[0].source.place(),
                hint="move the others to `by`",
            )
        self._reach += frame.height * max(magnitude(cells.to_physical()) for cells in figures.values())
        if self._reach > LARGEST:
            hint = "look for a wrong figure or unit among the inputs"
            raise error(
                "overflow", f"the sums in {self.summary.name} could need more than 38 digits", hint=hint
            )
        keys = {key: _grouping(frame, headers.get(key, key)) for key in self.summary.by}
        self._parts.append(_sum(pl.DataFrame(keys | figures), list(keys)))

    def table(self) -> pl.DataFrame:
        by = list(self.summary.by)
        totals = _sum(pl.concat(self._parts), by)
        return totals.sort(by) if by else totals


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
    days = (pl.int_range(first, last + 1, eager=True) * _QUARTER_HOUR).cast(frame["start"].dtype).dt.date()
    distinct = days.unique(maintain_order=True)
    labels = distinct.dt.strftime("%Y-%m") if key == "month" else distinct
    return labels.gather(distinct.search_sorted(days)).gather(steps - first)
