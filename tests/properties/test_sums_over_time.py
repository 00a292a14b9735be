"""Windows and monthly sums over whole months, against sums worked out in plain Python."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby

import pytest

import vigente
from properties.generator import seeds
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
  - {{rule: window, title: Window, per: [truck, period], unit: EUR, value: sum(toll for last {periods} periods)}}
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
        self.tolls.draft(ACT.format(dearer=dearer, shorter=shorter, periods=self.window, days=self.recent))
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


def trailing_sums(values, count):
    return [sum(values[max(0, end - count) : end]) for end in range(1, len(values) + 1)]


@pytest.mark.parametrize("seed", seeds(2))
def test_windows_and_monthly_sums_equal_plain_sums(seed, tmp_path):
    month = Month(seed, tmp_path)
    windows, before, recent, tolls = [], [], [], defaultdict(int)
    for periods in month.by_truck():
        own, daily = [period.toll for period in periods], Counter()
        for period in periods:
            daily[period.day] += period.toll
            tolls[period.fleet, period.day.month] += period.toll
        windows += trailing_sums(own, month.window)
        before += [-1, *own[:-1]]
        recent += trailing_sums(list(daily.values()), month.recent)
    totals = [total for _, total in sorted(tolls.items())]
    fees = [2 * max(0, total - 100) + 3 * max(0, total - 2000) for total in totals]

    result = month.tolls.run()
    assert list(result.table("periods")["window_eur"]) == windows
    assert list(result.table("periods")["before_eur"]) == before
    assert list(result.table("days")["recent_eur"]) == recent
    statement = result.table("statement")
    assert list(statement["toll_eur"]) == list(result.table("months")["tolls_eur"]) == totals
    assert list(statement["volume_fee_eur"]) == fees
    assert list(statement["total_eur"]) == [total + fee for total, fee in zip(totals, fees, strict=True)]


@pytest.mark.parametrize("seed", seeds(3))
def test_a_sum_that_lacks_days_is_refused_and_the_days_are_named(seed, tmp_path):
    """The days that are shown have all their own data. Only the sums reach the days that are dropped."""
    month, place = Month(seed, tmp_path), ["start", "middle", "end"][seed % 3]
    days, middle = month.days, month.chance.randrange(3, 28)
    dropped, shown = {
        "start": (days[:middle], days[middle]),
        "middle": (days[middle : middle + 2], days[middle + 2]),
        "end": (days[middle:], days[1]),
    }[place]
    month.write_trips(period for period in month.periods if period.day not in dropped)
    readers = ["statement", "periods", "days"] * (place != "end")
    for table in ("months", *month.chance.sample(readers, min(1, len(readers)))):
        with pytest.raises(vigente.VigenteError) as caught:
            month.tolls.run(table=table, from_=shown).table(table)
        cause = caught.value.diagnostics[0]
        assert cause.code == "missing-days", (table, cause)
        assert str(dropped[-1]) in cause.message, (table, cause)
        assert f"{dropped[-1]} to trips" in cause.hint, (table, cause)
