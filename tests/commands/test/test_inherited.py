import json

import pytest

import vigente

CASES = """\
cases:
  - {case: Five kilograms, on: 2020-03-01, given: {weight: 5 kg}, expect: {postage: 10 EUR}}
  - {case: A heavy parcel, on: 2020-03-01, given: {weight: 11 kg}, expect: {postage: 50 EUR}}
"""


def act(number, provision, adopted="2020-01-01"):
    return f"act: {number}\nadopted: {adopted}\nfrom: 2020-01-01\nprovisions:\n  - {provision}\n"


@pytest.fixture
def extend(post, tmp_path):
    """Writes a rulebook with these acts, which extends the postage or another such rulebook."""
    post(CASES)

    def write(*acts, name="ours", base="../", config=""):
        (tmp_path / name / "acts").mkdir(parents=True)
        (tmp_path / name / "rulebook.yaml").write_text(f"format: 1\nextends: {base}\n{config}")
        for number, text in enumerate(acts):
            (tmp_path / name / "acts" / f"{number}.yaml").write_text(text)
        return tmp_path / name

    return write


def changes(rules, **options):
    report = vigente.run_cases(rules=rules, inherited=True, **options)
    assert report.failures == ()
    return {case.title: case.changed_by for case in report.changed}


def test_a_rulebook_with_only_inherited_cases_is_told_of_them(extend, cli):
    rules = extend()
    plain = cli("test", "--rules", rules)
    assert plain.status == 1
    assert "inherits 2 cases" in plain.err
    assert "--inherited" in plain.err
    done = cli("test", "--rules", rules, "--inherited")
    assert (done.status, done.out.partition(";")[0]) == (0, "2 cases passed, 0 failed")


@pytest.mark.parametrize("pinned", [False, True])
def test_a_changed_case_names_its_act_and_fails_nothing(extend, cli, pinned):
    rules = extend(
        act("dearer", "{rule: rate, value: 4 EUR/kg}"),
        act("later", "{rule: rate, from: 2024-01-01, value: 9 EUR/kg}"),
    )
    if pinned:
        vigente.pin(rules)
    done = cli("test", "--rules", rules, "--inherited")
    assert done.status == 0
    assert "1 case passed, 0 failed, 1 inherited and changed" in done.out
    assert "is changed by dearer: Five kilograms" in done.err
    assert "postage is 20 EUR on 2020-03-01, and the case expects 10 EUR" in done.err
    (changed,) = json.loads(cli("test", "--rules", rules, "--inherited", "--json").out)["changed"]
    assert (changed["case"], changed["changed_by"]) == ("Five kilograms", ["dearer"])


def test_each_act_and_draft_that_moves_a_case_is_named(extend):
    rules = extend(
        act("flat", "{rule: postage, value: 7 EUR}", "2020-02-01"),
        act("dearer", "{rule: rate, value: 4 EUR/kg}"),
    )
    draft = act("draft", "{rule: postage, when: weight > 10 kg, value: 8 EUR}", "2020-02-02")
    assert changes(rules, with_=draft) == {
        "Five kilograms": ("dearer", "flat"),
        "A heavy parcel": ("flat", "draft"),
    }


def test_a_case_that_a_base_has_already_changed_is_not_laid_at_our_door(extend):
    extend(act("group", "{rule: rate, value: 4 EUR/kg}"), name="group")
    rules = extend(act("heavy", "{rule: postage, when: weight > 10 kg, value: 8 EUR}"), base="../group")
    assert changes(rules) == {"A heavy parcel": ("heavy",)}
    assert repr(vigente.run_cases(rules=rules, inherited=True)).startswith(
        "Cases: 0 cases passed, 0 failed, 1 inherited and changed, 1 superseded in a base;"
    )


def test_an_act_that_hides_an_inherited_one_is_named(extend, tmp_path):
    rules = extend((tmp_path / "acts/a.yaml").read_text().replace("50 EUR", "60 EUR"))
    assert changes(rules) == {"A heavy parcel": ("tariff",)}


def test_the_rulebook_file_can_be_the_cause(extend):
    assert set(changes(extend(config="first_day: 2021-01-01\n")).values()) == {("rulebook.yaml",)}


def test_a_fault_in_an_act_is_a_failure_and_no_change(extend, cli):
    done = cli("test", "--rules", extend(act("slip", "{rule: rate, value: 4 kg}")), "--inherited")
    assert (done.status, "changed" in done.out) == (1, False)


def test_a_case_that_fails_in_its_own_rulebook_is_not_blamed_on_an_act(extend, post):
    post(CASES.replace("10 EUR", "11 EUR"))
    report = vigente.run_cases(rules=extend(act("dearer", "{rule: rate, value: 4 EUR/kg}")), inherited=True)
    assert (report.passed, report.failed, report.changed) == (1, 1, ())


def test_inherited_cases_hold_in_another_currency(tmp_path):
    rules = vigente.init(tmp_path / "denmark", rules="eu-imbalance")
    with (rules / "rulebook.yaml").open("a") as file:
        file.write("currency: DKK\n")
    report = vigente.run_cases(rules=rules, inherited=True)
    assert report.passed > 10
    assert (report.failures, report.changed) == ((), ())
