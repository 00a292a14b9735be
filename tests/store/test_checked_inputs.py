"""A large stored run keeps its checked inputs for `explain`, which gives the same without them."""

import json
import shutil

import pytest

import vigente
from support.tolls import Tolls

QUESTION = {"at": "2024-03-02T10:00", "where": {"truck": "B"}}


@pytest.fixture
def tolls(tmp_path, monkeypatch):
    monkeypatch.setattr("vigente.store.checked_inputs.FEWEST_ROWS", 0)
    monkeypatch.setattr("vigente.ingest.tables.spill.BLOCK_ROWS", 50)
    tolls = Tolls(tmp_path)
    tolls.trips("2024-03-01", "2024-03-03", A=1, B=lambda at: at.day + at.hour, C=3)
    tolls.draft("provisions: [{rule: toll, value: distance * 2 EUR/km}]")
    (fix := tmp_path / "trips_fix.csv").write_text(
        "truck,start,minutes,distance_km\nB,2024-03-02T10:00Z,60,7\n"
    )
    tolls.run(out=tmp_path / "run", correct=fix)
    return tolls


def test_explain_reads_no_row_of_the_input_files(tolls, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("vigente.store.stored_run.load_discovered", None)
        quick = vigente.explain(tolls.folder / "run", **QUESTION)
    assert quick.root.exact == 14
    assert "trips_fix.csv, row 2" in quick.text()
    shutil.rmtree(tolls.folder / "run" / "checked")
    assert vigente.explain(tolls.folder / "run", **QUESTION).json() == quick.json()


def test_a_damaged_copy_is_passed_over(tolls):
    for path in (tolls.folder / "run" / "checked").glob("*.arrow"):
        path.write_bytes(path.read_bytes()[:-9])
    assert vigente.explain(tolls.folder / "run", **QUESTION).root.exact == 14


def test_the_copy_of_another_version_is_passed_over(tolls, monkeypatch):
    record = json.loads((path := tolls.folder / "run" / "run.json").read_text())
    path.write_text(json.dumps(record | {"engine": "0.0.1"}))
    monkeypatch.setattr("vigente.store.checked_inputs._restore_table", None)
    assert vigente.explain(tolls.folder / "run", **QUESTION).root.exact == 14


def test_a_changed_input_is_still_refused(tolls):
    tolls.trips("2024-03-01", "2024-03-03", A=1, B=2, C=3)
    with pytest.raises(vigente.VigenteError, match=r"trips\.csv has changed since the run"):
        vigente.explain(tolls.folder / "run", **QUESTION)


def test_force_replaces_a_run_with_its_copy(tolls):
    tolls.run(out=tolls.folder / "run", force=True)
    assert vigente.explain(tolls.folder / "run", **QUESTION).root.exact == 2 * (2 + 10)
