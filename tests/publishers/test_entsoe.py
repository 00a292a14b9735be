import re
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from support.reading import TABLES, column, notices, one, reason, refusal, rows
from support.small_day import save as save_tables
from support.small_day import starts
from vigente.diagnostics import VigenteError
from vigente.loader.folders import shipped_rulebooks
from vigente.loader.rulebooks import load_rulebook
from vigente.model.tables import Column
from vigente.shipped import RULESETS

ANY_ZONE = {"day_ahead": replace(TABLES["day_ahead"], keys=(Column("zone"),))}
EUROS = "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"


MWH = "<quantity_Measure_Unit.name>MWH</quantity_Measure_Unit.name>"
DEFICIT = "<flowDirection.direction>A02</flowDirection.direction>"
CANCELLED = EUROS + "<cancelledTS>A01</cancelledTS>"
CSUD, SICI, MACROZONE_SUD = "10Y1001A1001A71M", "10Y1001A1001A75E", "10Y1001A1001A85B"


def series(points, curve="A03", minutes=15, tag="price.amount", about=EUROS, end="01:00"):
    body = "".join(
        f"<Point><position>{at}</position><{tag}>{value}</{tag}></Point>" for at, value in points.items()
    )
    return (
        f"<TimeSeries>{about}<curveType>{curve}</curveType><Period><timeInterval><start>2025-04-03T00:00Z</start>"
        f"<end>2025-04-03T{end}Z</end></timeInterval><resolution>PT{minutes}M</resolution>{body}</Period></TimeSeries>"
    )


def document(*parts, kind="A44", area="10Y1001A1001A73I", head=""):
    head += f"<type>{kind}</type><area_Domain.mRID>{area}</area_Domain.mRID>"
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
    assert column("imbalance_price", save("b.xml", surplus_only)) == [5] * 4
    assert notices(save("b.xml", surplus_only)) == ["one-price-category"]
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
    assert "only the area control error" in reason(folder / "HU_A86_B33.xml")


@pytest.mark.parametrize(
    ("name", "column_name", "count"),
    [
        ("AT_A85.zip", "imbalance_price", 4 * 96),
        ("AT_A86.zip", "aggregate_imbalance", 96),
        ("FR_prices.xml", "price", 48),
        ("ES_day_ahead_price.xml", "price", 240),
    ],
)
def test_every_value_of_a_real_document(reference, name, column_name, count):
    path = reference / "data/entsoe" / name
    text = next(zipfile.Path(path).iterdir()).read_text() if path.suffix == ".zip" else path.read_text()
    expected = {}
    for part in text.split("<TimeSeries>")[1:]:
        sign = -1 if "direction>A02" in part else 1
        for period in part.split("<Period>")[1:]:
            at, end = map(datetime.fromisoformat, re.findall(r"\d{4}-[^<]+Z", period))
            step = timedelta(minutes=int(re.search(r"PT(\d+)M", period)[1]))
            points, position = dict(re.findall(r"<position>(\d+)</position>\s*<[^>]+>([^<]+)", period)), 1
            while at < end:
                if str(position) in points:
                    value = sign * Decimal(points[str(position)])
                assert expected.setdefault(at, value) == value
                at, position = at + step, position + 1
    any_area = {name: replace(TABLES[name], keys=(Column("area"),)) for name in ("day_ahead", "published")}
    found = rows(path, tables=any_area)
    assert {datetime.fromisoformat(row["start"]): row[column_name] for row in found} == expected
    assert len(found) == count


def volumes(value, about=MWH, **options):
    return document(series({1: value}, "A01", tag="quantity", about=about), kind="A86", **options)


def imbalance_prices(value, **options):
    return document(series({1: value}, tag="imbalance_Price.amount"), kind="A85", **options)


@pytest.mark.parametrize(
    ("text", "value", "codes"),
    [
        (volumes(7, DEFICIT + MWH.replace("Measure", "Measurement")), -7, []),
        (volumes(-7, DEFICIT + MWH), -7, []),
        (volumes(-7), -7, []),
        (volumes(7), 7, ["unsigned-volumes"]),
    ],
)
def test_spellings_of_a_volume(save, text, value, codes):
    path = save("a.xml", text)
    assert (column("aggregate_imbalance", path), notices(path)) == ([value], codes)


def test_the_area_control_error_is_no_imbalance(save):
    text = volumes(7, f"<businessType>B33</businessType>{DEFICIT}{MWH}")
    assert "area control error" in reason(save("a.xml", text))


def test_withdrawn_series_are_left_out(save):
    path = save("a.xml", document(series({1: 9}, about=CANCELLED), series({1: 5})))
    assert (column("price", path), notices(path)) == ([5] * 4, ["series-skipped"])
    assert "withdrawn" in reason(save("b.xml", document(series({1: 9}, about=CANCELLED))))


def revision(number, status="A02", name="x"):
    identity = f"<mRID>{name}</mRID><revisionNumber>{number}</revisionNumber>"
    return f"{identity}<docStatus><value>{status}</value></docStatus>"


def test_a_later_revision_replaces_or_withdraws_its_document(save, tmp_path):
    save("a.xml", document(series({1: 6}), head=revision(10)))
    save("b.xml", document(series({1: 5}), head=revision(9)))
    assert column("price", tmp_path) == [6] * 4
    save("c.xml", document(head=revision(11, "A13")))
    assert "its revision 11" in reason(tmp_path)
    save("d.xml", document(series({1: 7}), head=revision(1, name="another")))
    assert column("price", tmp_path) == [7] * 4


