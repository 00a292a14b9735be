import hashlib
import json
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import vigente
from vigente.commands.replay.api import replay
from vigente.ingest.tables import spill
from vigente.store.stored_run import is_stored_run, open_stored_run

FORMATS = ["csv", "parquet", "xlsx"]


def total(folder):
    return pl.concat(open_stored_run(folder).frames("statement"))["due_eur"].item()


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("format", FORMATS)
def test_stored_tables_read_back_as_computed(bakery, format):
    result = vigente.run("data", rules="book", out="out", format=format)
    lines = pl.concat(open_stored_run("out").frames("lines"))
    assert_frame_equal(lines, pl.concat(result.frames("lines")))
    assert set(lines["shop"]) == {"=1+1", "<script>"}
    assert total("out") == Decimal("250.00")
    assert set(replay("out").verdicts.values()) == {"same bytes"}


def test_a_csv_hands_no_formula_to_a_spreadsheet(store, bakery):
    store()
    rows = (bakery / "out/lines.csv").read_text().splitlines()
    assert rows[1] == "<script>,2025-10-26T00:00:00+02:00,60,'@mill,5.00"
    assert rows[26] == "'=1+1,2025-10-26T00:00:00+02:00,60,'@mill,5.00"


@pytest.mark.parametrize("format", FORMATS)
def test_every_file_has_its_hash_in_the_record(store, bakery, format):
    store("--archive", "--with", "draft.yaml", "--format", format)
    record = json.loads((bakery / "out/run.json").read_bytes())
    files = contents(bakery / "out")
    del files[Path("run.json")]
    recorded = record["rules"] | record["outputs"] | {i["copy"]: i["sha256"] for i in record["inputs"]}
    assert recorded == {name.as_posix(): hashlib.sha256(raw).hexdigest() for name, raw in files.items()}


@pytest.mark.parametrize("format", FORMATS)
def test_the_same_run_gives_the_same_folder(bakery, format):
    for out in ("one", "two"):
        vigente.run("data", rules="book", out=out, format=format)
    assert contents(bakery / "one") == contents(bakery / "two")


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_tables_do_not_depend_on_the_blocks(bakery, monkeypatch, edit, format):
    edit(bakery / "data/sales.csv", "60,2", "60,2.125")
    vigente.run("data", rules="book", out="whole", format=format)
    monkeypatch.setattr(spill, "BLOCK_ROWS", 10)
    vigente.run("data", rules="book", out="split", format=format)
    assert_frame_equal(*(pl.concat(open_stored_run(out).frames("lines")) for out in ("whole", "split")))
    assert total("split") == Decimal("250.3125")
    assert replay("whole").same
    if format == "csv":
        assert contents(bakery / "whole") == contents(bakery / "split")


def test_an_archived_run_needs_nothing_outside_its_folder(store, bakery, tmp_path, monkeypatch, cli):
    (bakery / "fix.csv").write_text("negozio,inizio,pani\n=1+1,2025-10-26T00:00+02:00,12\n")
    (bakery / "map.yaml").write_text(
        "table: sales\nfiles: fix.csv\ncolumns: {shop: negozio, loaves: pani}\n"
        "time: {start: inizio, minutes: 60}\n"
    )
    outcome = store("--archive", "--with", "draft.yaml", "--correct", "fix.csv", "--map", "map.yaml")
    assert outcome.status == 0, outcome.err
    moved = shutil.move(bakery / "out", tmp_path / "kept [2025]")
    monkeypatch.chdir(moved)
    shutil.rmtree(bakery)
    assert total(".") == Decimal("330.00")
    assert str(open_stored_run(".").timeline.scenario) == "--with draft.yaml"
    assert cli("replay", ".").out.endswith("byte for byte.\n")


def test_inputs_are_found_when_the_run_moves_alone_or_with_them(store, bakery, tmp_path, monkeypatch):
    store()
    monkeypatch.chdir(tmp_path)
    shutil.copytree(bakery / "out", tmp_path / "alone")
    assert replay("alone").same
    bakery.rename(tmp_path / "moved")
    assert replay("moved/out").same


