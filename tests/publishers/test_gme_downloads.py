"""GME's zips, web exports and borders, and the downloads that only a name tells apart."""

import json
from decimal import Decimal
from zipfile import ZipFile

import pytest
from xlsxwriter import Workbook

from support.reading import column, default_rulebook, notices, one, reason, refusal, rows
from vigente.pipeline import load_inputs

MIDNIGHT = "2025-11-04T00:00+01:00"
QUARTERS = [160, 100, 80, 60] * 24


def xml(tag, records):
    fields = ({"Data": 20251104, "Mercato": "MGP"} | record for record in records)
    texts = ("".join(f"<{name}>{value}</{name}>" for name, value in record.items()) for record in fields)
    return f"<NewDataSet>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</NewDataSet>"


def workbook(path, sheet, lines):
    with Workbook(path) as book:
        worksheet = book.add_worksheet(sheet)
        for number, line in enumerate(lines):
            worksheet.write_row(number, 0, line)
    return path


def api(*records):
    return json.dumps([{"FlowDate": 20251104, "Hour": 1} | record for record in records])


def loaded_prices(*paths, table="day_ahead"):
    loaded = load_inputs(list(paths), default_rulebook(), {}).data.tables[table]
    return [Decimal(price).scaleb(-loaded.scales["price"]) for price in loaded.rows()["price"]]


def test_the_daily_zip_gives_its_quarter_hours(tmp_path):
    quarters = [
        {"Periodo": number, "Granularity": "PT15", "PUN": f"{price},000000", "NORD": f"{price},000000"}
        for number, price in enumerate(QUARTERS, 1)
    ]
    with ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.writestr("a.xml", xml("Prezzi", [{"Ora": n, "PUN": 100, "NORD": 100} for n in range(1, 25)]))
        archive.writestr("b.xml", xml("Prezzi15", quarters))
    assert loaded_prices(tmp_path / "day.zip") == loaded_prices(tmp_path / "day.zip", table="pun") == QUARTERS


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_a_period_without_an_hour_has_its_stated_length(save, minutes):
    record = {"Periodo": 2, "PUN": 1, "NORD": 1}
    (row,) = rows(save("a.xml", xml("Prezzi", [record | {"Granularity": f"PT{minutes}"}])), "pun")
    assert (row["start"][11:16], row["minutes"]) == (f"{minutes // 60:02}:{minutes % 60:02}", minutes)
    assert refusal(save("a.xml", xml("Prezzi", [record]))).code == "bad-time"


