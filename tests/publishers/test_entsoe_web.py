import csv
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from support.reading import ROME, TABLES, column, notices, read, reason, refusal, rows
from vigente.model.tables import Column

ANY_AREA = {name: replace(TABLES[name], keys=(Column("area"),)) for name in ("day_ahead", "published")}
OLD = "MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|IT-Sicily\n"
NEW = (
    "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),"
    "Intraday Period (CET/CEST),Intraday Price (EUR/MWh)\n"
)
IMBALANCES = (
    "Imbalance settlement period (UTC),+ Imbalance Price [EUR/MWh] - SCA|IT-North,"
    "- Imbalance Price [EUR/MWh] - SCA|IT-North,Status,Total Imbalance [MWh] - SCA|IT-North,"
    "Situation,Status\n"
)
HOUR = "03.04.2025 00:00 - 03.04.2025 01:00"
NEXT_HOUR = "03.04.2025 01:00 - 03.04.2025 02:00"


def periods(path):
    return [(row["start"][11:], row["minutes"], row["price"]) for row in rows(path)]


def old(day, *prices):
    return OLD + "".join(f"{day} {at:02}:00 - {day} {at + 1:02}:00,{price},EUR\n" for at, price in prices)


def new(day, *periods):
    lines = (
        f"{day} {start} - {day} {end},BZN|IT-North,Without Sequence,{n},,"
        for n, (start, end) in enumerate(periods)
    )
    return NEW + "\n".join(lines)


def test_older_exports_through_both_clock_changes(save):
    spring = save("a.csv", old("30.03.2025", (1, 5), (2, ""), (3, 6), (4, "n/e"), (5, "N/A")))
    assert periods(spring) == [("01:00+01:00", 60, 5), ("03:00+02:00", 60, 6)]
    assert column("zone", spring) == ["SICI"] * 2
    autumn = save("b.csv", old("26.10.2025", (1, 5), (2, "-"), (2, 7), (3, 8)))
    assert periods(autumn) == [("01:00+02:00", 60, 5), ("02:00+01:00", 60, 7), ("03:00+01:00", 60, 8)]


def test_newer_exports_through_both_clock_changes(save):
    spring = new("30/03/2025", ("01:45:00 (CET)", "03:00:00 (CEST)"), ("03:00:00 (CEST)", "03:15:00"))
    assert periods(save("a.csv", spring)) == [("01:45+01:00", 15, 0), ("03:00+02:00", 15, 1)]
    autumn = new(
        "26/10/2025",
        ("02:45:00 (CET)", "03:00:00"),
        ("02:45:00 (CEST)", "02:00:00 (CET)"),
        ("01:45:00", "02:00:00 (CEST)"),
    )
    assert periods(save("b.csv", autumn)) == [
        ("02:45+01:00", 15, 0),
        ("02:45+02:00", 15, 1),
        ("01:45+02:00", 15, 2),
    ]


@pytest.mark.parametrize(("zone", "start"), [("UTC", "02:00"), ("CET", "00:00"), ("EET/EEST", "23:00")])
def test_the_header_names_the_time_zone(save, zone, start):
    text = old("03.04.2025", (0, 5)).replace("CET/CEST", zone)
    assert periods(save("a.csv", text)) == [(f"{start}+02:00", 60, 5)]


def test_only_the_first_day_ahead_auction_is_read(save):
    lines = (f"{HOUR},BZN|IT-North,Sequence Sequence {n},{n}0,{HOUR},99\n" for n in (2, 1))
    path = save("a.csv", NEW + "".join(lines))
    (source,) = read([path], TABLES, ROME).sources
    assert [price for batch in source.batches() for price in batch["price"]] == [10]
    assert [notice.code for notice in source.notices] == ["series-skipped"]


def test_saved_again_with_decimal_commas(save):
    text = old("03.04.2025", (0, "X")).replace(",", ";").replace("X", "-1.005,25")
    assert column("price", save("a.csv", text)) == [Decimal("-1005.25")]


def test_each_figure_has_its_own_status(save):
    text = f"{IMBALANCES}{HOUR},5,5.0,Final,30,Deficit,Intermediate\n"
    text += f"{NEXT_HOUR},6,6,Estimated,40,Surplus,Final\n"
    path = save("a.csv", text)
    assert [(row["row"], row["imbalance_price"], row["aggregate_imbalance"]) for row in rows(path)] == [
        (2, 5, None),
        (3, 6, None),
        (2, None, -30),
        (3, None, 40),
    ]
    assert [source.origin.provisional for source in read([path], TABLES, ROME).sources] == [
        False,
        True,
        True,
        False,
    ]
    assert notices(path) == []


