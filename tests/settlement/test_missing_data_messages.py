"""A refusal for want of data points at what is really wrong, and its hint works."""

import re
import shutil
from pathlib import Path

import pytest

import vigente
from support.small_day import save, starts, tables

DAY = "2016-10-12"
DRAFT = """\
act: draft
title: A fee of one euro for each 100 MW bought in the zone
adopted: 2026-01-01
provisions:
  - rule: macrozonal_fee
    from: 2016-01-01
    value: round(day_ahead.purchases / (100 MW), 1) * 1 EUR
"""


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(call, *arguments, **options):
    with pytest.raises(vigente.VigenteError) as caught:
        call(*arguments, **options)
    return str(caught.value.diagnostics[0]).replace("\\", "/")


def total(day, **options):
    return vigente.run(save(Path("data"), day), **options).table("statement")["total_eur"].sum()


def test_a_column_that_gme_s_workbook_does_not_have():
    import openpyxl

    day, book = tables(DAY), openpyxl.Workbook()
    prices = day.pop("day_ahead")
    del day["pun"]
    book.active.append(["Data/Date (YYYYMMDD)", "Ora /Hour", "PUN", "NORD"])
    for hour in range(1, 25):
        book.active.append([20161012, hour, 55, 50])
    book.save(save(Path("data"), day) / "Anno 2016.xlsx")
    Path("draft.yaml").write_text(DRAFT)

    message = refusal(total, day, with_="draft.yaml")
    assert re.search(r"no row of data/Anno 2016.xlsx.* has purchases_mw\n", message)
    assert message.endswith(
        "hint: add a file day_ahead_purchases.csv, with zone, start, minutes, price_eur_mwh and purchases_mw;"
        " it comes from GME"
    )
    rows = [prices[0] + ",purchases_mw", *(f"{row},300" for row in prices[1:])]
    day["day_ahead_purchases"] = rows[:-1]
    message = refusal(total, day, with_="draft.yaml")
    assert "\n  data/day_ahead_purchases.csv\n" in message
    assert message.endswith("hint: add the row")
    day["day_ahead_purchases"] = [*rows[:-1], rows[-1].removesuffix("300")]
    message = refusal(total, day, with_="draft.yaml")
    assert "\n  data/day_ahead_purchases.csv:25\n" in message
    assert message.endswith("hint: fill the empty cell")
    day["day_ahead_purchases"] = rows
    assert total(day, with_="draft.yaml") == 24 * (-170 + 3)


def test_a_column_that_the_register_does_not_have():
    day = tables(DAY)
    day["units"][1] = day["units"][1].replace("consumption", "production")
    message = refusal(total, day)
    (header,) = re.findall(r"no row of data/units.csv has (\w+)\n", message)
    assert f"hint: give {header} in that file: add the column" in message
    day["units"] = [day["units"][0] + ",source,relevant", day["units"][1] + ",programmable,false"]
    assert vigente.inspect(save(Path("data"), day)).ready


def test_a_column_that_a_mapping_of_positions_leaves_out():
    day = tables(DAY)
    day["positions"][0] = "unit,start,minutes,Piano,metered_mwh"
    Path("map.yaml").write_text("files: positions.csv\ntable: positions\n")
    message = refusal(total, day, maps="map.yaml")
    assert message.startswith("error[data-gap]: no row of positions for UC has programme_mwh\n")
    assert message.endswith("or name it in its mapping")
    Path("map.yaml").write_text("files: positions.csv\ntable: positions\ncolumns: {programme_mwh: Piano}\n")
    assert total(day, maps="map.yaml") == 24 * -170


@pytest.mark.parametrize("wrong", ["2052-10-12", "2012-10-12", "2016-10-21"])
@pytest.mark.thorough(keep=1)
def test_a_row_with_a_mistyped_date(wrong):
    day = tables(DAY)
    day["positions"].insert(5, day["positions"][5].replace(DAY, wrong))
    message = refusal(total, day)
    assert message.startswith(
        f"error[data-gap]: positions has a row for UC on {wrong} at 04:00 (+02:00),"
        f" far from its other rows, which cover {DAY}\n  data/positions.csv:6\n"
    )
    first, last = re.search(
        r"correct the date, or leave it out with --from (\S+) --to (\S+)$", message
    ).groups()
    assert total(day, from_=first, to=last) == 24 * -170
    del day["positions"][6]
    assert "data/positions.csv:6\n" in refusal(total, day)
    day["positions"][5] = day["positions"][5].replace(wrong, DAY)
    assert total(day) == 24 * -170


def test_a_whole_day_in_the_wrong_year_is_an_outlier_and_a_missing_day_is_a_gap():
    day = tables(DAY)
    day["positions"] += tables("2016-10-13")["positions"][1:] + tables("2016-10-15")["positions"][1:]
    assert "has no row, or an empty cell, for UC on 2016-10-14" in refusal(total, day)
    day["positions"] = [row.replace("2016-10-15", "2061-10-15") for row in day["positions"]]
    assert "24 rows lie outside those days" in refusal(total, day)


@pytest.fixture
def without_areas():
    data = vigente.demo("eu", rules="eu-imbalance").data
    shutil.move(data / "areas.csv", "areas.csv")
    return data


