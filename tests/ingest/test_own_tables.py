import gzip
import subprocess
import sys
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest

from support.reading import ROME, TABLES, column, notices, read, reason, refusal, rows
from vigente.diagnostics import VigenteError
from vigente.ingest.formats import lines
from vigente.ingest.inline import read_inline_csv

HEADER = "unit,start,minutes,programme_mwh,metered_mwh\n"
BODY = "Forlì,2025-04-03T00:00+02:00,15,-1000.5,2\nForlì,2025-04-03T00:15+02:00,15,0.125,\n"
PLAIN = HEADER + BODY
ITALIAN = (
    "Unit ; START;Minutes;Programme [MWh];metered_mwh;;\r\n"
    " Forlì ;03/04/2025 00.00;15;-1.000,5;2;;\r\n;;;;;;\r\nForlì;3/4/2025 0:15:00;15;0,125;N/A;;\r\n"
)
EXPECTED = [
    ("Forlì", "2025-04-03T00:00+02:00", 15, Decimal("-1000.5"), 2),
    ("Forlì", "2025-04-03T00:15+02:00", 15, Decimal("0.125"), None),
]
SAVED = {
    "plain": PLAIN.encode(),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16 tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "italian": ITALIAN.encode("cp1252"),
    "declared separator": ("sep=;\r\n" + ITALIAN).encode(),
    "old mac": PLAIN.replace("\n", "\r").encode("cp1252"),
    "titles": ("Positions, April\n\n" + PLAIN).encode(),
    "footers": (PLAIN + "Totale,,,-1000.375,2\n\nSource: our meters\n").encode(),
    "joined": (HEADER + BODY.replace("2\n", "2\n" + HEADER)).encode(),
    "quoted": PLAIN.replace("-1000.5", '"-1,000.5"').rstrip().encode(),
    "quoted after a space": PLAIN.replace(",-1000.5", ', "-1,000.5"').encode(),
    "no minutes": PLAIN.replace(",minutes", "").replace(",15,", ",").encode(),
    "utc": PLAIN.replace("03T00", "02T22").replace("+02:00", "Z").encode(),
    "gzip": gzip.compress(PLAIN.encode()),
}


def positions(data):
    return [
        tuple(row[name] for name in ("unit", "start", "minutes", "programme", "metered"))
        for row in rows(data)
    ]


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_rows(save, way):
    assert positions(save("Positions_2025-04.csv", SAVED[way])) == EXPECTED


def test_a_zipped_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "april.zip", "w") as archive:
        archive.writestr("april/positions.csv", PLAIN)
    assert positions(tmp_path) == EXPECTED


def test_a_sheet_with_stored_dates_and_float_noise(workbook):
    path = workbook(
        "april.xlsx",
        Notes=[["nothing"]],
        Positions=[
            ["April"],
            HEADER.strip().split(","),
            ["Forlì", datetime(2025, 4, 3), 15, -1000.5000000000001, 2],
            ["Forlì", datetime(2025, 4, 3, 0, 14, 59, 999000), 15, 0.125, None],
        ],
    )
    assert positions(path) == EXPECTED
    assert column("row", path) == [3, 4]


def test_a_stored_number_is_no_clue_to_a_typed_one(workbook):
    sheet = [["start", "minutes", "price_eur_mwh"], ["2025-04-03", 60, 1.5], ["2025-04-04", 60, "1.000"]]
    assert refusal(workbook("pun.xlsx", one=sheet)).code == "ambiguous-number"


def test_parquet_and_dataframes(tmp_path):
    frame = pl.DataFrame(
        {
            "unit": pl.Series(["Forlì"] * 2, dtype=pl.Categorical),
            "start": [datetime(2025, 4, 3, 0, minute, tzinfo=ROME) for minute in (0, 15)],
            "minutes": [15, 15],
            "programme_mwh": [Decimal("-1000.5"), Decimal("0.125")],
            "metered_mwh": [2.0000000000000004, float("nan")],
        }
    )
    frame.write_parquet(tmp_path / "positions[1].parquet")
    naive = frame.with_columns(pl.col("start").dt.replace_time_zone(None))
    indexed = frame.to_pandas().set_index(["unit", "start"])
    for given in (tmp_path / "positions[1].parquet", frame, naive, frame.to_pandas(), indexed):
        assert positions({"positions": given}) == EXPECTED


