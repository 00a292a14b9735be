"""Strips hold exactly the rows that they were given, in whatever order those came."""

import random
from itertools import combinations

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from vigente.ingest.tables.blocks import SpillFile
from vigente.ingest.tables.columns import END, KEY, ORIGIN, ROW, START
from vigente.ingest.tables.packing import concat_packed, pack

SCHEMA = {
    KEY: pl.UInt32,
    START: pl.Int32,
    END: pl.Int32,
    ORIGIN: pl.UInt16,
    ROW: pl.UInt32,
    "value": pl.Int32,
}
STRETCHES = st.lists(
    st.tuples(st.integers(0, 2), st.integers(0, 40), st.sampled_from([15, 60]), st.integers(1, 6)),
    min_size=1,
    max_size=5,
)
ORDERS = {
    "by key": sorted,
    "by time": lambda spans: sorted(spans, key=lambda span: span[1]),
    "newest first": lambda spans: sorted(spans, reverse=True),
    "shuffled": lambda spans: random.Random(1).sample(spans, len(spans)),
}


@given(STRETCHES, st.sampled_from(list(ORDERS)), st.integers(1, 30), st.integers(0, 700), st.integers(1, 300))
def test_packed_rows(validity_intervals, order, batch, start, length):
    spans = [
        (key, first * 15 + n * minutes, first * 15 + (n + 1) * minutes)
        for key, first, minutes, count in validity_intervals
        for n in range(count)
    ]
    rows = [(*span, n // 11, n + 2, -n) for n, span in enumerate(ORDERS[order](spans))]
    frame = pl.DataFrame(rows, SCHEMA, orient="row")
    packed = concat_packed([pack(part) for part in frame.iter_slices(batch)]).sorted()

    assert sorted(packed.rows().rows()) == sorted(rows)
    overlap = any(a[0] == b[0] and a[1] < b[2] and b[1] < a[2] for a, b in combinations(spans, 2))
    assert bool(packed.contested_keys(originals=2**16)) == overlap
    if not overlap:
        touching = [
            row[-1]
            for row in sorted(rows)
            if row[0] != 1 and start - (row[2] - row[1]) < row[1] < start + length
        ]
        assert packed.within(start, start + length).of_keys([0, 2]).cells["value"].to_list() == touching


def test_a_file_sorted_by_time_needs_one_strip_for_each_key():
    rows = [(n % 3, n // 3 * 15, n // 3 * 15 + 15, 0, n + 2, n) for n in range(300)]
    assert len(pack(pl.DataFrame(rows, SCHEMA, orient="row")).strips) == 3


@given(
    st.permutations(range(4)), st.integers(0, 7), st.integers(1, 20), st.integers(0, 27), st.integers(0, 4)
)
def test_rounds_of_keys_with_one_row_out_of_step(keys, first, count, odd, field):
    rows = [[keys[n % 4], n // 4 * 15, n // 4 * 15 + 15, 0, n + 2, n] for n in range(28)]
    rows[odd][field] += 1
    rows = list(map(tuple, rows[first : first + count]))
    packed = pack(pl.DataFrame(rows, SCHEMA, orient="row"))
    assert packed.rows().rows() == sorted(rows, key=lambda row: row[0])


@given(st.integers(1, 9), st.lists(st.integers(0, 8), min_size=2, max_size=2).map(sorted), st.booleans())
def test_any_keys_come_back_from_disk(tmp_path, piece_rows, keys, has_values):
    rows = [(n // 3, n * 15, n * 15 + 15, 0, n, n if n % 5 else None) for n in range(24)]
    frame = pl.DataFrame(rows, SCHEMA, orient="row").cast({"value": pl.Int128})
    frame = frame if has_values else frame.drop("value")
    spilled = SpillFile.of(pack(frame), tmp_path / "spill", piece_rows)
    assert spilled.read_all().rows().equals(frame)
    cells = slice(keys[0] * 3, keys[1] * 3)
    assert spilled.part(slice(*keys), cells).rows().equals(frame[cells])
