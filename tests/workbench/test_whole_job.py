"""An analyst's work from start to end, in a browser. Every figure must be the command line's."""

from decimal import Decimal

import pytest

from workbench.driving import cells, go_to, press, retype_last_word, save_as, visit

expect = pytest.importorskip("playwright.sync_api").expect

AUGUST_2016 = "2016-08-01"


def printed(outcome, *starts):
    assert outcome.status == 0, outcome.err
    return [line.split() for line in outcome.out.splitlines() if line.startswith(starts)]


def test_from_the_demo_to_a_saved_draft(page, server, cli):
    data, draft = server.folder / "vigente-demo" / "data", server.folder / "band.yaml"

    visit(page, f"{server.address}data")
    press(page, "Load the demo")
    expect(page.get_by_text("Nothing more is needed to settle 2025-03-27 to 2025-04-02")).to_be_visible()
    expect(page.locator(".file", has_text="positions.csv")).to_contain_text("6,680")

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
    assert [row[:4] for row in cells(page.locator(".effect"))[:-1]] == [
        row[:4] for row in printed(diff, "AURORA", "BOREALE")
    ]
    expect(page.locator(".check")).to_contain_text("No fault on any day")
    passed, _, _, failed, *_ = cli("test", "--with", draft).out.split()
    expect(page.locator(".cases")).to_contain_text(f"{passed} cases passed, {failed} failed")
