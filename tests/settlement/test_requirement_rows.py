"""A breach points at its own row. B drives 9 km at noon on 1 February, and else 1 km an hour."""

import pytest

import vigente
from support.tolls import Tolls

B_BEGINS = 2 + 3 * 24


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-01-31", "2024-02-02", A=1, B=lambda at: 9 if (at.day, at.hour) == (1, 12) else 1, C=1)
    return tolls


@pytest.mark.parametrize(
    ("test", "options", "line"),
    [
        ("per: [truck, period], holds: distance < 5 km", {}, B_BEGINS + 36),
        ("per: [truck], holds: sum(distance for period) < 30 km", {}, B_BEGINS + 24),
        ("per: [truck, period], unit: km, total_not_positive: distance - 1 km", {}, B_BEGINS),
        (
            "per: [truck, period], unit: km, total_not_positive: distance - 1 km",
            {"from_": "2024-02-01"},
            B_BEGINS + 24,
        ),
    ],
)
def test_a_warning_points_at_the_row_where_the_breach_begins(tolls, test, options, line):
    tolls.draft(f"provisions: [{{requirement: limit, title: Limit, on_breach: warn, {test}}}]")
    (breach,) = (found for found in tolls.run(**options).diagnostics if found.code == "requirement")
    assert [place.line for place in breach.places] == [line]


def test_the_amount_of_a_totalled_requirement_is_that_of_the_members_in_breach(tolls):
    tolls.draft("""
        provisions:
          - {requirement: limit, title: Limit, per: [truck, period], unit: km, amount: toll,
             total_not_positive: distance - 1 km}
    """)
    found = vigente.audit(tolls.data, **tolls.options)["limit"]
    assert (found.breached, found.amount, found.unit) == (1, 71 + 9, "EUR")
