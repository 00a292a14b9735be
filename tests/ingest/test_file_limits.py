"""Each limit in the manual holds on both sides. The largest are tested at a smaller setting."""

import gzip
import random
import zipfile
from decimal import Decimal

import openpyxl
import pytest

from support.reading import column, refusal, rows
from vigente.ingest.formats import extents, opening, text
from vigente.publishers.entsoe import documents

HEADER = "start,minutes,price_eur_mwh\n"
ROW = "2025-04-03T00:00:00+02:00,60,7\n"
DOCUMENT = """<Any_MarketDocument xmlns="urn:x"><type>A44</type>
<area_Domain.mRID>10Y1001A1001A73I</area_Domain.mRID><TimeSeries><currency_Unit.name>EUR</currency_Unit.name>
<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>A03</curveType><Period>
<timeInterval><start>2025-04-03T00:00Z</start><end>2025-04-03T01:00Z</end></timeInterval>
<resolution>PT15M</resolution><Point><position>1</position><price.amount>7</price.amount></Point>
</Period></TimeSeries></Any_MarketDocument>"""


@pytest.fixture
def with_strays(tmp_path):
    """Writes a hundred prices, and some cells elsewhere."""

    def write(**strays):
        sheet = (book := openpyxl.Workbook()).active
        sheet.append(HEADER.strip().split(","))
        for n in range(100):
            sheet.append([f"2025-04-{1 + n // 24:02}T{n % 24:02}:00:00+02:00", 60, n + 0.5])
        for place, value in strays.items():
            sheet[place] = value
        book.save(tmp_path / "pun.xlsx")
        return tmp_path / "pun.xlsx"

    return write


def test_the_settings_are_those_in_the_manual():
    assert (opening.MAX_UNPACKED, text.MAX_UNPACKED) == (4 * 10**9, 4 * 10**9)
    assert (opening.MAX_MARKUP_BYTES, documents.MAX_PERIODS) == (500 * 10**6, 2 * 10**6)


@pytest.mark.parametrize(
    ("within", "beyond", "code"),
    [
        (
            ROW.replace(",7", ",-999999999999.999999999"),
            ROW.replace(",7", ",-1000000000000"),
            "limit-exceeded",
        ),
        (ROW.replace(",7", ",0.000000001"), ROW.replace(",7", ",0.0000000001"), "limit-exceeded"),
        (ROW.replace(",60", ",1500"), ROW.replace(",60", ",1501"), "bad-time"),
        ("1900-01-01T00:00:00+01:00,60,7", "1899-12-31T23:00:00+01:00,60,7", "bad-time"),
        ("2199-12-31T23:00:00+01:00,60,7", "2200-01-01T00:00:00+01:00,60,7", "bad-time"),
    ],
)
def test_numbers_and_periods(save, within, beyond, code):
    assert column("price", save("pun.csv", HEADER + within)) == [Decimal(within.split(",")[2])]
    assert refusal(save("pun.csv", HEADER + beyond)).code == code


def test_a_number_once_its_unit_is_converted(save):
    keys = "columns: {price_eur_mwh: {column: P, unit: EUR/kWh}}"
    maps = [save("m.yaml", f"files: pun.csv\ntable: pun\n{keys}")]
    within, beyond = (f"start,minutes,P\n{ROW.replace(',7', f',{n}')}" for n in (10**9 - 1, 10**9))
    assert column("price", save("pun.csv", within), maps=maps) == [999_999_999_000]
    assert refusal(save("pun.csv", beyond), maps=maps).code == "limit-exceeded"


