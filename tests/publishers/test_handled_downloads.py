"""Downloads after people have handled them: zipped together, garbled, or saved by another program."""

import json
from zipfile import ZipFile

import pytest

from support.reading import ROME, TABLES, column, default_rulebook, notices, read, reason, refusal, rows
from vigente.ingest.discovery import discover_tables
from vigente.ingest.layouts.external import ReadContext
from vigente.publishers.catalogue import LAYOUTS

HOUR = "03.04.2025 00:00 - 03.04.2025 01:00"
EXPORT = [["MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", "Currency", "BZN|IT-North"], [HOUR, 59.125, "EUR"]]
DOWNLOAD = "Day-ahead Prices_202501010000-202601010000"
MSD = (
    "flowdate,hour,zone,volumespurchased,volumessold,minimumpurchasingprice,averagepurchasingprice,"
    "maximumsellingprice,averagesellingprice\n"
)


@pytest.fixture
def archive(tmp_path):
    def write(name, members):
        with ZipFile(tmp_path / name, "w") as file:
            for member, text in members.items():
                file.writestr(member, text)
        return tmp_path / name

    return write


def terna(key="prices", day="2025-11-04", fifth="NORD"):
    records = [
        {"reference_date": f"{day} {hour:02}:00:00", "macrozone": fifth if hour == 4 else "NORD"}
        | {"unbalance_price_EURxMWh": "90"}
        for hour in range(24)
    ]
    return json.dumps({key: records})


def gme(fifth):
    lines = (f"20251104,{hour},{fifth if hour == 5 else 'MGP,NORD'},90" for hour in range(1, 25))
    return "\n".join(["flowdate,hour,market,zone,price", *lines])


def curve(kwh):
    times = [f"{quarter // 4 % 24:02}:{quarter % 4 * 15:02}" for quarter in range(97)]
    return ";".join(["Giorno", *map("{}-{}".format, times, times[1:])]) + "\n04/11/2025" + f";{kwh}" * 96


@pytest.mark.parametrize(
    ("name", "member"),
    [
        ("UC_prelevata_11.zip", "UP_immessa_11.csv"),
        ("curves.zip", "November/UP_immessa_11.csv"),
        ("UP_immessa_11.zip", "ExportData.csv"),
    ],
)
def test_a_zipped_curve_keeps_its_unit_and_direction(archive, name, member):

    found = discover_tables([archive(name, {member: curve(2000)})], ReadContext.of(default_rulebook()))
    (source,) = found.sources
    assert {row for batch in source.batches() for row in batch["unit", "metered"].rows()} == {("UP", 2)}


def test_a_zip_named_after_one_member_does_not_rename_the_others(archive):
    members = {"a.json": terna("daily_prices"), "b.json": terna("monthly_prices"), "c.json": terna()}
    sources = read([archive("daily.zip", members)], TABLES, ROME).sources
    assert [source.origin.provisional for source in sources] == [True, False, True]
    transit = {"Sud - Calabria_MGP_Transiti.csv": "Data;Ora;MWh\n04/11/2025;1;5"}
    assert column("from_zone", archive("Centro Nord - Nord_MGP_Transiti.zip", transit)) == ["SUD", "CALA"]
    results = {"MSDExAnte.csv": f"{MSD}20251104,2,NORD,1,1,1,1,1,1"}
    assert set(column("phase", archive("MSDExPost.zip", results))) == {"scheduling"}
    assert len(rows(archive("ConventionalPrices.zip", {"ZonalPrices.csv": gme("MGP,NORD")}))) == 24


@pytest.mark.parametrize("cells", ["MG P,NORD", ",NORD", "MGP,N0RD", "MGP,NROD"])
def test_a_garbled_cell_of_gme_is_named(save, cells):
    fault = refusal(save("ZonalPrices.csv", gme(cells)))
    assert (fault.code, fault.places[0].line) == ("bad-choice", 6)


@pytest.mark.parametrize("cells", ["MI-A1,NORD", "MGP,FRAN"])
def test_another_market_or_a_foreign_zone_is_left_out(save, cells):
    assert len(rows(save("ZonalPrices.csv", gme(cells)))) == 23


def test_a_garbled_macrozone_is_named(save):
    fault = refusal(save("a.json", terna(fifth="N0RD")))
    assert (fault.code, fault.places[0].line) == ("bad-choice", 5)


