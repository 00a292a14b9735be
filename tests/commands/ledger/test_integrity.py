"""A ledger survives kills, full disks, rivals, git and moves, and names what was altered."""

import errno
import json
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

import vigente
from support.billing import Billing, added
from vigente.commands.ledger import api
from vigente.store.ledger.folder import examine_ledger


@pytest.fixture(scope="module")
def billed(tmp_path_factory):
    road = Billing(tmp_path_factory.mktemp("road"))
    road.add(road.month(1, first=31))
    road.add(road.month(2, last=1))
    road.add(correct=road.correction("1", ("A", "01-31T10:00", 2)))
    return road


@pytest.fixture
def road(billed, tmp_path):
    road = Billing(tmp_path)
    shutil.copytree(billed.ledger, road.ledger)
    return road


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def swap(one, other):
    aside = one.rename(one.with_name("aside"))
    other.rename(one)
    aside.rename(other)


ALTERATIONS = {
    "the entry of 2025-01/1 has been edited": lambda at: edit(at / "2025-01/1/entry.json", '"48', '"47'),
    "the entry of 2025-01/2 has been edited": lambda at: edit(
        at / "2025-01/2/entry.json", '"ref": "', '"ref": "x'
    ),
    "2025-02/1 has been removed": lambda at: shutil.rmtree(at / "2025-02"),
    "2025-01/2 has been removed": lambda at: shutil.rmtree(at / "2025-01/2"),
    "2025-01/2 has been moved to 2025-01/1": lambda at: swap(at / "2025-01/1", at / "2025-01/2"),
    "ledger.json has been removed": lambda at: (at / "ledger.json").unlink(),
    "the input trips_1.csv has been edited": lambda at: edit(
        next(at.glob("inputs/*/trips_1.csv")), ",2\n", ",3\n"
    ),
    "in 2025-02/1, statement.csv is not as": lambda at: edit(at / "2025-02/1/statement.csv", "48", "47"),
    "base.yaml": lambda at: edit(next(at.glob("2025-02/1/rules/**/base.yaml")), "title: ", "title: x"),
    "the run.json of 2025-02/1 is not": lambda at: edit(
        at / "2025-02/1/run.json", '"spread": false', '"spread": true'
    ),
}


@pytest.mark.parametrize("message", ALTERATIONS)
def test_verify_names_what_was_altered(road, cli, message):
    ALTERATIONS[message](road.ledger)
    done = cli("ledger", "verify", road.ledger)
    assert done.status == 1 and message in done.err


def test_a_broken_chain_takes_no_entry(road):
    shutil.rmtree(road.ledger / "2025-01/2")
    with pytest.raises(vigente.VigenteError, match="2025-01/2 has been removed"):
        road.add()


def test_a_ledger_that_was_rolled_back_fails_against_a_hash_kept_elsewhere(road):
    entries = vigente.ledger_log(road.ledger).versions
    shutil.rmtree(road.ledger / "2025-01/2")
    header = json.loads((road.ledger / "ledger.json").read_text())
    (road.ledger / "ledger.json").write_text(json.dumps(header | {"last": vars(entries[1].link)}))
    assert vigente.ledger_verify(road.ledger, expect=entries[1].sha256).intact
    assert not vigente.ledger_verify(road.ledger, expect=entries[2].sha256[:16]).intact


def test_two_copies_that_were_both_added_to_are_named(road):
    copy = shutil.copytree(road.ledger, road.folder / "copy")
    road.add(correct=road.correction("2", ("A", "01-31T11:00", 2)))
    vigente.ledger_add(copy, correct=road.correction("3", ("A", "02-01T11:00", 2)))
    shutil.copytree(copy, road.ledger, dirs_exist_ok=True)
    assert "2025-01/3 and 2025-02/2 are both entry 4" in examine_ledger(road.ledger)[1][0].message


def test_a_kill_before_any_rename_leaves_whole_entries_and_the_next_add_finishes(road, monkeypatch):
    """A kill runs no clean-up, so it leaves just what a copy of the folder holds at that moment."""
    fix, states = road.correction("2", ("A", "01-31T11:00", 2), ("A", "02-01T11:00", 3)), []
    with monkeypatch.context() as patch:
        for name, method in (("rename", Path.rename), ("replace", Path.replace)):

            def copying(path, target, real=method):
                states.append(shutil.copytree(road.ledger, road.folder / f"killed-{len(states)}"))
                return real(path, target)

            patch.setattr(Path, name, copying)
        road.add(correct=fix)
    assert len(states) >= 5 and vigente.ledger_verify(states[-1]).intact
    for state in states:
        assert examine_ledger(state)[1] == []
        vigente.ledger_add(state, correct=fix)
        log = vigente.ledger_log(state)
        assert (len(log.versions), log.adjustment) == (5, 4) and not list(state.rglob("*.partial"))


@pytest.mark.parametrize("failing", ["trips_2.csv", "lines.csv", "run.json"])
def test_a_full_disk_adds_nothing(road, monkeypatch, failing):
    def copy(source, target, real=shutil.copyfile):
        real(source, target)
        if source.name == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        return target

    monkeypatch.setattr(shutil, "copyfile", copy)
    with pytest.raises(vigente.VigenteError, match="No space left"):
        road.add(correct=road.correction("2", ("A", "01-31T11:00", 2)))
    ledger, findings = examine_ledger(road.ledger)
    assert (len(ledger.entries), findings, list(road.ledger.rglob("*.partial"))) == (3, [], [])


def test_of_two_who_add_at_once_the_second_builds_on_the_first(road, monkeypatch):
    both_ready, waiting = Barrier(2, timeout=60), [1, 2]

    def record(*arguments, real=api.record):
        if waiting:
            waiting.pop()
            both_ready.wait()
        return real(*arguments)

    monkeypatch.setattr(api, "record", record)
    fixes = [road.correction(truck, (truck, "01-31T11:00", 11)) for truck in "AB"]
    with ThreadPoolExecutor(2) as pool:
        reports = list(pool.map(lambda fix: road.add(correct=fix), fixes))
    assert sorted(map(added, reports)) == [["2025-01/3"], ["2025-01/4"]]
    assert vigente.ledger_log(road.ledger).adjustment == 21 and road.findings() == []


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_clone_that_converts_line_endings_verifies_and_finds_its_own_rulebook(road):
    def git(*words):
        settings = ("core.autocrlf=true", "user.name=test", "user.email=test@example.org")
        subprocess.run(
            ["git", *(f for s in settings for f in ("-c", s)), *words], cwd=road.folder, check=True
        )

    road.file(".gitignore", "*.csv")
    for command in ("init -q", "add .", "commit -qm bills", "clone -q . clone"):
        git(*command.split())
    road.rate("dearer", "2025-03-01", "2025-01-01", 2)
    assert b"\r\n" in (road.folder / "clone/rules/rulebook.yaml").read_bytes()
    assert vigente.ledger_verify(road.folder / "clone/ledger").intact
    assert vigente.ledger_due(road.folder / "clone/ledger").unchanged == ["2025-01", "2025-02"]


def test_a_newer_format_is_refused(road):
    edit(road.ledger / "ledger.json", '"format": 1', '"format": 2')
    with pytest.raises(vigente.VigenteError, match="newer-format"):
        road.due()
