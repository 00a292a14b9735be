"""A guess about a file never changes a figure or drops a row in silence, in any order and any batches."""

import zipfile
from decimal import Decimal

import polars as pl
import pytest
import xlsxwriter

from support.reading import ROME, TABLES, column, read, refusal, rows, statement
from vigente.ingest.cells import decimal_mark
from vigente.ingest.formats import lines

HEADER = "unit;start;minutes;programme_mwh;metered_mwh"
NOTED = "note,unit,start,minutes,programme_mwh,metered_mwh\n,A,2025-04-03,60,1,2\n"


@pytest.fixture(params=[(1000, 30), (1 << 20, 20_000)], ids=["small batches", "one batch"])
def any_batches(request, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", request.param[0])
    monkeypatch.setattr(decimal_mark, "SAMPLE_ROWS", request.param[1])


@pytest.fixture(params=[list, reversed], ids=["forwards", "backwards"])
def positions(request, save, any_batches):
    """Saves these metered figures, in either order."""

    def write(metered, programme="0", separator=";"):
        body = (f'A;2025-04-03;60;"{programme}";"{cell}"' for cell in request.param(metered))
        return save("positions.csv", "\n".join([HEADER, *body]).replace(";", separator))

    return write


def said(path, maps=()):
    (piece,) = read([path], TABLES, ROME, maps).sources
    for _ in range(2):
        list(piece.batches())
    return list(piece.notices)


@pytest.mark.parametrize(
    ("separator", "figures", "named"),
    [
        (";", ["-22,5", "3,25"] * 60 + ["-22.313"], "-22.313"),
        (",", ["-22.5", "3.25"] * 60 + ["-22,313"], "-22,313"),
        (";", ["0,125"] * 120 + ["1.234,500", "-22.313"], "-22.313"),
        (";", ["0,5", "1234,25", "1.234,5", "22.313"], "22.313"),
        (";", ["0"] * 120 + ["-0,5"] + ["1.537"] * 40, "1.537"),
        (",", ["0"] * 120 + ["-0,5"] + ["1.537"] * 40, "1.537"),
        (",", ["0,5"] * 110 + ["1.000,5"] + ["1.537"] * 120, "1.537"),
        (";", ["0.5", "980"] + ["1.250"] * 60, "1.250"),
        ("\t", ["1 000,5", "1.250"], "1.250"),
        (";", ["3,25"] * 30 + ["-1.250"], "-1.250"),
        (";", ["980,25"] * 30 + ["-22.313"], "-22.313"),
        (";", ["980,125"] * 30 + ["-22.000"], "-22.000"),
        (";", ["1980,25"] * 30 + ["-22.000"], "-22.000"),
    ],
)
def test_a_figure_in_the_other_convention_is_refused(positions, separator, figures, named):
    path = positions(figures, separator=separator)
    fault = refusal(path)
    assert fault.code == "ambiguous-number"
    assert repr(named) in fault.message
    assert named in path.read_text().splitlines()[fault.places[0].line - 1]


def test_a_column_pasted_in_the_other_convention_is_refused(positions):
    assert refusal(positions(["1.537", "22.313"], programme="1,5")).code == "ambiguous-number"


def test_a_mantissa_has_no_thousands_mark(positions):
    assert refusal(positions(["1,5", "2,5", "1.537E+01"])).code == "bad-number"


@pytest.mark.parametrize(
    ("figures", "programme", "total", "warned"),
    [
        (["0,500"] * 120 + ["-22.313,250"], "0", "-22253.25", False),
        (["0,5", "0,25"] * 60 + ["1.000,5", "22.313"], "0", "23358.5", True),
        (["1.250", "7"], "1.000,5", "1257", True),
        (["1.250", "980", "12.400"], "0,5", "14630", True),
        (["1.234,5", "2,5"], "0", "1237", False),
        (["1,234.5", "2.5"], "0", "1237", False),
        (["1,000", "2.5"], "0", "1002.5", True),
        (["1,000", "1,234.5", "2.5"], "0", "2237", True),
        (["3,25"] * 40 + ["1.234,50", "-1.250"], "0", "114.5", True),
        (["3,25"] * 40 + ["980,50", "-1.250"], "0", "-139.5", True),
    ],
)
def test_a_true_thousands_mark_is_read(positions, figures, programme, total, warned):
    path = positions(figures, programme, "," if "2.5" in figures else ";")
    assert sum(column("metered", path)) == Decimal(total)
    assert [notice.code for notice in said(path)] == ["thousands-mark"] * warned


def test_a_stated_mark_is_followed_and_a_stray_figure_is_reported(positions, save):
    maps = [save("m.yaml", "files: positions.csv\ntable: positions\ndecimal: comma")]
    assert said(positions(["1.250", "2.000"]), maps) == []
    path = positions(["0,5", "22.313"])
    assert sum(column("metered", path, maps=maps)) == Decimal("22313.5")
    assert [(notice.code, notice.severity) for notice in said(path, maps)] == [("thousands-mark", "warning")]


def test_text_figures_in_parquet_are_checked_too(tmp_path):
    def prices(*cells):
        frame = pl.DataFrame({"price_eur_mwh": cells}).with_columns(start=pl.lit("2025-04-03"), minutes=60)
        frame.write_parquet(path := tmp_path / "pun.parquet")
        return path

    assert column("price", prices("0,5", "1,250")) == [Decimal("0.5"), Decimal("1.25")]
    assert refusal(prices("0,5", "1.250")).code == "ambiguous-number"


@pytest.mark.parametrize("remark", ["added by hand:", "# 17", "Total", "Source: our meters"])
@pytest.mark.parametrize("metered", ["4", ""])
def test_a_last_row_with_a_note_is_read(save, any_batches, remark, metered):
    path = save("positions.csv", f"{NOTED}{remark},B,03.04.2025,60,3,{metered}\n")
    assert column("programme", path) == [1, 3]


def test_a_unit_that_is_named_like_a_total(save):
    path = save("positions.csv", f"{HEADER}\nA;20250403;60;1;2\nTotal;20250403;60;3;4")
    assert column("unit", path) == ["A", "Total"]
    assert [notice.code for notice in said(path)] == ["total-read"]


def test_a_total_in_the_place_of_a_date(save):
    path = save("system_months.csv", "month,fees_eur\n2025-04,1\n2025-05,2\nTotal,3\n")
    assert column("fees", path) == [1, 2]
    assert [notice.notes for notice in said(path)] == [("row 4: 'Total | 3'",)]


def test_every_skipped_row_is_named(save, any_batches):
    body = "A;2025-04-03;60;1;2\n" * 50
    path = save("positions.csv", f"April\n{HEADER}\n{body}{HEADER}\n{body}\nTotale;;;100;200\nFonte:;noi\n")
    assert len(rows(path)) == 100
    (notice,) = said(path)
    assert notice.message == "rows 1, 53, 105 and 106 are not read as part of the table"
    assert "Totale | 100 | 200" in notice.notes[2]


def test_data_above_the_header_is_a_warning(save):
    path = save("positions.csv", f"A;2025-04-03;60;1;2\n{HEADER}\nZ;2025-04-03;60;1;2\n")
    first, _ = said(path)
    assert (first.code, first.severity, first.places[0].line) == ("rows-skipped", "warning", 1)


def test_a_statements_footer_is_reported(save):
    path = save("invoice.csv", "unit,start,minutes,total_eur\nA,2025-04-03,60,5\nTotal,,,5\n")
    assert statement(path).lines.height == 1
    assert [notice.code for notice in statement(path).diagnostics] == ["rows-skipped"]


def with_formula(path, *last_row, change=("", "")):
    """A price of `=6*7`, as XlsxWriter stores it, and then with one change to the workbook's XML."""
    with xlsxwriter.Workbook(draft := path / "draft") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(
            [("start", "minutes", "price_eur_mwh"), ("2025-04-03", 60, "=6*7"), last_row]
        ):
            sheet.write_row(index, 0, row)
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(path / "pun.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).decode().replace(*change))
    return path / "pun.xlsx"


@pytest.mark.parametrize(
    "change",
    [
        ("", ""),
        ("<f>6*7</f>", '<f t="shared" si="0"/>'),
        ('<c r="C2">', '<c t="n" r="C2">'),
        ('<c r="C2"><f>6*7</f><v>0</v>', '<c r="C2" t="str"><f>6*7</f><v></v>'),
    ],
)
def test_a_formula_with_a_placeholder_for_its_result_is_refused(tmp_path, change):
    fault = refusal(with_formula(tmp_path, change=change))
    assert (fault.code, fault.places[0].line) == ("bad-number", 2)
    assert "never calculated" in fault.message


def test_a_calculated_formula_is_read(tmp_path):
    assert column("price", with_formula(tmp_path, change=(' fullCalcOnLoad="1"', ""))) == [0]
    result = ("6*7</f><v>0", "6*7</f><v>42")
    assert column("price", with_formula(tmp_path, "Total", None, "=SUM(C2:C2)", change=result)) == [42]
