"""Build the tables of differences between paired lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from vigente.commands.reconcile.blocks import LINES
from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.reconcile.findings import (
    FAVOURS,
    THEM,
    US,
    Tolerance,
    exceeds,
    scale_of,
    to_scaled_integer,
)
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, COPY, STATED, STATED_LINES, LineKey
from vigente.commands.reconcile.split import DifferenceSplit, PricedVolume, split_difference
from vigente.execute.layout import OutputField
from vigente.model.rulebook import Payments

_LINE = "@line"
_FIGURES = ("stated", "computed", "difference", *DifferenceSplit._fields)


@dataclass(frozen=True)
class Differences:
    """`lines` and `totals` are those of `PairedLines`. A difference is the statement's figure less ours."""

    lines: pl.DataFrame
    totals: pl.DataFrame
    key: LineKey
    columns: MatchedColumns
    tolerance: Tolerance
    payments: Payments | None

    @cached_property
    def is_disputed(self) -> pl.Series:
        """Whether each line differs beyond the tolerance."""
        return self.lines.select(pl.any_horizontal(map(self._differs, self.columns.shared))).to_series()

    @cached_property
    def amounts(self) -> pl.Series:
        """Each line's difference in money."""
        differences = [self._by_charge[charge]["difference"] for charge in self.columns.outermost]
        return _sum_columns(differences or [pl.zeros(self.lines.height, pl.Int64, eager=True)])

    def goes(self, *, against_us: bool) -> pl.Series:
        """Whether each line is disputed, and that way. With no `payments`, a higher figure is against us."""
        higher_is_against = not (self.payments and self.payments.receives_positive)
        return self.is_disputed & (self.amounts > 0 if against_us == higher_is_against else self.amounts < 0)

    def summary(self) -> pl.DataFrame:
        """Return a row for each compared column, with the totals of each charge."""
        rows = []
        for field in self.columns.shared:
            row = self.lines.select(
                pl.lit(field.header).alias("column"), self._differs(field).sum().alias("lines_apart")
            )
            if field in self.columns.charges:
                sums = self._by_charge[field].select(pl.col(_FIGURES).sum())
                row = row.hstack(sums.with_columns(self.sides([field]).sum().get_columns()))
            rows.append(row)
        return self._with_units(pl.concat(rows, how="diagonal"))

    def subtotals(self) -> pl.DataFrame:
        """Return each member's totals, with its disputed differences in each direction."""
        members = list(self.key.members)
        names = ("against_us", "in_our_favour") if self.payments else ("above_ours", "below_ours")
        suffix = self.columns.outermost[0].measure.suffix
        ways = {
            name + suffix: pl.select(pl.when(self.goes(against_us=against)).then(self.amounts)).to_series()
            for name, against in zip(names, (True, False), strict=True)
        }
        apart = self.lines.select(members).with_columns(lines_apart=self.is_disputed, **ways)
        table = self.totals.select(*members, lines=LINES).hstack(self.sides(self.columns.outermost))
        table = table.with_columns(difference=pl.col("stated") - pl.col("computed"))
        table = table.join(apart.group_by(members).sum(), on=members, how="left", maintain_order="left")
        table = table.with_columns(pl.col("lines_apart", *ways).fill_null(0))
        table = table.select(*members, "lines", "lines_apart", "stated", "computed", "difference", *ways)
        return table.rename({name: name + suffix for name in _FIGURES}, strict=False)

    def by_charge(self) -> pl.DataFrame:
        """Return every charge that differs at all, within the tolerance or not."""
        frames = [
            self.lines.select(*self._names, pl.lit(str(charge.name)).alias("charge"))
            .hstack(figures)
            .hstack(self.lines.select(self._differs(charge).alias("beyond_tolerance")))
            .filter(pl.col("difference") != 0)
            for charge, figures in self._by_charge.items()
        ]
        return self._with_units(pl.concat(frames).sort(self.key.names or pl.lit(0), maintain_order=True))

    @cached_property
    def unpaired(self) -> pl.Series:
        """For each line that has no partner, why."""
        return self.lines.select(
            pl.when((pl.col(COPY) > 0) & self.key.unique)
            .then(pl.lit("repeated in the statement"))
            .when(pl.col(STATED_LINES).is_null())
            .then(pl.lit("not in the statement"))
            .when(pl.col(COMPUTED_LINES).is_null())
            .then(pl.lit("not in our lines"))
        ).to_series()

    def disputes(self) -> pl.DataFrame:
        """Return the lines that differ beyond the tolerance, with both sides of those columns."""
        shared = self.columns.shared
        named = [pl.when(self._differs(field)).then(pl.lit(str(field.name))) for field in shared]
        apart = pl.concat_str(named, separator=", ", ignore_nulls=True) + " apart"
        finding = pl.coalesce(self.unpaired, apart)
        table = self.lines.select(*self._names, finding.alias("finding"))
        if charges := [self._by_charge[charge] for charge in self.columns.outermost]:
            totals = {name: _sum_columns([figures[name] for figures in charges]) for name in _FIGURES}
            table = table.hstack(self._with_units(pl.DataFrame(totals)))
        differing_fields = [field for field in shared if self.lines.select(self._differs(field).any()).item()]
        sides = [self.lines[side + field.header] for field in differing_fields for side in (STATED, COMPUTED)]
        if charges and self.payments:
            against, ours = (self.goes(against_us=way) for way in (True, False))
            sides.append(
                pl.select(
                    pl.when(against).then(pl.lit(THEM)).when(ours).then(pl.lit(US)).alias(FAVOURS)
                ).to_series()
            )
        return table.hstack(sides).filter(self.is_disputed)

    def sides(self, charges: Sequence[OutputField]) -> pl.DataFrame:
        """Each member's sum of these charges, as stated and as computed."""
        exact = pl.Decimal(
            38, scale_of(*(self.lines[STATED + field.header] for field in self.columns.charges))
        )
        return self.totals.select(
            pl.sum_horizontal(pl.col(side + charge.header).cast(exact) for charge in charges).alias(name)
            for name, side in (("stated", STATED), ("computed", COMPUTED))
        )

    @property
    def _names(self) -> list[pl.Expr]:
        return [*map(pl.col, self.key.names), pl.col("row").alias("statement_row")]

    def _differs(self, field: OutputField) -> pl.Expr:
        """Whether each line differs beyond the tolerance in this column.

        Among amounts, a missing line or an empty charge counts as zero. Elsewhere a missing line differs.
        """
        theirs, ours = pl.col(STATED + field.header), pl.col(COMPUTED + field.header)
        unpaired = pl.col(STATED_LINES).is_null() | pl.col(COMPUTED_LINES).is_null()
        if field.kind != "number":
            return (theirs.str.to_lowercase() != ours.str.to_lowercase()).fill_null(False)
        is_charge = field in self.columns.charges
        if field in self.columns.additive:
            lacks = unpaired & (field == self.columns.volume or not self.columns.charges) | is_charge
            theirs, ours = (pl.when(lacks).then(side.fill_null(0)).otherwise(side) for side in (theirs, ours))
        scale = scale_of(self.lines[STATED + field.header])
        steps = self.tolerance.steps(field.measure, scale, takes_bare=is_charge or not self.columns.amounts)
        can_be_zero = bool(self.columns.amounts and self.columns.additive.intersection(self.columns.shared))
        return exceeds(theirs - ours, scale, steps).fill_null(False) | (unpaired & (not can_be_zero))

    @cached_property
    def _by_charge(self) -> dict[OutputField, pl.DataFrame]:
        return {charge: self._figures(charge) for charge in self.columns.charges}

    def _figures(self, charge: OutputField) -> pl.DataFrame:
        """For each line: both amounts, their difference, and its split."""
        scale = scale_of(*(self.lines[STATED + field.header] for field in self.columns.charges))
        amounts = [to_scaled_integer(pl.col(side + charge.header), scale) for side in (STATED, COMPUTED)]
        volumes = [pl.lit(None)] * 2
        if volume := self.columns.volume:
            volumes = [pl.col(side + volume.header).to_physical() for side in (STATED, COMPUTED)]
        roundings = pl.max_horizontal(STATED_LINES, COMPUTED_LINES) * max(
            1, len(self.columns.charges[charge])
        )
        names = ("stated", "computed", "theirs", "ours", "roundings")
        lines = self.lines.select(**dict(zip(names, [*amounts, *volumes, roundings], strict=True)))
        differing = pl.col("stated").ne_missing(pl.col("computed")) | pl.col("theirs").ne_missing(
            pl.col("ours")
        )
        step = 10 ** (scale - charge.scale)
        splits = [
            (
                line,
                *split_difference(PricedVolume(stated, theirs), PricedVolume(computed, ours), count * step),
            )
            for line, stated, computed, theirs, ours, count in lines.with_row_index().filter(differing).rows()
        ]
        schema = {_LINE: pl.get_index_type(), **dict.fromkeys(DifferenceSplit._fields, pl.Int128)}
        causes = pl.DataFrame(splits, schema=schema, orient="row")
        figures = lines.with_row_index(_LINE).join(causes, on=_LINE, how="left", maintain_order="left")
        figures = figures.with_columns(
            pl.col(DifferenceSplit._fields).fill_null(0),
            difference=pl.col("stated").fill_null(0) - pl.col("computed").fill_null(0),
        )
        return pl.DataFrame([figures[name].reinterpret(dtype=pl.Decimal(38, scale)) for name in _FIGURES])

    def _with_units(self, table: pl.DataFrame) -> pl.DataFrame:
        """Add the unit to the amounts' names, and drop `unsplit` if it is all zero."""
        if not self.columns.charges:
            return table
        if not any((figures["unsplit"] != 0).any() for figures in self._by_charge.values()):
            table = table.drop("unsplit")
        suffix = next(iter(self.columns.charges)).measure.suffix
        return table.rename({name: name + suffix for name in _FIGURES}, strict=False)


def _sum_columns(columns: Sequence[pl.Series]) -> pl.Series:
    """Sum the columns. A row is null only if all its cells are."""
    total = pl.sum_horizontal(pl.lit(cells) for cells in columns)
    return pl.select(
        pl.when(pl.any_horizontal(pl.lit(c).is_not_null() for c in columns)).then(total)
    ).to_series()
