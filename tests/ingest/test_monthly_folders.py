"""Folders for successive months, each with its own register. Every truck drives 24 km a day."""

import shutil

import pytest

import vigente
from support.tolls import Tolls, rows

A, B = "A,RED,north,false,,", "B,BLUE,north,false,,"


@pytest.fixture
def settle(tmp_path):
    tolls = Tolls(tmp_path)

    def settle_both(january, february, driving=None, **options):
        """Each month has a register, and trips of the trucks that it lists unless `driving` names others."""
        for index, (day, trucks) in enumerate({"2024-01-31": january, "2024-02-01": february}.items()):
            tolls.trucks(*trucks)
            tolls.trips(day, day, **dict.fromkeys(driving[index] if driving else (t[0] for t in trucks), 1))
            shutil.copytree(tolls.data, tmp_path / day)
        folders = [tmp_path / "2024-02-01", tmp_path / "2024-01-31"]
        return vigente.run(folders, rules=tmp_path / "rules", **options)

    return settle_both


@pytest.mark.parametrize("february", [A, "A,RED,north,false,2024-01-01,2024-12-31"])
def test_a_truck_that_both_registers_describe_alike_counts_once(settle, february):
    assert rows(settle([A], [february]), "statement") == [("RED", "2024-01", 24), ("RED", "2024-02", 24)]


def test_a_truck_counts_only_in_the_folders_that_list_it(settle, tmp_path):
    result = settle([A, "C,GREY,north,false,,"], [A, B], out=tmp_path / "run", archive=True)
    assert rows(result, "statement", "fleet", "month") == [
        ("BLUE", "2024-02"),
        ("GREY", "2024-01"),
        ("RED", "2024-01"),
        ("RED", "2024-02"),
    ]
    (said,) = (each for each in result.diagnostics if each.code == "members-by-folder")
    assert said.notes == ("B: from 2024-02-01", "C: until 2024-01-31")
    assert vigente.replay(tmp_path / "run").same


def test_a_truck_with_trips_in_a_folder_that_does_not_list_it_is_billed_there(settle):
    assert ("BLUE", "2024-01", 24) in rows(settle([A], [A, B], driving=["AB", "AB"]), "statement")


@pytest.mark.parametrize(
    ("january", "february", "driving", "code"),
    [
        ([A], ["A,BLUE,north,false,,"], None, "duplicate-value"),
        ([A, "A,RED,north,false,2024-01-01,"], [A], None, "duplicate-value"),
        ([A, B], [A, B], ["A", "AB"], "data-gap"),
        ([A], [A, B], ["A", "A"], "data-gap"),
        ([A], [A, "B,BLUE,north,false,2024-01-01,"], None, "data-gap"),
    ],
)
def test_a_conflict_or_a_gap_is_still_refused(settle, january, february, driving, code):
    with pytest.raises(vigente.VigenteError, match=code):
        settle(january, february, driving)
