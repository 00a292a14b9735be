"""The quick ways to read floats, times and labels give what Python's own reading gives."""

from datetime import datetime, timedelta, timezone
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vigente.ingest.categoricals import distinct_labels, to_categorical
from vigente.ingest.cells.instants import FastTimestampParser
from vigente.ingest.cells.numbers import _plain_numbers, read_numbers
from vigente.model.sources import Origin

FIGURES = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(-(10**11), 10**11), st.integers(0, 7)
)
OFFSETS = st.sampled_from([timezone(timedelta(minutes=minutes)) for minutes in (0, 60, 120, -210, 345)])
MOMENTS = st.builds(
    lambda n, zone: datetime.fromtimestamp(n * 60, zone), st.integers(10**7, 6 * 10**7), OFFSETS
)


@given(st.lists(FIGURES, min_size=1, max_size=6))
def test_a_float_is_the_decimal_that_it_prints_as(figures):
    floats = pl.Series("cells", [float(figure) for figure in figures])
    rows = pl.int_range(len(figures), eager=True)
    assert read_numbers(floats, rows, ".", Origin("frame", "test")).to_list() == figures


@given(st.lists(st.lists(MOMENTS, min_size=1, max_size=4), min_size=1, max_size=3))
def test_labels_keep_their_instants_from_batch_to_batch(batches):
    reader = FastTimestampParser()
    for moments in [*batches, *batches]:
        labels = pl.Series([moment.isoformat() for moment in moments])
        assert reader.read(labels).to_list() == [int(moment.timestamp()) // 60 for moment in moments]


@pytest.mark.parametrize("last", ["B", "a stranger"])
def test_a_label_that_comes_late_among_a_few_is_found(last):
    labels = ["C", "A", "B"] * 20_000 + [last]
    assert distinct_labels(pl.Series(labels, dtype=pl.Categorical)).to_list() == list(dict.fromkeys(labels))


@pytest.mark.parametrize("stray", [None, 0, 7, 20_000, 39_999])
@pytest.mark.parametrize(
    "label", [lambda n: 0, lambda n: n % 300, lambda n: n // 300, lambda n: n * n % 9973]
)
def test_runs_and_cycles_of_labels_keep_every_cell(label, stray):
    labels = ["a stranger" if n == stray else str(label(n)) for n in range(40_000)]
    cast = to_categorical(pl.Series("cells", labels))
    assert (cast.name, cast.dtype, cast.to_list()) == ("cells", pl.Categorical, labels)


@pytest.mark.parametrize("odd", ["1;2", "1.5;2.5", ";", "", "1e-5", "1.2345", "+1.5"])
def test_a_column_with_one_odd_figure_is_not_plain(odd):
    usual = ["1.5", None, "-20"] * 400
    assert _plain_numbers(pl.Series(usual), ".").to_list()[:3] == [Decimal("1.5"), None, -20]
    assert _plain_numbers(pl.Series([*usual, odd]), ".") is None
    assert _plain_numbers(pl.Series([None] * 1000 + [odd], dtype=pl.String), ".") is None
