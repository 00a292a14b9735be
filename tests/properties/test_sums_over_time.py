"""Windows and monthly sums over whole months, against sums worked out in plain Python."""

from collections import Counter, defaultdict

import pytest

import vigente
from properties.generator import seeds
from properties.months import Month
from properties.optimisations import STAGE_SWITCHES, SWITCHES, stress


def trailing_sums(values, count):
    return [sum(values[max(0, end - count) : end]) for end in range(1, len(values) + 1)]


SWITCHED_OFF = [
    [],
    ["stages_in_blocks"],
    ["early_reduction", "joined_stage_days"],
    ["blocks", "joined_days"],
]


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.thorough(keep=2)
def test_windows_and_monthly_sums_equal_plain_sums(seed, tmp_path, monkeypatch):
    """Each seed has other optimisations switched off."""
    stress(monkeypatch)
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 2000)
    for name in SWITCHED_OFF[seed % len(SWITCHED_OFF)]:
        (SWITCHES | STAGE_SWITCHES)[name](monkeypatch)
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