def test_the_frames_have_the_promised_types(save):
    (piece,) = read([save("positions.csv", PLAIN)], TABLES, ROME).sources
    assert dict(next(piece.batches()).schema) == {
        "row": pl.UInt32,
        "unit": pl.Categorical,
        "programme": pl.Decimal(38, 3),
        "metered": pl.Decimal(38, 0),
        "start": pl.Int32,
        "minutes": pl.Int32,
    }


def test_rows_keep_their_lines_across_blocks(save, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 50)
    body = "".join(f'"U\n{index}",2025-04-03T00:00Z,15,{index},0.{"1" * index}\n' for index in range(1, 10))
    found = rows(save("positions.csv", HEADER + body))
    assert [(row["row"], row["programme"]) for row in found] == [(2 * index, index) for index in range(1, 10)]
    assert found[-1]["metered"] == Decimal("0.111111111")


def test_a_register(save):
    text = (
        "unit;brp;zone;kind;qualified;source;from\n"
        "007;'=A;nord;Production;Sì;Run of river;03/04/2025\nX;B;FRAN;?;?;;\nNA;B;SUD;consumption;FALSO;;\n"
    )
    first, second = rows(save("units.csv", text))
    assert list(first.values()) == [
        2,
        "007",
        "=A",
        "NORD",
        "production",
        True,
        "run_of_river",
        None,
        date(2025, 4, 3),
        None,
    ]
    assert (second["unit"], second["qualified"], second["source"]) == ("NA", False, None)


@pytest.mark.parametrize("month", ["2025-04", "04/2025", "apr-25", "202504", "2025-04-01", "Aprile 2025"])
def test_months(save, month):
    assert column("day", save("system_months.csv", f"month,fees_eur\n{month},1")) == [date(2025, 4, 1)]


def test_a_time_column_keeps_its_seconds(save):
    text = "zone,start,minutes,energy_mwh,submitted\nSUD,2025-04-03,60,1,2025-04-02 11:59:58.25"
    assert column("submitted", save("orders.csv", text)) == [datetime(2025, 4, 2, 9, 59, 58, 250000, UTC)]


def test_the_auctions_prices_are_day_ahead_prices(save):
    path = save("zonal_prices.csv", "zone,start,minutes,price_eur_mwh,market_area\nSUD,2025-04-03,60,7,SUD")
    assert column("price", path, "day_ahead") == [7]
    assert notices(path) == []


UNITS = "unit,brp,zone,kind,qualified"
BALANCING = "zone,start,minutes,direction,energy_mwh,price_eur_mwh"


@pytest.mark.parametrize(
    ("name", "text", "code", "line"),
    [
        ("positions", PLAIN.replace("metered_mwh", "metered_kwh"), "wrong-unit", 1),
        ("positions", PLAIN.replace("metered_mwh", "metered"), "wrong-unit", 1),
        ("positions", PLAIN.replace("metered_mwh", "other"), "missing-column", 1),
        ("positions", PLAIN.replace("minutes", "Unit"), "duplicate-column", 1),
        ("positions", PLAIN.replace("0.125,", "0,125,3"), "ragged-row", 3),
        ("positions", PLAIN.replace("0.125", '"0.125'), "ragged-row", 3),
        ("positions", PLAIN + "Forlì", "bad-time", 4),
        ("positions", PLAIN + "TOTAL,2025-04-03,,1,1", "bad-time", 4),
        ("positions", PLAIN + ",2025-04-03,15,1,1", "missing-cell", 4),
        ("positions", PLAIN.replace(",minutes", "").replace(",15,", ",") + PLAIN, "ragged-row", 4),
        ("day_ahead", "flowdate,hour,market,zone,price\n20250403,1,MI1,SUD,1", "unreadable-file", 0),
        ("positions", PLAIN.replace("0.125", '"1"2"3"'), "ragged-row", 3),
        ("pun", "start,minutes,price_eur_mwh\n2025-01-01,60,1\n2 gen 2025 00:00", "bad-time", 3),
        ("positions", "", "unreadable-file", 0),
        ("positions", "\x00\x01\x02", "unreadable-file", 0),
        ("positions", "<!DOCTYPE html><html><title>Sign in</title>", "not-data", 0),
        ("day_ahead", "zone,start,minutes,price_eur_mwh,purchases_mwh\n", "wrong-unit", 1),
        ("units", UNITS + ",equalization\n", "unknown-column", 1),
        ("units", UNITS + ",valid_from\n", "unknown-column", 1),
        ("units", UNITS + ",to\n", "unknown-column", 1),
        ("units", UNITS + "\nA,B,NROD,production,no", "bad-choice", 2),
        ("units", UNITS + "\nA,B,NORD,production,-1", "bad-choice", 2),
        ("balancing", BALANCING + "\nSUD,2025-04-03,15,up,-1,3", "negative-number", 2),
        ("balancing", BALANCING + ",marginal\n", "unknown-column", 1),
        ("published", "macrozone,start,minutes\n", "missing-column", 1),
    ],
)
def test_refusals_name_the_line(save, name, text, code, line):
    fault = refusal(save(f"{name}.csv", text))
    assert (fault.code, fault.places[0].line) == (code, line)


