"""A stored run records the versions that can move a figure, and `replay` names those that changed."""

import hashlib
import json
import zoneinfo
from importlib.metadata import version
from zoneinfo import ZoneInfo

import pytest

import vigente
from vigente.store.versions import library_versions


@pytest.fixture
def record(bakery, store):
    store()
    return json.loads((bakery / "out/run.json").read_bytes())


def replay_with(record, folder):
    """Replay after saving `record`, with the hash of the statement as it is now."""
    record["outputs"]["statement.csv"] = hashlib.sha256((folder / "statement.csv").read_bytes()).hexdigest()
    (folder / "run.json").write_text(json.dumps(record))
    return vigente.replay(folder)


def test_a_run_records_the_installed_versions(record):
    assert record["versions"].keys() == {"holidays", "polars", "pyarrow", "python-calamine", "tzdata"}
    assert record["versions"]["holidays"] == version("holidays")


def test_a_changed_version_is_named_beside_a_table_that_differs(bakery, record, edit):
    record["versions"]["holidays"] = "0.1"
    edit(bakery / "out/statement.csv", "250.00", "240.00")
    [finding] = replay_with(record, bakery / "out").findings
    assert finding.code == "replay-differs"
    assert finding.notes[1:] == (f"holidays was 0.1, and is now {version('holidays')}",)
    assert "library versions" in finding.hint


def test_a_changed_version_alone_is_no_finding(bakery, record):
    record["versions"]["holidays"] = "0.1"
    replay = replay_with(record, bakery / "out")
    assert replay.same and not replay.warnings


@pytest.mark.parametrize("recorded", [True, False])
def test_no_library_is_blamed_without_a_known_change(bakery, record, edit, recorded):
    if not recorded:
        del record["versions"]
    assert replay_with(record, bakery / "out").same
    edit(bakery / "out/statement.csv", "250.00", "240.00")
    [finding] = replay_with(record, bakery / "out").findings
    assert len(finding.notes) == 1 and "library" not in finding.hint


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"Europe/Rome": "", "tzdata.zi": "# version 2019c\nR d 1916 o\n"}, "2019c (system)"),
        ({"Europe/Rome": "", "+VERSION": "2021a\n"}, "2021a (system)"),
        ({"Europe/Rome": "abc"}, "SHA-256 ba7816bf8f01 (system)"),
        ({"Europe/Paris": "", "+VERSION": "2021a\n"}, version("tzdata")),
    ],
)
def test_the_time_zone_database_is_the_one_that_has_the_zone(tmp_path, monkeypatch, files, expected):
    rome = ZoneInfo("Europe/Rome")
    (tmp_path / "Europe").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(zoneinfo, "TZPATH", (str(tmp_path),))
    assert library_versions(rome)["tzdata"] == expected
