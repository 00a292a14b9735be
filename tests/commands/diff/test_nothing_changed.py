"""A warning that nothing changed says what was looked at, and what else the change reaches."""

import pytest

import vigente
from vigente import diff
from vigente.shipped import RULESETS

SHOP = """format: 1
timezone: UTC
first_day: 2020-01-01
units: {EUR: base}
inputs:
  sales: {time: day, columns: {amount: {unit: EUR}}}
outputs:
  taxes: {needs: [sales], per: [day], columns: [tax]}
  fees: {needs: [sales], per: [day], columns: [fee]}
"""
LAW = """act: first
adopted: 2019-01-01
provisions:
  - {rule: step, title: Step, takes: [x], value: 0.01 EUR}
  - {rule: tax, title: Tax, unit: EUR, value: "round(amount * 10%, step(amount))"}
  - {rule: fee, title: Fee, unit: EUR, value: 2 EUR}
  - {rule: spare, title: Read by nothing, unit: EUR, value: 1 EUR}
"""
RAISE = "{rule: fee, value: 5 EUR}"


@pytest.fixture
def shop(write):
    """One day's sales of 123 EUR bear a tax of 12.30 and a fee of 2, each in a table of its own."""
    write("shop/acts/first.yaml", LAW)
    sales = write("sales.csv", "day,amount_eur", "2020-01-01,123")
    return {"data": sales, "rules": write("shop/rulebook.yaml", SHOP).parent}


def test_a_diff_names_the_table_that_a_draft_reaches(shop, draft, said):
    (idle,) = said(diff(**shop, with_=draft(RAISE)), "no-effect")
    assert idle.message.startswith("draft decides no row of taxes:")
    assert idle.notes == ("this looked at taxes, under shop", "the change reaches fees: fee")
    assert idle.hint.endswith("--table fees --column fee")
    assert diff(**shop, with_=draft(RAISE), table="fees", column="fee").change == 3


def test_a_run_of_one_table_does_too(shop, draft, said):
    (idle,) = said(vigente.run(**shop, with_=draft(RAISE), table="taxes"), "no-effect")
    assert "the change reaches fees: fee" in idle.notes
    assert not said(vigente.run(**shop, with_=draft(RAISE)), "no-effect")


def test_a_change_that_reaches_nothing_names_no_table(shop, draft, said):
    (idle,) = said(vigente.run(**shop, with_=draft("{rule: spare, value: 3 EUR}")), "no-effect")
    assert idle.message.endswith("no figure needs spare")
    assert idle.notes == ("this looked at taxes and fees, under shop",)


def test_an_act_left_out_is_not_said_to_change_nothing_at_all(shop, write, said):
    write("shop/acts/second.yaml", "act: second", "adopted: 2019-06-01", f"provisions: [{RAISE}]")
    (idle,) = said(vigente.run(**shop, without="second"), "no-effect")
    assert idle.message == "--without second changes nothing in taxes on 2020-01-01"
    assert "the change reaches fees: fee" in idle.notes
    (idle,) = said(diff(**shop, without="second"), "no-effect")
    assert idle.notes == ("only tax_eur in taxes was compared, under shop", "the change reaches fees: fee")


def test_a_rounding_step_is_not_said_to_decide_nothing(shop, draft, said):
    result = vigente.run(**shop, with_=draft("{rule: step, value: 5 EUR}"))
    assert result.table("taxes")["tax_eur"].tolist() == [10]
    assert not said(result, "no-effect")


def test_money_that_moves_between_fees_is_pointed_out(small, draft, said):
    shift = draft(
        *(
            f"{{rule: {fee}_fee, value: earlier {sign} 1 EUR}}"
            for fee, sign in (("imbalance", "+"), ("macrozonal", "-"))
        )
    )
    result = diff(small(), with_=shift)
    assert result.moved == 0
    assert "the change reaches lines: imbalance_fee and macrozonal_fee" in said(result, "no-effect")[0].notes


def test_a_share_of_income_reaches_the_allocations(draft, said):
    data = RULESETS / "italy-north-capacity/demo/data"
    result = diff(data, rules="italy-north-capacity", with_=draft("{rule: income_share, value: 80%}"))
    (idle,) = said(result, "no-effect")
    assert "the change reaches allocations: from_zone_income and to_zone_income" in idle.notes