def test_the_yearly_zip_gives_its_quarter_hours(tmp_path):
    time = ["Data/Date (YYYYMMDD)", "Ora/Hour"]
    books = {
        "15.xlsx": [[*time, "Periodo/Period", "PUN INDEX GME", "NORD"]]
        + [[20251104, n // 4 + 1, str(n + 1), price, price] for n, price in enumerate(QUARTERS)],
        "60.xlsx": [[*time, "PUN INDEX GME", "NORD"]] + [[20251104, n, 100, 100] for n in range(1, 25)],
    }
    with ZipFile(tmp_path / "year.zip", "w") as archive:
        for name, lines in books.items():
            archive.write(workbook(tmp_path / name, "Prezzi-Prices", lines), name)
    assert loaded_prices(tmp_path / "year.zip") == QUARTERS
    with ZipFile(tmp_path / "pun.zip", "w") as archive:
        archive.write(tmp_path / "year.zip", "year.zip")
    assert refusal(tmp_path / "pun.zip").hint == "unpack the archive"


EXPORT = [["Data", "Ora", "€/MWh"], ["04/11/2025", "1", "107,090"]]


@pytest.mark.parametrize(
    ("sheet", "name", "zone"),
    [
        ("MGP-PrezziZonali-Nord", "MGP_PrezziZonali_Sud.xlsx", "NORD"),
        ("MGP-PrezziZonali-Centro Sud", "a.xlsx", "CSUD"),
        ("Foglio1", "20251104_20251104_MGP_PrezziZonali_Sicilia (1).xlsx", "SICI"),
        ("MGP-PUNPUN", "a.xlsx", None),
    ],
)
def test_a_web_export_takes_its_zone_from_its_names(tmp_path, sheet, name, zone):
    (row,) = rows(workbook(tmp_path / name, sheet, EXPORT))
    assert (row.get("zone"), row["start"], row["price"]) == (zone, MIDNIGHT, Decimal("107.09"))


@pytest.mark.parametrize(
    "sheet", ["MI-A1-PrezziZonali-Nord", "MGP-PrezziConvenzionali-Nord", "MGP-PrezziZonali-Francia"]
)
def test_other_web_exports_are_passed_over(tmp_path, sheet):
    assert "GME's" in reason(workbook(tmp_path / "2025_PUN.xlsx", sheet, EXPORT))


def test_a_web_export_saved_as_csv_needs_its_name(save):
    text = "\n".join(map(";".join, EXPORT))
    assert "not named after" in reason(save("prices.csv", text))
    assert column("zone", save("MGP-PrezziZonali-Nord.csv", text)) == ["NORD"]
    assert column("zone", save("MGP-PrezziZonali-Sud.csv", text.replace("\n", ";Note\n"))) == ["SUD"]
    assert column("price", save("MGP-PUN.csv", text), "pun") == [Decimal("107.09")]


def test_a_web_export_of_transits(save):
    name, text = "Centro Nord - Nord_MGP_Transiti.csv", "Data;Ora;Periodo;{}\n04/11/2025;1;1;-1.200,442"
    assert "may really be MW" in reason(save(name, text.format("MWh")))
    found = rows(save(name, text.format("MW")))
    assert one(found, from_zone="NORD", to_zone="CNOR", minutes=15)["scheduled"] == Decimal("1200.442")
    assert "not named after two" in reason(save("Transiti.csv", text.format("MW")))


def test_limits_and_transits_as_xml(save):
    border = {"Ora": 1, "Periodo": 1, "Da": "NORD", "A": "CNOR"}
    (limit,) = rows(save("a.xml", xml("LimitiTransito", [border | {"Limite": 4300}])), "limits")
    assert (limit["from_zone"], limit["to_zone"], limit["limit"]) == ("NORD", "CNOR", 4300)
    flows = rows(save("a.xml", xml("MgpTransiti", [border | {"TransitoMWh": "1,250"}])))
    assert {row["from_zone"]: row["scheduled"] for row in flows} == {"NORD": 1.25, "CNOR": -1.25}


def test_zonal_volumes(save):
    record = {"Period": "1", "Market": "MGP", "Purchased": 2000.5, "Sold": 3}
    (row,) = rows(save("a.json", api(record | {"Zone": "SUD"}, record | {"Zone": "NAT"})))
    assert (row["zone"], row["minutes"], row["purchases"]) == ("SUD", 15, Decimal("2000.5"))


def test_conventional_prices_are_never_day_ahead_prices(save):
    prices = api({"Market": "MGP", "Zone": "NORD", "Price": 187})
    assert "conventional prices" in reason(save("MGP_ME_ConventionalPrices.json", prices))
    assert "conventional prices" in reason(save("a.xml", xml("PrezziConvenzionali", [{"Ora": 1, "NORD": 9}])))
    assert notices(save("a.json", prices)) == ["gme-unnamed"]
    assert notices(save("MGP_ME_ZonalPrices.json", prices)) == []


@pytest.mark.parametrize(
    ("name", "phase"), [("MSDExPostResults", "real_time"), ("MSDExAnte", "scheduling"), ("a", "scheduling")]
)
def test_the_phase_of_ancillary_services_is_in_the_name(save, name, phase):
    fields = ["VolumesPurchased", "VolumesSold", "MinimumPurchasingPrice", "AveragePurchasingPrice"]
    record = dict.fromkeys([*fields, "MaximumSellingPrice", "AverageSellingPrice"], 5)
    path = save(f"{name}.json", api(record | {"Zone": "NORD"}))
    assert column("phase", path) == [phase, phase]
    assert ("gme-unnamed" in notices(path)) == (name == "a")


def test_the_real_web_exports(reference):
    prices = rows(reference / "data/gme/web/PZ_nord_2024.xlsx")
    assert len({row["start"] for row in prices}) == 366 * 24
    assert one(prices, zone="NORD", start="2024-01-01T00:00+01:00")["price"] == Decimal("107.09")
    flows = rows(reference / "data/gme/web/20240101_20241231_Centro Nord - Nord_MGP_Transiti.xlsx")
    assert one(flows, from_zone="CNOR", start="2024-01-01T00:00+01:00")["scheduled"] == Decimal("-8.395")
    assert one(flows, from_zone="CNOR", start="2024-01-01T09:00+01:00")["scheduled"] == Decimal("1200.442")


@pytest.mark.thorough
def test_the_real_quarter_hours_replace_the_real_hours(reference):
    folder = reference / "data/gme"
    prices = loaded_prices(folder / "Anno 2025_12.xlsx", folder / "Anno 2025_12_15.xlsx", table="pun")
    assert len(prices) == 365 * 96
    assert prices[-2 * 96] == Decimal("109.77")  # The API's file for 30 December has the same.
