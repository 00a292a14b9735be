"""What both evaluators are given: a stretch of law, one length of period, and the data."""

from dataclasses import dataclass, field

import polars as pl

from vigente.check.regime import Stretch
from vigente.data.table import END, KEY, START, Data, Key, Table
from vigente.diagnostics import error
from vigente.model.calendar import Days
from vigente.model.tables import Column


@dataclass(frozen=True, eq=False)
class Segment:
    """`run` is all the days being settled, of which the stretch is a part."""

    stretch: Stretch
    minutes: int
    data: Data
    run: Days
    _offered: dict[str, list[Key]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        days = self.stretch.days
        if any((midnight - days.start) % self.minutes for midnight in (*days.midnights, days.end)):
            message = (
                f"a day of {days} in {days.zone} is not a whole number of periods of {self.minutes} minutes"
            )
            raise error("bad-period", message, hint="use shorter periods")

    def offered(self, table: Table, column: Column) -> list[Key]:
        """The keys for which a published rule is given, at this length, for any period of the run."""
        if column.name not in self._offered:
            serves = (pl.col(END) - pl.col(START)).is_in(column.serving(table.lengths, self.minutes))
            during = (pl.col(START) < self.run.end) & (pl.col(END) > self.run.start)
            codes = table.rows().filter(serves, during, pl.col(column.name).is_not_null())[KEY].unique()
            self._offered[column.name] = [table.keys[code] for code in codes.sort()]
        return self._offered[column.name]
