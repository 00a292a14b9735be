import hashlib
import json
import shutil
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vigente
from vigente.commands.replay.api import replay
from vigente.commands.replay.comparison import first_difference
from vigente.loader import folders
from vigente.shipped import RULESETS
from vigente.store.stored_run import open_stored_run


def rehash(folder, file):
    """Makes the file pass for one that another release wrote."""
    record = json.loads((folder / "run.json").read_bytes())
    record["outputs"][file] = hashlib.sha256((folder / file).read_bytes()).hexdigest()
    (folder / "run.json").write_text(json.dumps(record))


@pytest.mark.parametrize("kind", ["shipped", "extended", "copied"])
def test_a_run_replays_after_the_shipped_rulebook_has_gone(demo_data, tmp_path, monkeypatch, kind):
    rules = None if kind == "shipped" else vigente.init(tmp_path / "it-imbalance", copy=kind == "copied")
    vigente.run(demo_data, rules=rules, out=tmp_path / "out", table="statement", to="2025-03-27")
    read = folders.read_document

    def only_the_copy(path, name=None):
        assert not path.is_relative_to(RULESETS) and path.is_relative_to(tmp_path / "out")
        return read(path, name)

    monkeypatch.setattr(folders, "read_document", only_the_copy)
    assert replay(tmp_path / "out").verdicts == {"statement.csv": "same bytes"}
    assert bool(open_stored_run(tmp_path / "out").timeline.actual) == (kind != "shipped")


def test_a_run_replays_after_its_rulebook_has_changed(store, bakery, edit, cli):
    store()
    edit(bakery / "book/acts/one.yaml", "2.50", "9.99")
    assert cli("replay", "out").status == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("data/sales.csv", "60,2", "60,3", "sales.csv has changed since the run"),
        ("out/lines.csv", "5.00", "6.00", "lines.csv is not as the run left it"),
        ("out/rules/own/book/acts/one.yaml", "2.50", "2.51", "one.yaml is not as the run left it"),
    ],
)
def test_a_changed_file_is_named(store, bakery, edit, cli, file, old, new, said):
    store()
    edit(bakery / file, old, new)
    outcome = cli("replay", "out")
    assert (outcome.status, said in outcome.err) == (1, True)


def test_an_act_added_to_the_copy_is_named(store, bakery, cli):
    store()
    shutil.copy(bakery / "draft.yaml", bakery / "out/rules/own/book/acts")
    assert "draft.yaml is not as the run left it: it has been added" in cli("replay", "out").err


def test_the_archive_comes_first_and_damage_to_it_is_reported(store, bakery, edit):
    store("--archive")
    edit(bakery / "data/sales.csv", "60,2", "60,3")
    assert replay("out").same
    edit(bakery / "out/inputs/data-1/shops.csv", "mill", "till")
    assert [finding.code for finding in replay("out").findings] == ["damaged-run"]


def test_an_edited_table_is_not_handed_on(store, bakery, edit):
    store()
    edit(bakery / "out/lines.csv", "5.00", "6.00")
    with pytest.raises(vigente.VigenteError, match="damaged-run"):
        open_stored_run("out").frames("lines")


def test_other_bytes_with_the_same_values_are_said_to_be_so(store, bakery, cli):
    store("--format", "xlsx")
    path = bakery / "out/tables/lines.parquet"
    pl.read_parquet(path.read_bytes()).write_parquet(path, compression="gzip", row_group_size=7)
    with (bakery / "out/run.xlsx").open("ab") as workbook:
        workbook.write(b"\0")
    for file in ("tables/lines.parquet", "run.xlsx"):
        rehash(bakery / "out", file)
    outcome = cli("replay", "out")
    assert (outcome.status, outcome.out.count("same content")) == (0, 2)
    assert "every value is the same" in outcome.out


def test_other_values_are_a_finding(store, bakery, edit, cli):
    store()
    edit(bakery / "out/lines.csv", "02:00:00+01:00,60,'@mill,5.00", "02:00:00+01:00,60,'@mill,5.01")
    rehash(bakery / "out", "lines.csv")
    outcome = cli("replay", "out")
    assert (outcome.status, "in row 4, due_eur was 5.01, and is now 5.00" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ('"format": 1', '"format": 2', "newer-format"),
        ('"format": 1', '"format": ', "damaged-run"),
        ('"days"', '"dais"', "damaged-run"),
        ('"2025-10-26"', '"2025-13-26"', "damaged-run"),
        ('"rules/own/book"', '"../book"', "damaged-run"),
    ],
)
def test_a_record_that_cannot_be_used_is_a_clear_error(store, bakery, edit, cli, old, new, code):
    store()
    edit(bakery / "out/run.json", old, new)
    outcome = cli("replay", "out")
    assert (outcome.status, f"error[{code}]" in outcome.err) == (2, True)


def test_a_folder_that_is_no_run(bakery, cli):
    assert "error[not-a-run]" in cli("replay", "data").err


cents = st.lists(st.none() | st.integers(0, 2), max_size=6)


@given(cents, cents, st.integers(1, 4), st.integers(1, 4))
def test_sameness_sees_values_and_neither_parts_nor_padding(one, other, cut, other_cut):
    def parts(values, size, scale):
        figures = [value if value is None else Decimal(value) / 100 for value in values]
        frame = pl.DataFrame({"due": figures}, schema={"due": pl.Decimal(38, scale)})
        return iter([frame.clear(), *frame.iter_slices(size)])

    assert first_difference(parts(one, cut, 2), parts(one, other_cut, 5)) is None
    assert (first_difference(parts(one, cut, 2), parts(other, other_cut, 3)) is None) == (one == other)
