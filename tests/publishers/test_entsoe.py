import zipfile
from dataclasses import replace
from decimal import Decimal

import pytest

from support.reading import TABLES, column, one, reason, refusal, rows
from vigente.model.tables import Column

ANY_ZONE = {"day_ahead": replace(TABLES["day_ahead"], keys=(Column("zone"),))}
EUROS = "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"


def series(points, curve="A03", minutes=15, tag="price.amount", about=EUROS, end="01:00"):
    body = "".join(
        f"<Point><position>{at}</position><{tag}>{value}</{tag}></Point>" for at, value in points.items()
    )
    return (
        f"<TimeSeries>{about}<curveType>{curve}</curveType><Period><timeInterval><start>2025-04-03T00:00Z</start>"
        f"<end>2025-04-03T{end}Z</end></timeInterval><resolution>PT{minutes}M</resolution>{body}</Period></TimeSeries>"
    )


def document(*parts, kind="A44", area="10Y1001A1001A73I"):
    head = f"<type>{kind}</type><area_Domain.mRID>{area}</area_Domain.mRID>"
    return f'<Any_MarketDocument xmlns="urn:x">{head}{"".join(parts)}</Any_MarketDocument>'


@pytest.mark.parametrize(
    ("curve", "points", "prices"),
    [
        ("A03", {1: 5, 2: 6, 4: 7}, [5, 6, 6, 7]),
        ("A03", {1: 5}, [5] * 4),
        ("A01", {1: 5, 2: 6, 4: 7}, [5, 6, 7]),
    ],
)
def test_curves(save, curve, points, prices):
    found = rows(save("a.xml", document(series(points, curve))))
    assert [row["price"] for row in found] == prices
    assert (found[-1]["zone"], found[-1]["start"]) == ("NORD", "2025-04-03T02:45+02:00")


def test_the_finer_series_wins_in_a_zipped_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.xml", document(series({1: 9}, minutes=60, end="02:00"), series({1: 5})))
    assert [(row["minutes"], row["price"]) for row in rows(tmp_path)] == [(15, 5)] * 4 + [(60, 9)]


def test_intraday_auctions_are_not_day_ahead(save):
    intraday = EUROS + "<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>"
    assert column("price", save("a.xml", document(series({1: 5}), series({1: 6}, about=intraday)))) == [5] * 4


def test_imbalance_prices_must_be_single(save):
    def prices(*values):
        parts = (series({1: value}, tag="imbalance_Price.amount") for value in values)
        return save("a.xml", document(*parts, kind="A85", area="10Y1001A1001A85B"))

    assert [(row["macrozone"], row["imbalance_price"]) for row in rows(prices(5, 5))] == [("SUD", 5)] * 4
    category = "<imbalance_Price.category>A04</imbalance_Price.category>"
    surplus_only = prices(5).read_text().replace("</Point>", category + "</Point>")
    assert "only one sign" in refusal(save("b.xml", surplus_only)).message
    assert "two different imbalance prices" in refusal(prices(5, 6)).message


@pytest.mark.parametrize(("unit", "energy"), [("MWH", "-10"), ("MAW", "-2.5")])
def test_a_deficit_is_negative(save, unit, energy):
    about = "<flowDirection.direction>A02</flowDirection.direction>"
    about += f"<quantity_Measure_Unit.name>{unit}</quantity_Measure_Unit.name>"
    path = save("a.xml", document(series({1: 10}, "A01", tag="quantity", about=about), kind="A86"))
    assert column("aggregate_imbalance", path) == [Decimal(energy)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (document(series({1: 5}, about=EUROS.replace("EUR", "PLN"))), "wrong-unit"),
        (document(series({5: 5})), "bad-document"),
        (document(series({1: "1,000"})), "bad-number"),
        (
            "<Acknowledgement_MarketDocument>No data</Acknowledgement_MarketDocument>",
            "not-data",
        ),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "limit-exceeded"),
    ],
)
def test_refusals(save, text, code):
    assert refusal(save("a.xml", text)).code == code


def test_real_documents(reference):
    folder = reference / "data/entsoe"
    spain = rows(folder / "ES_day_ahead_price.xml", tables=ANY_ZONE)
    assert len(spain) == 2 * 24 + 2 * 96
    assert one(spain, start="2025-09-29T01:00+02:00")["price"] == Decimal("47.7")
    assert column("price", folder / "FR_prices.xml", tables=ANY_ZONE)[:2] == [
        Decimal("106.78"),
        Decimal("95.02"),
    ]
    assert "no zone 10YFR-RTE------C" in reason(folder / "FR_prices.xml")
    assert "A84" in reason(next(folder.glob("PRICES_OF_ACTIVATED*")))
