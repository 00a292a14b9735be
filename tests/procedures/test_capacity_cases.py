"""Allocations small enough to work out by hand."""

from fractions import Fraction

import pytest

from procedures.calling import call
from vigente.procedures.signature import Unsolvable

UP, DOWN, SLOW = ("aFRR", "up"), ("aFRR", "down"), ("mFRR", "up")


def allocate(cap=1000, energy_value=5, **changes):
    """Unless changed: B needs 100, which costs 10 in A and 30 at home."""
    tables = {
        "demands": [("A", *UP, 0), ("B", *UP, 100)],
        "bids": [("A", *UP, 200, 10), ("B", *UP, 200, 30)],
        "borders": [("A", "B", cap, energy_value)],
        "exchanges": [("A", "B", *UP)],
    }
    return call("allocate_capacity", **tables | changes)


def test_the_cap_binds_and_the_price_is_the_difference_of_marginal_bids():
    result = allocate(cap=Fraction(10, 100) * 600)
    assert (result["allocated"], result["accepted"]) == ([60], [60, 40])
    assert (result["capacity_price"], result["cap_value"]) == ([20], [15])
    assert result["price_set_by"] == ["the cap of A → B, 60: one more unit would save 20"]


def test_the_price_is_zero_where_nothing_binds():
    result = allocate()
    assert (result["allocated"], result["capacity_price"], result["cap_value"]) == ([100], [0], [0])
    assert result["price_set_by"] == ["nothing: one more unit on this border alone would save nothing"]


@pytest.mark.parametrize(("energy_value", "allocated"), [("19.999999999", 100), (20, 0), (21, 0)])
def test_a_tie_goes_to_energy(energy_value, allocated):
    assert allocate(energy_value=energy_value)["allocated"] == [allocated]


def test_capacity_that_is_worthless_to_both_stays_with_energy():
    assert allocate(energy_value=0, bids=[("A", *UP, 200, 10), ("B", *UP, 200, 10)])["allocated"] == [0]


def test_the_value_for_energy_stops_the_exchange():
    result = allocate(bids=[("A", *UP, 40, 10), ("A", *UP, 99, 27), ("B", *UP, 200, 30)])
    assert (result["allocated"], result["capacity_price"], result["cap_value"]) == ([40], [3], [0])
    assert result["price_set_by"][0].startswith("the value for energy of A → B, 5")


def test_products_share_the_cap_and_the_more_valuable_goes_first():
    result = allocate(
        cap=60,
        demands=[("A", *UP, 0), ("B", *UP, 100), ("A", *SLOW, 0), ("B", *SLOW, 25)],
        bids=[("A", *UP, 200, 10), ("B", *UP, 200, 30), ("A", *SLOW, 99, 1), ("B", *SLOW, 99, 50)],
        exchanges=[("A", "B", *UP), ("A", "B", *SLOW)],
    )
    assert (result["allocated"], result["total_allocated"]) == ([35, 25], [60])
    assert result["capacity_price"] == [20, 0]


def test_upward_and_downward_reserve_are_not_netted():
    """A sells upward reserve to B and buys downward reserve from it. Both would send energy from A to B."""
    result = allocate(
        cap=60,
        demands=[("A", *UP, 0), ("B", *UP, 50), ("A", *DOWN, 50), ("B", *DOWN, 0)],
        bids=[("A", *UP, 99, 10), ("B", *UP, 99, 30), ("A", *DOWN, 99, 20), ("B", *DOWN, 99, 8)],
        exchanges=[("A", "B", *UP), ("A", "B", *DOWN)],
    )
    assert (result["allocated"], result["accepted"]) == ([50, 10], [50, 0, 40, 10])


def test_opposite_directions_of_a_border_are_not_netted():
    result = allocate(
        demands=[("A", *UP, 0), ("B", *UP, 50), ("A", *SLOW, 50), ("B", *SLOW, 0)],
        bids=[("A", *UP, 99, 10), ("B", *UP, 99, 30), ("A", *SLOW, 99, 30), ("B", *SLOW, 99, 10)],
        borders=[("A", "B", 20, 5), ("B", "A", 30, 0)],
        exchanges=[("A", "B", *UP), ("B", "A", *SLOW)],
    )
    assert result["allocated"] == [20, 30]


