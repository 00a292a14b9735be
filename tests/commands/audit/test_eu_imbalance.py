import pytest

import vigente
from vigente.commands.audit.api import audit


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return vigente.demo(tmp_path_factory.mktemp("eu") / "demo", rules="eu-imbalance").data


def test_its_cases_pass_and_reach_everything(cli):
    assert cli("check", "--rules", "eu-imbalance").status == 0
    found = vigente.run_cases(rules="eu-imbalance")
    assert found.passed and not found.failed and not found.unreached


def test_it_passes_the_european_requirements(data):
    verdicts = {
        finding.requirement: finding.verdict for finding in audit(data, rules="eu-imbalance").findings
    }
    assert verdicts.pop("single_pricing") == "exempt"
    assert len(verdicts) == 6
    assert set(verdicts.values()) == {"met"}


def test_a_user_sets_the_time_zone_by_extending_it(data, tmp_path):
    (tmp_path / "rulebook.yaml").write_text("format: 1\nextends: eu-imbalance\ntimezone: Europe/Helsinki\n")
    lines = vigente.run(data, rules=tmp_path, from_="2025-03-31", to="2025-03-31").table("lines")
    assert lines["start"].min().isoformat() == "2025-03-31T00:00:00+03:00"
    assert len(lines) == 4 * 96
