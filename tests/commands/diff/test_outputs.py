"""The files of a diff, and several scenarios side by side."""

import csv
from decimal import Decimal

import openpyxl
import pytest

from vigente.commands.diff.api import diff
from vigente.diagnostics import VigenteError

SURCHARGE = "{rule: incentive, cite: art. 4, value: 1 EUR/MWh}"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_users_text_stays_text(small, draft, tmp_path):
    hostile = draft("{rule: incentive, cite: '</script><img src=x>', value: 1 EUR/MWh}")
    diff(small(unit="=1+1", brp="<script>alert(1)</script>"), with_=hostile, out=(out := tmp_path / "out"))
    assert {row["unit"] for row in rows(out / "changes.csv") + rows(out / "totals_by_unit.csv")} == {"'=1+1"}
    cells = [cell for sheet in openpyxl.load_workbook(out / "diff.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert not [cell for cell in cells if cell.data_type == "f"]
    page = (out / "diff.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert "<script>alert" not in page
    assert "<img src=x>" not in page


def test_the_page_is_whole_and_shows_each_formula_before_and_after(small, draft):
    page = diff(small(), with_=draft(SURCHARGE)).html()
    assert page.count("window.Plotly = Plotly") == 1
    assert page.count('<div class="chart"') == 2
    assert "<script src" not in page
    assert page.index("lowest_zonal_price - required(base_price)") < page.index("<pre>1 EUR/MWh")


def test_the_workbook_has_real_numbers(small, draft, tmp_path):
    diff(small(), with_=draft(SURCHARGE), out=tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "out" / "diff.xlsx")
    assert list(book["summary"].values)[-1][:5] == ("ALFA", "2025-02", -15_360, -15_552, -192)
    assert list(book["causes"].values)[-1][1:6] == (-192, "Terna", "incentive", "draft", "draft, art. 4")
    assert book["lines that moved"].max_row == 97


def test_a_diff_with_nothing_in_it_can_be_written(small, tmp_path):
    diff(small(), out=tmp_path / "out")
    assert (tmp_path / "out" / "causes.csv").read_text() == "cause,change_eur,acts,articles,note\n"
    assert rows(tmp_path / "out" / "changes.csv") == []


def test_an_earlier_diff_is_replaced_only_by_force(small, draft, tmp_path, cli):
    arguments = "diff", small(), "--with", draft(SURCHARGE), "--out", tmp_path / "out"
    assert [cli(*arguments, *more).status for more in ([], [], ["--force"])] == [0, 2, 0]


def test_each_scenario_has_a_column_even_if_it_cannot_be_computed(small, draft, write, tmp_path):
    dearer = write("dearer.yaml", f"with: {draft(SURCHARGE).name}", "keep: sign")
    result = diff(small(), scenarios=[dearer, "dynamic-macrozones"], out=(out := tmp_path / "out"))
    assert rows(out / "totals.csv") == [
        {"brp": "ALFA", "month": "2025-02", "base_total_eur": "-15360.00"}
        | {"dearer_eur": "-15552.00", "dynamic-macrozones_eur": ""}
    ]
    computed, refused = rows(out / "scenarios.csv")
    assert (computed["kept"], computed["not_computed"], computed["change_eur"]) == ("sign", "", "-192.00")
    assert " has no " in refused["not_computed"]
    assert len(rows(out / "dearer" / "changes.csv")) == 96
    assert result.scenario("dearer").change == Decimal(-192)
    with pytest.raises(VigenteError, match="missing-input"):
        result.scenario("dynamic-macrozones")


def test_scenarios_of_one_name_keep_a_column_each(small, write):
    twins = [write(f"{folder}/law.yaml", "rules_of: 2022-04-01") for folder in "ab"]
    assert diff(small(), scenarios=twins).scenarios == ("law", "law-2")


def test_the_base_price_can_stand_in_for_the_marginal_price(small, draft):
    """With no offers there is no marginal price, so the dual scheme takes the published 83."""
    data = small(published={"sign": "negative", "base_price_eur_mwh": 83}, leave_out=["balancing"])
    dual = draft("{rule: scheme, value: dual}")
    with pytest.raises(VigenteError, match="missing-input"):
        diff(data, with_=dual)
    assert diff(data, with_=dual, scenario="base-for-marginal").total == 96 * -2 * 83