def test_a_garbled_zone_of_an_activation_is_a_warning(save):
    lines = (f"20251104,{hour},{'NORD' if hour > 1 else 'N0RD'},1,1,1,1,1,1\n" for hour in range(1, 5))
    assert "rows-skipped" in notices(save("MSDExAnte.csv", MSD + "".join(lines)))


@pytest.mark.parametrize(
    ("day", "warned"), [("11/04/2025", True), ("13/04/2025", False), ("2025-11-04", False)]
)
def test_dates_that_may_have_been_rewritten_month_first(save, day, warned):
    assert (
        notices(save("a.csv", f"reference_date,macrozone,prezzo_base\n{day} 00:00,SUD,9"))
        == ["day-first"] * warned
    )
    assert notices(save("MGP-PUN.csv", f"Data,Ora,€/MWh\n{day},1,90")) == ["day-first"] * warned


def test_entsoes_own_name_promises_no_table(save):
    text = "\n".join(",".join(map(str, line)) for line in EXPORT).replace("IT-North", "PL")
    assert "no zone PL" in reason(save(f"{DOWNLOAD}.csv", text))
    assert refusal(save("day_ahead.csv", text)).code == "unreadable-file"


def test_entsoes_exports_as_workbooks(workbook):
    assert column("price", workbook(f"{DOWNLOAD}.xlsx", Sheet1=EXPORT)) == [59.125]
    spread = [["Day-ahead Prices"], ["03.04.2025"], ["MTU", "BZN|IT-North"], ["00:00 - 01:00", 59]]
    assert "export the page as CSV" in reason(workbook(f"{DOWNLOAD}.xlsx", Sheet1=spread))


def test_withdrawn_figures_of_an_export_are_not_read(save):
    header = "ISP (UTC),Area,Total Imbalance (MWh),Situation,Status"
    later = "03.04.2025 01:00 - 03.04.2025 02:00"
    path = save("a.csv", f"{header}\n{HOUR},IT-North,3,Surplus,Withdrawn\n{later},IT-North,4,Surplus,Final")
    assert (column("aggregate_imbalance", path), notices(path)) == ([4], ["series-skipped"])


def test_a_withdrawal_covers_the_copy_downloaded_before_it(save):
    document = (
        "<Publication_MarketDocument><mRID>7</mRID><revisionNumber>1</revisionNumber><type>A44</type>{}"
        "<TimeSeries><in_Domain.mRID>10Y1001A1001A73I</in_Domain.mRID>"
        "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        "<Period><timeInterval><start>2025-04-03T00:00Z</start><end>2025-04-03T01:00Z</end></timeInterval>"
        "<resolution>PT60M</resolution><Point><position>1</position><price.amount>5</price.amount></Point>"
        "</Period></TimeSeries></Publication_MarketDocument>"
    )
    earlier = save("b.xml", document.format(""))
    withdrawn = save("a.xml", document.format("<docStatus><value>A13</value></docStatus>"))
    assert column("price", earlier) == [5]
    assert rows([withdrawn, earlier]) == rows([earlier, withdrawn]) == []


def test_a_reply_rewritten_month_first_needs_a_mapping_and_stays_provisional(save):
    path = save("a.json", terna("daily_prices", day="11/04/2025"))
    assert refusal(path).code == "ambiguous-date"
    mapping = save(
        "m.yaml",
        "files: a.json\ntable: published\ncolumns: {imbalance_price_eur_mwh: unbalance_price_EURxMWh}\n"
        "time: {start: reference_date, date_format: mm/dd/yyyy}",
    )
    assert column("start", path, maps=[mapping])[0] == "2025-11-04T00:00+01:00"
    assert read([path], TABLES, ROME, [mapping]).sources[0].origin.provisional


@pytest.mark.parametrize("cells", ["MG P,NORD", "MGP,N0RD"])
def test_a_stored_run_with_a_garbled_cell_still_opens(save, cells):
    path = save("ZonalPrices.csv", gme(cells))
    (source,) = discover_tables([path], ReadContext.of(default_rulebook(), LAYOUTS), lenient=[path]).sources
    assert sum(batch.height for batch in source.batches()) == 23
    assert [notice.code for notice in source.notices] == ["doubtful-input"]
