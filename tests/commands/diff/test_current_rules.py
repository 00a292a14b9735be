"""Which rules a stored run is compared with, on the day that the fixture `small` describes.

The day's imbalance is -192 MWh, so each EUR/MWh of incentive costs 192 EUR.
"""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import vigente
from vigente import diff


def incentive(price):
    return f"{{rule: incentive, value: {price} EUR/MWh}}"


@pytest.fixture
def data(small, team):
    """`billed` has an incentive of 1. The team has since raised it to 4."""
    team("first", incentive(1))
    vigente.run(small(), rules="team", out="billed")
    team("second", incentive(4), adopted="2025-07-01")
    return small()


def forget_location(run):
    """Leaves the record as it is when it has only the rulebook's name."""
    path = Path(run, "run.json")
    record = json.loads(path.read_text())
    del record["rulebook"]["path"], record["rulebook"]["relative"], record["options"]["published_on"]
    path.write_text(json.dumps(record))


@pytest.mark.thorough
def test_data_or_rules_bring_in_todays_rulebook(data, causes):
    for result in diff(data, base="billed"), diff(base="billed", rules="team"):
        assert causes(result) == [("incentive", -3 * 192)]
        assert not result.diagnostics


def test_with_neither_the_runs_rules_apply_and_the_hint_leads_to_todays(data, said):
    result = diff(base="billed")
    (changed,) = said(result, "rulebook-changed")
    assert (result.change, changed.notes) == (0, ("added: team/acts/second.yaml",))
    assert changed.hint.endswith("--rules team")


def test_an_unchanged_rulebook_earns_no_warning_and_a_broken_one_stops_nothing(data, said):
    Path("team/acts/second.yaml").unlink()
    assert not said(diff(base="billed"), "rulebook-changed")
    Path("team/acts/first.yaml").write_text("act: [")
    assert "cannot be read" in said(diff(base="billed"), "rulebook-changed")[0].notes[0]


def test_every_heading_names_each_sides_rules(data, cli, tmp_path):
    shown = cli("diff", data, "--base", tmp_path / "billed", "--out", "out").out
    page = Path("out/diff.html").read_text()
    sheet = str(list(openpyxl.load_workbook("out/diff.xlsx")["summary"].values))
    for text in shown, page, sheet:
        assert "Base: the stored run billed (rules: team as stored in billed)" in text
        assert "(rules: team as it is today)" in text
    assert str(tmp_path) not in page


def test_the_rulebook_is_found_when_the_run_moves_with_it_or_alone(data, tmp_path):
    shutil.copytree("billed", "archive/2025/billed")
    assert diff(data, base="archive/2025/billed").change == -3 * 192
    for name in "billed", "team":
        shutil.copytree(name, f"copy/{name}")
    Path("copy/team/acts/first.yaml").unlink()
    Path("copy/team/acts/second.yaml").unlink()
    assert diff(data, base="copy/billed").change == 192


@pytest.mark.thorough
def test_a_rulebook_that_is_gone_is_asked_for(data, said):
    Path("team").rename("moved")
    with pytest.raises(vigente.VigenteError, match=r"(?s)team, which cannot be found.*billed/rules/own/team"):
        diff(data, base="billed")
    assert diff(data, base="billed", rules="moved").change == -3 * 192
    assert diff(data, base="billed", rules="billed/rules/own/team").change == 0
    assert said(diff(base="billed"), "rulebook-not-found")


def test_a_record_with_only_a_name_finds_the_one_folder_of_that_name(data, said):
    forget_location("billed")
    result = diff(data, base="billed")
    assert (result.change, len(said(result, "rulebook-by-name"))) == (-3 * 192, 1)
    assert said(diff(base="billed"), "rulebook-changed")
    for name in "billed", "team":
        shutil.copytree(name, f"copy/{name}")
    with pytest.raises(vigente.VigenteError, match=r"(?s)cannot be found.*it may be.*it may be"):
        diff(data, base="copy/billed")


def test_a_rulebook_of_ones_own_may_have_a_shipped_name(small, team, said):
    team("first", incentive(1))
    book = Path("team").rename("it-imbalance")
    vigente.run(small(), rules=book, out="billed")
    assert diff(small(), base="billed").change == 0
    (book / "acts/first.yaml").unlink()
    assert said(diff(base="billed"), "rulebook-changed")[0].hint.endswith("--rules ./it-imbalance")


def test_another_rulebook_is_said_to_drop_the_teams_acts(data, said):
    result = diff(base="billed", rules="it-imbalance")
    assert result.change == 192
    assert said(result, "acts-dropped")[0].message.endswith("lacks its first")


@pytest.mark.thorough
def test_a_draft_that_has_joined_the_rulebook_counts_once(small, team):
    act = team("surcharge", "{rule: incentive, value: earlier + 2 EUR/MWh}")
    vigente.run(small(), rules="team", with_=act.rename("surcharge.yaml"), out="billed")
    assert diff(base="billed", rules="team").change == 0
    team("surcharge", "{rule: incentive, value: earlier + 3 EUR/MWh}")
    assert diff(base="billed", rules="team").change == -192


def test_a_scenario_is_found_by_name_and_applies_to_the_runs_own_rules(data, write):
    write("team/scenarios/plain.yaml", "format: 1", "title: No incentive", "without: [first]")
    assert diff(base="billed", scenarios=["plain"]).change == 192
