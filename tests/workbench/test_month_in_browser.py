"""A month on the Ledger and Check pages, from an empty folder and across a restart.

On the small day each hour costs 2 MWh x 80 + 2 MWh x 5 = 170 EUR, and the day has 24 hours.
"""

import shutil
import zipfile

import pytest

import vigente
from support import small_day
from vigente.workbench.state.session import WorkbenchSession
from workbench.driving import cells, downloaded, go_to, press, upload, visit, write_draft

expect = pytest.importorskip("playwright.sync_api").expect

DAY = "2016-10-28"
HOURS = small_day.starts(DAY)
DRAFT = """act: draft
adopted: 2026-12-01
from: 2016-01-01
provisions:
  - {rule: aggregate_imbalance, value: sum(imbalance for system_imbalances)}
  - {rule: non_arbitrage_fee, value: 0 EUR}
"""


def follow_link(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_function("window.did_handshake === true")


def test_a_month_is_recorded_corrected_and_checked(page, server, cli, tmp_path):
    record_the_month(page, server, small_day.save(tmp_path / "data", small_day.tables(DAY)))
    dispute_a_statement(page, server, cli, tmp_path)
    server.restart()
    record_a_correction(page, server, cli, tmp_path)
    see_the_other_checks(page, server, tmp_path)
    keep_the_published_sign(page)


def record_the_month(page, server, data):
    visit(page, f"{server.address}data")
    upload(page, *(file for file in data.iterdir() if file.name != "balancing.csv"))
    expect(page.locator(".provision", has_text="Accepted balancing offers")).to_contain_text("From: Terna")
    upload(page, data / "balancing.csv")
    expect(page.get_by_text("Nothing more is needed")).to_be_visible()
    go_to(page, "Ledger")
    expect(page.locator(".claim")).to_have_text("ALFA pays Terna 4,080.00 EUR.")
    page.get_by_label("Reference").fill("<b>invoice 1</b>")
    page.get_by_label("Your name").fill("accounts")
    page.get_by_role("button", name="Record", exact=True).dblclick()
    expect(page.get_by_text("Recorded: 2016-10, version 1")).to_be_visible()
    expect(page.locator(".versions")).to_contain_text("<b>invoice 1</b>")


def record_a_correction(page, server, cli, tmp_path):
    (fix := tmp_path / "late.csv").write_text(f"unit,start,minutes,metered_mwh\nUC,{HOURS[23]},60,-14\n")
    ledger, named = server.folder / "vigente-ledger", shutil.copy(fix, tmp_path / "positions.csv")
    assert "ALFA pays Terna 170.00 EUR." in cli("ledger", "due", ledger, "--correct", named).out
    visit(page, f"{server.address}data")
    upload(page, fix)
    press(page, "Correction of positions")
    expect(page.get_by_text("Positions by the mapping late.csv.mapping.yaml: 1 row")).to_be_visible()
    visit(page, f"{server.address}ledger?view=due")
    expect(page.locator(".claim.cost")).to_have_text("ALFA pays Terna 170.00 EUR.")
    assert cells(page.locator(".by-cause"))[0][:5] == ["ALFA", "2016-10", "Correction", fix.name, "-170.00"]
    page.get_by_label("Reference").fill("note 1")
    press(page, "Record")
    expect(page.get_by_text("Recorded: 2016-10, version 2")).to_be_visible()

    press(page, "Verify the ledger")
    expect(page.get_by_text("The ledger is intact: 2 versions came out the same.")).to_be_visible()
    sent = downloaded(page, "Page to send", tmp_path).read_text()
    last = vigente.ledger_log(ledger).versions[-1]
    assert (last.number, last.ref, last.by) == (2, "note 1", "accounts")
    assert "ALFA pays Terna 170.00 EUR." in sent
    assert last.sha256 in sent
    assert zipfile.is_zipfile(downloaded(page, "Its lines", tmp_path))


def dispute_a_statement(page, server, cli, tmp_path):
    """The first bill is checked. The statement has 1 MWh more in four hours, and 1 MWh less in one."""
    readings = [-13] * 4 + [-11] + [-12] * 19
    rows = [f"UC,{at},60,-10,{mwh},{(mwh + 10) * 85}" for at, mwh in zip(HOURS, readings, strict=True)]
    statement = tmp_path / "october.csv"
    statement.write_text("\n".join(["unit,start,minutes,programme_mwh,metered_mwh,total_eur", *rows]))
    claim = "To put the statement right, Terna pays ALFA 255.00 EUR."
    assert claim in cli("reconcile", server.folder / "vigente-ledger/2016-10/1", "--statement", statement).out

    visit(page, f"{server.address}check?version=2016-10/1")
    upload(page, statement)
    expect(page.locator(".claim.gain")).to_have_text(claim)
    expect(page.locator(".reason")).to_contain_text("Other readings of metered")
    assert [len(cells(page.locator(name))) for name in (".subtotals", ".disputed", ".favourable")] == [
        1,
        4,
        1,
    ]
    assert page.locator(".disputed .q-table__middle").evaluate("e => e.scrollWidth <= e.clientWidth")
    page.locator(".favourable td.pick").click()
    expect(page.locator(".figures tr", has_text="Metered").locator("td")).to_have_text(
        ["Metered (MWh)", "-11", "-12"]
    )
    press(page, "Close")
    assert claim in downloaded(page, "The dispute", tmp_path).read_text()
    correction = downloaded(page, "positions-1.csv", tmp_path)
    assert correction.read_text().count("-13") == 4

    page.get_by_label("Tolerance").fill("85; 1 MWh")
    page.keyboard.press("Enter")
    expect(page.locator(".claim")).to_have_text("Nothing is owed either way.")


def see_the_other_checks(page, server, tmp_path):
    visit(page, f"{server.address}check")
    # The statement and the tolerance are remembered. Our data have the correction of the last hour.
    expect(page.locator(".claim.cost")).to_have_text(
        "To put the statement right, ALFA pays Terna 170.00 EUR."
    )
    follow_link(page, "Report")
    expect(page.frame_locator("iframe").get_by_text("ALFA pays Terna 4,250.00 EUR").first).to_be_visible()
    follow_link(page, "Audit")
    expect(page.locator(".claim")).to_have_text("No requirement is in force on these days.")
    files = downloaded(page, "The workbook and every breach", tmp_path)
    assert "audit.xlsx" in zipfile.ZipFile(files).namelist()

    follow_link(page, "Published prices")
    expect(page.get_by_text("No published prices to check")).to_be_visible()
    published = server.folder / "published.csv"
    rows = [f"NORD,{at},60,{'positive' if at == HOURS[0] else 'negative'}" for at in HOURS]
    published.write_text("\n".join(["macrozone,start,minutes,sign", *rows]))
    WorkbenchSession([], server.folder).files.add([published])  # as another tab would
    expect(page.locator(".claim")).to_have_text("1 of the 24 compared differ (tolerance: none).")


def keep_the_published_sign(page):
    """The draft's sign needs a table that we lack. Its other change drops 5 EUR on each of 50 MWh."""
    go_to(page, "Edit")
    write_draft(page, DRAFT)
    expect(page.locator(".effect .error")).to_contain_text("Hint: add the data, or keep sign")
    expect(page.locator(".figure")).to_have_count(0)
    press(page, "Keep sign")
    expect(page.locator(".figure")).to_have_text("+250.00 EUR")
    page.locator(".q-chip", has_text="Keeping").get_by_text("cancel").click()
    expect(page.get_by_role("button", name="Keep sign")).to_be_visible()
