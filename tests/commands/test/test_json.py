"""`--json` of `check` and `test`."""

import json

import pytest

CASE = "cases:\n  - {case: Città, on: 2020-03-01, given: {weight: 5 kg}, expect: {postage: 10 EUR}}\n"


@pytest.fixture
def ask(cli):
    def call(command, rules, *options):
        done = cli(command, "--rules", rules, *options, "--json")
        document = json.loads(done.out)
        assert done.status == cli(command, "--rules", rules, *options).status
        assert (document["format"], document["ok"]) == (1, done.status == 0)
        return document

    return call


def errors(document):
    return [entry for entry in document["diagnostics"] if entry["severity"] == "error"]


def test_check_gives_each_fault_with_its_place(post, ask):
    assert ask("check", post(CASE)) == {"format": 1, "ok": True, "diagnostics": []}
    rules = post(CASE, more="  - {rule: rate, from: 2022-01-01, value: rat}\n")
    (fault,) = errors(ask("check", rules))
    assert (fault["places"][0], fault["hint"]) == (f"{rules}/acts/a.yaml:13:43", "did you mean rate?")


def test_test_counts_cases_and_gives_failures(post, ask):
    good = ask("test", post(CASE))
    assert [good[key] for key in ("ok", "passed", "failed", "mutants")] == [True, 1, 0, None]
    bad = ask("test", post(CASE.replace("10 EUR", "11 EUR")), "--mutate")
    assert [bad[key] for key in ("ok", "passed", "failed", "mutants")] == [False, 0, 1, None]
    assert [(fault["code"], fault["notes"]) for fault in errors(bad)] == [
        ("case-failed", ["in the case: Città"])
    ]


def test_test_counts_the_mutants_that_it_lists(post, ask):
    document = ask("test", post(CASE), "--mutate")
    assert not document["ok"]
    assert document["mutants"]["survived"] == len(errors(document)) > 0


def test_test_says_that_there_are_no_cases(post, ask):
    rules = post(CASE)
    (rules / "cases/c.yaml").unlink()
    assert [entry["code"] for entry in ask("test", rules)["diagnostics"]] == ["no-cases"]


@pytest.mark.parametrize("command", ["check", "test"])
def test_a_rulebook_that_does_not_load_still_gives_json(post, ask, command):
    rules = post(CASE, more="  - {rule: [\n")
    assert "acts/a.yaml" in errors(ask(command, rules))[0]["places"][0]
    assert errors(ask(command, rules / "absent"))[0]["code"] == "unknown-rulebook"
