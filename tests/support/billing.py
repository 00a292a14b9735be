"""The road toll, billed month by month in a ledger. January has 744 hours, February 672 and March 743."""

from calendar import monthrange
from dataclasses import dataclass
from textwrap import dedent

import vigente
from support.tolls import Tolls

FLEETS = ("A,RED,north,false,,", "B,RED,south,false,,", "C,BLUE,north,false,,")
LOOK_BACK = """
provisions:
  - {rule: monthly, title: Month's tolls, per: [fleet, month], unit: EUR, from: 2024-01-01,
     value: "sum(toll for truck, period)"}
  - {rule: surcharge, title: Surcharge, per: [fleet, month], unit: EUR, billed: true,
     value: "10% * monthly[2 months earlier]"}
"""
PRICED = """
provisions:
  - {rule: rate, title: Rate, per: [period], unit: EUR/km, value: 1 EUR/km}
  - {rule: toll, value: distance * rate}
inputs:
  published: {shape: published, time: period, columns: {rate: {}}}
"""


@dataclass
class Billing(Tolls):
    def __post_init__(self):
        super().__post_init__()
        with (self.rules / "rulebook.yaml").open("a") as file:
            file.write("payments: {counterparty: the road, member: the fleet, positive: paid}\n")

    @property
    def rules(self):
        return self.folder / "rules"

    @property
    def ledger(self):
        return self.folder / "ledger"

    def month(self, month, first=1, last=None, trucks=FLEETS, **distances):
        """Write a new folder with some days of a month of 2025. Each truck drives 1 km an hour by default."""
        self.trucks(*trucks)
        days = (f"2025-{month:02}-{day:02}" for day in (first, last or monthrange(2025, month)[1]))
        self.trips(*days, **{row[0]: 1 for row in trucks} | distances)
        delivered = self.data.rename(self.folder / f"data-{len(list(self.folder.glob('data-*')))}")
        self.data.mkdir()
        return delivered

    def priced(self, folder, rate):
        """Add the published rate of each hour in which there are trips."""
        starts = {line.split(",")[1] for line in (folder / "trips.csv").read_text().splitlines()[1:]}
        rows = (f"{start},60,{rate}\n" for start in sorted(starts))
        (folder / "published.csv").write_text("start,minutes,rate_eur_km\n" + "".join(rows))
        return folder

    def file(self, name, *lines):
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return self.folder / name

    def correction(self, name, *rows):
        """Each row is a truck, a time in winter, and its km."""
        lines = (f"{truck},2025-{at}:00+00:00,60,{km}" for truck, at, km in rows)
        return self.file(f"trips_{name}.csv", "truck,start,minutes,distance_km", *lines)

    def act(self, number, adopted, start, text):
        heading = f"act: {number}\ntitle: Act {number}\nadopted: {adopted}\nfrom: {start}\n"
        (self.rules / "acts" / f"{number}.yaml").write_text(heading + dedent(text))

    def rate(self, number, adopted, start, euros):
        self.act(number, adopted, start, f"provisions: [{{rule: toll, value: distance * {euros} EUR/km}}]")

    def add(self, data=None, **options):
        rules = {} if self.ledger.exists() else {"rules": self.rules}
        return vigente.ledger_add(self.ledger, data, **rules | options)

    def due(self, data=None, **options):
        return vigente.ledger_due(self.ledger, data, **options)

    def bill(self, *months):
        for month in months:
            self.add(self.month(month))

    def findings(self):
        return [finding.message for finding in vigente.ledger_verify(self.ledger).findings]


def table(report, name):
    return next(report.frames(name)).rows()


def added(report):
    return [entry.name for entry in report.versions]


def said(report, code):
    return next(diagnostic.message for diagnostic in report.diagnostics if diagnostic.code == code)


def codes(report):
    return {diagnostic.code for diagnostic in report.diagnostics}
