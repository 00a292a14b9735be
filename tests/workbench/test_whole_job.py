"""An analyst's work from start to end, in a browser. Every figure must be the command line's."""

import csv
import io
from decimal import Decimal

import openpyxl
import pytest

from workbench.driving import cells, go_to, press, retype_last_word, save_as, visit

expect = pytest.importorskip("playwright.sync_api").expect

AUGUST_2016 = "2016-08-01"


def printed(outcome, *starts):
    assert outcome.status == 0, outcome.err
    return [line.split() for line in outcome.out.splitlines() if line.startswith(starts)]


def test_from_the_demo_to_a_saved_draft_and_a_workbook(page, server, cli, tmp_path):
    data, draft = server.folder / "vigente-demo" / "data", server.folder / "band.yaml"

    visit(page, f"{server.address}data")
    press(page, "Load the demo")
    expect(page.get_by_text("Nothing more is needed to settle 2025-03-27 to 2025-04-02")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="positions.csv")).to_contain_text("6,680")

    go_to(page, "Settle")
    assert cells(page.locator(".summary")) == printed(cli("run", data), "AURORA", "BOREALE")
    explain_the_costliest_line(page, cli, data)

    go_to(page, "Law")
    page.get_by_label("In force on").fill(AUGUST_2016)
    page.get_by_placeholder("Search rules").fill("standard_band")
    page.locator(".entry", has_text="standard_band").click()
    expect(page.locator(".entry").get_by_text("aggregate_imbalance", exact=True)).to_be_hidden()
    expect(page.locator(".provision.in-force")).to_have_count(1)
    expect(page.locator(".provision.in-force")).to_contain_text("444/2016")
    expect(page.locator(".provision.never")).to_contain_text("7.5%")
    press(page, "Amend this")
    expect(page.locator(".effect")).to_contain_text("decides no row")

    retype_last_word(page, "value:", "15%", "10 MWh")
    expect(page.locator(".cm-line.at-error .spot-error")).to_have_text("10 MWh")
    expect(page.locator(".check")).to_contain_text("unit-mismatch")
    expect(page.locator(".figure")).to_have_count(0)
    message = page.locator(".check .message > :first-child").inner_text()
    save_as(page, "band.yaml")
    expect(page.locator(".state")).to_have_text("Saved as band.yaml")
    assert f"error[unit-mismatch]: {message}" in cli("check", "--with", draft).err

    retype_last_word(page, "value:", "10 MWh", "10%  # as consulted")
    expect(page.locator(".effect")).to_contain_text("decides no row")
    expect(page.locator(".figure")).to_have_text("0.00 EUR")
    expect(page.locator(".at-error")).to_have_count(0)
    press(page, "Another scenario…")
    page.get_by_label("Apply the rules of").fill(AUGUST_2016)
    press(page, "Use it")
    press(page, "Save")
    expect(page.locator(".state")).to_have_text("Saved as band.yaml")
    assert "value: 10%  # as consulted\n" in draft.read_text("utf-8")
    assert "# Copied from 444/2016" in draft.read_text("utf-8")

    diff = cli("diff", data, "--base", AUGUST_2016, "--rules-of", AUGUST_2016, "--with", draft)
    change = printed(diff, "all")[0][-1]
    assert Decimal(change.replace(",", "")) < 0, "a narrower band costs money"
    expect(page.locator(".figure")).to_have_text(f"{change} EUR")
    assert cells(page.locator(".effect")) == printed(diff, "AURORA", "BOREALE")
    expect(page.locator(".check")).to_contain_text("No fault on any day")
    passed, _, _, failed, *_ = cli("test", "--with", draft).out.split()
    expect(page.locator(".cases")).to_contain_text(f"{passed} cases passed, {failed} failed")

    go_to(page, "Settle")
    statement = printed(cli("run", data, "--rules-of", AUGUST_2016), "AURORA", "BOREALE")
    assert cells(page.locator(".summary")) == statement
    with page.expect_download() as download:
        press(page, "Download the workbook")
    download.value.save_as(tmp_path / "book.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "book.xlsx", read_only=True)["statement"].values)
    assert [f"{row[-1]:,.2f}" for row in rows[1:]] == [row[-1] for row in statement]

    compare_with_the_actual_law(page, cli, data)


def explain_the_costliest_line(page, cli, data):
    lines = csv.DictReader(io.StringIO(cli("run", data, "--table", "lines").out))
    march = [line for line in lines if line["brp"] == "AURORA" and line["start"].startswith("2025-03")]
    worst = min(march, key=lambda line: Decimal(line["total_eur"]))
    page.locator(".summary [data-column=total_eur]").first.click()
    expect(page.locator(".lines")).to_contain_text(f"of {len(march)}")
    figure = page.locator(".lines [data-column=total_eur]").first
    expect(figure).to_have_text(f"{Decimal(worst['total_eur']):,}")

    figure.click()
    expect(page.locator("summary .value").first).to_have_text(f"{worst['total_eur']} EUR")
    for rule in ("imbalance_fee", "imbalance"):
        page.locator("summary").get_by_text(rule, exact=True).first.click()
    metered = page.locator(".leaf", has_text="positions.metered").first
    expect(metered).to_be_visible()
    row = int(metered.inner_text().split()[-1])
    assert (
        (data / "positions.csv")
        .read_text()
        .splitlines()[row - 1]
        .startswith(f"{worst['unit']},{worst['start'][:16]}")
    )
    press(page, "Close")


def compare_with_the_actual_law(page, cli, data):
    go_to(page, "Compare")
    causes = cli("diff", data, "--rules-of", AUGUST_2016)
    expect(page.locator(".figure")).to_contain_text(f"{printed(causes, 'all')[0][-1]} EUR")
    assert cells(page.locator(".causes"))[0][:2] == printed(causes, "settlement_period")[0][:2]

    *_, before, after, _ = cells(page.locator(".lines"))[0]
    page.locator(".lines [data-column=change_eur]").first.click()
    expect(page.locator(".explanation")).to_have_count(2)
    quarters, hour = (
        [Decimal(text.split()[0]) for text in side.locator("> details > summary .value").all_inner_texts()]
        for side in page.locator(".explanation").all()
    )
    assert (len(quarters), f"{sum(quarters):,}", f"{sum(hour):,}") == (4, before, after)
