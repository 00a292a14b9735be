"""From a draft to the team's law, on a toll of 1 EUR for each km: three trucks drive 240 km each."""

from dataclasses import replace
from decimal import Decimal

import pytest

import vigente
from support.tolls import BASE, Tolls
from vigente.model.text import Document
from vigente.runtime.progress import no_progress
from vigente.workbench.state import effect
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.line_cases import propose_case, save_case
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.team_rulebook import TeamRulebook
from vigente.workbench.state.trial import Trial

DOUBLE = "- {rule: toll, from: 2024-01-01, value: distance * 2 EUR/km}\n"


@pytest.fixture
def session(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-03-01", "2024-03-01", A=10, B=10, C=10)
    return WorkbenchSession([tolls.data], tmp_path, rules=tmp_path / "rules")


@pytest.fixture
def drafts(session):
    return Drafts(session)


@pytest.fixture
def team(session):
    return TeamRulebook(session)


def filed(drafts, draft, saved):
    return drafts.update(draft, name=saved.name, saved=saved)


def trial_of(session, draft):
    return Trial(session, Document(draft.name, draft.text))


def change_of(session, draft, totals=None):
    sides = trial_of(session, draft).sides(no_progress)
    return (totals or effect.QuickTotals()).change(*sides, Figure()).amount


def bill(session):
    return vigente.run(session.sources, rules=session.rules).table("statement")["toll_eur"].sum()


def refusal(action, *arguments):
    with pytest.raises(vigente.VigenteError) as fault:
        action(*arguments)
    return fault.value.diagnostics[0].code


def test_each_new_draft_has_a_number_and_a_file_of_its_own(session, drafts, tmp_path):
    (tmp_path / "theirs.yaml").write_text("act: 'amendment-2'\n")
    made = [drafts.new(), drafts.new()]
    assert [(d.name, d.text.splitlines()[0]) for d in made] == [
        ("drafts/amendment-1.yaml", "act: amendment-1"),
        ("drafts/amendment-3.yaml", "act: amendment-3"),
    ]


def test_two_tabs_and_a_restart_lose_no_text(drafts, tmp_path):
    shared = drafts.new()
    first = drafts.update(shared, text="one")
    drafts.update(shared, text="two")
    drafts.update(first, text="one more")
    drafts.close(first)
    assert [draft.text for draft in Drafts(WorkbenchSession([], tmp_path)).all()] == ["one more", "two"]


def test_the_label_follows_the_file(drafts, team, tmp_path):
    draft = drafts.new("Double", DOUBLE)
    assert drafts.status(draft) == "Not saved"
    draft = filed(drafts, draft, team.save(draft))
    assert drafts.status(draft) == "Saved as drafts/amendment-1.yaml"
    emptied = drafts.update(draft, text="")
    assert drafts.status(emptied) == "Not saved"
    (tmp_path / draft.name).write_text("theirs")
    assert drafts.status(draft) == "Not saved: the file has changed on disk"
    assert refusal(team.save, draft) == "file-changed"
    assert drafts.refreshed(emptied).text == ""
    (tmp_path / draft.name).unlink()
    assert drafts.status(draft) == "Not saved: the file is gone"


def test_any_file_can_be_opened_but_not_the_records(session, team, tmp_path):
    (tmp_path / "a" / "b" / "c").mkdir(parents=True)
    (tmp_path / "a" / "b" / "c" / "deep.yml").write_text("Act: misspelt\n")
    vigente.run(session.sources, rules=session.rules, out=tmp_path / "run")
    team.approve("Compliance")
    assert session.workspace.yaml_files() == ["a/b/c/deep.yml", "rules/rulebook.yaml", "rules/acts/base.yaml"]


def test_the_total_is_right_and_the_base_is_totalled_once_for_its_data(
    session, drafts, tmp_path, monkeypatch
):
    totals, calls, total = effect.QuickTotals(), [], effect._total
    monkeypatch.setattr(effect, "_total", lambda *given: calls.append(1) or total(*given))
    double, triple = drafts.new("Double", DOUBLE), drafts.new("Triple", DOUBLE.replace("* 2", "* 3"))
    assert [change_of(session, draft, totals) for draft in (double, triple)] == [720, 1440]
    assert len(calls) == 3
    trips = tmp_path / "data" / "trips.csv"
    trips.write_text(trips.read_text().replace(",10\n", ",5\n"))
    assert change_of(session, double, totals) == 360


def test_a_draft_does_not_clash_with_a_scenario_that_has_its_file(session, drafts, team):
    draft = drafts.new("Double", DOUBLE)
    session.scenario = session.define(with_=[team.save(draft).name])
    assert change_of(session, draft) == 720


def test_an_act_is_law_only_once_it_is_adopted_and_until_it_is_withdrawn(session, drafts, team, tmp_path):
    draft = drafts.update(drafts.new("Double", DOUBLE), name="rules/acts/double.yaml")
    assert refusal(team.save, draft) == "not-adopted"
    draft = drafts.update(draft, name="double.yaml")
    draft = filed(drafts, draft, team.save(draft))
    assert bill(session) == 720
    assert trial_of(session, draft).review(no_progress).money.total.change == 720

    act = filed(drafts, draft, team.adopt(draft))
    assert (act.name, bill(session)) == ("rules/acts/double.yaml", 1440)
    assert not (tmp_path / "double.yaml").exists()
    assert team.adopt(draft).text == draft.text  # Adopting twice changes nothing.
    assert refusal(team.adopt, replace(draft, text=f"{draft.text}# other")) == "file-changed"
    assert (trial_of(session, act).check(), change_of(session, act)) == ([], 0)
    edited = drafts.update(act, text=act.text.replace("* 2", "* 5"))
    assert (change_of(session, edited), bill(session)) == (2160, 1440)

    assert team.withdraw(edited).text == edited.text
    assert bill(session) == 720


@pytest.mark.parametrize(
    ("provision", "code"),
    [
        ("- {rule: tol, value: 1 EUR}\n", "unknown-rule"),
        ("- {rule: toll, value: 1 km}\n", "unit-mismatch"),
        ("- {rule: toll, value: [\n", "bad-yaml"),
    ],
)
def test_no_step_breaks_the_rulebook(session, drafts, team, provision, code):
    assert refusal(team.adopt, drafts.new("Broken", provision)) == code
    base = drafts.open("rules/acts/base.yaml")
    assert refusal(team.withdraw, base)
    assert refusal(team.save, drafts.update(base, text=BASE.replace("1 EUR/km", "1 km")))
    assert bill(session) == 720


@pytest.mark.parametrize("name", ["rules/acts/base.yaml", "rules/rulebook.yaml"])
def test_a_broken_rulebook_is_repaired_after_a_restart(session, tmp_path, name):
    sound = (tmp_path / name).read_text()
    (tmp_path / name).write_text(f"{sound}oops: [\n")
    session = WorkbenchSession([], tmp_path)
    drafts = Drafts(session)
    trial = trial_of(session, broken := drafts.open(name))
    with pytest.raises(vigente.VigenteError) as fault:
        trial.compile()
    assert trial.holds(fault.value.diagnostics[0].places[0])
    mended = drafts.update(broken, text=sound)
    assert trial_of(session, mended).check() == []
    TeamRulebook(session).save(mended)
    assert bill(session) == 720


def test_an_act_that_strayed_into_a_subfolder_is_withdrawn(session, drafts, team, tmp_path):
    (tmp_path / "rules" / "acts" / "old").mkdir()
    (tmp_path / "rules" / "acts" / "old" / "copy.yaml").write_text(BASE)
    assert [fault.code for fault in session.rulebook_faults()] == ["stray-file"]
    assert team.withdraw(drafts.open("rules/acts/old/copy.yaml")).name == "drafts/copy.yaml"
    assert bill(session) == 720


def test_an_approval_is_of_the_text_on_screen_and_lapses_with_an_edit(session, drafts, team):
    base = drafts.open("rules/acts/base.yaml")
    assert "base has not been approved" in team.standing().lacking
    assert refusal(team.approve, " ", base) == "bad-option"
    assert team.approve("Compliance", base).approval.act == "base"
    edited = drafts.update(base, text=BASE.replace("1 EUR/km", "2 EUR/km"))
    assert refusal(team.approve, "Compliance", edited) == "file-changed"
    team.approve("Compliance")
    assert team.standing().lacking == []
    team.save(edited)
    assert "edited: acts/base.yaml" in team.standing().lacking[0]


def test_a_case_holds_only_the_values_that_were_confirmed(session, team, tmp_path):
    line = vigente.explain(session.sources, rules=session.rules, at="2024-03-01T09:00", where={"truck": "B"})
    case = propose_case(line)
    assert (case.given, case.computed) == ({"trips.distance": "10 km"}, {"toll": "10 EUR"})
    assert refusal(save_case, team, case, "Ten km", "", {}) == "missing-key"
    assert save_case(team, case, "Ten km: #1", "10 * 1", {"toll": "10 EUR"}) == (
        "rules/cases/ten-km-1.yaml",
        [],
    )
    name, [failure] = save_case(team, case, "Ten km: #1", "", {"toll": "11 EUR"})
    assert (name, failure.code) == ("rules/cases/ten-km-1-2.yaml", "case-failed")
    report = vigente.run_cases(rules=session.rules)
    assert (report.passed, report.failed) == (1, 1)


def test_inherited_cases_are_run_and_the_pin_can_be_set_and_moved(session, drafts, tmp_path):
    (tmp_path / "rules" / "cases").mkdir()
    (tmp_path / "rules" / "cases" / "toll.yaml").write_text(
        "cases:\n- {case: Four km, on: 2024-03-01, given: {distance: 4 km}, expect: {toll: 4 EUR}}\n"
    )
    (tmp_path / "ours").mkdir()
    (tmp_path / "ours" / "rulebook.yaml").write_text("format: 1\nextends: ../rules\n")
    session.choose_rules(tmp_path / "ours")
    report = trial_of(session, drafts.new("Double", DOUBLE)).run_cases(no_progress)
    assert [(case.title, case.changed_by) for case in report.changed] == [("Four km", ("amendment-1",))]

    team = TeamRulebook(session)
    team.pin()
    (tmp_path / "rules" / "acts" / "base.yaml").write_text(BASE.replace("1 EUR/km", "1.5 EUR/km"))
    assert (team.review_upgrade(no_progress).money.total.change, bill(session)) == (Decimal(360), 720)
    team.upgrade()
    assert bill(session) == 1080
