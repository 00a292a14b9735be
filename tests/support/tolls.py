"""A road toll of 1 EUR for each km, with trucks in fleets: small enough to work months out by hand."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from textwrap import dedent
from zoneinfo import ZoneInfo

import vigente
from vigente.model.calendar import DayRange, to_local

LISBON = ZoneInfo("Europe/Lisbon")
RULEBOOK = """
format: 1
timezone: Europe/Lisbon
first_day: 2024-01-01
period: slot
units: {EUR: base, km: base}
levels:
  truck: {from: trucks}
  fleet: {from: trucks, keys: [fleet]}
inputs:
  trucks: {shape: register, keys: [truck], columns: {fleet: {}, region: {}, fast: {type: boolean}}}
  trips: {keys: [truck], time: period, complete: true, columns: {distance: {unit: km, over_time: adds}}}
outputs:
  lines: {needs: [trips], per: [truck, period], columns: [fleet, toll]}
  statement: {sums: lines, by: [fleet, month], columns: [toll]}
"""
BASE = """
act: base
adopted: 2023-01-01
provisions:
  - {rule: slot, title: Slot, per: [truck], unit: min, value: if fast then 30 min else 60 min}
  - {rule: toll, title: Toll, per: [truck, period], unit: EUR, value: distance * 1 EUR/km}
"""


@dataclass
class Tolls:
    folder: Path

    def __post_init__(self):
        (self.folder / "rules" / "acts").mkdir(parents=True)
        self.data.mkdir()
        (self.folder / "rules" / "rulebook.yaml").write_text(RULEBOOK)
        (self.folder / "rules" / "acts" / "base.yaml").write_text(BASE)
        self.trucks("A,RED,north,false,,", "B,RED,south,false,,", "C,BLUE,north,false,,")

    @property
    def data(self):
        return self.folder / "data"

    @property
    def options(self):
        return {"rules": self.folder / "rules", "with_": [self.folder / "draft.yaml"]}

    def table(self, name, *lines):
        (self.data / f"{name}.csv").write_text("\n".join(lines) + "\n")

    def trucks(self, *rows):
        self.table("trucks", "truck,fleet,region,fast,from,until", *rows)

    def trips(self, first, last, minutes=60, **distances):
        """Give each truck's km in every period: a number, or a function of the start. None is no row."""
        days = DayRange(date.fromisoformat(first), date.fromisoformat(last), LISBON)
        starts = [to_local(start, LISBON) for start in days.periods(minutes)]
        cells = [
            (truck, at, km(at) if callable(km) else km) for truck, km in distances.items() for at in starts
        ]
        rows = (f"{truck},{at.isoformat()},{minutes},{km}" for truck, at, km in cells if km is not None)
        self.table("trips", "truck,start,minutes,distance_km", *rows)

    def draft(self, text, start="2024-01-01"):
        (self.folder / "draft.yaml").write_text(
            f"act: draft\nadopted: 2023-06-01\nfrom: {start}\n{dedent(text)}"
        )

    def run(self, **options):
        return vigente.run(self.data, **self.options, **options)


def rows(result, table, *columns):
    """The table's rows, with each figure as a Decimal and all else as text."""
    frame = result.table(table)
    chosen = frame[list(columns)] if columns else frame
    return [
        tuple(c if isinstance(c, Decimal) else str(c).removesuffix(" 00:00:00") for c in row)
        for row in chosen.itertuples(index=False)
    ]
