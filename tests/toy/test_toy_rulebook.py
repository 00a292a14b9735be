"""The engine knows no law: a library's fines run on it unchanged."""

from pathlib import Path

import pytest

import vigente

TOY = Path(__file__).parents[1] / "toy"


@pytest.mark.parametrize(
    ("known_on", "fines"),
    [
        # R1 holds 4 books on both days, at 0.50. R2, a child, holds 1 and then 3.
        ("2020-01-31", ["2.00", "2.00", "0.50", "1.50"]),
        ("2020-02-01", ["7.00", "7.00", "0.50", "1.50"]),  # the surcharge of 5
        ("2020-04-15", ["7.00", "7.00", "0.20", "0.80"]),  # half rate reaches back: 0.25 and 0.75, to even
        ("2020-05-01", ["7.00", "2.00", "0.20", "0.80"]),  # the surcharge is repealed from April
    ],
)
def test_the_same_days_as_the_law_became_known(known_on, fines):
    result = vigente.run(TOY / "data", rules=TOY / "library", known_on=known_on)
    assert [f"{fine:.2f}" for fine in result.table("fines")["fine_nzd"]] == fines


def test_bills_add_up_by_month(cli):
    done = cli("run", TOY / "data", "--rules", TOY / "library", "--table", "bills")
    assert done.out.split() == [
        "reader,month,fine_nzd",
        "R1,2020-03,7.00",
        "R1,2020-04,2.00",
        "R2,2020-03,0.20",
        "R2,2020-04,0.80",
    ]


def test_its_rules_check_and_its_cases_pass(cli):
    assert cli("check", "--rules", TOY / "library").status == 0
    assert cli("test", "--rules", TOY / "library").status == 0


def test_a_rule_s_history_shows_the_repeal(cli):
    assert "2020-03-01 to 2020-03-31\n  bylaw 3, s. 1" in cli("rules", "fine", "--rules", TOY / "library").out
