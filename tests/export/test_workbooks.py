from datetime import date, datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vigente
from vigente.export import workbook
from vigente.export.workbook import Worksheet, write_workbook
from vigente.runtime.atomic import atomic_file


def written(path, *sheets):
    write_workbook(path, sheets)
    return openpyxl.load_workbook(path)


def test_a_runs_workbook(bakery):
    vigente.run("data", rules="book").write_workbook("run.xlsx")
    book = openpyxl.load_workbook("run.xlsx")
    assert book.sheetnames == ["summary", "statement", "lines", "rules and assumptions", "warnings", "inputs"]
    header, *rows = book["lines"].values
    assert header == ("shop", "start", "start_offset", "minutes", "owner", "due_eur")
    two = datetime(2025, 10, 26, 2)
    assert rows[2:4] == [("<script>", two, offset, 60, "@mill", 5) for offset in ("+02:00", "+01:00")]
    assert (book["lines"]["A27"].value, book["lines"]["A27"].data_type) == ("=1+1", "s")
    assert (book["lines"].freeze_panes, book["lines"]["F2"].number_format) == ("A2", "#,##0.00")
    assert list(book["summary"].values)[-1][0] == 250
    assert "sales.loaves * 2.50 EUR" in list(book["rules and assumptions"].values)[-1]


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "{=1+1}", "+1", "007", "https://example.org", "<r><t>x</t></r>", "<r>&</r>", " a "]
    page = written(tmp_path / "a.xlsx", Worksheet("s", [pl.DataFrame({"=h": texts})], ["=note"])).active
    cells = [cell for cell in page["A"] if cell.value]
    assert [cell.value for cell in cells] == ["=note", "=h", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@settings(max_examples=20)
@given(
    st.lists(st.integers(-(10**20), 10**20) | st.integers(-(10**15), 10**15), min_size=1), st.integers(0, 9)
)
def test_no_digit_is_lost(tmp_path, numbers, scale):
    figures = [Decimal(number).scaleb(-scale) for number in numbers]
    frame = pl.DataFrame({"figure": figures}, schema={"figure": pl.Decimal(38, scale)})
    _, *rows = written(tmp_path / "a.xlsx", Worksheet("s", [frame])).active.values
    assert [Decimal(str(cell)) for (cell,) in rows] == figures
    assert all(
        isinstance(cell, str) == (len(str(abs(n)).strip("0")) > 15)
        for (cell,), n in zip(rows, numbers, strict=True)
    )


def test_dates_truths_and_unknowns(tmp_path):
    frame = pl.DataFrame({"day": [date(2025, 4, 3), date(1800, 1, 1), None], "flag": [True, None, False]})
    _, *rows = written(tmp_path / "a.xlsx", Worksheet("s", [frame])).active.values
    assert rows == [(datetime(2025, 4, 3), True), ("1800-01-01", None), (None, False)]


@pytest.mark.parametrize(("count", "heights"), [(0, [0]), (4, [4]), (5, [4, 1]), (9, [4, 4, 1])])
def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch, count, heights):
    monkeypatch.setattr(workbook, "MAX_ROWS", 5)
    frame = pl.DataFrame({"n": range(count)}, schema={"n": pl.Int64})
    book = written(tmp_path / "a.xlsx", Worksheet("lines", [frame.head(3), frame.slice(3)]))
    pages = [[cell for (cell,) in page.values] for page in book]
    assert book.sheetnames == ["lines", "lines (2)", "lines (3)"][: len(heights)]
    assert [(page[0], len(page) - 1) for page in pages] == [("n", height) for height in heights]
    assert [cell for page in pages for cell in page[1:]] == list(range(count))


def test_any_name_makes_a_sheet(tmp_path):
    book = written(
        tmp_path / "a.xlsx", *(Worksheet(name, []) for name in ["444/2016", "History", "x" * 40, "X" * 40])
    )
    assert book.sheetnames == ["444 2016", "History (2)", "x" * 31, "X" * 27 + " (2)"]


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    target = tmp_path / "page.html"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(target, lambda: None) as staging:
        staging.write_text("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")
    with (
        pytest.raises(vigente.VigenteError, match="cannot-write"),
        atomic_file(target / "a.xlsx", lambda: None),
    ):
        pass