@pytest.mark.parametrize("cell", ["#REF!", "=1+1"])
def test_a_failed_formula_is_not_an_empty_cell(workbook, cell):
    sheet = [
        [*BALANCING.split(","), "marginal_price_eur_mwh"],
        ["SUD", "2025-04-03", 15, "up", 1, 3, cell],
    ]
    fault = refusal(workbook("balancing.xlsx", one=sheet))
    assert (fault.code, fault.places[0].line) == ("bad-number", 2)


def test_other_columns_and_files_are_reported(save):
    assert notices(save("pun.csv", "start,minutes,price_eur_mwh,comment\n")) == ["column-not-read"]
    assert "neither its name nor its layout" in reason(save("punctual.csv", PLAIN))


def test_the_same_file_twice(save, tmp_path):
    path = save("positions.csv", PLAIN)
    assert refusal([tmp_path, path]).code == "same-file-twice"
    save("positions (1).csv", PLAIN)
    assert refusal(tmp_path).code == "same-file-twice"


def test_two_tables_may_have_the_same_content(save):
    text = "from_zone,to_zone,start,minutes,limit_mw,scheduled_mw\nSUD,CALA,2025-04-03,60,1,2"
    assert column("limit", [save("limits.csv", text), save("borders.csv", text)]) == [1, 1]


def test_what_is_not_a_table(tmp_path):
    assert refusal({"position": pl.DataFrame()}).hint == "did you mean positions?"
    assert refusal({"positions": [1]}).code == "bad-data"
    assert refusal(tmp_path / "absent.csv").code == "unreadable-file"


def test_a_worked_case():
    defaults = {"start": "1970-01-01T01:00Z", "minutes": "15", "unit": "other", "zone": "SUD"}
    piece = read_inline_csv("unit, metered_mwh\nA, 1.000\n", "case", TABLES["positions"], ROME, defaults)
    assert next(piece.batches()).rows() == [(2, "A", None, 1, 60, 15)]
    with pytest.raises(VigenteError, match="did you mean metered_mwh"):
        read_inline_csv("unit, metered\nA, 1\n", "case", TABLES["positions"], ROME, defaults)


def test_slow_libraries_wait_until_they_are_needed():
    slow = {"pandas", "python_calamine", "defusedxml", "xlrd"}
    script = f"import sys, vigente.settlement.inputs; assert not {slow} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("minutes", ["15", "15.00", "1.5E+01", "1.500000000000000000e+01"])
def test_minutes_however_a_program_writes_them(save, minutes):
    path = save("positions.csv", PLAIN.replace(",15,", f",{minutes},"))
    assert [row["minutes"] for row in rows(path)] == [15, 15]


@pytest.mark.parametrize("minutes", ["1.55E+01", "1.500", "0", "1E+04"])
def test_minutes_that_are_no_length(save, minutes):
    with pytest.raises(VigenteError, match="not the length of a period"):
        rows(save("positions.csv", PLAIN.replace(",15,", f",{minutes},")))
