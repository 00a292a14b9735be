"""The figures that can be compared: each column of numbers in each table that the data allow."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from vigente.commands.diff.subject import column_rules
from vigente.diagnostics import VigenteError
from vigente.export.headings import Headings
from vigente.pipeline import Session
from vigente.settlement.days import run_days

USUAL = "The whole bill, or else the main figure"


@dataclass(frozen=True)
class Figure:
    """The `table` and `column` of a diff or a sweep. With neither, it is the one they take by default."""

    table: str | None = None
    column: str | None = None

    @staticmethod
    def of(key: str) -> "Figure":
        table, _, column = key.partition(".")
        return Figure(table or None, column or None)

    @property
    def key(self) -> str:
        return f"{self.table or ''}.{self.column or ''}".removesuffix(".")

    def label(self, headings: Headings | None = None) -> str:
        return ": ".join(map((headings or Headings()).label, filter(None, (self.table, self.column))))


def figure_choices(sides: Iterable[Session]) -> dict[str, str]:
    """Map the key of each figure that some side has to its label. A side that is refused has none."""
    choices: dict[str, str] = {}
    for side in sides:
        with suppress(VigenteError):
            headings = Headings(side.timeline.rulebook)
            choices |= {figure.key: figure.label(headings) for figure in _figures(side)}
    return choices


def _figures(side: Session) -> Iterator[Figure]:
    timeline, data = side.timeline, side.inputs.data
    for table in timeline.rulebook.outputs.values():
        if not table.sums and all(map(data.has, table.needs)):
            with suppress(VigenteError):
                days = timeline.first_days(run_days(timeline, data, table)[0])
                for name, rule in column_rules(timeline, days, table).items():
                    if rule.type.kind == "number":
                        yield Figure(table.name, name + rule.measure.suffix)
