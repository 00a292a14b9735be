"""What `vigente sweep` prints, writes and refuses, on the road of `conftest.py`."""

import openpyxl
import pytest


@pytest.fixture
def sweep(road, cli):
    def call(vary, *options, data=road.data):
        law = "--rules", road.folder / "rules", "--with", road.folder / "draft.yaml"
        return cli("sweep", data, *law, "--vary", vary, *options)

    return call


def test_the_files_say_who_pays_whom_and_show_no_path(road, sweep):
    out = road.folder / "out"
    done = sweep("rate=1 EUR/km..0 EUR/km:0.5 EUR/km", "--by", "region", "--out", out)
    assert done.status == 0, done.err
    assert (out / "sweep.csv").read_text().splitlines() == [
        "value,total_eur,change_eur",
        "1 EUR/km,5460.0,996.0",
        "0.5 EUR/km,3228.0,-1236.0",
        "0 EUR/km,996.0,-3468.0",
    ]
    assert "0 EUR/km,north,2472.0,0.0,-2472.0" in (out / "sweep_by_region.csv").read_text()
    assert (out / "break_even.csv").read_text().splitlines()[1:] == [
        ",,0.5 EUR/km,1 EUR/km,-1236.0,996.0",
        "region,south,0 EUR/km,1 EUR/km,-996.0,996.0",
    ]
    page, book = (out / "sweep.html").read_text(encoding="utf-8"), openpyxl.load_workbook(out / "sweep.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert book.sheetnames == ["sweep", "by region", "break even", "rules and assumptions"]
    for text in (done.out, page, cells):
        assert (
            "Changing only rate, from 0 EUR/km to 1 EUR/km, moves 4,464.0 EUR in favour of the road." in text
        )
        assert "In the base, the fleet pays the road 4,464.0 EUR." in text
        assert "The toll for a km (rate)" in text
    assert "gains at 0 EUR/km; is unchanged at 0.5 EUR/km; loses at 1 EUR/km" in page
    assert "&lt;b&gt;more" in page
    assert road.folder.name not in page + cells
    assert sweep("rate=1 EUR/km", "--out", out).status == 2
    assert sweep("rate=1 EUR/km", "--out", out, "--force").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rate=5%..30%:1%"], "rate is in EUR/km, and this is a plain number"),
        (["rate=1 EUR/km,2 EUR"], "rate is in EUR/km, and this is EUR"),
        (["side=southern,south"], "nothing is called south"),
        (["rates=1 EUR/km"], "did you mean rate?"),
        (["spare=1 EUR,2 EUR"], "no figure of rules reads spare"),
        (["slot=30 min,60 min", "--keep", "slot"], "--keep slot leaves slot as the actual law has it"),
        (["rate=1 EUR/km", "--set", "rate=2 EUR/km"], "both set and varied"),
        (["rate=1 EUR/km", "--by", "regoin"], "did you mean region?"),
        (["rate=0 EUR/km..1 EUR/km:0.0001 EUR/km"], "10,001 values"),
    ],
)
def test_these_are_refused_before_any_data_is_read(road, sweep, arguments, words):
    done = sweep(*arguments, "--out", road.folder / "out", data=road.folder / "no such data")
    assert (done.status, words in done.err) == (2, True), done.err
    assert not (road.folder / "out").exists()


def test_a_rule_that_no_row_of_these_data_reads_is_refused(sweep):
    done = sweep("express=1 EUR/km..1000 EUR/km:1 EUR/km")
    assert done.status == 2
    assert "no toll_eur in lines reads express on 2024-01-01 to 2024-01-31" in done.err
