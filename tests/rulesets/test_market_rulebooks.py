import pytest

RULEBOOKS = ["it-day-ahead", "it-market-charges", "italy-north-capacity"]


@pytest.mark.parametrize("rules", RULEBOOKS)
def test_check_finds_nothing(cli, rules):
    status, out, err = cli("check", "--rules", rules)
    assert (status, err) == (0, "")
    assert "No faults" in out


@pytest.mark.parametrize("rules", RULEBOOKS)
@pytest.mark.thorough
def test_the_cases_pass_and_reach_everything(cli, rules):
    status, out, err = cli("test", "--rules", rules)
    assert (status, err) == (0, "")
    assert "every provision and branch reached" in out


@pytest.mark.parametrize("rules", RULEBOOKS)
def test_the_demo_runs_with_no_warning(cli, tmp_path, rules):
    status, _, err = cli("demo", tmp_path / "demo", "--rules", rules)
    assert status == 0
    assert "warning" not in err
