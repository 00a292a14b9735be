"""A stored run as the base, on the day that the fixture `small` describes."""

import shutil

import pytest

import vigente
from vigente.commands.diff.api import diff

HEADER = "unit,start,minutes,programme_mwh,metered_mwh"


@pytest.fixture
def correction(write):
    """One more MWh was withdrawn, at 80."""
    return write("positions_corrected.csv", HEADER, "UC,2025-02-03T10:00:00+01:00,15,-10,-13")


@pytest.mark.parametrize("format", ["csv", "parquet"])
@pytest.mark.thorough(keep=1)
def test_a_correction_gives_billed_due_and_adjustment(small, correction, tmp_path, cli, format):
    vigente.run(small(), out=tmp_path / "run", format=format)
    outcome = cli("diff", "--base", tmp_path / "run", "--correct", correction, "--out", tmp_path / "out")
    shown = [line.split() for line in outcome.out.splitlines()]
    assert ["brp", "month", "previously_billed_eur", "now_due_eur", "adjustment_eur"] in shown
    assert ["ALFA", "2025-02", "-15,360.00", "-15,440.00", "-80.00"] in shown
    assert (tmp_path / "out" / "changes.csv").read_text().splitlines() == [
        "unit,start,minutes,brp,base_total_eur,total_eur,change_eur",
        "UC,2025-02-03T10:00:00+01:00,15,ALFA,-160.00,-240.00,-80.00",
    ]


def test_the_runs_own_scenario_and_corrections_stay(small, draft, correction, write, tmp_path, causes):
    flat = draft("{rule: single_price, value: 100 EUR/MWh}")
    vigente.run(small(), with_=flat, correct=correction, out=tmp_path / "run")
    flat.unlink()
    later = write("positions_later.csv", HEADER, "UC,2025-02-03T11:00:00+01:00,15,-10,-10")
    assert causes(diff(base=tmp_path / "run", correct=later)) == [("changed data", 200)]


def test_changed_data_are_not_a_rules_effect(small, draft, correction, tmp_path, causes):
    vigente.run(data := small(), out=tmp_path / "run")
    surcharge = draft("{rule: incentive, value: 1 EUR/MWh}")
    result = diff(data, base=tmp_path / "run", correct=correction, with_=surcharge)
    assert causes(result) == [("changed data", -80), ("incentive", -193)]
    assert causes(diff(data, base=tmp_path / "run", with_=surcharge)) == [("incentive", -192)]


def test_the_old_inputs_are_not_needed_when_new_ones_are_given(small, tmp_path):
    vigente.run(data := small(), out=tmp_path / "run")
    shutil.rmtree(data)
    result = diff(small(brp="BETA"), base=tmp_path / "run")
    assert result.table("totals_by_brp")["change_eur"].tolist() == [15_360, -15_360]
    assert [cause.name for cause in result.causes] == ["changed data"]
    with pytest.raises(vigente.VigenteError, match=r"units\.csv has changed"):
        diff(base=tmp_path / "run")


@pytest.mark.thorough
def test_two_stored_runs_can_be_compared(small, correction, tmp_path, causes):
    vigente.run(data := small(), out=tmp_path / "first")
    vigente.run(data, correct=correction, out=tmp_path / "second")
    assert causes(diff(tmp_path / "second", base=tmp_path / "first")) == [("changed data", -80)]
    assert causes(diff(base=tmp_path / "first")) == []


def test_only_the_days_that_both_sides_have_are_compared(demo_data, tmp_path):
    vigente.run(demo_data, to="2025-03-29", out=tmp_path / "run")
    result = diff(demo_data, base=tmp_path / "run", from_="2025-03-29")
    assert (result.moved, result.causes) == (0, ())
    assert "only 2025-03-29 is compared" in [said.message for said in result.diagnostics]


def test_a_correction_with_no_stored_run_is_pointed_out(small, correction):
    assert "both-corrected" in [said.code for said in diff(small(), correct=correction).diagnostics]
