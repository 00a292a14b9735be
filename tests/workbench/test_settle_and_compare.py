"""Settle and Compare in a browser, from an empty folder and over a restart, against the command line."""

import csv
import io
import shutil
from decimal import Decimal

import openpyxl
import pytest

import vigente
from workbench.driving import cells, choose, downloaded, go_to, press, visit

expect = pytest.importorskip("playwright.sync_api").expect

DAY, AUGUST_2016 = "2025-03-27", "2016-08-01"
BRPS = ("AURORA", "BOREALE")


def test_from_the_demo_to_a_kept_run_a_comparison_and_a_sweep(page, server, cli, tmp_path):
    data = server.folder / "vigente-demo" / "data"
    visit(page, f"{server.address}data")
    press(page, "Load the demo")
    page.get_by_label("Last day").fill(DAY)
    expect(page.get_by_text(f"to settle {DAY}", exact=False)).not_to_contain_text("2025-04")

    go_to(page, "Settle")
    printed = cli("run", data, "--to", DAY).out.splitlines()
    *rows, total = cells(page.locator(".summary"))
    assert [row[:6] for row in rows] == [line.split() for line in printed if line.startswith(BRPS)][:2]
    assert all(" ".join(row[6:]) in printed for row in rows), "who pays whom"
    expect(page.locator(".lines th").nth(-1)).to_contain_text("Total (EUR)")
    expect(page.locator(".lines [data-column=imbalance_fee_eur]").first).to_be_in_viewport(ratio=1)
    explain_the_costliest_line(page, cli, data)
    press(page, "Keep this run…")
    page.get_by_role("button", name="Keep", exact=True).dblclick()
    expect(page.locator(".keep")).to_contain_text(f"Kept as vigente-runs/{DAY}_{DAY}")
    expect(page.locator(".keep .error")).to_have_count(0)
    press(page, "Close")

    go_to(page, "Compare")
    press(page, "Another scenario…")
    page.get_by_label("Apply the rules of").fill(AUGUST_2016)
    press(page, "Use it")
    expect(page.locator(".scenario")).to_contain_text(AUGUST_2016)

    server.restart()
    visit(page, f"{server.address}compare")
    compare_with_2016(page, data, tmp_path)
    sweep_the_band(page, data)

    go_to(page, "Settle")
    press(page, "Keep this run…")
    shutil.unpack_archive(downloaded(page, "Download", tmp_path), tmp_path / "run")
    assert f"{vigente.explain(tmp_path / 'run').amount:,}" == total[5]
    press(page, "Close")
    follow_a_changed_file(page, data, tmp_path)


def explain_the_costliest_line(page, cli, data):
    lines = csv.DictReader(io.StringIO(cli("run", data, "--to", DAY, "--table", "lines").out))
    own = [line for line in lines if line["brp"] == "AURORA"]
    worst = min(own, key=lambda line: Decimal(line["total_eur"]))
    page.locator(".summary [data-column=total_eur]").first.click()
    expect(page.locator(".breakdown")).to_contain_text(
        f"{abs(sum(Decimal(n['total_eur']) for n in own)):,} EUR"
    )
    press(page, "Show the lines that it adds up")
    expect(page.locator(".lines")).to_contain_text(f"of {len(own)}")
    page.get_by_placeholder("Find a name").fill(f"27/03/2025 {worst['start'][11:16]} {worst['total_eur']}")
    expect(page.locator(".lines tbody tr")).to_have_count(1)

    page.set_viewport_size({"width": 1280, "height": 650})
    page.locator(".lines [data-column=total_eur]").click()
    expect(page.locator("summary .value").first).to_have_text(f"{worst['total_eur']} EUR")
    press(page, "Open all")
    expect(page.locator(".explanation details:not([open])")).to_have_count(0)
    last_row = page.locator(".explanation .step .value").last
    expect(last_row).not_to_be_in_viewport()
    page.mouse.move(640, 400)
    page.mouse.wheel(0, 100_000)
    expect(last_row).to_be_in_viewport(ratio=1)
    last_row.click()
    row = int(page.locator(".leaf", has_text="positions.metered").first.inner_text().split()[-1])
    source = (data / "positions.csv").read_text().splitlines()[row - 1]
    assert source.startswith(f"{worst['unit']},{worst['start'][:16]}")
    page.keyboard.press("Escape")
    page.set_viewport_size({"width": 1280, "height": 800})


def compare_with_2016(page, data, folder):
    diff = vigente.diff(data, rules_of=AUGUST_2016, to=DAY)
    expect(page.locator(".figure")).to_have_text(f"{diff.change:+,} EUR")
    press(page, "By fee")
    expect(page.locator(".totals")).to_contain_text("Imbalance fee")
    fee, *_, total = cells(page.locator(".totals"))
    assert fee[:4] == ["Imbalance", "fee", *(f"{n:,}" for n in diff.table("totals_by_column").iloc[0, 1:3])]
    assert total[2:5] == [f"{diff.base_total:,}", f"{diff.total:,}", f"{diff.change:+,}"]
    expect(page.locator(".causes [data-column=title]")).to_have_text(
        [*(c.title for c in diff.causes), "In all"]
    )
    sheet = openpyxl.load_workbook(downloaded(page, "Workbook", folder), read_only=True)["summary"]
    assert any(f"change {diff.change:,}." in str(row[0]) for row in sheet.values if row)

    page.locator(".causes [data-column=title]").first.click()
    expect(page.locator(".breakdown")).to_contain_text(f"a net effect of {abs(diff.causes[0].change):,} EUR")
    press(page, "Close")
    *_, before, after, _ = cells(page.locator(".lines"))[0]
    page.locator(".lines [data-column=change_eur]").first.click()
    expect(page.locator(".periods")).to_contain_text(f"= {before} EUR")
    quarters, hour = (
        [Decimal(text.split()[0]) for text in side.locator("> details > summary .value").all_inner_texts()]
        for side in page.locator(".side").all()
    )
    assert (len(quarters), f"{sum(quarters):,}", f"{sum(hour):,}") == (4, before, after)
    expect(page.locator(".side").last.locator(".parting").first).to_be_in_viewport()
    press(page, "Close")


def sweep_the_band(page, data):
    figure = {"table": "lines", "column": "imbalance_fee"}
    sweep = vigente.sweep(data, vary="standard_band=5%,25%", rules_of=AUGUST_2016, **figure, to=DAY)
    press(page, "Many values of one rule")
    choose(page, "The values on top of", f"the rules of {AUGUST_2016}")
    choose(page, "Table and column", "Lines: Imbalance fee (EUR)")
    page.get_by_label("Rule", exact=True).fill("standard_band")
    page.get_by_role("option", name="(standard_band)").click()
    page.get_by_label("A list of values").fill("5%, 25%")
    page.keyboard.press("Enter")
    wanted = [[value, f"{total:,}", f"{sweep.changes[value]:+,}"] for value, total in sweep.totals.items()]
    assert [row[:3] for row in cells(page.locator(".values"))] == wanted
    assert [row[0] for row in cells(page.locator(".winners"))] == [*BRPS, "In"]


def follow_a_changed_file(page, data, folder):
    units = data / "units.csv"
    units.write_text(units.read_text().replace("BOREALE", "CIELO"))
    expect(page.locator(".summary")).to_contain_text("CIELO")
    book = openpyxl.load_workbook(downloaded(page, "Download the workbook", folder), read_only=True)
    assert "CIELO" in [row[0] for row in book["statement"].values]
