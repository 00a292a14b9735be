"""A statement that is worked in many blocks, from disk. Each truck drives 1 km an hour, at 1 EUR."""

from datetime import datetime, timedelta
from random import Random

import openpyxl
import polars as pl
import pytest

import vigente
from support.tolls import Tolls, rows
from vigente.commands.reconcile.diagnosis.corrections import correction
from vigente.commands.reconcile.diagnosis.hypotheses import Assumptions
from vigente.pipeline import Session

HOURS = [datetime(2024, 1, 1) + timedelta(hours=count) for count in range(35 * 24)]


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-01-01", "2024-02-04", A=1, B=1, C=1)
    return tolls


def small_blocks(monkeypatch, height=500):
    for name, value in {"HELD_BYTES": 0, "BLOCK_ROWS": height, "PIECE_ROWS": height // 3}.items():
        monkeypatch.setattr(f"vigente.runtime.spool.{name}", value)


def reconcile(tolls, header, lines, **options):
    Random(1).shuffle(lines)
    (file := tolls.folder / "stated.csv").write_text("\n".join([header, *lines]))
    return vigente.reconcile(tolls.data, statement=file, rules=tolls.folder / "rules", **options)


def test_the_blocks_do_not_show_in_the_files(tolls, monkeypatch):
    """A is 2 EUR over at each noon. B lacks a line, repeats one, and has an hour in halves. Z is unknown."""
    lines = [f"A,{at.isoformat()},60,{3 if at.hour == 12 else 1}" for at in HOURS]
    lines += [f"B,{at.isoformat()},60,1" for at in (*HOURS[2:], HOURS[-1])]
    lines += ["B,2024-01-01T01:00,30,0.5", "B,2024-01-01T01:30,30,0.505", "Z,2024-02-01T00:00,60,7"]
    for name in ("whole", "parts"):
        result = reconcile(tolls, "truck,start,minutes,toll_eur", lines[:], out=tolls.folder / name)
        small_blocks(monkeypatch)
    totals = rows(result, "subtotals", "truck", "lines", "lines_apart", "difference_eur")
    assert [(*row[:3], str(row[3])) for row in totals] == [
        ("A", "840", "35", "70.000"),
        ("B", "841", "3", "0.005"),
        ("Z", "1", "1", "7.000"),
    ]
    for file in (tolls.folder / "whole").glob("*.[chx]*"):
        assert file.read_bytes() == (tolls.folder / "parts" / file.name).read_bytes()


def test_the_fees_of_a_line_may_be_far_apart(tolls, monkeypatch):
    small_blocks(monkeypatch)
    lines = [f"A,{at.isoformat()},60,{fee}" for at in HOURS for fee in ("toll,1", "stamp,2")]
    result = reconcile(tolls, "truck,start,minutes,fee,amount_eur", lines)
    assert (result.compared, result.findings) == (840, 0)
    assert result.not_checked[0].startswith("stamp_eur, 1,680 in all")


def test_the_workbook_has_the_largest_of_many_lines(tolls, monkeypatch):
    small_blocks(monkeypatch, 9)
    monkeypatch.setattr("vigente.export.workbook.MOST_LINES", 3)
    lines = [f"A,{at.isoformat()},60,{2 + at.hour * 7 % 24}" for at in HOURS[:24]]
    result = reconcile(tolls, "truck,start,minutes,toll_eur", lines, out=tolls.folder / "some")
    result.write(tolls.folder / "all", all_lines=True)
    some, every = (
        list(openpyxl.load_workbook(tolls.folder / name / "reconciliation.xlsx")["lines to dispute"].values)
        for name in ("some", "all")
    )
    (note, *_), _, header, *largest = some
    assert "3 largest of the 24 lines" in note and "disputes.csv" in note
    assert [line[header.index("difference_eur")] for line in largest] == [24, 23, 22]
    assert len(every) == len((tolls.folder / "some" / "disputes.csv").read_text().splitlines()) == 1 + 24


def test_a_correction_spans_blocks_of_uneven_sizes(tmp_path, monkeypatch):
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 3 * 24)
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.corrections.EDITED_ROWS", 2 * 24)
    tolls = Tolls(tmp_path)
    tolls.trucks(*(f"{truck},RED,north,false,," for truck in "ABCDE"))
    tolls.trips("2024-03-01", "2024-03-01", A=1, B=1, C=1, D=5, E=1)
    session = Session.start(tolls.data, {"rules": tmp_path / "rules"})

    def capped(rows):
        return rows.with_columns(pl.col("distance").clip(upper_bound=2))

    hypothesis = correction("", Assumptions(session.timeline, session.inputs.data), "trips", capped)
    file = pl.concat(hypothesis.adopt(1)[1].content)
    assert file.select("truck", "distance_km").rows() == [("D", 2)] * 24


@pytest.mark.parametrize("table", ["trips", "fuel"])
def test_a_correction_takes_a_value_from_across_new_year(tmp_path, monkeypatch, table):
    """The only figure of 2 is in the last hour of 2024, and the edit moves every figure an hour later."""
    monkeypatch.setattr("vigente.execute.spans.LONGEST_SPAN", 0)
    monkeypatch.setattr("vigente.ingest.tables.years.HELD_ROWS", 0)
    monkeypatch.setattr("vigente.commands.reconcile.diagnosis.corrections.EDITED_ROWS", 10)
    tolls, column = Tolls(tmp_path), {"trips": "distance", "fuel": "litre"}[table]
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-12-31", "2025-01-01", A=lambda at: 2 if (at.day, at.hour) == (31, 23) else 1)
    hours = (line.split(",", 1)[1] for line in (tolls.data / "trips.csv").read_text().splitlines()[1:])
    tolls.table("fuel", "start,minutes,litre_eur", *hours)
    tolls.draft("""
        inputs: {fuel: {time: period, columns: {litre: {unit: EUR, over_time: holds}}}}
        provisions: [{rule: toll, value: distance * 1 EUR/km + litre}]
    """)
    session = Session.start(tolls.data, tolls.options)

    def later(rows):
        return rows.with_columns(pl.col(column).shift().fill_null(1))

    hypothesis = correction("", Assumptions(session.timeline, session.inputs.data), table, later)
    changed, reproduction = hypothesis.adopt(1)
    assert changed.data.tables[table].rows()[column].to_list() == [1] * 24 + [2] + [1] * 23
    assert pl.concat(reproduction.content)[:, -1].to_list() == [1, 2]
