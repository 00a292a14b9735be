"""`--set`, drafts given as text, and the cache of loaded rulebooks."""

from decimal import Decimal

import pytest

import vigente
from support.tolls import Tolls, rows
from vigente.loader.rulebooks import load_rulebook

RATE = """
provisions:
  - {rule: rate, title: Rate, unit: EUR/km, value: 2 EUR/km}
  - {rule: rate, from: 2024-01-02, value: 3 EUR/km}
  - {rule: toll, value: distance * rate}
"""


@pytest.fixture
def tolls(tmp_path):
    """One truck drives 24 km on each of two days."""
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-01", "2024-01-02", A=1)
    tolls.draft(RATE)
    return tolls


def total(result):
    return rows(result, "statement")[0][-1]


@pytest.mark.parametrize("setting", ["rate=5 EUR/km", ["rate = 5 EUR/km"], {"rate": "2 * 2.5 EUR/km"}])
def test_a_setting_holds_on_every_day(tolls, setting):
    assert total(tolls.run()) == 24 * 2 + 24 * 3
    assert total(tolls.run(set=setting, known_on="2023-02-01")) == 48 * 5


def test_an_option_overrides_a_scenario_file(tolls):
    (file := tolls.folder / "five.yaml").write_text("set: {rate: 5 EUR/km}")
    assert total(tolls.run(scenario=file)) == 48 * 5
    assert total(tolls.run(scenario=file, set="rate=0.5 EUR/km")) == 24


def test_a_stored_run_keeps_its_setting(tolls):
    tolls.run(set="rate=5 EUR/km", out=(run := tolls.folder / "run"))
    assert vigente.replay(run).same
    assert "set rate=5 EUR/km" in vigente.explain(run, where={"truck": "A"}, at="2024-01-01 10:00").text()
    assert vigente.diff(base=run, set="rate=6 EUR/km").change == 48


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        ("rate=5 km", "unit-mismatch"),
        ("rate=5", "unit-mismatch"),
        ("rat=5 EUR/km", "unknown-rule"),
        ("rate", "bad-option"),
        (["rate=1 EUR/km", "rate=2 EUR/km"], "bad-option"),
    ],
)
def test_a_bad_setting_is_refused(tolls, setting, code):
    with pytest.raises(vigente.VigenteError) as refusal:
        tolls.run(set=setting)
    assert refusal.value.diagnostics[0].code == code


def test_a_setting_is_never_approved(tolls):
    with pytest.raises(vigente.VigenteError, match="cannot be approved"):
        tolls.run(set="rate=5 EUR/km", require_approved=True)


def test_a_draft_may_be_text(tolls):
    draft = """
        act: half
        adopted: 2023-06-01
        provisions: [{rule: toll, value: distance * 0.5 EUR/km}]
    """
    result = vigente.run(tolls.data, rules=tolls.folder / "rules", with_=draft, out=tolls.folder / "run")
    assert total(result) == Decimal(24)
    assert vigente.replay(tolls.folder / "run").same


def test_a_rulebook_is_loaded_again_once_a_file_changes(tolls):
    rules = tolls.folder / "rules"
    assert load_rulebook(rules) is load_rulebook(rules)
    act = rules / "acts" / "base.yaml"
    act.write_text(act.read_text().replace("1 EUR/km", "4 EUR/km"))
    assert total(vigente.run(tolls.data, rules=rules)) == 48 * 4


def test_a_scenario_that_picks_another_published_row_is_not_said_to_change_nothing(tolls):
    (tolls.folder / "rules/acts/areas.yaml").write_text("""
act: areas
adopted: 2023-02-01
levels: {area: {groups: truck}}
inputs: {posted: {shape: published, keys: [area], time: period, columns: {toll: {over_time: holds}}}}
provisions:
  - {rule: area, title: Area, per: [truck], choices: [X, Y], value: X}
  - {rule: area, from: 2025-01-01, value: Y}
""")
    hours = [f"2024-01-0{day} {hour:02}:00,60" for day in (1, 2) for hour in range(24)]
    posted = (f"{area},{hour},{toll}" for area, toll in (("X", 3), ("Y", 7)) for hour in hours)
    tolls.table("posted", "area,start,minutes,toll_eur", *posted)
    result = vigente.run(tolls.data, rules=tolls.folder / "rules", rules_of="2025-01-01")
    assert total(result) == 48 * 7
    assert "no-effect" not in [diagnostic.code for diagnostic in result.diagnostics]
