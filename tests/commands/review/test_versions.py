"""The kinds of side: a revision in git, a stored run, a shipped name."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

import vigente
from support.teams import act, write

HOW_TO = Path(__file__).parents[3] / "docs/how-to/review-in-ci.md"
DOUBLE = "rule: toll, value: 2 * earlier"


def change(*arguments):
    return vigente.review(*arguments, "data").money.total.change


def test_a_revision_brings_its_own_sibling_folder_and_leaves_the_repository_alone(team):
    team.commit()
    act(team.base, "two", DOUBLE)
    team.commit()
    act(team.base, "three", DOUBLE, adopted="2023-07-01")
    assert change("ours@main~1", "ours@main") == 144
    assert change("ours@HEAD@{0}", "ours") == 288
    assert team.git("status", "--porcelain") == "?? rules/acts/three.yaml\n"


def test_a_revision_brings_its_own_pin_even_if_the_folder_is_gone(team):
    vigente.pin(team.ours)
    act(team.base, "two", DOUBLE)
    team.commit()
    shutil.move(team.ours, "renamed")
    assert not vigente.review("ours@main", "renamed").changed
    vigente.pin("renamed", force=True)
    assert change("ours@main", "renamed") == 144


def test_a_rulebook_may_be_the_whole_repository(team, monkeypatch):
    team.folder = team.base
    team.commit()
    act(team.base, "two", DOUBLE)
    monkeypatch.chdir(team.base)
    review = vigente.review(".@main", ".")
    assert (review.old, review.new, len(review.differences)) == ("rules@main", "rules", 2)


@pytest.mark.parametrize(
    ("side", "said"),
    [
        ("ours@mian", "git has no revision mian"),
        ("data@main", "no rulebook.yaml at main"),
        ("ours@main", " main:ours/acts/two.yaml:"),
    ],
)
def test_a_revision_that_cannot_be_read_is_refused(team, cli, side, said):
    broken = act(team.ours, "two", "rule: tol, value: 1 EUR")
    team.commit()
    broken.unlink()
    done = cli("review", side, "ours")
    assert (done.status, said in done.err) == (2, True), done.err


def test_a_stored_run_gives_the_rules_that_it_applied_or_the_data(team):
    vigente.run("data", rules="ours", set={"toll": "1 EUR"}, out="run")
    assert change("run", "ours") == 144 - 96
    review = vigente.review("ours", "run", "run")
    assert review.money.total.change == 96 - 144
    assert [(each.change, each.name, each.after) for each in review.differences] == [
        ("added", "toll", ("value: 1 EUR",))
    ]
    assert "9999" not in review.text()


def test_a_new_rulebook_is_the_shipped_one_that_it_extends(team):
    vigente.init("charges", rules="it-market-charges")
    review = vigente.review("it-market-charges", "charges")
    assert [each.name for each in review.differences] == ["extends", "published_under"]
    assert (review.figures, review.cases) == ((), ())


@pytest.mark.skipif(os.name == "nt", reason="the recipe is for a POSIX shell")
def test_the_recipe_for_ci_posts_the_review_and_fails_over_the_limit(team, cli, monkeypatch):
    workflow = yaml.safe_load(HOW_TO.read_text(encoding="utf-8").split("```yaml\n")[1].split("```")[0])
    commands = [step["run"] for step in workflow["jobs"]["review"]["steps"] if "run" in step][1:]
    write(
        team.ours / "cases/toll.yaml",
        "cases: [{case: One, on: 2024-01-01, given: {distance: 1 km}, expect: {toll: 1 EUR}}]",
    )
    shutil.move(team.data, "sample")
    team.commit()
    team.git("checkout", "-b", "rise")
    act(team.ours, "two", "rule: toll, from: 2024-02-01, value: 100 * earlier")
    team.commit()
    team.git("clone", ".", "clone")
    write(
        gh := team.folder / "bin/gh",
        '#!/bin/sh\necho "$@" > posted; while [ "$1" != --body-file ]; do shift; done; cat "$2" >> posted\n',
    )
    gh.chmod(0o755)
    monkeypatch.chdir("clone")
    for name, value in {"GITHUB_BASE_REF": "main", "PR": "7"}.items():
        monkeypatch.setenv(name, value)

    def run(command):
        program, *arguments = shlex.split(os.path.expandvars(command))
        return cli(*arguments).status if program == "vigente" else subprocess.call([gh, *arguments])

    assert [(command.split()[1], run(command)) for command in commands] == [
        ("check", 0),
        ("test", 0),
        ("review", 1),
        ("pr", 0),
    ]
    posted = Path("posted").read_text()
    assert posted.startswith("pr comment 7 ")
    assert f"{99 * 72:,} EUR in favour of the operator" in posted
