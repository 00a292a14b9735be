import csv
import io
from pathlib import Path

import pytest


@pytest.fixture
def folder(tmp_path):
    """Writes tables given as CSV text with no spaces in a row, and returns their folder."""

    def write(**tables):
        data = tmp_path / "data"
        data.mkdir(exist_ok=True)
        for name, text in tables.items():
            (data / f"{name}.csv").write_text("\n".join([*text.split(), ""]), encoding="utf-8")
        return data

    return write


@pytest.fixture
def all_day(folder):
    """Writes tables whose rows repeat in every hour of a day in winter, and returns their folder."""

    def write(day, **tables):
        timed = {}
        for name, text in tables.items():
            header, *rows = text.split()
            lines = [f"{row},{day}T{hour:02}:00+01:00,60" for row in rows for hour in range(24)]
            timed[name] = "\n".join([f"{header},start,minutes", *lines])
        return folder(**timed)

    return write


@pytest.fixture(scope="session")
def rows():
    """The rows of a CSV file, or of CSV text."""

    def read(source):
        text = source.read_text(encoding="utf-8") if isinstance(source, Path) else source
        return list(csv.DictReader(io.StringIO(text)))

    return read