@pytest.mark.parametrize("place", ["title", "header", "last row"])
def test_a_line_is_measured_in_bytes_wherever_it_stands(save, place):
    def table(size):
        lines = {"title": "Prices ", "header": HEADER.strip() + ",note", "last row": ROW.strip() + ","}
        spare = size - len(lines[place])
        lines[place] += "à" * (spare // 2) + "a" * (spare % 2)
        return save("pun.csv", "\r\n".join(lines.values()))

    assert column("price", table(1_000_000)) == [7]
    for size in (1_000_001, 1_100_000):
        fault = refusal(table(size))
        assert "over 1 MB" in fault.message
        assert fault.places[0].line == ["title", "header", "last row"].index(place) + 1


def test_titles_and_footers(save):
    title, remark = "Our own prices\n", "Source: our own desk\n"
    assert column("row", save("pun.csv", title * 59 + HEADER + ROW + remark * 20)) == [61]
    assert refusal(save("pun.csv", title * 60 + HEADER + ROW)).code == "missing-column"
    assert refusal(save("pun.csv", HEADER + ROW + remark * 21)).places[0].line == 3


def test_sizes(save, with_strays, monkeypatch):
    with zipfile.ZipFile(book := with_strays()) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    records = '[{"start": "2025-04-03T00:00:00+02:00", "minutes": 60, "price_eur_mwh": 7, "by": "Niccolò"}]'
    for module, name, size, path in [
        (opening, "MAX_UNPACKED", unpacked, book),
        (text, "MAX_UNPACKED", len(HEADER + ROW), save("pun.gz", gzip.compress((HEADER + ROW).encode()))),
        (opening, "MAX_MARKUP_BYTES", len(records.encode()), save("pun.json", records)),
        (documents, "MAX_PERIODS", 4, save("prices.xml", DOCUMENT)),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(module, name, size)
            assert rows(path)
            patch.setattr(module, name, size - 1)
            assert refusal(path).code == "limit-exceeded"


def test_a_sheet_may_span_fifty_million_cells(with_strays):
    assert len(rows(with_strays(AX1000000=" "))) == 100
    fault = refusal(with_strays(AX1000001=" "))
    assert (fault.code, fault.places[0].line) == ("limit-exceeded", 1_000_001)
    assert "AX1000001" in fault.notes[0]


def test_a_wide_sheet_is_refused_at_its_low_cell(with_strays):
    fault = refusal(with_strays(BZ1="note", A1000000=" "))
    assert (fault.places[0].line, fault.notes[0]) == (
        1_000_000,
        "it reaches cell A1000000, and so spans A1:BZ1000000",
    )


def test_a_far_cell_keeps_its_row(with_strays):
    assert column("row", with_strays(XFD3001=" ")) == list(range(2, 102))
    fault = refusal(with_strays(XFD3001="a note"))
    assert (fault.code, fault.places[0].line) == ("ragged-row", 3001)


@pytest.mark.thorough(keep=1)
@pytest.mark.parametrize("seed", range(4))
def test_closing_up_a_sheet_changes_no_row(with_strays, monkeypatch, seed):
    chance = random.Random(seed)
    late, far = chance.randint(103, 300), chance.choice(["F", "Z", "AA", "BZ"])
    last = {f"A{late}": "2025-05-01T00:00:00+02:00", f"B{late}": 60, f"C{late}": 1.25}
    path = with_strays(**last, **{f"{far}1": "note", f"{far}7": "x", f"CA{chance.randint(2, 400)}": " "})
    whole = rows(path)
    monkeypatch.setattr(extents, "MAX_EMPTY_CELLS", 0)
    assert rows(path) == whole
    assert (whole[-1]["row"], whole[-1]["price"]) == (late, 1.25)


def test_cells_that_do_not_state_their_place_stay_where_they_are(with_strays, save, monkeypatch):
    monkeypatch.setattr(extents, "MAX_EMPTY_CELLS", 0)
    with zipfile.ZipFile(with_strays(A200="2025-05-01", B200=60, C200=9)) as book:
        parts = {name: book.read(name).replace(b'<c r="C200"', b"<c") for name in book.namelist()}
    with zipfile.ZipFile(path := save("pun.xlsx", b""), "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    assert [(row["row"], row["price"]) for row in rows(path)][-1] == (200, 9)
