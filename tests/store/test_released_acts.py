"""An act that any release shipped needs no approval, however the shipped one has changed since."""

import json
import shutil
from pathlib import Path

import pytest

import vigente
from vigente.commands.approve.act_files import RELEASED_ACTS
from vigente.commands.approve.required import require_approvals
from vigente.loader.yaml_tree import parse_yaml, read_document
from vigente.pipeline import Session
from vigente.runtime.hashes import text_hash
from vigente.shipped import RULESETS

OLD_RELEASE = Path(__file__).parents[1] / "formats/1/run/rules/shipped"


def unrecorded(shelf):
    """The acts and `rulebook.yaml` files on the shelf whose text the record lacks, each with its hash."""
    record = json.loads(RELEASED_ACTS.read_bytes())
    assert record["format"] == 1
    documents = {
        path.relative_to(shelf).as_posix(): read_document(path)
        for path in shelf.rglob("*.yaml")
        if "demo" not in path.relative_to(shelf).parts
    }
    acts = {
        name: text_hash(file.content)
        for name, file in documents.items()
        if "act" in parse_yaml(file) or name.endswith("/rulebook.yaml")
    }
    assert len(acts) >= 17
    return {name: digest for name, digest in acts.items() if digest not in record["sha256"].get(name, ())}


@pytest.fixture
def old_copy(tmp_path):
    return shutil.copytree(OLD_RELEASE / "it-imbalance", tmp_path / "mine")


def test_the_record_has_the_acts_of_an_earlier_release():
    assert unrecorded(OLD_RELEASE) == {}


def test_the_record_has_the_acts_as_they_are_now():
    assert unrecorded(RULESETS) == {}, f"add these hashes to {RELEASED_ACTS.name}, and keep the earlier ones"


def test_a_copy_from_an_earlier_release_needs_no_approval(old_copy, cli):
    act = "acts/2006-111.yaml"
    assert (old_copy / act).read_bytes() != (RULESETS / "it-imbalance" / act).read_bytes()
    assert require_approvals(Session(None, {"rules": old_copy}).timeline).approvals == []
    assert "error[shipped-act]" in cli("approve", "111/06", "--rules", old_copy, "--by", "Legal").err


def test_other_line_endings_leave_it_shipped_and_an_edit_does_not(old_copy):
    act = old_copy / "acts/2014-522.yaml"
    act.write_bytes(act.read_bytes().replace(b"\n", b"\r\n"))
    assert require_approvals(Session(None, {"rules": old_copy}).timeline).approvals == []
    act.write_bytes(act.read_bytes().replace(b"49%", b"50%"))
    with pytest.raises(vigente.VigenteError, match="522/2014 has not been approved"):
        require_approvals(Session(None, {"rules": old_copy}).timeline)
