"""Mappings that a rulebook ships, folders of mappings, and the shipped mappings on the TSOs' own files."""

import csv
import re
import shutil
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

import vigente
from vigente.ingest.typed import read_all
from vigente.settlement.inputs import discover_inputs
from vigente.settlement.options import rulebook_of

BOTH_PRICES = ["surplus_price", "deficit_price"]
CLOCK = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 15)]
HEADER = ";".join(["Giorno", *map("{}-{}".format, CLOCK, [*CLOCK[1:], "00:00"])])
OWN = """
headers: [Giorno]
table: positions
columns:
  unit: {constant: UP_1}
  programme_mwh: {constant: 0.001}
  metered_mwh: {from: "00:00-00:15", to: "23:45-00:00", unit: kWh}
time: {date: Giorno, minutes: 15}
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def data(tmp_path):
    """The day of 100 quarter-hours, with 2.5 kWh in each, and every price at 200 EUR/MWh."""
    first = datetime(2025, 10, 25, 22, tzinfo=UTC)
    starts = [(first + timedelta(minutes=15 * index)).isoformat() for index in range(100)]
    tables = {
        "units": "unit,brp,zone,kind,qualified,source,relevant\nUP_1,B,NORD,production,no,programmable,yes",
        "pun": "start,price_eur_mwh\n" + "".join(f"{start},200\n" for start in starts),
        "day_ahead": "zone,start,price_eur_mwh\n" + "".join(f"NORD,{start},200\n" for start in starts),
        "published": "macrozone,start,imbalance_price_eur_mwh,macrozonal_price_eur_mwh\n"
        + "".join(f"NORD,{start},200,200\n" for start in starts),
        "UP_1_immessa_ottobre": f'{HEADER}\n"26/10/2025";'
        + ('"2,5";' * 12 + '"0";' * 84 + '\n"26/10/2025";' + '"0";' * 8 + '"2,5";' * 88),
    }
    for name, text in tables.items():
        write(tmp_path / "data" / f"{name}.csv", text)
    return tmp_path / "data"


def total(result):
    return result.table("statement")["total_eur"].sum()


@pytest.mark.parametrize(("name", "amount"), [("UP_1_immessa.csv", 50), ("UP_1_Prelevata_10.csv", -50)])
def test_a_meter_curve_needs_no_map(data, name, amount):
    (data / "UP_1_immessa_ottobre.csv").rename(data / name)
    result = vigente.run(data)
    assert total(result) == amount
    assert "mapping-caveat" in {diagnostic.code for diagnostic in result.diagnostics}


def test_a_meter_curve_under_its_exported_name_says_how_to_rename_it(data):
    curve = (data / "UP_1_immessa_ottobre.csv").rename(data / "ExportData_ottobre.csv")
    (skipped,) = discover_inputs([curve], rulebook_of({}), {}).skipped
    assert "e-distribuzione" in skipped.message
    assert "UNIT_immessa or UNIT_prelevata" in skipped.hint


def test_a_folder_of_mappings_overrules_the_rulebook_and_is_stored(data, tmp_path):
    folder = write(tmp_path / "maps" / "own.yaml", OWN).parent
    assert total(vigente.run(data, maps=folder, out=tmp_path / "run")) == 30
    (folder / "own.yaml").unlink()
    assert vigente.replay(tmp_path / "run").same
    with pytest.raises(vigente.VigenteError, match="holds no mapping"):
        vigente.run(data, maps=folder)


@pytest.mark.thorough
def test_a_stored_run_keeps_its_rulebooks_mappings(data, tmp_path):
    book = write(tmp_path / "book" / "rulebook.yaml", "format: 1\nextends: it-imbalance").parent
    mapping = write(book / "mappings" / "own.yaml", OWN)
    assert total(vigente.run(data, rules=book, out=tmp_path / "run", archive=True)) == 30
    write(mapping, OWN.replace("0.001", "0.002"))
    assert vigente.diff(data, base=tmp_path / "run", rules=book).change == -20
    shutil.rmtree(book)
    shutil.rmtree(data)
    assert vigente.replay(tmp_path / "run").same


def records(path):
    """Read a TSO's file without the product's readers."""
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".xml":
        return [dict(re.findall(r"<(\w+)>([^<]*)</", record)) for record in text.split("<Record>")[1:]]
    return list(csv.DictReader(text.splitlines(), delimiter=";"))


def elia(row):
    prices = row["Positive imbalance price"], row["Negative imbalance price"]
    return "BE", datetime.fromisoformat(row["DateTime"]), *prices


def energinet(row):
    start = datetime.fromisoformat((row.get("TimeUTC") or row["HourUTC"]) + "Z")
    return row["PriceArea"], start, row["ImbalancePriceEUR"].replace(",", ".")


def tennet(row):
    row = {name.lower(): cell for name, cell in row.items()}
    start = datetime.strptime(f"{row['date']} {row['period_from']}", "%m/%d/%Y %H:%M")
    local = start.replace(tzinfo=ZoneInfo("Europe/Amsterdam"))
    return "NL", local, row["feed_into_system"], row["take_from_system"]


@pytest.mark.parametrize(
    ("country", "name", "expected", "columns", "count"),
    [
        ("be", "elia/ods047.csv", elia, BOTH_PRICES, 5664),
        ("dk", "energinet/ImbalancePrice.csv", energinet, ["single_price"], 3208),
        ("dk", "energinet/RegulatingBalancePowerdata.csv", energinet, ["hourly_price"], 745),
        ("nl", "tennet/tennet_prices.csv", tennet, BOTH_PRICES, 4416),
        ("nl", "tennet/Export_19-03-2022_19-03-2022.xml", tennet, BOTH_PRICES, 96),
    ],
)
def test_the_shipped_mappings_read_real_files(reference, country, name, expected, columns, count):
    path = reference / "data" / name
    sources = discover_inputs([path], rulebook_of({"rules": f"{country}-imbalance"}), {}).sources
    (source,) = (source for source in sources if source.table == "published")
    read = read_all(source).sort("row").select("area", "start", *columns).rows()
    assert len(read) == count
    assert read == [
        (
            area,
            int(start.timestamp()) // 60,
            *(round(Decimal(price), 2) if price else None for price in prices),
        )
        for area, start, *prices in map(expected, records(path))
    ]
