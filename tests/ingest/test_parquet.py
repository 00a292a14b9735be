"""Parquet is read however it was written, and a damaged file is refused."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import polars as pl
import pyarrow.parquet as pq
import pytest

from support.reading import column, refusal
from vigente.diagnostics import VigenteError
from vigente.ingest.formats import parquet

METERED = [None if n % 7 == 3 else Decimal(n * n - 500).scaleb(-3) for n in range(50)]
TABLE = pl.DataFrame(
    {
        "programme_mwh": pl.Series([Decimal("1.5")] * 50, dtype=pl.Decimal(38, 1)),
        "unit": "U",
        "start": [datetime(2025, 4, 3, tzinfo=UTC) + timedelta(hours=n) for n in range(50)],
        "metered_mwh": pl.Series(METERED, dtype=pl.Decimal(20, 3)),
        "minutes": 60,
    }
).to_arrow(compat_level=pl.CompatLevel.oldest())


def saved(folder, table=TABLE, **options):
    pq.write_table(table, path := folder / "positions.parquet", **options)
    return path


def metered_chunk(path):
    return pq.ParquetFile(path).metadata.row_group(0).column(3)


@pytest.mark.parametrize(
    "options",
    [
        {"data_page_version": "1.0"},
        {"data_page_version": "2.0", "row_group_size": 7},
        {"use_dictionary": False, "write_page_checksum": True},
        {"use_dictionary": False, "column_encoding": {"metered_mwh": "BYTE_STREAM_SPLIT"}},
    ],
)
def test_decimals_stay_with_their_rows(tmp_path, monkeypatch, options):
    monkeypatch.setattr(parquet, "BATCH_BYTES", 320)
    path = saved(tmp_path, **options)
    assert column("metered", path) == METERED


def test_row_groups_decoded_in_threads_keep_their_order(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "BATCH_BYTES", 560)
    monkeypatch.setattr(parquet, "MANY_ROWS", 0)
    assert column("metered", saved(tmp_path, row_group_size=3)) == METERED


def test_a_page_that_declares_a_negative_count(tmp_path):
    path = saved(tmp_path, data_page_version="1.0", use_dictionary=False)
    content = bytearray(path.read_bytes())
    # In Thrift's compact form, 0x15 0x64 is the first field with the value 50, and 0x63 is -50.
    content[content.index(b"\x2c\x15\x64", metered_chunk(path).data_page_offset) + 2] = 0x63
    path.write_bytes(content)
    assert refusal(path).code == "unreadable-file"


def test_a_figure_that_no_longer_matches_its_checksum(tmp_path):
    path = saved(tmp_path, use_dictionary=False, write_page_checksum=True, compression="none")
    chunk, content = metered_chunk(path), bytearray(path.read_bytes())
    content[chunk.data_page_offset + chunk.total_compressed_size - 1] ^= 1
    path.write_bytes(content)
    assert refusal(path).code == "unreadable-file"


def test_a_footer_that_contradicts_itself_is_refused_and_aborts_nothing(tmp_path):
    whole = saved(tmp_path, compression="none").read_bytes()
    footer = len(whole) - 8 - int.from_bytes(whole[-8:-4], "little")
    refused = 0
    # The footer starts with the schema, where each 2 says that a column is optional.
    for place in (place for place in range(footer, footer + 200) if whole[place] == 2):
        (path := tmp_path / "positions.parquet").write_bytes(whole[:place] + b"\x7f" + whole[place + 1 :])
        try:
            assert column("metered", path) == METERED
        except VigenteError:
            refused += 1
    assert refused