def test_dual_prices_are_not_read(save):
    path = save("a.csv", f"{IMBALANCES}{HOUR},5,5,Final,1,Deficit,Final\n{NEXT_HOUR},6,7,Final,,,\n")
    assert (column("imbalance_price", path), notices(path)) == ([None], ["dual-prices"])
    assert "dual prices" in reason(save("b.csv", f"{IMBALANCES}{HOUR},6,7,Final,,,\n"))


def test_a_mapping_chooses_one_of_two_dual_prices(save):
    path = save("a.csv", "start,minutes,+ Price,- Price\n2025-04-03T00:00Z,60,5,7\n")
    mapping = save("m.yaml", "files: a.csv\ntable: pun\ncolumns: {price_eur_mwh: '- Price'}\n")
    assert column("price", path, maps=[mapping]) == [7]


def test_columns_in_another_order(save):
    header = "Status,Situation,Area,Total Imbalance (MWh),Status,ISP (UTC)"
    path = save("a.csv", f"{header}\nIntermediate,Deficit,IT-North,3,Final,{HOUR}\n")
    assert read([path], TABLES, ROME).sources[0].origin.provisional
    assert column("aggregate_imbalance", path) == [-3]


def test_newer_imbalance_prices_with_one_sign_alone(save):
    header = "ISP (CET/CEST),Area,+Imbalance Price (EUR/MWh),-Imbalance Price (EUR/MWh)"
    path = save("a.csv", f"{header}\n{HOUR},MBA|IT-MACRZONESOUTH,5,\n")
    assert [(row["macrozone"], row["imbalance_price"]) for row in rows(path)] == [("SUD", 5)]
    assert notices(path) == ["one-price-category"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"{OLD}{HOUR},5,PLN", "wrong-unit"),
        (f"{OLD.replace('EUR', 'GBP')}{HOUR},5,", "wrong-unit"),
        (f"{OLD}{HOUR},five,EUR", "bad-number"),
        (f"{OLD}03.04.2025 00:00,5,EUR", "bad-time"),
        (old("30.03.2025", (2, 5)), "bad-time"),
        (old("26.10.2025", (1, 5), (2, 6), (3, 7)), "ambiguous-time"),
        (f"{NEW}{HOUR},,,5,,", "missing-cell"),
        (f"{IMBALANCES}{HOUR},5,5,Final,30,N/A,Final", "bad-document"),
        (f"{IMBALANCES.replace('+', '#NAME?')}{HOUR},5,5,Final,30,Deficit,Final", "unreadable-file"),
    ],
)
def test_refusals(save, text, code):
    assert refusal(save("a.csv", text)).code == code


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{OLD.replace('IT-Sicily', 'PL')}{HOUR},5,EUR", "no zone PL"),
        (f"{OLD.replace(',BZN|IT-Sicily', '')}{HOUR},5,EUR", "names no area"),
        (f"{OLD}{HOUR},-,", "no figures"),
    ],
)
def test_passed_over(save, text, cause):
    assert cause in reason(save("a.csv", text))


@pytest.mark.parametrize(
    ("name", "column_name", "index", "minutes"),
    [("Day-ahead Prices", "price", 1, 60), ("Imbalance", "aggregate_imbalance", 11, 30)],
)
@pytest.mark.thorough(keep=1)
def test_every_value_of_a_real_export(reference, name, column_name, index, minutes):
    path = reference / f"data/entsoe/web/{name}_202201010000-202301010000.csv"
    lines = list(csv.reader(path.read_text().splitlines()))[1:]
    lines = [line for line in lines if not line[0].startswith("27.03.2022 02")]
    assert len(lines) == 365 * 24 * 60 // minutes
    new_year = datetime.fromisoformat("2021-12-31T23:00Z").timestamp()
    expected = {
        new_year + timedelta(minutes=number * minutes).total_seconds(): Decimal(line[index])
        * (-1 if "Deficit" in line else 1)
        for number, line in enumerate(lines)
        if line[index] not in ("", "N/A")
    }
    found = rows(path, tables=ANY_AREA)
    assert {datetime.fromisoformat(row["start"]).timestamp(): row[column_name] for row in found} == expected
    assert {row["minutes"] for row in found} == {minutes}
