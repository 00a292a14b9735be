"""Parquet that vigente writes holds every figure exactly, and other programs read it as plain types."""

import errno
import hashlib
from decimal import Decimal

import polars as pl
import pyarrow.parquet as pq
import pytest

from vigente.export.parquet import read_parquet
from vigente.model.batches import OutputBatch
from vigente.store.run_tables import RunTableWriter

SCHEMA = pl.Schema({"unit": pl.String, "fee_eur": pl.Decimal(38, 2), "energy_mwh": pl.Decimal(38, 3)})


def part(units, cents, dtype=pl.Int64):
    cells = [
        pl.Series(units, dtype=pl.Categorical),
        pl.Series(cents, dtype=dtype),
        pl.Series([1] * len(cents)),
    ]
    return OutputBatch(pl.DataFrame(dict(zip(SCHEMA, cells, strict=True))), SCHEMA)


def written(folder, *parts):
    with RunTableWriter(folder, "parquet") as tables:
        for each in parts:
            tables.add("lines", each)
    (path,) = folder.iterdir()
    assert tables.hashes() == {path.name: hashlib.sha256(path.read_bytes()).hexdigest()}
    return path


def test_figures_of_up_to_eighteen_digits(tmp_path):
    path = written(
        tmp_path, part(["B", None, "A"], [10**18 - 1, None, 1 - 10**18]), part([], []), part([None], [5])
    )
    most = Decimal("9999999999999999.99")
    expected = {"unit": ["B", None, "A", None], "fee_eur": [most, None, -most, Decimal("0.05")]}
    assert pq.read_table(path).select([0, 1]).to_pydict() == expected
    assert pl.read_parquet(path)[:, :2].to_dict(as_series=False) == expected
    assert list(map(str, pq.read_schema(path).types)) == [
        "large_string",
        "decimal128(18, 2)",
        "decimal128(18, 3)",
    ]


def test_a_longer_figure_widens_its_column_with_all_that_went_before(tmp_path):
    path = written(tmp_path, part(["A"], [-1]), part(["B"], [-(10**18)]), part(["C"], [10**30], pl.Int128))
    assert [kind.precision for kind in pq.read_schema(path).types[1:]] == [38, 18]
    table = pl.concat(read_parquet(path))
    assert table.schema == SCHEMA
    assert table[:, :2].rows() == [("A", Decimal("-0.01")), ("B", -(10**16)), ("C", 10**28)]


@pytest.mark.parametrize("failing", ["A", "B"])
def test_a_full_disk_is_reported_whichever_part_meets_it(tmp_path, monkeypatch, failing):
    def write_table(writer, table):
        if table["unit"].to_pylist() == [failing]:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(pq.ParquetWriter, "write_table", write_table)
    with pytest.raises(OSError, match="No space left"):
        written(tmp_path, part(["A"], [1]), part(["B"], [2]))
