"""A mapped header that names another unit is refused, unless the mapping states the unit."""

import re
from decimal import Decimal

import pytest

from support.reading import column, refusal, statement
from vigente.diagnostics import VigenteError

AT = "2025-03-03T10:00+01:00"


@pytest.fixture
def prices(save):
    def write(header, more=""):
        entry = f'{{column: "{header}"{more}}}' if more else f'"{header}"'
        mapping = save("map.yaml", f"files: p.csv\ntable: pun\ncolumns:\n  price_eur_mwh: {entry}\n")
        return {"data": save("p.csv", f"start,minutes,{header}\n{AT},60,0.25\n"), "maps": [mapping]}

    return write


@pytest.mark.parametrize(
    ("header", "price"),
    [
        ("Price [EUR/kWh]", 250),
        ("Prezzo (€/kWh)", 250),
        ("price_eur_kwh", 250),
        ("price_EURxkWh", 250),
        ("Prezzo Euro/KWH", 250),
        ("Preis [ct/kWh]", "2.5"),
        ("Prezzo c€/kWh", "2.5"),
        ("Price (euro cent/kWh)", "2.5"),
        ("Price (€cent/kWh)", "2.5"),
        ("Price [k€/MWh]", 250),
    ],
)
def test_the_hint_gives_the_unit_that_converts(prices, header, price):
    fault = refusal(**prices(header))
    assert fault.code == "wrong-unit"
    assert [place.line for place in fault.places] == [1, 4]
    (addition,) = re.findall(r"^to convert it, add `(.*)` to price_eur_mwh in the mapping$", fault.hint)
    assert column("price", **prices(header, f", {addition}")) == [Decimal(price)]


@pytest.mark.parametrize(
    "header",
    [
        "Price [DKK/MWh]",
        "SpotPriceDKK",
        "price_gbp_mwh",
        "Price (£/MWh)",
        "$/MWh",
        "MDL/MWh",
        "Price [EUR/MW]",
    ],
)
def test_what_cannot_be_converted_passes_only_if_the_mapping_overrules_it(prices, header):
    fault = refusal(**prices(header))
    assert fault.code == "wrong-unit"
    assert fault.hint.startswith("give figures in EUR/MWh; if these are, add `unit: EUR/MWh`")
    assert column("price", **prices(header, ", unit: EUR/MWh")) == [Decimal("0.25")]


def test_the_message_and_a_sign_that_is_no_unit(prices):
    fault = refusal(**prices("Price [DKK/MWh]", ", sign: reversed"))
    assert fault.message == (
        "the column Price [DKK/MWh] says that it is in DKK/MWh, and price_eur_mwh is in EUR/MWh"
    )
    assert refusal(**prices("Price [DKK/MWh]", ", unit: DKK/MWh")).code == "wrong-unit"


@pytest.mark.parametrize(
    "header",
    [
        "Prezzo",
        "Price [€/MWh]",
        "PriceEUR",
        "base_price_EURxMWh",
        "Euro per MWh",
        "Prezzo centro nord",
        "Prezzo CT",
        "COUNTRY PRICE",
        "European price",
        "Price of 5 MW blocks [EUR/MWh]",
    ],
)
def test_a_header_with_our_unit_or_with_none_is_read(prices, header):
    assert column("price", **prices(header)) == [Decimal("0.25")]


def test_a_power_is_an_energy_only_over_an_hour(save):
    data = save("m.csv", f"unit,start,Load [MW]\nU,{AT},8\n")

    def maps(minutes, more=""):
        columns = f'columns:\n  metered_mwh: {{column: "Load [MW]"{more}}}\n'
        return [save("map.yaml", f"files: m.csv\ntable: positions\n{columns}time: {{minutes: {minutes}}}\n")]

    assert column("metered", data, maps=maps(60)) == [8]
    assert "add `unit: MW`" in refusal(data, maps=maps(15)).hint
    assert column("metered", data, maps=maps(15, ", unit: MW")) == [2]


def test_the_rows_themselves_may_show_that_they_are_hours(save):
    maps = [save("map.yaml", 'files: m.csv\ntable: positions\ncolumns: {metered_mwh: "Load [MW]"}\n')]
    hours = f"unit,start,minutes,Load [MW]\nU,{AT},60,8\n"
    assert column("metered", save("m.csv", hours), maps=maps) == [8]
    assert refusal(save("m.csv", f"{hours}V,{AT},15,8\n"), maps=maps).code == "wrong-unit"
    spaced = "unit,start,Load [MW]\n" + "".join(f"U,2025-03-03T{h:02}:00+01:00,8\n" for h in range(24))
    assert column("metered", save("m.csv", spaced), maps=maps) == [8] * 24


def test_a_wide_table_and_a_statement(save):
    data = save("w.csv", "unit,day,H1 kWh,H2 kWh\nU,2025-03-03,1,2\n")
    text = "files: w.csv\ntable: positions\ncolumns:\n  metered_mwh: {from: H1 kWh, to: H2 kWh}\n"
    assert (
        "add `unit: kWh`"
        in refusal(data, maps=[save("m.yaml", text + "time: {date: day, minutes: 60}")]).hint
    )
    invoice = save("i.csv", f"unit,start,minutes,Amount (CHF)\nU,{AT},60,5\n")
    mapping = save("s.yaml", "files: i.csv\ntable: statement\ncolumns:\n  total_eur: Amount (CHF)\n")
    with pytest.raises(VigenteError, match="it is in CHF, and total_eur is in EUR"):
        statement(invoice, [mapping])