@pytest.mark.thorough
def test_a_run_and_an_inspection_ask_for_the_table_of_members(without_areas):
    options = {"rules": "eu-imbalance"}
    wanted = "error[missing-table]: no areas table was given, and each area must be in it"
    message = refusal(vigente.run, without_areas, **options)
    assert message.startswith(wanted)
    assert "hint: add areas.csv; it comes from the TSO's terms and conditions" in message
    question = {"where": {"area": "COAST"}, "rule": "single_price", "at": "2025-03-31T10:00"}
    assert refusal(vigente.explain, without_areas, **question, **options).startswith(wanted)
    needs = vigente.inspect(without_areas, **options).needs
    assert [need.table for need in needs if need.certain] == ["areas"]

    rows = Path("areas.csv").read_text().splitlines()
    save(without_areas, {"areas": [row for row in rows if not row.startswith("COAST")]})
    (need,) = [need for need in vigente.inspect(without_areas, **options).needs if need.certain]
    assert (need.table, need.lacks) == ("areas", ("a row for COAST",))
    save(without_areas, {"areas": rows})
    assert vigente.inspect(without_areas, **options).ready


def test_reconcile_asks_for_the_table_of_members():
    Path("tso").mkdir()
    Path("tso/rulebook.yaml").write_text(
        "format: 1\nextends: eu-imbalance\ninputs:\n"
        "  published: {shape: published, keys: [area], time: period, columns: {single_price: {}}}\n"
    )
    at = starts("2025-03-31")[0]
    data = {
        "published": ["area,start,minutes,single_price_eur_mwh", f"NL,{at},15,80"],
        "activations": ["area,start,minutes,direction,energy_mwh,price_eur_mwh", f"NL,{at},15,up,5,80"],
    }
    message = refusal(vigente.reconcile, save(Path("data"), data), rules="tso")
    assert "1 value of single_price: no areas table was given" in message
    needs = vigente.inspect("data", rules="tso").needs
    assert [need.publisher for need in needs if need.certain and need.table == "areas"] == [
        "the TSO's terms and conditions"
    ]
    save(Path("data"), {"areas": ["area,bidding_zone,pricing", "BE,BE,mean"]})
    assert "there is no row in areas for NL" in refusal(vigente.reconcile, "data", rules="tso")
    save(Path("data"), {"areas": ["area,bidding_zone,pricing", "NL,NL,mean"]})
    result = vigente.reconcile("data", rules="tso")
    assert (result.compared, result.findings) == (1, 0)


def three_days():
    days = [tables(f"2016-{day}") for day in ("10-30", "10-31", "11-01")]
    joined = {
        name: [rows[0], *(row for day in days for row in day[name][1:])] for name, rows in days[0].items()
    }
    return joined | {"units": days[0]["units"]}


@pytest.mark.parametrize(
    ("name", "cause"), [("positions", "positions has no row"), ("pun", "pun has no price")]
)
@pytest.mark.thorough(keep=1)
def test_explain_needs_only_its_own_day(name, cause):
    day = three_days()
    del day[name][-5]
    found = vigente.explain(save(Path("data"), day), unit="UC", at="2016-10-30T10:00")
    assert found.root.exact == -170
    (notice,) = [said for said in found.diagnostics if said.code == "other-days-refused"]
    assert notice.notes[0].startswith(cause)
    assert notice.hint == "`run` gives it with --from 2016-10-30 --to 2016-10-30"
    assert total(day, from_="2016-10-30", to="2016-10-30") == 25 * -170
    assert cause in refusal(vigente.explain, "data", unit="UC", at="2016-11-01T10:00")
    with pytest.raises(vigente.VigenteError):
        vigente.explain("data", unit="UC", at="2016-10-30T10:00", from_="2016-10-31")


def test_explain_does_not_warn_when_all_days_are_sound():
    found = vigente.explain(save(Path("data"), three_days()), unit="UC", at="2016-10-30T10:00")
    assert "other-days-refused" not in [said.code for said in found.diagnostics]


def test_explain_in_a_stored_run_needs_only_its_own_day(cli):
    day = three_days()
    del day["pun"][-5]
    assert cli("run", save(Path("data"), day), "--table", "prices", "--out", "stored").status == 0
    done = cli("explain", "stored", "--unit", "UC", "--at", "2016-10-30T10:00")
    assert done.status == 0
    assert "total [UC] = -170.00 EUR" in done.out
    assert "warning[other-days-refused]" in done.err


def test_a_monthly_figure_needs_only_its_own_month():
    day = three_days()
    del day["positions"][-5]
    day["system_months"] = ["month,fees_eur,withdrawal_mwh", "2016-10,-500,1000"]
    Path("draft.yaml").write_text(
        "act: d\ntitle: t\nadopted: 2026-01-01\nprovisions:\n"
        "  - {rule: twice, per: [month], unit: EUR, from: 2016-01-01, value: 2 * system_months.fees}\n"
    )
    found = vigente.explain(save(Path("data"), day), at="2016-10", rule="twice", with_="draft.yaml")
    assert found.root.exact == -1000
    assert "a run for 2016-10-30 to 2016-10-31 alone" in found.diagnostics[0].message
