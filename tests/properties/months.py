"""A random month of road tolls, with each period's toll worked out without the engine."""

import random
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby

from support.tolls import LISBON, Tolls

DAY = timedelta(1)
ACT = """
outputs:
  months: {{per: [fleet, month], columns: [tolls]}}
  periods: {{per: [truck, period], columns: [window, before]}}
  days: {{per: [truck, day], columns: [recent]}}
provisions:
  - {{rule: toll, from: {dearer}, value: 3 * earlier}}
  - {{rule: slot, from: {shorter}, value: 30 min}}
  - {{rule: daily, title: Daily, per: [truck], unit: EUR, value: sum(toll for period)}}
  - rule: window
    title: Window
    per: [truck, period]
    unit: EUR
    value: sum(toll for last {periods} periods)
  - {{rule: recent, title: Recent, per: [truck], unit: EUR, value: sum(daily for last {days} days)}}
  - rule: before
    title: Before
    per: [truck, period]
    unit: EUR
    value: if toll[1 period earlier] is given then toll[1 period earlier] else -1 EUR
  - {{rule: tolls, title: Tolls, per: [fleet, month], unit: EUR, value: 'sum(toll for truck, period)'}}
  - rule: volume_fee
    title: Volume fee
    per: [fleet, month]
    unit: EUR
    billed: true
    value: tiers(tolls, 2 above 100 EUR, 5 above 2000 EUR)
"""


@dataclass(frozen=True)
class Period:
    truck: str
    fleet: str
    day: date
    halves: dict[datetime, int]
    toll: int


class Month:
    """A month with a change of the clocks, of the toll and of the length of periods, and a day before it.

    A is there throughout and changes fleet, B starts part way, and C ends part way.
    """

    def __init__(self, seed, folder):
        self.chance = chance = random.Random(seed)
        first = date(2024, 10 if seed % 2 else 3, 1)
        self.days = days = [first + (index - 1) * DAY for index in range(32)]
        dearer, shorter, moves, starts, ends = (chance.choice(days[3:-1]) for _ in range(5))
        self.window, self.recent = chance.choice([2, 3, 30]), chance.choice([2, 3, 7])
        register = [
            ("A", "RED", False, days[0], moves - DAY),
            ("A", "BLUE", chance.random() < 0.5, moves, days[-1]),
            ("B", "RED", True, starts, days[-1]),
            ("C", "BLUE", False, days[1], ends),
        ]
        self.periods = []
        for truck, fleet, fast, since, until in register:
            for day in (day for day in days if since <= day <= until):
                halves, size = half_hours(day), 1 if fast or day >= shorter else 2
                for index in range(0, len(halves), size):
                    driven = {start: chance.randrange(5) for start in halves[index : index + size]}
                    toll = sum(driven.values()) * (3 if day >= dearer else 1)
                    self.periods.append(Period(truck, fleet, day, driven, toll))
        self.tolls = Tolls(folder)
        self.tolls.trucks(*(f"{t},{f},n,{str(fast).lower()},{a},{b}" for t, f, fast, a, b in register))
        self.act = ACT.format(dearer=dearer, shorter=shorter, periods=self.window, days=self.recent)
        self.tolls.draft(self.act)
        self.write_trips(self.periods)

    def write_trips(self, periods):
        rows = (
            f"{period.truck},{start.astimezone(LISBON).isoformat()},30,{km}"
            for period in periods
            for start, km in period.halves.items()
        )
        self.tolls.table("trips", "truck,start,minutes,distance_km", *rows)

    def by_truck(self):
        return [list(periods) for _, periods in groupby(self.periods, lambda period: period.truck)]


def half_hours(day):
    start, end = (datetime.combine(each, time(), LISBON).astimezone(UTC) for each in (day, day + DAY))
    return [start + timedelta(minutes=30 * index) for index in range((end - start) // timedelta(minutes=30))]
