"""Add up lines by member and month as they stream by, and keep the largest."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import polars as pl

from vigente.commands.explain.breakdown import Line, Part, Split
from vigente.model.rulebook import Output

# These have a space, so that no rulebook's key can have their names.
AMOUNT, LINES, FIRST, LAST, MONTH = (f"the {name}" for name in ("amount", "lines", "first", "last", "month"))


@dataclass
class Tally:
    """Keeps the `most` largest lines, or all. `command` begins the command that explains one.

    `keys` are the columns to split by.
    """

    command: str
    most: int | None
    keys: Sequence[str] = ()
    largest: list[Line] = field(default_factory=list)
    _parts: list[pl.DataFrame] = field(default_factory=list)

    def add(self, table: Output, rule: str, rows: pl.DataFrame) -> None:
        """Add some rows of a table, with their figure in the column AMOUNT."""
        keys = [
            pl.col(key).cast(pl.String) if key in rows else pl.lit(None, pl.String).alias(key)
            for key in self.keys
        ]
        by_day = rows.group_by(*keys, day_of_row(rows).alias(FIRST)).agg(*totals(pl.col(AMOUNT)))
        by_day = by_day.with_columns(
            pl.col(FIRST).alias(LAST), pl.col(FIRST).dt.strftime("%Y-%m").alias(MONTH)
        )
        self._parts.append(_merge(by_day, [*self.keys, MONTH]))
        size = pl.col(AMOUNT).abs()
        top = rows.filter(size > 0, size >= size.top_k(self.most).min() if self.most else True)
        top = top.sort(size, descending=True, maintain_order=True)[: self.most]
        lines = [*self.largest, *(self._line(table, rule, row) for row in top.to_dicts())]
        self.largest = sorted(lines, key=lambda line: -line.amount.copy_abs())[: self.most]

    @property
    def sums(self) -> pl.DataFrame:
        """A row for each table, member and month, with its amount, its lines, and its first and last day."""
        return pl.concat(self._parts, how="vertical_relaxed")

    @property
    def amount(self) -> Decimal:
        return Decimal(self.sums[AMOUNT].sum())

    def by(self, *keys: str) -> list[dict[str, Any]]:
        """Return the sums by some keys, in order of their first day."""
        return _merge(self.sums, keys).sort(FIRST, *keys, nulls_last=True).to_dicts()

    def split(self, key: str, *, with_days: bool) -> Split:
        """Split by a key, largest first. `with_days` notes the days of a member that lacks some."""
        whole = self.sums[FIRST].min(), self.sums[LAST].max()
        parts = [
            Part(f"no {key}", f"not charged by {key}", row[AMOUNT], row[LINES])
            if row[key] is None
            else Part(
                row[key],
                format_days(row[FIRST], row[LAST]) if with_days and (row[FIRST], row[LAST]) != whole else "",
                row[AMOUNT],
                row[LINES],
            )
            for row in self.by(key)
        ]
        return Split("month", tuple(parts)) if key == MONTH else Split(key, largest_first(parts))

    def _line(self, table: Output, rule: str, row: Mapping[str, Any]) -> Line:
        where = {str(key): str(row[key]) for key in table.level.keys}
        at = _format_time(row["start"]) if "start" in row else str(row.get("day") or row["month"])
        member = [word for key, value in where.items() for word in ("--where", f"{key}={value}")]
        options = shlex.join([*member, "--at", at, "--table", table.name, "--rule", rule])
        return Line(str(table.name), str(rule), where, at, row[AMOUNT], options, f"{self.command} {options}")


def matching_rows(rows: pl.DataFrame, where: Mapping[str, str]) -> pl.DataFrame:
    """Keep the rows that have these values, as text. A table that lacks one of the keys has none."""
    if where.keys() - set(rows.columns):
        return rows.clear()
    return rows.filter(True, *(pl.col(key).cast(pl.String) == value for key, value in where.items()))


def totals(amount: pl.Expr) -> list[pl.Expr]:
    """Aggregate to the sum of the amounts, and the number that are not zero."""
    return [amount.sum().alias(AMOUNT), (amount != 0).sum().cast(pl.Int64).alias(LINES)]


def largest_first(parts: Sequence[Part]) -> tuple[Part, ...]:
    return tuple(sorted(parts, key=lambda part: (-part.amount.copy_abs(), part.name)))


def format_days(first: date, last: date) -> str:
    return str(first) if first == last else f"{first} to {last}"


def day_of_row(rows: pl.DataFrame) -> pl.Expr:
    if "start" in rows:
        return pl.col("start").dt.date()
    return pl.col("day") if "day" in rows else pl.col("month").str.to_date("%Y-%m")


def _merge(sums: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    return sums.group_by(keys or [pl.lit(0)]).agg(
        pl.col(AMOUNT, LINES).sum(), pl.col(FIRST).min(), pl.col(LAST).max()
    )


def _format_time(start: datetime) -> str:
    """Write a local time, with its offset only in the hour that autumn repeats."""
    is_repeated = start.replace(fold=0).utcoffset() != start.replace(fold=1).utcoffset()
    return (start if is_repeated else start.replace(tzinfo=None)).isoformat(timespec="minutes")
