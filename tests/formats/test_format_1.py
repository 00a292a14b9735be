"""Files of format 1, as its first release wrote them. They must open, and mean the same, for good.

The day has 25 hours. In each, the unit is 2 MWh short of its 10; the single price is 80, the zonal
price 50 and the PUN 55, so the non-arbitrage fee is -10.
"""

import shutil
from pathlib import Path

import pytest

import vigente

DATA = {"data": ["data", "meters"], "maps": "mapping.yaml"}


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("1"), tmp_path / "1"))


@pytest.mark.parametrize(
    ("options", "hourly_fee"),
    [
        ({}, -2 * 80),
        ({"with_": "draft.yaml"}, -(120 + 25)),  # 1.5 MWh in the band at 80, and 0.5 beyond it at 50
        ({"scenario": "scenario.yaml"}, -(120 + 25)),
        ({"rules": "ours", "with_": "draft.yaml", "require_approved": True}, -(80 + 50)),  # a band of 1 MWh
    ],
)
def test_a_mapping_a_draft_a_scenario_and_an_extending_rulebook(options, hourly_fee):
    assert vigente.run(**DATA, **options).table("statement")["total_eur"].sum() == 25 * (hourly_fee - 10)


def test_a_rulebook_that_stands_alone():
    assert vigente.run("library-data", rules="library").table("bills")["fine_nzd"].sum() == 7 + 2 + 1


@pytest.mark.parametrize("rules", ["ours", "library"])
def test_worked_cases(rules):
    report = vigente.run_cases(rules=rules)
    assert (report.passed, report.failed) == (1, 0)


def test_a_stored_run_replays_explains_and_serves_as_a_base():
    assert vigente.replay("run").same
    assert "total [UC] = -155.00 EUR" in vigente.explain("run", unit="UC", at="2016-10-30T12:00").text()
    assert vigente.diff(**DATA, base="run").change == 25 * (-170 + 155)


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("draft.yaml", "run data --with draft.yaml"),
        ("scenario.yaml", "run data --scenario scenario.yaml"),
        ("mapping.yaml", "run data meters --map mapping.yaml"),
        ("ours/rulebook.yaml", "run data --rules ours"),
        ("ours/cases/band.yaml", "test --rules ours"),
        ("ours/approvals.yaml", "run data --rules ours --require-approved"),
        ("run/run.json", "replay run"),
    ],
)
def test_a_newer_format_is_a_clear_error(cli, file, command):
    text = Path(file).read_text(encoding="utf-8")
    Path(file).write_text(
        text.replace("format: 1", "format: 2").replace('"format": 1', '"format": 2'), "utf-8"
    )
    done = cli(*command.split())
    assert (done.status, done.err.partition(":")[0]) == (2, "error[newer-format]")
