import pytest

from vigente import run_cases
from vigente.loader.folders import shipped_rulebooks

ACT = """
act: 1/2027
adopted: 2027-01-15
provisions:
  - {rule: standard_band, from: 2027-03-01, value: 10%}
"""
CASES = """
cases:
  - case: The band narrows in March
    on: 2027-03-01
    given: {kind: production}
    expect: {standard_band: 10%}
    also:
      - {on: 2027-02-28, expect: {standard_band: 15%}}
"""


@pytest.mark.parametrize("name", shipped_rulebooks())
def test_a_shipped_rulebook_passes_check(name, cli):
    outcome = cli("check", "--rules", name)
    assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("name", shipped_rulebooks())
def test_a_shipped_rulebooks_cases_pass_and_reach_everything(name):
    report = run_cases(rules=name)
    assert [str(finding) for finding in report.failures + report.unreached] == []
    assert report.passed


@pytest.mark.parametrize("name", ["nl-imbalance", "dk-imbalance", "be-imbalance"])
def test_no_mutant_of_a_small_shipped_rulebook_survives(name, cli):
    outcome = cli("test", "--rules", name, "--mutate")
    assert outcome.status == 0, outcome.err
    assert " mutants caught, 0 survived" in outcome.out


def test_a_new_rulebook_answers_only_for_its_own_acts(tmp_path, cli):
    mine = tmp_path / "mine"
    cli("init", mine)
    assert cli("test", "--rules", mine).status == 1
    (mine / "acts/2027-1.yaml").write_text(ACT)
    (mine / "cases/2027-1.yaml").write_text(CASES)
    outcome = cli("test", "--rules", mine, "--mutate")
    assert outcome.status == 0
    assert "1 case passed, 0 failed; every provision and branch reached" in outcome.out
    assert "3 mutants caught, 0 survived" in outcome.out


def test_a_copys_cases_notice_an_edit_to_the_law(tmp_path, cli):
    mine = tmp_path / "mine"
    cli("init", mine, "--copy")
    act = mine / "acts/2014-522.yaml"
    act.write_text(act.read_text("utf-8").replace("31%", "30%"), "utf-8")
    [failure] = run_cases(rules=mine).failures
    assert failure.message == "renewable_band is 30% on 2015-06-03, and the case expects 31%"