def test_the_law_and_the_tables_need_no_inputs(store, bakery):
    store()
    shutil.rmtree(bakery / "data")
    stored = open_stored_run("out")
    assert (stored.timeline.rulebook.title, str(stored.days), total("out")) == ("A bakery", "2025-10-26", 250)
    with pytest.raises(vigente.VigenteError, match=r"input-missing\]: sales\.csv"):
        _ = stored.loaded_inputs


def test_dataframes_are_kept_with_the_run(bakery):
    sales = pd.read_csv("data/sales.csv").assign(loaves=0.1)
    vigente.run({"sales": sales, "shops": "data/shops.csv"}, rules="book", out="out")
    assert total("out") == Decimal("12.5")
    assert set(replay("out").verdicts.values()) == {"same bytes"}


def test_a_file_added_to_a_named_folder_is_not_taken_in(bakery):
    header, *rows = (bakery / "data/sales.csv").read_text().splitlines()
    (bakery / "parts").mkdir()
    for name, part in (("a", rows[:25]), ("b", rows[25:])):
        (bakery / f"parts/{name}.csv").write_text("\n".join([header, *part]))
    vigente.run({"sales": "parts", "shops": "data/shops.csv"}, rules="book", out="out")
    assert replay("out").same
    (bakery / "parts/c.csv").write_text("\n".join([header, *rows[:1]]).replace("10-26", "10-25"))
    assert [finding.code for finding in replay("out").findings] == ["input-changed"]


def test_a_run_is_replaced_only_by_force(store):
    store()
    assert "--force" in store("--with", "draft.yaml").err
    assert total("out") == 250
    assert store("--with", "draft.yaml", "--force").status == 0
    assert total("out") == 300


def test_force_deletes_nothing_that_the_run_did_not_write(store, bakery, cli):
    store("--archive")
    again = ("run", "out/inputs/data-1", "--rules", "book", "--out", "out", "--force")
    assert "would delete the input" in cli(*again).err
    assert cli(*again, "--archive").status == 0
    assert replay("out").same
    (bakery / "out/letter.txt").write_text("to the auditor")
    assert "letter.txt" in store("--force").err
    assert (bakery / "out/letter.txt").exists()


def test_a_failed_run_leaves_the_old_one_and_nothing_else(store, bakery, edit):
    store()
    before = contents(bakery / "out"), set(bakery.iterdir())
    edit(bakery / "draft.yaml", "sales.loaves * 3.00 EUR", "'round(1 EUR / (sales.loaves - 2), 0.01 EUR)'")
    assert "division-by-zero" in store("--with", "draft.yaml", "--force").err
    assert (contents(bakery / "out"), set(bakery.iterdir())) == before


def test_a_killed_run_leaves_no_folder_that_looks_whole(bakery):
    script = (
        "import os, vigente, vigente.store.storing as storing\n"
        "storing.store_rules = lambda *_: os._exit(9)\n"
        "vigente.run('data', rules='book', out='out')"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert list(bakery.glob(".out.*.partial/lines.csv"))
    assert not (bakery / "out").exists()
    assert not any(map(is_stored_run, bakery.iterdir()))


def test_an_input_saved_during_the_run_is_refused(bakery):
    def save_again(task, done, total):
        if task.startswith("checking"):
            (bakery / "data/shops.csv").write_text("shop,owner\n")

    with pytest.raises(vigente.VigenteError, match=r"shops\.csv changed during the run"):
        vigente.run("data", rules="book", out="out", progress=save_again)
    assert not (bakery / "out").exists()


@pytest.mark.parametrize("option", [["--archive"], ["--format", "xlsx"]])
def test_options_that_need_a_folder_say_so(bakery, cli, option):
    outcome = cli("run", "data", "--rules", "book", *option)
    assert (outcome.status, "add --out" in outcome.err) == (2, True)
