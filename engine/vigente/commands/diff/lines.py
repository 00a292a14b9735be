"""Sets the lines of two sides against each other, part by part, and keeps those that moved."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import polars as pl

from vigente.commands.diff.subject import Subject
from vigente.commands.diff.totals import compared
from vigente.model.calendar import PERIOD_LENGTHS, DayRange
from vigente.model.tables import TimeGrain

_NTH, _LONGER, _SHORTER, _HOUR = "@nth", "@longer", "@shorter", "@hour"
_HELD_ROWS = 250_000
_FEW_DAYS = 3


class Changes:
    """The lines that moved. Past a size, their parts go to the files that `scratch` names."""

    def __init__(self, subject: Subject, days: DayRange, scratch: Callable[[], Path]) -> None:
        self.rows = 0
        self._subject = subject
        self._days = days
        self._scratch = scratch
        self._parts: list[pl.DataFrame | Path] = []
        self._over_time: list[pl.DataFrame] = []

    def add(self, frame: pl.DataFrame) -> None:
        if self._parts and not frame.height:
            return
        self.rows += frame.height
        self._over_time.append(frame.group_by(self._when()).agg(pl.col(self._subject.change).sum()))
        if self.rows <= _HELD_ROWS:
            self._parts.append(frame)
        else:
            frame.write_ipc(path := self._scratch(), compression="lz4")
            self._parts.append(path)

    def frames(self) -> Iterator[pl.DataFrame]:
        parts = (pl.read_ipc(part) if isinstance(part, Path) else part for part in self._parts)
        return (part for part in parts if part.height or not self.rows)

    def over_time(self) -> pl.DataFrame:
        """The change in each hour of a few days, or else in each day or month. Only where a line moved."""
        when = self._when().meta.output_name()
        return pl.concat(self._over_time).group_by(when).sum().sort(when)

    def _when(self) -> pl.Expr:
        if self._subject.output.time != TimeGrain.PERIOD:
            return pl.col(self._subject.output.time)
        if len(self._days) > _FEW_DAYS:
            return pl.col("start").dt.date().alias("day")
        return period_start(pl.lit(PERIOD_LENGTHS[-1])).alias("hour")


def moved_lines(
    base: Iterable[pl.DataFrame], scenario: Iterable[pl.DataFrame], subject: Subject
) -> Iterator[pl.DataFrame]:
    """Both sides come sorted, and in parts of any size."""
    for old, new in _abreast(iter(base), iter(scenario), subject):
        both = _paired(old.rename({subject.figure: subject.base}), new, subject)
        figures = compared(both, subject.base, subject.figure, subject.change, adds=subject.adds)
        both = both.select(*subject.keys, *figures)
        moved = pl.col(subject.base).ne_missing(pl.col(subject.figure))
        yield both.filter(pl.col(subject.change) != 0 if subject.adds else moved)


def _abreast(
    base: Iterator[pl.DataFrame], scenario: Iterator[pl.DataFrame], subject: Subject
) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """Parts of the two sides that hold the same members, whole."""
    key = next(iter(subject.output.level.keys), None)
    if key is None:
        yield pl.concat(base), pl.concat(scenario)
        return
    streams, held, unread = (base, scenario), [next(base), next(scenario)], [0, 1]

    def reach(side: int) -> str:
        return str(held[side][key][-1]) if held[side].height else ""

    while unread:
        behind = min(unread, key=reach)
        cuts = [part[key].search_sorted(reach(behind)) for part in held]
        if any(cuts):
            yield held[0].head(cuts[0]), held[1].head(cuts[1])
            held = [part.slice(cut) for part, cut in zip(held, cuts, strict=True)]
        if (more := next(streams[behind], None)) is None:
            unread.remove(behind)
        else:
            held[behind] = pl.concat([held[behind], more])
    yield held[0], held[1]


def _paired(old: pl.DataFrame, new: pl.DataFrame, subject: Subject) -> pl.DataFrame:
    """A row for each line of either side. Lines with the same keys pair off in their order."""
    keys = subject.keys
    if old.select(keys).equals(new.select(keys)):
        return old.with_columns(new[subject.figure])
    if subject.output.level.rows:
        old, new = (side.with_columns(pl.int_range(pl.len()).over(keys).alias(_NTH)) for side in (old, new))
        keys = [*keys, _NTH]
    if subject.output.time == TimeGrain.PERIOD:
        old, new = (_on_longer_periods if subject.adds else _on_shorter_periods)(old, new, subject)
    return old.join(new, on=keys, how="full", coalesce=True, nulls_equal=True).sort(keys)


def _on_longer_periods(
    old: pl.DataFrame, new: pl.DataFrame, subject: Subject
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Where the sides cut a member's hour into unlike periods, adds the shorter up to the longer."""
    hour = period_start(pl.lit(PERIOD_LENGTHS[-1])).alias(_HOUR)
    whose = [*subject.output.level.keys, _HOUR]
    old, new = old.with_columns(hour), new.with_columns(hour)
    lengths = pl.concat(side.select(*whose, "minutes") for side in (old, new))
    longer = lengths.group_by(whose).agg(pl.col("minutes").max().alias(_LONGER))

    def lengthened(side: pl.DataFrame, figure: str) -> pl.DataFrame:
        side = side.join(longer, on=whose, how="left")
        short = pl.col("minutes").max().over(whose) < pl.col(_LONGER)
        keys = [name for name in side.columns if name not in (figure, _HOUR, _LONGER)]
        joined = side.filter(short).with_columns(start=period_start(pl.col(_LONGER)), minutes=pl.col(_LONGER))
        sums = joined.group_by(keys).agg(pl.col(figure).sum())
        return pl.concat([side.filter(~short).select(sums.columns), sums])

    return lengthened(old, subject.base), lengthened(new, subject.figure)


def _on_shorter_periods(
    old: pl.DataFrame, new: pl.DataFrame, subject: Subject
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Where the sides cut a member's hour into unlike periods, repeats a price for each of the shorter."""
    hour = period_start(pl.lit(PERIOD_LENGTHS[-1])).alias(_HOUR)
    whose, minutes = [*subject.output.level.keys, _HOUR], pl.col("minutes")
    old, new = old.with_columns(hour), new.with_columns(hour)

    def shortened(side: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
        theirs = other.group_by(whose).agg(minutes.max().alias(_SHORTER))
        # A table that has rows of several lengths for one member already holds the shorter ones.
        too_long = minutes.min().over(whose) > pl.col(_SHORTER)
        length = pl.when(too_long).then(pl.col(_SHORTER)).otherwise(minutes)
        side = side.join(theirs, on=whose, how="left").with_columns(length.alias(_SHORTER))
        offsets = pl.int_ranges(0, minutes, pl.col(_SHORTER)).alias(_HOUR)
        parts = side.with_columns(offsets).explode(_HOUR)
        start = pl.col("start") + pl.duration(minutes=pl.col(_HOUR))
        return parts.with_columns(start=start, minutes=pl.col(_SHORTER)).drop(_HOUR, _SHORTER)

    return shortened(old, new), shortened(new, old)


def period_start(minutes: pl.Expr) -> pl.Expr:
    """The start of the period of that length in which a line starts."""
    return pl.col("start") - pl.duration(minutes=pl.col("start").dt.minute() % minutes)
