from decimal import Decimal

import pytest

from support.reading import TABLES, column, notices, one, reason, refusal, rows

MIDNIGHT = "2025-12-30T00:00+01:00"


@pytest.fixture
def gme(reference):
    return reference / "data/gme"


def hours(day, count):
    return "\n".join(
        ["Data/Date (YYYYMMDD);Ora/Hour;PUN;NORD", *(f"{day};{hour};1;2" for hour in range(1, count + 1))]
    )


def test_hours_count_through_both_clock_changes(save):
    autumn = column("start", save("a.csv", hours(20251026, 25)), "pun")
    assert autumn[2:4] + autumn[-1:] == [
        "2025-10-26T02:00+02:00",
        "2025-10-26T02:00+01:00",
        "2025-10-26T23:00+01:00",
    ]
    assert column("start", save("a.csv", hours(20250330, 23)), "pun")[2] == "2025-03-30T03:00+02:00"
    assert "runs from 1 to 23" in refusal(save("a.csv", hours(20250330, 24))).message
    assert refusal(save("a.csv", hours(20251026, 24))).code == "ambiguous-time"


@pytest.mark.parametrize(
    ("year", "count", "first", "last"),
    [
        (2013, 8760, "79.206934", "65.55167"),
        (2016, 8784, "50.41211", "51.47581"),
        (2021, 8760, "50.87", "180"),
        (2025, 8760, "138.69858", "106.3075"),
    ],
)
@pytest.mark.thorough(keep=2)
def test_yearly_workbooks(gme, year, count, first, last):
    found = rows(gme / f"Anno {year}_12.xlsx", "pun")
    assert len({row["start"] for row in found}) == count
    assert (found[0]["start"], found[0]["price"]) == (f"{year}-01-01T00:00+01:00", Decimal(first))
    assert (found[-1]["start"], found[-1]["price"]) == (f"{year}-12-31T23:00+01:00", Decimal(last))


def test_purchases_and_prices_give_the_published_pun(gme):
    purchases = rows(gme / "20210902MGPQuantita.xml")
    year = rows(gme / "Anno 2021_12.xlsx")
    prices = {(row.get("zone"), row["start"]): row["price"] for row in year}
    for start in {row["start"] for row in purchases}:
        bought = [
            (row["purchases"], prices[row["zone"], start]) for row in purchases if row["start"] == start
        ]
        mean = sum(energy * price for energy, price in bought) / sum(energy for energy, _ in bought)
        assert abs(mean - prices[None, start]) <= Decimal("0.00001")
    assert len(purchases) == 7 * 24


def test_xml_prices(gme):
    path = gme / "20210830MGPPrezzi.xml"
    assert one(rows(path, "day_ahead"), zone="NORD", start="2021-08-30T01:00+02:00")["price"] == Decimal(
        "98.75"
    )
    assert column("price", path, "pun")[0] == Decimal("114.90568")
    assert "MI1, not for the day-ahead market" in reason(gme / "20210902MI1Prezzi.xml")


def test_quarter_hour_prices(gme):
    path = gme / "MGP_ME_ZonalPrices_2025-12-30.csv"
    assert len(rows(path, "day_ahead")) == 7 * 96
    assert one(rows(path, "pun"), start=MIDNIGHT, minutes=15)["price"] == Decimal("109.77")


def test_balancing_results_leave_out_the_totals(gme):
    path = gme / "MB_ME_MBResults_2025-12-30.csv"
    found = rows(path)
    down = one(found, zone="NORD", start=MIDNIGHT, direction="down", service="manual", phase="real_time")
    assert (down["energy"], down["price"], down["marginal_price"]) == (
        Decimal("14.242"),
        Decimal("81.128"),
        10,
    )
    assert len(found) == 7 * 96 * 2 * 2
    assert notices(path) == ["gme-balancing"]
    assert "no table balancing" in reason(path, {"pun": TABLES["pun"]})


def test_ancillary_services(gme):
    found = rows(gme / "MSD_ME_MSDExAnteResults_2025-12-30.csv")
    down = one(found, zone="NORD", start="2025-12-30T07:00+01:00", direction="down", phase="scheduling")
    assert (down["energy"], down["price"]) == (Decimal("85.077"), Decimal("74.659902"))


def test_limits_and_transits_run_both_ways(gme):
    limits = rows(gme / "MGP_ME_TransmissionLimits_2025-12-30.csv", "limits")
    transits = rows(gme / "MGP_ME_Transits_2025-12-30.csv", "borders")
    for source, target, limit, flow in [
        ("CALA", "SICI", 1584, "1330.9"),
        ("SICI", "CALA", 1442, "-1330.9"),
        ("SUD", "CALA", 1962, "1253"),
    ]:
        assert one(limits, from_zone=source, to_zone=target, start=MIDNIGHT)["limit"] == limit
        assert one(transits, from_zone=source, to_zone=target, start=MIDNIGHT)["scheduled"] == Decimal(flow)


@pytest.mark.parametrize(
    ("times", "starts", "minutes"),
    [([(1, 0), (2, 0)], "01:00", 60), ([(1, 1), (2, 2)], "01:00", 60), ([(1, 1), (2, 6)], "01:15", 15)],
)
def test_a_period_is_an_hour_or_a_quarter(save, times, starts, minutes):
    lines = [f"20250403,{hour},MGP,SUD,1,{period}" for hour, period in times]
    last = rows(save("a.csv", "\n".join(["flowdate,hour,market,zone,price,period", *lines])))[-1]
    assert (last["start"][11:16], last["minutes"]) == (starts, minutes)


def test_a_period_outside_its_hour(save):
    assert (
        refusal(save("a.csv", "flowdate,hour,market,zone,price,period\n20250403,9,MGP,SUD,1,2")).code
        == "bad-time"
    )
