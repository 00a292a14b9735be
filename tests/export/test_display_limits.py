"""A sheet or a page shows all up to its stated limit. Beyond it, it shows that many and says so."""

import openpyxl
import polars as pl
import pytest

import vigente
from support.tolls import Tolls
from vigente.export.workbook import largest_sheet


@pytest.mark.parametrize(("count", "notes"), [(5_000, 0), (5_001, 1)])
def test_a_sheet_of_details_has_5000_lines(count, notes):
    lines = pl.DataFrame({"change": range(1, count + 1)})
    sheet = largest_sheet("lines", lines.iter_slices(999), pl.col("change"), "lines", "changes.csv")
    shown = pl.concat(sheet.frames)["change"]
    assert (len(shown), shown.max(), len(sheet.notes)) == (5_000, count, notes)


@pytest.mark.parametrize("limit", [24, 23])
def test_an_audits_sheet_has_the_first_breaches(tmp_path, monkeypatch, limit):
    monkeypatch.setattr("vigente.commands.audit.workbook.MOST_LINES", limit)
    tolls = Tolls(tmp_path)
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-01-10", "2024-01-10", A=1)
    tolls.draft("provisions: [{requirement: free, title: Free, per: [truck, period], holds: toll = 0 EUR}]")
    vigente.audit(tolls.data, **tolls.options, out=tmp_path / "audit")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "audit/audit.xlsx").worksheets[1].values]
    assert cells.count("A") == limit
    assert any(f"first {limit} of 24" in str(cell) for cell in cells) == (limit < 24)
