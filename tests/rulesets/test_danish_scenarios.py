"""Scenarios on two Danish days, across the change of 2025."""

import pytest

import vigente
from vigente.shipped import RULESETS

DATA = RULESETS / "dk-imbalance" / "demo" / "data"
CAP = """
act: cap
adopted: {}
provisions:
  - {{rule: single_price, from: 2025-03-01, value: "min(earlier, 50 EUR/MWh)"}}
"""


def test_an_hour_whose_quarters_differ_in_direction_does_not_get_the_spot_price():
    with pytest.raises(vigente.VigenteError, match="regulation has no direction") as refusal:
        vigente.run(DATA, rules="dk-imbalance", set={"settlement_period": "60 min"}).table("lines")
    assert "rows shorter than a period" in str(refusal.value)


@pytest.mark.parametrize(
    ("adopted", "expected"),
    [
        (
            "2025-01-15",
            ["cap does not decide single_price from 2025-03-19: quarter-hour price 2025 ranks above it"],
        ),
        ("2025-04-15", []),
    ],
)
def test_a_draft_that_is_outranked_on_some_days_says_so(tmp_path, adopted, expected):
    draft = tmp_path / "cap.yaml"
    draft.write_text(CAP.format(adopted))
    notices = vigente.diff(DATA, rules="dk-imbalance", with_=draft).diagnostics
    assert [notice.message for notice in notices if notice.code == "outranked"] == expected
