import hashlib
import json

import pytest
import yaml

import vigente
from vigente.commands.approve.required import require_approvals
from vigente.pipeline import Session


def test_every_act_of_the_users_needs_an_approval(store, bakery, cli):
    strict = ("--require-approved", "--with", "draft.yaml")
    refused = store(*strict)
    assert (refused.status, refused.err.count("has not been approved")) == (2, 2)
    assert cli("approve", "1/2024", "--by", "Compliance", "--rules", "book").status == 0
    assert "2/2024 has not been approved" in store(*strict).err
    assert cli("approve", "draft.yaml", "--by", "no: #1").status == 0
    assert store(*strict).status == 0
    approvals = json.loads((bakery / "out/run.json").read_bytes())["approvals"]
    assert [(entry["act"], entry["by"]) for entry in approvals] == [
        ("1/2024", "Compliance"),
        ("2/2024", "no: #1"),
    ]


def test_an_edit_voids_the_approval_and_the_record_keeps_both(store, bakery, cli, edit):
    act = bakery / "book/acts/one.yaml"
    cli("approve", act, "--by", "Compliance")
    edit(act, "2.50", "2.60")
    assert "1/2024 has changed since Compliance approved it" in store("--require-approved").err
    cli("approve", act, "--by", "Legal")
    assert store("--require-approved").status == 0
    first, second = yaml.safe_load((bakery / "book/approvals.yaml").read_text())["approvals"]
    assert (first["by"], second["file"]) == ("Compliance", "acts/one.yaml")
    assert second["sha256"] == hashlib.sha256(act.read_bytes()).hexdigest()


def test_other_line_endings_do_not_void_an_approval(store, bakery, cli):
    act = bakery / "book/acts/one.yaml"
    cli("approve", act, "--by", "Compliance")
    act.write_bytes(act.read_bytes().replace(b"\n", b"\r\n"))
    assert store("--require-approved").status == 0


def test_a_copy_of_a_shipped_act_is_the_users_once_edited(tmp_path, cli):
    book = vigente.init(tmp_path / "mine", copy=True)
    assert require_approvals(Session(None, {"rules": book}).timeline).approvals == []
    with (book / "facts.yaml").open("a") as facts:
        facts.write("# checked\n")
    with pytest.raises(vigente.VigenteError, match="not-approved"):
        require_approvals(Session(None, {"rules": book}).timeline)
    assert cli("approve", book / "facts.yaml", "--by", "Compliance").status == 0
    assert len(require_approvals(Session(None, {"rules": book}).timeline).approvals) == 1


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["444/2016", "--by", "Legal"], "shipped-act"),
        (["9/2024", "--by", "Legal", "--rules", "book"], "unknown-act"),
        (["draft.yaml", "--by", " "], "bad-option"),
        (["book/rulebook.yaml", "--by", "Legal"], "unknown-key"),
    ],
)
def test_what_cannot_be_approved(bakery, cli, arguments, code):
    assert f"error[{code}]" in cli("approve", *arguments).err
    assert not list(bakery.rglob("approvals.yaml"))


@pytest.mark.parametrize(
    "text", ["format: 2\napprovals: []\n", "<<<<<<< ours\n", "format: 1\napprovals: [{}]"]
)
def test_a_record_that_cannot_be_read_is_not_overwritten(bakery, cli, text):
    (bakery / "approvals.yaml").write_text(text)
    assert cli("approve", "draft.yaml", "--by", "Legal").status == 2
    assert (bakery / "approvals.yaml").read_text() == text
