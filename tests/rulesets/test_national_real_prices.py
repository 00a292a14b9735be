"""The Dutch, Danish and Belgian rulebooks against the prices that the TSOs published."""

from collections import Counter
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

import vigente
from support.downloads import PRICE_HEADERS, computed_prices, counts, emptied, load, published_prices, store
from vigente.model.calendar import DayRange, to_local

FILES = {
    "nl": ["tennet/tennet_prices.csv", "tennet/bidpriceladder.csv"],
    "dk": ["energinet/ImbalancePrice.csv", "energinet/RegulatingBalancePowerdata.csv"],
    "be": ["elia/ods047.csv"],
}


@pytest.fixture
def files(reference):
    return {country: [reference / "data" / name for name in names] for country, names in FILES.items()}


@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("nl", {"surplus_price": (4416, 0, 0), "deficit_price": (4416, 0, 0)}),
        ("dk", {"hourly_price": (0, 0, 745), "single_price": (1820, 0, 1388)}),
        ("be", {"alpha": (5659, 4, 1), "surplus_price": (5459, 204, 1), "deficit_price": (5459, 204, 1)}),
    ],
)
def test_reconcile_gives_the_counts_in_the_manual(files, country, expected):
    assert counts(vigente.reconcile(files[country], rules=f"{country}-imbalance")) == expected


def test_every_dutch_price_is_computed_to_the_cent(files, tmp_path):
    prices, ladder = files["nl"]
    rows = load(prices)
    bare = store(tmp_path / "bare.csv", emptied(rows, *PRICE_HEADERS["nl"]))
    assert len(rows) == 4416
    assert computed_prices(vigente.run([bare, ladder], rules="nl-imbalance")) == published_prices(rows, "nl")


def test_every_danish_price_of_the_new_rule_is_computed_to_the_cent(files, tmp_path):
    rows = load(files["dk"][0])[::-1]
    old, new = rows[:-1820], rows[-1820:]
    bare = store(tmp_path / "bare.csv", old + emptied(new, *PRICE_HEADERS["dk"]))
    whole_days = [row for row in rows if row["TimeDK"] >= "2025-03-05"]
    assert new[0]["TimeDK"] == "2025-03-19 00:00:00"
    assert computed_prices(vigente.run(bare, rules="dk-imbalance")) == published_prices(whole_days, "dk")


def test_every_belgian_price_is_computed_to_within_a_cent(files, tmp_path):
    first, *rows = load(files["be"][0])[::-1]
    bare = store(tmp_path / "bare.csv", [first, *emptied(rows, "Alpha", *PRICE_HEADERS["be"])])
    ours = vigente.run(bare, rules="be-imbalance").table("prices").iloc[1:]
    for column, header, equal in (
        ("alpha_eur_mwh", "Alpha", 5659),
        ("surplus_price_eur_mwh", "Positive imbalance price", 5459),
        ("deficit_price_eur_mwh", "Negative imbalance price", 5459),
    ):
        gaps = Counter(abs(a - Decimal(row[header])) for a, row in zip(ours[column], rows, strict=True))
        assert gaps == {0: equal, Decimal("0.01"): 5663 - equal}


@pytest.mark.parametrize(
    ("country", "area", "first", "last", "single_pricing"),
    [
        ("nl", "NL", date(2024, 1, 1), date(2024, 2, 15), "exempt"),
        ("dk", "DK1", date(2025, 3, 19), date(2025, 4, 6), "met"),
        ("be", "BE", date(2023, 1, 1), date(2023, 2, 28), "met"),
    ],
)
def test_real_prices_breach_nothing(files, folder, country, area, first, last, single_pricing):
    days = DayRange(first, last, ZoneInfo("Europe/Brussels"))
    starts = [to_local(start, days.zone).isoformat() for start in days.periods(15)]
    positions = [f"{row},{start},15" for row in ("LONG,1.337,0", "SHORT,0,2.111") for start in starts]
    portfolio = folder(
        units=f"unit,brp,area LONG,B,{area} SHORT,B,{area}",
        positions=" ".join(["unit,allocated_mwh,position_mwh,start,minutes", *positions]),
    )
    found = vigente.audit([portfolio, *files[country]], rules=f"{country}-imbalance")
    assert not found.breached
    assert found["single_pricing"].verdict == single_pricing
    assert found["deficit_price_floor"].verdict == found["surplus_price_cap"].verdict == "met"
