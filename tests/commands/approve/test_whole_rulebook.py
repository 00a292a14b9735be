import json
import shutil
from pathlib import Path

import pytest
import yaml

import vigente
from support.bakery import ACT
from vigente.commands.approve.required import require_approvals
from vigente.compiler.timeline import build_timeline
from vigente.loader.rulebooks import load_rulebook
from vigente.model.scenario import Scenario
from vigente.shipped import RULESETS

DEARER = ACT.format(number="3/2024", adopted="2024-09-01", price="4.00")


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open("a") as file:
        file.write(text)


def clearance(rules, rulesets=RULESETS):
    return require_approvals(build_timeline(load_rulebook(Path(rules), rulesets), Scenario()))


def refusal(*arguments):
    with pytest.raises(vigente.VigenteError) as caught:
        clearance(*arguments)
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.code == "not-approved"
    return diagnostic


@pytest.fixture
def team(bakery):
    """`team` extends the bakery's `book`, and has an act of its own."""
    write("team/rulebook.yaml", "format: 1\nextends: ../book\n")
    write("team/acts/dearer.yaml", DEARER)


def test_it_covers_every_act_but_no_draft_and_goes_into_the_run(store, bakery, cli):
    assert "Legal approved the rulebook book" in cli("approve", "--rules", "book", "--by", "Legal").out
    cli("approve", "--rules", "book", "--by", "Audit")
    assert "2/2024 has not been approved" in store("--require-approved", "--with", "draft.yaml").err
    done = store("--require-approved")
    assert (done.status, "approved" in done.err) == (0, False)
    approvals = json.loads((bakery / "out/run.json").read_bytes())["approvals"]
    assert [entry["by"] for entry in approvals] == ["Legal", "Audit"]
    assert cli("replay", "out").status == 0


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda: write("team/rulebook.yaml", "timezone: UTC\n"), "edited: rulebook.yaml"),
        (lambda: write("team/acts/dearer.yaml", "# read\n"), "edited: acts/dearer.yaml"),
        (lambda: shutil.copy("draft.yaml", "team/acts"), "added: acts/draft.yaml"),
        (lambda: Path("team/acts/dearer.yaml").unlink(), "removed: acts/dearer.yaml"),
        (lambda: write("team/mappings/till.yaml", "table: sales\n"), "added: mappings/till.yaml"),
        (lambda: write("book/acts/one.yaml", "# read\n"), "in book, edited: acts/one.yaml"),
        (lambda: vigente.pin("team"), "added: pinned/pin.yaml"),
    ],
)
def test_any_change_is_refused_and_named_until_it_is_approved(team, change, named):
    vigente.approve(rules="team", by="Legal")
    change()
    refused = refusal("team")
    assert "team has changed since Legal approved it as a whole" in refused.message
    assert refused.notes == (named,)
    assert vigente.approve(rules="team", by="Audit").changes == (named,)
    assert [approval.by for approval in clearance("team").approvals] == ["Audit"]


def test_only_the_last_approval_counts_and_that_of_an_act_does_not_mend_it(team):
    vigente.approve(rules="team", by="Legal")
    added = Path(shutil.copy("draft.yaml", "team/acts"))
    vigente.approve(added, by="Legal")
    assert refusal("team").notes == ("added: acts/draft.yaml",)
    vigente.approve(rules="team", by="Legal")
    added.unlink()
    assert refusal("team").notes == ("removed: acts/draft.yaml",)
    for _ in range(2):
        vigente.approve(rules="team", by="Legal")
    assert clearance("team").approvals
    assert len(yaml.safe_load(Path("team/approvals.yaml").read_text())["approvals"]) == 4


def test_cases_line_endings_and_a_move_change_nothing(team):
    vigente.approve(rules="team", by="Legal")
    write("team/cases/new.yaml", "cases: []\n")
    Path("team/acts/dearer.yaml").write_bytes(DEARER.replace("\n", "\r\n").encode())
    Path("clone").mkdir()
    Path("team").rename("clone/renamed")
    Path("book").rename("clone/book")
    assert clearance("clone/renamed").warnings == ()


def test_a_pinned_rulebook_stays_approved_until_its_pin_moves(team):
    vigente.pin("team")
    vigente.approve(rules="team", by="Legal")
    write("book/acts/one.yaml", "# read\n")
    assert clearance("team").approvals
    vigente.pin("team", force=True)
    assert refusal("team").notes == ("edited: pinned/pin.yaml", "in book, edited: acts/one.yaml")


def test_a_release_that_changes_the_base_voids_only_an_unpinned_approval(tmp_path):
    loose, pinned = (vigente.init(tmp_path / name, rules="eu-imbalance") for name in ("loose", "pinned"))
    vigente.pin(pinned)
    assert [each.code for each in vigente.approve(rules=loose, by="Legal").diagnostics] == ["not-pinned"]
    assert vigente.approve(rules=pinned, by="Legal").diagnostics == ()
    release = shutil.copytree(RULESETS, tmp_path / "release", ignore=shutil.ignore_patterns("it*", "demo"))
    write(release / "eu-imbalance/conventions.yaml", "# revised\n")
    assert refusal(loose, release).notes == ("in eu-imbalance, edited: conventions.yaml",)
    assert clearance(pinned, release).approvals


@pytest.mark.parametrize("pinned", [False, True])
def test_the_approval_of_a_base_counts_for_its_own_files(team, pinned):
    vigente.approve(rules="book", by="Head office")
    if pinned:
        vigente.pin("team")
    assert refusal("team").message == "3/2024 has not been approved"
    vigente.approve("team/acts/dearer.yaml", by="Legal")
    cleared = clearance("team")
    assert ([approval.by for approval in cleared.approvals], cleared.warnings) == (
        ["Head office", "Legal"],
        (),
    )
    if not pinned:
        write("book/rulebook.yaml", "last_day: 2030-01-01\n")
        assert refusal("team").notes == ("edited: rulebook.yaml",)


def test_an_unapproved_rulebook_file_warns_and_the_run_keeps_the_warning(store, cli):
    cli("approve", "1/2024", "--rules", "book", "--by", "Legal")
    done = store("--require-approved", "--format", "xlsx")
    assert done.status == 0
    assert "warning[rulebook-not-approved]: no approval covers book/rulebook.yaml" in done.err
    assert vigente.open_run("out").diagnostics[0].code == "rulebook-not-approved"
    assert cli("replay", "out").status == 0


@pytest.mark.parametrize("copy", [False, True])
@pytest.mark.parametrize("change", ["\nlast_day: 2030-01-01\npublished_under:", "\n# published_under:"])
def test_a_rulebook_file_earns_no_warning_until_it_departs_from_init(tmp_path, edit, copy, change):
    book = vigente.init(tmp_path / "ours", rules="eu-imbalance", copy=copy)
    assert clearance(book).warnings == ()
    edit(book / "rulebook.yaml", "\npublished_under:", change)
    assert [each.code for each in clearance(book).warnings] == ["rulebook-not-approved"]


@pytest.mark.parametrize("copy", [False, True])
def test_a_shipped_rulebook_that_extends_another_earns_no_warning(tmp_path, copy):
    assert clearance(vigente.init(tmp_path / "ours", rules="dk-imbalance", copy=copy)).warnings == ()


def test_a_shipped_rulebook_or_a_folder_given_as_an_act_is_refused_with_advice(bakery, cli):
    assert "--rules DIR" in cli("approve", "--by", "Legal").err
    assert 'vigente approve --rules "book"' in cli("approve", "book", "--by", "Legal").err
    assert not [*RULESETS.rglob("approvals.yaml"), *bakery.rglob("approvals.yaml")]
