"""A correction that lacks a required column changes only the columns that it has."""

import pytest

import vigente
from support.tolls import Tolls, rows

TABLES = """
inputs:
  gates: {keys: [truck], time: period, columns:
    {height: {unit: km, over_time: holds}, width: {unit: km, over_time: holds}}}
  stops: {shape: rows, keys: [truck], time: period, columns:
    {place: {}, fine: {unit: EUR, over_time: adds}}}
provisions:
  - rule: toll
    value: (gates.height + gates.width) * 1 EUR/km + sum(fine for stops where place = "port")
"""
NOON = "2025-01-01T12:00:00+00:00"


@pytest.fixture
def road(tmp_path):
    road = Tolls(tmp_path)
    road.trips("2025-01-01", "2025-01-02", A=1, B=1, C=1)
    road.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]")
    return road


def corrected(road, name, *lines):
    (path := road.folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return road.run(correct=path)


@pytest.mark.parametrize(
    ("lines", "blue", "red"),
    [(["truck,fleet", "A,BLUE"], 192, 96), (["truck,fleet,until", "A,BLUE,2025-01-01"], 144, 144)],
)
def test_a_register_keeps_its_other_columns_and_days(road, lines, blue, red):
    assert rows(corrected(road, "trucks", *lines), "statement", "toll_eur") == [(blue,), (red,)]


def test_an_unknown_member_cannot_be_completed(road):
    with pytest.raises(vigente.VigenteError, match=r"(?s)corrects-some-columns.*no row for Z.*trucks.csv:2"):
        corrected(road, "trucks", "truck,fleet", "Z,BLUE")


def test_a_series_and_a_table_of_rows_keep_their_other_columns(road):
    road.draft(TABLES)
    days = (f"{truck},2025-01-0{day}T00:00:00+00:00,1440,1,2" for truck in "ABC" for day in "12")
    road.table("gates", "truck,start,minutes,height_km,width_km", *days)
    road.table(
        "stops", "truck,start,minutes,place,fine_eur", f"C,{NOON},60,port,5", *[f"A,{NOON},60,inn,1"] * 2
    )
    gate = corrected(road, "gates", "truck,start,minutes,width_km", "C,2025-01-01T00:00:00+00:00,1440,3")
    assert rows(gate, "statement", "toll_eur")[0] == (48 * 3 + 24 + 5,)
    stop = corrected(road, "stops", "truck,start,minutes,fine_eur", f"C,{NOON},60,7")
    assert rows(stop, "statement", "toll_eur")[0] == (48 * 3 + 7,)
    with pytest.raises(vigente.VigenteError, match="stops has several rows for A"):
        corrected(road, "stops", "truck,start,minutes,fine_eur", f"A,{NOON},60,7")


@pytest.mark.thorough
def test_a_meter_reading_keeps_its_programme(demo_data, tmp_path):
    def run(**corrections):
        for name, text in corrections.items():
            (tmp_path / f"positions_{name}.csv").write_text("unit,start,minutes," + text)
        files = [tmp_path / f"positions_{name}.csv" for name in corrections]
        return vigente.run(demo_data, correct=files, from_="2025-03-28", to="2025-03-28", table="lines")

    at = "UC_NORD,2025-03-28T10:00:00+01:00"
    result = run(a=f"programme_mwh\n{at},15,-10\n", b=f"metered_mwh\n{at},15,-11.5\n")
    lines = result.table("lines").set_index(["unit", "start"])
    assert lines.loc[tuple(at.split(",")), "imbalance_mwh"] == -1.5
    assert "corrected-again" not in {notice.code for notice in result.diagnostics}
    with pytest.raises(vigente.VigenteError, match="positions has no row of that length"):
        run(c=f"metered_mwh\n{at},60,-40\n")
