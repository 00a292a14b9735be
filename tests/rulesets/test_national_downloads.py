"""The Dutch, Danish and Belgian rulebooks on their demos, and on the downloads of other days.

The demos' published prices were worked out apart from the rulebooks, by benchmarks/national_demo_data.py.
"""

import csv
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pandas as pd
import pytest

import vigente
from support.downloads import PRICE_HEADERS, computed_prices, counts, emptied, load, published_prices, store

NL, DK, BE = ({"rules": f"{country}-imbalance"} for country in ("nl", "dk", "be"))
DOWNLOADS = {"nl": "tennet_prices.csv", "dk": "ImbalancePrice.csv", "be": "ods047.csv"}


@pytest.fixture(scope="module")
def demos(tmp_path_factory):
    return {
        country: vigente.demo(tmp_path_factory.mktemp(country) / "demo", rules=f"{country}-imbalance")
        for country in DOWNLOADS
    }


@pytest.fixture
def download(demos):
    """The rows of a file of a demo: by default, of the one with the prices by the quarter-hour."""
    return lambda country, name=None: load(demos[country].data / (name or DOWNLOADS[country]))


@pytest.fixture
def hours(download):
    """Energinet's hourly file for 2025-03-18, and the same rows again for the day after."""
    rows = download("dk", "RegulatingBalancePowerdata.csv")
    return rows, [row | {"HourUTC": datetime.fromisoformat(row["HourUTC"]) + timedelta(1)} for row in rows]


def of_area(rows, area):
    return [row for row in rows if row["PriceArea"] == area]


def by_quarter(hours):
    return [row for row in hours for _ in range(4)]


@pytest.mark.parametrize(
    ("country", "agreeing", "single_pricing"),
    [("nl", 2 * 96, "exempt"), ("dk", 2 * (24 + 96), "met"), ("be", 3 * 96, "met")],
)
def test_a_demo_agrees_with_its_prices_and_passes_the_audit(demos, country, agreeing, single_pricing):
    data, rules = demos[country].data, f"{country}-imbalance"
    checked, found = vigente.reconcile(data, rules=rules), vigente.audit(data, rules=rules)
    assert (checked.compared, checked.findings, checked.not_checked) == (agreeing, 0, ())
    assert found["single_pricing"].verdict == single_pricing
    assert {finding.verdict for finding in found.findings} <= {"met", "exempt", "not applicable"}
    assert not demos[country].result.diagnostics


@pytest.mark.parametrize("country", DOWNLOADS)
def test_empty_prices_are_computed_with_no_portfolio(demos, download, tmp_path, country):
    rows = sorted(download(country), key=lambda row: row.get("PriceArea", ""))
    bare = store(tmp_path / "bare.csv", emptied(rows, *PRICE_HEADERS[country]))
    result = vigente.run([bare, *demos[country].data.glob("bidprice*")], rules=f"{country}-imbalance")
    assert computed_prices(result) == published_prices(rows, country)


@pytest.mark.parametrize("country", DOWNLOADS)
def test_a_download_may_have_been_saved_again(demos, tmp_path, country):
    path, ladder = demos[country].data / DOWNLOADS[country], list(demos[country].data.glob("bidprice*"))
    times = {"nl": ["Date"], "dk": ["TimeUTC"], "be": []}[country]
    frame = pd.read_csv(path, sep=";", decimal="," if country == "dk" else ".", parse_dates=times)
    frame = frame.astype(
        {name: float for name in ("Regulation_state", "DominatingDirection") if name in frame}
    )
    local = "%m-%d-%Y" if country == "nl" else "%d-%m-%Y %H:%M"
    frame.to_csv(tmp_path / "points.csv", index=False)
    frame.to_csv(tmp_path / "commas.csv", index=False, sep=";", decimal=",", date_format=local)
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    for saved in tmp_path.iterdir():
        checked = vigente.reconcile([saved, *ladder], rules=f"{country}-imbalance")
        assert set(counts(checked).values()) == {(len(frame), 0, 0)}, saved.name


@pytest.mark.parametrize(
    ("day", "count", "thirteenth"),
    [("03/31/2024", 92, "2024-03-31T04:00:00+02:00"), ("10/27/2024", 100, "2024-10-27T02:00:00+01:00")],
)
def test_tennets_periods_run_straight_through_a_change_of_clock(download, tmp_path, day, count, thirteenth):
    prices, ladder = (
        [row | {"Date": day, "PTE": number} for number, row in enumerate((rows * 2)[:count], 1)]
        for rows in (download("nl"), download("nl", "bidpriceladder.csv"))
    )
    store(tmp_path / "a.csv", emptied(prices, *PRICE_HEADERS["nl"]))
    store(tmp_path / "b.csv", ladder)
    result = vigente.run(tmp_path, **NL)
    assert computed_prices(result) == published_prices(prices, "nl")
    assert result.table("prices")["start"][12].isoformat() == thirteenth