def test_a_local_minimum_is_bought_at_home():
    result = allocate(demands=[("A", *UP, 0), ("B", *UP, 100, 70)])
    assert (result["procured_locally"], result["capacity_price"]) == ([30, 70], [0])
    assert result["price_set_by"][0].endswith("upward aFRR in B is at its local minimum")


@pytest.mark.parametrize(
    ("held_in_a", "limit", "energy_value", "shared"),
    [(80, None, 25, 40), (15, None, 25, 15), (80, 10, 25, 10), (80, None, 30, 0)],
)
def test_sharing_keeps_within_the_band_the_agreement_and_what_the_neighbour_holds(
    held_in_a, limit, energy_value, shared
):
    """Sharing saves 30 a unit and exchange only 20, so at 25 only sharing pays, and at 30 it is a tie."""
    result = allocate(
        energy_value=energy_value,
        demands=[("A", *UP, held_in_a), ("B", *UP, 100, None, 40)],
        exchanges=[("A", "B", *UP, limit)],
    )
    assert result["shared"] == result["allocated"] == [shared]
    assert result["met_by_sharing"] == [0, shared]
    assert result["accepted"] == [held_in_a, 100 - shared]


def test_two_zones_cannot_share_reserve_that_neither_holds():
    result = allocate(
        demands=[("A", *UP, 100, None, 100), ("B", *UP, 100, None, 100)],
        borders=[("A", "B", 999, 0), ("B", "A", 999, 0)],
        exchanges=[("A", "B", *UP), ("B", "A", *UP)],
    )
    assert (result["accepted"], result["shared"]) == ([100, 0], [100, 0])


def test_reserve_passes_through_a_zone():
    """One more unit on the full border saves 30 - 10, less the 2 that the other border is worth to energy."""
    result = allocate(
        demands=[("A", *UP, 0), ("M", *UP, 0), ("B", *UP, 100)],
        borders=[("A", "M", 60, 5), ("M", "B", 999, 2)],
        exchanges=[("A", "M", *UP), ("M", "B", *UP)],
    )
    assert (result["allocated"], result["capacity_price"]) == ([60, 60], [18, 0])


def test_bids_at_one_price_go_by_rank_then_pro_rata():
    bids = [("B", *UP, 60, 30, 1), ("B", *UP, 40, 30), ("B", *UP, 80, 30), ("B", *UP, 0, 1)]
    assert allocate(bids=bids)["accepted"] == [60, Fraction(40, 3), Fraction(80, 3), 0]


def test_a_shortfall_is_allowed_only_at_a_price():
    result = allocate(
        cap=60, demands=[("A", *UP, 0), ("B", *UP, 100, None, None, 500)], bids=[("A", *UP, 200, 10)]
    )
    assert (result["shortfall"], result["capacity_price"]) == ([0, 40], [490])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"cap": 60, "bids": [("A", *UP, 200, 10)]},
            r"^the bids cannot meet the demand for upward aFRR in B \(100\) within the cap of A → B \(60\)$",
        ),
        (
            {"demands": [("A", *UP, 0), ("B", *UP, 100, 70)], "bids": [("A", *UP, 200, 10)]},
            r"cannot meet the local minimum of upward aFRR in B \(70\)",
        ),
        ({"demands": [("A", *UP, 0), ("B", *UP, 10, 11)]}, "11, is above its demand, 10"),
        ({"demands": [("B", *UP, 100)]}, "a bid names upward aFRR in A"),
        ({"demands": [("B", *UP, 1), ("B", *UP, 2)]}, "given more than once"),
        ({"exchanges": [("B", "A", *UP)]}, "names B → A, which is not among the borders"),
        ({"exchanges": [("A", "B", *DOWN)]}, "an exchange names downward aFRR in A"),
        ({"bids": [("A", "aFRR", "sideways", 1, 1)]}, "names sideways"),
        ({"cap": -1}, "the cap of A → B is -1"),
        ({"energy_value": -1}, "the value for energy of A → B is -1"),
    ],
)
def test_a_refusal_names_its_cause(changes, cause):
    with pytest.raises(Unsolvable, match=cause):
        allocate(**changes)
