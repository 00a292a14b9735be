"""The consolidated law as a page."""

import re

import pytest

import vigente
from support.tolls import Tolls

DRAFT = """
title: Dearer roads
provisions:
  - rule: toll
    cite: art. 1
    evidence: text
    quote: Each <km> costs two euros.
    value: distance * 2 EUR/km
"""
CASES = """
cases:
  - {case: Ten km in January, on: 2024-01-10, given: {distance: 10 km}, expect: {toll: 10 EUR}}
  - {case: In June, working: Twice ten., on: 2024-06-10, given: {distance: 10 km}, expect: {toll: 20 EUR}}
"""


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.draft(DRAFT, start="2024-03-01")
    (tmp_path / "rules" / "cases").mkdir()
    (tmp_path / "rules" / "cases" / "tolls.yaml").write_text(CASES)
    return tolls


def test_the_page_has_the_days_provisions_with_their_history_and_cases(tolls):
    page = vigente.consolidated_law(on="2024-04-01", **tolls.options).html()
    for words in ("draft, art. 1", "Each &lt;km&gt; costs", "2024-01-01 to 2024-02-29", "Twice ten."):
        assert words in page
    assert "Ten km in January" not in page
    assert "do not give this result" not in page
    assert str(tolls.folder) not in page
    assert set(re.findall(r'href="#([^"]+)', page)) <= set(re.findall(r' id="([^"]+)', page))


def test_a_case_that_the_law_no_longer_gives_is_marked(tolls):
    law = vigente.consolidated_law("toll", on="2024-04-01", rules=tolls.options["rules"])
    assert [(example.case.title, bool(example.failing)) for example in law.examples] == [
        ("Ten km in January", False),
        ("In June", True),
    ]
    assert "do not give this result" in law.html()


def test_a_setting_shows_no_date_of_adoption(tolls):
    page = vigente.consolidated_law(on="2024-04-01", set={"slot": "30 min"}, **tolls.options).html()
    assert "slot=30 min" in page
    assert "9999" not in page


def test_the_command_writes_the_page_and_replaces_only_its_own(tolls, cli):
    command, page = ["rules", "--rules", tolls.options["rules"], "--out"], tolls.folder / "law.html"
    assert "2 rules in force" in cli(*command, page).out
    assert "output-exists" in cli(*command, page).err
    assert cli(*command, page, "--force").status == 0
    page.write_text("mine")
    assert "output-exists" in cli(*command, page, "--force").err
    assert "end its name in .html" in cli(*command, tolls.folder / "law.pdf").err


def test_a_rules_history_shows_its_quote(tolls, cli):
    done = cli("rules", "toll", "--rules", tolls.options["rules"], "--with", *tolls.options["with_"])
    assert '"Each <km> costs two euros."' in done.out


def test_a_stored_run_gives_the_law_that_it_applied(tolls, cli):
    tolls.trips("2024-04-01", "2024-04-01", A=1, B=1, C=1)
    tolls.run(out=tolls.folder / "run")
    tolls.draft(DRAFT.replace("2 EUR/km", "3 EUR/km"))
    assert "2 EUR/km" in vigente.consolidated_law(on="2024-04-01", rules=tolls.folder / "run").html()
    assert "its own scenario" in cli("rules", "--rules", tolls.folder / "run", "--without", "draft").err
