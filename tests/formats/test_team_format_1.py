"""Pins, whole approvals, stored runs and the later keys of format 1, as they were first written.

They must open, and mean the same, for good. One truck drives 1 km an hour on 10 January, at 1 DKK/km but for
one hour that is published at 2. Wear is 0.50 DKK for each km beyond 20. Since the pin, the base has doubled
the toll.
"""

import shutil
from pathlib import Path

import pytest

import vigente

TOLL, WEAR = 23 + 2, 2


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("team-1"), tmp_path / "copy"))


def total(result):
    return result.table("statement")["total_dkk"].sum()


def test_a_pinned_and_approved_rulebook_settles_its_data():
    result = vigente.run("data", rules="ours", require_approved=True)
    assert total(result) == TOLL + WEAR
    assert result.table("depots")[["depot", "driven_km"]].to_numpy().tolist() == [["Harbour", 24]]
    assert set(result.table("lines")["region"]) == {"north"}
    assert {"caveat", "mapping-caveat"} <= {diagnostic.code for diagnostic in result.diagnostics}


def test_its_cases_and_its_scenario():
    report = vigente.run_cases(rules="ours")
    assert (report.passed, report.failed) == (1, 0)
    assert total(vigente.run("data", rules="ours", scenario="dear")) == 24 * 3 + WEAR


def test_an_upgrade_replaces_the_earlier_review_and_voids_the_approval():
    upgrade = vigente.upgrade("ours", "data", out="review", force=True)
    assert (upgrade.moved, upgrade.review.money.total.change) == (True, TOLL)
    with pytest.raises(vigente.VigenteError, match="has changed since Compliance office approved it"):
        vigente.run("data", rules="ours", require_approved=True)


def test_a_pin_of_a_shipped_rulebook():
    """The day of format 1: in each of 25 hours the unit pays 80 EUR for each of 2 MWh, and a fee of 10."""
    day = Path(__file__).with_name("1")
    result = vigente.run([day / "data", day / "meters"], maps=day / "mapping.yaml", rules="italy")
    assert result.table("statement")["total_eur"].sum() == 25 * -170


@pytest.mark.parametrize(("run", "toll"), [("run", TOLL), ("trial", 24 * 3)])
def test_a_stored_run_opens_replays_explains_and_serves_as_a_base(run, toll):
    assert total(vigente.open_run(run)) == toll + WEAR
    assert vigente.replay(run).same
    assert vigente.explain(run, where={"fleet": "RED", "month": "2025-01"}).amount == toll + WEAR
    assert vigente.diff("data", base=run).change == TOLL - toll


def test_a_newer_pin_is_a_clear_error():
    pin = Path("ours/pinned/pin.yaml")
    pin.write_bytes(pin.read_bytes().replace(b"format: 1", b"format: 2"))
    with pytest.raises(vigente.VigenteError, match="newer-format"):
        vigente.run("data", rules="ours")
