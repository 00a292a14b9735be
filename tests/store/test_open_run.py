import shutil
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import vigente

OLD_FILES = Path(__file__).parents[1] / "formats/1"


def cells(workbook):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(workbook)}


@pytest.mark.parametrize("format", ["csv", "parquet", "xlsx"])
def test_a_stored_run_is_a_result_without_its_inputs_or_rulebook(bakery, format):
    computed = vigente.run("data", rules="book", with_="draft.yaml", out="out", format=format)
    computed.write_workbook("computed.xlsx")
    shutil.rmtree("data")
    shutil.rmtree("book")
    stored = vigente.open_run(Path("out").rename("moved"))
    assert isinstance(stored, vigente.Result)
    assert stored.table("statement").values.tolist() == [["@mill", Decimal(2 * 25 * 2 * 3)]]
    assert stored.table("lines").equals(computed.table("lines"))
    assert (stored.rows("lines"), repr(stored)) == (50, repr(computed))
    stored.write_workbook("stored.xlsx")
    assert cells("stored.xlsx") == cells("computed.xlsx")


def test_it_keeps_what_the_figures_rest_on(demo_data, tmp_path):
    options = {"rules_of": "2016-08-01", "keep": "sign", "set": "standard_band=5%", "to": "2025-03-27"}
    computed = vigente.run(demo_data, out=tmp_path / "out", table="statement", **options)
    stored = vigente.open_run(tmp_path / "out")
    assert [(p.act, p.formula) for p in stored.provisions] == [
        (p.act, p.formula) for p in computed.provisions
    ]
    assert (stored.published, stored.overview.messages) == (computed.published, computed.overview.messages)


def test_an_edited_table_is_refused(store, bakery, edit):
    store()
    edit(bakery / "out/statement.csv", "250", "350")
    with pytest.raises(vigente.VigenteError, match="damaged-run"):
        vigente.open_run("out").table("statement")
    with pytest.raises(vigente.VigenteError, match="not-a-run"):
        vigente.open_run("data")


def test_a_run_of_the_first_format_opens(tmp_path):
    bare = shutil.copytree(OLD_FILES / "run", tmp_path / "run", ignore=shutil.ignore_patterns("inputs"))
    assert "statement" in repr(vigente.open_run(bare))
    assert "imbalance_fee" in {provision.rule for provision in vigente.open_run(OLD_FILES / "run").provisions}
