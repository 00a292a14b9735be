"""Judge paired lines a block at a time, and build the tables of their differences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import polars as pl

from vigente.commands.reconcile.columns import MatchedColumns
from vigente.commands.reconcile.conversions import exceeds, to_scaled_integer
from vigente.commands.reconcile.findings import APART, FAVOURS, THEM, US, Tolerance
from vigente.commands.reconcile.pairing import COMPUTED, COMPUTED_LINES, COPY, STATED, STATED_LINES, LineKey
from vigente.commands.reconcile.split import CAUSES, split_differences
from vigente.commands.statistics import scale_of
from vigente.execute.layout import OutputField
from vigente.model.rulebook import Payments
from vigente.runtime.spool import Spool

# Columns of `Differences.lines`, beside those of `pair_lines`.
DISPUTED, AMOUNT, UNPAIRED = "@disputed", "@amount", "@unpaired"
# Totals. Those that end in a space are followed by a column's header.
LINES, MERGED, COPIES, AGAINST, IN_FAVOUR = "@lines", "@merged", "@copies", "@against", "@in favour"
OPPOSITE, NONZERO, ONE_SIDED, _APART = "@opposite ", "@nonzero ", "@one-sided ", "@apart "
_COUNT, _HAS_UNSPLIT, _LINE = "@count ", "@has unsplit", "@line"
_FIGURES = ("stated", "computed", "difference", *CAUSES)
_HAS_NO_PARTNER = pl.col(STATED_LINES).is_null() | pl.col(COMPUTED_LINES).is_null()


@dataclass
class Differences:
    """`add` each block of paired lines, and then read the rest. A difference is the statement's less ours.

    `lines` has those that differ at all or, with `keeps_all`, every one. Each says whether it is DISPUTED,
    its difference in money as AMOUNT, and why it is UNPAIRED if it is.
    """

    key: LineKey
    columns: MatchedColumns
    tolerance: Tolerance
    payments: Payments | None
    keeps_all: bool
    lines: Spool = field(default_factory=Spool)
    _totals: list[pl.DataFrame] = field(default_factory=list)

    def add(self, lines: pl.DataFrame) -> None:
        self._add_up(lines, self._paired_totals())
        unequal = (stated.ne_missing(computed) for stated, computed in map(_sides, self.columns.shared))
        judged = self._judge(lines.filter(pl.any_horizontal(self.keeps_all, _HAS_NO_PARTNER, *unequal)))
        self._add_up(judged, self._judged_totals())
        self.lines.add(judged)

    @cached_property
    def disputed(self) -> pl.Series:
        """Whether each of the `lines` is DISPUTED."""
        return pl.concat(self.lines.blocks(DISPUTED)).to_series()

    def count(self, name: str) -> int:
        return int(self._by_member[name].sum())

    def side(self, way: str) -> tuple[int, Decimal]:
        """The number of disputed lines that go AGAINST us, or IN_FAVOUR of us, and their amount."""
        return self.count(_COUNT + way), Decimal(self._by_member[way].sum())

    def sums(self, charges: Sequence[OutputField]) -> pl.DataFrame:
        """Each member's sum of these charges, as stated and as computed."""
        return self._by_member.select(
            pl.sum_horizontal(pl.col(side + charge.header).cast(self._money) for charge in charges).alias(
                name
            )
            for name, side in (("stated", STATED), ("computed", COMPUTED))
        )

    def summary(self) -> pl.DataFrame:
        """Return a row for each compared column, with the totals of each charge."""
        rows = []
        for each in self.columns.shared:
            row = self._by_member.select(
                column=pl.lit(each.header), lines_apart=pl.col(_APART + each.header).sum()
            )
            if each in self.columns.charges:
                gaps = self._by_member.select(_figure(name, each).sum().alias(name) for name in _FIGURES[2:])
                row = row.hstack(self.sums([each]).sum()).hstack(gaps)
            rows.append(row)
        return self._with_units(pl.concat(rows, how="diagonal"))

    def subtotals(self) -> pl.DataFrame:
        """Return each member's totals, with its disputed differences in each direction."""
        names = ("against_us", "in_our_favour") if self.payments else ("above_ours", "below_ours")
        sums = self.sums(self.columns.outermost).with_columns(
            difference=pl.col("stated") - pl.col("computed")
        )
        ways = self._by_member.select(AGAINST, IN_FAVOUR).rename({AGAINST: names[0], IN_FAVOUR: names[1]})
        figures = sums.hstack(ways).select(pl.all().name.suffix(self.columns.suffix))
        return self._by_member.select(*self.key.members, lines=LINES, lines_apart=DISPUTED).hstack(figures)

    def by_charge(self) -> Iterator[pl.DataFrame]:
        """Yield every charge that differs at all, within the tolerance or not."""
        for block in self.lines:
            lines = block.with_row_index(_LINE)
            charges = pl.concat(
                lines.filter(_figure("difference", charge) != 0).select(
                    _LINE,
                    *self._names,
                    pl.lit(str(charge.name)).alias("charge"),
                    *(_figure(name, charge).alias(name) for name in _FIGURES),
                    beyond_tolerance=_APART + charge.header,
                )
                for charge in self.columns.charges
            )
            yield self._with_units(charges.sort(_LINE, maintain_order=True).drop(_LINE))

    def disputes(self) -> Iterator[pl.DataFrame]:
        """Yield the lines that differ beyond the tolerance, with both sides of the columns where any does."""
        apart = [each for each in self.columns.shared if self.count(_APART + each.header)]
        named = [pl.when(_APART + each.header).then(pl.lit(str(each.name))) for each in self.columns.shared]
        finding = pl.coalesce(UNPAIRED, pl.concat_str(named, separator=", ", ignore_nulls=True) + APART)
        columns = [*self._names, finding.alias("finding")]
        columns += map(self._in_all, _FIGURES if self.columns.charges else ())
        columns += (side for each in apart for side in _sides(each))
        if self.columns.charges and self.payments:
            against, in_favour = self._ways.values()
            columns.append(
                pl.when(against).then(pl.lit(THEM)).when(in_favour).then(pl.lit(US)).alias(FAVOURS)
            )
        return (self._with_units(lines.select(columns)) for lines in self.lines.filtered(self.disputed))

    def _judge(self, lines: pl.DataFrame) -> pl.DataFrame:
        apart = {_APART + each.header: self._differs(each, lines) for each in self.columns.shared}
        figures = [column for charge in self.columns.charges for column in self._figures(charge, lines)]
        unpaired = (
            pl.when((pl.col(COPY) > 0) & self.key.unique)
            .then(pl.lit("repeated in the statement"))
            .when(pl.col(STATED_LINES).is_null())
            .then(pl.lit("not in the statement"))
            .when(pl.col(COMPUTED_LINES).is_null())
            .then(pl.lit("not in our lines"))
        )
        return lines.with_columns(*figures, **apart).with_columns(
            pl.any_horizontal(*apart).alias(DISPUTED),
            (self._in_all("difference") if self.columns.charges else pl.lit(0)).alias(AMOUNT),
            unpaired.alias(UNPAIRED),
        )

    def _differs(self, field: OutputField, lines: pl.DataFrame) -> pl.Expr:
        """Whether each line differs beyond the tolerance in this column.

        Among amounts, a missing line or an empty charge counts as zero. Elsewhere a missing line differs.
        """
        theirs, ours = _sides(field)
        if field.kind != "number":
            return (theirs.str.to_lowercase() != ours.str.to_lowercase()).fill_null(False)
        is_charge = field in self.columns.charges
        if field in self.columns.additive:
            lacks = _HAS_NO_PARTNER & (field == self.columns.volume or not self.columns.charges) | is_charge
            theirs, ours = (pl.when(lacks).then(side.fill_null(0)).otherwise(side) for side in (theirs, ours))
        scale = scale_of(lines[STATED + field.header])
        steps = self.tolerance.steps(field.measure, scale, takes_bare=is_charge or not self.columns.amounts)
        can_be_zero = bool(self.columns.amounts and self.columns.additive.intersection(self.columns.shared))
        return exceeds(theirs - ours, scale, steps).fill_null(False) | (_HAS_NO_PARTNER & (not can_be_zero))

    def _figures(self, charge: OutputField, lines: pl.DataFrame) -> Iterator[pl.Series]:
        """For each line: both amounts, their difference, and its split."""
        scale = scale_of(*(lines[STATED + each.header] for each in self.columns.charges))
        stated, computed = (to_scaled_integer(side, scale) for side in _sides(charge))
        theirs = ours = pl.lit(None, pl.Int128)
        if self.columns.volume:
            theirs, ours = (side.to_physical() for side in _sides(self.columns.volume))
        step = max(1, len(self.columns.charges[charge])) * 10 ** (scale - charge.scale)
        limit = pl.max_horizontal(STATED_LINES, COMPUTED_LINES).cast(pl.Int128) * step
        figures = lines.select(
            stated=stated, computed=computed, theirs=theirs, ours=ours, rounding_limit=limit
        )
        for cells in split_differences(figures):
            yield cells.reinterpret(dtype=pl.Decimal(38, scale)).alias(_figure_name(cells.name, charge))

    def _in_all(self, name: str) -> pl.Expr:
        """Add up a figure over the charges. It is null only if all of theirs are."""
        terms = [_figure(name, charge) for charge in self.columns.outermost]
        is_known = pl.any_horizontal(term.is_not_null() for term in terms)
        return pl.when(is_known).then(pl.sum_horizontal(terms)).alias(name)

    @property
    def _ways(self) -> dict[str, pl.Expr]:
        """Whether a line is disputed in each direction. With no `payments`, a higher figure is against us."""
        higher, lower = (pl.col(DISPUTED) & side for side in (pl.col(AMOUNT) > 0, pl.col(AMOUNT) < 0))
        receives = self.payments and self.payments.receives_positive
        return {AGAINST: lower, IN_FAVOUR: higher} if receives else {AGAINST: higher, IN_FAVOUR: lower}

    def _paired_totals(self) -> Iterator[pl.Expr]:
        yield pl.col(COPY).is_not_null().alias(LINES)
        yield (pl.max_horizontal(STATED_LINES, COMPUTED_LINES) > 1).alias(MERGED)
        yield (pl.col(COPY) > 0).alias(COPIES)
        for each in self.columns.shared:
            stated, computed = _sides(each)
            yield (~_HAS_NO_PARTNER & (stated.is_null() != computed.is_null())).alias(ONE_SIDED + each.header)
            if each.kind == "number":
                is_nonzero = stated.is_not_null() & (computed != 0)
                yield is_nonzero.alias(NONZERO + each.header)
                yield (is_nonzero & (stated == -computed)).alias(OPPOSITE + each.header)
            yield from (stated, computed) if each in self.columns.charges else ()

    def _judged_totals(self) -> Iterator[pl.Expr]:
        yield pl.col(DISPUTED, *(_APART + each.header for each in self.columns.shared))
        for way, goes in self._ways.items():
            yield from (goes.alias(_COUNT + way), pl.when(goes).then(AMOUNT).alias(way))
        yield from (_figure(name, charge) for charge in self.columns.charges for name in _FIGURES[2:])
        if charges := self.columns.charges:
            yield pl.any_horizontal(_figure("unsplit", each) != 0 for each in charges).alias(_HAS_UNSPLIT)

    def _add_up(self, lines: pl.DataFrame, terms: Iterator[pl.Expr]) -> None:
        self._totals.append(self._sum_by_member(lines.select(*self.key.members, *terms)))

    def _sum_by_member(self, terms: pl.DataFrame) -> pl.DataFrame:
        members = self.key.members
        return terms.group_by(members).sum().sort(members) if members else terms.sum()

    @cached_property
    def _by_member(self) -> pl.DataFrame:
        return self._sum_by_member(pl.concat(self._totals, how="diagonal"))

    @property
    def _money(self) -> pl.DataType:
        return self.lines.empty[AMOUNT].dtype

    @property
    def _names(self) -> list[pl.Expr]:
        return [*map(pl.col, self.key.names), pl.col("row").alias("statement_row")]

    def _with_units(self, table: pl.DataFrame) -> pl.DataFrame:
        """Add the unit to the amounts' names, and drop `unsplit` if it is all zero."""
        if not self.columns.charges:
            return table
        table = table if self.count(_HAS_UNSPLIT) else table.drop("unsplit")
        return table.rename({name: name + self.columns.suffix for name in _FIGURES}, strict=False)


def _sides(field: OutputField) -> tuple[pl.Expr, pl.Expr]:
    return pl.col(STATED + field.header), pl.col(COMPUTED + field.header)


def _figure_name(name: str, charge: OutputField) -> str:
    return f"@{name} {charge.header}"


def _figure(name: str, charge: OutputField) -> pl.Expr:
    return pl.col(_figure_name(name, charge))
