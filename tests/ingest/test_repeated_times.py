"""Times that repeat for each key are compared and not parsed again. The instants are the same."""

import random
from datetime import datetime

import polars as pl
import pytest

from vigente.ingest.cells.instants import FastTimestampParser


@pytest.mark.parametrize("seed", range(20))
def test_batches_of_any_size_give_each_time_its_instant(seed):
    chance = random.Random(seed)
    cycle = [f"2025-10-26T0{hour}:00:00+0{offset}:00" for hour in range(4) for offset in (2, 1)]
    texts = cycle * 12
    for _ in range(seed % 4):
        texts[chance.randrange(len(texts))] = chance.choice([*cycle, "2026-01-01T00:00:00+01:00"])
    parser, batches = FastTimestampParser(), pl.DataFrame({"start": texts}).iter_slices(chance.randint(1, 20))
    found = [minute for batch in batches for minute in parser.read(batch["start"])]
    assert found == [datetime.fromisoformat(text).timestamp() // 60 for text in texts]
