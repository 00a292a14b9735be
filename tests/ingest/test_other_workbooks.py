"""Workbooks other than xlsx. LibreOffice saved those in `workbooks/`: a hundred prices, from 0.5 to 99.5."""

import random
import zipfile
from io import BytesIO
from itertools import zip_longest
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from python_calamine import load_workbook

from support.reading import column, refusal
from vigente.ingest.formats import extents, workbooks
from vigente.ingest.formats.opendocument import close_up_ods
from vigente.ingest.formats.opening import open_file
from vigente.ingest.formats.text import TextOptions

SAVED = Path(__file__).parent / "workbooks"


@pytest.fixture
def saved(save):
    return lambda name: save(f"pun{Path(name).suffix}", (SAVED / name).read_bytes())


@pytest.mark.filterwarnings("error::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_a_failed_formula_is_not_an_empty_cell(saved, suffix):
    fault = refusal(saved(f"failed-formulas.{suffix}"))
    assert (fault.code, fault.places[0].line) == ("bad-number", 5)
    assert "#DIV/0!" in fault.message


@pytest.fixture
def ods(save):
    """Writes a workbook of sheets, each given as the XML of its rows."""

    def write(*sheets):
        tables = (f'<table:table table:name="s{n}">{xml}</table:table>' for n, xml in enumerate(sheets))
        with (
            zipfile.ZipFile(SAVED / "plain.ods") as old,
            zipfile.ZipFile(path := save("pun.ods", b""), "w") as new,
        ):
            for name in ("mimetype", "META-INF/manifest.xml"):
                new.writestr(name, old.read(name))
            head = old.read("content.xml").decode().partition("<table:table ")[0]
            tail = "</office:spreadsheet></office:body></office:document-content>"
            new.writestr("content.xml", head + "".join(tables) + tail)
        return path

    return write


def row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def cell(text, times=1, tag="table:table-cell"):
    value = f' office:value-type="string"><text:p>{text}</text:p></{tag}>' if text else "/>"
    return f'<{tag} table:number-columns-repeated="{times}"{value}'


@pytest.fixture
def sizes(monkeypatch):
    """The number of cells in each sheet that calamine is given."""
    found, read = [], workbooks.read_workbook

    def measure(file, *rest):
        book = load_workbook(BytesIO(file.read()))
        sheets = (book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names)
        found.extend(sheet.height * sheet.width for sheet in sheets)
        file.seek(0)
        return read(file, *rest)

    monkeypatch.setattr(workbooks, "read_workbook", measure)
    return found


@pytest.mark.parametrize("name", ["plain.ods", "plain.xls", "space-in-XFD3001.ods"])
def test_the_prices_are_read_without_the_gap(saved, sizes, name):
    assert column("price", saved(name)) == [n + 0.5 for n in range(100)]
    assert 0 < max(sizes) < 3000


@pytest.mark.parametrize(
    ("name", "code", "line", "notes"),
    [
        ("word-in-XFD3001.ods", "ragged-row", 3001, ""),
        ("space-in-XFD1048576.ods", "limit-exceeded", 1_048_576, "cell XFD1048576"),
        ("space-in-IV65536.xls", "limit-exceeded", 65_536, "cell IV65536"),
    ],
)
def test_a_far_cell_is_pointed_at(saved, name, code, line, notes):
    fault = refusal(saved(name))
    assert (fault.code, fault.places[0].line) == (code, line)
    assert notes in "".join(fault.notes)


def test_a_far_column_with_only_a_colour_is_closed_up_and_an_empty_end_is_left(ods):
    def rewritten(xml):
        with zipfile.ZipFile(ods(xml)) as archive:
            return close_up_ods(archive, "pun.ods")[1]

    assert rewritten(row(cell("x") + cell("", 16_382) + cell("")) * 100) == list(range(1, 101))
    assert rewritten(row(cell("x") + cell("", 16_383)) * 100 + row(cell("", 16_384), 1_048_476)) == []


def test_the_limit_of_xls(saved, monkeypatch):
    """Of the 65,536 × 256 cells, 102 rows and 4 columns are in use."""
    assert workbooks.MAX_EMPTY_XLS_CELLS == 8_000_000
    monkeypatch.setattr(workbooks, "read_workbook", lambda file, *_: file.close() or [])
    monkeypatch.setattr(workbooks, "MAX_EMPTY_XLS_CELLS", 16_777_216 - 408)
    assert open_file(path := saved("space-in-IV65536.xls"), TextOptions()) == []
    monkeypatch.setattr(workbooks, "MAX_EMPTY_XLS_CELLS", 16_777_216 - 409)
    assert refusal(path).code == "limit-exceeded"


@pytest.mark.parametrize(
    ("xml", "code"),
    [
        (row(cell("x", 10**12), 10**12), "limit-exceeded"),
        (row(cell("x", 0)), "unreadable-file"),
        (row(cell("x", "many")), "unreadable-file"),
        (row("<table:table-cell>"), "unreadable-file"),
    ],
)
def test_a_wild_ods_is_refused(ods, xml, code):
    assert refusal(ods(xml)).code == code


@pytest.mark.parametrize("seed", range(10))
def test_closing_up_an_ods_moves_no_cell_out_of_its_row_or_column(ods, monkeypatch, seed):
    chance, sheets, expected = random.Random(seed), [], []
    for _ in range(2):
        xml, lines = "", []
        for _ in range(12):
            runs = [(chance.choice(["", "", f"à&{n}"]), chance.choice([1, 2, 30])) for n in range(5)]
            runs, times = chance.choice([runs, runs, [("", 9)]]), chance.choice([1, 1, 3])
            tags = chance.choices(["table:table-cell", "table:covered-table-cell"], k=5)
            cells = (cell(escape(text), n, tag) for (text, n), tag in zip(runs, tags, strict=False))
            xml += row("".join(cells), times)
            lines += [[text for text, n in runs for _ in range(n)]] * times
        sheets.append(xml)
        expected.append([(n, line) for n, line in enumerate(lines, 1) if any(line)])

    def used_columns(lines):
        columns = zip_longest(*(line for _, line in lines), fillvalue="")
        return [n for n, _ in lines], [cells for cells in columns if any(cells)]

    monkeypatch.setattr(extents, "MAX_EMPTY_CELLS", -1)
    read = open_file(ods(*sheets), TextOptions())
    assert [used_columns(sheet.top) for sheet in read] == [used_columns(lines) for lines in expected]
