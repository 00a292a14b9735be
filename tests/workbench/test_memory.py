"""What a folder remembers."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import pytest

from support.tolls import Tolls
from vigente import VigenteError
from vigente.runtime import atomic
from vigente.workbench.state.memory import WORKSPACE_FILE
from vigente.workbench.state.paging import RowQuery
from vigente.workbench.state.session import ACTUAL_LAW, WorkbenchSession


@pytest.fixture
def tolls(tmp_path):
    """One truck drives 1 km in each hour of two days."""
    tolls = Tolls(tmp_path / "work")
    tolls.trips("2025-01-10", "2025-01-11", A=1)
    tolls.trucks("A,RED,north,false,,")
    return tolls


def start(tolls, **options):
    return WorkbenchSession([tolls.data], tolls.folder, rules=tolls.folder / "rules", **options)


def total(session):
    [row] = session.settle(session.choice()).tables["statement"].page(RowQuery(), 0, 9).rows
    return row["toll_eur"]


def test_the_work_moves_with_its_folder(tolls, tmp_path):
    tolls.draft("provisions: [{rule: toll, value: distance * 3 EUR/km}]")
    start(tolls, to=" 2025-01-10 ", with_=[tolls.folder / "draft.yaml"]).page("edit").set(text="è half typed")
    assert str(tmp_path) not in (tolls.folder / WORKSPACE_FILE).read_text("utf-8")
    moved = WorkbenchSession([], shutil.move(tolls.folder, tmp_path / "moved"))
    assert (total(moved), moved.scenario) == (24 * 3, "the law, with draft.yaml")
    assert moved.page("edit").get("text") == "è half typed"


def test_the_same_command_keeps_the_work_and_other_data_start_a_new_job(tolls):
    first = start(tolls, to="2025-01-10")
    first.files.add([tolls.folder / "bill.csv"], "statement")
    assert start(tolls, to="2025-01-10").files.roles() == first.files.roles() != {tolls.data: "data"}
    other = shutil.copytree(tolls.data, tolls.folder / "other")
    second = WorkbenchSession([other], tolls.folder)
    assert (second.files.roles(), total(second)) == ({other: "data"}, 48)
    assert tolls.data in second.files.removed()


def test_two_writers_keep_each_others_changes(tmp_path):
    sessions = [WorkbenchSession([], tmp_path) for _ in range(2)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: sessions[n % 2].page("edit").set(**{f"draft {n}": n}), range(12)))
    assert WorkbenchSession([], tmp_path).memory.read().pages["edit"] == {f"draft {n}": n for n in range(12)}


def test_a_save_that_is_cut_short_leaves_the_last_whole_file(tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    session = WorkbenchSession([], tmp_path)
    session.keep(["first"])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(atomic.shutil, "copymode", stop)
        session.keep(["second"])
    assert WorkbenchSession([], tmp_path).kept == ("first",)


@pytest.mark.parametrize(
    "content", [b"", b'{"format": 1, "fil', b"\xff\0", b"[]", b'{"format": 1, "options": {"to": "soon"}}']
)
def test_a_damaged_file_is_reported_and_kept(tmp_path, content):
    (tmp_path / WORKSPACE_FILE).write_bytes(content)
    session = WorkbenchSession([], tmp_path)
    assert [notice.code for notice in session.memory.notices] == ["damaged-workspace"]
    assert (tmp_path / WORKSPACE_FILE).read_bytes() == content
    session.keep(["toll"])
    assert (tmp_path / f"{WORKSPACE_FILE}.damaged-1").read_bytes() == content
    again = WorkbenchSession([], tmp_path)
    assert (again.kept, again.memory.notices) == (("toll",), [])


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    (tmp_path / WORKSPACE_FILE).write_text('{"format": 2}')
    with pytest.raises(VigenteError, match="newer-format"):
        WorkbenchSession([], tmp_path, allow_gaps=True)
    assert json.loads((tmp_path / WORKSPACE_FILE).read_text()) == {"format": 2}


def test_work_that_cannot_be_saved_goes_on_with_a_warning(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    session = WorkbenchSession([], tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", refuse)
        session.keep(["first"])
    assert "will be forgotten" in session.memory.notices[0].message
    session.keep(["second"])
    assert (WorkbenchSession([], tmp_path).kept, session.memory.notices) == (("first", "second"), [])


def test_a_broken_rulebook_starts_and_works_once_repaired(tolls):
    (typo := tolls.folder / "rules" / "acts" / "typo.yaml").write_text("Act: [")
    session = start(tolls, from_=date(2025, 1, 11))
    assert "typo.yaml" in session.rulebook_faults()[0].places[0].file
    assert (session.title, list(session.scenarios())) == ("rules", [ACTUAL_LAW])
    stamp = session.stamp()
    typo.unlink()
    assert session.stamp() != stamp
    assert total(session) == 24


def test_a_rulebook_that_is_not_there_is_refused_and_not_remembered(tmp_path):
    with pytest.raises(VigenteError, match="unknown-rulebook"):
        WorkbenchSession([], tmp_path, rules="it-imbalanse")
    assert not (tmp_path / WORKSPACE_FILE).exists()


def test_the_workspace_may_be_the_folder_of_data(tolls):
    session = WorkbenchSession([tolls.data], tolls.data, rules=tolls.folder / "rules")
    loaded, stamp = session.open().inputs, session.stamp()
    session.page("edit").set(text="a")
    assert (total(session), session.stamp(), session.open().inputs is loaded) == (48, stamp, True)
    assert [path.name for path in session.files.each()] == ["trips.csv", "trucks.csv"]


def test_a_scenario_has_a_plain_name_and_can_be_removed(tolls):
    session = start(tolls)
    session.scenario = session.define(known_on=" 2024-06-01 ", set=["toll=2 EUR"])
    assert session.scenario == "the law, as known on 2024-06-01, with toll at 2 EUR"
    assert (total(session), str(session.open(session.choice()).timeline.scenario)) == (96, session.scenario)
    session.remove_scenario(session.scenario)
    assert (session.scenario, total(session)) == (ACTUAL_LAW, 48)


def test_a_scenario_starts_from_one_of_the_rulebooks(tolls):
    (tolls.folder / "rules" / "scenarios").mkdir()
    (tolls.folder / "rules" / "scenarios" / "flat.yaml").write_text("title: A flat toll\nset: {toll: 5 EUR}")
    session = start(tolls, scenario="flat")
    assert session.scenarios() == {ACTUAL_LAW: ACTUAL_LAW, "flat": "A flat toll"}
    session.scenario = session.define("Budget", scenario="flat", known_on="2024-06-01")
    assert total(session) == 48 * 5
    for name in ("Budget", "flat", ACTUAL_LAW):
        with pytest.raises(VigenteError, match="already a scenario"):
            session.define(name, known_on="2024-07-01")


def test_a_kept_rule_stays_over_a_new_scenario_and_a_restart(tolls):
    session = start(tolls)
    session.keep(["slot"])
    session.scenario = session.define(set=["slot=30 min", "toll=2 EUR"])
    again = WorkbenchSession([], tolls.folder)
    assert total(again) == 48 * 2, "the hours are not halved"
    assert again.describe(again.choice()).endswith(", keeping slot")
