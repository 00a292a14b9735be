"""A statement may be any output table of a rulebook."""

import pytest

import vigente

RULEBOOK = """
format: 1
timezone: UTC
first_day: 2024-01-01
units: {USD: base, kg: base}
levels:
  shop: {members: [A]}
inputs:
  sales:
    shape: rows
    keys: [shop]
    time: period
    distinct: [ticket]
    columns: {ticket: {}, weight: {unit: kg, over_time: adds}}
outputs:
  tickets: {needs: [sales], per: [sales], columns: [ticket, weight, due]}
  tariffs: {needs: [sales], per: [shop, period], columns: [tariff]}
"""
ACT = """
act: one
adopted: 2023-01-01
provisions:
  - {rule: tariff, per: [shop, period], unit: USD/kg, value: 2.00 USD/kg}
  - {rule: due, per: [sales], unit: USD, value: weight * tariff}
"""
AT = "A,2025-01-01T00:00Z,60"


@pytest.fixture
def reconcile(tmp_path):
    (tmp_path / "acts").mkdir()
    (tmp_path / "rulebook.yaml").write_text(RULEBOOK)
    (tmp_path / "acts/1.yaml").write_text(ACT)
    (tmp_path / "sales.csv").write_text(f"shop,start,minutes,ticket,weight_kg\n{AT},1,3\n{AT},2,5\n")

    def compare(*lines, **options):
        (tmp_path / "bill.csv").write_text("\n".join(lines) + "\n")
        data, statement = tmp_path / "sales.csv", tmp_path / "bill.csv"
        return vigente.reconcile(data, rules=tmp_path, statement=statement, **options).frame("disputes")

    return compare


def test_lines_for_input_rows_are_paired_by_their_distinct_column(reconcile):
    disputes = reconcile("shop,start,minutes,ticket,weight_kg,due_usd", f"{AT},2,5,11", f"{AT},1,3,6")
    assert disputes.select("ticket", "difference_usd").rows() == [("2", 1)]


def test_a_table_of_prices_has_its_wrong_and_missing_lines_found(reconcile):
    prices = ["2.00", "2.01", "2.50", *["2.00"] * 20]
    lines = [f"A,2025-01-01T{hour:02}:00Z,60,{price}" for hour, price in enumerate(prices)]
    disputes = reconcile("shop,start,minutes,tariff_usd_kg", *lines, tolerance="0.01")
    assert disputes["finding"].to_list() == ["tariff apart", "not in the statement"]
