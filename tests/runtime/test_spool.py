"""Rows that wait on disk come back as they went in."""

from decimal import Decimal
from random import Random

import polars as pl
import pytest

from vigente.runtime.external_sort import SortedRuns, grouped_blocks
from vigente.runtime.spool import Spool

TABLE = pl.DataFrame({"number": range(20), "name": [f"n{n % 3}" for n in range(20)]})


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    for name, value in {"HELD_BYTES": 60, "BLOCK_ROWS": 6, "PIECE_ROWS": 2}.items():
        monkeypatch.setattr(f"vigente.runtime.spool.{name}", value)


def test_any_rows_and_columns_can_be_read():
    spool = Spool(TABLE.iter_slices(5))
    assert [block.height for block in spool] == [6, 6, 6, 2]
    assert pl.concat(spool.blocks("name", "number")).equals(TABLE["name", "number"])
    assert spool.read([(17, 20), (3, 8)], "number")["number"].to_list() == [17, 18, 19, 3, 4, 5, 6, 7]
    assert pl.concat(spool.filtered(TABLE["number"] % 13 == 0)).rows() == [(0, "n0"), (13, "n1")]


def test_a_column_comes_back_in_a_type_that_holds_all_its_cells():
    frames = [{"fee": [Decimal("1.5")]}, {"fee": [Decimal("0.125")], "note": ["late"]}]
    blocks = list(Spool(map(pl.DataFrame, frames), on_disk=True).blocks(height=1))
    assert [block.row(0) for block in blocks] == [(Decimal("1.5"), None), (Decimal("0.125"), "late")]
    assert blocks[0].schema == blocks[1].schema


def test_an_empty_table_keeps_its_columns():
    assert [block.schema for block in Spool([TABLE.clear()])] == [TABLE.schema]


def test_the_rows_of_some_keys_are_found_in_every_run():
    runs = SortedRuns([pl.col("name")], TABLE.iter_slices(7))
    assert runs.matching(pl.DataFrame({"name": ["n2", "other"]}))["number"].to_list() == [2, 5, 8, 11, 14, 17]


@pytest.mark.parametrize("seed", range(3))
def test_an_external_sort_keeps_equal_keys_together_and_in_order(seed):
    random = Random(seed)
    tables = [pl.DataFrame({"key": random.choices(range(20), k=size)}).with_row_index() for size in (60, 25)]
    blocks = list(grouped_blocks([pl.col("key")], *(table.iter_slices(11) for table in tables)))
    assert len(blocks) > 3
    for side, table in enumerate(tables):
        parts = (block[side].sort("key", maintain_order=True) for block in blocks)
        assert pl.concat(parts).rows() == sorted(table.rows(), key=lambda row: row[1])
    keys = [key for block in blocks for key in set(pl.concat(block)["key"])]
    assert len(keys) == len(set(keys))
