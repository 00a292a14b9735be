"""Capacity allocation through the command line. The rulebook's own cases use the other evaluator."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

RULES = "--rules", "italy-north-capacity"
ROME = ZoneInfo("Europe/Rome")


def prices(first, days, price):
    """A table of day-ahead prices, from a function of the zone and the local time."""
    begin = datetime.fromisoformat(first).replace(tzinfo=ROME)
    end = (begin + timedelta(days=days)).astimezone(UTC)
    starts = [begin.astimezone(UTC) + timedelta(hours=n) for n in range(25 * days)]
    local = [start.astimezone(ROME) for start in starts if start < end]
    lines = [f"{zone},{at.isoformat()},60,{price(zone, at)}" for zone in ("NORD", "BSP") for at in local]
    return " ".join(["zone,start,minutes,price_eur_mwh", *lines])


@pytest.fixture
def market(all_day, folder):
    """Slovenian reserve saves 15 against a forecast of 4, so the cap of 60 MW binds."""

    def write(demand=100):
        all_day(
            "2024-11-13",
            demands=f"zone,product,direction,demand_mw NORD,aFRR,up,{demand} BSP,aFRR,up,30",
            bids="zone,product,direction,quantity_mw,bid_price_eur_mwh NORD,aFRR,up,200,20 BSP,aFRR,up,200,5",
        )
        return folder(
            day_ahead=prices("2024-11-06", 8, lambda zone, _: 104 if zone == "NORD" else 100),
            capacities="from_zone,to_zone,year,available_mw BSP,NORD,2023,600 NORD,BSP,2023,600",
            border_terms="from_zone,to_zone,days_ahead BSP,NORD,7 NORD,BSP,7",
        )

    return write


def test_the_cap_binds_and_earns_income(cli, market, rows):
    found = rows(cli("run", market(), *RULES, "--table", "allocations").out)
    headers = "allocated_mw", "capacity_price_eur_mwh", "congestion_income_eur"
    imports = [[Decimal(row[name]) for name in headers] for row in found if row["to_zone"] == "NORD"]
    assert imports == [[60, 15, 900]] * 24


def test_diff_prices_the_cap(cli, market, rows, tmp_path):
    """At 15% the cap is 90 MW, and each of the 30 more saves 15 an hour."""
    draft = tmp_path / "draft.yaml"
    draft.write_text("act: draft\nadopted: 2026-01-01\nprovisions:\n  - {rule: cap_share, value: 15%}\n")
    assert cli("diff", market(), *RULES, "--with", draft, "--out", tmp_path / "out").status == 0
    causes = {row["cause"]: Decimal(row["change_eur"]) for row in rows(tmp_path / "out/causes.csv")}
    assert causes == {"cap_share": -30 * 15 * 24}


def test_explain_names_the_cap(cli, market):
    keys = "from_zone=BSP", "to_zone=NORD", "product=aFRR", "direction=up"
    where = [word for key in keys for word in ("--where", key)]
    outcome = cli("explain", market(), *RULES, *where, "--at", "2024-11-13T10:00", "--rule", "capacity_price")
    assert "the cap of BSP → NORD, 60" in outcome.out


def test_a_demand_that_cannot_be_met_is_an_error(cli, market):
    status, out, err = cli("run", market(demand=261), *RULES)
    assert (status, out) == (2, "")
    assert "error[unsolvable]" in err
    assert "2024-11-13 at 00:00" in err
    assert "upward aFRR in NORD" in err


@pytest.mark.parametrize(("minutes", "status"), [(15, 2), (120, 0)])
def test_a_bid_may_be_longer_than_the_period_but_not_shorter(cli, market, minutes, status):
    data = market()
    with (data / "bids.csv").open("a") as bids:
        bids.write(f"NORD,aFRR,up,50,1,2024-11-13T08:00+01:00,{minutes}\n")
    outcome = cli("run", data, *RULES)
    assert outcome.status == status
    assert ("whole of a market time unit" in outcome.err) == bool(status)


def by_clock(zone, at):
    """NORD's price spells out its day and its hour, with a half for the repeated one."""
    return 100 * at.day + at.hour + at.fold / 2 if zone == "NORD" else 0


def forecasts(cli, rows, data):
    found = rows(cli("run", data, *RULES, "--table", "forecasts").out)
    return [Decimal(row["forecast_value_eur_mwh"]) for row in found if row["to_zone"] == "NORD"]


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        ("2024-03-30", [3100, 3101, 3101, *range(3103, 3124)]),
        ("2024-10-26", [*range(2700, 2724)]),
        ("2024-10-20", [2600, 2601, 2602, *range(2602, 2624)]),
        ("2023-03-19", [2500, 2501, *range(2503, 2524)]),
    ],
    ids=["short reference", "long reference", "long delivery", "short delivery"],
)
def test_changes_of_clock(cli, folder, rows, first, expected):
    assert forecasts(cli, rows, folder(day_ahead=prices(first, 8, by_clock))) == expected


def test_the_holidays_table_and_a_factor(cli, all_day, folder, rows):
    """With Tuesday the 12th made a holiday, Wednesday looks at Monday."""
    all_day("2024-11-13", adjustments="from_zone,to_zone,factor BSP,NORD,2")
    data = folder(
        day_ahead=prices("2024-11-06", 8, by_clock),
        holidays="zone,from,until,is_holiday NORD,2024-11-12,2024-11-12,true",
    )
    assert forecasts(cli, rows, data) == [2 * price for price in range(1100, 1124)]


def test_audit_finds_a_late_publication(cli, market, folder):
    market()
    header = "zone,day,notified_at,offers_published_at"
    data = folder(publications=f"{header} NORD,2024-11-13,2024-11-12T10:00,2024-11-12T11:01")
    status, out, _ = cli("audit", data, *RULES)
    verdicts = {line.split()[0]: line for line in reversed(out.splitlines()) if line.strip()}
    assert status == 1
    assert " breached " in verdicts["offers_published_in_time"]
    assert " met " in verdicts["results_notified_in_time"]