def test_tennets_xml_may_lack_upward_dispatch_altogether(tmp_path):
    record = (
        "<Record><DATE>06/12/2024</DATE><PTU>{}</PTU><DOWNWARD_DISPATCH>-7.5</DOWNWARD_DISPATCH>"
        "<TAKE_FROM_SYSTEM>-7.5</TAKE_FROM_SYSTEM><FEED_INTO_SYSTEM>-7.5</FEED_INTO_SYSTEM>"
        "<REGULATION_STATE>-1</REGULATION_STATE></Record>"
    )
    (tmp_path / "day.xml").write_text(f"<export>{record.format(1)}{record.format(2)}</export>")
    assert set(counts(vigente.reconcile(tmp_path, **NL)).values()) == {(2, 0, 0)}


@pytest.mark.parametrize(
    ("country", "header"), [("nl", "Regulation_state"), ("dk", "SpotPriceEUR"), ("be", "System imbalance")]
)
def test_a_period_with_an_empty_ingredient_is_not_checked(demos, download, tmp_path, country, header):
    *rows, last = download(country)
    last = {name: "" if name in (header, "DominatingDirection") else cell for name, cell in last.items()}
    files = [store(tmp_path / "a.csv", [*rows, last]), *demos[country].data.glob("bidprice*")]
    assert set(counts(vigente.reconcile(files, rules=f"{country}-imbalance")).values()) == {(len(rows), 0, 1)}


def test_one_danish_run_crosses_the_change_and_needs_only_one_area(download, hours, tmp_path):
    before, after = of_area(hours[0], "DK2"), of_area(download("dk"), "DK2")
    store(tmp_path / "hours.csv", before)
    store(tmp_path / "quarters.csv", emptied(after, "ImbalancePriceEUR"))
    result = vigente.run(tmp_path, **DK)
    assert computed_prices(result) == published_prices(by_quarter(before) + after, "dk")
    assert set(result.table("prices")["area"]) == {"DK2"}


def test_an_hourly_price_never_serves_a_quarter_of_the_new_rule(demos, download, hours, tmp_path):
    hourly = store(tmp_path / "hours.csv", of_area(hours[0] + hours[1], "DK1"))
    with pytest.raises(vigente.VigenteError, match="regulation has no direction for DK1 on 2025-03-19"):
        vigente.run(hourly, **DK)

    quarters = of_area(download("dk"), "DK1")
    store(tmp_path / "quarters.csv", emptied(quarters, "ImbalancePriceEUR"))
    assert computed_prices(vigente.run(tmp_path, **DK))[96:] == published_prices(quarters, "dk")

    checked = vigente.reconcile([hourly, demos["dk"].data / "hourly_regulation.csv"], **DK)
    assert counts(checked) == {"hourly_price": (24, 0, 24)}


def test_a_quarters_own_price_comes_before_the_hours(download, hours, tmp_path):
    hourly = of_area(hours[0], "DK1")
    own = download("dk")[0] | {"TimeUTC": hourly[0]["HourUTC"], "ImbalancePriceEUR": "1,23"}
    store(tmp_path / "hours.csv", hourly)
    store(tmp_path / "quarters.csv", [own])
    expected = published_prices([own, *by_quarter(hourly)[1:]], "dk")
    assert computed_prices(vigente.run(tmp_path, **DK)) == expected


def test_diff_prices_the_old_danish_rule_against_the_new(demos, download):
    def table(name):
        return csv.DictReader((demos["dk"].data / name).read_text().splitlines())

    def fee(position, price):
        imbalance = Decimal(position["allocated_mwh"]) - Decimal(position["position_mwh"])
        return (imbalance * Decimal(price.replace(",", "."))).quantize(Decimal("0.01"), ROUND_HALF_UP)

    column = {"up": "mfrr_up_price", "down": "mfrr_down_price", "neither": "spot_price"}
    old = {
        (row["area"], row["start"][:13]): row[f"{column[row['direction']]}_eur_mwh"]
        for row in table("hourly_regulation.csv")
    }
    new = {
        (row["PriceArea"], datetime.fromisoformat(row["TimeUTC"] + "Z")): row["ImbalancePriceEUR"]
        for row in download("dk")
    }
    change = sum(
        fee(row, old[row["unit"][-3:], row["start"][:13]])
        - fee(row, new[row["unit"][-3:], datetime.fromisoformat(row["start"])])
        for row in table("positions.csv")
        if row["start"] >= "2025-03-19"
    )
    assert vigente.diff(demos["dk"].data, scenario="hourly-price", **DK).change == change != 0


def test_of_a_longer_belgian_download_the_covered_days_are_checked(download, tmp_path):
    rows = [
        row | {"DateTime": row["DateTime"].replace("2023-04-12", day)}
        for day in ("2023-05-22", "2023-05-23")
        for row in download("be")
    ]
    checked = vigente.reconcile(store(tmp_path / "ods047.csv", rows), **BE)
    assert set(counts(checked).values()) == {(96, 0, 0)}
    assert checked.not_checked == (
        "the values of 2023-05-23: be-imbalance covers delivery from 2023-01-01 to 2023-05-22",
    )
