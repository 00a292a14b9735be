"""A new release of the shipped law, which here is the road toll, meets a team's pinned rulebook."""

import json

import pytest

import vigente
from support.teams import Team, act, write
from support.tolls import rows
from vigente.loader.rulebooks import load_rulebook

RISE = "rule: toll, from: 2024-02-01, value: distance * 3 EUR/km"
LEVY = "per: [truck, period], unit: EUR, billed: true, from: 2024-02-01"


@pytest.fixture
def team(tmp_path, monkeypatch):
    team = Team(tmp_path)
    (tmp_path / "shipped").mkdir()
    team.base = team.base.rename(tmp_path / "shipped/tolls")
    monkeypatch.setattr(load_rulebook, "__defaults__", (team.base.parent,))
    monkeypatch.setattr("vigente.commands.review.versions.RULESETS", team.base.parent)
    monkeypatch.chdir(tmp_path)
    write(team.ours / "rulebook.yaml", "format: 1\nextends: tolls\npublished_under: tolls\n")
    vigente.pin("ours")
    return team


def bill():
    return sum(row[-1] for row in rows(vigente.run("data", rules="ours"), "statement"))


def clashes():
    return [(said.severity, said.code) for said in vigente.upgrade("ours", dry_run=True).review.diagnostics]


def test_the_bill_moves_only_after_upgrade_has_shown_the_provisions_and_the_euros(team, cli):
    act(team.base, "rise", RISE)
    assert bill() == 144
    shown = []
    done = vigente.upgrade("ours", "data", show=lambda review: shown.extend([review.text(), bill()]))
    assert "+ value: distance * 3 EUR/km" in shown[0]
    assert "144 EUR in favour of the operator" in shown[0]
    assert (shown[1], done.moved, bill()) == (144, True, 72 + 3 * 72)
    assert "Nothing changed" in cli("upgrade", "ours").out


@pytest.mark.parametrize(("options", "status"), [(["--dry-run"], 0), (["--fail-above", "95"], 1)])
def test_a_dry_run_or_an_amount_over_the_limit_leaves_the_pin(team, cli, options, status):
    act(team.base, "rise", RISE)
    done = cli("upgrade", "ours", "--data", "data", "--json", *options)
    assert (done.status, json.loads(done.out)["money"]["total"]["change"], bill()) == (status, "144", 144)
    assert json.loads(done.out)["moved"] is False


@pytest.mark.parametrize(
    ("shipped", "status"), [(RISE, 1), ("rule: extra, title: Extra, unit: km, value: 1 km", 2)]
)
def test_a_base_on_which_the_teams_acts_no_longer_work_leaves_the_pin(team, cli, shipped, status):
    act(team.ours, "own", RISE, "rule: extra, title: Extra, unit: EUR, value: 1 EUR")
    act(team.base, "new", shipped)
    done = cli("upgrade", "ours")
    assert (done.status, "has not moved" in done.out + done.err, bill()) == (status, True, 288)


def test_a_rulebook_with_no_pin_is_refused(team, cli):
    done = cli("upgrade", team.base)
    assert (done.status, "no-pin" in done.err) == (2, True)


def test_an_act_that_hides_a_shipped_one_is_a_warning_until_it_is_old_news(team):
    act(team.ours, "rise", RISE)
    act(team.base, "rise", RISE.replace("3", "4"))
    assert clashes() == [("warning", "hidden-act")]
    vigente.upgrade("ours")
    assert clashes() == [("note", "hidden-act")]
    act(team.base, "rise", RISE.replace("3", "5"))
    assert clashes() == [("warning", "hidden-act")]


@pytest.mark.parametrize(
    ("own", "shipped", "code"),
    [
        (RISE, RISE, "acts-overlap"),
        (f"rule: our_levy, title: Ours, {LEVY}, value: distance * 0.1 EUR/km", RISE, None),
        ("rule: toll, until: 2024-01-31, value: 1 EUR", RISE, None),
        ("rule: toll, value: earlier + 1 EUR", "rule: toll, value: earlier + 1 EUR", "counted-twice"),
        (
            f"rule: our_levy, title: Ours, {LEVY}, value: distance * 0.1 EUR/km",
            f"rule: levy, title: Theirs, {LEVY}, value: 0.10 EUR/km * distance",
            "counted-twice",
        ),
        (
            f"rule: badge, title: Ours, {LEVY}, value: 1 EUR",
            f"rule: levy, title: Theirs, {LEVY}, value: 0.10 EUR/km * distance",
            None,
        ),
    ],
)
def test_a_teams_act_that_meets_a_newly_shipped_one_is_pointed_out(team, own, shipped, code):
    act(team.ours, "own", own)
    assert clashes() == []
    act(team.base, "new", shipped, adopted="2023-07-01")
    assert clashes() == ([("warning", code)] if code else [])
