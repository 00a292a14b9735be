"""The rulebooks against GME's real files."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache

import holidays
import pytest
from python_calamine import CalamineWorkbook

DAY = timedelta(days=1)


@cache
def workbook(path):
    """Each day's hours in order, each with its price by column."""
    book = CalamineWorkbook.from_path(str(path))
    header, *lines = book.get_sheet_by_name("Prezzi-Prices", load_merged_cells=False).to_python()
    days = {}
    for line in (line for line in lines if line[0]):
        day = datetime.strptime(re.sub(r"\.0$", "", str(line[0])), "%Y%m%d").date()
        cells = zip(header[2:], line[2:], strict=True)
        prices = {name: Decimal(f"{cell:.6f}") for name, cell in cells if cell != ""}
        days.setdefault(day, []).append(prices)
    return days


@pytest.mark.thorough
def test_ten_days_of_orders_give_gmes_prices_and_flows(cli, reference, rows, tmp_path):
    data, out = reference / "data/day-ahead-april-2025", tmp_path / "out"
    assert cli("run", data, "--rules", "it-day-ahead", "--out", out).status == 0

    ours = {(row["zone"], row["start"]): row for row in rows(out / "zonal_prices.csv")}
    inside = matched = 0
    for published in rows(data / "expected/zonal_prices.csv"):
        row, price = ours[published["zone"], published["start"]], Decimal(published["price_eur_mwh"])
        low, high = Decimal(row["lowest_price_eur_mwh"]), Decimal(row["highest_price_eur_mwh"])
        inside += low <= price <= high
        matched += low == high == price == Decimal(row["price_eur_mwh"])
    assert (len(ours), inside, matched) == (1680, 1680, 1347)

    def flows(path):
        return {(r["from_zone"], r["to_zone"], r["start"]): Decimal(r["flow_mwh"]) for r in rows(path)}

    found, expected = flows(out / "flows.csv"), flows(data / "expected/flows.csv")
    assert found.keys() == expected.keys()
    assert sum(abs(found[key] - flow) <= Decimal("0.1") for key, flow in expected.items()) == 1440


@pytest.mark.thorough
def test_published_prices_and_purchases_give_every_pun(cli, reference, rows):
    prices, purchases = (reference / "data/gme" / n for n in ("Anno 2021_12.xlsx", "20210902MGPQuantita.xml"))
    days = "--from", "2021-09-02", "--to", "2021-09-02"
    outcome = cli("run", prices, purchases, "--rules", "it-day-ahead", *days, "--table", "pun")
    published = [hour["PUN"] for hour in workbook(prices)[date(2021, 9, 2)]]
    assert len(published) == 24
    assert [Decimal(row["price_eur_mwh"]) for row in rows(outcome.out)] == published


def reference_day(day, closed):
    if day in closed:
        return day - (day.weekday() + 1) * DAY
    weekend, earlier = day.weekday() >= 5, day - DAY
    while (earlier.weekday() >= 5) != weekend or (not weekend and earlier in closed):
        earlier -= DAY
    return earlier


def at_clock(hours, clock):
    """GME numbers a day's hours in order, so those after a change of clock are one place off."""
    shift = {23: -(clock >= 2), 24: 0, 25: clock >= 3}[len(hours)]
    return hours[clock + shift]


@pytest.mark.thorough
def test_the_forecast_and_its_error_over_2013(cli, reference, rows):
    path = reference / "data/gme/Anno 2013_12.xlsx"
    prices = workbook(path)
    closed = {"NORD": holidays.country_holidays("IT", years=2013)}
    closed["BSP"] = holidays.country_holidays("SI", years=2013)
    found = rows(cli("run", path, "--rules", "italy-north-capacity", "--table", "forecasts").out)
    assert len(found) == 2 * 24 * (365 - 7)

    for row in found:
        start, ends = datetime.fromisoformat(row["start"]), (row["from_zone"], row["to_zone"])
        day = start.date()
        source, target = (at_clock(prices[reference_day(day, closed[z])], start.hour)[z] for z in ends)
        repeated = row["start"] == "2013-10-27T02:00:00+01:00"
        now = prices[day][3] if repeated else at_clock(prices[day], start.hour)
        forecast, actual = max(target - source, 0), max(now[ends[1]] - now[ends[0]], 0)
        assert Decimal(row["forecast_value_eur_mwh"]) == forecast, row
        assert Decimal(row["forecast_error_eur_mwh"]) == forecast - actual, row