@pytest.mark.parametrize(("hourly", "codes"), [("5.25", []), ("5.26", []), ("5.27", ["two-resolutions"])])
def test_hours_must_be_the_means_of_their_quarters(save, hourly, codes):
    assert notices(save("a.xml", document(series({1: hourly}, minutes=60), series({1: 5, 4: 6})))) == codes


@pytest.mark.parametrize(
    ("rules", "code", "zone"),
    [
        ("it-imbalance", "10Y1001A1001A699", "BRNN"),
        ("it-day-ahead", "10Y1001A1001A81J", "FRAN"),
        ("it-market-charges", "10YSI-ELES-----O", "BSP"),
        ("italy-north-capacity", "10YSI-ELES-----O", "BSP"),
        ("italy-north-capacity", "10YAT-APG------L", "AT"),
        ("italy-north-capacity", "10YFR-RTE------C", "FR"),
    ],
)
def test_zones_of_shipped_rulebooks(save, rules, code, zone):
    path = save("a.xml", document(series({1: 5}), area=code))
    assert set(column("zone", path, tables=load_rulebook(rules).inputs)) == {zone}


def test_shipped_codes_have_the_right_check_character():
    files = [
        RULESETS / "entsoe-areas.yaml",
        *(RULESETS / name / "rulebook.yaml" for name in shipped_rulebooks()),
    ]
    codes = {code for file in files for code in re.findall(r"10Y[\w-]+", file.read_text())}
    alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"
    for code in codes:
        total = sum(alphabet.index(letter) * (16 - index) for index, letter in enumerate(code[:15]))
        assert code[15:] == alphabet[36 - (total - 1) % 37], code
    assert codes


def rulebook_with(tmp_path, level):
    (tmp_path / "book").mkdir()
    (tmp_path / "book/rulebook.yaml").write_text(
        f"format: 1\nextends: eu-imbalance\nlevels:\n  area: {level}\n"
    )
    return load_rulebook(tmp_path / "book")


def test_a_rulebook_names_its_own_areas(save, tmp_path):
    tables = rulebook_with(tmp_path, "{from: areas, aliases: {top: [10Y1001A1001A73I, 12]}}").inputs
    assert set(column("area", save("a.xml", document(series({1: 5}))), tables=tables)) == {"top"}
    assert column("area", save("units.csv", "unit,brp,area\nU,B,12\n"), tables=tables) == ["top"]


@pytest.mark.parametrize(
    ("aliases", "message"),
    [
        ("{C: [x]}", "no member called C"),
        ("{A: [x], B: [X]}", "X already stands for A"),
        ("{A: [B]}", "B already stands for B"),
    ],
)
def test_an_alias_stands_for_one_member(tmp_path, aliases, message):
    with pytest.raises(VigenteError, match=message):
        rulebook_with(tmp_path, f"{{members: [A, B], aliases: {aliases}}}")


def test_a_zone_gives_its_macrozone_a_price_but_no_volume(save):
    tables = load_rulebook("it-imbalance").inputs

    def macrozones(text):
        return set(column("macrozone", save("a.xml", text), tables=tables))

    assert macrozones(imbalance_prices(5, area=CSUD)) == macrozones(imbalance_prices(5, area=SICI)) == {"SUD"}
    assert macrozones(volumes(-1, area=MACROZONE_SUD)) == {"SUD"}
    assert macrozones(volumes(-1)) == {"NORD"}
    for zone in (CSUD, "10Y1001A1001A788"):
        assert "whole macrozone SUD" in reason(save("a.xml", volumes(-1, area=zone)), tables)
    assert "no macrozone 10YAT" in reason(save("a.xml", volumes(-1, area="10YAT-APG------L")), tables)


@pytest.fixture
def settle(cli, tmp_path, save):
    """Settle 2025-04-03 for a producer in CSUD that is 1 MWh long in each quarter-hour."""
    quarters = starts("2025-04-03", 15)
    tables = {
        "units": ["unit,brp,zone,kind,qualified", "UP,ALFA,CSUD,production,false"],
        "positions": ["unit,start,programme_mwh,metered_mwh", *(f"UP,{at},4,5" for at in quarters)],
        "day_ahead": ["zone,start,price_eur_mwh", *(f"CSUD,{at},50" for at in quarters)],
        "published": ["macrozone,start,macrozonal_price_eur_mwh", *(f"SUD,{at},50" for at in quarters)],
    }
    data = save_tables(tmp_path / "data", tables)

    def call(*documents):
        days = (text.replace("03T00:00", "02T22:00").replace("03T01:00", "03T22:00") for text in documents)
        files = [save(f"{number}.xml", text) for number, text in enumerate(days)]
        return cli("run", data, *files, "--table", "statement")

    return call


def test_a_final_document_beats_an_intermediate_one(settle):
    intermediate = imbalance_prices(10, area=CSUD, head=revision(1, "A01"))
    _, statement, messages = settle(intermediate)
    assert statement.endswith(",960.00\n")
    assert "not-final" in messages
    _, statement, messages = settle(intermediate, imbalance_prices(20, area=CSUD, head=revision(1)))
    assert statement.endswith(",1920.00\n")
    assert "not-final" not in messages


def test_zones_of_one_macrozone_must_agree(settle):
    assert settle(imbalance_prices(10, area=CSUD), imbalance_prices(10, area=SICI))[1].endswith(",960.00\n")
    assert "duplicate-value" in settle(imbalance_prices(10, area=CSUD), imbalance_prices(11, area=SICI))[2]
